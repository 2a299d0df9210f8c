"""Lists and mappings, from a file or from Python, as Pauli terms or as the rows of a matrix."""

import numbers
import re
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.operators.entries import EntrySum
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers import cells, inline
from zeno_lib.operators.readers.matrices import DenseMatrix, check_shape, dense
from zeno_lib.operators.readers.numerals import is_number, number
from zeno_lib.operators.readers.sums import as_listed, total
from zeno_lib.operators.readers.syntax import plain
from zeno_lib.operators.readers.terms import Term, indexed_letter, put

_Result = TypeVar("_Result")
_COEFFICIENT_KEY = re.compile(r"coef\w*|weights?|values?", re.IGNORECASE)


class Items(list[Any]):
    """A list that knows the line of each item, if it was read from text."""

    lines: Sequence[int] = ()

    def on(self, lines: Sequence[int]) -> "Items":
        self.lines = lines
        return self


class Members(Items):
    """The (key, value) pairs of a mapping, with the repeated keys that a dict would lose."""


def read(value: object) -> PauliSum | EntrySum | DenseMatrix:
    items, keys = _unwrapped(_items(value))
    if not isinstance(items, Members) and items and not _has_strings(items):
        return _matrix(items)
    terms = _each(items, _term)
    if isinstance(items, Members):
        _check_keys(items, terms)
    result = total(terms)
    # Qiskit's own JSON holds its labels under this key.
    return (
        replace(result, from_qiskit=True)
        if "paulis" in keys and isinstance(result, PauliSum)
        else as_listed(result)
    )


def _is_list(value: object) -> bool:
    return isinstance(value, (list, tuple)) and not isinstance(value, Members)


def _is_mapping(value: object) -> bool:
    return isinstance(value, Members) or hasattr(value, "items")


def _items(value: Any) -> Items:
    if isinstance(value, Items):
        return value
    return Members(value.items()) if _is_mapping(value) else Items(value)


def _each(items: Items, convert: Callable[[Any, int], _Result]) -> list[_Result]:
    """`convert(item, its line)` of every item. A refusal names the place of the item."""
    done: list[_Result] = []
    try:
        for item, line in zip(items, items.lines or range(1, len(items) + 1), strict=True):
            done.append(convert(item, line))
    except InputError as error:
        raise InputError(f"{_place(items, len(done))}: {error}") from None
    return done


def _place(items: Items, index: int) -> str:
    return f"line {items.lines[index]}, item {index + 1}" if items.lines else f"item {index + 1}"


def _check_keys(members: Items, terms: list[Term]) -> None:
    first: dict[object, int] = {}
    for index, term in enumerate(terms):
        key = term.label or term.entry or tuple(sorted((i, p.upper()) for i, p in term.letters.items()))
        if first.setdefault(key, index) != index:
            advice = "add its coefficients or remove one"
            raise InputError(f"{_place(members, index)}: the key {key!r} appears twice; {advice}")


def _unwrapped(items: Items) -> tuple[Items, list[object]]:
    """The terms or rows inside `{"H": ...}`, or from a list of strings beside a list of coefficients.

    The second result holds the keys that they stood under.
    """
    keys, values = [], list(items)
    if isinstance(items, Members):
        if len(items) > 2 or all(_is_string(key) for key, _ in items):
            return items, []
        keys, values = [key for key, _ in items], [value for _, value in items]
        if len(values) == 1 and (_is_list(values[0]) or _is_mapping(values[0])):
            inner, inner_keys = _unwrapped(_items(values[0]))
            return inner, keys + inner_keys
    if len(values) == 2 and all(_is_list(value) or isinstance(value, np.ndarray) for value in values):
        for strings, coefficients in (map(_items, values), map(_items, values[::-1])):
            if _are_strings(strings) and not any(map(_is_word, coefficients)):
                return _zipped(strings, coefficients), keys
    return items, []


def _zipped(strings: Items, coefficients: list[Any]) -> Items:
    coefficients = cells.unpadded(coefficients, len(strings))
    if len(strings) != len(coefficients):
        raise InputError(f"found {len(strings)} Pauli strings and {len(coefficients)} coefficients")
    return Items(zip(strings, coefficients, strict=True)).on(strings.lines)


def _is_string(value: Any) -> bool:
    """Whether a value could be a Pauli string: text, `{"0": "X"}`, or OpenFermion's `((0, "X"),)`."""
    if isinstance(value, str):
        return value in ("", "()") or inline.is_string(plain(value))
    if _is_mapping(value):
        return all(str(key).strip().isdecimal() for key, _ in _items(value))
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
    firsts = [row[0] if 0 < len(row) <= 3 else None for row in items]
    return any(_is_word(cell) for row in items if len(row) <= 3 for cell in row) or firsts == ["I"] * len(
        items
    )


def _coefficient(value: Any) -> complex:
    if isinstance(value, str):
        return number(plain(value).strip())
    if isinstance(value, numbers.Number) and not isinstance(value, bool):
        return complex(value)  # type: ignore[call-overload]
    parts = list(value) if _is_list(value) else []
    pairs = sorted(_items(value), key=lambda pair: str(pair[0]), reverse=True) if _is_mapping(value) else []
    if [key for key, _ in pairs] in (["real", "imag"], ["re", "im"]):
        parts = [part for _, part in pairs]
    if len(parts) == 2 and all(isinstance(part, str | numbers.Real) for part in parts):
        real, imaginary = map(_coefficient, parts)
        if not (real.imag or imaginary.imag):
            return complex(real.real, imaginary.real)
    raise InputError(f'expected a number, "1+2j" or [real, imag], found {reprlib.repr(value)}')


def _term(item: Any, line: int) -> Term:
    if _is_mapping(item) and any(_COEFFICIENT_KEY.fullmatch(str(key)) for key, _ in _items(item)):
        item = [value for _, value in _items(item)]  # {"label": "ZZ", "coeff": 1}
    if not _is_list(item) or len(item) != 2:
        hint = "; for Qiskit's sparse list, use to_list()" if _is_list(item) and len(item) == 3 else ""
        raise InputError(f"expected a pair [Pauli string, coefficient], found {reprlib.repr(item)}{hint}")
    string, value = item
    if not _is_string(string):
        if not _is_string(value):
            hint = "; keep only the terms or rows" if isinstance(string, str) and string.islower() else ""
            found = f"{'the key ' if hint else ''}{reprlib.repr(string)}{hint}"
            raise InputError(f"expected letters from IXYZ, as in ZZ or Z0 Z1, found {found}")
        string, value = value, string
    if isinstance(string, str):
        return inline.string(plain(string), line, _coefficient(value))
    letters: dict[int, str] = {}
    for qubit, letter in _items(string):
        put(letters, *indexed_letter(str(qubit).strip(), str(letter).strip()))
    return Term(line, _coefficient(value), letters=letters)


def _matrix(items: Items) -> DenseMatrix:
    def converted(row: Any, _: int) -> np.ndarray:
        if not _is_list(row):
            raise InputError(f"expected a row of numbers in brackets, found {reprlib.repr(row)}")
        values = cells.unpadded(row, len(items))
        if row is items[0]:
            check_shape((len(items), len(values)))
        if len(values) != len(items):
            raise InputError(f"expected a row of {len(items)} numbers, found {reprlib.repr(row)}")
        return np.array([_coefficient(value) for value in values])

    return dense(np.array(_each(items, converted)))
