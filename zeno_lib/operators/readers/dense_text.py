"""Matrices written one row to a line, found under their titles and within their labels."""

import re
import reprlib
from dataclasses import replace

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.operators.readers import cells, labels, titles
from zeno_lib.operators.readers.cells import Row
from zeno_lib.operators.readers.matrices import DenseMatrix, dense
from zeno_lib.operators.readers.numerals import REAL, SHORTENED, is_shortened, number
from zeno_lib.operators.readers.syntax import Line, located

_NUMERIC = re.compile(
    r'(?=.*?(?:\d|nan|inf))(?:nan|inf|im|\*\^|\*(?=[\dI])|[\d\s.,;|"()+\-/edij])++', re.IGNORECASE
)
_ENTRY_COLUMNS = re.compile(r"\W*+(?:rows?\W++col\w*+|i\W++j)\W++(?!k\b)\w", re.IGNORECASE)
_IMAGINARY_PART = re.compile(rf"[+-]{REAL}j")


def is_row(text: str) -> bool:
    """Whether a line is two numbers or more, perhaps after a label."""
    row = _first_cells(text)
    return len(row) > 1 and (all(map(cells.is_number, row)) or _is_named(row))


def _first_cells(text: str) -> list[str]:
    return [cell for cell in cells.split(Line(0, text[:2000]), cells.separator(text[:2000])).cells if cell][
        :3
    ]


def read(lines: list[Line]) -> DenseMatrix:
    lines = cells.table_lines(lines)
    if not lines:
        raise InputError("expected an operator, found only comments and separators")
    if len(lines) > MAX_DENSE_DIMENSION + 100:
        raise InputError(
            f"line {lines[-1].number}: a dense matrix may have {MAX_DENSE_DIMENSION:,} rows at most"
        )
    start = _first_row(lines)
    for line in lines[start:]:
        if is_shortened(line.text):
            raise InputError(f"line {line.number}: {SHORTENED}")
    mark = cells.separator(lines[start].text)
    above, rows = lines[:start], cells.without_margin([cells.split(line, mark) for line in lines[start:]])
    _check_not_entries(above, rows)
    if len(rows) > 1 and not _is_square(rows):
        rows = unpadded(rows)
    rows, above = _within_labels(rows, above, mark)
    heading = titles.read(above)
    rows = cells.with_points(rows, mark)
    values = [_numbers(row, rows[0]) for row in rows]
    height, width = len(values), len(values[0])
    if height != width:
        hint = "; is the file cut short?" if height < width else ""
        if mark == "," and height < width <= 2 * height and not any("." in line.text for line in lines):
            hint += " If the commas are decimal commas, separate the columns with semicolons"
        raise InputError(f"line {rows[-1].line}: expected a square matrix, found {height}×{width}{hint}")
    return under(heading, np.array(values))


def _check_not_entries(above: list[Line], rows: list[Row]) -> None:
    """Three columns of row, column and value can also look like a small matrix, with or without labels."""
    if len(rows) < 2 or not all(len(r.cells) == 3 and "".join(r.cells[:2]).isdecimal() for r in rows):
        return
    if not all(row.cells[0] and row.cells[1] for row in rows):
        return
    is_headed = bool(above and _ENTRY_COLUMNS.match(above[-1].text))
    are_labelled = bool(above) or labels.count_up(rows[0].cells)
    if is_headed or (len(rows) != 3 and not are_labelled):
        raise InputError(
            f"line {rows[0].line}: this seems to be a list of entries, or else a matrix that is cut short or "
            "has row labels alone; save entries as Matrix Market, and a matrix without its labels"
        )


def under(heading: titles.Heading, values: np.ndarray) -> DenseMatrix:
    """The matrix that the entries and their heading make together."""
    with np.errstate(all="ignore"):
        return replace(dense(heading.factor * values), dims=heading.dims)


def unpadded(rows: list[Row]) -> list[Row]:
    """NumPy prints 1+2j as `1. +2.j`. Such halves are joined if that, and only that, makes a square."""
    joined = []
    for row in rows:
        merged: list[str] = []
        for cell in row.cells:
            if merged and not merged[-1].endswith("j") and _IMAGINARY_PART.fullmatch(cell):
                merged[-1] += cell
            else:
                merged.append(cell)
        joined.append(Row(row.line, merged))
    all_complex = all(cell.endswith("j") for row in joined for cell in row.cells)
    return joined if all_complex and not _is_square(rows) else rows


