"""The terms of a sum, however it was written: their products, and their total."""

import cmath
import itertools
import math
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_QUBITS
from zeno_lib.operators.entries import EntrySum
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers.syntax import whole

# The most terms that products of sums, or of σ±, may expand to.
MAX_EXPANSION = 2**16

# σ− = |0⟩⟨1|, σ+ = |1⟩⟨0|, and their products |0⟩⟨0| and |1⟩⟨1|, as Pauli sums.
_EXPANSIONS: dict[str, dict[str, complex]] = {
    "-": {"X": 0.5, "Y": 0.5j},
    "+": {"X": 0.5, "Y": -0.5j},
    "-+": {"I": 0.5, "Z": 0.5},
    "+-": {"I": 0.5, "Z": -0.5},
}


@dataclass(frozen=True)
class Term:
    """A coefficient times a label (`XIZ`), letters by qubit index, an entry |i⟩⟨j|, or nothing."""

    line: int
    coefficient: complex = 1
    label: str = ""
    letters: dict[int, str] = field(default_factory=dict)
    entry: tuple[str, str] | None = None
    bracketed: bool = False  # OpenFermion's `[X0 Y1]`
    numbered: bool = False  # the coefficient is written out

    @property
    def constant(self) -> bool:
        return not (self.label or self.letters or self.entry or self.bracketed)

    def scaled(self, factor: complex) -> "Term":
        return replace(self, coefficient=self.coefficient * factor)

    def times(self, other: "Term") -> "Term":
        numbered = self.numbered or other.numbered
        if other.constant or self.constant:
            kept = self if other.constant else other
            return replace(kept, coefficient=self.coefficient * other.coefficient, numbered=numbered)
        if not (self.letters and other.letters) or self.bracketed or other.bracketed:
            raise InputError("expected + or - between two operators; a product is written as XZ or as X0 Z1")
        letters = dict(self.letters)
        for index, letter in other.letters.items():
            _put(letters, index, letter)
        return Term(self.line, self.coefficient * other.coefficient, letters=letters, numbered=numbered)


def add_letter(letters: dict[int, str], qubit: str, letter: str) -> None:
    """Put one more factor into a string that is written by qubit index."""
    index = whole(qubit, "a qubit index", 0, MAX_QUBITS - 1)
    if letter.upper() not in ("I", "X", "Y", "Z", "+", "-"):
        raise InputError(f"expected one of the letters IXYZ, found {reprlib.repr(letter)}")
    _put(letters, index, letter.upper())


def _put(letters: dict[int, str], index: int, letter: str) -> None:
    if index in letters and letters[index] + letter not in _EXPANSIONS:
        raise InputError(f"qubit {index} appears twice in one term")
    letters[index] = letters.get(index, "") + letter


def product(left: list[Term], right: list[Term]) -> list[Term]:
    if min(len(left), len(right)) > 1 and len(left) * len(right) > MAX_EXPANSION:
        raise InputError(f"a product of sums expands to more than {MAX_EXPANSION:,} terms")
    return [first.times(second) for first in left for second in right]


def total(terms: list[Term]) -> PauliSum | EntrySum:
    """Add up terms, which must all be written in one style. A number or a lone I is the identity."""
    if not terms:
        raise InputError("line 1: expected at least one Pauli term, found none")
    result = _entry_sum(terms) if any(term.entry for term in terms) else _pauli_sum(terms)
    for key, coefficient in result.terms.items():
        if not cmath.isfinite(coefficient):
            raise InputError(f"the coefficient of {key} is too large for a finite number")
    return result


def _entry_sum(terms: list[Term]) -> EntrySum:
    entries: dict[tuple[str, str], complex] = {}
    constant = 0j
    for term in terms:
        if term.entry:
            entries[term.entry] = entries.get(term.entry, 0) + term.coefficient
        elif term.constant or term.label == "I":
            constant += term.coefficient
        else:
            raise InputError(f"line {term.line}: entries such as |0><1| and Pauli letters cannot be mixed")
    return EntrySum(entries, constant)


def _pauli_sum(terms: list[Term]) -> PauliSum:
    indexed = any(term.bracketed or term.letters for term in terms) or all(term.constant for term in terms)
    labelled = [term for term in terms if term.label not in ("", "I")]
    width = len(labelled[0].label) if labelled else 1
    for term in labelled:
        if indexed:
            raise InputError(
                f"line {term.line}: expected letters with indices (Z0) as in other terms, "
                f"found {term.label!r}; the two styles cannot be mixed"
            )
        if len(term.label) != width:
            raise InputError(
                f"line {term.line}: expected a label of {width} letters as in other terms, "
                f"found {term.label!r}"
            )
    expanded = [part for term in terms for part in _expanded(term)]
    if indexed:
        return PauliSum.from_indexed((term.letters, term.coefficient) for term in expanded)
    return PauliSum.from_labels((term.label.ljust(width, "I"), term.coefficient) for term in expanded)


def _expanded(term: Term) -> Iterator[Term]:
    """The term with each σ± replaced by its two Pauli letters."""
    if term.label in _EXPANSIONS:
        for letter, weight in _EXPANSIONS[term.label].items():
            yield replace(term.scaled(weight), label=letter)
        return
    ladders = {index: _EXPANSIONS[letter] for index, letter in term.letters.items() if letter in _EXPANSIONS}
    if not ladders:
        yield term
        return
    if 2 ** len(ladders) > MAX_EXPANSION:
        raise InputError(f"line {term.line}: a product of σ± expands to more than {MAX_EXPANSION:,} terms")
    for letters in itertools.product(*ladders.values()):
        chosen = dict(zip(ladders, letters, strict=True))
        weight = math.prod(ladders[index][letter] for index, letter in chosen.items())
        yield replace(term.scaled(weight), letters=term.letters | chosen)
