"""The outcomes of many runs at once, as plain arrays in the adapted basis."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zeno_lib.evolution.metrics.outcomes import Branches, Channel, Lost, over_bath
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import Operator, adjoints, dense
from zeno_lib.systems.system import EPS, System, levels_in_p


class Range(NamedTuple):
    """For each run, what a number surely lies between. From 0 to infinity means that it is unknown."""

    low: np.ndarray
    high: np.ndarray

    @classmethod
    def around(cls, value: np.ndarray, slip: np.ndarray) -> "Range":
        """For a number that cannot be negative. One that is NaN is unknown."""
        return cls(np.fmax(0, value - slip), np.fmin(np.inf, value + slip))

    def squared(self) -> "Range":
        return Range(self.low**2, self.high**2)


@dataclass(frozen=True)
class Many:
    """What became of the columns C, in runs that are like `run` but for their times or strengths.

    `ideal` is VC, with the axes (run, level, column). `finals` has the axes (run, side of the coin, level,
    column). It holds KC or, if the runs mix, the images of each |cᵢ⟩⟨cⱼ|. Each run may be off by its `slip`.
    """

    system: System
    run: Run
    finals: np.ndarray
    ideal: np.ndarray
    slip: np.ndarray

    @property
    def in_p(self) -> np.ndarray:
        return levels_in_p(self.system)

    @property
    def bath(self) -> int:
        return self.system.bath_levels

    def local(self, operator: Operator) -> np.ndarray:
        return self.system.blocks.local(dense(operator))

    @property
    def errors(self) -> np.ndarray:
        """(K − V)C."""
        return self.finals - self.ideal[:, None]

    @property
    def images(self) -> np.ndarray:
        """E(|cᵢ⟩⟨cⱼ|)ₐᵦ, with the axes (run, a, b, i, j). With a bath, the mean over its levels."""
        runs, levels, columns = self.ideal.shape
        return over_bath(self.finals.mean(1).reshape(runs, levels, levels, columns, columns), self.bath)

    def pulled_back(self, matrix: np.ndarray) -> np.ndarray:
        """C†E†(matrix)C."""
        if self.run.mixes:
            return np.einsum("nabij,ba->nji", self.images, matrix)
        return over_bath((adjoints(self.finals) @ (matrix @ self.finals)).mean(1), self.bath)

    @property
    def kept(self) -> np.ndarray:
        """The mean probability of not being discarded, or ε if that is more."""
        kept = self.pulled_back(np.eye(self.system.dimension))
        return np.maximum(EPS, np.einsum("nii->n", kept).real / kept.shape[1])

    def started_in_p(self) -> "Many":
        """Without the columns outside P, where the runs start from a whole basis."""
        if self.ideal.shape[2] <= self.system.rank:
            return self
        return replace(self, finals=self.finals[..., self.in_p], ideal=self.ideal[..., self.in_p])

    def one(self, at: int) -> Branches | Channel:
        """The outcome of one of the runs, as any other back end would give it."""
        finals, ideal, slip = self.finals[at], self.ideal[at], float(self.slip[at])
        discards, (levels, columns) = self.run.protocol.discards, ideal.shape
        if self.run.mixes:
            images = over_bath(finals.mean(0).reshape(levels, levels, columns, columns), self.bath).transpose(
                2, 3, 0, 1
            )
            return Channel(images, ideal, 2 * slip, discards, lambda: np.diag(1.0 * self.in_p), self.local)
        return Branches(
            list(finals - ideal),
            lambda: ideal,
            lambda matrix: ~self.in_p[:, None] * matrix,
            lambda operator, matrix: self.local(operator) @ matrix,
            slip,
            self.run,
            Lost(ideal.conj().T @ ideal - finals[0].conj().T @ finals[0], 2 * slip) if discards else None,
            bath=self.bath,
        )


def hermitian_norms(matrices: np.ndarray) -> np.ndarray:
    return np.abs(np.linalg.eigvalsh(matrices)).max(-1)


def norms(matrices: np.ndarray) -> np.ndarray:
    """Spectral norms."""
    return np.sqrt(hermitian_norms(adjoints(matrices) @ matrices))
