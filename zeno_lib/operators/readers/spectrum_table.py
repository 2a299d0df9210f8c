"""A noise spectrum: rows of ω and S(ω), from an array, a text file or a .npy file."""

import io
import os
import re
import reprlib
from collections import Counter
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib.operators.readers import cells, load, numerals, numpy_files
from zeno_lib.operators.readers.syntax import HEAD, Line, content_lines, located, plain
from zeno_lib.operators.readers.text import decode

CONVENTION = "ω is angular, in the units of H, and ⟨b²⟩ = (1/π)∫₀^∞ S dω"
MAX_ROWS = 20_000
# Of ω and of S. Within them no product that the fit forms overflows.
SMALLEST, LARGEST, MAX_DECADES = 1e-60, 1e60, 24
_HERTZ = re.compile(r"(?i)(?<![a-z])(?:[kmgt]?hz|hertz)(?![a-z])")
_ANGULAR = re.compile(r"(?i)rad|omega|ω|angular")
_DENSITY_FIRST = re.compile(r"(?i)\W*(?:s|s_\w+|psd|density)(?:\s*\(.*?\))*\W*[\s,;|]\W*(?:omega|ω|w\b|freq)")


def read(source: object) -> np.ndarray:
    """Two columns, with ω rising."""
    if not isinstance(source, str | os.PathLike):
        with located("spectrum"):
            return _checked(*_of_array(source))
    name = os.fsdecode(source)
    with located(f"spectrum: {name if name.isprintable() and len(name) < 1000 else reprlib.repr(name)}"):
        data = load.contents(Path(os.path.expanduser(name)))  # noqa: PTH111 (pathlib's may raise)
        if data.startswith(b"\x93NUMPY"):
            return _checked(*_of_array(load.guarded(partial(numpy_files.array, io.BytesIO(data)), ".npy")))
        if data.startswith(b"PK\x03\x04"):
            raise InputError("spreadsheets and archives are not read; save the two columns as CSV or .npy")
        return _checked(*_of_text(plain(decode(data))))


def _of_array(source: object) -> tuple[np.ndarray, list[str]]:
    try:
        table = np.asarray(source)
    except ValueError:  # its rows differ in length
        table = np.asarray(None)
    table = table.real if table.dtype.kind == "c" and not table.imag.any() else table
    if table.dtype.kind not in "iuf" or table.ndim != 2:
        raise InputError(f"expected a file, or rows of two real numbers, ω and S(ω), where {CONVENTION}")
    if table.shape[1] != 2:
        hint = "; transpose it" if len(table) == 2 else ""
        raise InputError(f"expected two columns, ω and S(ω), found {table.shape[1]}{hint}")
    _check_length(len(table))
    return table.astype(float), [f"row {at}" for at in range(len(table))]


def _check_length(rows: int) -> None:
    if not 0 < rows <= MAX_ROWS:
        hint = "; average neighbouring rows" if rows else ""
        raise InputError(f"expected 1 to {MAX_ROWS:,} rows of ω and S(ω), found {rows:,}{hint}")


def _is_title(line: Line) -> bool:
    """A line that begins or ends with a number is none, so a row with a slip in one of its two is refused."""
    words = re.findall(r"[^\s,;|\"]+", line.text)
    return not any(map(cells.is_number, words[:1] + words[-1:]))


def _of_text(text: str) -> tuple[np.ndarray, list[str]]:
    """Titles may stand above the numbers."""
    lines = [Line(n, line.strip("| \t")) for n, line in cells.table_lines(content_lines(text))]
    titles = list(takewhile(_is_title, lines))
    _check_length(len(lines := lines[len(titles) :]))
    # Of the comments, only the last can name the columns. Others may speak of anything.
    above = [Line(*each) for each in enumerate(text.split("\n")[: lines[0].number - 1], 1) if each[1].strip()]
    for title in [*titles, *above[-1:]]:
        _check_title(title)
    ((mark, _),) = Counter(cells.separator(line.text) for line in lines[:HEAD]).most_common(1)
    rows = cells.with_points(cells.without_margin([cells.split(line, mark) for line in lines]), mark)
    return np.array([_numbers(row) for row in rows]), [f"line {row.line}" for row in rows]


def _check_title(title: Line) -> None:
    if (unit := _HERTZ.search(title.text)) and not _ANGULAR.search(title.text[: unit.start()]):
        raise InputError(
            f"line {title.number}: the table seems to be in {unit[0]}, but {CONVENTION}; "
            "from a one-sided G(f) in Hz²/Hz, take ω = 2πf and S = 2π²G, multiply both by your unit of time "
            "in seconds, and name the first column omega"
        )
    if _DENSITY_FIRST.match(title.text):
        raise InputError(f"line {title.number}: expected ω in the first column, and S(ω) in the second")


def _numbers(row: cells.Row) -> list[float]:
    with located(f"line {row.line}"):
        if len(row.cells) != 2:
            hint = "; remove the other columns" if len(row.cells) > 2 else ""
            raise InputError(f"expected two numbers, ω and S(ω), found {len(row.cells)}{hint}")
        values = [numerals.number(cell) for cell in row.cells]
        if any(value.imag for value in values):
            raise refuse("ω and S(ω)", "real numbers", row.cells)
        return [value.real for value in values]


def _checked(table: np.ndarray, places: list[str]) -> np.ndarray:
    for at, column in np.argwhere((table != 0) & ~((table >= SMALLEST) & (table <= LARGEST)))[:1]:
        hint = ", and not its logarithm or decibels" if column and table[at, column] < 0 else ""
        expected = f"0 or a number from {SMALLEST:g} to {LARGEST:g}{hint}"
        raise refuse(f"{places[at]}: {'S' if column else 'ω'}", expected, float(table[at, column]))
    table = table[order := np.argsort(table[:, 0], kind="stable")]
    for at in np.flatnonzero(np.diff(table[:, 0]) <= 1e-12 * table[1:, 0])[:1]:
        raise InputError(f"{places[order[at + 1]]}: ω = {table[at, 0]:g} is in {places[order[at]]} too")
    if not table.any(axis=0).all():
        raise InputError("expected some ω above 0, and some S above 0")
    if (decades := np.ptp(np.log10(table[table[:, 0] > 0, 0]))) > MAX_DECADES:
        raise InputError(f"expected ω to span up to {MAX_DECADES} decades, found {decades:.0f}")
    return table
