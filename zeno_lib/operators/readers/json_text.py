"""JSON: Pauli terms by label (Qiskit) or by qubit index, or a list of matrix rows."""

import json
import re
import reprlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_NESTING
from zeno_lib.operators.pauli import PauliSum, check_qubits
from zeno_lib.operators.readers._syntax import add_letter, located, number
from zeno_lib.operators.readers.inline import finite_sum
from zeno_lib.operators.readers.matrices import DenseMatrix, check_shape, dense

_START = re.compile(r"""\s*+(?:\{|\[\s*+(?:[\[{("']|\]?\s*+\Z))""")
_COMMENT_LINE = re.compile(r"^[ \t]*+(?:#|//|```).*", re.MULTILINE)
_STRUCTURE = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[{,]\s*+|[\]}]')


class _Object(list[tuple[str, Any]]):
    """The members of a JSON object, with the repeated keys that a dict would lose."""


def recognises(text: str) -> bool:
    return bool(_START.match(_COMMENT_LINE.sub("", text[:65536])))


def read(text: str) -> PauliSum | DenseMatrix:
    text = _COMMENT_LINE.sub("", text)
    lines = list(_item_lines(text))
    try:
        items = json.loads(text, object_pairs_hook=_Object, parse_int=float)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or not text.rstrip().endswith(("]", "}"))
        cause = error.msg.removesuffix(" at").removesuffix(" starting") + (
            "; is it cut short?" if cut else ""
        )
        raise InputError(f"line {error.lineno}: not valid JSON at column {error.colno}: {cause}") from None
    if not items:
        raise InputError("line 1: expected at least one Pauli term, found none")
    places = [f"line {line}, item {count}" for count, line in enumerate(lines[: len(items)], 1)]
    if type(items[0]) is list and not any(map(_is_string, items[0])):
        return _matrix(items, places)
    return finite_sum(_pauli_sum(items, places))


def _item_lines(text: str) -> Iterator[int]:
    """The line on which each outermost item begins. Refuses deep nesting before the parser meets it."""
    depth, line, position = 0, 1, 0
    for match in _STRUCTURE.finditer(text):
        mark = match[0][0]
        depth += (mark in "[{") - (mark in "]}")
        if depth > MAX_NESTING or (depth == 1 and mark in "[{,"):
            line += text.count("\n", position, match.end())
            position = match.end()
            if depth > MAX_NESTING:
                raise InputError(f"line {line}: JSON is nested more than {MAX_NESTING} deep")
            yield line


def _is_string(value: Any) -> bool:
    """Whether a value is meant as a Pauli string and not as a number."""
    if isinstance(value, _Object):
        return not any(key in ("real", "imag") for key, _ in value)
    return isinstance(value, str) and value.strip().isalpha()


def _coefficient(value: Any) -> complex:
    match value:
        case float() | str():
            return number(str(value).strip())
        case [float(real), float(imag)]:
            return number(str(complex(real, imag)))
        case [("real", float(real)), ("imag", float(imag))] | [("imag", float(imag)), ("real", float(real))]:
            return number(str(complex(real, imag)))
    raise InputError(f'expected a number, "1+2j" or [real, imag], found {reprlib.repr(value)}')


def _matrix(rows: list[Any], places: list[str]) -> DenseMatrix:
    with located(places[0]):
        size = check_shape((len(rows), len(rows[0])))
    values = []
    for row, place in zip(rows, places, strict=True):
        with located(place):
            if type(row) is not list or len(row) != size:
                raise InputError(f"expected a row of {size} numbers, found {reprlib.repr(row)}")
            values.append(np.array([_coefficient(value) for value in row]))
    return dense(np.array(values))


def _pauli_sum(items: list[Any], places: list[str]) -> PauliSum:
    labelled: dict[str, complex] = {}
    indexed: list[tuple[dict[int, str], complex]] = []
    for item, place in zip(items, places, strict=True):
        with located(place):
            if type(item) not in (list, tuple) or len(item) != 2:
                raise InputError(f"expected a pair [Pauli string, coefficient], found {reprlib.repr(item)}")
            swapped = type(item) is list and _is_string(item[1]) and not _is_string(item[0])
            string, value = reversed(item) if swapped else item
            if isinstance(string, _Object):
                indexed.append((_letters(string), _coefficient(value)))
            else:
                label = _label(string, next(iter(labelled), ""))
                if label in labelled and isinstance(items, _Object):
                    raise InputError(f"the key {label!r} appears twice; add its coefficients or remove one")
                labelled[label] = labelled.get(label, 0) + _coefficient(value)
            if labelled and indexed:
                raise InputError("terms by label and terms by qubit index cannot be mixed")
    return PauliSum.from_indexed(indexed) if indexed else PauliSum.from_labels(labelled.items())


def _letters(members: _Object) -> dict[int, str]:
    letters: dict[int, str] = {}
    for qubit, letter in members:
        add_letter(letters, qubit.strip(), str(letter).strip())
    return letters


def _label(value: Any, first: str) -> str:
    if not isinstance(value, str) or value.strip().strip("IXYZixyz"):
        raise InputError(f"expected a label of letters from IXYZ, found {reprlib.repr(value)}")
    label = value.strip().upper()
    check_qubits(len(label))
    if first and len(label) != len(first):
        raise InputError(f"expected a label of {len(first)} letters as in other terms, found {label!r}")
    return label
