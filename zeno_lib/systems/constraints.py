"""Linear constraints on bits, such as `2 x0 + 3 x1 + x2 <= 4`, parsed and compared in whole numbers.

constraint = side, relation, side, { relation, side }
side       = [ sign ], term, { sign, term }
term       = number | [ number, [ "*" ] ], bit, [ "/", number ]
"""

import math
import operator
import re
import reprlib
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib.operators.readers.syntax import located, plain

Relation = Callable[[np.ndarray, int], np.ndarray]

_RELATIONS: dict[str, Relation] = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "≤": operator.le,
    "≥": operator.ge,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_NUMBER = r"(?:\d{1,60}(?:\.\d{0,60})?|\.\d{1,60})(?:[eE][+-]?\d{1,2})?(?![\d.])"
_TERM = re.compile(
    rf"\s*+(?P<signs>[-+][-+\s]*+)?(?:(?P<number>{_NUMBER})(?:\s*+/\s*+(?P<below>{_NUMBER}))?\s*+(?:\*\s*+(?=x))?)?"
    rf"(?:x(?P<bit>_?\d{{1,9}}|\[\d{{1,9}}\])(?:\s*+/\s*+(?P<divisor>{_NUMBER}))?)?\s*+"
)


class _Linear(NamedTuple):
    """Σ weights[i] xᵢ stands in `relation` to `bound`."""

    weights: list[int]
    relation: Relation
    bound: int


class Constraints:
    """xᵢ is the bit of qubit i, which is counted from the left of a basis state's label or from its right."""

    def __init__(self, texts: Iterable[object], qubits: int, *, from_right: bool) -> None:
        self._qubits = qubits
        self._constraints: list[_Linear] = []
        for text in texts:
            if not isinstance(text, str):
                raise refuse("constraints", "text such as 'x0 + x1 <= 1'", text)
            with located(f"constraints: {reprlib.repr(text)}"):
                for part in re.split("[;\n]", plain(text).strip()):
                    self._constraints += _parsed(part, qubits)
        if from_right:
            self._constraints = [c._replace(weights=c.weights[::-1]) for c in self._constraints]

    def _blocks(self) -> Iterator[np.ndarray]:
        """Which states are feasible, for each value of the left half of the bits in turn."""
        middle = self._qubits // 2
        sums = [(_sums(c.weights[:middle]), _sums(c.weights[middle:])) for c in self._constraints]
        for index in range(2**middle):
            feasible = np.ones(2 ** (self._qubits - middle), bool)
            for (_, relation, bound), (left, right) in zip(self._constraints, sums, strict=True):
                feasible &= relation(right, bound - int(left[index]))
            yield feasible

    def count(self) -> int:
        return sum(int(np.count_nonzero(block)) for block in self._blocks())

    def mask(self) -> np.ndarray:
        return np.concatenate(list(self._blocks()))


def _sums(weights: list[int]) -> np.ndarray:
    """Σ weight × bit for each basis state in turn. Sums too large for 64 bits stay Python's integers."""
    sums = [0]
    for weight in weights:
        sums = [total + bit * weight for total in sums for bit in (0, 1)]
    return np.array(sums, dtype=np.int64 if sum(map(abs, weights)) < 2**62 else object)


def _parsed(text: str, qubits: int) -> list[_Linear]:
    parts = re.split(f"({'|'.join(_RELATIONS)})", text)
    if len(parts) < 3 or "!" in text:
        raise InputError("expected two sides joined by <=, >=, ==, < or >")
    sides = [_side(part, qubits) for part in parts[::2]]
    constraints = []
    for left, relation, right in zip(sides, parts[1::2], sides[1:], strict=False):
        difference = [a - b for a, b in zip(left, right, strict=True)]
        denominator = math.lcm(*(value.denominator for value in difference))
        *weights, constant = (int(value * denominator) for value in difference)
        constraints.append(_Linear(weights, _RELATIONS[relation], -constant))
    return constraints


def _side(text: str, qubits: int) -> list[Fraction]:
    """The weight of each bit, and last the constant."""
    weights, position = [Fraction(0)] * (qubits + 1), 0
    while position < len(text) or not position:
        term = _TERM.match(text, position)
        assert term  # each of its parts is optional
        if not (term["number"] or term["bit"]) or (position and not term["signs"]):
            found = reprlib.repr(text[position:].strip()) if text.strip() else "an empty side"
            raise InputError(f"expected linear terms such as 2 x0, joined by + or -, found {found}")
        index = int(term["bit"].strip("_[]")) if term["bit"] else qubits
        if term["bit"] and index >= qubits:
            raise InputError(f"expected bits x0 to x{qubits - 1}, found x{index}")
        divisor = Fraction(term["below"] or 1) * Fraction(term["divisor"] or 1)
        if not divisor:
            raise InputError("division by zero")
        weights[index] += (-1) ** (term["signs"] or "").count("-") * Fraction(term["number"] or 1) / divisor
        position = term.end()
    return weights
