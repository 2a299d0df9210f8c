"""What the summary says beside the first row of a plan. Each function returns attributes for the table."""

import math
from dataclasses import replace

import numpy as np

from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.metrics import METRICS, DiamondNorm, OperatorNorm
from zeno_lib.evolution.probe import IN_P, Point, Probe, outside_p
from zeno_lib.evolution.run import Run
from zeno_lib.operators.products import random_phases
from zeno_lib.planning import luck
from zeno_lib.planning.causes import status
from zeno_lib.planning.question import Question, Request
from zeno_lib.planning.race import cheapest
from zeno_lib.planning.robustness import Attributes, cheapest_robust, excess_after_changes
from zeno_lib.planning.rows import Row
from zeno_lib.planning.search import Search
from zeno_lib.planning.trials import Trials
from zeno_lib.systems.system import System

# Another metric is named if it finds no more than this share of the error.
MOSTLY = 0.5
# An error below this share of the tolerance needs no such remark.
HARMLESS = 1e-9


def doing_nothing(free: Trials) -> Attributes:
    """Its errors, at the worst scale of H that the goal names. `idle_error` includes its uncertainty."""
    free.attempt(1)
    point = free.worst_scale(1) if free.goal.calibration else free.reported(1, wins=True)
    return {
        "idle_error": point.error + point.uncertainty,
        "idle_failure": point.failure_probability,
        "idle_uncertainty": point.uncertainty,
        "idle_from_below": int(point.from_below),
        **({} if point.converged else {"idle_at_least": point.at_least}),
    }


def default_metric(question: Question, request: Request) -> Attributes:
    """Whether only the noise makes it the infidelity. If H is 0, nobody will have asked without the noise."""
    system, defaulted = question.system, question.metric is None and question.observable is None
    otherwise_operator = not (system.bath or any(run.flawless().mixes for run in request.runs))
    switched = defaulted and otherwise_operator and request.subject.probe.metric.name == "infidelity"
    return {"noise_chose_metric": 1} if switched and system.norm else {}


def comparison(baseline: Search) -> Attributes:
    """What the usual method needs for the same goal."""
    found: Attributes = {"baseline_status": status(baseline, beaten=True)}
    found["baseline_sequence"] = baseline.trials.first.source.name
    if baseline.met_at and baseline.found_crossing:
        run, point = baseline.trials.run(baseline.met_at), baseline.trials.reported(baseline.met_at)
        found |= {"baseline_operations": run.operations, "baseline_failure": point.failure_probability}
        found |= _steady_strengths(baseline, baseline.met_at) if run.field else {}
    return found


def best_standard(search: Search) -> Attributes:
    """The cheapest standard sequence. Its operations are infinite if none was found to meet the goal."""
    name = search.trials.first.source.name if search.met_at else ""
    return {"best_standard": name, "best_standard_operations": cheapest([search])}


def _steady_strengths(baseline: Search, steps: int) -> Attributes:
    """The least that meets the goal and, if that is a coincidence, the least found that is none, or NaN."""
    trials = baseline.trials

    def peak(periods: int | None) -> float:
        assert trials.first.field
        return trials.first.field.peak / trials.run(periods).length if periods else math.nan

    found: Attributes = {"baseline_peak": peak(steps)}
    if excess_after_changes(trials, steps) > luck.MARGIN:
        found["baseline_robust_peak"] = peak(cheapest_robust([baseline], trials, steps).met_at)
    return found


def coverage(searches: list[Search]) -> Attributes:
    """The operations of the cheapest run that was not tried, which is infinite if all were."""
    unfinished = (each for each in searches if each.tried_from_one_to < each.counts.most_with_room)
    untried = (each.operations(each.tried_from_one_to + 1) for each in unfinished)
    return {"untried_from": min(untried, default=math.inf)}


def removed_within_p(system: System) -> Attributes:
    """‖P(H − H_Z)ψ‖ for a random ψ in P, where the pulses also cancel terms that act inside the subspace."""
    if not (system.has_pulses and system.has_subspace) or system.has_target:
        return {}
    project, times = system.subspace.project, system.operator.__matmul__
    state = project(random_phases(system.dimension))
    size = float(np.linalg.norm(project(times(state) - system.zeno(times)(state))) / np.linalg.norm(state))
    return {"removed_within_p": size} if size > IN_P * system.coupling else {}


def _if_mostly(trials: Trials, steps: int, point: Point, other_probe: Probe) -> float:
    """The error by another metric if that is much smaller, and otherwise NaN. A lower bound goes first."""
    for rough in (True, False):
        probe = replace(other_probe, rough=rough, failure=False)
        other = evaluate(
            trials.system, trials.run(steps), "auto", probe, lambda p: p.uncertainty < point.error / 100
        )
        if not other.error + other.uncertainty <= MOSTLY * point.error:
            return math.nan
        if not other.from_below:
            break
    return other.error


def pulses_used(system: System, run: Run) -> Attributes:
    """Their numbers, with any Pauli strings, if the run leaves some of the pulses out."""
    used = sorted({move.pulse for move in run.protocol.group.listed}) if run.protocol.pulses else []
    if not (system.has_pulses and 0 < len(used) < len(system.pulses.turns)):
        return {}
    names = [f"{at} ({label})" if (label := system.pulses.turns[at].label) else str(at) for at in used]
    *others, last = names
    return {"pulses_used": f"pulses {', '.join(others)} and {last}" if others else f"pulse {last}"}


def other_metrics(first: Row) -> Attributes:
    """The error within P, and without a global phase, where either is much smaller."""
    trials, steps, point = first.search.trials, int(first.cells["steps"]), first.point
    system, probe, protocol = trials.system, trials.probe, trials.first.protocol
    starts_in_p = probe.state is None or outside_p(system, probe.state) <= IN_P
    found = {}
    if (
        type(probe.metric) in (OperatorNorm, DiamondNorm)
        and starts_in_p
        and point.uncertainty < point.error / 100
        and point.error > HARMLESS * trials.goal.tolerance
    ):
        if probe.state is None and system.has_subspace and not protocol.discards:
            found["error_within_p"] = _if_mostly(trials, steps, point, replace(probe, within_p=True))
        if not protocol.coin:
            found["subspace_error"] = _if_mostly(
                trials, steps, point, replace(probe, metric=METRICS["subspace"])
            )
    return {name: value for name, value in found.items() if not math.isnan(value)}
