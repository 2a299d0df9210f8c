"""A plan's recommendation in words, from its table alone."""

import math
from collections.abc import Iterator

import xarray as xr

from zeno_lib._numbers import counted, stated
from zeno_lib.evolution.metrics import metric_words
from zeno_lib.planning.remarks import SPREAD

# Scaling H by 1% adds p% to an error of order p. Only a miss by more than this factor is a narrow minimum.
FRAGILE = 1.2


def _goal(table: xr.Dataset) -> str:
    goal = f"{metric_words(table.metric)} of {table.tolerance:g}"
    if math.isfinite(table.max_failure):
        goal += f" with a failure probability of at most {table.max_failure:g}"
    if table.calibration:
        goal += f" for H scaled by up to ±{100 * table.calibration:g}%"
    return goal


def _run(row: xr.Dataset) -> str:
    return f"{row.sequence.item()} with {counted(int(row.steps), 'period' if 'peak' in row else 'step')}"


def _failure(row: xr.Dataset) -> str:
    failure = stated(float(row.failure_probability), float(row.failure_uncertainty))
    return f", with a failure probability of {failure}"


def _outcome(row: xr.Dataset) -> str:
    words = (
        f"{metric_words(row.metric)} of {stated(float(row.error), float(row.uncertainty))} for {row.state}"
    )
    if row.from_below:
        words += " (estimated from below)"
    if math.isfinite(row.max_failure) or (row.metric == "observable" and row.failure_probability):
        words += _failure(row)
    return words


def _idle_excess(table: xr.Dataset) -> float:
    if "idle_error" not in table.attrs:
        return math.inf
    return float(max(table.idle_error / table.tolerance, table.idle_failure / table.max_failure))


def idle_is_best(table: xr.Dataset) -> bool:
    """Whether free evolution meets the goal, or comes nearer to it than any run."""
    row = table.isel(sequence=0)
    if not row.steps:
        return False
    if not row.operations:
        return True
    excess = max(float(row.error) / table.tolerance, float(row.failure_probability) / table.max_failure)
    return _idle_excess(table) <= max(1, excess)


def _recommendation(table: xr.Dataset) -> Iterator[str]:
    row = table.isel(sequence=0)
    kind = "field" if "peak" in row else "sequence"
    if not row.steps:
        overlap = (table.status == "pulses overlap").all()
        why = "none has room for its pulses within the time" if overlap else "every run is too long to follow"
        yield f"No {kind} reaches {_goal(table)}: {why}."
    elif row.exact and row.met and not table.coupling:
        yield f"H does not couple P and Q, so no protection is needed: {_run(row)} is exact."
    elif idle_is_best(table) and not row.operations:
        if not row.met:
            yield f"No {kind} was found to reach {_goal(table)}."
        yield f"Doing nothing is best: free evolution, which is {_run(row)}, has {_outcome(row)}."
    elif idle_is_best(table):
        if _idle_excess(table) > 1:
            yield f"No {kind} was found to reach {_goal(table)}."
        idle = f"{metric_words(table.metric)} of {table.idle_error:.3g}"
        yield f"Doing nothing is best: free evolution has {idle}."
        yield f"The {'cheapest' if row.met else 'nearest'} {kind} is {_run(row)}, at {_outcome(row)}."
    elif not row.met:
        nearest = f"the nearest is {_run(row)}, at {_outcome(row)} ({row.status.item()})"
        yield f"No {kind} was found to reach {_goal(table)}: {nearest}."
    elif row.exact:
        discards = row.failure_probability > row.failure_uncertainty
        yield f"Use {_run(row)}: it is exact for this system{_failure(row) if discards else ''}."
    else:
        count = float(row.operations)
        cost = f"a pulse area of {count:,.4g}π" if "peak" in row else counted(round(count), "operation")
        backward = ", and it needs evolution under −H" if row.backward else ""
        yield f"Use {_run(row)}: {cost} for {_outcome(row)}{backward}."
        if table.calibration:
            yield f"It holds for H scaled by up to ±{100 * table.calibration:g}%."


def _remarks(table: xr.Dataset) -> Iterator[str]:
    found = table.attrs
    if found.get("scaled_excess", 0) > FRAGILE:
        yield (
            f"This is a narrow minimum: with H scaled by up to {SPREAD:.0%} it misses the goal by "
            f"{found['scaled_excess']:.2g} times or more. A calibration of {SPREAD:g} picks a run that holds."
        )
    if "error_within_p" in found:
        other = "subspace" if "subspace_error" in found else "infidelity"
        yield (
            f"Most of this error lies outside P: states in P err by {found['error_within_p']:.2g}. "
            f"If only they matter, use the metric '{other}'."
        )
    elif "subspace_error" in found:
        yield (
            f"Most of this error is a global phase on P, without which it is {found['subspace_error']:.2g}. "
            "If that does not matter, use the metric 'subspace'."
        )
    if found.get("left_out"):
        yield f"Left out, as backward is false and they need −H: {found['left_out']}."


def summary(table: xr.Dataset) -> str:
    return " ".join([*_recommendation(table), *_remarks(table)])
