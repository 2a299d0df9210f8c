"""The back end in ball arithmetic. Every result encloses the true one."""

from dataclasses import replace
from functools import cache, cached_property

import numpy as np
from flint import arb, ctx

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_BALL_DIMENSION
from zeno_lib.evolution import ball_fields, channels
from zeno_lib.evolution.backend import OperatorBackend, Selected, backend
from zeno_lib.evolution.ball_matrix import BallMatrix, in_order
from zeno_lib.evolution.deviations import Leaky, repeat, then_with_leak
from zeno_lib.evolution.outcomes import Branches, Lost
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import Operator, dense
from zeno_lib.sequences.fields import HarmonicField, PiecewiseField
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import System

PRODUCTS_IN_EXP = 15
MULTIPLICATION_MICROSECONDS = 0.1  # at 128 bits
# The width of P enters at every reflection, so P is worked out with this many more bits.
GUARD_BITS = 64


def _purified(projector: BallMatrix) -> BallMatrix:
    """The exact projector nearest to one given in doubles, by McWeeny's iteration P ← 3P² − 2P³."""
    with ctx.workprec(ctx.prec + GUARD_BITS):
        for _ in range((ctx.prec // 40).bit_length()):
            square = projector @ projector
            projector = square * 3 - square @ projector * 2
        return projector.widened(2 * (projector @ projector - projector).bound())


class Balls(OperatorBackend):
    """Matrices are in the user's basis. `point` sets the working precision; other callers must do so."""

    def __init__(self, system: System, bits: int) -> None:
        super().__init__(system)
        self.bits = bits
        self._ideals: dict[tuple[float, int], BallMatrix] = {}

    def takes(self, run: Run, probe: Probe) -> bool:
        """A general kick's eigenspaces and a user's function are known only in doubles."""
        known = not self._system.kick and isinstance(run.field, HarmonicField | PiecewiseField | None)
        small = self._system.dimension <= MAX_BALL_DIMENSION and run.blocks == (run,)
        return known and small and super().takes(run, probe)

    def check(self, run: Run) -> None:
        if run.mixes(self._system) or not self.takes(run, Probe()):
            raise InputError(
                f"precision: expected 'auto' or 'double' for noise, nonselective mode, a general kick, "
                f"a field given as a function, or more than {MAX_BALL_DIMENSION} levels; found {self.bits}"
            )

    def cost(self, run: Run) -> float:
        size = self._system.dimension
        products = 3 * run.steps.bit_length() + 2 * PRODUCTS_IN_EXP
        if isinstance(run.field, HarmonicField):
            harmonics = [float(a) for a in run.field.harmonics()]
            count, terms = ball_fields.layout(harmonics, run.length * self._system.centred_norm, self.bits)
            products += count * terms * (2 + terms // size)
        elif run.field:
            products += PRODUCTS_IN_EXP * len(run.field.panels)
        else:
            products += run.protocol.reflections + PRODUCTS_IN_EXP * len(set(run.free_times))
        return MULTIPLICATION_MICROSECONDS * products * (size**3 + 100) * max(1, self.bits / 128) ** 1.2

    def point(self, run: Run, probe: Probe) -> Point:
        with ctx.workprec(self.bits):
            return super().point(run, probe)

    def outcome(self, run: Run, probe: Probe) -> Branches:
        """Under nonselective measurements, the little that strays from P is followed in doubles."""
        outcome = super().outcome(run, probe)
        if not run.mixes(self._system) or self._system.dimension > channels.MAX_DIMENSION:
            return outcome
        columns, _ = (self._inside @ self.columns(run, probe.state)).doubles()
        leak, radius = self.outside(self._unitary(run) @ self._p).doubles()
        strayed = backend(self._system, channels.Channels).strayed(run, columns, leak, radius)
        return replace(outcome, strayed=strayed)

    @cached_property
    def _one(self) -> BallMatrix:
        return BallMatrix(np.eye(self._system.dimension))

    @cached_property
    def _hamiltonian(self) -> BallMatrix:
        return BallMatrix(self._system.hamiltonian) - self._one * self._system.mean_energy

    @cached_property
    def _p(self) -> BallMatrix:
        mask = self._system.subspace.mask
        return _purified(BallMatrix(self._system.projector)) if mask is None else BallMatrix(np.diag(mask))

    @cached_property
    def _r(self) -> BallMatrix:
        return self._p * 2 - self._one

    @cached_property
    def _inside(self) -> BallMatrix:
        """Columns C with CC† = P. A diagonal P needs only its own."""
        mask = self._system.subspace.mask
        return self._p if mask is None else BallMatrix(np.eye(len(mask))[:, mask])

    def _unitary(self, run: Run) -> BallMatrix:
        """W, in the frame of the reflections: factors near 1 keep the balls narrow."""
        times, labels = _distinct(run.exact_free_times())

        @cache
        def plain(label: int | None) -> BallMatrix:
            """The evolution with this label, or else R times the real pulse."""
            if label is None:
                return self._one + self.fault(run.pulse)
            return (self._hamiltonian * times[label]).evolution()

        factors: list[tuple[int | None, bool]] = []
        following, toggled = iter(labels), False
        for kind in run.protocol.kinds:
            if kind is Kind.EVOLVE:
                factors.append((next(following), toggled))
            elif kind is Kind.REFLECT:
                factors += [] if run.pulse.ideal else [(None, toggled)]
                toggled = not toggled
        return in_order(factors, lambda f: self.reflected(plain(f[0])) if f[1] else plain(f[0]))

    def step(self, run: Run) -> BallMatrix:
        generator = self._hamiltonian * run.exact_length
        if isinstance(run.field, HarmonicField):
            return ball_fields.period(generator, self._p, self._one, run.field.harmonics()) - self._one
        if isinstance(run.field, PiecewiseField):
            exponents = [generator * width + self._p * turn for width, turn in run.field.pieces()]
            return in_order(exponents, BallMatrix.evolution) - self._one
        return self._unitary(run) - self._one

    def selected(self, run: Run, with_lost: bool) -> Selected:
        deviation = self._unitary(run) @ self._inside - self._inside
        leak = self.outside(deviation)
        step = Leaky(self._inside.conj().T @ deviation, leak.conj().T @ leak)
        total = repeat(step, run.steps, then_with_leak)
        return Selected(total.deviation - self.ideal(run), Lost(total.lost, 0.0), step.lost)

    def ideal(self, run: Run) -> BallMatrix:
        key = run.time, run.protocol.measurements
        if key not in self._ideals:
            zeno = (self._hamiltonian + self.reflected(self._hamiltonian)) * 0.5
            whole = (zeno * run.time).evolution() - self._one
            self._ideals = {key: self._inside.conj().T @ whole @ self._inside if key[1] else whole}
        return self._ideals[key]

    def reflected(self, matrix: BallMatrix) -> BallMatrix:
        return self._r @ matrix @ self._r

    def fault(self, pulse: Pulse) -> BallMatrix:
        angle = arb.pi() * (1 + arb(pulse.over_rotation))
        return (
            self._r @ (self._hamiltonian * pulse.width - self.outside(self._one) * angle).evolution()
            - self._one
        )

    def columns(self, run: Run, state: np.ndarray | None, in_p: bool = False) -> BallMatrix:
        if run.protocol.measurements:
            return self._inside.conj().T @ (self._inside if state is None else BallMatrix(state[:, None]))
        if state is None:
            return self._inside if in_p else self._one
        return self._p @ BallMatrix(state[:, None]) if in_p else BallMatrix(state[:, None])

    def outside(self, matrix: BallMatrix) -> BallMatrix:
        return (self._one - self._p) @ matrix

    def act(self, run: Run, operator: Operator, matrix: BallMatrix) -> BallMatrix:
        basis = self._inside if run.protocol.measurements else self._one
        return basis.conj().T @ (BallMatrix(dense(operator)) @ (basis @ matrix))

    def roundoff(self, run: Run) -> float:
        return 0.0


def _distinct(balls: np.ndarray) -> tuple[list[arb], list[int]]:
    """Balls that agree share one exponential, that of their union."""
    distinct: list[arb] = []
    labels, known = [], dict[float, int]()
    for ball in balls:
        label = known.get(float(ball))
        if label is None or not ball.overlaps(distinct[label]):
            label = known[float(ball)] = len(distinct)
            distinct.append(ball)
        elif not distinct[label].contains(ball):
            distinct[label] = distinct[label].union(ball)
        labels.append(label)
    return distinct, labels
