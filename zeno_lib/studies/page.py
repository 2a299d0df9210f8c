"""The page of one study: the recommendation, the evidence and the schedule."""

import json
import math
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from zeno_lib.display.markup import write_page
from zeno_lib.pipeline import layout
from zeno_lib.studies.summary import rounding
from zeno_lib.theory.fit import fit


def _estimate(value: Any, uncertainty: Any) -> str:
    """Three digits where they are good, and otherwise a ceiling."""
    value, uncertainty = float(value), float(uncertainty)
    if not math.isfinite(value + uncertainty):
        return "–"
    if uncertainty <= 5e-4 * value:
        return f"{value:.2e}" if value else "0"
    return f"< {1.05 * (value + uncertainty):.1e}"


def _measured_order(curve: xr.Dataset) -> str:
    if curve.exact.any() and not curve.error.fillna(0).where(~curve.exact, 0).any():
        return "exact"
    found = fit(1 / curve.steps.values, curve.error.values, curve.resolved.values)
    return f"{found.slope:z.2f} ± {math.ceil(100 * found.uncertainty + 1e-9) / 100:.2f}" if found else "–"


def _cells(row: xr.Dataset, orders: xr.Dataset) -> dict[str, str]:
    name, driven, ran = row["sequence"].item(), "peak" in row, bool(row.steps)
    cells = {"steps": f"{int(row.steps):,}"}
    if driven:
        cells |= {
            "pulse area / π": f"{float(row.operations):,.1f}",
            "peak amplitude": f"{float(row.peak):,.4g}",
        }
    else:
        cells["operations"] = f"{float(row.operations):,.0f}"
    cells |= {"elapsed time": f"{float(row.elapsed):.4g}", "error": _estimate(row.error, row.uncertainty)}
    if row.attrs["mode"] == "projective":
        cells["failure probability"] = _estimate(row.failure_probability, row.failure_uncertainty)
    if "best_error" in row:
        cells["least error"] = f"{float(row.best_error):.2e}" if row.floor else "–"
        cells["at steps"] = f"{int(row.best_steps):,}" if row.floor else "–"
    cells = {key: text if ran else "–" for key, text in cells.items()}
    curve = orders.sel(sequence=name)
    cells["measured order"] = _measured_order(curve)
    if "order" in orders:
        cells["generic order"] = "–" if curve.order.isnull() else f"{int(curve.order)}"
    return cells


def _facts(plan: xr.Dataset) -> dict[str, str]:
    facts = {"dimension": f"{plan.dimension:,}", "rank of P": f"{plan.attrs['rank']:,}"}
    numbers = {"‖H‖": plan.norm, "β = ‖PHP + QHQ‖": plan.beta, "J = ‖PHQ‖": plan.coupling}
    numbers |= {"time": plan.time, "tolerance": plan.tolerance}
    optional = {
        "failure ceiling": plan.max_failure,
        "over-rotation": plan.over_rotation,
        "pulse width": plan.width,
    }
    numbers |= {key: value for key, value in optional.items() if 0 < abs(value) < math.inf}
    return facts | {key: f"{value:.4g}" for key, value in numbers.items()} | {"mode": plan.mode}


def _fragile(plan: xr.Dataset, curves: xr.Dataset) -> str | None:
    """The error at one step more than is recommended, if that misses the tolerance."""
    curve = curves.sel(sequence=plan.sequence.values[0])
    following = curve.error.values[curve.steps.values == int(plan.steps[0]) + 1]
    return f"{following[0]:.2e}" if plan.met[0] and (following > plan.tolerance).any() else None


def _sweep(table: xr.Dataset) -> dict[str, Any]:
    axes = {str(name): table[name].values.tolist() for name in table.cheapest.dims}
    return {
        "axes": axes,
        "points": table.cheapest.size,
        "winners": Counter(table.cheapest.values.ravel()).most_common(),
    }


def write_study(
    page: str | os.PathLike[str],
    name: str,
    title: str,
    data: Mapping[str, xr.Dataset],
    schedule: Mapping[str, Any] | str,
) -> None:
    plan = data["plan"]
    rows = [
        {key: row[key].item() for key in ("sequence", "met", "status", "backward")}
        | {"cells": _cells(row, data["orders"])}
        for row in (plan.isel(sequence=index) for index in range(plan.sizes["sequence"]))
    ]
    write_page(
        page,
        Path(__file__).with_name("page.html"),
        title=title,
        plan=plan.attrs,
        facts=_facts(plan),
        stated=json.loads(plan.attrs["parameters"]),
        rows=rows,
        schedule=schedule,
        rounding=rounding(plan, schedule),
        fragile=_fragile(plan, data["curves"]),
        sweep=_sweep(data["sweep"]) if "sweep" in data else None,
        figures=layout.STUDY_FIGURES.format(study=name),
        export=layout.STUDY_EXPORT.format(study=name),
        results={key: layout.STUDY_RESULT.format(study=name, result=key) for key in data},
    )
