"""The common +1 space of commuting Pauli strings. Nothing of the full dimension is held."""

import itertools
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.operators.pauli import commute, masks, parity


class Stabilizer(NamedTuple):
    label: str
    sign: int


class _Action(NamedTuple):
    """(S v)[i] = factors[i] × v[sources[i]], for a Pauli string S."""

    sources: np.ndarray
    factors: np.ndarray


def _action(label: str, sign: int) -> _Action:
    flip, signs = masks(label or "I")
    indices = np.arange(2 ** len(label))
    phase = sign * (1 + 0j, -1j, -1 + 0j, 1j)[label.count("Y") % 4]
    return _Action(indices ^ flip, phase * parity(indices, signs))


class Code:
    def __init__(self, stabilizers: tuple[Stabilizer, ...]) -> None:
        for first, second in itertools.combinations([label for label, _ in stabilizers], 2):
            if not commute(first, second):
                raise InputError(f"stabilizers: expected commuting strings, found {first} and {second}")
        self.stabilizers = stabilizers
        self._qubits = len(stabilizers[0].label)
        self.dimension: int = 2**self._qubits
        self.is_diagonal = not any(masks(label)[0] for label, _ in stabilizers)

    @cached_property
    def rank(self) -> int:
        """Each independent string halves the space, and none is left if some product is −1.

        Gaussian elimination over GF(2), on strings written as iᵏ XˣZᶻ with bit masks x and z.
        """
        pivots: list[tuple[int, int, int]] = []
        for label, sign in self.stabilizers:
            x, z = masks(label)
            k = label.count("Y") + (0 if sign > 0 else 2)
            for pivot_x, pivot_z, pivot_k in pivots:
                if (x ^ pivot_x, z ^ pivot_z) < (x, z):  # the product loses the pivot's leading bit
                    k += pivot_k + 2 * (z & pivot_x).bit_count()
                    x, z = x ^ pivot_x, z ^ pivot_z
            if x or z:
                pivots.append((x, z, k))
            elif k % 4:
                return 0
        return self.dimension >> len(pivots)

    @cached_property
    def _halves(self) -> list[tuple[_Action, _Action]]:
        """Each string as left ⊗ right, so that its tables have about √dimension entries."""
        middle = self._qubits // 2
        return [
            (_action(label[:middle], sign), _action(label[middle:], 1)) for label, sign in self.stabilizers
        ]

    def mask(self) -> np.ndarray:
        """P's diagonal, if the strings have only I and Z."""
        inside = np.ones(self.dimension, bool)
        for left, right in self._halves:
            inside &= np.equal.outer(left.factors.real > 0, right.factors.real > 0).ravel()
        return inside

    def project(self, vectors: np.ndarray) -> np.ndarray:
        """The product of (1 + S)/2 over the strings, on a vector or on columns."""
        for left, right in self._halves:
            grid = np.asarray(vectors, complex).reshape(len(left.sources), len(right.sources), -1)
            image = grid[left.sources[:, None], right.sources]
            image *= left.factors[:, None, None]
            image *= right.factors[:, None]
            image += grid
            image *= 0.5
            vectors = image.reshape(vectors.shape)
        return vectors
