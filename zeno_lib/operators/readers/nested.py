"""Lists and mappings, from a file or from Python, as Pauli terms or as the rows of a matrix."""

import numbers
import re
import reprlib
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from typing import TypeGuard

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.operators.entries import EntrySum
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers import dense_text, inline
from zeno_lib.operators.readers.cells import Row
from zeno_lib.operators.readers.matrices import DenseMatrix, check_shape, dense
from zeno_lib.operators.readers.numerals import is_number, number
from zeno_lib.operators.readers.syntax import located, plain
from zeno_lib.operators.readers.terms import Term, add_letter, total

_COEFFICIENT_KEY = re.compile(r"coef\w*|weights?|values?", re.IGNORECASE)


class Items(list[object]):
    """A list that knows the line of each item. Lines are 0 for what came from Python."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[int] = []

    def add(self, line: int, value: object) -> None:
        self.append(value)
        self.lines.append(line)

    def place(self, index: int) -> AbstractContextManager[None]:
        line = self.lines[index]
        return located(f"line {line}, item {index + 1}" if line else f"item {index + 1}")


class Members(Items):
    """The (key, value) pairs of a mapping, with the repeated keys that a dict would lose."""

    def pairs(self) -> Iterator[tuple[object, object]]:
        return (pair for pair in self if isinstance(pair, tuple))


def read(value: object) -> PauliSum | EntrySum | DenseMatrix:
    items = _unwrapped(_items(value))
    if not isinstance(items, Members) and items and not _has_strings(items):
        return _matrix(items)
    terms, keys = [], set()
    for index, item in enumerate(items):
        with items.place(index):
            terms.append(_term(item, items.lines[index] or index + 1))
            key = terms[-1].label or terms[-1].entry or tuple(sorted(terms[-1].letters.items()))
            if isinstance(items, Members) and key in keys:
                raise InputError(f"the key {key!r} appears twice; add its coefficients or remove one")
            keys.add(key)
    return total(terms)


def holds_text(value: object) -> bool:
    """Whether a Python value needs this module, and is not rows of numbers that NumPy can take."""
    if isinstance(value, Mapping):
        return True
    rows = [row for row in value if _is_list(row)] if _is_list(value) else []
    return any(isinstance(cell, str | Mapping | tuple) for row in rows for cell in row[:3])


def _is_list(value: object) -> TypeGuard[list[object] | tuple[object, ...]]:
    return isinstance(value, list | tuple) and not isinstance(value, Members)


def _is_mapping(value: object) -> bool:
    return isinstance(value, Members | Mapping)


def _items(value: object) -> Items:
    if isinstance(value, Items):
        return value
    items = Members() if isinstance(value, Mapping) else Items()
    if not isinstance(value, Mapping | list | tuple | np.ndarray):
        raise InputError(f"expected a list, found {reprlib.repr(value)}")
    for item in value.items() if isinstance(value, Mapping) else value:
        items.add(0, item)
    return items


def _pairs(mapping: object) -> list[tuple[object, object]]:
    members = _items(mapping)
    assert isinstance(members, Members)
    return list(members.pairs())


def _unwrapped(items: Items) -> Items:
    """The terms or rows inside `{"H": ...}`, or from a list of strings beside a list of coefficients."""
    values = list(items)
    if isinstance(items, Members):
        pairs = list(items.pairs())
        if all(_is_string(key) for key, _ in pairs):
            return items
        values = [value for _, value in pairs]
        if len(values) == 1 and (_is_list(values[0]) or _is_mapping(values[0])):
            return _unwrapped(_items(values[0]))
    if len(values) == 2 and all(_is_list(value) or isinstance(value, np.ndarray) for value in values):
        for strings, coefficients in (map(_items, values), map(_items, values[::-1])):
            if _are_strings(strings) and not any(map(_is_word, coefficients)):
                if len(coefficients) > len(strings) and all(isinstance(c, str) for c in coefficients):
                    coefficients = _items(
                        dense_text.unpadded([Row(0, list(map(str, coefficients)))])[0].cells
                    )
                if len(strings) != len(coefficients):
                    raise InputError(
                        f"found {len(strings)} Pauli strings and {len(coefficients)} coefficients"
                    )
                zipped = Items()
                for line, *pair in zip(strings.lines, strings, coefficients, strict=True):
                    zipped.add(line, pair)
                return zipped
    return items


def _is_string(value: object) -> bool:
    """Whether a value could be a Pauli string: text, `{"0": "X"}`, or OpenFermion's `((0, "X"),)`."""
    if isinstance(value, str):
        return value in ("", "()") or inline.is_string(plain(value))
    if _is_mapping(value):
        return all(str(key).strip().isdecimal() for key, _ in _pairs(value))
    return _is_list(value) and all(_is_list(pair) and len(pair) == 2 and _is_word(pair[1]) for pair in value)


