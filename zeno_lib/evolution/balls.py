"""The back end in ball arithmetic. Every result encloses the true one."""

from functools import cache
from typing import Any

import numpy as np
from flint import acb, arb, ctx

from zeno_lib.evolution import ball_fields
from zeno_lib.evolution.ball_matrix import BallMatrix, in_order
from zeno_lib.evolution.deviations import repeat, then_with_leak
from zeno_lib.evolution.run import Run
from zeno_lib.sequences.fields import HarmonicField, PiecewiseField
from zeno_lib.systems.system import System

PRODUCTS_IN_EXP = 15
# The width of P enters at every reflection, so P is worked out with this many more bits.
GUARD_BITS = 64


def supported(system: System, run: Run) -> bool:
    """A general kick's eigenspaces and a user's function are known only in doubles."""
    return system.kick is None and (not run.driven or isinstance(run.source, HarmonicField | PiecewiseField))


def cost(system: System, run: Run, bits: int) -> float:
    """Roughly the number of 128-bit multiplications in a run."""
    products = 3 * run.steps.bit_length() + 2 * PRODUCTS_IN_EXP
    if isinstance(run.source, HarmonicField):
        harmonics = [float(a) for a in run.source.harmonics()]
        count, terms = ball_fields.layout(harmonics, run.length * system.norm, bits)
        products += count * terms * (2 + terms // system.dimension)
    elif run.driven:
        products += PRODUCTS_IN_EXP * len(run.source._values)
    else:
        products += run.reflections + PRODUCTS_IN_EXP * len(set(run.source.durations))
    return products * (system.dimension**3 + 100) * max(1, bits / 128) ** 1.2


def _purified(projector: BallMatrix) -> BallMatrix:
    """The exact projector nearest to one given in doubles, by McWeeny's iteration P ← 3P² − 2P³."""
    with ctx.workprec(ctx.prec + GUARD_BITS):
        for _ in range((ctx.prec // 40).bit_length()):
            square = projector @ projector
            projector = square * 3 - square @ projector * 2
        return projector.widened(2 * (projector @ projector - projector).bound())


class Balls:
    """Built and used at one working precision. Matrices are in the user's basis."""

    def __init__(self, system: System) -> None:
        identity = np.eye(system.dimension)
        self._one = BallMatrix(identity)
        self._hamiltonian = BallMatrix(system.hamiltonian) - self._one * system.mean_energy
        mask = system.subspace.mask
        self._p = _purified(BallMatrix(system.projector)) if mask is None else BallMatrix(np.diag(mask))
        self._q = self._one - self._p
        self._r = self._p - self._q
        # Under measurement a diagonal P needs only its own columns.
        self._inside = self._p if mask is None else BallMatrix(identity[:, mask])
        self._ideals: dict[tuple[float, bool], BallMatrix] = {}

    def _unitary(self, run: Run) -> BallMatrix:
        """W, in the frame of the reflections: factors near 1 keep the balls narrow."""
        fault = self._one
        if not run.pulse.ideal:
            angle = arb.pi() * (1 + arb(run.pulse.over_rotation))
            fault = self._r @ (self._hamiltonian * run.pulse.width - self._q * angle).evolution()
        times, labels = _distinct(run.free_times(exact=True))
        free = cache(lambda label: (self._hamiltonian * times[label]).evolution())

        def factor(segment: tuple[int, bool, bool]) -> BallMatrix:
            label, pulsed, toggled = segment
            matrix = fault @ free(label) if pulsed else free(label)
            return self._r @ matrix @ self._r if toggled else matrix

        faulty = 0 if run.pulse.ideal else run.reflections
        return in_order(((label, j < faulty, j % 2 == 1) for j, label in enumerate(labels)), factor)

    def step(self, run: Run) -> BallMatrix:
        if not run.driven:
            return self._unitary(run) - self._one
        generator = self._hamiltonian * run.exact_length
        if isinstance(run.source, HarmonicField):
            return ball_fields.period(generator, self._p, self._one, run.source.harmonics()) - self._one
        exponents = [generator * width + self._p * turn for width, turn in run.source.pieces()]
        return in_order(exponents, BallMatrix.evolution) - self._one

    def measured_run(self, run: Run) -> tuple[BallMatrix, BallMatrix, float]:
        deviation = self._unitary(run) @ self._inside - self._inside
        inside, leak = self._inside.conj().T @ deviation, self._q @ deviation
        total, lost = repeat((inside, leak.conj().T @ leak), run.steps, then_with_leak)
        return total - self.ideal(run), lost, 0.0

    def ideal(self, run: Run) -> BallMatrix:
        key = run.time, run.measured
        if key not in self._ideals:
            whole = (self.even(self._hamiltonian) * run.time).evolution() - self._one
            self._ideals = {key: self._inside.conj().T @ whole @ self._inside if run.measured else whole}
        return self._ideals[key]

    def even(self, matrix: BallMatrix) -> BallMatrix:
        return (matrix + self._r @ matrix @ self._r) * acb(0.5)

    def column(self, run: Run, state: np.ndarray) -> BallMatrix:
        column = BallMatrix(state[:, None])
        return self._inside.conj().T @ column if run.measured else column

    def doubles(self, matrix: BallMatrix) -> tuple[np.ndarray, float]:
        return matrix.doubles()

    def noise(self, run: Run) -> float:
        return 0.0


def _distinct(balls: np.ndarray) -> tuple[list[Any], list[int]]:
    """Balls that agree share one exponential, that of their union."""
    distinct: list[Any] = []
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
