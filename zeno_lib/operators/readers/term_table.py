"""Pauli strings beside their coefficients: in either order, in columns, in two rows or on alternate lines."""

import re
import reprlib
from itertools import accumulate
from statistics import multimode

from zeno_lib._checks import InputError
from zeno_lib.operators.entries import EntrySum
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers import cells, inline, labels, titles
from zeno_lib.operators.readers.cells import Row, is_number
from zeno_lib.operators.readers.inline import is_string
from zeno_lib.operators.readers.names import LADDER
from zeno_lib.operators.readers.numerals import number
from zeno_lib.operators.readers.sums import as_listed, total
from zeno_lib.operators.readers.syntax import HEAD, Line, located, remark
from zeno_lib.operators.readers.terms import Term

_REAL_AND_IMAGINARY = re.compile(
    r"(?<![a-z])re(?:al)?(?![a-z]).*(?<![a-z])im(?:ag|aginary)?(?![a-z])", re.IGNORECASE
)
_SPACES = ("\t", None)
# A note has a letter and no leading sign. Between spaces it must begin with a plain word, since Q1,
# XQ or cos(t) may be a mistyped factor there.
_NOTE = re.compile(r"(?![-+*/]).*[^\W\d_]")
_WORD = re.compile(r"\(?(?![IXYZ]*+\w?[IXYZ]*+(?!\w))[^\W\d_]++[,.:)]?$")
_UNIT = re.compile(rf"[(\[\s\d.*]*+(?:in )?(?:{titles.UNITS}|π|h\.c|c\.c)(?!\w)", re.IGNORECASE)


def recognises(lines: list[Line]) -> bool:
    """Whether most rows are a string and one number, or the first two show another layout of terms."""
    _, noted, mark = _table(lines[:HEAD])
    rows = [_without_note(row, mark).cells for row in noted]
    terms = [row for row in rows if _is_term(row) and sum(map(is_number, row)) - row.count("I") <= 1]
    mostly_terms = sum(mark is not None or len(row) == 2 for row in terms) > max(1, len(rows) / 2)
    return mostly_terms or _begins_with_terms(rows)


def _begins_with_terms(rows: list[list[str]]) -> bool:
    first, second = [*rows, [], []][:2]
    if len(first) > 1 and all(map(is_string, first)):
        # Above more than one row of numbers, the strings would be the labels of a matrix.
        return len(rows) == 2 and all(map(is_number, second))
    has_row_of_matrix = any(len(row) > 1 and not any(map(is_string, row)) for row in (first, second))
    has_word = not all(is_number(cell) for row in rows for cell in row)
    return has_word and not has_row_of_matrix and all(map(_fits, first + second)) and _is_term(first + second)


def read(lines: list[Line]) -> PauliSum | EntrySum:
    above, rows, mark = _table(lines)
    titles.read([line for line in above if not _REAL_AND_IMAGINARY.search(line.text)], may_scale=False)
    has_imaginary = bool(above and _REAL_AND_IMAGINARY.search(above[-1].text))
    rows = _without_notes(_without_index(_one_for_each_term(rows)), mark)
    strings, numbers = _strings_and_numbers(rows)
    if mark in _SPACES and strings[0] == rows[0].cells[0]:
        _check_not_indices(strings, numbers)
    pairs = zip(strings, cells.with_points(numbers, mark), strict=True)
    return as_listed(total([_term(text, row, has_imaginary) for text, row in pairs]))


def _fits(cell: str) -> bool:
    return is_string(cell) or is_number(cell)


def _is_term(row: list[str]) -> bool:
    """Whether one cell is a string and another a number. A lone I could be either."""
    return any(map(is_string, row)) and any(map(is_number, row)) and sum(map(_fits, row)) > 1


def _table(lines: list[Line]) -> tuple[list[Line], list[Row], str | None]:
    """The titles, the rows and their separator."""
    lines = cells.table_lines(lines)
    lines = lines[1:] if lines and lines[0].text == ",0" else lines  # pandas' header for a Series
    marks = [mark for mark in ":=;|,\t" if any(mark in line.text for line in lines[:HEAD])]
    mark = max([*marks, None], key=lambda mark: _merit(lines[:HEAD], mark))
    rows = [_split(line, mark) for line in lines]
    for start, line in enumerate(lines):
        is_term = any(_is_term(_split(line, other).cells[:2]) for other in [*marks, None])
        if is_term or not _is_title(line.text, rows[start].cells, rows[-1].cells):
            return lines[:start], cells.without_margin(rows[start:]), mark
    return lines, [], None


