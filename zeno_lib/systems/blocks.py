"""The adapted basis, in which the protected subspaces are blocks on the diagonal."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np


@dataclass(frozen=True)
class Blocks:
    """The columns of the unitary `basis` run through the subspaces, P first. `labels` says which each is in.

    Where the basis only reorders the levels, `order` lists them, and adapting adds no round-off.
    """

    basis: np.ndarray
    labels: np.ndarray
    order: np.ndarray | None = None

    @classmethod
    def sorted_by(cls, labels: np.ndarray, outside: np.ndarray) -> Self:
        """The levels themselves, in the rising order of their labels. Those `outside` P come last."""
        order = np.lexsort((labels, outside))
        return cls(np.eye(len(order), dtype=complex)[:, order], labels[order], order)

    def adapt(self, hermitian: np.ndarray) -> np.ndarray:
        """B†AB, kept Hermitian."""
        rotated = self.local(hermitian)
        return (rotated + rotated.conj().T) / 2

    def local(self, matrix: np.ndarray) -> np.ndarray:
        """B†AB, for any A."""
        if self.order is not None:
            return matrix[np.ix_(self.order, self.order)]
        return self.basis.conj().T @ matrix @ self.basis

    @cached_property
    def inside(self) -> np.ndarray:
        """Which entries of an adapted matrix lie within one subspace."""
        return np.equal.outer(self.labels, self.labels)
