"""A plan's recommendation in words, from its table alone."""

import math
from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np
import xarray as xr

from zeno_lib._numbers import counted, stated
from zeno_lib.evolution.metrics import metric_words
from zeno_lib.evolution.protocol import Protocol, plainest, protocol
from zeno_lib.planning import leftovers, luck, noise_remarks
from zeno_lib.planning.causes import DROPPED, NOT_CONVERGED

ALL_COINCIDENCES = "Nothing else was found to meet the goal, except by coincidence."


class _First(SimpleNamespace):
    """The attributes of a plan, and the cells of its first row."""

    def __init__(self, table: xr.Dataset) -> None:
        super().__init__(**table.attrs, **{str(name): v.values[0] for name, v in table.variables.items()})

    def has(self, name: str) -> bool:
        return name in vars(self)

    @property
    def plain(self) -> Protocol:
        """The events that the mode adds to every sequence."""
        return protocol(plainest(self.mode), self.mode)

    def run(self, name: str, steps: int) -> str:
        return f"{name} with {counted(int(steps), 'period' if self.has('peak') else 'step')}"

    def cost(self, operations: float) -> str:
        noun = "pulse" if self.control == "pulses" and not self.plain.measurements else "operation"
        return f"a pulse area of {operations:,.4g}π" if self.has("peak") else counted(round(operations), noun)

    def against(self, operations: float) -> str:
        """Another run's cost, and how many times that of the first row it is."""
        ratio = operations / self.operations
        times = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2g}"
        return f"{self.cost(operations)}, {'about' if times == '1' else f'{times} times'} as many"

    @property
    def goal(self) -> str:
        goal = f"{metric_words(self.metric)} of {self.tolerance:g}"
        if math.isfinite(self.max_failure):
            goal += f" with a failure probability of at most {self.max_failure:g}"
        return f"{goal} for H scaled by up to ±{100 * self.calibration:g}%" if self.calibration else goal

    @property
    def failure(self) -> str:
        noun = "leakage" if self.has("leakage") and not self.plain.discards else "failure probability"
        return f", with a {noun} of {stated(self.failure_probability, self.failure_uncertainty)}"

    @property
    def outcome(self) -> str:
        words = f"{metric_words(self.metric)} of {stated(self.error, self.uncertainty)} for {self.state}"
        words += " (estimated from below)" if self.from_below else ""
        shows_failure = math.isfinite(self.max_failure) or (self.has("leakage") and self.failure_probability)
        return words + self.failure if shows_failure else words


def _idle_excess(table: xr.Dataset) -> float:
    return float(max(table.idle_error / table.tolerance, table.idle_failure / table.max_failure))


def idle_is_best(table: xr.Dataset) -> bool:
    """Whether free evolution meets the goal, or comes nearer to it than the run of any row."""
    active = table.operations.values > 0
    if "idle_error" not in table.attrs:
        return bool(table.steps.values[0] and not active[0])
    excess = np.fmax(
        table.error.values / table.tolerance, table.failure_probability.values / table.max_failure
    )
    nearest = excess[active & ~np.isnan(excess)].min(initial=math.inf) if table.steps.values[0] else 0
    return _idle_excess(table) <= (1 if table.met.values[0] else max(1, nearest))


def first_row_is_advised(table: xr.Dataset) -> bool:
    """It is unless doing nothing is best, and that row does something else."""
    is_free_evolution = table.steps.values[0] and not table.operations.values[0]
    return bool(is_free_evolution or not idle_is_best(table))


def lucky_rows(table: xr.Dataset) -> np.ndarray:
    """Which rows hold the run that was found to be a coincidence, under any of its names."""
    operations, errors = table.operations.values, table.error.values
    if not (table.attrs.get("coincidence") and first_row_is_advised(table)):
        return np.zeros(len(errors), bool)
    return table.met.values & luck.is_same_run(operations, errors, operations[0], errors[0])


def _use(plan: _First) -> Iterator[str]:
    run = plan.run(plan.sequence, plan.steps)
    if plan.exact:
        discards = plan.failure_probability > plan.failure_uncertainty
        scope = "what the pulses leave of H" if plan.has("stored_infidelity") else "this system"
        yield f"Use {run}: it is exact for {scope}{plan.failure if discards else ''}."
        return
    backward = ", and it needs evolution under −H" if plan.backward else ""
    yield f"Use {run}: {plan.cost(plan.operations)} for {plan.outcome}{backward}."
    peak = f", with a peak strength of {plan.peak:,.4g}" if plan.has("peak") else ""
    yield f"{'It' if peak else 'Each step'} is {plan.description}{peak}."
    if plan.calibration:
        yield f"It holds for H scaled by up to ±{100 * plan.calibration:g}%."


