"""The protected subspace, from each way of stating it."""

import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import cast

import numpy as np

from zeno_lib._checks import InputError, integer, refuse, within_memory
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib._progress import Progress
from zeno_lib.operators import operators
from zeno_lib.operators.origins import library
from zeno_lib.operators.pauli import PauliSum, masks
from zeno_lib.operators.products import Map, random_phases
from zeno_lib.systems.bath import Bath
from zeno_lib.systems.constraints import Linear, feasible, parse
from zeno_lib.systems.space import Space
from zeno_lib.systems.stabilizers import Code, Stabilizer

# A large P of up to this many Pauli strings is checked by squaring it, which needs no vector.
MAX_SQUARED = 1024


@dataclass(frozen=True)
class Subspace:
    """`project` applies P to a vector or to columns.

    `stabilizers` are the Pauli strings as given, with their signs, whose common +1 space is P; there are
    none if P was not stated by them, and the same holds for `constraints`. `make_mask` is None unless P is
    diagonal.
    """

    dimension: int
    rank: int
    project: Map
    make_mask: Callable[[], np.ndarray] | None = None
    stabilizers: tuple[Stabilizer, ...] = ()
    constraints: tuple[Linear, ...] = ()

    @property
    def is_diagonal(self) -> bool:
        return self.make_mask is not None

    @cached_property
    def mask(self) -> np.ndarray | None:
        """P's diagonal where P is diagonal, formed on first use."""
        return self.make_mask() if self.make_mask else None

    @property
    def states(self) -> np.ndarray | None:
        """The indices of the basis states that span P, in rising order, where P is diagonal."""
        return None if self.mask is None else np.flatnonzero(self.mask)

    @property
    def pauli(self) -> Stabilizer | None:
        """(label, ±1) where R is one Pauli string."""
        return self.stabilizers[0] if len(self.stabilizers) == 1 else None

    def reflect(self, vectors: np.ndarray) -> np.ndarray:
        return 2 * self.project(vectors) - vectors

    def matrix(self) -> np.ndarray:
        operators.check_dense(self.dimension)
        projector = self.project(np.eye(self.dimension, dtype=complex))
        return (projector + projector.conj().T) / 2


def _diagonal(dimension: int, rank: int, make_mask: Callable[[], np.ndarray]) -> Subspace:
    mask = cache(make_mask)
    return Subspace(dimension, rank, lambda v: (mask() * v.T).T, mask)


def _from_mask(mask: np.ndarray) -> Subspace:
    return _diagonal(len(mask), int(mask.sum()), lambda: mask)


def _from_code(code: Code) -> Subspace:
    if code.is_diagonal:
        return replace(_diagonal(code.dimension, code.rank, code.mask), stabilizers=code.stabilizers)
    return Subspace(code.dimension, code.rank, code.project, stabilizers=code.stabilizers)


def _purified(project: Map) -> Map:
    """3P² − 2P³, which squares the defect of a projector that was printed to a few decimals."""

    def purified(vectors: np.ndarray) -> np.ndarray:
        twice = project(project(vectors))
        return 3 * twice - 2 * project(twice)

    return purified


def _defect(projector: PauliSum) -> float:
    """A bound on ‖P² − P‖: the sum of the sizes of its Pauli coefficients."""
    weights = projector.square()
    for flip, sign, weight in projector.actions():
        weights[flip, sign] = weights.get((flip, sign), 0) - weight
    return sum(map(abs, weights.values()))


