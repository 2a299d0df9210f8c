"""Which sequence, at how many steps, meets a tolerance most cheaply.

A plan checks its question, and gives each sequence a `Search` for its fewest steps. The searches `race` for
the cheapest run, and each becomes a row. So do other `choices` of the pulses, where they are better. Doing
nothing competes too, in every mode. The winner is then tested for `robustness`, and compared with the plain
method and the standard sequences. Last, `advice` puts the table into words.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._progress import Progress
from zeno_lib._types import OperatorLike, SequenceLike, StateLike
from zeno_lib.evolution.probe import make_probe
from zeno_lib.evolution.protocol import plainest, source_names
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.sweeps import LONG_NAMES, labelled, point_variables, run_attributes, system_attributes
from zeno_lib.planning import leftovers, noise_remarks, remarks, robustness
from zeno_lib.planning.advice import summary
from zeno_lib.planning.choices import Choices, sequence_of
from zeno_lib.planning.descriptions import control_of, is_cpmg
from zeno_lib.planning.first_row import first_row_is_advised
from zeno_lib.planning.goal import EFFORT, SHARE, Goal
from zeno_lib.planning.question import Question, Request, check
from zeno_lib.planning.race import cheapest, complete, follow, may_be_lucky, race, spent
from zeno_lib.planning.rows import MISSING as MISSING
from zeno_lib.planning.rows import Row, row
from zeno_lib.planning.screen import Screen
from zeno_lib.planning.search import Search
from zeno_lib.planning.traces import traces
from zeno_lib.planning.trials import Trials
from zeno_lib.planning.wording import Asker, Spelling
from zeno_lib.sequences.group import MAX_FRAMES
from zeno_lib.systems.system import System

PLAN_NAMES = LONG_NAMES | {
    "sequence": "sequence or field, cheapest first",
    "met": "the goal is met at steps, and missed one step earlier",
    "status": "met, or why not",
    "tried": "every step count up to this one was tried",
    "description": "what one step is",
    "leakage": "probability of being discarded or of ending outside P",
    "peak": "largest amplitude of the field",
    "best_error": "least error found with these pulses and this noise",
    "best_steps": "steps at best_error",
    "floor": "no step count has an error below best_error",
    "worst_error": "error at the scale of H that is furthest from the goal",
    "from_below": "error and failure_probability are estimates from below",
}


def plan(
    system: System,
    time: float = 1.0,
    tolerance: float = 1e-6,
    mode: str = "projective",
    backward: bool = True,
    *,
    max_failure: float | None = None,
    over_rotation: float = 0.0,
    width: float = 0.0,
    state: StateLike | None = None,
    sequences: Iterable[SequenceLike] | None = None,
    metric: str | None = None,
    observable: OperatorLike | None = None,
    pulse_error: float = 0.0,
    measurement_error: float = 0.0,
    calibration: float = 0.0,
) -> xr.Dataset:
    """Find which sequence, at how many steps, meets a tolerance with the fewest operations.

    Args:
        system: The Hamiltonian, its subspace, and any pulses, penalty or noise.
        time: How long the system is to be held, in the inverse units of H.
        tolerance: The largest error that is acceptable, with its numerical uncertainty added.
        mode: `"projective"`, `"nonselective"`, `"kick"`, `"randomized"` or `"control"`, as in `sweep`.
        backward: Whether sequences that need evolution under −H may be used.
        max_failure: A ceiling on the probability of being discarded or of ending outside P. Where discarding
            runs could buy a low infidelity, it is the tolerance unless stated.
        over_rotation: The fraction by which each pulse turns too far.
        width: How long each pulse lasts.
        state: The starting state, or `"random"` for a seeded one in P. Without it the infidelity is that of
            all P, and any other error is that of the worst state. In a large system that may be estimated
            from below; `"worst"` has it exact up to 4,096 levels.
        sequences: The sequences, or fields in control mode, to rank in place of the catalogue.
        metric: What the error is: `"operator"`, `"subspace"`, `"infidelity"` or `"leakage"`, as in `sweep`.
        observable: An operator O. The error is then that of its expectation value.
        pulse_error: The probability of depolarising after each pulse.
        measurement_error: The probability of depolarising before each measurement.
        calibration: How well H is known. With 0.01, a run must meet the goal for H times every factor from
            0.99 to 1.01.

    Returns:
        A table with a row for each `sequence`, cheapest first, and the answer in words as its attribute
        `summary`. A row that is `met` meets the goal at its `steps`, and misses it with one step fewer. The
        other rows come last, each with the nearest run found and a `status` that says why. A row such as
        `nudd4[1,0]` is added where only those pulses, in that order, do better.

    Example:
        >>> system = System("ZZ + 0.1*XI", reflection="ZZ")
        >>> table = plan(system, time=10, tolerance=1e-3, sequences=["standard", "echo"])
        >>> table.sequence.values.tolist(), table.steps.values.tolist()
        (['echo', 'standard'], [41, 500])
    """
    question = Question(
        system,
        time,
        tolerance,
        mode,
        backward,
        max_failure=max_failure,
        over_rotation=over_rotation,
        width=width,
        state=state,
        sequences=sequences,
        metric=metric,
        observable=observable,
        pulse_error=pulse_error,
        measurement_error=measurement_error,
        calibration=calibration,
    )
    return answer(question)


def answer(question: Question, spelling: Spelling = "python") -> xr.Dataset:
    """The table that `plan` returns. The `spelling` is that of the settings which its summary advises."""
    request = check(question)
    system, probe = question.system, request.subject.probe
    with Progress("plan, sequences", len(request.runs)) as progress:
        free = Trials(system, request.runs[0].idle(), probe, request.goal, Screen(system, probe))
        least_idle_excess = float(free.screened(np.ones(1, int))[1].low[0])
        found = _searched(question, request, free, least_idle_excess, progress)
        any_met = (leader := cheapest(found.rows)) < math.inf
        rows = sorted((row(search, leader) for search in found.rows), key=lambda each: each.rank)
        table = _table(system, request, rows)
        table.attrs |= remarks.coverage(found.candidates) | remarks.removed_within_p(system)
        table.attrs |= {"choices_tried": found.choices_tried} if found.choices_tried else {}
        if request.runs[0].noise or not any_met or least_idle_excess <= 1:
            table.attrs |= remarks.doing_nothing(free)
        _add_remarks(table, rows, free, found)
        table.attrs |= noise_remarks.in_doubt(found.candidates)
        if request.runs[0].noise and not (any_met or free.met_at or table.attrs.get("off_target")):
            table.attrs |= noise_remarks.limits([each.search for each in rows])
        table.attrs |= remarks.default_metric(question, request) | {"traces": traces(table, rows)}
    stated = frozenset(key for key in ("metric", "max_failure") if getattr(question, key) is not None)
    table.attrs["summary"] = summary(table, Asker(spelling, stated))
    return labelled(table, PLAN_NAMES)


class Searched(NamedTuple):
    """The finished searches. The `candidates` have those on other choices of the pulses that got no row.

    The `baseline` is the plain method, and `standard` the best standard sequence. Neither need have a row.
    """

    rows: list[Search]
    candidates: list[Search]
    baseline: Search | None
    standard: Search | None = None
    choices_tried: int = 0


def _usual(question: Question) -> Run | None:
    """Plain measurements, a steady field, or else CPMG. Pulses have their standard sequences instead."""
    plain = question.run(plainest(question.mode))
    if plain.field or plain.protocol.measurements:
        return plain
    return None if question.system.has_pulses else question.run("suzuki2")


def _searched(
    question: Question, request: Request, free: Trials, idle_excess: float, progress: Progress
) -> Searched:
    """The rows of a user's own choice from the catalogue are followed to the end, even if they cannot win."""
    searches = {run.source.name: Search(free.instead(run)) for run in request.runs}
    missing = (name for name in source_names(question.mode, question.system) if name not in searches)
    chosen = any(question.backward or not question.run(name).backward for name in missing)
    listed, allowance = list(searches.values()), max(SHARE, EFFORT / len(searches))
    race(listed, math.inf if chosen else allowance, idle_excess, progress)
    baseline = None
    if plain := _usual(question):
        baseline = searches.get(plain.source.name) or Search(free.instead(plain))
        follow([baseline], max(EFFORT, spent(listed)))
        complete(baseline, SHARE)

    def finish(search: Search) -> None:
        follow([search], math.inf if chosen else allowance)
        complete(search, SHARE if chosen else SHARE / 10, allowance if chosen else SHARE)

    for each in listed:
        finish(each)
    if baseline and is_cpmg(baseline.trials.first):  # a row may have found a lucky count that it did not
        alike = [baseline, *(each for each in listed if is_cpmg(each.trials.first))]
        baseline = min(alike, key=lambda each: cheapest([each]))
    if not question.system.has_pulses:
        return Searched(listed, listed, baseline)
    choices, effort = Choices(question, free, listed, not chosen), max(EFFORT, spent(listed))
    with_luck = may_be_lucky(question.system, idle_excess)
    choices.race(with_luck, effort)
    if not (chosen or choices.searches or question.system.group.tabulated or len(listed) > 1):
        raise InputError(
            f"sequences: the pulses make over {MAX_FRAMES} frames, so give sequences of your own"
        )
    standard = choices.best_standard(with_luck, effort)
    rows = listed + choices.better(finish, effort if chosen else EFFORT / 4)
    return Searched(
        rows, listed + choices.searches, baseline, standard, choices.tried if choices.searches else 0
    )


