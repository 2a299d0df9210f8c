"""python-flint's complex ball matrices behind NumPy's operators."""

from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from typing import TypeVar

import numpy as np
from flint import acb, acb_mat, arb, ctx

from zeno_lib._progress import Progress

# Radii below the range of doubles are rounded up to this.
TINY = 1e-305
# Partial products kept for reuse.
KEPT_PRODUCTS = 64

_Label = TypeVar("_Label", bound=Hashable)


class BallMatrix:
    def __init__(self, entries: np.ndarray | acb_mat) -> None:
        self.entries = (
            acb_mat(entries.astype(complex).tolist()) if isinstance(entries, np.ndarray) else entries
        )

    def __matmul__(self, other: "BallMatrix") -> "BallMatrix":
        return BallMatrix(self.entries * other.entries)

    def __add__(self, other: "BallMatrix") -> "BallMatrix":
        return BallMatrix(self.entries + other.entries)

    def __sub__(self, other: "BallMatrix") -> "BallMatrix":
        return BallMatrix(self.entries - other.entries)

    def __mul__(self, factor: complex | arb | acb) -> "BallMatrix":
        return BallMatrix(self.entries * factor)

    def conj(self) -> "BallMatrix":
        return BallMatrix(self.entries.conjugate())

    @property
    def T(self) -> "BallMatrix":
        return BallMatrix(self.entries.transpose())

    def trace(self) -> acb:
        return self.entries.trace()

    def evolution(self) -> "BallMatrix":
        """exp(−i × self)."""
        return BallMatrix((self.entries * acb(0, -1)).exp())

    def bound(self) -> arb:
        """An upper bound on the spectral norm of any Hermitian matrix in the ball."""
        return max(sum(map(abs, row), arb(0)).upper() for row in self.entries.tolist())

    def widened(self, radius: arb) -> "BallMatrix":
        rows, columns = self.entries.nrows(), self.entries.ncols()
        return self + BallMatrix(
            acb_mat(rows, columns, [acb(arb(0, radius), arb(0, radius))] * (rows * columns))
        )

    def doubles(self) -> tuple[np.ndarray, float]:
        """The midpoints, and a bound on the spectral norm of their distance from any matrix in the ball."""
        listed = self.entries.entries()
        middles = np.array([complex(entry) for entry in listed]).reshape(self.entries.nrows(), -1)
        radius = float(max(entry.rad() for entry in listed))
        return middles, 1.01 * len(listed) ** 0.5 * (radius + TINY) if np.isfinite(middles).all() else np.inf


def in_order(labels: Iterable[_Label], factor: Callable[[_Label], BallMatrix]) -> BallMatrix:
    """The product of the factors with these labels, the first acting first.

    Multiplied as a tree, since a chain would widen the balls at every factor. Equal branches are formed once.
    """
    listed = tuple(labels)
    progress = Progress(f"one step at {ctx.prec} bits, factors and products", 2 * len(listed) - 1)

    @lru_cache(KEPT_PRODUCTS)
    def branch(part: tuple[_Label, ...]) -> BallMatrix:
        cut = 2 ** (len(part) - 1).bit_length() // 2
        product = branch(part[cut:]) @ branch(part[:cut]) if cut else factor(part[0])
        progress.advance()
        return product

    try:
        return branch(listed)
    finally:
        branch.cache_clear()
