"""The product of an operator with one vector."""

from collections.abc import Callable

import numpy as np

Map = Callable[[np.ndarray], np.ndarray]


class Product:
    """v ↦ Hv, with the update that Chebyshev propagation repeats."""

    def __init__(self, times: Map) -> None:
        self._times = times

    def __call__(self, vector: np.ndarray) -> np.ndarray:
        return self._times(vector)

    def recur(
        self,
        current: np.ndarray,
        other: np.ndarray,
        total: np.ndarray,
        scale: float,
        centre: float,
        weight: complex,
    ) -> None:
        """In place: other ← scale (H − centre) current − other, then total += weight × other."""
        np.subtract(scale * (self._times(current) - centre * current), other, out=other)
        total += weight * other
