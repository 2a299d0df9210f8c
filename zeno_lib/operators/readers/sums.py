"""The total of the terms that were read: a Pauli sum or a sum of entries."""

import cmath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeAlias, TypeVar

from zeno_lib._checks import InputError
from zeno_lib.operators import pauli
from zeno_lib.operators.entries import EntrySum
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers.expansion import Expansion, check_expansion
from zeno_lib.operators.readers.syntax import remark
from zeno_lib.operators.readers.terms import Term, leaves, twice

_Meanings: TypeAlias = Mapping[str, Mapping[str, complex]]
_Entry: TypeAlias = tuple[str, str] | None  # None is the identity
_Sum = TypeVar("_Sum", PauliSum, EntrySum)

# σ− = |0⟩⟨1|, σ+ = |1⟩⟨0|, and their products |0⟩⟨0| and |1⟩⟨1|, as Pauli sums.
_LADDERS: dict[str, Mapping[str, complex]] = {
    "-": {"X": 0.5, "Y": 0.5j},
    "+": {"X": 0.5, "Y": -0.5j},
    "-+": {"I": 0.5, "Z": 0.5},
    "+-": {"I": 0.5, "Z": -0.5},
}
_PAULIS: _Meanings = {**_LADDERS, "xx": {"I": 1}}
_BITS: _Meanings = {**_LADDERS, "x": _LADDERS["+-"], "xx": _LADDERS["+-"]}


@dataclass(frozen=True)
class _SumWithX(PauliSum):
    """A sum that has `x0` or the like, and no `y0` or `z0`. It keeps what it was made from."""

    _source: tuple[list[Term], int] = field(default=([], 0), repr=False, compare=False)


def total(terms: list[Term], written: int = 0) -> PauliSum | EntrySum:
    """Add up terms, which must all be written in one style. A number or a lone I is the identity.

    `written` counts the factors in the text.
    """
    if not terms:
        raise InputError("line 1: expected at least one Pauli term, found none")
    written = written or len(terms)
    if any(term.entry for term in leaves(terms)):
        return _finite(_entry_sum(terms, written))
    result = _finite(_pauli_sum(terms, written, _PAULIS))
    letters = "".join({letter for term in leaves(terms) for letter in term.letters.values()})
    if "x" in letters and not set(letters) & {"y", "z"}:
        return _SumWithX(result.terms, result.qubits, indexed=True, _source=(terms, written))
    return result


def as_listed(result: PauliSum | EntrySum) -> PauliSum | EntrySum:
    """A sum that came as a list or a table."""
    return replace(result, listed=True) if isinstance(result, PauliSum) else result


def may_have_bits(value: object) -> bool:
    """Whether it is a sum that was written with `x0` or the like, and with no `y0` or `z0`."""
    return isinstance(value, _SumWithX)


def in_bits(value: object) -> PauliSum:
    """Such a sum, with each x taken for the bit (1 − Z)/2."""
    assert isinstance(value, _SumWithX)
    return _finite(_pauli_sum(*value._source, _BITS))


def has_products(value: object) -> bool:
    """Whether such a sum was written with a power, or with a product of sums."""
    assert isinstance(value, _SumWithX)
    return any(term.factors for term in value._source[0])


def check_letters(value: object) -> None:
    """Only bits may stand twice in a term, as in `x0 x0`."""
    for term in leaves(value._source[0] if isinstance(value, _SumWithX) else []):
        for index in (index for index, letter in term.letters.items() if letter == "xx"):
            raise InputError(f"line {term.line}: {twice(index)}")


def _finite(result: _Sum) -> _Sum:
    for key, coefficient in result.terms.items():
        if not cmath.isfinite(coefficient):
            raise InputError(f"the coefficient of {key} is too large for a finite number")
    return result


