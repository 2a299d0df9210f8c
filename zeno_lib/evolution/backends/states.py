"""The back end for one state of a large system. No operator is formed."""

import math
from collections.abc import Callable
from functools import cached_property
from operator import matmul

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_STATE_SEGMENTS
from zeno_lib.evolution.actions import Drive, Flow, Measure, walk
from zeno_lib.evolution.backends import dyson
from zeno_lib.evolution.backends.base import Backend, ideal_of, judged
from zeno_lib.evolution.metrics.outcomes import Branches, Lost
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.operators import operators
from zeno_lib.operators.chebyshev import chebyshev
from zeno_lib.operators.matrix_free import product
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.products import Product
from zeno_lib.sequences.fields import PiecewiseField
from zeno_lib.sequences.group import Moves
from zeno_lib.systems.system import EPS

MAX_REACH = 1e7  # t‖H‖, which is about the number of products with H
MAX_DRIVEN_DIMENSION = 2**20  # a field is integrated on about a hundred vectors at once
SMALL_DIMENSION = 128  # up to here operators are quick, and more accurate
PRODUCTS_PER_SEGMENT = 10
PRODUCTS_PER_PANEL = 300


def _segments(run: Run) -> int:
    """The stretches of evolution in the whole run, between pulses or on the panels of a field."""
    field = run.sections[0].field
    return run.steps * (len(field.panels) if field else run.protocol.pulses + 1)


