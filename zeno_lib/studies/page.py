"""The page of one study: the recommendation, the evidence and the schedule."""

import json
import math
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, SupportsFloat

import xarray as xr

from zeno_lib.display.markup import write_page
from zeno_lib.pipeline import layout
from zeno_lib.planning.advice import idle_is_best
from zeno_lib.studies.figures import metric_noun
from zeno_lib.studies.handover import rows
from zeno_lib.studies.study import ASKED_BY
from zeno_lib.studies.summary import Schedule, answers
from zeno_lib.theory.fit import fit

# The attributes that the page lists, and the words for them.
ALWAYS = {"norm": "‖H‖", "beta": "β = ‖PHP + QHQ‖", "coupling": "J = ‖PHQ‖", "time": "time"}
IF_SET = {
    "tolerance": "tolerance",
    "max_failure": "failure ceiling",
    "calibration": "calibration",
    "over_rotation": "over-rotation",
    "width": "pulse width",
    "jumps": "jump operators",
    "pulse_error": "pulse error",
    "measurement_error": "measurement error",
}
SOURCES = {"sequence": "the sequence", "decoherence": "decoherence", "operations": "faulty operations"}
MOST_ROWS = 300


class Share(NamedTuple):
    source: str
    adds: str
    share: str
    total: str


def _estimate(estimate: SupportsFloat, bound: SupportsFloat) -> str:
    """Three digits where they are good, and otherwise a ceiling."""
    value, uncertainty = float(estimate), float(bound)
    if not math.isfinite(value + uncertainty):
        return "–"
    if uncertainty <= 5e-4 * value:
        return f"{value:.2e}" if value else "0"
    return f"< {1.05 * (value + uncertainty):.1e}"


def _error(row: xr.Dataset) -> str:
    return ("≥ " if row.from_below else "") + _estimate(row.error, row.uncertainty)


def _measured_order(curve: xr.Dataset) -> str:
    if curve.exact.any() and not curve.error.fillna(0).where(~curve.exact, 0).any():
        return "exact"
    found = fit(1 / curve.steps.values, curve.error.values, curve.resolved.values)
    return f"{found.slope:z.2f} ± {math.ceil(100 * found.uncertainty + 1e-9) / 100:.2f}" if found else "–"


def _cells(row: xr.Dataset, orders: xr.Dataset, failing: bool) -> dict[str, str]:
    name, driven, ran = row["sequence"].item(), "peak" in row, bool(row.steps)
    cells = {"steps": f"{int(row.steps):,}"}
    if driven:
        cells |= {
            "pulse area / π": f"{float(row.operations):,.1f}",
            "peak amplitude": f"{float(row.peak):,.4g}",
        }
    else:
        cells["operations"] = f"{float(row.operations):,.0f}"
    cells |= {"elapsed time": f"{float(row.elapsed):.4g}", metric_noun(row.metric): _error(row)}
    if "worst_error" in row:
        cells["over the scales"] = "–" if row.worst_error.isnull() else f"{float(row.worst_error):.2e}"
    if failing:
        cells["failure probability"] = _estimate(row.failure_probability, row.failure_uncertainty)
    if "best_error" in row:
        cells["least"] = f"{float(row.best_error):.2e}" if row.floor else "–"
        cells["at steps"] = f"{int(row.best_steps):,}" if row.floor else "–"
    cells = {key: text if ran else "–" for key, text in cells.items()}
    curve = orders.sel(sequence=name)
    cells["measured order"] = _measured_order(curve)
    if "order" in orders:
        cells["generic order"] = "–" if curve.order.isnull() else f"{int(curve.order)}"
    return cells


def _facts(table: xr.Dataset) -> dict[str, str]:
    known = table.attrs
    facts = {"dimension": f"{known['dimension']:,}", "rank of P": f"{known['rank']:,}"}
    numbers = {words: known[key] for key, words in ALWAYS.items()}
    numbers |= {words: known[key] for key, words in IF_SET.items() if 0 < abs(known.get(key, 0)) < math.inf}
    return (
        facts
        | {key: f"{value:.4g}" for key, value in numbers.items()}
        | {key: known[key] for key in ("mode", "metric")}
    )