def _merit(lines: list[Line], mark: str | None) -> tuple[int, int, bool]:
    """How many lines a separator cuts into terms, and how many into strings and numbers alone."""
    rows = [list(filter(None, _split(line, mark).cells)) for line in lines]
    terms = sum(map(_is_term, rows))
    return terms, sum(all(map(_fits, row)) for row in rows), mark is None and not terms


def _is_title(text: str, row: list[str], last: list[str]) -> bool:
    """A line that has the shape of the last, and ends in a number, is a row even if it is mistyped."""
    if len(row) == len(last) > 1 and is_number(row[-1]):
        return False
    fits = [_fits(cell) for cell in row if cell]
    return not any(fits[:2]) or (not all(fits) and text[0].isalpha() and not inline.has_letters(text))


def _split(line: Line, mark: str | None) -> Row:
    """Between spaces or tabs, a product such as `X0 Y1` is one cell."""
    found = [cell.strip("'") for cell in cells.split(line, mark).cells]
    if mark not in _SPACES:
        return Row(line.number, found)
    merged: list[str] = []
    for cell in filter(None, found):
        if merged and all(re.search(r"\d\)?$", part) and is_string(part) for part in (merged[-1], cell)):
            merged[-1] += f" {cell}"
        else:
            merged.append(cell)
    return Row(line.number, merged)


def _one_for_each_term(rows: list[Row]) -> list[Row]:
    """From alternate lines, or from a row of strings above a row of coefficients."""
    if len(rows[0].cells) == len(rows[-1].cells) == 1:
        if len(rows) % 2:
            raise InputError(
                f"line {rows[-1].line}: expected Pauli strings and coefficients on alternate lines, "
                "found an odd number of lines; is the file cut short?"
            )
        return [Row(a.line, a.cells + b.cells) for a, b in zip(rows[::2], rows[1::2], strict=True)]
    if len(rows) == 2 and len(rows[0].cells) > 1 and all(map(is_string, rows[0].cells)):
        (_, strings), (line, coefficients) = rows
        if len(strings) != len(coefficients):
            raise InputError(f"line {line}: expected one coefficient under each Pauli string")
        return [Row(line, list(pair)) for pair in zip(strings, coefficients, strict=True)]
    return rows


def _without_note(row: Row, mark: str | None) -> Row:
    """A note is no string, number or unit. Between spaces, it follows the term and runs to the row's end."""
    if len(row.cells) < 3:
        return row
    begins_note = (_NOTE if mark else _WORD).match
    are_notes = [bool(begins_note(cell)) and not (_fits(cell) or _UNIT.match(cell)) for cell in row.cells]
    if mark is None:
        are_notes = list(accumulate(are_notes, max))
    kept = [cell for cell, is_note in zip(row.cells, are_notes, strict=True) if not is_note]
    return Row(row.line, kept) if _is_term(kept) else row


def _without_notes(rows: list[Row], mark: str | None) -> list[Row]:
    kept = [_without_note(row, mark) for row in rows]
    if noted := next((row for row, rest in zip(rows, kept, strict=True) if row != rest), None):
        shown = reprlib.repr(noted.cells)
        remark(
            f"line {noted.line}: the note in {shown} is skipped, as are any below; only the terms are read"
        )
    return kept


def _without_index(rows: list[Row]) -> list[Row]:
    index = [cell for row in rows for cell in row.cells[:1]]
    if len(rows[0].cells) > 2 and (index == ["0"] or (index[0].isdecimal() and labels.count_up(index))):
        return [Row(row.line, row.cells[1:]) for row in rows]
    return rows


def _strings_and_numbers(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The strings are the first column or the last."""
    width = min(multimode(len(row.cells) for row in rows), key=lambda count: abs(count - 2))
    for line, row in rows:
        if len(row) != width or not all(row[1:]) or width not in (2, 3):
            raise InputError(
                f"line {line}: expected a Pauli string and its coefficient, found {reprlib.repr(row)}"
            )
    firsts, lasts = (sum(is_string(row.cells[i]) for row in rows) for i in (0, -1))
    position, rest = (0, slice(1, None)) if firsts >= lasts else (-1, slice(-1))
    return [row[position] for _, row in rows], [Row(line, row[rest]) for line, row in rows]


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
        return inline.string(text, row.line, real + 1j * rest[0] if rest else real)
