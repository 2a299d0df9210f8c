"""The back end in ball arithmetic. Every result encloses the true one."""

from dataclasses import replace
from functools import cache, cached_property, lru_cache, reduce
from operator import add, matmul

import numpy as np
from flint import arb, ctx

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_BALL_DIMENSION, MAX_CHANNEL_DIMENSION
from zeno_lib.evolution.actions import Flow, pieces
from zeno_lib.evolution.backends import ball_fields, channels
from zeno_lib.evolution.backends.base import backend, ideal_of
from zeno_lib.evolution.backends.deviations import Leaky
from zeno_lib.evolution.backends.toggling import OperatorBackend, factors
from zeno_lib.evolution.ball_matrix import BallMatrix, in_order
from zeno_lib.evolution.metrics.distances import gram
from zeno_lib.evolution.metrics.outcomes import Branches, mean, norm
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import Operator, dense, trace
from zeno_lib.sequences.fields import HarmonicField, PiecewiseField
from zeno_lib.sequences.group import Moves
from zeno_lib.systems.generators import Generator, Projection, Turn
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
        self._unitary = lru_cache(1)(self._product)
        self._axis, self._frame = cache(self._axis_matrix), cache(self._frame_matrix)

    def takes(self, run: Run, probe: Probe) -> bool:
        known = isinstance(run.field, HarmonicField | PiecewiseField | None)
        small = self._system.dimension <= MAX_BALL_DIMENSION and run.sections == (run,)
        known = known and not (run.protocol.group.has_phases or self._system.bath)
        return known and small and self._exact_controls and super().takes(run, probe)

    @cached_property
    def _exact_controls(self) -> bool:
        """Eigenspaces that come from diagonalising a kick, a pulse or a penalty are known only in doubles."""
        system = self._system
        if system.penalty:
            return system.penalty.is_exact
        return not system.kick and (not system.has_pulses or system.pulses.labels is not None)

    def check(self, run: Run) -> None:
        if run.mixes or not self.takes(run, Probe()):
            raise InputError(
                f"precision: expected 'auto' or 'double' for noise, nonselective mode, a general kick, "
                f"pulses that are no Pauli strings (as in kdd and ur), a penalty that is neither diagonal "
                f"nor a sum of checks, a bath, a field given as a function, a mode that measures within a "
                f"step, or more than {MAX_BALL_DIMENSION} levels; found {self.bits}"
            )

    def cost(self, run: Run) -> float:
        size = self._system.dimension
        products = 3 * run.steps.bit_length() + 2 * PRODUCTS_IN_EXP
        if isinstance(run.field, HarmonicField):
            harmonics = [float(a) * self._system.drive.gap for a in run.field.harmonics()]
            count, terms = ball_fields.layout(harmonics, run.length * self._system.centred_norm, self.bits)
            products += count * terms * (2 + terms // size)
        elif run.field:
            products += PRODUCTS_IN_EXP * len(run.field.panels)
        else:
            products += run.protocol.pulses + PRODUCTS_IN_EXP * len(set(run.free_times))
        return MULTIPLICATION_MICROSECONDS * products * (size**3 + 100) * max(1, self.bits / 128) ** 1.2

    def point(self, run: Run, probe: Probe) -> Point:
        with ctx.workprec(self.bits):
            return super().point(run, probe)

    def outcome(self, run: Run, probe: Probe) -> Branches:
        """Under nonselective measurements, the little that strays from P is followed in doubles."""
        outcome = super().outcome(run, probe)
        if not run.mixes:
            return outcome
        # A step brings back no more than it can leak.
        outcome = replace(outcome, returning=run.steps * sum(norm(self.leaky_step(run, True).lost)))
        if self._system.dimension > MAX_CHANNEL_DIMENSION:
            return outcome
        columns, _ = (self._inside @ self.columns(run, probe.state)).doubles()
        leak, radius = self.outside(self._unitary(run) @ self._p).doubles()
        strayed = backend(self._system, channels.Channels).strayed(run, columns, leak, radius)
        return replace(outcome, strayed=strayed)

    @cached_property
    def _one(self) -> BallMatrix:
        return BallMatrix(np.eye(self._system.dimension))

    def _centred(self, operator: Operator) -> BallMatrix:
        return BallMatrix(dense(operator)) - self._one * (trace(operator) / self._system.dimension)

    @cached_property
    def _hamiltonian(self) -> BallMatrix:
        return self._centred(self._system.operator)

    @cached_property
    def _p(self) -> BallMatrix:
        mask = self._system.subspace.mask
        return _purified(BallMatrix(self._system.projector)) if mask is None else BallMatrix(np.diag(mask))

    def _axis_matrix(self, axis: Generator) -> BallMatrix:
        """Doubles hold the entries of every axis exactly, except for those of P."""
        if isinstance(axis, Projection):
            return self._p - self._one * axis.shift
        return BallMatrix(axis.matrix(self._system.dimension))

    def _flow(self, flow: Flow) -> BallMatrix:
        return flow.exponent(self._hamiltonian, self._axis, arb.pi()).evolution()

    def _ideal_pulse(self, rotation: Turn) -> BallMatrix:
        """A Pauli string, or else R. Both are narrower as they stand than as exponentials."""
        return BallMatrix(dense(rotation.string)) if rotation.string else self._p * 2 - self._one

    def _frame_matrix(self, frame: Moves) -> BallMatrix:
        return reduce(matmul, (self._ideal_pulse(self._system.pulses.turn(move)) for move in reversed(frame)))

    @cached_property
    def _wanted(self) -> BallMatrix:
        """The ideal's Hamiltonian. Under a penalty, the mean is the part within its eigenspaces."""
        ideal, penalty = ideal_of(self._system), self._system.penalty
        matrix = self._centred(ideal.operator)
        if not ideal.averaged:
            return matrix
        if not penalty:
            return mean([self.conjugated(matrix, frame) for frame in self._system.group.routes.values()])
        levels, drive = penalty.levels.tolist(), self._axis(self._system.drive)
        projectors = (
            reduce(matmul, ((drive - self._one * m) * (1 / arb(n - m)) for m in levels if m != n))
            for n in levels
        )
        return reduce(add, (each @ matrix @ each for each in projectors))

    @cached_property
    def _inside(self) -> BallMatrix:
        """Columns C with CC† = P. A diagonal P needs only its own."""
        mask = self._system.subspace.mask
        return self._p if mask is None else BallMatrix(np.eye(len(mask))[:, mask])

    def _product(self, run: Run) -> BallMatrix:
        """W, as the product of g†exp(−iHτ)g: factors near 1 keep the balls narrow."""
        times, labels = _distinct(run.exact_free_times())

        @cache
        def unturned(label: int | Flow) -> BallMatrix:
            """The fault of a real pulse, or else the free evolution with this label."""
            return (
                self._one + self._fault(label) if isinstance(label, Flow) else self._flow(Flow(times[label]))
            )

        following, listed = iter(labels), factors(self._system, run, run.events())
        labelled = [(flow if flow.is_pulse else next(following), frame) for flow, frame in listed]
        return in_order(labelled, lambda factor: self.conjugated(unturned(factor[0]), factor[1]))

    def step(self, run: Run) -> BallMatrix:
        if isinstance(run.field, HarmonicField):
            drive = self._system.drive  # the series is bounded for one of norm 1
            harmonics, unit = [a * drive.gap for a in run.field.harmonics()], 1 / arb(drive.gap)
            free = self._hamiltonian * run.exact_length
            return ball_fields.period(free, self._axis(drive) * unit, self._one, harmonics) - self._one
        if isinstance(run.field, PiecewiseField):
            flows = pieces(run.field.pieces(), run.exact_length, self._system.drive, arb.pi())
            return in_order(range(len(flows)), lambda place: self._flow(flows[place])) - self._one
        return self._unitary(run) - self._one

    def leaky_step(self, run: Run, with_lost: bool) -> Leaky:
        deviation = self._unitary(run) @ self._inside - self._inside
        return Leaky(self._inside.conj().T @ deviation, gram(self.outside(deviation)))

    def ideal_change(self, time: float, in_p: bool) -> BallMatrix:
        whole = (self._wanted * time).evolution() - self._one
        return self._inside.conj().T @ whole @ self._inside if in_p else whole

    def conjugated(self, matrix: BallMatrix, frame: Moves) -> BallMatrix:
        return self._frame(frame).conj().T @ matrix @ self._frame(frame) if frame else matrix

    def fault(self, pulse: Flow) -> BallMatrix:
        assert pulse.rotation
        return self._ideal_pulse(pulse.rotation).conj().T @ self._flow(pulse) - self._one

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
