"""`zeno plan`: one study, answered without Snakemake."""

import json
import math
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib.cli import terminal
from zeno_lib.studies import handover, results
from zeno_lib.studies.inputs import collected
from zeno_lib.studies.study import from_flags
from zeno_lib.studies.summary import Schedule, answers, numbering
from zeno_lib.studies.tables import TEXT_COLUMNS, cells, meanings

RESULTS = {"plan": results.plan, "steps": results.stated_steps, "extrapolation": results.extrapolation}
# The rows that are printed of each result.
SHOWN = {"plan": 5, "steps": 20, "extrapolation": 20}
# The variables that are left to --json.
DETAILS = ("elapsed", "best_error", "best_steps")
FORMAT_VERSION = 1


def _table(table: xr.Dataset, shown: int, own: Collection[str]) -> Iterator[str]:
    """Its first rows, and those of a plan that are the user's `own` sequences."""
    total = table.operations.size
    if "met" in table:
        table = table.isel(sequence=(np.arange(total) < shown) | table.sequence.isin(list(own)).values)
        shown = table.operations.size
    lines = cells(table, shown, without=DETAILS)
    widths = {name: max(len(name), *(len(line[name]) for line in lines)) for name in lines[0]}
    for line in [{name: name for name in widths}, *lines]:
        words = (line[k].ljust(n) if k in TEXT_COLUMNS else line[k].rjust(n) for k, n in widths.items())
        yield "  ".join(words).rstrip()
    if total > shown:
        yield f"and {total - shown:,} more; --json has them all"
    if key := meanings(table, lines):
        yield "\n" + terminal.wrapped("\n".join(f"{name}: {meaning}" for name, meaning in key.items()))


def _plain(value: object) -> object:
    """Strict JSON has no NaN or infinity."""
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _record(tables: Mapping[str, xr.Dataset], schedule: Schedule | str | None) -> dict[str, object]:
    record: dict[str, object] = {
        "format_version": FORMAT_VERSION,
        "summary": "\n\n".join(answers(tables, schedule or "")),
    }
    for name, table in tables.items():
        rows = [{k: _plain(v) for k, v in row.items()} for row in handover.rows(table)]
        record[name] = {k: _plain(v) for k, v in table.attrs.items() if k != "traces"} | {"rows": rows}
    if isinstance(schedule, Mapping):
        record["schedule"] = {k: _plain(v) for k, v in schedule.items() if k not in ("events", "waveform")}
    return record


def _text(tables: Mapping[str, xr.Dataset], schedule: Schedule | str | None, own: Collection[str]) -> str:
    paragraphs = []
    for words, (name, table) in zip(answers(tables, schedule or ""), tables.items(), strict=True):
        paragraphs += [terminal.wrapped(words), "\n".join(_table(table, SHOWN[name], own))]
    hint = ["To learn what a name means, run `zeno sequences NAME`."] * ("plan" in tables)
    return "\n\n".join(filter(None, [*paragraphs, "\n".join(numbering(tables) + hint)]))


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"Warning: {message}", file=sys.stderr)


def answer(settings: Mapping[str, object], as_json: bool, out: str | None) -> None:
    """Print the results of the study that has these keys, and write its schedule in the folder `out`."""
    if "time_unit" in settings and out is None:
        raise InputError("--time-unit: labels the schedule, so it needs --out")
    study = from_flags(settings)
    inputs, grid = study.check(), study.settings.get("grid")
    inputs.spelling = "flags"
    _warn(study.warnings)
    if out is not None:
        handover.check(inputs, study.asked, out)
    tables = {name: RESULTS[name](inputs) for name in study.asked}
    with collected(inputs.warnings):  # a grid alone asks only for the error on it
        schedule = (
            handover.write(inputs, tables, out, grid, study.settings["time_unit"]) if out or grid else None
        )
    _warn(inputs.warnings[len(study.warnings) :])
    print(
        json.dumps(_record(tables, schedule), indent=1, allow_nan=False)
        if as_json
        else _text(tables, schedule, study.settings.get("custom", ()))
    )
    if isinstance(schedule, str):
        raise InputError(f"there is no schedule: {schedule}")
    if schedule and out is not None and not as_json:
        print(f"\nWrote {', '.join([*schedule['files'], *(f'{name}.csv' for name in tables)])} in {out}")
        if "schedule.qasm" in schedule["files"] and "time_unit" not in settings:
            print(
                f"schedule.qasm takes your times to be in {schedule['time_unit']}; --time-unit changes that."
            )
        if schedule["qasm_differs"]:
            print("Before you run it on a processor, read qasm_differs in schedule.json.")