def _is_square(rows: list[Row]) -> bool:
    return all(len(row.cells) == len(rows) for row in rows)


def _is_named(row: list[str]) -> bool:
    return len(row) > 2 and not cells.is_number(row[0]) and all(map(cells.is_number, row[1:3]))


def _first_row(lines: list[Line]) -> int:
    """Rows have names only if the last ones have, since a title too may be a word and some numbers."""
    last = [_first_cells(line.text) for line in lines[-4:]]
    named = sum(map(_is_named, last)) > 1 and not all(map(cells.is_number, last[-1]))
    mark = cells.separator(lines[-1].text)
    width = len(cells.split(lines[-1], mark).cells)
    for index, line in enumerate(lines):
        if _NUMERIC.fullmatch(line.text) or ((named or is_shortened(line.text)) and is_row(line.text)):
            return index
        row = cells.split(line, mark).cells if named else []
        if len(row) == width and 2 * sum(map(cells.is_number, row)) >= width:  # a row with a bad cell
            return index
    for line in lines:
        if is_shortened(line.text):
            raise InputError(f"line {line.number}: {SHORTENED}")
    failed = next((line for line in lines if re.search(r"\d", line.text)), lines[0])
    raise InputError(
        f"line {failed.number}: expected a row of numbers or a Pauli sum, found {reprlib.repr(failed.text)}"
    )


def _within_labels(rows: list[Row], above: list[Line], mark: str | None) -> tuple[list[Row], list[Line]]:
    """The rows without their labels, and the lines above that are left as titles."""
    first, width = rows[0].cells, len(rows[-1].cells)
    named = len(rows) > 1 and all(row.cells and not cells.is_number(row.cells[0]) for row in rows[1:])
    named = named and all(row.cells[0] for row in rows[1:]) and width > 2
    has_corner = len(first) == width - 1 or (
        first[:1] == [""] and all(row.cells[:1] != [""] for row in rows[1:])
    )
    size = len(rows) - 1
    header: list[str] = []
    if size > 1 and width == size + 1 and (named or (has_corner and _are_labels(first[-size:]))):
        header, rows = first[-size:], rows[1:]
    elif width == size > 1 and labels.count_up(first):
        header, rows = first, rows[1:]
    elif above:
        last = cells.split(above[-1], mark)
        words = [cell for cell in last.cells if cell]
        if len(words) in (len(rows), len(rows) + 1) and len(words) >= width - 1 and len(rows) > 1:
            header = words[-len(rows) :]
        one_row_short = len(words) == width == len(rows) + 1 and not (named or labels.count_up(_column(rows)))
        if one_row_short and any(map(cells.is_number, words)):  # the title is a damaged row
            return [Row(last.line, words), *rows], above[:-1]
        if labels.count_up(header):
            above = [*above[:-1], Line(last.line, " ".join(words[: -len(rows)]) or "H =")]
    names = _column(rows) if all(len(row.cells) == len(rows) + 1 for row in rows) else []
    if not (named or header or (labels.count_up(names) and not _may_be_cut(rows))):
        names = []
    with located(f"line {rows[0].line}"):
        labels.check(names, header)
    return [Row(row.line, row.cells[1:]) for row in rows] if names else rows, above


def _column(rows: list[Row]) -> list[str]:
    return [row.cells[0] if row.cells else "" for row in rows]


def _are_labels(row: list[str]) -> bool:
    """Whether numbers beside an empty corner are labels, and not a row that has lost a cell."""
    return all(cell.isdecimal() for cell in row) and len(set(row)) == len(row)


def _may_be_cut(rows: list[Row]) -> bool:
    """Whether a first column of 0, 1, 2 could be that of a symmetric matrix without its last row."""
    return rows[0].cells[: len(rows)] == _column(rows)


def _numbers(row: Row, first: Row) -> np.ndarray:
    with located(f"line {row.line}"):
        values = np.array([number(cell) for cell in row.cells], complex)
        if len(values) != len(first.cells):
            raise InputError(
                f"expected {len(first.cells)} numbers as on line {first.line}, found {len(values)}"
            )
    return values
