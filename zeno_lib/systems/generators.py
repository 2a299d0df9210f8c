"""Rotations, and the axes about which they turn.

Every control is a rotation exp(−iθA) about a Hermitian operator A, its *generator*. A Pauli pulse turns by π
about ½ Σ σⱼ. The reflection R = P − Q turns by π about −Q. A field turns about P, or about a penalty. Each
kind of generator knows its own exponential, so a rotation costs about as much as one product.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from zeno_lib.operators.matrix_free import product
from zeno_lib.operators.operators import check_dense
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.products import Map
from zeno_lib.systems.subspace import Subspace


class Generator(ABC):
    """Its methods take a vector or columns, and return a new array."""

    @property
    @abstractmethod
    def interval(self) -> tuple[float, float]:
        """It holds every eigenvalue."""

    @abstractmethod
    def apply(self, vectors: np.ndarray) -> np.ndarray:
        """A vectors."""

    @abstractmethod
    def turn(self, angle: float, vectors: np.ndarray) -> np.ndarray:
        """exp(−i angle A) vectors."""

    @property
    def gap(self) -> float:
        """No two eigenvalues are further apart."""
        return self.interval[1] - self.interval[0]

    def matrix(self, dimension: int) -> np.ndarray:
        check_dense(dimension)
        return self.apply(np.eye(dimension, dtype=complex))


@dataclass(frozen=True, eq=False)
class Rotation:
    """exp(−iθA), with θ = π × `half_turns`. `string` is the same as a Pauli string, where it is one."""

    axis: Generator
    half_turns: Any
    string: PauliSum | None = None

    def apply(self, vectors: np.ndarray) -> np.ndarray:
        return self.string @ vectors if self.string else self.axis.turn(math.pi * self.half_turns, vectors)


@dataclass(frozen=True, eq=False)
class Projection(Generator):
    """A = P − `shift`. A field multiplies P, and a reflection turns along P − 1 = −Q."""

    subspace: Subspace
    shift: int = 0

    @property
    def interval(self) -> tuple[float, float]:
        return -self.shift, 1 - self.shift

    def apply(self, vectors: np.ndarray) -> np.ndarray:
        inside = self.subspace.project(vectors)
        return inside - vectors if self.shift else inside

    def turn(self, angle: float, vectors: np.ndarray) -> np.ndarray:
        on_p, on_q = (_phase(angle * value) for value in self.interval[::-1])
        return on_q * vectors + (on_p - on_q) * self.subspace.project(vectors)


@dataclass(frozen=True, eq=False)
class Diagonal(Generator):
    """A has these eigenvalues on the columns of `basis`, or else on the basis states."""

    values: np.ndarray
    basis: np.ndarray | None = None

    @property
    def interval(self) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    def _times(self, factors: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        if self.basis is None:
            return (factors * vectors.T).T
        return self.basis @ (factors * (vectors.T.conj() @ self.basis).conj()).T

    def apply(self, vectors: np.ndarray) -> np.ndarray:
        return self._times(self.values, vectors)

    def turn(self, angle: float, vectors: np.ndarray) -> np.ndarray:
        return self._times(np.exp(-1j * angle * self.values), vectors)


@dataclass(frozen=True, eq=False)
class CommutingStrings(Generator):
    """A = Σ cⱼSⱼ, for Pauli strings that commute. Each turns on its own, as cos − i Sⱼ sin."""

    strings: PauliSum

    @property
    def interval(self) -> tuple[float, float]:
        centre = self.strings.terms.get("I" * self.strings.qubits, 0).real
        radius = sum(abs(c) for label, c in self.strings.terms.items() if label.strip("I"))
        return centre - radius, centre + radius

    @cached_property
    def _on_one_vector(self) -> Map:
        return product(self.strings)

    def apply(self, vectors: np.ndarray) -> np.ndarray:
        return self._on_one_vector(vectors) if vectors.ndim == 1 else self.strings @ vectors

    def turn(self, angle: float, vectors: np.ndarray) -> np.ndarray:
        for label, c in self.strings.terms.items():
            phase = _phase(angle * c.real)
            flipped = PauliSum({label: 1j * phase.imag}, len(label)) @ vectors
            vectors = phase.real * vectors + flipped
        return vectors


def _phase(angle: float) -> complex:
    """exp(−i angle), which is exact at the quarter turns that ideal pulses make."""
    quarters = angle / (math.pi / 2)
    return (1, -1j, -1, 1j)[int(quarters) % 4] if quarters.is_integer() else np.exp(-1j * angle)
