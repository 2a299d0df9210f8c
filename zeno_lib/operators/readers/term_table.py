"""Pauli strings beside their coefficients: in either order, in columns, in two rows or on alternate lines."""

import re
import reprlib

from zeno_lib._checks import InputError
from zeno_lib.operators.entries import EntrySum
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers import cells, inline, labels, titles
from zeno_lib.operators.readers.cells import Row
from zeno_lib.operators.readers.inline import is_string
from zeno_lib.operators.readers.names import LADDER
from zeno_lib.operators.readers.numerals import number
from zeno_lib.operators.readers.syntax import Line, located
from zeno_lib.operators.readers.terms import Term, total

_REAL_AND_IMAGINARY = re.compile(
    r"(?<![a-z])re(?:al)?(?![a-z]).*(?<![a-z])im(?:ag|aginary)?(?![a-z])", re.IGNORECASE
)
_INDEXED_PRODUCT = re.compile(r"(?<=\d) ++(?=[IXYZixyz]\d)")


def recognises(lines: list[Line]) -> bool:
    """Whether most rows are a string and a number, or the first two have both kinds and nothing else."""
    _, rows, mark = _rows(lines[:50])
    if sum(_has_pair(row) and (bool(mark) or len(row.cells) == 2) for row in rows) > max(1, len(rows) / 2):
        return True
    first = rows[0].cells if rows else []
    if any(map(cells.is_number, first)) and any(map(_is_numeric, rows[1:2])):
        return False  # a matrix with a letter in its first row
    if len(first) == 2 and is_string(first[0]) and first[1][:1].isdecimal() and not cells.is_number(first[0]):
        return True  # no sum begins so
    if len(first) > 1 and not any(map(is_string, first)):
        return False
    found = [cell for row in rows[:2] for cell in row.cells]
    if not all(is_string(cell) or cells.is_number(cell) for cell in found):
        return False
    if rows and len(rows[0].cells) > 1 and all(map(is_string, rows[0].cells)):  # or a matrix's header
        return len(rows) == 2 and all(map(cells.is_number, rows[1].cells))
    return any(map(cells.is_number, found)) and not all(cells.is_number(c) for row in rows for c in row.cells)


def read(lines: list[Line]) -> PauliSum | EntrySum:
    above, rows, mark = _rows(lines)
    while above and _is_mistyped(_split(above[-1], mark), rows[-1]):
        above, rows = above[:-1], [_split(above[-1], mark), *rows]
    titles.read([line for line in above if not _REAL_AND_IMAGINARY.search(line.text)], may_scale=False)
    has_imaginary = bool(above and _REAL_AND_IMAGINARY.search(above[-1].text))
    if len(rows[0].cells) == len(rows[-1].cells) == 1:
        rows = _alternating(rows)
    elif len(rows) == 2 and len(rows[0].cells) > 1 and all(map(is_string, rows[0].cells)):
        strings, coefficients = rows
        if len(strings.cells) != len(coefficients.cells):
            raise InputError(f"line {coefficients.line}: expected one coefficient under each Pauli string")
        rows = [
            Row(coefficients.line, list(pair)) for pair in zip(strings.cells, coefficients.cells, strict=True)
        ]
    index = [row.cells[0] for row in rows]
    if len(rows[0].cells) > 2 and (index == ["0"] or (labels.count_up(index) and index[0].isdecimal())):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    firsts, lasts = (sum(is_string(row.cells[i]) for row in rows if row.cells) for i in (0, -1))
    position = 0 if firsts >= lasts else -1
    for row in rows:
        if len(row.cells) != len(rows[0].cells) or not all(row.cells[1:]) or len(row.cells) not in (2, 3):
            raise InputError(
                f"line {row.line}: expected a Pauli string and its coefficient, "
                f"found {reprlib.repr(row.cells)}"
            )
    strings_only = [row.cells[position] for row in rows]
    numbers = [Row(row.line, row.cells[1:] if position == 0 else row.cells[:-1]) for row in rows]
    if position == 0 and mark is None:
        _check_not_indices(strings_only, numbers)
    pairs = zip(strings_only, cells.with_points(numbers, mark), strict=True)
    return total([_term(text, row, has_imaginary) for text, row in pairs])


def _rows(lines: list[Line]) -> tuple[list[Line], list[Row], str | None]:
    """The titles, the rows and their separator."""
    lines = cells.table_lines(lines)
    if lines and lines[0].text == ",0":  # pandas' header for a Series
        lines = lines[1:]
    for start, line in enumerate(lines[:50]):
        mark, last = _separator(line), _separator(lines[-1])
        mark = last if mark is None and last and last in line.text else mark  # a bad cell can hide it
        fits = [is_string(cell) or cells.is_number(cell) for cell in _split(line, mark).cells if cell]
        is_title = not all(fits) and line.text[0].isalpha() and not inline.has_letters(line.text)
        if any(fits[:2]) and not is_title:
            return lines[:start], cells.without_margin([_split(line, mark) for line in lines[start:]]), mark
    return lines, [], None


def _separator(line: Line) -> str | None:
    squeezed = _INDEXED_PRODUCT.sub("", line.text)
    return next((mark for mark in ":=" if mark in squeezed), cells.separator(squeezed))


def _is_numeric(row: Row) -> bool:
    return len(row.cells) > 1 and all(cells.is_number(cell) and not is_string(cell) for cell in row.cells)


def _has_pair(row: Row) -> bool:
    words = [cell for cell in row.cells if not cells.is_number(cell)]
    return len(words) == len(row.cells) - 1 and any(map(is_string, words))


def _is_mistyped(title: Row, last: Row) -> bool:
    """Whether a line above the rows is one of them: it has as many cells, and ends in a number."""
    return len(title.cells) == len(last.cells) > 1 and cells.is_number(title.cells[-1])


def _split(line: Line, mark: str | None) -> Row:
    """A product such as `X0 Y1` is one cell."""
    merged: list[str] = []
    for cell in cells.split(line, mark).cells:
        cell = cell.strip("'")
        if (
            mark is None
            and merged
            and all(re.search(r"\d\)?$", c) and is_string(c) for c in (merged[-1], cell))
        ):
            merged[-1] += f" {cell}"
        else:
            merged.append(cell)
    return Row(line.number, merged)


def _alternating(rows: list[Row]) -> list[Row]:
    if len(rows) % 2:
        raise InputError(
            f"line {rows[-1].line}: expected Pauli strings and coefficients on alternate lines, "
            "found an odd number of lines; is the file cut short?"
        )
    return [Row(a.line, a.cells + b.cells) for a, b in zip(rows[::2], rows[1::2], strict=True)]


def _check_not_indices(strings: list[str], numbers: list[Row]) -> None:
    are_letters = all(re.fullmatch(rf".|{LADDER}", text) for text in strings)
    if are_letters and all(row.cells[0].isdecimal() for row in numbers):
        letter, digits = strings[0], numbers[0].cells[0][:20]
        raise InputError(
            f"line {numbers[0].line}: '{letter} {digits}' may hold an index or a coefficient; "
            f"write {letter}{digits} or {digits}*{letter}"
        )


def _term(text: str, row: Row, has_imaginary: bool) -> Term:
    with located(f"line {row.line}"):
        real, *rest = map(number, row.cells)
        if rest and rest[0] and not has_imaginary:
            raise InputError("found two numbers for one Pauli string; head their columns 'real' and 'imag'")
        return inline.string(text, row.line).scaled(real + 1j * rest[0] if rest else real)
