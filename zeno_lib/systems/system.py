"""A Hamiltonian together with the subspace to protect, and the controls that are at hand."""

from __future__ import annotations

import copy
import weakref
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib._types import OperatorLike, StateLike
from zeno_lib.operators import operators
from zeno_lib.operators.matrix_free import lanczos_norm, product
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.products import Map
from zeno_lib.sequences.group import REFLECTION, Group
from zeno_lib.systems import averaging, coherence, subspace, targets
from zeno_lib.systems.bath import Bath
from zeno_lib.systems.blocks import Blocks
from zeno_lib.systems.fluctuations import Fluctuation, Noise
from zeno_lib.systems.generators import Generator, Projection
from zeno_lib.systems.kicks import read_kick
from zeno_lib.systems.leftovers import Leftovers
from zeno_lib.systems.noise import NO_JUMPS, Jumps, NoiseModel
from zeno_lib.systems.penalty import warn_of_ground_states
from zeno_lib.systems.penalty_readings import read_penalty
from zeno_lib.systems.pulses import Pulses
from zeno_lib.systems.rotations import Rotation, read_pulse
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
        pulses: What the laboratory can apply in place of R, each a unitary or a `Rotation`. If more than 64
            of their products differ by more than a phase, you must give a `target` and your own sequences.
        penalty: A Hermitian operator with whole eigenvalues, such as the number of violated checks. P is its
            kernel, or a stated subspace within that. Control mode drives H + φ(t) × `penalty`. It may be
            written in the bits of `constraints`, as in `"(x0 + x1 + x2 - 1)^2"`.
        target: The Hamiltonian that should act, or 0 if nothing should evolve. It must keep P. By default
            it is H_Z, whatever the controls leave of H.
        bath: The numbers of the qubits that start fully mixed, and whose fate does not matter. The subspace,
            the target and any state or observable then belong to the other qubits.
        noise: Noise with a memory, as a list of `Noise`. Pulses can undo it, unlike `jumps`, `T1` and `T2`.
        T1: The lifetime of every qubit, or a list with one for each. It adds jumps.
        T2: The same for coherence that no echo brings back, at most 2 `T1`. It adds jumps too.
        T2_star: The time in which a Ramsey signal falls to 1/e, at most `T2`. It adds a detuning of each
            qubit that is constant during a run, and differs from run to run.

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
        pulses: Iterable[OperatorLike | Rotation] | None = None,
        penalty: OperatorLike | None = None,
        target: OperatorLike | None = None,
        bath: Iterable[int] | None = None,
        noise: Iterable[Noise] | None = None,
        T1: float | Iterable[float | None] | None = None,
        T2: float | Iterable[float | None] | None = None,
        T2_star: float | Iterable[float | None] | None = None,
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
        if kick is not None and bath is not None:
            raise InputError("bath: a general kick takes none; give the kick under pulses=")
        if len(given) > 1 or not (given or stated):
            raise InputError(f"expected one of {', '.join(forms)}; found {' and '.join(given) or 'none'}")
        space, operator = Space.of(hamiltonian, qubit_order)
        self.operator = operators.hermitian("hamiltonian", operator)
        self.dimension: int = self.operator.shape[0]
        self._space = space
        if bath is not None:
            space.bath = Bath.of(bath, self.dimension, space.qubit_order == "right")
            space.check_numbering("bath")
        self.bath = space.bath
        self.kick = None if kick is None else read_kick(space.operator("kick", kick))
        self._stated = subspace.build(given[0], forms[given[0]], space) if given and not self.kick else None
        self.penalty = None if penalty is None else read_penalty(penalty, space, self._stated)
        if self.penalty and not self._stated:
            warn_of_ground_states(self.penalty)
        if self.penalty and not (self._stated and self._stated.rank < self.penalty.kernel.rank):
            self._stated = self.penalty.kernel
        self.has_subspace = self._stated is not None  # P is less than the whole space
        self.qubit_order: str = space.qubit_order
        self.counts_from_right = self.qubit_order == "right"
        decay, detunings = coherence.noise_of(self, {"T1": T1, "T2": T2, "T2_star": T2_star})
        self.jumps = (*(self.operand("jumps", each) for each in _listed("jumps", jumps)), *decay)
        self.fluctuations = (*self._fluctuations(noise), *detunings)
        self.has_pulses = pulses is not None
        self.group = REFLECTION
        self.defect = 0.0  # how far pulses that were given as numbers are from an exact group
        if self.has_pulses:
            listed = enumerate(_listed("pulses", pulses))
            turns = tuple(read_pulse(f"pulses: number {at}", each, space.copy()) for at, each in listed)
            self.pulses = Pulses(turns, self.subspace)
            self.group, self.defect = self.pulses.group, self.pulses.defect
        self.has_target = target is not None
        # The Hamiltonian that should act, if it is not H_Z.
        self.target: operators.Operator | None = None
        self.target = targets.default(self) if target is None else targets.stated(self, target)

    def _fluctuations(self, noise: object) -> Iterator[Fluctuation]:
        for at, each in enumerate(_listed("noise", noise, "Noise")):
            if not isinstance(each, Noise):
                raise refuse("noise", "a Noise, such as Noise('0.5 Z', rms=0.1, memory=20)", each)
            name = f"noise: number {at}"
            yield Fluctuation.of(
                each, f"noise {at}", operators.hermitian(name, self.operand(name, each.operator))
            )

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
        for cached in ("_noise", "leftovers"):
            vars(other).pop(cached, None)
        return other

    def qubit(self, factor: int) -> int:
        """The user's number for a tensor factor, where the leftmost is factor 0."""
        return self.dimension.bit_length() - 2 - factor if self.counts_from_right else factor

    def operand(self, name: str, value: object) -> operators.Operator:
        """A further operator, Hermitian or not, at this system's size and checked against its subsystems."""
        return self._space.copy().operator(name, value)

    def judged_operand(self, name: str, value: object) -> operators.Operator:
        """The same for one that must leave the bath alone."""
        return self._space.copy().outside_bath(name, value)

    def state(self, name: str, value: object) -> np.ndarray:
        """A ket of norm 1, checked in the same way, from a vector, an index or a bit string.

        It is that of the qubits outside any bath, and is returned with the bath in its first level.
        """
        space = self._space.judged().copy()
        if isinstance(value, str | int | np.integer):
            vector = np.zeros(space.dimension, complex)
            vector[subspace.basis_index(name, value, space.dimension)] = 1
        else:
            vector = operators.unit_vector(name, space.vector(name, value), space.dimension)
        return self.bath.columns(vector[:, None])[:, 0] if self.bath else vector

    @property
    def bath_levels(self) -> int:
        return self.bath.levels if self.bath else 1

    def starts(self, state: np.ndarray | None) -> np.ndarray | None:
        """The columns in which a run starts, from a state or from all of P. None leaves the basis free."""
        if not self.bath:
            return None if state is None else state[:, None]
        return self._all_starts if state is None else self.bath.columns(state[self.bath.indices[:, :1]])

    @cached_property
    def _all_starts(self) -> np.ndarray:
        assert self.bath
        basis = np.linalg.eigh(-self.bath.reduced(self.projector))[1]
        return self.bath.columns(basis[:, : self.rank // self.bath.levels])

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
        return Pulses.reflecting(self.subspace)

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
            return self.penalty.blocks(self.subspace)
        if self.subspace.mask is None:
            return Blocks(np.linalg.eigh(-self.projector)[1], np.arange(self.dimension) >= self.rank)
        return Blocks.sorted_by(~self.subspace.mask, ~self.subspace.mask)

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
        return NoiseModel(Jumps(self.jumps) if self.jumps else NO_JUMPS, fluctuations=self.fluctuations)

    def noise_with(self, pulse_error: float, measurement_error: float) -> NoiseModel:
        """All the noise of a run: the system's own, and that of these faulty operations."""
        return self._noise.with_faults(pulse_error, measurement_error)

    @property
    def decay_rate(self) -> float:
        return self._noise.rate

    def centred(self, operator: operators.Operator | None = None) -> np.ndarray:
        """H or another operator, less its mean energy, in the adapted basis. It is real if it can be."""
        whole = self.operator if operator is None else operator
        mean = self.mean_energy if operator is None else operators.trace(operator) / self.dimension
        matrix = self.blocks.adapt(operators.dense(whole) - mean * np.eye(self.dimension))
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
        """v ↦ H_Z v, given v ↦ Hv. Pulses with too many frames have no mean, and the target stands for it."""
        if self.target is not None and not self.group.tabulated:
            return self.target.__matmul__
        if self.penalty:
            return averaging.over_penalty(times, self.drive)
        return averaging.over_pulses(times, self.pulses, averaging.evenly(self.group.routes.values()))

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
    def target_is_invariant(self) -> bool:
        return targets.is_invariant(self)

    @cached_property
    def leftovers(self) -> Leftovers:
        return Leftovers(weakref.proxy(self.itself))

    def is_served_by(self, group: Group) -> bool:
        return self.leftovers.serves(group)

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


def _listed(name: str, value: object, items: str = "operators") -> Iterable[object]:
    """The items of a list, or none. One operator on its own is refused."""
    one_operator = isinstance(value, str | Mapping) or len(getattr(value, "shape", ())) == 2
    if one_operator or not isinstance(value, list | tuple | np.ndarray | Iterator | None):
        raise refuse(name, f"a list of {items}, in square brackets", value)
    return () if value is None else value


def as_system(value: object) -> System:
    if not isinstance(value, System):
        raise refuse("system", "a System", value)
    return value


def as_closed_system(value: object, purpose: str) -> System:
    if (system := as_system(value)).jumps or system.fluctuations:
        found = "jumps" if system.jumps else "noise"
        raise InputError(f"system: {purpose} is for a closed system, found one with {found}")
    return system
