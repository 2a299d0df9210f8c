"""The folder that a study hands to the laboratory: its tables as CSV, and the schedule of its best run."""

import errno
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._files import write_csv, write_text
from zeno_lib.evolution.run import Run
from zeno_lib.pipeline.layout import NO_SCHEDULE
from zeno_lib.planning.advice import idle_is_best
from zeno_lib.planning.export import FILES, write_schedule
from zeno_lib.studies.problem import Problem
from zeno_lib.studies.results import least

# A row of a table. Its cells are text, numbers and Booleans.
Row: TypeAlias = dict[str, Any]


def rows(table: xr.Dataset) -> list[Row]:
    """One for each cell, with its coordinates first."""
    dimensions = [name for name in ("sequence", "steps") if name in table.dims]
    columns = xr.broadcast(*(table[name] for name in [*dimensions, *table]))
    listed = {str(each.name): each.transpose(*dimensions).values.ravel().tolist() for each in columns}
    return [dict(zip(listed, cells, strict=True)) for cells in zip(*listed.values(), strict=True)]


def check_folder(folder: str) -> None:
    """Before any work is done."""
    try:
        if not folder:
            raise NotADirectoryError(errno.ENOENT, "it has no name")
        Path(folder).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written as a folder: {error.strerror}") from None


def _best_run(problem: Problem, tables: Mapping[str, xr.Dataset]) -> Run:
    row = tables["plan"].isel(sequence=0) if "plan" in tables else least(tables["steps"])
    if row is None or not row.steps:
        raise InputError("no sequence has room for its pulses")
    run = problem.run(row.sequence.item(), int(row.steps))
    return run.idle() if run.operations and "plan" in tables and idle_is_best(tables["plan"]) else run


def write(
    problem: Problem, tables: Mapping[str, xr.Dataset], folder: str, grid: float | None, time_unit: str
) -> None:
    """Where there can be no schedule, a file says why, and that of an earlier answer is removed."""
    for name, table in tables.items():
        write_csv(Path(folder, f"{name}.csv"), rows(table))
    try:
        write_schedule(problem.system, _best_run(problem, tables), problem.subject(), folder, grid, time_unit)
    except InputError as error:
        for name in (*FILES, "schedule.json"):
            Path(folder, name).unlink(missing_ok=True)
        write_text(Path(folder, NO_SCHEDULE), f"{error}\n")
    else:
        Path(folder, NO_SCHEDULE).unlink(missing_ok=True)
