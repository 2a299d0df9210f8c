"""A Hamiltonian together with the subspace to protect."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib.systems import kicks, operators, subspace
from zeno_lib.systems.pauli import PauliSum, commute

EPS = float(np.finfo(float).eps)

# Norms come from dense matrices up to this dimension, and from the Lanczos recurrence above it.
DENSE_NORMS = 1024


class System:
    """H and exactly one of the following.

    - `projector`: P. `reflection`: R = P − Q.
    - `states`: basis states, as indices or bit strings. `vectors`: a list of vectors that span P.
    - `stabilizers`: commuting Pauli strings, whose common +1 space is P.
    - `kick`: any unitary. Each of its eigenspaces is protected.

    An operator is an array, a SciPy sparse matrix, a QuTiP or Qiskit operator, a Pauli sum or a path.

    >>> system = System("ZZ + 0.005*XI + 0.005*IX", reflection="Z0 Z1")
    >>> system.dimension, system.rank, round(system.beta, 12), round(system.coupling, 12)
    (4, 2, 1.0, 0.01)
    """

    def __init__(
        self,
        hamiltonian: Any,
        projector: Any = None,
        *,
        reflection: Any = None,
        states: Any = None,
        vectors: Any = None,
        stabilizers: Any = None,
        kick: Any = None,
    ) -> None:
        forms = {
            "projector": projector,
            "reflection": reflection,
            "states": states,
            "vectors": vectors,
            "stabilizers": stabilizers,
            "kick": kick,
        }
        given = [form for form, value in forms.items() if value is not None]
        if len(given) != 1:
            raise InputError(f"expected one of {', '.join(forms)}; found {' and '.join(given) or 'none'}")
        self._operator = operators.hermitian("hamiltonian", operators.as_operator("hamiltonian", hamiltonian))
        self.dimension: int = self._operator.shape[0]
        self._kick = None if kick is None else kicks.decompose(kick, self.dimension)
        self._stated = None if self._kick else subspace.build(given[0], forms[given[0]], self.dimension)
        self._engines: dict[Any, Any] = {}  # what each back end has worked out about this system

    def __repr__(self) -> str:
        return f"System(dimension={self.dimension}, ranks={self.ranks})"

    @property
    def ranks(self) -> tuple[int, ...]:
        """The ranks of P and Q, or of a kick's eigenspaces, largest first."""
        return self._kick.ranks if self._kick else (self.rank, self.dimension - self.rank)

    @property
    def rank(self) -> int:
        return self._subspace.rank

    @property
    def hamiltonian(self) -> np.ndarray:
        return operators.dense(self._operator).copy()

    @property
    def projector(self) -> np.ndarray:
        return self._subspace.matrix()

    @property
    def projectors(self) -> list[np.ndarray]:
        """The orthogonal projectors that belong to `ranks`."""
        blocks = np.split(self._basis, np.cumsum(self.ranks)[:-1], axis=1)
        return [block @ block.conj().T for block in blocks]

    @cached_property
    def norm(self) -> float:
        """‖H‖."""
        return self._norm(1, 1)

    @cached_property
    def beta(self) -> float:
        """β = ‖H_Z‖, the part of H inside the subspaces."""
        return self._norm(1, 0)

    @cached_property
    def coupling(self) -> float:
        """J = ‖H_PQ‖, the part of H between the subspaces."""
        return self._norm(0, 1)

    @property
    def _subspace(self) -> subspace.Subspace:
        if self._stated is None:
            raise InputError("system: expected a single subspace P, found a general kick")
        return self._stated

    @cached_property
    def _order(self) -> np.ndarray | None:
        """The basis states of P, then those of Q, where P is diagonal."""
        mask = None if self._kick else self._subspace.mask
        return None if mask is None else np.argsort(~mask, kind="stable")

    @cached_property
    def _basis(self) -> np.ndarray:
        """The adapted basis: a unitary whose first columns span P."""
        operators.check_dense(self.dimension)
        if self._kick:
            return self._kick.basis
        if self._order is not None:
            return np.eye(self.dimension, dtype=complex)[:, self._order]
        return np.linalg.eigh(-self.projector)[1]

    def _adapt(self, matrix: np.ndarray) -> np.ndarray:
        if self._order is not None:
            return matrix[np.ix_(self._order, self._order)]
        rotated = self._basis.conj().T @ matrix @ self._basis
        return (rotated + rotated.conj().T) / 2

    @cached_property
    def _offset(self) -> float:
        """The mean energy. It changes no error, and is removed to save round-off."""
        return operators.trace(self._operator) / self.dimension

    @cached_property
    def _centred(self) -> np.ndarray:
        """H less its mean energy, in the adapted basis."""
        return self._adapt(operators.dense(self._operator) - self._offset * np.eye(self.dimension))

    @cached_property
    def _inside(self) -> np.ndarray:
        """Which entries of a matrix in the adapted basis lie within one subspace."""
        labels = np.repeat(np.arange(len(self.ranks)), self.ranks)
        return labels[:, None] == labels

    def _norm(self, inside: int, between: int) -> float:
        if self.dimension <= DENSE_NORMS or self._kick:
            part = self._adapt(self.hamiltonian) * np.where(self._inside, inside, between)
            return float(np.abs(np.linalg.eigvalsh(part)).max())
        from zeno_lib.systems.matrix_free import lanczos_norm, product

        times = product(self._operator)
        return lanczos_norm(self._part(times, inside, between), self.dimension)

    def _part(
        self, times: Callable[[np.ndarray], np.ndarray], inside: int, between: int
    ) -> Callable[[np.ndarray], np.ndarray]:
        """v ↦ (inside × H_Z + between × H_PQ) v, given v ↦ Hv."""
        if inside == between:
            return times
        sign = inside - between
        return lambda v: (times(v) + sign * self._reflect(times(self._reflect(v)))) / 2

    def _reflect(self, vector: np.ndarray) -> np.ndarray:
        return 2 * self._subspace.project(vector) - vector

    @cached_property
    def _residual_coupling(self) -> float | None:
        """A bound on J where H does not couple the subspaces, up to the rounding of a rotated basis."""
        if self._stated and self._stated.pauli and isinstance(self._operator, PauliSum):
            string = self._stated.pauli[0]
            return 0.0 if all(commute(s, string) or not c for s, c in self._operator.terms.items()) else None
        if self.dimension > DENSE_NORMS and not self._kick:
            return self._probed_coupling()
        between = self._centred[~self._inside]
        if self._order is not None:
            return None if between.any() else 0.0
        size, rounding = float(np.linalg.norm(between)), 8 * EPS * float(np.linalg.norm(self.hamiltonian))
        return size + rounding if size <= rounding else None

    def _probed_coupling(self) -> float | None:
        """The same from QHP on a random vector, whose norm is about the Frobenius norm of QHP."""
        project = self._subspace.project
        image = self._operator @ project(np.random.default_rng(0).normal(size=self.dimension).astype(complex))
        if (image - project(image)).any():
            return None
        # Only a diagonal P is applied without rounding, in which a coupling could hide.
        return 0.0 if self._order is not None else 8 * EPS * float(np.linalg.norm(image))


def as_system(value: Any) -> System:
    if not isinstance(value, System):
        raise refuse("system", "a System", value)
    return value