def _table(system: System, request: Request, rows: list[Row]) -> xr.Dataset:
    runs, (probe, subject), goal, left_out = request
    variables = {key: ("sequence", [each.cells[key] for each in rows]) for key in rows[0].cells}
    variables |= point_variables("sequence", [each.point for each in rows], probe)  # type: ignore[arg-type]
    if probe.metric.name == "observable" and system.has_subspace:
        variables["leakage"] = variables["failure_probability"][:2]
    table = xr.Dataset(variables, {"sequence": [each.search.trials.first.source.name for each in rows]})
    table.attrs = run_attributes(runs[0], probe) | {"state": subject, "precision": "auto"}
    table.attrs |= {
        "tolerance": goal.tolerance,
        "max_failure": goal.max_failure,
        "control": control_of(system),
    }
    table.attrs |= {"calibration": goal.calibration, **system_attributes(system)}
    return table.assign_attrs(left_out=", ".join(left_out)) if left_out else table


def _add_remarks(table: xr.Dataset, rows: list[Row], free: Trials, found: Searched) -> None:
    """The test for luck is of the run that is advised. The comparisons are of the first row."""
    first, baseline = rows[0], found.baseline
    searches = list(dict.fromkeys([*(each.search for each in rows), *found.candidates]))
    trials, steps = first.search.trials, int(first.cells["steps"])
    # An exact run needs no test, unless it is exact only for one strength of its field.
    doubtful = first.cells["met"] and not (first.point.uncoupled if trials.first.field else first.point.exact)
    if not first_row_is_advised(table):
        table.attrs |= robustness.coincidence(free, 1, searches) if free.met_at else {}
    elif doubtful:
        table.attrs |= robustness.coincidence(trials, steps, searches)
        table.attrs |= robustness.strength_accuracy(trials, steps) if trials.first.field else {}
    is_usual = baseline is first.search or (
        baseline and is_cpmg(trials.first) and cheapest([first.search]) <= cheapest([baseline])
    )
    if doubtful and baseline and not is_usual:
        table.attrs |= remarks.comparison(baseline)
    if steps:
        table.attrs |= remarks.other_metrics(first) | remarks.pulses_used(trials.system, trials.first)
    if found.standard and first.cells["met"] and sequence_of(first.search).is_standard:
        table.attrs["first_is_standard"] = 1
    elif found.standard:
        table.attrs |= remarks.best_standard(found.standard)
    described = rows[:1] if first.cells["met"] and trials.first.protocol.pulses else rows
    runs = [each.search.trials.first for each in described]
    table.attrs |= leftovers.attributes(trials.system, runs, trials.probe)
    if "unwanted_terms" in table.attrs and not first.cells["met"]:
        active = [each.search for each in rows if each.search.trials.first.operations]
        table.attrs["off_target"] = int(all(each.is_off_target for each in active))


def fewest_steps(system: System, first: Run, tolerance: float) -> int | None:
    """The steps at which the paper's error falls to `tolerance`, if a million operations are enough.

    Lucky counts are not sought.
    """
    probe = make_probe(system, first, None)
    search = Search(Trials(system, first, probe, Goal(tolerance), Screen(system, probe)))
    follow([search], math.inf)
    return search.met_at if search.met_at and search.operations(search.met_at) <= 1e6 else None
