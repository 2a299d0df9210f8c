"""A Hamiltonian together with the subspace to protect."""

import copy
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib.operators import conversion, operators
from zeno_lib.operators.matrix_free import lanczos_norm, product
from zeno_lib.operators.pauli import PauliSum, commute
from zeno_lib.operators.products import Map
from zeno_lib.systems import kicks, subspace
from zeno_lib.systems.blocks import Blocks
from zeno_lib.systems.space import Space
from zeno_lib.systems.subspace import Subspace

EPS = float(np.finfo(float).eps)

# Norms come from dense matrices up to this dimension, and from the Lanczos recurrence above it.
DENSE_NORMS = 1024


class System:
    """H and exactly one of the following.

    - `projector`: P. `reflection`: R = P − Q.
    - `states`: basis states, as indices or bit strings. `vectors`: a list of vectors that span P.
    - `stabilizers`: commuting Pauli strings, whose common +1 space is P.
    - `constraints`: linear conditions on the qubits' bits, such as `"2 x0 + 3 x1 + x2 <= 4"`.
    - `kick`: any unitary. Each of its eigenspaces is protected.

    `jumps` are Lindblad operators, each with the root of its rate folded in.

    An operator is an array, a Pauli sum, a path, or another library's object: see docs/inputs.md.

    >>> system = System("ZZ + 0.005*XI + 0.005*IX", reflection="Z0 Z1")
    >>> system.dimension, system.rank, round(system.beta, 12), round(system.coupling, 12)
    (4, 2, 1.0, 0.01)
    """

    def __init__(
        self,
        hamiltonian: object,
        projector: object = None,
        *,
        reflection: object = None,
        states: object = None,
        vectors: object = None,
        stabilizers: object = None,
        kick: object = None,
        constraints: object = None,
        jumps: object = None,
    ) -> None:
        forms = {
            "projector": projector,
            "reflection": reflection,
            "states": states,
            "vectors": vectors,
            "stabilizers": stabilizers,
            "constraints": constraints,
            "kick": kick,
        }
        given = [form for form, value in forms.items() if value is not None]
        if len(given) != 1:
            raise InputError(f"expected one of {', '.join(forms)}; found {' and '.join(given) or 'none'}")
        operator, origin = conversion.operand("hamiltonian", hamiltonian)
        self.operator = operators.hermitian("hamiltonian", operator)
        self.dimension: int = self.operator.shape[0]
        self._space = space = Space(self.dimension, {"hamiltonian": origin})
        self.kick = None if kick is None else kicks.decompose(space.operator("kick", kick), self.dimension)
        self._stated = None if self.kick else subspace.build(given[0], forms[given[0]], space)
        self.jumps = self._jumps(jumps)

    def _jumps(self, jumps: object) -> tuple[operators.Operator, ...]:
        if jumps is None:
            return ()
        one_operator = isinstance(jumps, str | Mapping) or len(getattr(jumps, "shape", ())) == 2
        if one_operator or not isinstance(jumps, list | tuple | np.ndarray | Iterator):
            raise refuse("jumps", "a list of operators, in square brackets", jumps)
        return tuple(self.operand("jumps", jump) for jump in jumps)

    def __repr__(self) -> str:
        return f"System(dimension={self.dimension}, ranks={self.ranks})"

    @property
    def ranks(self) -> tuple[int, ...]:
        """The ranks of P and Q, or of a kick's eigenspaces, largest first."""
        return self.kick.ranks if self.kick else (self.rank, self.dimension - self.rank)

    @property
    def rank(self) -> int:
        return self.subspace.rank

    @property
    def hamiltonian(self) -> np.ndarray:
        return operators.dense(self.operator).copy()

    @property
    def projector(self) -> np.ndarray:
        return self.subspace.matrix()

    @property
    def projectors(self) -> list[np.ndarray]:
        """The orthogonal projectors that belong to `ranks`."""
        blocks = np.split(self.blocks.basis, np.cumsum(self.ranks)[:-1], axis=1)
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

    # The rest serves the library, and is not public.

    @property
    def itself(self) -> "System":
        """The system, also where it is reached through a weak proxy."""
        return self

    @property
    def counts_from_right(self) -> bool:
        """Whether the user calls the rightmost factor qubit 0, since H or the subspace came from Qiskit."""
        return self._space.counts_from_right

    def with_jumps(self, jumps: list[operators.Operator]) -> "System":
        """The same H and P, with operators that have passed `operand`."""
        other = copy.copy(self)
        other.jumps = tuple(jumps)
        vars(other).pop("decay_rate", None)
        return other

    def qubit(self, factor: int) -> int:
        """The user's number for a tensor factor, where the leftmost is factor 0."""
        return self.dimension.bit_length() - 2 - factor if self.counts_from_right else factor

    def operand(self, name: str, value: object) -> operators.Operator:
        """A further operator, Hermitian or not, at this system's size and checked against its subsystems."""
        return self._space.copy().operator(name, value)

    def state(self, name: str, value: object) -> np.ndarray:
        """A ket of norm 1, checked in the same way, from a vector, an index or a bit string."""
        if isinstance(value, str | int | np.integer):
            index = subspace.basis_index(name, value, self.dimension)
            vector = np.zeros(self.dimension, complex)
            vector[index] = 1
            return vector
        return operators.unit_vector(name, self._space.copy().vector(name, value), self.dimension)

    @property
    def subspace(self) -> Subspace:
        if self._stated is None:
            raise InputError("system: expected a single subspace P, found a general kick")
        return self._stated

    @cached_property
    def blocks(self) -> Blocks:
        operators.check_dense(self.dimension)
        if self.kick:
            return Blocks(self.kick.basis, self.ranks)
        if self.subspace.mask is None:
            return Blocks(np.linalg.eigh(-self.projector)[1], self.ranks)
        order = np.argsort(~self.subspace.mask, kind="stable")
        return Blocks(np.eye(self.dimension, dtype=complex)[:, order], self.ranks, order)

    @cached_property
    def mean_energy(self) -> float:
        """tr H / d. It changes no error, and back ends remove it to save round-off."""
        return operators.trace(self.operator) / self.dimension

    @cached_property
    def centred_norm(self) -> float:
        """‖H less its mean energy‖, the rate that sets how short a step must be."""
        if self.dimension <= DENSE_NORMS:
            return float(np.abs(np.linalg.eigvalsh(self.centred())).max())
        times = product(self.operator)
        return lanczos_norm(lambda v: times(v) - self.mean_energy * v, self.dimension)

    @cached_property
    def decay_rate(self) -> float:
        """2Σ‖L‖² or more, which bounds the norm of the jumps' part of the master equation."""
        return 2 * sum(operators.norm_bound(jump) ** 2 for jump in self.jumps)

    def centred(self) -> np.ndarray:
        """H less its mean energy, in the adapted basis. It is real if it can be."""
        matrix = self.blocks.adapt(operators.dense(self.operator) - self.mean_energy * np.eye(self.dimension))
        return matrix if matrix.imag.any() else np.ascontiguousarray(matrix.real)

    @cached_property
    def real(self) -> bool:
        """Whether H is real in the adapted basis. It is not worked out above DENSE_NORMS levels."""
        return self.dimension <= DENSE_NORMS and self.centred().dtype.kind == "f"

    def _norm(self, inside: int, between: int) -> float:
        if self.dimension <= DENSE_NORMS or self.kick:
            part = self.blocks.adapt(self.hamiltonian) * np.where(self.blocks.inside, inside, between)
            return float(np.abs(np.linalg.eigvalsh(part if part.imag.any() else part.real)).max())
        return lanczos_norm(self.part(product(self.operator), inside, between), self.dimension)

    def part(self, times: Map, inside: int, between: int) -> Map:
        """v ↦ (inside × H_Z + between × H_PQ) v, given v ↦ Hv. H_Z and H_PQ are (H ± RHR)/2."""
        if inside == between:
            return times
        sign, reflect = inside - between, self.subspace.reflect
        return lambda v: (times(v) + sign * reflect(times(reflect(v)))) / 2

    @cached_property
    def residual_coupling(self) -> float | None:
        """A bound on J where H does not couple the subspaces, up to the rounding of a rotated basis."""
        if self._stated and self._stated.pauli and isinstance(self.operator, PauliSum):
            string = self._stated.pauli[0]
            return 0.0 if all(commute(s, string) or not c for s, c in self.operator.terms.items()) else None
        if self.dimension > DENSE_NORMS and not self.kick:
            return self._probed_coupling()
        between = self.centred()[~self.blocks.inside]
        if self.blocks.order is not None:
            return None if between.any() else 0.0
        size, rounding = float(np.linalg.norm(between)), 8 * EPS * float(np.linalg.norm(self.hamiltonian))
        return size + rounding if size <= rounding else None

    def _probed_coupling(self) -> float | None:
        """The same from QHP on a random vector, whose norm is about the Frobenius norm of QHP."""
        project = self.subspace.project
        image = self.operator @ project(np.random.default_rng(0).normal(size=self.dimension).astype(complex))
        if (image - project(image)).any():
            return None
        # Only a diagonal P is applied without rounding, in which a coupling could hide.
        return 0.0 if self.subspace.is_diagonal else 8 * EPS * float(np.linalg.norm(image))


def as_system(value: object) -> System:
    if not isinstance(value, System):
        raise refuse("system", "a System", value)
    return value


def as_closed_system(value: object, purpose: str) -> System:
    if as_system(value).jumps:
        raise InputError(f"system: {purpose} is for a closed system, found one with jumps")
    return as_system(value)
