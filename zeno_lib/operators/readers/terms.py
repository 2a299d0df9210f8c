"""The terms of a sum, however it was written, before anything is multiplied out."""

import reprlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_QUBITS
from zeno_lib.operators.readers.syntax import whole

# What one string may hold twice on a qubit: σ+ with σ−, and a bit. Anything else is likelier a wrong index.
_PAIRS = ("+-", "-+", "xx")


@dataclass(slots=True)
class Term:
    """A coefficient times a label (`XIZ`), letters by qubit index, an entry |i⟩⟨j|, a product, or nothing.

    The letters x, y and z keep their case, since a penalty may mean a bit by `x0`.
    """

    line: int
    coefficient: complex = 1
    label: str = ""
    letters: dict[int, str] = field(default_factory=dict)
    entry: tuple[str, str] | None = None
    bracketed: bool = False  # OpenFermion's `[X0 Y1]`
    numbered: bool = False  # the coefficient is written out
    factors: tuple["Power", ...] = ()

    @property
    def constant(self) -> bool:
        return not (self.label or self.letters or self.entry or self.bracketed or self.factors)

    def times(self, other: "Term") -> "Term":
        """The product of two terms that stand side by side, with no parentheses."""
        kept = other if self.constant else self
        letters = kept.letters
        if not (self.constant or other.constant):
            if not (self.letters and other.letters) or self.bracketed or other.bracketed:
                raise InputError(
                    "expected + or - between two operators; a product is written as XZ or as X0 Z1"
                )
            letters = dict(letters)
            for index, letter in other.letters.items():
                put(letters, index, letter)
        coefficient, numbered = self.coefficient * other.coefficient, self.numbered or other.numbered
        return Term(kept.line, coefficient, kept.label, letters, kept.entry, kept.bracketed, numbered)


class Power(NamedTuple):
    """A sum, as one factor of a product."""

    terms: list[Term]
    exponent: int = 1


def leaves(terms: Iterable[Term]) -> Iterator[Term]:
    """The terms that are no products, from every depth of parentheses."""
    for term in terms:
        if term.factors:
            yield from leaves(inner for factor in term.factors for inner in factor.terms)
        else:
            yield term


def indexed_letter(qubit: str, letter: str) -> tuple[int, str]:
    """One factor of a string that is written by qubit index."""
    if letter.upper() not in ("I", "X", "Y", "Z", "+", "-"):
        raise InputError(f"expected one of the letters IXYZ, found {reprlib.repr(letter)}")
    return whole(qubit, "a qubit index", 0, MAX_QUBITS - 1), letter.upper()


def put(letters: dict[int, str], index: int, letter: str) -> None:
    """Multiply a string by one more factor."""
    if index in letters and (letter := letters[index] + letter) not in _PAIRS:
        raise InputError(twice(index))
    letters[index] = letter


def twice(index: int) -> str:
    return f"qubit {index} appears twice in one term; if that is meant, put one factor in parentheses"
