"""The back end in doubles. H is diagonalised once, and only deviations from the identity are carried."""

from functools import cached_property, reduce

import numpy as np

from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.evolution.backend import OperatorBackend, Selected
from zeno_lib.evolution.deviations import Leaky, repeat, then_with_leak
from zeno_lib.evolution.dyson import Periods, check_reach, pieces
from zeno_lib.evolution.eigenbasis import Eigenbasis, Spectrum
from zeno_lib.evolution.outcomes import Lost
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import Operator, check_dense
from zeno_lib.sequences.fields import PiecewiseField
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import EPS, System

# The misses of all the steps are summed to first order only if they add up to less than this.
LINEAR = 1e-8
# One product of d × d matrices is taken to round by (PRODUCT_ROUNDINGS + √d) ε, relative to their norms.
PRODUCT_ROUNDINGS = 8
# The squarings and norms cost about this many products. With a real H a reflection costs this share of one.
OTHER_PRODUCTS, REAL_SHARE = 25, 0.3
# The microseconds of the calls around a product.
CALL_COST = 8
# So many products make one radian of T‖H‖ under a field, and a period costs at least ten radians.
PRODUCTS_PER_RADIAN = 200


def product_cost(dimension: int) -> float:
    """The microseconds of one product of complex matrices."""
    return dimension**3 / 8000


