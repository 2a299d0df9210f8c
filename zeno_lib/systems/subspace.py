"""The protected subspace, from each way of stating it."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zeno_lib._checks import InputError, integer, refuse
from zeno_lib.operators import operators
from zeno_lib.operators.pauli import PauliSum, commute


@dataclass(frozen=True)
class Subspace:
    """`project` applies P to a vector or to columns.

    `mask` is P's diagonal where P is diagonal; `pauli` is (label, ±1) where R is one Pauli string.
    """

    dimension: int
    rank: int
    project: Callable[[np.ndarray], np.ndarray]
    mask: np.ndarray | None = None
    pauli: tuple[str, int] | None = None

    def reflect(self, vectors: np.ndarray) -> np.ndarray:
        return 2 * self.project(vectors) - vectors

    def matrix(self) -> np.ndarray:
        operators.check_dense(self.dimension)
        projector = self.project(np.eye(self.dimension, dtype=complex))
        return (projector + projector.conj().T) / 2


def _from_mask(mask: np.ndarray) -> Subspace:
    return Subspace(len(mask), int(mask.sum()), lambda v: (mask * v.T).T, mask)


def _purified(project: Callable[[np.ndarray], np.ndarray]) -> Callable[[np.ndarray], np.ndarray]:
    """3P² − 2P³, which squares the defect of a projector that was printed to a few decimals."""

    def purified(vectors: np.ndarray) -> np.ndarray:
        twice = project(project(vectors))
        return 3 * twice - 2 * project(twice)

    return purified


def _from_affine(name: str, value: Any, dimension: int, offset: float, law: str) -> Subspace:
    """The subspace of P = offset + (1 − offset) × operator."""
    operator = operators.hermitian(name, operators.matching(name, value, dimension))
    weight = 1 - offset

    def project(vectors: np.ndarray) -> np.ndarray:
        return offset * vectors + weight * (operator @ vectors)

    values = operators.diagonal(operator)
    if values is not None:
        values = offset + weight * values
        defect = np.abs(values**2 - values).max()
        subspace = _from_mask(values > 0.5)
    else:
        # P² − P on a vector of random phases: any entry of it that is not zero shows.
        image = project(np.exp(2j * np.pi * np.random.default_rng(0).random(dimension)))
        defect = np.abs(project(image) - image).max()
        rank = round(offset * dimension + weight * operators.trace(operator))
        # Even a defect in the last digits adds up over the reflections of a run.
        subspace = Subspace(dimension, rank, _purified(project) if defect else project)
    if not defect <= 10 * operators.ROUNDING:
        raise InputError(
            f"{name}: not a {name}: expected {law}, found a difference of {defect / weight**2:.3g}"
        )
    if isinstance(operator, PauliSum):
        strings = [(label, c) for label, c in operator.terms.items() if c and label.strip("I")]
        if len(strings) == 1:
            return replace(subspace, pauli=(strings[0][0], int(np.sign(strings[0][1].real))))
    return subspace


def from_projector(value: Any, dimension: int) -> Subspace:
    return _from_affine("projector", value, dimension, 0.0, "P² = P")


def from_reflection(value: Any, dimension: int) -> Subspace:
    return _from_affine("reflection", value, dimension, 0.5, "R² = 1")


def _listed(name: str, value: Any) -> list[Any]:
    if isinstance(value, str | dict) or not np.iterable(value) or not (items := list(value)):
        raise refuse(name, "a list of one or more, in square brackets", value)
    return items


def basis_index(name: str, state: Any, dimension: int) -> int:
    """The index of a basis state given as an integer, or as a bit string such as `"01"` or `"|01>"`."""
    if getattr(state, "shape", ()):
        raise InputError(f"{name}: expected an index or a bit string, found a vector; use vectors= for those")
    if not isinstance(state, str):
        return integer(name, state, 0, dimension - 1)
    bits = state.strip().strip("|>⟩")
    if set(bits) - set("01") or 2 ** min(len(bits), 64) != dimension:
        raise refuse(name, f"an index below {dimension}, or a string with one bit for each qubit", state)
    return int(bits, 2)


def from_states(value: Any, dimension: int) -> Subspace:
    mask = np.zeros(dimension, bool)
    mask[[basis_index("states", state, dimension) for state in _listed("states", value)]] = True
    return _from_mask(mask)


def from_vectors(value: Any, dimension: int) -> Subspace:
    listed = [v.full().ravel() if hasattr(v, "full") else v for v in _listed("vectors", value)]
    try:
        rows = np.array(listed, dtype=complex)
    except (TypeError, ValueError):
        raise refuse("vectors", "lists of numbers, of equal length", value) from None
    if rows.ndim != 2 or rows.shape[1] != dimension:
        raise InputError(
            f"vectors: expected a list of vectors of length {dimension}, found shape {rows.shape}"
        )
    lengths = np.linalg.norm(rows, axis=1)
    if not (np.isfinite(lengths) & (lengths > 0)).all():
        raise InputError("vectors: expected finite vectors that are not zero, found NaN, infinity or zero")
    basis, weights, _ = np.linalg.svd(rows.T / lengths, full_matrices=False)
    if ((weights > 1e-13) & (weights < 1e-6)).any():
        raise InputError("vectors: found nearly dependent vectors, so the rank is unclear; leave one out")
    basis = basis[:, weights > 1e-13]
    return Subspace(dimension, basis.shape[1], lambda v: basis @ (basis.conj().T @ v))


def from_stabilizers(value: Any, dimension: int) -> Subspace:
    factors = []
    for item in _listed("stabilizers", value):
        operator = operators.matching("stabilizers", item, dimension)
        if not isinstance(operator, PauliSum) or list(operator.terms.values()) not in ([1], [-1]):
            raise refuse("stabilizers", "single Pauli strings with sign + or −", item)
        factors.append(operator)
    for first, second in itertools.combinations([next(iter(f.terms)) for f in factors], 2):
        if not commute(first, second):
            raise InputError(f"stabilizers: expected commuting strings, found {first} and {second}")
    if len(factors) == 1:
        return from_reflection(factors[0], dimension)

    def project(vectors: np.ndarray) -> np.ndarray:
        for factor in factors:
            vectors = (vectors + factor @ vectors) / 2
        return vectors

    if all(operators.diagonal(factor) is not None for factor in factors):
        return _from_mask(project(np.ones(dimension)).real > 0.5)
    survives = project(np.random.default_rng(0).integers(1, 2**20, dimension).astype(float)).any()
    return Subspace(dimension, dimension >> _independent(factors) if survives else 0, project)


def _independent(factors: list[PauliSum]) -> int:
    """The rank of the strings over GF(2)."""
    pivots: list[int] = []
    for factor in factors:
        flip, sign, _ = next(factor.actions())
        row = flip << factor.qubits | sign
        for pivot in pivots:
            row = min(row, row ^ pivot)
        if row:
            pivots.append(row)
    return len(pivots)


FORMS: dict[str, Callable[[Any, int], Subspace]] = {
    "projector": from_projector,
    "reflection": from_reflection,
    "states": from_states,
    "vectors": from_vectors,
    "stabilizers": from_stabilizers,
}


def build(form: str, value: Any, dimension: int) -> Subspace:
    subspace = FORMS[form](value, dimension)
    if subspace.rank in (0, dimension):
        found = "P = 1, the whole space" if subspace.rank else "P = 0, an empty subspace"
        raise InputError(f"{form}: expected a proper subspace, found {found}")
    return subspace