def _accuracy(plan: _First) -> Iterator[str]:
    if not plan.has("strength_accuracy"):
        return
    subject = "For H as stated, the strength" if plan.calibration else "The strength"
    if plan.strength_accuracy >= luck.SPREAD:
        yield f"{subject} may be off by {luck.SPREAD:.0%}."
    elif plan.strength_accuracy:
        yield f"{subject} must be right to within {100 * plan.strength_accuracy:g}%."
    else:
        yield f"{subject} must be right to more than twelve digits."
    if plan.has("looser_steps"):
        times = plan.looser_steps // plan.steps
        yield f"With {times} times as many periods, it may be off by {100 * plan.looser_accuracy:g}%."


def _do_nothing(plan: _First) -> Iterator[str]:
    run, kind = plan.run(plan.sequence, plan.steps), "field" if plan.has("peak") else "sequence"
    if plan.steps and not plan.operations:
        yield f"Doing nothing is best: free evolution, which is {run}, has {plan.outcome}."
        return
    size = stated(plan.idle_error - plan.idle_uncertainty, plan.idle_uncertainty)
    size += " (estimated from below)" if plan.idle_from_below else ""
    if plan.has("leakage") or math.isfinite(plan.max_failure):
        noun = "leakage" if plan.has("leakage") else "failure probability"
        size += f", with a {noun} of {plan.idle_failure:.3g}"
    size += ", at the worst scale of H" if plan.calibration else ""
    yield f"Doing nothing is best: free evolution has {metric_words(plan.metric)} of {size}."
    if plan.steps and not math.isnan(plan.error):
        yield f"The {'cheapest' if plan.met else 'nearest'} {kind} is {run}, at {plan.outcome}."


def _recommendation(table: xr.Dataset, plan: _First) -> Iterator[str]:
    noun = (
        "field" if plan.has("peak") else "named sequence" if table.attrs.get("best_standard") else "sequence"
    )
    none = f"No {noun} was found to reach {plan.goal}"
    idle = idle_is_best(table)
    if plan.met and plan.exact and not plan.coupling and plan.control != "pulses":
        yield "H does not couple P and Q, so no protection is needed: doing nothing is exact."
    elif plan.met and (not idle or (plan.exact and not plan.operations and plan.control != "pulses")):
        yield from _use(plan)
        yield from [f"It uses only {plan.pulses_used} of your list."] if plan.has("pulses_used") else []
        yield from _accuracy(plan)
    elif idle:
        yield from [f"{none}."] if _idle_excess(table) > 1 else []
        yield from _do_nothing(plan)
    elif plan.steps and plan.status == NOT_CONVERGED and math.isnan(plan.error):
        yield f"{none}: the noise is too strong for the calculation to converge."
    elif plan.steps:
        nearest = plan.run(plan.sequence, plan.steps)
        yield f"{none}: the nearest is {nearest}, at {plan.outcome} ({plan.status})."
    elif (table.status == "pulses overlap").all():
        yield f"{none}: none has room for its pulses within the time."
    else:
        yield f"{none}: every run is too long to follow."


def _coincidence(table: xr.Dataset, plan: _First) -> Iterator[str]:
    if table.attrs.get("coincidence"):
        subject = "This" if first_row_is_advised(table) else "That doing nothing meets the goal"
        yield luck.explanation(table.attrs, "period" if plan.has("peak") else "step", subject)
        if plan.has("robust_steps"):
            run, cost = plan.run(plan.robust_sequence, plan.robust_steps), plan.cost(plan.robust_operations)
            yield f"The cheapest run found that is not one is {run}: {cost}."
        else:
            yield ALL_COINCIDENCES


def _without_luck(plan: _First) -> str:
    if not plan.has("baseline_robust_peak"):
        return ""
    if math.isnan(plan.baseline_robust_peak):
        return ", and that would be a coincidence"
    return f", or {plan.baseline_robust_peak:,.4g} to rely on no coincidence"


def _saving(plan: _First) -> Iterator[str]:
    plain = "Plain measurements" if plan.plain.measurements == 1 else "The same mode without pulses"
    if plan.has("peak"):
        plain = "The static penalty" if plan.control == "penalty" else "A steady field"
    if plan.baseline_status == DROPPED:
        yield f"{plain} could not be compared, as the calculation would take too long."
    elif plan.baseline_status != "met":
        yield f"{plain} did not reach this goal ({plan.baseline_status})."
    elif plan.has("peak"):
        yield f"{plain} would need a strength of {plan.baseline_peak:,.4g}{_without_luck(plan)}."
    elif plan.baseline_operations < plan.operations:
        yield f"{plain} would be cheaper, at {plan.cost(plan.baseline_operations)}."
    else:
        yield f"{plain} would need {plan.against(plan.baseline_operations)}."
        if plan.plain.discards:
            counts = plan.metric not in ("observable", "infidelity") or math.isfinite(plan.max_failure)
            lost = f"plain measurements then discard {plan.baseline_failure:.2g} of the runs"
            how = "use" if plan.metric == "infidelity" else "compare by the metric 'infidelity' with"
            yield (
                f"This counts a discarded run against the goal, and {lost}. "
                f"If more may be discarded, {how} a larger max_failure."
                if counts
                else f"This does not count discarded runs, and {lost}."
            )


