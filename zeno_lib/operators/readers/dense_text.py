"""Matrices written one row to a line, by NumPy, QuTiP, MATLAB or a spreadsheet."""

import csv
import re
import reprlib
from itertools import islice

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.operators.readers._syntax import content_lines, located, number
from zeno_lib.operators.readers.matrices import DenseMatrix, dense

_PADDING = ' \t,;|"'
_NUMERIC = re.compile(r'(?=.*?(?:\d|nan|inf))(?:nan|inf|[\d\s.,;|"()+\-edij])++', re.IGNORECASE)
_SPACED_COMPLEX = re.compile(r"(?<=[\d.]) ++([+-]) ++(?=[\d.,]*+(?:[eE][+-]?\d++)?[ij])")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_BRACKETED = re.compile(r"\([\d.,]++\)")
_OCTAVE = re.compile(r"^# type: .*(?:sparse|diagonal|permutation)", re.MULTILINE)

Line = tuple[int, str]
Row = tuple[int, list[str]]


def read(text: str) -> DenseMatrix:
    if _OCTAVE.search(text[:4096]):
        raise InputError("Octave's text form of this matrix is not a table of its rows; save it with -v7")
    title, lines = _split_title(text)
    separator = _separator(lines[0][1])
    rows = [(line, _cells(line, content, separator)) for line, content in lines]
    margin = min(next((i for i, cell in enumerate(cells) if cell), 0) for _, cells in rows)
    rows = [(line, cells[margin:]) for line, cells in rows]
    if title and len(rows) + 1 == len(rows[0][1]):  # one row short: the title may be a damaged row
        cells = _cells(*title, separator)[margin:]
        if len(cells) == len(rows) + 1 and any(map(_NUMERIC.fullmatch, cells)):
            rows.insert(0, (title[0], cells))
    _check_commas(rows, separator)
    values = [_numbers(row, rows[0]) for row in rows]
    height, width = len(values), len(values[0])
    if height != width:
        hint = "; is the file cut short?" if height < width else ""
        if separator == "," and height < width <= 2 * height and not any("." in text for _, text in lines):
            hint += " If the commas are decimal commas, separate the columns with semicolons"
        raise InputError(f"line {rows[-1][0]}: expected a square matrix, found {height}×{width}{hint}")
    return dense(np.array(values))


def _split_title(text: str) -> tuple[Line | None, list[Line]]:
    """The last line of words above the numbers, and the lines from the first row on."""
    title = None
    lines = ((line, content) for line, content in content_lines(text) if content.strip(_PADDING))
    for first in lines:
        if _NUMERIC.fullmatch(first[1]):
            break
        title = first
    else:
        if title is None:
            raise InputError("expected an operator, found only comments and separators")
        line, content = title
        raise InputError(
            f"line {line}: expected a row of numbers or a Pauli sum, found {reprlib.repr(content)}"
        )
    rows = [first, *islice(lines, MAX_DENSE_DIMENSION)]
    if len(rows) > MAX_DENSE_DIMENSION:
        raise InputError(f"line {rows[-1][0]}: a dense matrix may have {MAX_DENSE_DIMENSION:,} rows at most")
    return title, [(line, _SPACED_COMPLEX.sub(r"\1", content)) for line, content in rows]


def _separator(row: str) -> str | None:
    """The separator of the first row, or None for white space, which allows decimal commas."""
    row = re.sub(r'"[^"]*+"', "0", row).strip(_PADDING)
    for separator in ";|":
        if separator in row:
            return separator
    return "," if "," in row and (re.search(r",\s|\s,", row) or not re.search(r"\s", row)) else None


def _cells(line: int, content: str, separator: str | None) -> list[str]:
    content = content.rstrip(" \t,;|")
    cells = content.split(separator, 2 * MAX_DENSE_DIMENSION)
    if len(cells) > 2 * MAX_DENSE_DIMENSION:
        raise InputError(f"line {line}: a dense matrix may have {MAX_DENSE_DIMENSION:,} columns at most")
    if separator and '"' in content:
        try:
            cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"line {line}: {error}") from None
    cells = [cell.strip(' \t"') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _check_commas(rows: list[Row], separator: str | None) -> None:
    """Refuse commas inside cells unless they can only be decimal commas."""
    commas = [(line, cell) for line, cells in rows for cell in cells if "," in cell]
    if not commas:
        return
    line, cell = commas[0]
    place = f"line {line}: the comma in {reprlib.repr(cell)}"
    if any("." in cell for _, cells in rows for cell in cells):
        raise InputError(f"{place} is ambiguous, since the file also has decimal points; use only points")
    if separator != ";" and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise InputError(f"{place} may mark decimals or thousands; write a decimal point, or no comma")
    if any(cell.startswith("(") and not cell.endswith(("i)", "j)")) for _, cell in commas):
        raise InputError(f"{place} may mark decimals or an imaginary part; write 1.2 or 1+2j")


def _number(cell: str) -> complex:
    if cell.startswith("(") and _BRACKETED.fullmatch(cell):
        raise InputError(
            f"{reprlib.repr(cell)} may be a spreadsheet's negative number; write its sign instead"
        )
    return number(cell.replace(",", "."))


def _numbers(row: Row, first: Row) -> np.ndarray:
    line, cells = row
    with located(f"line {line}"):
        values = np.array([_number(cell) for cell in cells], complex)
        if len(cells) != len(first[1]):
            raise InputError(f"expected {len(first[1])} numbers as on line {first[0]}, found {len(cells)}")
    return values
