"""What a back end hands to a metric."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from zeno_lib.evolution.ball_matrix import BallMatrix
from zeno_lib.evolution.metrics import distances
from zeno_lib.evolution.metrics.distances import Estimate
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import Operator
from zeno_lib.systems.system import EPS

# An array or a BallMatrix. They have the same operators, and are never mixed.
Matrix: TypeAlias = Any


def in_doubles(matrix: Matrix) -> tuple[np.ndarray, float]:
    """An array, and a bound on the spectral norm of what that loses."""
    return matrix.doubles() if isinstance(matrix, BallMatrix) else (matrix, 0.0)


def mean(matrices: list[Matrix]) -> Matrix:
    """In balls there is always a power of two of them, whose inverse a double holds exactly."""
    return reduce(add, matrices) * (1 / len(matrices))


def norm(matrix: Matrix, roundoff: float = 0.0) -> Estimate:
    """The spectral norm of a matrix that may itself be off by `roundoff`."""
    middles, radius = in_doubles(matrix)
    return distances.spectral(middles, radius + roundoff)


def over_bath(matrix: Matrix, levels: int) -> Matrix:
    """Of a matrix between the columns C, the mean over a bath of so many levels. Leading axes stay."""
    if levels == 1:
        return matrix
    count = matrix.shape[-1] // levels
    return (
        np.einsum("...ibjb->...ij", matrix.reshape(*matrix.shape[:-2], count, levels, count, levels)) / levels
    )


def stacked(columns: Matrix, levels: int) -> Matrix:
    """X with the columns of each level of the bath one below the other. Its X†X is the mean over the bath."""
    if levels == 1:
        return columns
    parts = columns.reshape(*columns.shape[:-1], -1, levels).swapaxes(-1, -2)
    return parts.reshape(*columns.shape[:-2], -1, parts.shape[-1]) / np.sqrt(levels)


def along_ideal(ideal: np.ndarray, columns: np.ndarray, levels: int) -> np.ndarray:
    """The part of the columns that is the `ideal` A but for what the bath does: A(1 ⊗ z) for the best z."""
    a, x = (each.reshape(*each.shape[:-2], -1, levels) for each in (ideal, columns))
    z = a.conj().mT @ x / (ideal.shape[-1] // levels)
    return (a @ z).reshape(columns.shape)


class Lost(NamedTuple):
    """The probability of being discarded, as the matrix C†(P − M†M)C, which may be off by `roundoff`."""

    matrix: Matrix
    roundoff: float


class Mixture(NamedTuple):
    """The Kraus operators A + `mean` and `spreads` of a channel. Each may be off by `roundoff`."""

    ideal: np.ndarray
    mean: np.ndarray
    spreads: list[np.ndarray]
    roundoff: float


@dataclass(frozen=True)
class Branches:
    """A run without noise, on the columns C in which it may start: one state, all of P, or everything.

    The run is one of a few equally likely operators K. `errors` holds (K − V)C for each, with V the ideal.
    Each may be off by `roundoff`, beyond the radius of any ball. Under measurement K is the branch that is
    always found in P, and the rest is `lost`.
    """

    errors: list[Matrix]
    evolved: Callable[[], Matrix]  # works out VC
    outside: Callable[[Matrix], Matrix]  # applies Q
    act: Callable[[Operator, Matrix], Matrix]  # applies an operator that is given in the user's basis
    roundoff: float
    run: Run
    lost: Lost | None = None
    returning: float = 0.0  # where nothing is discarded, a bound on the share of the lost that comes back
    strayed: "Channel | None" = None  # and, where it is known, what becomes of the lost
    bath: int = 1  # its levels, for each of which C has every column

    @cached_property
    def ideal(self) -> Matrix:
        return self.evolved()

    @property
    def columns(self) -> float:
        """tr C†C."""
        return float(np.linalg.norm(in_doubles(self.ideal)[0]) ** 2)

    @property
    def discards(self) -> bool:
        return self.run.protocol.discards

    @property
    def symmetric(self) -> bool:
        """Whether the branches are exactly g†Kg, for the frames g."""
        return self.run.pulse.ideal

    def mixture(self) -> Mixture:
        """The Fourier transform over equally likely branches gives Kraus operators of the same channel."""
        centre = mean(self.errors)
        (middle, radius), offsets = in_doubles(centre), [in_doubles(error - centre) for error in self.errors]
        spreads = np.fft.fft([offset for offset, _ in offsets], axis=0, norm="forward")[1:]
        roundoff = self.roundoff + radius + max(more for _, more in offsets)
        return Mixture(in_doubles(self.ideal)[0], middle, list(spreads), roundoff)

    def failure(self) -> Estimate:
        """The worst probability of being found outside P.

        It is a sum of the squares of N leaks, each off by roundoff/N, so its root is off by roundoff/√N.
        The steps that carry each leak add a relative error.
        """
        if self.lost is None:
            return Estimate(0.0, 0.0)
        value, bound = norm(over_bath(self.lost.matrix, self.bath), self.lost.roundoff)
        slip = self.roundoff / np.sqrt(self.run.steps)
        carried = 2 * (self.roundoff + 8 * EPS * self.run.steps.bit_length())
        return Estimate(value, float(bound + 2 * np.sqrt(value) * slip + slip**2 + carried * value))


@dataclass(frozen=True)
class Channel:
    """Any run E, on columns C that lie in P: `images`[i, j] is E(|cᵢ⟩⟨cⱼ|), and `ideal` is VC.

    The probability of any event may be off by `roundoff`. With a bath, the images are means over its levels,
    and `ideal` has a column for each.
    """

    images: np.ndarray
    ideal: np.ndarray
    roundoff: float
    discards: bool
    projector: Callable[[], np.ndarray]
    local: Callable[[Operator], np.ndarray]  # takes an operator from the user's basis to that of the images

    @property
    def bath(self) -> int:
        return self.ideal.shape[1] // len(self.images)

    def pulled_back(self, matrix: np.ndarray | None = None) -> np.ndarray:
        """C†E†(matrix)C, by default for the identity."""
        if matrix is None:
            return np.einsum("ijaa->ji", self.images)
        return np.einsum("ijab,ba->ji", self.images, matrix)

    def overlap(self) -> float:
        """Σ ⟨Vcᵢ|E(|cᵢ⟩⟨cⱼ|)|Vcⱼ⟩, which for the ideal run is the number of images."""
        ideal = self.ideal.reshape(len(self.ideal), -1, self.bath)
        return float(np.einsum("aic,ijab,bjc->", ideal.conj(), self.images, ideal).real)

    def failure(self) -> Estimate:
        """The worst probability of being discarded."""
        if not self.discards:
            return Estimate(0.0, 0.0)
        return distances.spectral(np.eye(len(self.images)) - self.pulled_back(), self.roundoff)
