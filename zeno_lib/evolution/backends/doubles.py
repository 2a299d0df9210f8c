"""The back end in doubles. H is diagonalised once, and only deviations from the identity are carried."""

from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib._progress import tracked
from zeno_lib.evolution.actions import Flow
from zeno_lib.evolution.backends.base import ideal_of
from zeno_lib.evolution.backends.deviations import Leaky, exp_change, kept_matrices
from zeno_lib.evolution.backends.dyson import Periods, check_reach, pieces
from zeno_lib.evolution.backends.eigenbasis import Eigenbasis
from zeno_lib.evolution.backends.toggling import Factor, OperatorBackend, Selected, factors
from zeno_lib.evolution.metrics.distances import gram
from zeno_lib.evolution.metrics.outcomes import Lost
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import Operator, check_dense
from zeno_lib.sequences.fields import Field, PiecewiseField
from zeno_lib.sequences.group import Moves
from zeno_lib.systems.system import EPS, System

# The misses of all the steps are summed to first order only if they add up to less than this.
LINEAR = 1e-8
# One product of d × d matrices is taken to round by (PRODUCT_ROUNDINGS + √d) ε, relative to their norms.
PRODUCT_ROUNDINGS = 8
# The squarings and norms cost about this many products. With a real H a reflection costs this share of one.
OTHER_PRODUCTS, REAL_SHARE = 25, 0.3
# The branches of a randomized run hold up to this many entries in all, which take 1 GiB.
MAX_BRANCH_ENTRIES = 2**26
# The microseconds of the calls around a product.
CALL_COST = 8
# So many products make one piece of a field, beside its squarings.
PRODUCTS_PER_PIECE = 40
# So many make one radian of T‖H‖ under a smooth field, and a period costs at least ten radians.
PRODUCTS_PER_RADIAN = 200
# One product of complex d × d matrices takes d³ times so many microseconds.
PRODUCT_COST = 1 / 8000


