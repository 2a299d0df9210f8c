"""The folder that a study hands to the laboratory: its tables as CSV, and the schedule of its best run."""

import os
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import xarray as xr

from zeno_lib._answers import NO_SCHEDULE, NO_SCHEDULE_RECORD, check_folder, sealed, write_answer
from zeno_lib._checks import InputError
from zeno_lib._files import csv_text
from zeno_lib.evolution.run import Run
from zeno_lib.exports.export import FORMAT_VERSION, ExportRequest
from zeno_lib.planning.first_row import idle_is_best
from zeno_lib.studies.inputs import StudyInputs
from zeno_lib.studies.results import least

# A row of a table. Its cells are text, numbers and Booleans.
Row: TypeAlias = dict[str, Any]


def rows(table: xr.Dataset, axes: Collection[str] = ("sequence", "steps")) -> list[Row]:
    """One for each cell, with its coordinates first."""
    dimensions = [name for name in axes if name in table.dims]
    columns = xr.broadcast(*(table[name] for name in [*dimensions, *table]))
    listed = {str(each.name): each.transpose(*dimensions).values.ravel().tolist() for each in columns}
    return [dict(zip(listed, cells, strict=True)) for cells in zip(*listed.values(), strict=True)]


def check(inputs: StudyInputs, asked: Collection[str], folder: str) -> None:
    """Refuse, before any work is done, a folder in which the answer could replace a file of the user's."""
    driven = any(inputs.run(name).field for name in inputs.sources)
    schedules = ["waveform.csv"] if driven else ["schedule.csv", "step.csv", "schedule.qasm"]
    check_folder(folder, [*schedules, NO_SCHEDULE, NO_SCHEDULE_RECORD, *(f"{name}.csv" for name in asked)])


def _best_run(inputs: StudyInputs, tables: Mapping[str, xr.Dataset]) -> Run:
    row = tables["plan"].isel(sequence=0) if "plan" in tables else least(tables["steps"])
    idle = "plan" in tables and idle_is_best(tables["plan"])
    if row is None or not (row.steps or idle):
        strong = row is None and not all(tables["steps"].get("converged", xr.DataArray(True)).values.flat)
        raise InputError("no run has converged" if strong else "no sequence has room for its pulses")
    run = inputs.run(row.sequence.item(), int(row.steps) or 1)
    return run.idle() if idle and run.operations else run


def write(
    inputs: StudyInputs,
    tables: Mapping[str, xr.Dataset],
    folder: str | os.PathLike[str] | None,
    grid: float | None,
    time_unit: str,
) -> dict[str, Any] | str:
    """Returns what schedule.json holds, or why there is no schedule. With no `folder`, writes nothing."""
    schedule: dict[str, Any] | str
    texts = {f"{name}.csv": csv_text(rows(table)) for name, table in tables.items()}
    try:
        request = ExportRequest(inputs.system, _best_run(inputs, tables), inputs.subject(), grid, time_unit)
        schedule, texts = request.files(texts)
    except InputError as error:
        schedule, record = str(error), {"format_version": FORMAT_VERSION}
        _, texts = sealed(record, texts | {NO_SCHEDULE: f"{error}\n"}, NO_SCHEDULE_RECORD)
    if folder is not None:
        write_answer(folder, texts)
    return schedule
