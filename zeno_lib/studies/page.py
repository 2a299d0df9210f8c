"""The page of one study: the recommendation, the evidence and the schedule."""

import json
import math
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import xarray as xr
import yaml

from zeno_lib.display.markup import write_page
from zeno_lib.evolution.metrics import metric_noun
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.study_keys import ASKED_BY, KEYS, explained
from zeno_lib.planning.causes import DROPPED
from zeno_lib.planning.descriptions import cost_heading, states_judged
from zeno_lib.planning.first_row import idle_is_best, idle_meets
from zeno_lib.planning.wording import parts
from zeno_lib.studies.handover import rows
from zeno_lib.studies.summary import Schedule, answers, misses_goal, numbering, warnings_of
from zeno_lib.studies.tables import NOTHING, TEXT_COLUMNS, cells, meanings
from zeno_lib.theory.fit import fit

# The keys for which the library chooses a value, if the study gives none.
CHOSEN = ("metric", "max_failure", "qubit_order")
SOURCES = {"sequence": "the sequence", "decoherence": "decoherence", "operations": "faulty operations"}
MOST_ROWS = 300


def _measured_order(curve: xr.Dataset, has_bath: bool, faulty: bool) -> str:
    """With a bath the errors are infidelities, which are the squares of what an order refers to."""
    if curve.exact.any() and not curve.error.fillna(0).where(~curve.exact, 0).any():
        return "exact if ideal" if faulty else "exact"
    found = fit(1 / curve.steps.values, curve.error.values ** (0.5 if has_bath else 1), curve.resolved.values)
    return f"{found.slope:z.2f} ± {math.ceil(100 * found.uncertainty + 1e-9) / 100:.2f}" if found else "–"


def _orders(curve: xr.Dataset, has_bath: bool, faulty: bool) -> dict[str, str]:
    found = {"measured order": _measured_order(curve, has_bath, faulty)}
    if "order" in curve:
        found["generic order"] = NOTHING if curve.order.isnull() else f"{int(curve.order)}"
    return found


def _written(value: object) -> str:
    """As in a config."""
    text = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, width=math.inf)
    return value if isinstance(value, str) else text.strip()[1:-1]


def _settings(tables: list[xr.Dataset]) -> list[tuple[str, str, str]]:
    """Each key that is in force, with its value and its meaning. The library chose those not stated."""
    stated: dict[str, object] = {}
    for table in tables:
        chosen = {
            key: str(value) for key, value in table.attrs.items() if key in CHOSEN and value != math.inf
        }
        stated = chosen | stated | json.loads(table.attrs["parameters"])
    in_force = [key for key in KEYS if stated.get(key) or stated.get(key) is False]
    return [(key, _written(stated[key]), explained(key)) for key in in_force]


def _budget(curves: xr.Dataset) -> list[dict[str, str]]:
    """What each source adds to the error of those before it."""
    noises = curves.noise.values.tolist() if "noise" in curves.dims else []
    sources = SOURCES | {name.replace(" ", "_"): name for name in noises}
    totals = [curves.attrs[f"error_with_{key}"] for key in sources if f"error_with_{key}" in curves.attrs]
    return [
        {
            "source": words,
            "adds": f"{total - before:.2e}" if total != before else "0",
            "share": f"{(total - before) / totals[-1]:z.0%}",
            "running total": f"{total:.2e}",
        }
        for words, before, total in zip(sources.values(), [0.0, *totals], totals, strict=False)
        if totals[-1] and all(map(math.isfinite, totals))
    ]


def _noises(curves: xr.Dataset) -> list[tuple[str, str]]:
    """Each noise with a memory, and the rms that was understood."""
    rms = curves.rms.to_series().to_dict() if "rms" in curves else {}
    return [(name, f"{value:.3g}") for name, value in rms.items()]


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


def _planned(data: Mapping[str, xr.Dataset], schedule: Schedule | str) -> dict[str, object]:
    plan, has_bath = data["plan"], "bath_levels" in data["plan"].attrs
    lines = cells(plan, plan.sizes["sequence"])
    met = plan.met[0] or idle_meets(plan)
    spoilt = plan.attrs.get("coincidence") or (not isinstance(schedule, str) and misses_goal(plan, schedule))
    ranking = [
        row
        | {"cells": line | _orders(data["orders"].sel(sequence=row["sequence"]), has_bath, "floor" in plan)}
        for row, line in zip(rows(plan), lines, strict=True)
    ]
    return {
        "rows": ranking,
        "dropped": DROPPED,
        "key": meanings(plan, lines),
        "sound": met and not spoilt,
        "driven": "peak" in plan,
        "idle": idle_is_best(plan),
        "noisy": "noiseless_error" in data["curves"],
        "drawn": bool((data["curves"].error > 0).any()),
        "hollow": bool((~data["curves"].resolved & (data["curves"].error > 0)).any()),
        "budget": _budget(data["curves"]),
        "noises": _noises(data["curves"]),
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
        answers=[parts(answer) for answer in answers(data, schedule)],
        warnings=warnings_of(data),
        text_columns=[*TEXT_COLUMNS, "source"],
        subject=states_judged(first.attrs),
        cost=cost_heading(first.attrs),
        quantity=metric_noun(first.metric),
        sizes=first.attrs,
        settings=_settings([data[result] for result in ASKED_BY if result in data]),
        pulsed="pulses" in json.loads(first.parameters),
        numbering=numbering(data),
        plan=_planned(data, schedule) if "plan" in data else None,
        steps=cells(data["steps"], MOST_ROWS, without=["elapsed"]) if "steps" in data else None,
        all_steps=data["steps"].error.size if "steps" in data else 0,
        extrapolation=cells(data["extrapolation"], MOST_ROWS) if "extrapolation" in data else None,
        schedule=schedule,
        sweep=_sweep(data["sweep"]) if "sweep" in data else None,
        figures=layout.STUDY_FIGURES.format(study=name),
        export=layout.STUDY_EXPORT.format(study=name),
        tables=[f"{result}.csv" for result in ASKED_BY if result in data],
        results={key: layout.STUDY_RESULT.format(study=name, result=key) for key in data},
    )
