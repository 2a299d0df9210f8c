"""The adapted basis, in which the protected subspaces are blocks on the diagonal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Blocks:
    """The columns of the unitary `basis` run through subspaces of sizes `ranks`, P first.

    Where the basis only reorders the levels, `order` lists them, and adapting adds no round-off.
    """

    basis: np.ndarray
    ranks: tuple[int, ...]
    order: np.ndarray | None = None

    def adapt(self, hermitian: np.ndarray) -> np.ndarray:
        """B†AB."""
        if self.order is not None:
            return hermitian[np.ix_(self.order, self.order)]
        rotated = self.basis.conj().T @ hermitian @ self.basis
        return (rotated + rotated.conj().T) / 2

    @cached_property
    def inside(self) -> np.ndarray:
        """Which entries of an adapted matrix lie within one subspace."""
        labels = np.repeat(np.arange(len(self.ranks)), self.ranks)
        return labels[:, None] == labels