def _is_word(value: object) -> bool:
    """Whether a value is meant as a Pauli string, and cannot be a number as Mathematica's I can."""
    if isinstance(value, str):
        return bool(value) and not is_number(value) and (_is_string(value) or value.isupper())
    return _is_string(value)


def _are_strings(values: Items) -> bool:
    return all(isinstance(v, str) and _is_string(v) for v in values) and (
        any(map(_is_word, values)) or list(values) == ["I"]
    )


def _has_strings(items: Items) -> bool:
    if not all(map(_is_list, items)):
        return any(_is_mapping(item) or _is_word(item) for item in items)
    rows = [row for row in items if _is_list(row) and 0 < len(row) <= 3]
    return any(_is_word(cell) for row in rows for cell in row) or [row[0] for row in rows] == ["I"] * len(
        items
    )


def _coefficient(value: object) -> complex:
    if isinstance(value, str):
        return number(plain(value).strip())
    if isinstance(value, numbers.Number) and not isinstance(value, bool):
        return complex(value)  # type: ignore[call-overload]
    parts = list(value) if _is_list(value) else []
    if _is_mapping(value) and sorted(str(key) for key, _ in _pairs(value)) in (
        ["imag", "real"],
        ["im", "re"],
    ):
        parts = [part for _, part in sorted(_pairs(value), key=lambda pair: str(pair[0]), reverse=True)]
    if len(parts) == 2 and all(isinstance(part, str | numbers.Real) for part in parts):
        real, imaginary = map(_coefficient, parts)
        if not (real.imag or imaginary.imag):
            return complex(real.real, imaginary.real)
    raise InputError(f'expected a number, "1+2j" or [real, imag], found {reprlib.repr(value)}')


def _term(item: object, line: int) -> Term:
    if _is_mapping(item) and any(_COEFFICIENT_KEY.fullmatch(str(key)) for key, _ in _pairs(item)):
        item = [value for _, value in _pairs(item)]  # {"label": "ZZ", "coeff": 1}
    if not _is_list(item) or len(item) != 2:
        hint = "; for Qiskit's sparse list, use to_list()" if _is_list(item) and len(item) == 3 else ""
        raise InputError(f"expected a pair [Pauli string, coefficient], found {reprlib.repr(item)}{hint}")
    string, value = item[::-1] if _is_string(item[1]) and not _is_string(item[0]) else item
    if isinstance(string, str):
        if (_is_list(value) or _is_mapping(value) or string.islower()) and not _is_string(string):
            raise InputError(
                f"expected letters from IXYZ, found the key {reprlib.repr(string)}; "
                "keep only the terms or rows"
            )
        term = inline.string(plain(string), line)
    elif _is_string(string):
        letters: dict[int, str] = {}
        for qubit, letter in map(_items, _items(string)):
            add_letter(letters, str(qubit).strip(), str(letter).strip())
        term = Term(line, letters=letters)
    else:
        raise InputError(f"expected letters from IXYZ, as in ZZ or Z0 Z1, found {reprlib.repr(string)}")
    return term.scaled(_coefficient(value))


def _matrix(items: Items) -> DenseMatrix:
    rows: list[list[object]] = []
    for index, row in enumerate(items):
        with items.place(index):
            if not _is_list(row):
                raise InputError(f"expected a row of numbers in brackets, found {reprlib.repr(row)}")
            rows.append(list(row))
    if all(isinstance(cell, str) for row in rows for cell in row):
        rows = [list(row.cells) for row in dense_text.unpadded([Row(0, list(map(str, row))) for row in rows])]
    with items.place(0):
        size = check_shape((len(rows), len(rows[0])))
    values = []
    for index, row in enumerate(rows):
        with items.place(index):
            if len(row) != size:
                raise InputError(f"expected a row of {size} numbers, found {reprlib.repr(row)}")
            values.append(np.array([_coefficient(value) for value in row]))
    return dense(np.array(values))