class States(Backend):
    """Takes one state through every event of a run. Each method that takes a vector may overwrite it."""

    # The arguments of the latest call of `ideal`, and its result.
    _ideal: tuple[np.ndarray, float, bool, np.ndarray] | None = None

    def takes(self, run: Run, probe: Probe) -> bool:
        large = self._system.dimension > SMALL_DIMENSION and not self._system.bath
        return large and probe.state is not None and not self._system.kick and not run.mixes

    def check(self, run: Run) -> None:
        if (segments := _segments(run)) > MAX_STATE_SEGMENTS:
            raise InputError(
                f"steps: expected up to {MAX_STATE_SEGMENTS:,} segments for one state, found {segments:,}"
            )
        if (reach := run.elapsed * self._radius) > MAX_REACH:
            raise InputError(f"time: expected t‖H‖ up to {MAX_REACH:g} for one state, found {reach:.3g}")
        if run.field:
            dyson.check_reach(run.length * self._radius)
        if run.field and self._system.dimension > MAX_DRIVEN_DIMENSION:
            raise InputError(
                f"system: expected a dimension up to {MAX_DRIVEN_DIMENSION:,} in control mode, "
                f"found {self._system.dimension:,}"
            )

    def cost(self, run: Run) -> float:
        smooth = run.field and not isinstance(run.sections[0].field, PiecewiseField)
        each = PRODUCTS_PER_PANEL * self._system.drive.gap if smooth else PRODUCTS_PER_SEGMENT
        products = each * _segments(run) + run.elapsed * self._radius
        return len(run.protocol.tosses) * products * (10 + operators.size(self._system.operator) / 1000)

    @cached_property
    def _times(self) -> Product:
        return product(self._system.operator)

    @cached_property
    def _interval(self) -> tuple[float, float]:
        return operators.spectral_interval(self._system.operator)

    @property
    def _radius(self) -> float:
        """Half the width of the spectrum, or more. Checking a long Pauli sum must not cost a vector."""
        operator = self._system.operator
        if isinstance(operator, PauliSum) and self._system.dimension > MAX_DRIVEN_DIMENSION:
            return sum(abs(weight) for label, weight in operator.terms.items() if set(label) != {"I"})
        return (self._interval[1] - self._interval[0]) / 2

    def _flow(self, flow: Flow, vector: np.ndarray, sign: int) -> np.ndarray:
        """The flow or, for `sign` −1, its adjoint."""
        time, angle, rotation = sign * flow.time, sign * flow.angle(), flow.rotation
        if not rotation:
            return chebyshev(self._times, self._interval, time, vector)
        if not time:
            as_meant = sign > 0 and flow.is_ideal_pulse
            return rotation.apply(vector) if as_meant else rotation.axis.turn(angle, vector)
        exponent = Product(lambda v: time * self._times(v) + angle * rotation.axis.apply(v))
        free = sorted(time * end for end in self._interval)
        turns = sorted(angle * end for end in rotation.axis.interval)
        return chebyshev(exponent, (free[0] + turns[0], free[1] + turns[1]), 1, vector)

    def undone(self, vector: np.ndarray, run: Run) -> np.ndarray:
        """V† vector, which stays as it is."""
        return ideal_of(self._system).apply(-ideal_of(self._system).time_of(run), vector.copy())

    def ideal(self, state: np.ndarray, time: float, selected: bool) -> np.ndarray:
        """V on a state, or on its part in P. The latest is kept."""
        if not (self._ideal and self._ideal[0] is state and self._ideal[1:3] == (time, selected)):
            self._ideal = None
            start = self._system.subspace.project(state) if selected else state.copy()
            self._ideal = state, time, selected, ideal_of(self._system).apply(time, start)
        return self._ideal[3]

    def _toggled(self, phases: np.ndarray, factor: complex) -> Callable[[np.ndarray], np.ndarray]:
        """factor × (H̃ less the centre of its spectrum) at each node."""
        centre, turn = sum(self._interval) / 2, self._system.drive.turn

        def act(vectors: np.ndarray) -> np.ndarray:
            images = np.empty(vectors.shape, complex)
            for image, vector, phase in zip(images, vectors, phases, strict=True):
                image[:] = factor * (turn(-phase, self._times(turn(phase, vector))) - centre * vector)
            return images

        return act

    def _period(self, action: Drive, vector: np.ndarray, sign: int) -> np.ndarray:
        """U(T) or, for `sign` −1, its adjoint: the same stretches in reverse, under −H̃."""
        length, field, drive = action
        if sign < 0:
            vector = drive.turn(-field.excess_phase, vector)
        parts = dyson.parts(field, length * self._radius, drive.gap)
        for width, phases, orders in parts if sign > 0 else reversed(list(parts)):
            act = self._toggled(phases[::sign], -1j * sign * length)
            first = act(np.broadcast_to(vector, (len(phases), len(vector))))
            vector = vector + sum(dyson.terms(act, first, width, orders))
        if sign > 0:
            vector = drive.turn(field.excess_phase, vector)
        return vector * np.exp(-0.5j * sign * length * sum(self._interval))

    def _evolve(self, run: Run, vector: np.ndarray, toss: Moves, sign: int = 1) -> tuple[np.ndarray, float]:
        """One branch of the run, or its adjoint, on the vector; and the weight that measurements removed."""
        lost = 0.0
        for action in walk(self._system, run, toss, sign):
            if isinstance(action, Flow):
                vector = self._flow(action, vector, sign)
            elif isinstance(action, Drive):
                vector = self._period(action, vector, sign)
            else:
                assert isinstance(action, Measure)
                (kept,) = (outcome(vector) for outcome in action.outcomes(self._system.subspace.project))
                vector -= kept
                vector, lost = kept, lost + np.vdot(vector, vector).real
        # The ideal is without the mean energy, which is only a global phase.
        clock = math.fsum(count * event.time for _, events, count in run.stretches(toss) for event in events)
        pulsed = run.closing_phase(self._system) ** (sign * run.steps)
        vector *= np.exp(1j * sign * self._system.mean_energy * clock) / pulsed
        return vector, lost

    def adjoint(self, run: Run, vectors: list[np.ndarray]) -> np.ndarray:
        """Σ Kⱼ† vectorⱼ, over the branches of the run."""
        branches = zip(vectors, run.protocol.tosses, strict=True)
        return np.sum([self._evolve(run, vector, toss, -1)[0] for vector, toss in branches], axis=0)

    def _slip(self, vector: np.ndarray) -> float:
        """The round-off of applying R, or each pulse, and undoing it."""
        pulses, reflect = self._system.pulses, self._system.subspace.reflect
        moves = pulses.group.listed if self._system.has_pulses else ()
        return float(
            np.linalg.norm(
                pulses.apply(moves + pulses.group.undone(moves), reflect(reflect(vector))) - vector
            )
        )

    def _roundoff(self, run: Run, vectors: list[np.ndarray]) -> float:
        """An estimate for the final state. That of the controls is measured, on typical `vectors`."""
        reach = run.elapsed * max(map(abs, self._interval))
        system = self._system
        gap = system.drive.gap if run.field else 1 if run.pulse.ideal else system.pulses.gap
        each, slip = 8 * EPS * gap * (4 if run.pulse.width else 1), system.defect
        if system.subspace.mask is None or system.has_pulses:
            slip += 4 * EPS + 2 * max(map(self._slip, vectors))
        roundoff = (each + slip) * (_segments(run) + 2) + 2 * (8 * EPS + slip) * reach
        return roundoff + (gap * run.field.phase_error * (run.steps + 2 * reach) if run.field else 0)

    def of_state(self, run: Run, state: np.ndarray) -> Branches:
        """What each branch of the run does to the state, less what the ideal does."""
        selected = run.protocol.discards
        ideal = self.ideal(state, ideal_of(self._system).time_of(run), selected)
        roundoff = self._roundoff(run, [state, ideal])
        errors, lost = [], 0.0
        for toss in run.protocol.tosses:
            final, more = self._evolve(
                run, self._system.subspace.project(state) if selected else state.copy(), toss
            )
            errors.append(np.subtract(final, ideal, out=final)[:, None])
            lost += more / len(run.protocol.tosses)
        # A sum over the amplitudes is, at worst, off by the fraction εd of itself.
        discarded = Lost(np.array([[lost]]), EPS * len(state) * lost) if selected else None
        return Branches(
            errors,
            lambda: ideal[:, None],
            lambda m: m - self._system.subspace.project(m),
            matmul,
            roundoff,
            run,
            discarded,
        )

    def outcome(self, run: Run, probe: Probe) -> Branches:
        assert probe.state is not None
        return self.of_state(run, probe.state)

    def point(self, run: Run, probe: Probe) -> Point:
        return judged(self._system, self.outcome, run, probe)
