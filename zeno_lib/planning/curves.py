"""Error against operations, for many sequences on one system."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_STEPS
from zeno_lib._numbers import ROUGHLY
from zeno_lib._progress import tracked
from zeno_lib.evolution.evaluate import choose, evaluate
from zeno_lib.evolution.probe import SIX_DIGITS, Point, Probe
from zeno_lib.evolution.run import IDEAL, Run
from zeno_lib.evolution.sweeps import LONG_NAMES, labelled, point_variables
from zeno_lib.planning.goal import SHARE
from zeno_lib.planning.trials import ball_cost
from zeno_lib.systems.noise import NO_NOISE
from zeno_lib.systems.system import System


def _curve(
    system: System, first: Run, probe: Probe, operations: float, ratio: float, also: Iterable[int]
) -> Iterator[tuple[Run, Point]]:
    powers = ratio ** np.arange(int(np.log(MAX_STEPS / first.steps) / np.log(ratio)) + 1)
    for steps in sorted({*np.round(first.steps * powers).astype(int).tolist(), *also}):
        run = replace(first, steps=steps)
        if (
            not run.feasible
            or (run.operations > operations and steps > first.steps)
            or steps > 64 * operations
        ):
            return
        try:
            choose(system, run, probe)
        except InputError:  # too long a period, or too many segments to follow
            continue
        point = _point(system, run, probe)
        if point.converged:
            yield run, point
        if point.converged and point.error <= point.uncertainty - point.misfit:
            return


def _point(system: System, run: Run, probe: Probe) -> Point:
    if run.noise.has_memory:
        return evaluate(system, run, "auto", probe, _can_be_drawn, SHARE)
    dear = ball_cost(system, run) > 2 * SHARE
    return evaluate(
        system, run, "double" if dear else "auto", replace(probe, failure=probe.final_check), _error_resolved
    )


def _can_be_drawn(point: Point) -> bool:
    return point.uncertainty <= ROUGHLY * point.error


def _error_resolved(point: Point) -> bool:
    return point.exact or point.uncertainty <= SIX_DIGITS * point.error


def curves(
    system: System,
    runs: Iterable[Run],
    probe: Probe,
    operations: float,
    ratio: float = 2,
    most: int = 100,
    also: Mapping[str, Iterable[int]] = {},
) -> xr.Dataset:
    """Each run at step counts that grow by `ratio`, until it costs `operations` or is lost in round-off.

    Here `resolved` speaks of the error alone. A curve has at `most` that many `point`s, padded with NaN.
    `also` names more step counts for some of the sequences.
    """
    listed = list(runs)
    rows = []
    for first in tracked("curves", listed):
        pairs = list(
            islice(_curve(system, first, probe, operations, ratio, also.get(first.source.name, ())), most)
        )
        points = [point for _, point in pairs]
        variables = point_variables("point", points, probe)
        keys = ["error", "uncertainty", "exact", "bits"] + ["failure_probability"] * probe.final_check
        row = xr.Dataset({key: variables[key] for key in keys})
        row["resolved"] = "point", [_error_resolved(point) for point in points]
        row["steps"] = "point", [run.steps for run, _ in pairs]
        row["operations"] = "point", [run.operations for run, _ in pairs]
        rows.append(row.astype(float).assign_coords(point=np.arange(len(pairs))))
    names = xr.Variable("sequence", [run.source.name for run in listed])
    table = xr.concat(rows, "sequence", join="outer").assign_coords(sequence=names)
    table["resolved"], table["exact"] = table.resolved == 1, table.exact == 1
    table["backward"] = "sequence", [run.backward for run in listed]
    table["step_elapsed"] = "sequence", [replace(run, pulse=IDEAL).elapsed / run.time for run in listed]
    names_of = {"resolved": "error has six good digits"}
    return labelled(
        table, LONG_NAMES | names_of | {"sequence": "sequence or field", "point": "place on the curve"}
    )


def without_noise(system: System, runs: list[Run], probe: Probe, table: xr.Dataset) -> xr.DataArray:
    """The errors at the points of the `curves` of these runs, with no noise."""
    errors = np.full(table.steps.shape, np.nan)
    for (row, place), steps in np.ndenumerate(table.steps.values):
        if not np.isnan(steps):
            point = _point(system, replace(runs[row], steps=int(steps), noise=NO_NOISE), probe)
            errors[row, place] = point.error if point.error > point.uncertainty else np.nan
    return xr.DataArray(errors, dims=table.steps.dims, attrs={"long_name": "error without noise"})
