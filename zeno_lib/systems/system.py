"""A Hamiltonian together with the subspace to protect, and the controls that are at hand."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib._types import OperatorLike, StateLike
from zeno_lib.operators import operators
from zeno_lib.operators.matrix_free import lanczos_norm, product
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.products import Map
from zeno_lib.sequences.group import REFLECTION
from zeno_lib.systems import averaging, subspace
from zeno_lib.systems.blocks import Blocks
from zeno_lib.systems.generators import Generator, Projection
from zeno_lib.systems.kicks import read_kick
from zeno_lib.systems.noise import NO_NOISE, Jumps, NoiseModel
from zeno_lib.systems.penalty_readings import read_penalty
from zeno_lib.systems.pulses import Pulses
from zeno_lib.systems.space import Space
from zeno_lib.systems.subspace import Subspace

EPS = float(np.finfo(float).eps)

# Norms come from dense matrices up to this dimension, and from the Lanczos recurrence above it.
DENSE_NORMS = 1024


class System:
    """A Hamiltonian H, the subspace P that is to be held, and the controls and noise that act on it.

    State P in one way. It may be left out with `pulses`, which then protect the whole space, and with a
    `penalty` or a `kick`, which imply it. Without those three, the control is the reflection R = P − Q,
    where Q = 1 − P.

    Args:
        hamiltonian: H, with ħ = 1.
        projector: P itself.
        reflection: R, which is +1 on P and −1 outside.
        states: Basis states that span P, as indices or bit strings.
        vectors: Vectors that span P.
        stabilizers: Commuting Pauli strings, whose common +1 space is P.
        kick: Any unitary, applied once a step. Each of its eigenspaces is protected, to first order.
            Eigenvalues within 1e-8 of each other count as one.
        constraints: Linear conditions on the qubits' bits, such as `"2 x0 + 3 x1 + x2 <= 4"`.
        jumps: Lindblad operators, each times the square root of its rate. So `["0.01 σ-0"]` lets qubit 0
            decay at the rate 1e-4.
        qubit_order: Which end of a label or bit string is qubit 0, `"left"` or `"right"`. It applies to all
            that numbers the qubits, such as `Z0` and `x0`. Without it, qubit 0 is on the left, unless H or
            the subspace comes from Qiskit.
        pulses: The unitaries that the laboratory can apply, in place of R. They must commute up to a phase,
            and have at most 64 products that differ by more than a phase.
        penalty: A Hermitian operator with whole eigenvalues from 0 up, such as the number of violated
            checks. P is its kernel, and control mode drives H + φ(t) × `penalty`. It may be written in the
            bits of `constraints`, as in `"(x0 + x1 + x2 - 1)^2"`.

    Attributes:
        dimension: The number of levels.
        qubit_order: Which end of a label or bit string is qubit 0, `"left"` or `"right"`.

    Example:
        >>> system = System("ZZ + 0.005*XI + 0.005*IX", reflection="Z0 Z1")
        >>> system.dimension, system.rank, round(system.beta, 12), round(system.coupling, 12)
        (4, 2, 1.0, 0.01)
    """

    def __init__(
        self,
        hamiltonian: OperatorLike,
        projector: OperatorLike | None = None,
        *,
        reflection: OperatorLike | None = None,
        states: Iterable[str | int] | None = None,
        vectors: Iterable[StateLike] | None = None,
        stabilizers: Iterable[OperatorLike] | None = None,
        kick: OperatorLike | None = None,
        constraints: str | Iterable[str] | None = None,
        jumps: Iterable[OperatorLike] | None = None,
        qubit_order: str | None = None,
        pulses: Iterable[OperatorLike] | None = None,
        penalty: OperatorLike | None = None,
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
        controls = {"kick": kick, "pulses": pulses, "penalty": penalty}
        if len(stated := [name for name, value in controls.items() if value is not None]) > 1:
            raise InputError(f"expected at most one of {', '.join(controls)}; found {' and '.join(stated)}")
        if len(given) > 1 or not (given or stated):
            raise InputError(f"expected one of {', '.join(forms)}; found {' and '.join(given) or 'none'}")
        space, operator = Space.of(hamiltonian, qubit_order)
        self.operator = operators.hermitian("hamiltonian", operator)
        self.dimension: int = self.operator.shape[0]
        self._space = space
        self.kick = None if kick is None else read_kick(space.operator("kick", kick))
        self._stated = subspace.build(given[0], forms[given[0]], space) if given and not self.kick else None
        self.penalty = None if penalty is None else read_penalty(penalty, space, self._stated)
        self._stated = self.penalty.kernel if self.penalty else self._stated
        self.has_subspace = self._stated is not None  # P is less than the whole space
        self.qubit_order: str = space.qubit_order
        self.counts_from_right = self.qubit_order == "right"
        self.jumps = () if jumps is None else self._listed("jumps", jumps)
        self.has_pulses = pulses is not None
        self.group = REFLECTION
        self.defect = 0.0  # how far pulses that were given as matrices are from an exact group
        if self.has_pulses:
            self.pulses = Pulses.of(self._listed("pulses", pulses), self.subspace)
            self.group, self.defect = self.pulses.group, self.pulses.defect
        if self._stated and not self.group.is_reflection:
            rounding = (operators.ROUND_OFF + 4 * self.defect) * operators.norm_bound(self.operator)
            averaging.check_held(self.zeno(self.operator.__matmul__), self.zeno_terms, self._stated, rounding)

    def _listed(self, name: str, value: object) -> tuple[operators.Operator, ...]:
        """The operators of a list. One operator on its own is refused."""
        one_operator = isinstance(value, str | Mapping) or len(getattr(value, "shape", ())) == 2
        if one_operator or not isinstance(value, list | tuple | np.ndarray | Iterator):
            raise refuse(name, "a list of operators, in square brackets", value)
        return tuple(self.operand(name, each) for each in value)

    def __repr__(self) -> str:
        return f"System(dimension={self.dimension}, ranks={self.ranks})"

    @property
    def ranks(self) -> tuple[int, ...]:
        """The ranks of P and Q, or of a kick's eigenspaces, largest first."""
        return self.kick.ranks if self.kick else (self.rank, self.dimension - self.rank)

    @property
    def rank(self) -> int:
        """The dimension of P."""
        return self.subspace.rank

    @property
    def hamiltonian(self) -> np.ndarray:
        """H as a matrix."""
        return operators.dense(self.operator).copy()

    @property
    def projector(self) -> np.ndarray:
        """P as a matrix."""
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
        """β = ‖H_Z‖, the size of the part of H that the controls leave. For a reflection it is PHP + QHQ."""
        return self._norm(1, 0)

    @cached_property
    def coupling(self) -> float:
        """J = ‖H − H_Z‖, the size of the part that the controls remove. For a reflection it is PHQ + QHP."""
        return self._norm(0, 1)

    # The rest serves the library, and is not public.

    # The Hamiltonian that should act, if it is not H_Z. `evolution/ideal.py` alone reads it.
    target: operators.Operator | None = None

    @property
    def itself(self) -> System:
        """The system, also where it is reached through a weak proxy."""
        return self

    def check_numbering(self, name: str) -> None:
        """Warn if `name`, which numbers the qubits, may count them from the wrong end."""
        self._space.copy().check_numbering(name)

    def with_jumps(self, jumps: list[operators.Operator]) -> System:
        """The same H and P, with operators that have passed `operand`."""
        other = copy.copy(self)
        other.jumps = tuple(jumps)
        vars(other).pop("_noise", None)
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

    @cached_property
    def subspace(self) -> Subspace:
        """P, which is the whole space if none was stated."""
        if self.kick:
            raise InputError("system: expected a single subspace P, found a general kick")
        size = self.dimension
        return self._stated or Subspace(size, size, np.array, lambda: np.ones(size, bool))

    @cached_property
    def pulses(self) -> Pulses:
        """R, which turns along −Q, unless the user stated pulses."""
        return Pulses((Projection(self.subspace, shift=1),), (None,), REFLECTION)

    @cached_property
    def drive(self) -> Generator:
        """What a field multiplies: the penalty, or else P."""
        return self.penalty.generator if self.penalty else Projection(self.subspace)

    @cached_property
    def blocks(self) -> Blocks:
        """The adapted basis. Its subspaces are the eigenspaces of a kick or a penalty, or else P and Q."""
        operators.check_dense(self.dimension)
        if self.kick:
            return self.kick
        if self.penalty:
            return Blocks.sorted_by(self.penalty.spectrum.values, self.penalty.spectrum.basis)
        if self.subspace.mask is None:
            return Blocks(np.linalg.eigh(-self.projector)[1], np.arange(self.dimension) >= self.rank)
        return Blocks.sorted_by(~self.subspace.mask)

    @cached_property
    def charges(self) -> np.ndarray:
        """The eigenvalue of `drive` on each state of the adapted basis."""
        return self.blocks.labels if self.penalty else 1.0 - self.blocks.labels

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
    def _noise(self) -> NoiseModel:
        return NoiseModel(Jumps(self.jumps)) if self.jumps else NO_NOISE

    def noise_with(self, pulse_error: float, measurement_error: float) -> NoiseModel:
        """All the noise of a run: the system's own, and that of these faulty operations."""
        return self._noise.with_faults(pulse_error, measurement_error)

    @property
    def decay_rate(self) -> float:
        return self._noise.rate

    def centred(self, operator: operators.Operator | None = None) -> np.ndarray:
        """H or another operator, less the mean energy of H, in the adapted basis. It is real if it can be."""
        whole = operators.dense(self.operator if operator is None else operator)
        matrix = self.blocks.adapt(whole - self.mean_energy * np.eye(self.dimension))
        return matrix if matrix.imag.any() else np.ascontiguousarray(matrix.real)

    @cached_property
    def real(self) -> bool:
        """Whether H is real in the adapted basis. It is not worked out above DENSE_NORMS levels."""
        return self.dimension <= DENSE_NORMS and self.centred().dtype.kind == "f"

    def _norm(self, inside: int, between: int) -> float:
        """‖inside × H_Z + between × (H − H_Z)‖."""
        if self.dimension <= DENSE_NORMS or self.kick:
            whole = self.blocks.adapt(self.hamiltonian)
            part = between * whole + (inside - between) * self.zeno_part(whole)
            return float(np.abs(np.linalg.eigvalsh(part if part.imag.any() else part.real)).max())
        return lanczos_norm(self.part(product(self.operator), inside, between), self.dimension)

    def part(self, times: Map, inside: int, between: int) -> Map:
        """v ↦ (inside × H_Z + between × (H − H_Z)) v, given v ↦ Hv. Each weight is 0 or 1."""
        if inside == between:
            return times
        zeno = self.zeno(times)
        return zeno if inside else lambda v: times(v) - zeno(v)

    def zeno(self, times: Map) -> Map:
        """v ↦ H_Z v, given v ↦ Hv."""
        if self.penalty:
            return averaging.over_penalty(times, self.drive)
        return averaging.over_pulses(times, self.pulses)

    def zeno_part(self, adapted: np.ndarray) -> np.ndarray:
        """What the controls leave of a Hermitian matrix, in the adapted basis."""
        if self.group.is_reflection:
            return adapted * self.blocks.inside
        basis = self.blocks.basis
        mean = basis.conj().T @ self.zeno(lambda v: basis @ (adapted @ (basis.conj().T @ v)))(basis)
        return (mean + mean.conj().T) / 2

    @cached_property
    def zeno_terms(self) -> PauliSum | None:
        """H_Z as a Pauli sum, where H is one and every pulse is a Pauli string."""
        if self.kick or self.penalty or not isinstance(self.operator, PauliSum):
            return None
        labels = (
            self.pulses.labels if self.has_pulses else self.subspace.pauli and [self.subspace.pauli.label]
        )
        return averaging.commuting_terms(self.operator, labels) if labels else None

    @cached_property
    def residual_coupling(self) -> float | None:
        """A bound on J where H is H_Z already, and else None.

        For Pauli strings or a diagonal P the coupling must be exactly zero. In a rotated basis, one below
        8ε times the Frobenius norm of H cannot be told from rounding, and is the bound.
        """
        if self.zeno_terms and isinstance(self.operator, PauliSum):
            removed = self.operator.terms.keys() - self.zeno_terms.terms.keys()
            return None if any(self.operator.terms[label] for label in removed) else 0.0
        if self.dimension > DENSE_NORMS and not self.kick:
            return (
                None
                if self.has_pulses or self.penalty
                else averaging.probed_coupling(self.operator, self.subspace)
            )
        centred = self.centred()
        between = centred - self.zeno_part(centred)
        if self.blocks.order is not None and self.group.is_reflection:
            return None if between.any() else 0.0
        size, rounding = float(np.linalg.norm(between)), 8 * EPS * float(np.linalg.norm(self.hamiltonian))
        return size + rounding if size <= rounding else None


def levels_in_p(system: System) -> np.ndarray:
    """Which levels of the adapted basis belong to P."""
    return np.arange(system.dimension) < system.rank


def as_system(value: object) -> System:
    if not isinstance(value, System):
        raise refuse("system", "a System", value)
    return value


def as_closed_system(value: object, purpose: str) -> System:
    if as_system(value).jumps:
        raise InputError(f"system: {purpose} is for a closed system, found one with jumps")
    return as_system(value)
