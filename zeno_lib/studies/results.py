"""The results of a study: its plan, the evidence for it, its schedule and its sweep."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._files import write_csv, write_text
from zeno_lib._limits import MAX_STEPS
from zeno_lib.evolution.run import IDEAL, Run
from zeno_lib.planning import plans
from zeno_lib.planning.curves import curves
from zeno_lib.planning.export import export
from zeno_lib.sequences.catalogue import as_sequence
from zeno_lib.sequences.order import order
from zeno_lib.studies import problem
from zeno_lib.studies.problem import Settings

LEADERS = 4
FAMILIAR = ("standard", "echo", "suzuki4", "constant", "sine")
# Up to this dimension orders are measured for every sequence, at far more steps than the plan needs.
ORDERS_DIMENSION = 64


def plan(settings: Settings) -> xr.Dataset:
    system = problem.system(settings)
    return plans.plan(system, **problem.plan_arguments(settings, system.dimension))


def _shown(table: xr.Dataset) -> list[str]:
    """The cheapest few, the cheapest that runs forward, and the ones that a reader of the paper knows."""
    names = table.sequence.values.tolist()
    forward = [name for name, backward in zip(names, table.backward.values, strict=True) if not backward]
    chosen = {*names[:LEADERS], *forward[:1], *FAMILIAR}
    return [name for name in names if name in chosen]


def evidence(settings: Settings, table: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset]:
    """Error against operations around the recommendation, and errors with ideal pulses for the orders."""
    system = problem.system(settings)
    listed, (probe, _), _, _ = plans.prepare(system, **problem.plan_arguments(settings, system.dimension))
    runs = {run.source.name: run for run in listed}
    reach = math.ceil(settings["time"] * system.norm)
    small = system.dimension <= ORDERS_DIMENSION

    # A field's long periods are dear, and show nothing.
    first = max(1, reach // 16) if listed[0].field else 1
    shown = [replace(runs[name], steps=first) for name in _shown(table)]
    cheapest = max(10.0, float(table.operations[0]))
    planned = {name: [int(steps)] for name, steps in table.steps.to_series().items() if steps}
    if table.met[0] and table.steps[0] < MAX_STEPS:
        planned[table.sequence.values[0]].append(int(table.steps[0]) + 1)
    costs = curves(system, shown, probe, cheapest * (100 if small else 3), 1.3 if small else 2, also=planned)
    if small:
        ideal = [replace(runs[name], steps=reach, pulse=IDEAL) for name in table.sequence.values]
        orders = curves(system, ideal, probe, math.inf, most=10)
    else:
        orders = costs if listed[0].pulse.ideal else costs.assign(resolved=costs.resolved & False)
        orders = orders.reindex(sequence=table.sequence, fill_value={"resolved": False, "exact": False})
        orders["backward"] = table.backward
    if not listed[0].field:
        expected = [_order(runs[name]) for name in orders.sequence.values]
        orders = orders.assign(order=("sequence", expected, {"long_name": "order from the algebra"}))
    return costs, orders


def _order(run: Run) -> float:
    """NaN where the order is too high for the algebra's limit."""
    try:
        return float(order(as_sequence(run.source), run.mode))
    except InputError:
        return math.nan


def schedule(settings: Settings, table: xr.Dataset, folder: str, **options: Any) -> None:
    """The plan as CSV, and its first row as a schedule. Where there can be none, a file says why."""
    rows = (table.isel(sequence=i) for i in range(table.sizes["sequence"]))
    write_csv(Path(folder, "plan.csv"), ({k: row[k].item() for k in ["sequence", *table]} for row in rows))
    best, system = table.isel(sequence=0), problem.system(settings)
    try:
        if not best.steps:
            raise InputError("no sequence has room for its pulses")
        export(
            system,
            problem.sources(settings)[best.sequence.item()],
            folder,
            steps=int(best.steps),
            state=problem.state(settings, system.dimension),
            **{key: settings[key] for key in ("time", "mode", "over_rotation", "width")},
            **options,
        )
    except InputError as error:
        write_text(Path(folder, "no-schedule.txt"), f"{error}\n")


def gather(axes: Mapping[str, list[float]], tables: list[xr.Dataset]) -> xr.Dataset:
    """The plans at the points of a sweep, in row-major order, as one dataset over its axes."""
    names = sorted(tables[0].sequence.values.tolist())
    shape = [len(values) for values in axes.values()]
    rankings = [np.argsort(table.sequence.values) for table in tables]
    variables: dict[str, Any] = {}
    for key in [key for key in tables[0] if all(key in table for table in tables)]:
        stacked = [table[key].values[ranking] for table, ranking in zip(tables, rankings, strict=True)]
        variables[str(key)] = [*axes, "sequence"], np.reshape(stacked, [*shape, -1]), tables[0][key].attrs
    cheapest = [table.sequence.values[0] if table.met[0] else "" for table in tables]
    variables["cheapest"] = (
        list(axes),
        np.reshape(cheapest, shape),
        {"long_name": "cheapest that meets the goal"},
    )
    for key, name in {
        "dimension": "dimension of H",
        "norm": "norm of H",
        "beta": "norm of H_Z",
        "coupling": "norm of H_PQ",
    }.items():
        values = np.reshape([table.attrs[key] for table in tables], shape)
        variables[f"system_{key}"] = list(axes), values, {"long_name": name}
    coordinates = {key: (key, values, {"long_name": f"swept {key}"}) for key, values in axes.items()}
    return xr.Dataset(
        variables, coordinates | {"sequence": ("sequence", names, {"long_name": "sequence or field"})}
    )
