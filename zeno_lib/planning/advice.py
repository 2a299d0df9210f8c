"""A plan's answer in words, from its table alone: what to run, what that is, and what it saves.

`caveats.py` has the lines that follow, and `wording.py` the shape of the whole.
"""

import math
from collections.abc import Iterator

import xarray as xr

from zeno_lib._numbers import number
from zeno_lib.planning import leftovers, luck
from zeno_lib.planning.causes import DROPPED, EXPLANATIONS, NOT_CONVERGED
from zeno_lib.planning.caveats import caveats
from zeno_lib.planning.first_row import FirstRow, idle_is_best, idle_meets
from zeno_lib.planning.wording import Asker, laid_out


def _use(plan: FirstRow) -> Iterator[str]:
    yield f"Use {plan.run(plan.sequence, plan.steps)}: {plan.cost(plan.operations)} in all."
    if plan.has("peak"):
        yield f"It is {plan.description}, with a peak strength of {number(plan.peak, 4)}."
    else:
        yield f"{'That' if plan.steps == 1 else 'Each'} step is {plan.description}."
    if plan.plain.coin and plan.control == "pulses":
        yield "Start each run with a random product of the pulses, and undo that product at the end."
    elif plan.plain.coin:
        yield "In half of all runs, at random, add one reflection at the start and one at the end."
    if plan.has("pulses_used"):
        yield f"It uses only {plan.pulses_used} of your list."
    if plan.exact:
        discards = plan.failure_probability > plan.failure_uncertainty
        scope = "what the pulses leave of H" if plan.has("stored_infidelity") else "this system"
        yield f"It is exact for {scope}{plan.failure if discards else ''}."
        return
    yield f"This gives {plan.outcome}."
    if plan.calibration:
        yield f"The goal is still met with H scaled by up to ±{100 * plan.calibration:g}%."


def _do_nothing(plan: FirstRow, none: str) -> Iterator[str]:
    is_first_row = plan.steps and not plan.operations
    outcome = plan.outcome if is_first_row else plan.idle_outcome
    if idle_meets(plan.table) if plan.has("idle_error") else plan.met:
        yield "Do nothing: free evolution meets the goal."
        yield f"It gives {outcome}."
    else:
        yield f"{none}."
        yield f"Doing nothing comes nearest. It gives {outcome}."
    if plan.steps and not (is_first_row or math.isnan(plan.error)):
        which = f"{'cheapest' if plan.met else 'nearest'} {'field' if plan.has('peak') else 'sequence'}"
        yield f"The {which} is {plan.run(plan.sequence, plan.steps)}, which gives {plan.outcome}."


def _miss(plan: FirstRow, none: str) -> Iterator[str]:
    yield f"{none}."
    if plan.steps and plan.status == NOT_CONVERGED and math.isnan(plan.error):
        yield "The noise is too strong for the calculation to converge."
    elif plan.steps:
        yield f"The nearest is {plan.run(plan.sequence, plan.steps)}, which gives {plan.outcome}."
        yield EXPLANATIONS[plan.status].format(plan.sequence)
    elif (plan.table.status == "pulses overlap").all():
        yield "None has room for its pulses within the time."
    else:
        yield "Every run is too long to follow."


def _recommendation(plan: FirstRow) -> Iterator[str]:
    named = plan.has("best_standard") and plan.best_standard
    noun = "field" if plan.has("peak") else "named sequence" if named else "sequence"
    none, idle = f"No {noun} was found to reach {plan.goal}", idle_is_best(plan.table)
    if plan.met and plan.exact and not plan.coupling and plan.control != "pulses":
        yield "Do nothing: H does not lead out of the subspace, so no protection is needed."
    elif plan.met and not idle:
        yield from _use(plan)
    else:
        yield from (_do_nothing if idle else _miss)(plan, none)


def _steady_strength(plan: FirstRow) -> str:
    """With the one that relies on no coincidence, if that is another."""
    least, robust = plan.baseline_peak, vars(plan).get("baseline_robust_peak", plan.baseline_peak)
    if math.isnan(robust):
        return f"{number(least, 4)}, and that would be a coincidence"
    if least * (1 + luck.SPREAD) < robust:
        return f"{number(least, 4)}, or {number(robust, 4)} to rely on no coincidence"
    return number(robust, 4)


def _against_plain(plan: FirstRow) -> str:
    names = {0: f"The CPMG sequence {plan.baseline_sequence}", 1: "Plain measurements"}
    plain = names.get(plan.plain.measurements, "The same mode without pulses")
    if plan.has("peak"):
        plain = "The static penalty" if plan.control == "penalty" else "A steady field"
    if plan.baseline_status == DROPPED:
        return f"{plain} could not be compared, as the calculation would take too long."
    if plan.baseline_status != "met":
        return f"{plain} did not reach this goal ({plan.baseline_status})."
    if plan.has("peak"):
        return f"{plain} would need a strength of {_steady_strength(plan)}."
    if plan.baseline_operations < plan.operations:
        return f"{plain} would be cheaper, at {plan.cost(plan.baseline_operations)}."
    if plan.baseline_operations == plan.operations:
        return f"{plain} would cost the same."
    return f"{plain} would need {plan.against(plan.baseline_operations)}."


def _against_standard(plan: FirstRow) -> Iterator[str]:
    name, operations = plan.best_standard, plan.best_standard_operations
    if not plan.met:
        if name:
            yield f"The standard sequence {name} would meet it, with {plan.cost(operations)}."
    elif not name:
        yield "No standard sequence of the catalogue was found to reach this goal."
    elif operations < plan.operations:
        yield f"The standard sequence {name} would be cheaper, at {plan.cost(operations)}."
    elif operations == plan.operations:
        yield f"The standard sequence {name} meets the goal at the same cost."
    else:
        yield f"The best standard sequence, {name}, would need {plan.against(operations)}."


def _savings(plan: FirstRow) -> Iterator[str]:
    """Over the usual choices: a standard sequence, the plain method, and doing nothing."""
    if plan.has("best_standard") and not idle_meets(plan.table) and (plan.operations or not plan.met):
        yield from _against_standard(plan)
    if idle_is_best(plan.table):
        return
    if plan.has("first_is_standard"):
        yield f"{plan.sequence} is one of the standard sequences that laboratories use."
    if plan.has("baseline_status"):
        yield _against_plain(plan)
    if plan.has("idle_error") and math.isfinite(plan.idle_error) and not plan.plain.measurements:
        yield f"Doing nothing would give {plan.idle_outcome}."


def summary(table: xr.Dataset, asker: Asker) -> str:
    plan = FirstRow(table)
    removed = leftovers.removed(table.attrs) if plan.control == "pulses" else []
    return laid_out([*_recommendation(plan), *removed, *_savings(plan)], caveats(plan, asker))
