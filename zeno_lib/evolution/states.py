"""The back end for one state of a large system. No operator is formed."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import chain, repeat
from operator import matmul

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_STATE_SEGMENTS
from zeno_lib._progress import Progress
from zeno_lib.evolution import dyson
from zeno_lib.evolution.backend import Backend, judged
from zeno_lib.evolution.chebyshev import chebyshev
from zeno_lib.evolution.outcomes import Branches, Lost
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.operators import operators
from zeno_lib.operators.matrix_free import product
from zeno_lib.operators.pauli import PauliSum, commute
from zeno_lib.operators.products import Product
from zeno_lib.sequences.fields import Field, PiecewiseField
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import EPS, System

MAX_REACH = 1e7  # t‖H‖, which is about the number of products with H
MAX_DRIVEN_DIMENSION = 2**20  # a field is integrated on about a hundred vectors at once
SMALL_DIMENSION = 128  # up to here operators are quick, and more accurate
PRODUCTS_PER_SEGMENT = 10
PRODUCTS_PER_PANEL = 300


def _segments(run: Run) -> int:
    field = run.blocks[0].field
    return run.steps * (len(field.panels) if field else run.protocol.reflections + 1)


class States(Backend):
    """Each method that takes a vector may overwrite it."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._ideal: tuple[np.ndarray, float, bool, np.ndarray] | None = None

    def takes(self, run: Run, probe: Probe) -> bool:
        large = self._system.dimension > SMALL_DIMENSION
        return large and probe.state is not None and not self._system.kick and not run.mixes(self._system)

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
        smooth = run.field and not isinstance(run.blocks[0].field, PiecewiseField)
        each = PRODUCTS_PER_PANEL if smooth else PRODUCTS_PER_SEGMENT
        products = each * _segments(run) + run.elapsed * self._radius
        return products * (10 + operators.size(self._system.operator) / 1000)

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

    def _project(self, vector: np.ndarray) -> np.ndarray:
        return self._system.subspace.project(vector)

    @cached_property
    def _zeno(self) -> Product:
        """H_Z. Its spectrum lies within that of H."""
        operator, pauli = self._system.operator, self._system.subspace.pauli
        if not (pauli and isinstance(operator, PauliSum)):
            return Product(self._system.part(self._times, 1, 0))
        terms = {label: c for label, c in operator.terms.items() if commute(label, pauli[0])}
        return product(PauliSum(terms, operator.qubits))

    def free(self, time: float, vector: np.ndarray) -> np.ndarray:
        return chebyshev(self._times, self._interval, time, vector)

    def _turned(self, time: float, angle: float, vector: np.ndarray) -> np.ndarray:
        """exp(−i(time × H − angle × Q)) vector."""
        generator = Product(lambda v: time * self._times(v) - angle * (v - self._project(v)))
        low, high = sorted(time * energy for energy in self._interval)
        return chebyshev(generator, (low - max(angle, 0), high - min(angle, 0)), 1, vector)

    def reflect(self, pulse: Pulse, vector: np.ndarray, sign: int = 1) -> np.ndarray:
        """The pulse or, for `sign` −1, its adjoint."""
        if pulse.width:
            return self._turned(sign * pulse.width, sign * pulse.angle, vector)
        phase = -np.exp(1j * sign * np.pi * pulse.over_rotation)
        mask = self._system.subspace.mask
        if mask is not None:
            return np.multiply(vector, phase, out=vector, where=~mask)
        return phase * vector + (1 - phase) * self._project(vector)

    def undone(self, vector: np.ndarray, time: float) -> np.ndarray:
        """V† vector, which stays as it is."""
        return chebyshev(self._zeno, self._interval, -time, vector.copy())

    def ideal(self, state: np.ndarray, time: float, selected: bool) -> np.ndarray:
        """The Zeno dynamics of a state, or of its part in P. The latest is kept."""
        if not (self._ideal and self._ideal[0] is state and self._ideal[1:3] == (time, selected)):
            self._ideal = None
            start = self._project(state) if selected else state.copy()
            self._ideal = state, time, selected, chebyshev(self._zeno, self._interval, time, start)
        return self._ideal[3]

    def _toggled(self, phases: np.ndarray, factor: complex) -> Callable[[np.ndarray], np.ndarray]:
        """factor × (H̃ less the centre of its spectrum) at each node."""
        centre = sum(self._interval) / 2

        def act(vectors: np.ndarray) -> np.ndarray:
            images = np.empty(vectors.shape, complex)
            for image, vector, turn in zip(images, vectors, np.expm1(-1j * phases), strict=True):
                moved = self._times(vector + turn * self._project(vector))
                image[:] = factor * (moved + turn.conjugate() * self._project(moved) - centre * vector)
            return images

        return act

    def _period(self, field: Field, length: float, vector: np.ndarray, sign: int) -> np.ndarray:
        """U(T) or, for `sign` −1, its adjoint: the same stretches in reverse, under −H̃."""
        if isinstance(field, PiecewiseField):
            for time, turn in (sign * np.column_stack([length * field.widths, field.turns]))[::sign]:
                vector = np.exp(-1j * turn) * self._turned(time, turn, vector)
            return vector
        excess = np.expm1(-1j * sign * field.excess_phase)
        if sign < 0:
            vector += excess * self._project(vector)
        parts = dyson.parts(field, length * self._radius)
        for width, phases, orders in parts if sign > 0 else reversed(list(parts)):
            act = self._toggled(phases[::sign], -1j * sign * length)
            first = act(np.broadcast_to(vector, (len(phases), len(vector))))
            vector = vector + sum(dyson.terms(act, first, width, orders))
        if sign > 0:
            vector += excess * self._project(vector)
        return vector * np.exp(-0.5j * sign * length * sum(self._interval))

    def _evolve(self, run: Run, vector: np.ndarray, heads: bool, sign: int = 1) -> tuple[np.ndarray, float]:
        """One branch of the run, or its adjoint, on the vector; and the weight that measurements removed."""
        flip = [(run, [Event(Kind.REFLECT, run.pulse.width)], 1)] if heads else []
        stretches = [*flip, *((block, block.events(), block.steps) for block in run.blocks), *flip]
        progress = Progress(f"{run.source.name}, {run.steps} steps", sum(len(e) * n for _, e, n in stretches))
        lost = 0.0
        for block, events, count in stretches[::sign]:
            for kind, time in chain.from_iterable(repeat(events[::sign], count)):
                if kind is Kind.EVOLVE:
                    vector = self.free(sign * time, vector)
                elif kind is Kind.REFLECT:
                    vector = self.reflect(run.pulse, vector, sign)
                elif kind is Kind.SELECT:
                    kept = self._project(vector)
                    vector -= kept
                    vector, lost = kept, lost + np.vdot(vector, vector).real
                elif block.field:
                    vector = self._period(block.field, time, vector, sign)
                progress.advance()
        # The mean energy is a global phase, also where the clock has moved from the time of the ideal.
        clock = math.fsum(count * event.time for _, events, count in stretches for event in events)
        vector *= np.exp(1j * sign * self._system.mean_energy * (clock - run.time))
        return vector, lost

    def adjoint(self, run: Run, vectors: list[np.ndarray]) -> np.ndarray:
        """Σ Kⱼ† vectorⱼ, over the branches of the run."""
        return np.sum([self._evolve(run, v, bool(j), -1)[0] for j, v in enumerate(vectors)], axis=0)

    def _roundoff(self, run: Run, vectors: list[np.ndarray]) -> float:
        """An estimate for the final state. The round-off of R is measured, on typical `vectors`."""
        reach = run.elapsed * max(map(abs, self._interval))
        each, slip = 8 * EPS * (4 if run.pulse.width else 1), 0.0
        if self._system.subspace.mask is None:
            reflect = self._system.subspace.reflect
            slip = 4 * EPS + 2 * max(float(np.linalg.norm(reflect(reflect(v)) - v)) for v in vectors)
        roundoff = (each + slip) * (_segments(run) + 2) + 2 * (8 * EPS + slip) * reach
        return roundoff + (run.field.phase_error * (run.steps + 2 * reach) if run.field else 0)

    def of_state(self, run: Run, state: np.ndarray) -> Branches:
        selected = run.protocol.discards
        ideal = self.ideal(state, run.time, selected)
        roundoff = self._roundoff(run, [state, ideal])
        errors, lost = [], 0.0
        for heads in (False, True) if run.protocol.coin else (False,):
            final, more = self._evolve(run, self._project(state) if selected else state.copy(), heads)
            errors.append(np.subtract(final, ideal, out=final)[:, None])
            lost += more / 2 if run.protocol.coin else more
        # A sum over the amplitudes is, at worst, off by the fraction εd of itself.
        discarded = Lost(np.array([[lost]]), EPS * len(state) * lost) if selected else None
        return Branches(
            errors, lambda: ideal[:, None], lambda m: m - self._project(m), matmul, roundoff, run, discarded
        )

    def outcome(self, run: Run, probe: Probe) -> Branches:
        assert probe.state is not None
        return self.of_state(run, probe.state)

    def point(self, run: Run, probe: Probe) -> Point:
        return judged(self.outcome, run, probe)