def _from_affine(name: str, value: object, space: Space, offset: float, law: str) -> Subspace:
    """The subspace of P = offset + (1 − offset) × operator."""
    operator = operators.hermitian(name, space.outside_bath(name, value))
    dimension, weight = space.dimension, 1 - offset

    def project(vectors: np.ndarray) -> np.ndarray:
        return offset * vectors + weight * (operator @ vectors)

    strings = operator.terms.items() if isinstance(operator, PauliSum) else []
    strings = [(label, c) for label, c in strings if c and label.strip("I")]
    if isinstance(operator, PauliSum) and len(strings) <= 1:
        # P = a + b S has the eigenvalues a ± b.
        label, coefficient = strings[0] if strings else ("I" * operator.qubits, 0)
        a, b = offset + weight * operators.trace(operator) / dimension, weight * coefficient.real
        defect = max(abs(level**2 - level) for level in (a + b, a - b))
        if abs(b) < 0.25:  # P is 0 or 1
            label, b = "I" * operator.qubits, a - 0.5
        subspace = _from_code(Code((Stabilizer(label, 1 if b > 0 else -1),)))
    elif isinstance(operator, PauliSum) and dimension > MAX_DENSE_DIMENSION and len(strings) <= MAX_SQUARED:
        terms = {label: weight * c for label, c in operator.terms.items()}
        identity = "I" * operator.qubits
        projector = PauliSum(terms | {identity: offset + terms.get(identity, 0)}, operator.qubits)
        defect, rank = _defect(projector), round(operators.trace(projector))
        if any(masks(label)[0] for label, _ in strings):
            subspace = Subspace(dimension, rank, _purified(project) if defect else project)
        else:
            subspace = _diagonal(dimension, rank, lambda: projector.diagonal() > 0.5)
    elif (values := operators.diagonal(operator)) is not None:
        values = offset + weight * values
        defect = np.abs(values**2 - values).max()
        subspace = _from_mask(values > 0.5)
    else:
        # P² − P on a vector of random phases: any entry of it that is not zero shows.
        image = project(random_phases(dimension))
        defect = np.abs(project(image) - image).max()
        rank = round(offset * dimension + weight * operators.trace(operator))
        # Even a defect in the last digits adds up over the reflections of a run.
        subspace = Subspace(dimension, rank, _purified(project) if defect else project)
    if not defect <= 10 * operators.ROUNDING:
        hint = "; if it was printed with few digits, save it with more" if defect < 1e-3 else ""
        raise InputError(
            f"{name}: not a {name}: expected {law}, found a difference of {defect / weight**2:.3g}{hint}"
        )
    return subspace


def from_projector(value: object, space: Space) -> Subspace:
    return _from_affine("projector", value, space, 0.0, "P² = P")


def from_reflection(value: object, space: Space) -> Subspace:
    return _from_affine("reflection", value, space, 0.5, "R² = 1")


def _listed(name: str, value: object) -> list[object]:
    is_list = not isinstance(value, str | bytes | Mapping) and np.iterable(value)
    if not is_list or not (items := list(cast(Iterable[object], value))):
        raise refuse(name, "a list of one or more, in square brackets", value)
    return items


def basis_index(name: str, state: object, dimension: int) -> int:
    """The index of a basis state given as an integer, or as a bit string such as `"01"` or `"|01>"`."""
    if getattr(state, "shape", ()):
        raise InputError(f"{name}: expected an index or a bit string, found a vector; use vectors= for those")
    if not isinstance(state, str):
        return integer(name, state, 0, dimension - 1)
    bits = state.strip().strip("|>⟩")
    if set(bits) - set("01") or 2 ** min(len(bits), 64) != dimension:
        raise refuse(name, f"an index below {dimension}, or a string with one bit for each qubit", state)
    return int(bits, 2)


def from_states(value: object, space: Space) -> Subspace:
    states, dimension = _listed("states", value), space.dimension
    if all(isinstance(state, bool | np.bool_) for state in states):
        if len(states) != dimension:
            raise InputError(f"states: expected a mask of length {dimension}, found {len(states)} Booleans")
        return _from_mask(np.array(states, bool))
    only_bits = all(isinstance(state, numbers.Real) and state in (0, 1) for state in states)
    if only_bits and (len(states) > 2 or len(states) == dimension):
        raise InputError(
            "states: a list of 0s and 1s is ambiguous; give each index once, or a mask of True and False"
        )
    indices = sorted({basis_index("states", state, dimension) for state in states})

    def mask() -> np.ndarray:
        chosen = np.zeros(dimension, bool)
        chosen[indices] = True
        return chosen

    return _diagonal(dimension, len(indices), mask)


