"""A bath: qubits that start fully mixed, and are traced out at the end.

The other qubits are the *judged* ones. What a user states about them is made to act on the whole system, as
the identity on the bath. A run then starts in the columns cᵢ ⊗ |b⟩, for each state cᵢ of the judged qubits
and each level b of the bath, with b counting fastest. The metrics take the mean over b.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zeno_lib._checks import InputError, integer, refuse
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.operators import operators
from zeno_lib.operators.pauli import PauliSum


@dataclass(frozen=True)
class Bath:
    """`factors` are its places among the `qubits`, counted from the left."""

    qubits: int
    factors: tuple[int, ...]

    @classmethod
    def of(cls, value: object, dimension: int, from_right: bool) -> "Bath":
        """From the user's numbers for its qubits."""
        qubits = dimension.bit_length() - 1
        if 2**qubits != dimension or dimension > MAX_DENSE_DIMENSION:
            most = MAX_DENSE_DIMENSION.bit_length() - 1
            raise InputError(f"bath: expected a system of up to {most} qubits, found dimension {dimension:,}")
        if not isinstance(value, list | tuple | range | np.ndarray) or not np.iterable(value):
            raise refuse("bath", "a list of qubits, in square brackets", value)
        numbers = [integer("bath", each, 0, qubits - 1) for each in value]
        if not 0 < len(set(numbers)) == len(numbers) < qubits:
            raise refuse("bath", f"different qubits, from one to all but one of the {qubits}", numbers)
        return cls(qubits, tuple(sorted(qubits - 1 - each if from_right else each for each in numbers)))

    @property
    def levels(self) -> int:
        return int(2 ** len(self.factors))

    @property
    def judged_levels(self) -> int:
        return int(2**self.qubits // self.levels)

    @cached_property
    def _judged(self) -> list[int]:
        return [factor for factor in range(self.qubits) if factor not in self.factors]

    @cached_property
    def indices(self) -> np.ndarray:
        """[i, b] is the level of the whole system in which the judged qubits have i, and the bath has b."""
        whole = np.arange(2**self.qubits).reshape([2] * self.qubits)
        return whole.transpose([*self._judged, *self.factors]).reshape(-1, self.levels)

    def is_own(self, label: str) -> bool:
        """Whether a Pauli string acts on the bath alone."""
        return all(label[factor] == "I" for factor in self._judged)

    def columns(self, judged: np.ndarray) -> np.ndarray:
        """cᵢ ⊗ |b⟩, for the columns cᵢ of a matrix."""
        return np.kron(judged, np.eye(self.levels))[np.argsort(self.indices.ravel())]

    def extended(self, judged: operators.Operator) -> operators.Operator:
        """A ⊗ 1."""
        if not isinstance(judged, PauliSum):
            return self.columns(operators.dense(judged))[:, np.argsort(self.indices.ravel())]
        letters = ((dict(zip(self._judged, label, strict=True)), c) for label, c in judged.terms.items())
        return PauliSum.from_indexed(letters).padded(self.qubits)

    def reduced(self, whole: np.ndarray) -> np.ndarray:
        """The mean over the bath: its partial trace, over the number of levels."""
        return whole[self.indices[:, None], self.indices].mean(-1)

    def part_without(self, whole: operators.Operator) -> operators.Operator:
        """The part of an operator that acts on the judged qubits alone."""
        if not isinstance(whole, PauliSum):
            return self.extended(self.reduced(operators.dense(whole)))
        terms = {s: c for s, c in whole.terms.items() if all(s[factor] == "I" for factor in self.factors)}
        return PauliSum(terms or {"I" * self.qubits: 0}, self.qubits)

    def check_untouched(self, name: str, whole: operators.Operator) -> None:
        matrix = operators.dense(whole)
        rest = matrix - operators.dense(self.part_without(whole))
        if np.abs(rest).max() > operators.ROUNDING * np.abs(matrix).max():
            raise InputError(f"{name}: it acts on the bath, but belongs to the other qubits alone")
