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
from zeno_lib.operators.pauli import MATRICES, PauliSum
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
    """A = Σ cⱼSⱼ, where the Sⱼ commute and square to 1. Each turns on its own, as cos − i Sⱼ sin."""

    strings: PauliSum

    @cached_property
    def _parts(self) -> list[tuple[float, dict[str, float]]]:
        """Each cⱼ with the terms of its Sⱼ."""
        return [(c.real, {label: 1.0}) for label, c in self.strings.terms.items()]

    @cached_property
    def interval(self) -> tuple[float, float]:
        identity = "I" * self.strings.qubits
        centre = self.strings.terms.get(identity, 0).real
        radius = sum(abs(c) for c, terms in self._parts if identity not in terms)
        return centre - radius, centre + radius

    @cached_property
    def _on_one_vector(self) -> Map:
        return product(self.strings)

    def apply(self, vectors: np.ndarray) -> np.ndarray:
        return self._on_one_vector(vectors) if vectors.ndim == 1 else self.strings @ vectors

    def turn(self, angle: float, vectors: np.ndarray) -> np.ndarray:
        for c, terms in self._parts:
            phase = _phase(angle * c)
            sine = PauliSum({label: 1j * phase.imag * x for label, x in terms.items()}, self.strings.qubits)
            vectors = phase.real * vectors + sine @ vectors
        return vectors


@dataclass(frozen=True, eq=False)
class OnEachQubit(CommutingStrings):
    """A = Σ v·σ, with one of the `vectors` v for each qubit."""

    vectors: np.ndarray

    @classmethod
    def along(cls, vectors: np.ndarray) -> "OnEachQubit":
        size = len(vectors)
        terms = {label: x for at in range(size) for label, x in _terms(vectors[at], at, size).items()}
        return cls(PauliSum(terms or {"I" * size: 0}, size), vectors)

    @cached_property
    def _parts(self) -> list[tuple[float, dict[str, float]]]:
        lengths = np.linalg.norm(self.vectors, axis=1).tolist()
        parts = [(c, _terms(self.vectors[at] / c, at, len(lengths))) for at, c in enumerate(lengths) if c]
        return parts or [(0.0, {"I" * len(lengths): 1.0})]


def half_turn_axes(label: str) -> np.ndarray:
    """The `vectors` with which exp(−iπA) turns each qubit by π about its letter of a Pauli string."""
    return np.array([[letter == each for each in "XYZ"] for letter in label]) / 2


def _terms(vector: np.ndarray, place: int, qubits: int) -> dict[str, float]:
    """Those of v·σ on one qubit."""
    pairs = zip("XYZ", vector.tolist(), strict=True)
    return {("I" * place + letter).ljust(qubits, "I"): x for letter, x in pairs if x}


@dataclass(frozen=True, eq=False)
class Turn:
    """exp(−iθA), with θ = π × `half_turns`. An axis that was found from a matrix is not `exact`."""

    axis: Generator
    half_turns: Any
    exact: bool = True

    @property
    def vectors(self) -> np.ndarray:
        """Where it turns single qubits, it is exp(−iπ v·σ) on each."""
        assert isinstance(self.axis, OnEachQubit)
        return np.asarray(self.half_turns * self.axis.vectors)

    @cached_property
    def factors(self) -> np.ndarray:
        """Those 2 × 2 matrices."""
        lengths = np.linalg.norm(self.vectors, axis=1)[:, None, None]
        along = np.tensordot(self.vectors, [MATRICES[letter] for letter in "XYZ"], 1)
        phases = np.reshape([complex(_phase(math.pi * length)) for length in lengths.ravel()], lengths.shape)
        return phases.real * np.eye(2) + 1j * phases.imag * along / np.where(lengths, lengths, 1)

    @cached_property
    def string(self) -> PauliSum | None:
        """The same as a Pauli string, if it is ∓iX, ∓iY, ∓iZ or 1 on each qubit."""
        if not (self.exact and isinstance(self.axis, OnEachQubit)):
            return None
        signs = 2 * self.vectors
        if not np.isin(signs, (-1, 0, 1)).all() or np.abs(signs).sum(axis=1).max() > 1:
            return None
        label = "".join("XYZ"[row.nonzero()[0][0]] if row.any() else "I" for row in signs)
        return PauliSum({label: complex(np.prod(-1j * signs[signs != 0]))}, len(label))

    @property
    def label(self) -> str | None:
        return next(iter(self.string.terms)) if self.string else None

    def apply(self, vectors: np.ndarray) -> np.ndarray:
        return self.string @ vectors if self.string else self.axis.turn(math.pi * self.half_turns, vectors)


def _phase(angle: float) -> complex:
    """exp(−i angle), which is exact at the quarter turns that ideal pulses make."""
    quarters = angle / (math.pi / 2)
    return (1, -1j, -1, 1j)[int(quarters) % 4] if quarters.is_integer() else np.exp(-1j * angle)