def from_vectors(value: object, space: Space) -> Subspace:
    dimension = space.dimension
    if library(value) in ("qutip", "qiskit") or getattr(value, "shape", ()) == (dimension, dimension):
        raise InputError(
            "vectors: expected a list of kets, found one object; put a ket in square brackets, "
            "and give a matrix as projector="
        )
    listed = _listed("vectors", value)
    if any(isinstance(vector, numbers.Number) for vector in listed):
        raise refuse("vectors", f"a list of vectors of length {dimension}, each in square brackets", value)
    rows = np.array([space.vector("vectors", vector) for vector in listed])
    largest = np.abs(rows).max(axis=1, keepdims=True)
    if not (np.isfinite(largest) & (largest > 0)).all():
        raise InputError("vectors: expected finite vectors that are not zero, found NaN, infinity or zero")
    rows = rows * np.ldexp(1.0, -np.frexp(largest)[1])  # exactly, and so that no square underflows
    basis, weights, _ = np.linalg.svd(rows.T / np.linalg.norm(rows, axis=1), full_matrices=False)
    if ((weights > 1e-13) & (weights < 1e-6)).any():
        raise InputError("vectors: found nearly dependent vectors, so the rank is unclear; leave one out")
    basis = basis[:, weights > 1e-13]
    return Subspace(dimension, basis.shape[1], lambda v: basis @ (basis.conj().T @ v))


def from_stabilizers(value: object, space: Space) -> Subspace:
    stabilizers = []
    for item in _listed("stabilizers", value):
        operator = space.outside_bath("stabilizers", item)
        if not isinstance(operator, PauliSum) or list(operator.terms.values()) not in ([1], [-1]):
            raise refuse("stabilizers", "single Pauli strings with sign + or −", item)
        ((label, sign),) = operator.terms.items()
        stabilizers.append(Stabilizer(label, int(sign.real)))
    return _from_code(Code(tuple(stabilizers)))


def from_constraints(value: object, space: Space) -> Subspace:
    qubits = space.dimension.bit_length() - 1
    if 2**qubits != space.dimension:
        raise InputError(f"constraints: expected a system of qubits, found dimension {space.dimension}")
    texts = [value] if isinstance(value, str) else _listed("constraints", value)
    linear = parse(texts, qubits, from_right=space.qubit_order == "right")
    space.check_numbering("constraints")
    if space.bath and any(each.weights[factor] for each in linear for factor in space.bath.factors):
        raise InputError("constraints: they name a bit of the bath, but belong to the other qubits alone")
    rank = sum(int(np.count_nonzero(block)) for block in feasible(linear))
    subspace = _diagonal(space.dimension, rank, lambda: np.concatenate(list(feasible(linear))))
    return replace(subspace, constraints=linear)


FORMS: dict[str, Callable[[object, Space], Subspace]] = {
    "projector": from_projector,
    "reflection": from_reflection,
    "states": from_states,
    "vectors": from_vectors,
    "stabilizers": from_stabilizers,
    "constraints": from_constraints,
}


def _with_any_bath(judged: Subspace, bath: Bath) -> Subspace:
    """P ⊗ 1."""
    projector = operators.dense(bath.extended(judged.matrix()))
    if judged.is_diagonal:
        return _from_mask(projector.diagonal().real > 0.5)
    return Subspace(len(projector), judged.rank * bath.levels, projector.__matmul__)


def build(form: str, value: object, space: Space) -> Subspace:
    with Progress(f"checking the {form}"), within_memory(form):
        if space.bath and form in ("states", "vectors"):
            subspace = _with_any_bath(FORMS[form](value, space.judged()), space.bath)
        else:
            subspace = FORMS[form](value, space)
    if subspace.rank in (0, space.dimension):
        found = "P = 1, the whole space" if subspace.rank else "P = 0, an empty subspace"
        raise InputError(f"{form}: expected a proper subspace, found {found}")
    return subspace