class Doubles(OperatorBackend):
    """Matrices are arrays in the adapted basis. The block of P alone is in the eigenbasis of the ideal."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        keep = lru_cache(kept_matrices(system.dimension))
        self._frame = keep(lambda frame: system.blocks.local(system.pulses.matrix(frame)))
        # The eigenvectors of g†Hg.
        self._vectors = keep(lambda frame: self._frame(frame).conj().T @ self._eigenbasis.vectors)
        self._turned_fault = keep(lambda pulse, frame: self.conjugated(self._fault(pulse), frame))
        self._ideal = ideal_of(system)
        self._periods = lru_cache(1)(self._periods_of)

    def takes(self, run: Run, probe: Probe) -> bool:
        return not self._system.kick and not run.mixes and super().takes(run, probe)

    def check(self, run: Run) -> None:
        check_dense(self._system.dimension)
        if run.field:
            check_reach(run.length * self._system.centred_norm)
        if (frames := len(run.protocol.tosses)) * self._system.dimension**2 > MAX_BRANCH_ENTRIES:
            raise InputError(f"system: too large for an operator in each of {frames} frames; give a state")

    def cost(self, run: Run) -> float:
        if self._system.dimension > MAX_DENSE_DIMENSION:
            return np.inf
        # Under measurement only the columns in P are carried, and only its block is squared.
        share = self._system.rank / self._system.dimension if run.protocol.measurements else 1
        each = share * (2 if not run.protocol.group.is_reflection else REAL_SHARE if self._system.real else 1)
        products = each * run.protocol.pulses * len(run.sections) + share**2 * OTHER_PRODUCTS
        driving = 0.0
        if isinstance(field := run.sections[0].field, PiecewiseField):
            size = run.length * self._system.centred_norm + np.pi * field.operations * self._system.drive.gap
            driving = len(field.turns) * (PRODUCTS_PER_PIECE + np.log2(1 + size / len(field.turns)))
        elif field:
            driving = PRODUCTS_PER_RADIAN * max(10, run.length * self._system.centred_norm)
            driving += 10 * len(field.panels) * self._system.drive.gap
        calls = run.protocol.pulses * len(run.sections) + OTHER_PRODUCTS + driving
        return CALL_COST * calls + (products + driving) * PRODUCT_COST * self._system.dimension**3

    @cached_property
    def _centred(self) -> np.ndarray:
        return self._system.centred()

    @cached_property
    def _eigenbasis(self) -> Eigenbasis:
        return Eigenbasis(self._centred, self._system.ranks[0], self._fault)

    @cached_property
    def _selected_vectors(self) -> np.ndarray:
        """The eigenvectors of H, with their part in P in the eigenbasis of the ideal."""
        vectors, (_, inside) = self._eigenbasis.vectors, self._ideal.spectrum_in_p
        return np.vstack([inside.conj().T @ vectors[: len(inside)], vectors[len(inside) :]])

    def conjugated(self, matrix: np.ndarray, frame: Moves) -> np.ndarray:
        if frame and self._system.group.is_reflection:
            return np.where(self._system.blocks.inside, matrix, -matrix)
        return self._frame(frame).conj().T @ matrix @ self._frame(frame) if frame else matrix

    def fault(self, pulse: Flow) -> np.ndarray:
        """It is worked in the eigenbasis of the pulse's axis, where the ideal pulse is diagonal."""
        assert pulse.rotation
        axis, meant = pulse.rotation.axis.matrix(self._system.dimension), np.pi * pulse.rotation.half_turns
        values, vectors = np.linalg.eigh(self._system.blocks.adapt(axis))
        fault = np.diag(np.expm1(-1j * meant * pulse.over_rotation * values))
        if pulse.time:
            drift = -1j * pulse.time * vectors.conj().T @ self._centred @ vectors
            size = np.abs(pulse.angle() * values).max() + pulse.time * self._eigenbasis.norm
            change = exp_change(-1j * pulse.angle() * values, drift, size)
            fault += np.exp(1j * meant * values)[:, None] * change
        return vectors @ fault @ vectors.conj().T

    def _factors(self, run: Run) -> list[Factor]:
        return factors(self._system, run, run.events())

    def general_step(self, run: Run, start: np.ndarray) -> np.ndarray:
        """(W − 1) start, for any pulses. Only what each factor adds is carried."""
        deviation = np.zeros(start.shape, complex)
        for flow, frame in tracked(f"one step of {run.source.name}, events", self._factors(run)):
            if flow.is_pulse:
                deviation += self._turned_fault(flow, frame) @ (start + deviation)
            else:
                vectors = self._vectors(frame)
                phases = np.expm1(-1j * flow.time * self._eigenbasis.energies)[:, None]
                deviation += vectors @ (phases * (vectors.conj().T @ (start + deviation)))
        return deviation

    def _periods_of(self, field: Field) -> Periods:
        return Periods(field, self._centred.astype(complex), self._system.charges, self._eigenbasis.norm)

    def step(self, run: Run) -> np.ndarray:
        if isinstance(run.field, PiecewiseField):
            return pieces(run.field, run.length, self._centred, self._system.charges, self._eigenbasis.norm)
        if run.field:
            return self._periods(run.field).deviation(run.length)
        if run.protocol.group.is_reflection:
            basis = self._eigenbasis
            return basis.step(self._factors(run), basis.vectors, self._system.dimension, False).deviation
        return self.general_step(run, np.eye(self._system.dimension))

    def leaky_step(self, run: Run, with_lost: bool) -> Leaky:
        rank, (_, inside) = self._system.rank, self._ideal.spectrum_in_p
        if run.protocol.group.is_reflection:
            return self._eigenbasis.step(self._factors(run), self._selected_vectors, rank, with_lost)
        columns = self.general_step(run, np.eye(self._system.dimension, rank) @ inside)
        return Leaky(inside.conj().T @ columns[:rank], gram(columns[rank:]) if with_lost else None)

    def selected(self, run: Run, steps: Iterable[Leaky]) -> Selected:
        if run.sections != (run,):
            return super().selected(run, steps)
        (step,) = steps
        return self._to_first_order(run, step) or super().selected(run, [step])

    def _to_first_order(self, run: Run, step: Leaky) -> Selected | None:
        """The run with no squaring, if its steps miss the ideal ones by very little.

        Let PWP = U + E, with U = diag(exp(−iθ)) the ideal step. To first order in E,

            (Mᴺ − Uᴺ)ₐᵦ = Σₙ (Uᴺ⁻¹⁻ⁿ E Uⁿ)ₐᵦ = Eₐᵦ Sₐᵦ exp(−i(N − 1)(θₐ + θᵦ)/2),
            (Σₙ U⁻ⁿ L†L Uⁿ)ₐᵦ = (L†L)ₐᵦ Sₐᵦ exp(i(N − 1)(θₐ − θᵦ)/2),

        where Sₐᵦ = sin(Nδ/2)/sin(δ/2) and δ = θₐ − θᵦ. What is left out is below (N‖E‖)² in the first line,
        and below 3N‖E‖ × N‖L†L‖ in the second.
        """
        angles = self._ideal.time_of(run) / run.steps * self._ideal.spectrum_in_p[0]
        miss = step.deviation - np.diag(np.expm1(-1j * angles))
        drift = run.steps * float(np.linalg.norm(miss))
        if run.steps == 1 or drift > LINEAR or drift**2 > self.roundoff(run) / 10 or np.ptp(angles) > np.pi:
            return None
        turns = np.subtract.outer(angles, angles) / (2 * np.pi)
        series = run.steps * np.sinc(run.steps * turns) / np.sinc(turns)
        phases = np.exp(-0.5j * (run.steps - 1) * angles)
        lost = None
        if step.lost is not None:
            left_out = 3 * drift * run.steps * float(np.linalg.norm(step.lost))
            lost = Lost(step.lost * series * np.outer(phases.conj(), phases), left_out)
        return miss * series * np.outer(phases, phases), lost

    def ideal_change(self, time: float, in_p: bool) -> np.ndarray:
        return (
            np.diag(np.expm1(-1j * time * self._ideal.spectrum_in_p[0])) if in_p else self._ideal.change(time)
        )

    def _basis(self, run: Run) -> np.ndarray:
        """The states that the rows of a run's matrices stand for, in the user's basis."""
        basis = self._system.blocks.basis
        return (
            basis[:, : self._system.rank] @ self._ideal.spectrum_in_p[1]
            if run.protocol.measurements
            else basis
        )

    def columns(self, run: Run, state: np.ndarray | None, in_p: bool = False) -> np.ndarray:
        rows = self._system.rank if run.protocol.measurements else self._system.dimension
        if (starts := self._system.starts(state)) is None:
            return np.eye(rows, self._system.rank if in_p else rows)
        columns = self._basis(run).conj().T @ starts
        return columns - self.outside(columns) if in_p else columns

    def outside(self, matrix: np.ndarray) -> np.ndarray:
        return matrix * (np.arange(len(matrix)) >= self._system.rank)[:, None]

    def act(self, run: Run, operator: Operator, matrix: np.ndarray) -> np.ndarray:
        basis = self._basis(run)
        return basis.conj().T @ (operator @ (basis @ matrix))

    def roundoff(self, run: Run) -> float:
        """An estimate, with a margin that the tests check against balls."""
        joining = PRODUCT_ROUNDINGS * EPS * (len(run.sections) - 1)
        return sum(map(self._section_roundoff, run.sections)) + joining

    def _section_roundoff(self, run: Run) -> float:
        """Each product rounds in proportion to the deviation that it acts on. `sizes` adds those up."""
        norm = self._eigenbasis.norm
        reach = run.time * norm
        sizes = min(1, reach) * np.log2(2 * run.steps)  # the squarings
        inherited = 0.0
        if field := run.field:
            sizes += 2 * reach
            gap = self._system.drive.gap
            sizes += np.sqrt(len(field.panels) * gap) * reach / 8
            inherited = 2 * gap * field.phase_error * reach
            if field.excess_phase:
                inherited += run.steps * gap * (field.phase_error + EPS)
        else:
            reflections = run.protocol.pulses
            turn = (
                np.pi * abs(run.pulse.over_rotation) * self._system.pulses.gap if not run.pulse.ideal else 0
            )
            faults = reflections * (4 * run.pulse.width * norm + turn)
            inherited = 4 * self._system.defect * run.elapsed * norm
            # The deviation that a reflection acts on is at most that of the time furthest from the start.
            furthest = norm * np.abs(np.cumsum(run.free_times)).max()
            sizes += run.elapsed * norm + run.steps * (faults + reflections * min(2, furthest + faults))
        return float(EPS * (PRODUCT_ROUNDINGS + np.sqrt(self._system.dimension)) * sizes + inherited)