def _remark_on_products(terms: list[Term]) -> None:
    """Of one-letter labels or of entries, which people also put side by side for a tensor product."""
    for term in terms:
        if len(term.factors) > 1:
            remark(
                f"line {term.line}: factors side by side are multiplied as matrices; "
                "write a tensor product with indices, as in X0 (Y1 + Z1)"
            )
        for factor in term.factors:
            _remark_on_products(factor.terms)


def _entry_times(first: _Entry, second: _Entry) -> tuple[_Entry, int]:
    if first and second:
        return (first[0], second[1]), int(first[1] == second[0])
    return first or second, 1


def _entry_sum(terms: list[Term], written: int) -> EntrySum:
    # An entry that a product removes still counts for the size, and must still be a level.
    entries: dict[tuple[str, str], complex] = {}
    for term in leaves(terms):
        if term.entry:
            entries[term.entry] = 0
        elif not (term.constant or term.label == "I"):
            raise InputError(f"line {term.line}: entries such as |0><1| and Pauli letters cannot be mixed")
    _remark_on_products(terms)
    expansion = Expansion[_Entry](lambda term: [(term.entry, term.coefficient)], _entry_times, None, written)
    constant = 0j
    for entry, weight in (part for term in terms for part in expansion.of(term)):
        if entry:
            entries[entry] = entries.get(entry, 0) + weight
        else:
            constant += weight
    return EntrySum(entries, constant)


def _pauli_sum(terms: list[Term], written: int, meanings: _Meanings) -> PauliSum:
    simple = list(leaves(terms))
    indexed = any(term.bracketed or term.letters for term in simple) or all(term.constant for term in simple)
    width = _width(simple, indexed)
    if width == 1 and not indexed:
        _remark_on_products(terms)
    qubits = max(width, 1 + max((max(term.letters) for term in simple if term.letters), default=0))
    count = sum(
        2 ** sum(len(meanings.get(letter, ())) == 2 for letter in term.letters.values())
        for term in (simple if indexed else [])
    )
    check_expansion(count, written)
    strings = partial(_strings, qubits=qubits, meanings=meanings)

    def weights(term: Term) -> Iterator[tuple[tuple[int, int], complex]]:
        return (((flip, sign), c) for flip, sign, c in PauliSum(dict(strings(term)), qubits).actions())

    expansion = Expansion(weights, pauli.times, (0, 0), written)
    parts: list[tuple[str, complex]] = []
    for term in terms:
        if term.factors:
            parts += [pauli.labelled(*key, weight, qubits) for key, weight in expansion.of(term)]
        else:
            parts += strings(term)
        check_expansion(len(parts), written)
    return replace(PauliSum.from_labels(parts or [("I" * qubits, 0)]), indexed=indexed)


def _width(terms: list[Term], indexed: bool) -> int:
    """The number of letters in every label, or 1 if there is none."""
    labelled = [term for term in terms if term.label not in ("", "I")]
    width = len(labelled[0].label) if labelled else 1
    for term in labelled:
        if indexed or len(term.label) != width:
            style = "letters with indices (Z0)" if indexed else f"a label of {width} letters"
            hint = "; the two styles cannot be mixed" if indexed else ""
            raise InputError(
                f"line {term.line}: expected {style} as in other terms, found {term.label!r}{hint}"
            )
    return width


def _strings(term: Term, qubits: int, meanings: _Meanings) -> list[tuple[str, complex]]:
    """The labels of a term that is no product, with each σ± or bit replaced by its two Pauli letters."""
    if not term.letters and term.label not in meanings:
        return [(term.label.ljust(qubits, "I"), term.coefficient)]
    parts = [(term.letters or {0: term.label}, term.coefficient)]
    for index, word in parts[0][0].items():
        if word in meanings:
            weights = meanings[word].items()
            parts = [({**part, index: letter}, c * weight) for part, c in parts for letter, weight in weights]
    return [("".join(map(part.get, range(qubits), "I" * qubits)).upper(), c) for part, c in parts]
