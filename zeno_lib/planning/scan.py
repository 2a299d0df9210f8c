"""Trying low step counts one by one: all by the screen, and carefully those that it lets through."""

import math

import numpy as np

from zeno_lib.evolution.metrics.many import Range
from zeno_lib.planning import smooth
from zeno_lib.planning.trials import Trials

# A count improves on the least error only if it does so in the six digits that an error is given to.
IMPROVEMENT = 1e-6


def for_goal(trials: Trials, counts: np.ndarray, excess: Range, limit: float) -> int:
    """Try those that may meet the goal. Returns the last that was decided within the `limit` of work."""
    hopeful = counts[(excess.low <= 1) & (counts < (trials.met_at or math.inf))]
    for variant, margin in trials.likely_misses():
        hopeful = hopeful[trials.screened(hopeful, (variant,))[1].low <= margin] if hopeful.size else hopeful
    for steps in hopeful.tolist():
        if trials.spent > limit:
            return steps - 1
        if trials.attempt(steps) <= 1:
            break
    return int(counts[-1])


def for_least(trials: Trials, counts: np.ndarray, screened: Range, curve: smooth.Curve, limit: float) -> bool:
    """Try those that may lower the least value of a curve, the likeliest first. False if the work ran out."""
    least = curve[smooth.least(curve)].low
    for at in np.argsort(screened.low, kind="stable"):
        if screened.low[at] >= (1 - IMPROVEMENT) * least:
            break
        if trials.spent > limit:
            return False
        trials.attempt(steps := int(counts[at]))
        least = min(least, curve[steps].low)
    return True