class Doubles(OperatorBackend):
    """Matrices are arrays in the adapted basis. The block of P alone is in the eigenbasis of PHP."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._periods: Periods | None = None
        self._ideals: dict[float, np.ndarray] = {}

    def takes(self, run: Run, probe: Probe) -> bool:
        return not self._system.kick and not run.mixes(self._system) and super().takes(run, probe)

    def check(self, run: Run) -> None:
        check_dense(self._system.dimension)
        if run.field:
            check_reach(run.length * self._system.centred_norm)

    def cost(self, run: Run) -> float:
        if self._system.dimension > MAX_DENSE_DIMENSION:
            return np.inf
        # Under measurement only the columns in P are carried, and only its block is squared.
        share = self._system.rank / self._system.dimension if run.protocol.measurements else 1
        each = share * (REAL_SHARE if self._system.real else 1)
        products = each * run.protocol.reflections * len(run.blocks) + share**2 * OTHER_PRODUCTS
        driving = 0.0
        if field := run.blocks[0].field:
            driving = PRODUCTS_PER_RADIAN * max(10, run.length * self._system.centred_norm)
            driving += 10 * len(field.panels)
        calls = run.protocol.reflections * len(run.blocks) + OTHER_PRODUCTS + driving
        return CALL_COST * calls + (products + driving) * product_cost(self._system.dimension)

    @cached_property
    def _centred(self) -> np.ndarray:
        return self._system.centred()

    @cached_property
    def _eigenbasis(self) -> Eigenbasis:
        return Eigenbasis(self._centred, self._system.ranks[0])

    @cached_property
    def _zeno(self) -> Spectrum:
        return Spectrum(*np.linalg.eigh(self._centred * self._system.blocks.inside))

    @cached_property
    def _zeno_in_p(self) -> Spectrum:
        rank = self._system.rank
        return Spectrum(*np.linalg.eigh(self._centred[:rank, :rank]))

    @cached_property
    def _selected_vectors(self) -> np.ndarray:
        """The eigenvectors of H, with their part in P in the eigenbasis of PHP."""
        vectors, rank = self._eigenbasis.vectors, self._system.rank
        return np.vstack([self._zeno_in_p.eigenvectors.conj().T @ vectors[:rank], vectors[rank:]])

    def step(self, run: Run) -> np.ndarray:
        if not run.field:
            return self._eigenbasis.step(run)
        if isinstance(run.field, PiecewiseField):
            return pieces(run.field, run.length, self._centred, self._system.rank, self._eigenbasis.norm)
        if self._periods is None or self._periods.field is not run.field:
            self._periods = Periods(
                run.field, self._centred.astype(complex), self._system.rank, self._eigenbasis.norm
            )
        return self._periods.deviation(run.length)

    def selected_step(self, run: Run, with_lost: bool = True) -> Leaky:
        """PWP − P, and L†L for the leak L = QWP."""
        return self._eigenbasis.selected_step(run, self._selected_vectors, with_lost)

    def selected(self, run: Run, with_lost: bool) -> Selected:
        steps = (self.selected_step(block, with_lost) for block in run.blocks)
        if run.blocks == (run,):
            first = next(steps)
            if summed := self._to_first_order(run, first):
                return summed
            total = repeat(first, run.steps, then_with_leak)
        else:
            parts = (repeat(step, b.steps, then_with_leak) for step, b in zip(steps, run.blocks, strict=True))
            total = reduce(then_with_leak, parts)
        return Selected(total.deviation - self.ideal(run), Lost(total.lost, 0.0) if with_lost else None)

    def _to_first_order(self, run: Run, step: Leaky) -> Selected | None:
        """The run with no squaring, if its steps miss the ideal ones by very little.

        Let PWP = U + E, with U = diag(exp(−iθ)) the ideal step. To first order in E,

            (Mᴺ − Uᴺ)ₐᵦ = Σₙ (Uᴺ⁻¹⁻ⁿ E Uⁿ)ₐᵦ = Eₐᵦ Sₐᵦ exp(−i(N − 1)(θₐ + θᵦ)/2),
            (Σₙ U⁻ⁿ L†L Uⁿ)ₐᵦ = (L†L)ₐᵦ Sₐᵦ exp(i(N − 1)(θₐ − θᵦ)/2),

        where Sₐᵦ = sin(Nδ/2)/sin(δ/2) and δ = θₐ − θᵦ. What is left out is below (N‖E‖)² in the first line,
        and below 3N‖E‖ × N‖L†L‖ in the second.
        """
        angles = run.length * self._zeno_in_p.eigenvalues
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
        return Selected(miss * series * np.outer(phases, phases), lost)

    def ideal(self, run: Run) -> np.ndarray:
        if run.protocol.measurements:
            return np.diag(np.expm1(-1j * run.time * self._zeno_in_p.eigenvalues))
        if run.time not in self._ideals:
            energies, vectors = self._zeno
            self._ideals = {run.time: (vectors * np.expm1(-1j * run.time * energies)) @ vectors.conj().T}
        return self._ideals[run.time]

    def reflected(self, matrix: np.ndarray) -> np.ndarray:
        return np.where(self._system.blocks.inside, matrix, -matrix)

    def fault(self, pulse: Pulse) -> np.ndarray:
        vectors = self._eigenbasis.vectors
        return vectors @ self._eigenbasis.fault(pulse) @ vectors.conj().T

    def _basis(self, run: Run) -> np.ndarray:
        """The columns that its rows stand for, in the user's basis."""
        basis = self._system.blocks.basis
        return (
            basis[:, : self._system.rank] @ self._zeno_in_p.eigenvectors
            if run.protocol.measurements
            else basis
        )

    def columns(self, run: Run, state: np.ndarray | None, in_p: bool = False) -> np.ndarray:
        rows = self._system.rank if run.protocol.measurements else self._system.dimension
        if state is None:
            return np.eye(rows, self._system.rank if in_p else rows)
        column = self._basis(run).conj().T @ state[:, None]
        return column - self.outside(column) if in_p else column

    def outside(self, matrix: np.ndarray) -> np.ndarray:
        return matrix * (np.arange(len(matrix)) >= self._system.rank)[:, None]

    def act(self, run: Run, operator: Operator, matrix: np.ndarray) -> np.ndarray:
        basis = self._basis(run)
        return basis.conj().T @ (operator @ (basis @ matrix))

    def roundoff(self, run: Run) -> float:
        """An estimate, with a margin that the tests check against balls."""
        return sum(map(self._block_roundoff, run.blocks)) + PRODUCT_ROUNDINGS * EPS * (len(run.blocks) - 1)

    def _block_roundoff(self, run: Run) -> float:
        """Each product rounds in proportion to the deviation that it acts on. `sizes` adds those up."""
        norm = self._eigenbasis.norm
        reach = run.time * norm
        sizes = min(1, reach) * np.log2(2 * run.steps)  # the squarings
        inherited = 0.0
        if field := run.field:
            sizes += 2 * reach
            sizes += np.sqrt(len(field.panels)) * reach / 8
            inherited = 2 * field.phase_error * reach
            if field.excess_phase:
                inherited += run.steps * (field.phase_error + EPS)
        else:
            reflections = run.protocol.reflections
            faults = reflections * (4 * run.pulse.width * norm + np.pi * abs(run.pulse.over_rotation))
            # The deviation that a reflection acts on is at most that of the time furthest from the start.
            furthest = norm * np.abs(np.cumsum(run.free_times)).max()
            sizes += run.elapsed * norm + run.steps * (faults + reflections * min(2, furthest + faults))
        return float(EPS * (PRODUCT_ROUNDINGS + np.sqrt(self._system.dimension)) * sizes + inherited)