def _budget(curves: xr.Dataset) -> list[Share]:
    """What each source adds to the error of those before it."""
    totals = [curves.attrs[f"error_with_{key}"] for key in SOURCES if f"error_with_{key}" in curves.attrs]
    return [
        Share(
            words,
            f"{total - before:.2e}" if total != before else "0",
            f"{(total - before) / totals[-1]:z.0%}",
            f"{total:.2e}",
        )
        for words, before, total in zip(SOURCES.values(), [0.0, *totals], totals, strict=False)
        if totals[-1]
    ]


def _stated_steps(table: xr.Dataset) -> list[dict[str, str]]:
    cells = table.stack(run=("sequence", "steps")).isel(run=slice(MOST_ROWS))
    listed = []
    for row in (cells.isel(run=place) for place in range(cells.sizes["run"])):
        name = row["sequence"].item() + ("\u00a0(−H)" if row.backward else "")
        line = {
            "sequence": name,
            "steps": f"{int(row.steps):,}",
            "operations": f"{float(row.operations):,.6g}",
        }
        line[metric_noun(table.metric)] = _error(row)
        if "value" in row:
            line["⟨O⟩"] = "–" if row.value.isnull() else f"{float(row.value):.6g}"
        if table.failure_probability.fillna(0).any():
            line["failure probability"] = _estimate(row.failure_probability, row.failure_uncertainty)
        listed.append(line)
    return listed


def _fragile(plan: xr.Dataset, curves: xr.Dataset) -> str | None:
    """The error at one step more than is recommended, if that misses the tolerance."""
    curve = curves.sel(sequence=plan.sequence.values[0])
    following = curve.error.values[curve.steps.values == int(plan.steps[0]) + 1]
    return f"{following[0]:.2e}" if plan.met[0] and (following > plan.tolerance).any() else None


def _sweep(table: xr.Dataset) -> dict[str, object]:
    axes = {str(name): table[name].values.tolist() for name in table.cheapest.dims}
    return {
        "axes": axes,
        "points": table.cheapest.size,
        "along": table.cheapest.to_series().to_dict()
        if len(axes) == 1 and table.cheapest.size <= 30
        else None,
        "winners": Counter(table.cheapest.values.ravel()).most_common(),
    }


def _planned(data: Mapping[str, xr.Dataset]) -> dict[str, object]:
    plan = data["plan"]
    failing = bool(plan.failure_probability.fillna(0).any())
    ranking = [
        {key: row[key].item() for key in ("sequence", "met", "status", "backward", "from_below")}
        | {"cells": _cells(row, data["orders"], failing)}
        for row in (plan.isel(sequence=index) for index in range(plan.sizes["sequence"]))
    ]
    return {
        "rows": ranking,
        "driven": "peak" in plan,
        "idle": idle_is_best(plan),
        "noisy": "noiseless_error" in data["curves"],
        "drawn": bool((data["curves"].error > 0).any()),
        "fragile": _fragile(plan, data["curves"]),
        "budget": _budget(data["curves"]),
    }


def write_study(
    page: str | os.PathLike[str],
    name: str,
    title: str,
    data: Mapping[str, xr.Dataset],
    schedule: Schedule | str,
) -> None:
    first = data["plan"] if "plan" in data else data["steps"]
    write_page(
        page,
        Path(__file__).with_name("page.html"),
        title=title,
        answers=answers(data, schedule),
        warnings=first.attrs.get("warnings", "").splitlines(),
        subject=first.state,
        quantity=metric_noun(first.metric),
        facts=_facts(first),
        stated=json.loads(first.attrs["parameters"]),
        plan=_planned(data) if "plan" in data else None,
        steps=_stated_steps(data["steps"]) if "steps" in data else None,
        all_steps=data["steps"].error.size if "steps" in data else 0,
        extrapolation=list(rows(data["extrapolation"])) if "extrapolation" in data else None,
        schedule=schedule,
        sweep=_sweep(data["sweep"]) if "sweep" in data else None,
        figures=layout.STUDY_FIGURES.format(study=name),
        export=layout.STUDY_EXPORT.format(study=name),
        tables=[f"{result}.csv" for result in ASKED_BY if result in data],
        results={key: layout.STUDY_RESULT.format(study=name, result=key) for key in data},
    )
