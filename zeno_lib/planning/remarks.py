"""Further errors of the recommended run, from which the summary warns and suggests."""

import math
from dataclasses import replace

from zeno_lib._checks import InputError
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.metrics import METRICS, WITHIN_P, Metric, OperatorNorm
from zeno_lib.evolution.probe import IN_P, Point, outside_p
from zeno_lib.planning.trials import Trials

# Every recommendation is tried with H scaled by up to this much, at as many scales as these microseconds buy.
SPREAD, SPREAD_BUDGET = 0.01, 1e5
# Another metric is named if it finds no more than this share of the error.
MOSTLY = 0.5


def _if_mostly(trials: Trials, steps: int, error: float, metric: Metric) -> float:
    """The error by another metric if that is much smaller, and otherwise NaN. A lower bound goes first."""
    for rough in (True, False):
        probe = replace(trials.probe, metric=metric, rough=rough, failure=False)
        point = evaluate(
            trials.system, trials.run(steps), "auto", probe, lambda p: p.uncertainty < error / 100
        )
        if not point.error + point.uncertainty <= MOSTLY * error:
            return math.nan
        if not point.from_below:
            break
    return point.error


def remarks(trials: Trials, steps: int, point: Point) -> dict[str, float]:
    """Attributes of the plan, for the run in its first row. Those that do not apply are left out."""
    system, probe, run = trials.system, trials.probe, trials.run(steps)
    found: dict[str, float] = {}
    if run.noisy(system):
        free = evaluate(system, run.idle(), "double", probe)
        found |= {"idle_error": free.error + free.uncertainty, "idle_failure": free.failure_probability}
    if point.exact:
        return found
    if trials.met and not trials.goal.calibration:
        try:
            scaled = trials.worst(steps, SPREAD, most=max(2, int(SPREAD_BUDGET / trials.cost(steps))))
            found["scaled_excess"] = trials.goal.excess(scaled, -1)
        except InputError:  # a run at a limit of its back end cannot be made longer
            pass
    starts_in_p = probe.state is None or outside_p(system, probe.state) <= IN_P
    if type(probe.metric) is OperatorNorm and starts_in_p and point.uncertainty < point.error / 100:
        if probe.state is None and not run.protocol.discards:
            found["error_within_p"] = _if_mostly(trials, steps, point.error, WITHIN_P)
        if not run.protocol.coin:
            found["subspace_error"] = _if_mostly(trials, steps, point.error, METRICS["subspace"])
    return {name: value for name, value in found.items() if not math.isnan(value)}
