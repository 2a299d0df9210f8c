"""`zeno plan`: one study, answered without Snakemake."""

import json
import math
import sys
import tempfile
from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._numbers import stated
from zeno_lib.studies import handover, results
from zeno_lib.studies.problem import Problem
from zeno_lib.studies.study import from_flags
from zeno_lib.studies.summary import Schedule, answers, read_schedule

RESULTS = {"plan": results.plan, "steps": results.stated_steps, "extrapolation": results.extrapolation}
# The rows that are printed of each result.
SHOWN = {"plan": 5, "steps": 20, "extrapolation": 20}
FORMAT_VERSION = 1


def _cells(row: handover.Row, table: xr.Dataset) -> dict[str, str]:
    cells = {}
    if "sequence" in row:
        cells["sequence"] = f"{row['sequence']}{' (-H)' if row['backward'] else ''}"
    cells |= {key: f"{row[key]:,.{6 if row[key] % 1 else 15}g}" for key in ("steps", "operations")}
    if "error" in row:
        error = stated(row["error"], row["uncertainty"]) if math.isfinite(row["error"]) else "-"
        cells["error"] = f">= {error}" if row["from_below"] else error
        if table.failure_probability.fillna(0).any():
            cells["failure"] = stated(row["failure_probability"], row["failure_uncertainty"])
    cells |= {key: f"{row[key]:.{digits}g}" for key, digits in (("value", 6), ("weight", 16)) if key in row}
    if "status" in row and not table.met[: SHOWN["plan"]].all():
        cells["goal"] = row["status"]
    return cells


def _table(table: xr.Dataset, shown: int) -> Iterator[str]:
    rows = handover.rows(table)
    cells = [_cells(row, table) for row in rows[:shown]]
    widths = {key: max(len(key), *(len(row[key]) for row in cells)) for key in cells[0]}
    for row in [{key: key for key in widths}, *cells]:
        words = (row[k].ljust(n) if k in ("sequence", "goal") else row[k].rjust(n) for k, n in widths.items())
        yield "  ".join(words).rstrip()
    if len(rows) > shown:
        yield f"and {len(rows) - shown:,} more; --json has them all"


def _plain(value: object) -> object:
    """Strict JSON has no NaN or infinity."""
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _record(tables: Mapping[str, xr.Dataset], schedule: Schedule | str | None) -> dict[str, object]:
    record: dict[str, object] = {
        "format_version": FORMAT_VERSION,
        "summary": " ".join(answers(tables, schedule or "")),
    }
    for name, table in tables.items():
        rows = [{key: _plain(value) for key, value in row.items()} for row in handover.rows(table)]
        record[name] = {key: _plain(value) for key, value in table.attrs.items()} | {"rows": rows}
    if isinstance(schedule, Mapping):
        record["schedule"] = {k: _plain(v) for k, v in schedule.items() if k not in ("events", "waveform")}
    return record


def answer(settings: Mapping[str, object], as_json: bool, out: str | None) -> None:
    if "time_unit" in settings and out is None:
        raise InputError("--time-unit: labels the schedule, so it needs --out")
    study = from_flags(settings)
    for warning in study.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    problem, grid = Problem(study.at({}, None)), study.settings.get("grid")
    if out is not None:
        handover.check_folder(out)
    tables = {name: RESULTS[name](problem) for name in study.asked}
    schedule = None
    if out is not None or grid:
        with tempfile.TemporaryDirectory() as scratch:  # a grid alone asks only for the error on it
            handover.write(problem, tables, out or scratch, grid, study.settings["time_unit"])
            schedule = read_schedule(out or scratch)
    if as_json:
        print(json.dumps(_record(tables, schedule), indent=1, allow_nan=False))
    else:
        paragraphs = zip(answers(tables, schedule or ""), tables.items(), strict=True)
        print(
            "\n\n".join(
                "\n".join([words, "", *_table(table, SHOWN[name])]) for words, (name, table) in paragraphs
            )
        )
    if isinstance(schedule, str):
        raise InputError(f"there is no schedule: {schedule}")
    if schedule and out is not None and not as_json:
        print(f"\nWrote {', '.join([*schedule['files'], *(f'{name}.csv' for name in tables)])} in {out}")
