"""What a study asks for: a plan, the errors at stated steps, and an extrapolation."""

from collections.abc import Callable, Iterator
from functools import wraps

import numpy as np
import xarray as xr

from zeno_lib._numbers import counted, stated
from zeno_lib._progress import Progress
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.protocol import takes_fields
from zeno_lib.evolution.sweeps import (
    LONG_NAMES,
    labelled,
    point_variables,
    run_attributes,
    system_attributes,
    with_convergence,
)
from zeno_lib.planning import leftovers, noise_remarks, plans
from zeno_lib.planning.descriptions import control_of, error_words
from zeno_lib.planning.extrapolation import extrapolate
from zeno_lib.planning.extrapolation import summary as summary_of_runs
from zeno_lib.planning.wording import Asker, laid_out
from zeno_lib.studies.inputs import StudyInputs, arguments, collected


def _annotated(compute: Callable[[StudyInputs], xr.Dataset]) -> Callable[[StudyInputs], xr.Dataset]:
    """The result also records the library's warnings and, for several qubits, which end is qubit 0."""

    @wraps(compute)
    def annotated(inputs: StudyInputs) -> xr.Dataset:
        with collected(inputs.warnings):
            table = compute(inputs)
        if inputs.warnings:
            table.attrs["warnings"] = "\n".join(inputs.warnings)
        if inputs.system.dimension > 2 and inputs.system.dimension.bit_count() == 1:
            table.attrs["qubit_order"] = inputs.system.qubit_order
        return table

    return annotated


@_annotated
def plan(inputs: StudyInputs) -> xr.Dataset:
    return plans.answer(inputs.question, inputs.spelling)


@_annotated
def extrapolation(inputs: StudyInputs) -> xr.Dataset:
    table = extrapolate(**arguments(extrapolate, inputs.values))
    return table.assign_attrs(summary=summary_of_runs(table, inputs.system, Asker(inputs.spelling)))


@_annotated
def stated_steps(inputs: StudyInputs) -> xr.Dataset:
    """Every sequence at every one of the study's `steps`. Where pulses overlap, the error is NaN."""
    system, counts, (probe, words) = inputs.system, sorted(inputs.settings["steps"]), inputs.subject()
    rows, progress = [], Progress("stated steps", len(inputs.sources) * len(counts))
    for name in inputs.sources:
        runs, points = [inputs.run(name, count) for count in counts], []
        runs[0].warn_of_unused(system)
        for run in runs:
            points.append(evaluate(system, run, "auto", probe) if run.feasible else plans.MISSING)
            progress.advance()
        row = xr.Dataset(point_variables("steps", points, probe), {"steps": counts})
        row["operations"] = "steps", [run.operations for run in runs]
        row["elapsed"] = "steps", [run.elapsed if run.feasible else np.nan for run in runs]
        row["from_below"] = "steps", [point.from_below for point in points]
        row["backward"] = runs[0].backward
        rows.append(with_convergence(row, runs[0], points))
    table = xr.concat(rows, "sequence").assign_coords(sequence=list(inputs.sources))
    table.attrs = run_attributes(runs[0], probe) | {"state": words}
    table.attrs |= {"control": control_of(system), **system_attributes(system)}
    best = least(table)
    described = [inputs.run(name) for name in ([best.sequence.item()] if best else [])]
    if not any(run.operations for run in described):
        described = list(map(inputs.run, inputs.sources))
    table.attrs |= leftovers.attributes(system, described, probe)
    hopeless = table.attrs.get("limit_error", 0) > table.attrs.get("limit_uncertainty", 0)
    lead = [*_lead(table), *(leftovers.removed(table.attrs) if system.has_pulses else [])]
    asker = Asker(inputs.spelling, frozenset(inputs.settings))
    caveats = [*leftovers.caveats(table.attrs, hopeless, asker), *noise_remarks.caveats(table.attrs, asker)]
    table.attrs["summary"] = laid_out(lead, caveats)
    return labelled(table, plans.PLAN_NAMES | LONG_NAMES | {"sequence": "sequence or field"})


def least(table: xr.Dataset) -> xr.Dataset | None:
    """Of stated steps, the run with the least error. None if no run has room for its pulses and converges."""
    bound = table.error + table.uncertainty
    return table.isel(bound.argmin(...)) if bound.notnull().any() else None


def _lead(table: xr.Dataset) -> Iterator[str]:
    row = least(table)
    if row is None and "converged" in table and not table.converged.all():
        yield "No run has an error, as the noise is too strong for the calculation to converge."
    elif row is None:
        yield "No sequence has room for its pulses at these steps."
    else:
        count = counted(int(row.steps), "period" if takes_fields(table.mode) else "step")
        run = f"{row.sequence.item()} with {count}"
        words = error_words(table.attrs, float(row.error), float(row.uncertainty), bool(row.from_below))
        if row.failure_probability:
            failure = stated(float(row.failure_probability), float(row.failure_uncertainty))
            words += f", with a failure probability of {failure}"
        if table.error.size > 1:
            yield f"Of {table.error.size:,} runs, the best is {run}."
        yield f"{'It' if table.error.size > 1 else run} gives {words}."
