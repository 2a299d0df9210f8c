"""What a study asks for: a plan, the errors at stated steps, and an extrapolation."""

from collections.abc import Callable
from functools import wraps

import numpy as np
import xarray as xr

from zeno_lib._numbers import counted, stated
from zeno_lib._progress import Progress
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.metrics import metric_words
from zeno_lib.evolution.sweeps import (
    LONG_NAMES,
    labelled,
    point_variables,
    run_attributes,
    system_attributes,
    with_convergence,
)
from zeno_lib.planning import leftovers, noise_remarks, plans
from zeno_lib.planning.extrapolation import extrapolate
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
    return plans.answer(inputs.question)


@_annotated
def extrapolation(inputs: StudyInputs) -> xr.Dataset:
    return extrapolate(**arguments(extrapolate, inputs.values))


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
    table.attrs |= system_attributes(system)
    best = least(table)
    described = [inputs.run(name) for name in ([best.sequence.item()] if best else [])]
    if not any(run.operations for run in described):
        described = list(map(inputs.run, inputs.sources))
    table.attrs |= leftovers.attributes(system, described, probe)
    hopeless = table.attrs.get("limit_error", 0) > table.attrs.get("limit_uncertainty", 0)
    table.attrs["summary"] = " ".join(
        [
            _summary(table),
            *leftovers.sentences(table.attrs, hopeless, system.has_pulses),
            *noise_remarks.sentences(table.attrs),
        ]
    )
    return labelled(table, plans.PLAN_NAMES | LONG_NAMES | {"sequence": "sequence or field"})


def least(table: xr.Dataset) -> xr.Dataset | None:
    """Of stated steps, the run with the least error. None if no run has room for its pulses and converges."""
    bound = table.error + table.uncertainty
    return table.isel(bound.argmin(...)) if bound.notnull().any() else None


def _summary(table: xr.Dataset) -> str:
    row = least(table)
    if row is None and "converged" in table and not table.converged.all():
        return "No run has an error, as the noise is too strong for the calculation to converge."
    if row is None:
        return "No sequence has room for its pulses at these steps."
    size = stated(float(row.error), float(row.uncertainty))
    error = f"{metric_words(table.metric)} of {size} for {table.state}"
    run = f"{row.sequence.item()} with {counted(int(row.steps), 'step')}"
    words = f"{run} has {error}{' (estimated from below)' if row.from_below else ''}"
    if row.failure_probability:
        failure = stated(float(row.failure_probability), float(row.failure_uncertainty))
        words += f", with a failure probability of {failure}"
    return (
        f"Of {table.error.size:,} runs, the best is this: {words}." if table.error.size > 1 else f"{words}."
    )
