"""What to know before following a plan's advice. Each caveat is one line, with any change that it calls for.

A change is advised only if the asker has not made it already.
"""

import math
from collections.abc import Iterator

import numpy as np

from zeno_lib._numbers import number
from zeno_lib.planning import leftovers, luck, noise_remarks
from zeno_lib.planning.first_row import FirstRow, first_row_is_advised, idle_is_best, idle_meets
from zeno_lib.planning.wording import Asker

# The shares of discarded runs that are suggested, where the goal allows fewer.
AFFORDABLE = (0.01, 0.1)
INCLUDED = "A run is discarded if a measurement finds a leak, and that counts as error here."


def _backward(plan: FirstRow, asker: Asker) -> Iterator[str]:
    if plan.backward and plan.steps and not idle_is_best(plan.table):
        instead = f" If you cannot do that, {asker.change(backward=False)}."
        yield "It needs evolution under −H." + ("" if plan.table.backward.all() else instead)


def _coincidence(plan: FirstRow, asker: Asker) -> Iterator[str]:
    if not (plan.has("coincidence") and plan.coincidence):
        return
    subject = "Doing nothing" if idle_is_best(plan.table) else "This run"
    words = luck.explanation(vars(plan), plan.unit, subject)
    if plan.has("robust_steps"):
        run, cost = plan.run(plan.robust_sequence, plan.robust_steps), plan.cost(plan.robust_operations)
        if plan.has("peak") and plan.robust_sequence == "constant":
            run, cost = "constant", f"a strength of {number(2 * math.pi * plan.robust_steps / plan.time, 4)}"
        words += f" The cheapest run found that is not so delicate is {run}: {cost}."
    else:
        words += f" {luck.ALL_COINCIDENCES}"
    if vars(plan).get("scaled_excess", 0) > luck.MARGIN and not plan.calibration:
        words += f" If you know H only to {luck.SPREAD:.0%}, {asker.change(calibration=luck.SPREAD)}."
    yield words


def _accuracy(plan: FirstRow) -> Iterator[str]:
    if not plan.has("strength_accuracy"):
        return
    words = "For H as stated, the strength" if plan.calibration else "The strength"
    if plan.strength_accuracy >= luck.SPREAD:
        words += f" may be off by {luck.SPREAD:.0%}."
    elif plan.strength_accuracy:
        words += f" must be right to within {100 * plan.strength_accuracy:g}%."
    else:
        words += " must be right to more than twelve digits."
    if plan.has("looser_steps"):
        times = plan.looser_steps // plan.steps
        words += f" With {times} times as many periods, it may be off by {100 * plan.looser_accuracy:g}%."
    yield words


def _changed_metric(plan: FirstRow) -> Iterator[str]:
    if plan.has("noise_chose_metric"):
        yield (
            "Since there is noise, the tolerance is on the infidelity. That is roughly the square of the "
            "error that is used without noise, so the same tolerance is usually a much looser goal."
        )


def _discards(plan: FirstRow, asker: Asker) -> Iterator[str]:
    """Where they limit the run, or decide the comparison with plain measurements."""
    compared = plan.has("baseline_failure") and plan.baseline_operations >= plan.operations
    limited = plan.status == "fails too often"
    if not (plan.plain.discards and (compared or limited)):
        return
    if plan.metric == "observable" and math.isinf(plan.max_failure):
        yield (
            "The error leaves out the runs that are discarded, which for plain measurements is a share of "
            f"{number(plan.baseline_failure, 2)}. You can limit that with {asker.name('max_failure')}."
        )
    elif "max_failure" not in asker.stated:
        yield from _afford(plan, asker, plan.baseline_failure if compared else plan.max_failure)
    elif compared and plan.metric not in ("infidelity", "observable"):
        yield f"{INCLUDED} To judge only the runs that are kept, {asker.change(metric='infidelity')}."


def _afford(plan: FirstRow, asker: Asker, discarded: float) -> Iterator[str]:
    share = next((each for each in AFFORDABLE if each > 2 * discarded), None)
    if share is None:
        return
    if plan.metric == "infidelity":
        fact = "The tolerance also limits the share of runs that are discarded."
        change = asker.change(max_failure=share)
    else:
        fact, change = INCLUDED, asker.change(metric="infidelity", max_failure=share)
    yield f"{fact} If you can afford to discard {share:.0%}, {change}."


def _whole_turns(plan: FirstRow) -> Iterator[str]:
    """A steady field is tried only at whole turns. That is said where one turn is over 1% of its strength."""
    advised = plan.has("strength_accuracy") and plan.sequence == "constant"
    turn = 2 * math.pi / plan.time
    compared = plan.has("baseline_peak") and not plan.has("baseline_robust_peak")
    if (plan.peak if advised else plan.baseline_peak if compared else math.inf) < turn / luck.SPREAD:
        step = number(turn, 4)
        yield f"Only steady strengths that are multiples of {step} were tried, so a weaker one may do."


def _other_metrics(plan: FirstRow, asker: Asker) -> Iterator[str]:
    if plan.has("error_within_p"):
        other = "subspace" if plan.has("subspace_error") else "infidelity"
        yield (
            "Most of this error comes from states that start outside the subspace. Those inside err by "
            f"{number(plan.error_within_p, 2)}. If only they matter, {asker.change(metric=other)}."
        )
    elif plan.has("subspace_error"):
        yield (
            f"Most of this error is a global phase, without which it is {number(plan.subspace_error, 2)}. "
            f"If that phase does not matter, {asker.change(metric='subspace')}."
        )


def _doubts(plan: FirstRow) -> Iterator[str]:
    """What was not tried or left undecided, where that could change the advice."""
    ceiling, so = (plan.operations, "a cheaper run") if plan.met else (math.inf, "a better run")
    if plan.untried_from < ceiling:
        start = plan.cost(plan.untried_from)
        yield f"From {start} on, not every number of {plan.unit}s was tried, so {so} may exist."
    causes = {
        "unconverged_from": "the calculation did not converge",
        "blurred_from": "the fit of the spectrum is too rough to tell",
    }
    for name, cause in causes.items():
        if (operations := vars(plan).get(name, math.inf)) < ceiling:
            yield f"From {plan.cost(operations)} on, some runs count as misses only because {cause}."
    if vars(plan).get("idle_at_least", math.inf) <= np.fmax(plan.tolerance, plan.error):
        yield "Doing nothing could not be compared, as that calculation did not converge."
    if plan.has("choices_tried"):
        yield f"Not every selection and order of your pulses was tried, so {so} may exist."


def caveats(plan: FirstRow, asker: Asker) -> Iterator[str]:
    """Those that could make the advice useless come first."""
    off_target = bool(vars(plan).get("off_target"))
    yield from _backward(plan, asker)
    yield from _coincidence(plan, asker)
    yield from _accuracy(plan)
    yield from leftovers.caveats(vars(plan), off_target, asker)
    if plan.has("removed_within_p"):
        yield (
            "The pulses also cancel terms of H within the subspace, of a size of about "
            f"{number(plan.removed_within_p, 2)}. The error is measured against the evolution without them."
        )
    yield from noise_remarks.caveats(vars(plan), asker)
    yield from _changed_metric(plan)
    if first_row_is_advised(plan.table):
        yield from _discards(plan, asker)
        yield from _whole_turns(plan)
        yield from _other_metrics(plan, asker)
    if not (idle_meets(plan.table) or off_target):
        yield from _doubts(plan)
    if plan.has("left_out"):
        yield f"These were left out, as they need evolution under −H: {plan.left_out}."
