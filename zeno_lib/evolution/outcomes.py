"""What a back end hands to a metric."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from zeno_lib.evolution import distances
from zeno_lib.evolution.ball_matrix import BallMatrix
from zeno_lib.evolution.distances import Estimate
from zeno_lib.systems.system import EPS

# An array or a BallMatrix. They have the same operators, and are never mixed.
Matrix: TypeAlias = Any


def in_doubles(matrix: Matrix) -> tuple[np.ndarray, float]:
    """An array, and a bound on the spectral norm of what that loses."""
    return matrix.doubles() if isinstance(matrix, BallMatrix) else (matrix, 0.0)


def norm(matrix: Matrix, roundoff: float = 0.0) -> Estimate:
    """The spectral norm of a matrix that may itself be off by `roundoff`."""
    middles, radius = in_doubles(matrix)
    return distances.spectral(middles, radius + roundoff)


class Lost(NamedTuple):
    """The probability of being discarded, as the matrix C†(P − M†M)C, which may be off by `roundoff`."""

    matrix: Matrix
    roundoff: float


@dataclass(frozen=True)
class Branches:
    """A run without noise, on the columns C in which it may start: one state, all of P, or everything.

    The run is one of a few equally likely operators K. `errors` holds (K − V)C for each, with V the ideal.
    Each may be off by `roundoff`, beyond the radius of any ball. `evolved` works out VC.
    """

    errors: list[Matrix]
    evolved: Callable[[], Matrix]
    roundoff: float
    steps: int
    lost: Lost | None = None

    @cached_property
    def ideal(self) -> Matrix:
        return self.evolved()

    def failure(self) -> Estimate:
        """The worst probability of being discarded.

        It is a sum of the squares of N leaks, each off by roundoff/N, so its root is off by roundoff/√N.
        The steps that carry each leak add a relative error.
        """
        if self.lost is None:
            return Estimate(0.0, 0.0)
        value, bound = norm(*self.lost)
        slip = self.roundoff / np.sqrt(self.steps)
        carried = 2 * (self.roundoff + 8 * EPS * self.steps.bit_length())
        return Estimate(value, float(bound + 2 * np.sqrt(value) * slip + slip**2 + carried * value))
