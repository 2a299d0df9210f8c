"""What a study asks for: a plan, the errors at stated steps, and an extrapolation."""

import numpy as np
import xarray as xr

from zeno_lib._numbers import counted, stated
from zeno_lib._progress import Progress
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.metrics import metric_words
from zeno_lib.evolution.sweeps import LONG_NAMES, labelled, point_variables, run_attributes
from zeno_lib.planning import plans
from zeno_lib.planning.extrapolation import extrapolate
from zeno_lib.studies.problem import Problem


def _with_warnings(table: xr.Dataset, problem: Problem) -> xr.Dataset:
    return table.assign_attrs(warnings="\n".join(problem.warnings)) if problem.warnings else table


def plan(problem: Problem) -> xr.Dataset:
    return _with_warnings(plans.plan(problem.system, **problem.plan_arguments), problem)


def extrapolation(problem: Problem) -> xr.Dataset:
    settings = problem.settings
    options = {"overhead": settings["overhead"]} if "overhead" in settings else {}
    return extrapolate(
        problem.system,
        problem.observable,
        settings["time"],
        settings["tolerance"],
        state=problem.state,
        **options,
    )


def stated_steps(problem: Problem) -> xr.Dataset:
    """Every sequence at every one of the study's `steps`. Where pulses overlap, the error is NaN."""
    system, counts, (probe, words) = problem.system, sorted(problem.settings["steps"]), problem.subject()
    rows, progress = [], Progress("stated steps", len(problem.sources) * len(counts))
    for name in problem.sources:
        runs, points = [problem.run(name, count) for count in counts], []
        for run in runs:
            points.append(evaluate(system, run, "auto", probe) if run.feasible else plans.MISSING)
            progress.advance()
        row = xr.Dataset(point_variables("steps", points, probe), {"steps": counts})
        row["operations"] = "steps", [run.operations for run in runs]
        row["elapsed"] = "steps", [run.elapsed if run.feasible else np.nan for run in runs]
        row["from_below"] = "steps", [point.from_below for point in points]
        rows.append(row.assign(backward=runs[0].backward))
    table = xr.concat(rows, "sequence").assign_coords(sequence=list(problem.sources))
    table.attrs = run_attributes(system, runs[0], probe) | {"state": words}
    table.attrs |= {"dimension": system.dimension, "rank": system.rank}
    table.attrs |= {"norm": system.norm, "beta": system.beta, "coupling": system.coupling}
    table.attrs["summary"] = _summary(table)
    return _with_warnings(
        labelled(table, plans.PLAN_NAMES | LONG_NAMES | {"sequence": "sequence or field"}), problem
    )


def least(table: xr.Dataset) -> xr.Dataset | None:
    """Of stated steps, the run with the least error. None if no run has room for its pulses."""
    bound = table.error + table.uncertainty
    return table.isel(bound.argmin(...)) if bound.notnull().any() else None


def _summary(table: xr.Dataset) -> str:
    row = least(table)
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