def _standard(plan: _First) -> Iterator[str]:
    name, operations = plan.best_standard, plan.best_standard_operations
    if not plan.met:
        yield from (
            [f"The standard sequence {name} would meet it, with {plan.cost(operations)}."] if name else []
        )
    elif not name:
        yield "No standard sequence of the catalogue was found to reach this goal."
    elif operations < plan.operations:
        yield f"The standard sequence {name} would be cheaper, at {plan.cost(operations)}."
    elif operations == plan.operations:
        yield f"The standard sequence {name} meets the goal at the same cost."
    else:
        yield f"The best standard sequence, {name}, would need {plan.against(operations)}."


def _whole_turns(plan: _First) -> Iterator[str]:
    """A steady field is tried only at whole turns. That is said where one turn is over 1% of its strength."""
    advised = plan.has("strength_accuracy") and plan.sequence == "constant"
    turn = 2 * math.pi / plan.time
    compared = plan.has("baseline_peak") and not plan.has("baseline_robust_peak")
    if (plan.peak if advised else plan.baseline_peak if compared else math.inf) < turn / luck.SPREAD:
        yield f"Only steady strengths that are multiples of {turn:,.4g} were tried, so a weaker one may do."


def _other_metrics(plan: _First) -> Iterator[str]:
    if plan.has("error_within_p"):
        other = "subspace" if plan.has("subspace_error") else "infidelity"
        yield (
            f"Most of this error lies outside P: states in P err by {plan.error_within_p:.2g}. "
            f"If only they matter, use the metric '{other}'."
        )
    elif plan.has("subspace_error"):
        yield (
            f"Most of this error is a global phase on P, without which it is {plan.subspace_error:.2g}. "
            "If that does not matter, use the metric 'subspace'."
        )


def _doubts(table: xr.Dataset, plan: _First) -> Iterator[str]:
    """What noise with a memory has left undecided, where that could change the advice."""
    causes = {
        "unconverged_from": "did not converge",
        "blurred_from": "are within the uncertainty of the spectrum's fit",
    }
    for name, cause in causes.items():
        if (operations := table.attrs.get(name, math.inf)) < (plan.operations if plan.met else math.inf):
            yield f"Some runs, from {plan.cost(operations)} on, {cause} and count as misses."
    if table.attrs.get("idle_at_least", math.inf) <= np.fmax(plan.tolerance, plan.error):
        yield "Doing nothing could not be compared, as that calculation did not converge."


def _limits(table: xr.Dataset, plan: _First) -> Iterator[str]:
    if plan.has("removed_within_p"):
        yield (
            f"The pulses also cancel terms of H within P, of a size of about {plan.removed_within_p:.2g}, "
            "and the error is measured against the evolution without them."
        )
    idle_meets = plan.has("idle_error") and _idle_excess(table) <= 1
    settled = idle_meets or table.attrs.get("off_target")
    if not settled and plan.untried_from < (plan.operations if plan.met else math.inf):
        runs = "Cheaper runs" if plan.met else "Runs"
        yield f"{runs} were not all tried: from {plan.cost(plan.untried_from)} on, they were only sampled."
    yield from [] if settled else _doubts(table, plan)
    if not settled and plan.has("choices_tried"):
        yield f"Only {plan.choices_tried} subsets and orders of the pulses were tried, fewest pulses first."
    if plan.has("left_out"):
        yield f"Left out, as backward is false and they need −H: {plan.left_out}."


def summary(table: xr.Dataset) -> str:
    plan = _First(table)
    sentences = [*_recommendation(table, plan), *_coincidence(table, plan)]
    sentences += leftovers.sentences(
        table.attrs, bool(table.attrs.get("off_target")), plan.control == "pulses"
    )
    idle_meets = plan.has("idle_error") and _idle_excess(table) <= 1
    if plan.has("best_standard") and not idle_meets and (plan.operations or not plan.met):
        sentences += _standard(plan)
    if first_row_is_advised(table):
        sentences += _saving(plan) if plan.has("baseline_status") else ()
        sentences += [*_whole_turns(plan), *_other_metrics(plan)]
    return " ".join([*sentences, *noise_remarks.sentences(table.attrs), *_limits(table, plan)])
