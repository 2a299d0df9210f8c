"""Whether a plan's answer survives the small changes of `luck.py`, and what to use if it does not.

The winner is tried again after each change. If it is a coincidence, the rows race once more, with trials in
which a coincidence counts as a miss. For a field, the same trials find how accurate its strength must be.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.probe import Point
from zeno_lib.planning import luck, race
from zeno_lib.planning.goal import LONGEST, SHARE
from zeno_lib.planning.screen import Variant
from zeno_lib.planning.search import Search
from zeno_lib.planning.smooth import Bounds
from zeno_lib.planning.trials import LegibleTrials, Trials

Attributes = dict[str, float | str]

# The round numbers in which the accuracy of a field is stated, from 1% down to 1e-12.
ACCURACIES = [luck.SPREAD] + [
    float(f"{x}e-{n}") for n in range(3, 13) for x in (8, 6, 5, 4, 3, 2.5, 2, 1.5, 1)
]
# The accuracy is stated again for this many times the periods.
MORE_PERIODS = 4

# No more factors than this are tried for one change.
MOST_FACTORS = 2001
# What can be off by a factor, with how fast the phases of a run turn as it changes.
PHASES = {"scale": luck.phase_of_h, "strength": luck.phase_of_field}


def _varied(trials: Trials, steps: int, what: str, spread: float, limit: float | None = None) -> Point:
    """The worst point that is found with the scale of H or the strength off by up to `spread`.

    With a `limit`, the question is only whether any has a larger excess.
    """
    run, screen = trials.run(steps), trials.screen
    each = screen.cost(run, np.array([steps]), 2)[0] if screen.is_quick(run) else trials.cost(steps)
    phase = PHASES[what](trials.system, run)
    factors = luck.factors(phase, spread, min(MOST_FACTORS, SHARE / each))
    variants = tuple(Variant.nearby(what, factor) for factor in factors.tolist())
    try:
        worst = trials.worst(steps, variants, limit or math.inf, limit or 0, luck.fewest(phase, spread))
        return trials.point(steps, worst)
    except InputError:  # a run at a limit of its back end cannot be made longer
        return trials.point(steps, variants[0])


def _after_changes(trials: Trials, steps: int, limit: float | None = None) -> Iterator[tuple[str, Point]]:
    """The worst point after each of `luck.CHANGES` that applies. A calibration replaces the change of H."""
    run = trials.run(steps)
    if run.operations and math.isfinite(trials.cost(steps + 1)):
        yield "next_excess", trials.point(steps + 1)
    if run.operations and run.pulse.over_rotation:
        turns = np.clip(run.pulse.over_rotation * (1 + luck.SPREAD * np.array([-1, 1])), -1, 1).tolist()
        runs = (replace(run, pulse=replace(run.pulse, over_rotation=each)) for each in turns)
        yield (
            "pulse_excess",
            max((trials.decided(r, trials.quick_probe) for r in runs), key=trials.goal.excess),
        )
    if run.field:
        yield "strength_excess", _varied(trials, steps, "strength", luck.SPREAD, limit)
    if not trials.goal.calibration:
        yield "scaled_excess", _varied(trials, steps, "scale", luck.SPREAD, limit)


def excess_after_changes(trials: Trials, steps: int) -> float:
    """The largest excess that is found, or the first that is beyond the margin."""
    largest = 0.0
    for _, point in _after_changes(trials, steps, luck.MARGIN):
        if (largest := max(largest, trials.goal.excess(point, -1))) > luck.MARGIN:
            break
    return largest


class RobustTrials(Trials):
    """A coincidence counts as a miss. `lucky` is the operations and the error of one that is known."""

    def __init__(self, earlier: Trials, lucky: tuple[float, float]) -> None:
        super().__init__(earlier.system, earlier.first, earlier.probe, earlier.goal, earlier.screen)
        self.evaluated, self._lucky = earlier.evaluated, lucky

    def confirmed(self, steps: int) -> Bounds:
        if luck.is_same_run(self.run(steps).operations, self.points[steps].error, *self._lucky):
            return Bounds(luck.MARGIN, luck.MARGIN)
        if (found := super().confirmed(steps)).high > 1:
            return found
        changed = excess_after_changes(self, steps) / luck.MARGIN
        return Bounds(max(found.low, changed), max(found.high, changed))

    def likely_misses(self) -> list[tuple[Variant, float]]:
        ends = (1 - luck.SPREAD, 1 + luck.SPREAD)
        scales = super().likely_misses() or [(Variant.nearby("scale", end), luck.MARGIN) for end in ends]
        return [(Variant(strength=end), luck.MARGIN) for end in ends if self.first.field] + scales


def cheapest_robust(searches: list[Search], trials: Trials, steps: int) -> Search:
    """Search these rows again, since this run is a coincidence. Returns the winner, which may have none."""
    lucky = trials.run(steps).operations, trials.points[steps].error
    again = [Search(RobustTrials(each.trials, lucky)) for each in searches]
    race.follow(again, 0, math.inf, limit=max(LONGEST / 2, race.spent(searches)))
    race.try_cheaper(again, SHARE)
    return min(again, key=lambda search: race.cheapest([search]))


def coincidence(trials: Trials, steps: int, searches: list[Search]) -> Attributes:
    """Whether a run meets the goal only by coincidence and, if so, the cheapest found that does not."""
    changed = trials
    if trials.first.noise.has_memory:
        changed = LegibleTrials(trials.system, trials.first, trials.probe, trials.goal, trials.screen)
    excesses = {name: trials.goal.excess(point, -1) for name, point in _after_changes(changed, steps)}
    found: Attributes = {**luck.verdict(excesses)}
    if found["coincidence"] and (best := cheapest_robust(searches, trials, steps)).met_at:
        found |= {"robust_sequence": best.trials.first.source.name, "robust_steps": best.met_at}
        found["robust_operations"] = best.operations(best.met_at)
    return found


def strength_accuracy(trials: Trials, steps: int) -> Attributes:
    """The largest round share by which a field may be too strong or too weak and still meet the goal, or 0.

    The fewest periods leave little of the tolerance for that. So it is found for more of them too.
    """

    def accuracy(periods: int, among: list[float]) -> float:
        def holds(spread: float) -> bool:
            return trials.goal.excess(_varied(trials, periods, "strength", spread, limit=1)) <= 1

        if among and holds(among[0]):
            return among[0]
        if len(among) < 2 or not holds(among[-1]):
            return 0.0
        return among[bisect_left(among, True, 1, len(among) - 1, key=holds)]

    found: Attributes = {"strength_accuracy": (needed := accuracy(steps, ACCURACIES))}
    more = MORE_PERIODS * steps
    if math.isfinite(trials.cost(more)) and (
        looser := accuracy(more, [a for a in ACCURACIES if a >= 2 * needed])
    ):
        found |= {"looser_steps": more, "looser_accuracy": looser}
    return found
