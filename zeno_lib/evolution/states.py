"""The back end for one state of a large system. No operator is formed."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import chain, repeat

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
from zeno_lib.evolution.run import Run
from zeno_lib.operators import operators
from zeno_lib.operators.matrix_free import product
from zeno_lib.operators.pauli import PauliSum, commute
from zeno_lib.operators.products import Product
from zeno_lib.sequences.fields import Field
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import EPS, System

MAX_REACH = 1e7  # t‖H‖, which is about the number of products with H
MAX_DRIVEN_DIMENSION = 2**20  # a field is integrated on about a hundred vectors at once
SMALL_DIMENSION = 128  # up to here operators are quick, and more accurate
PRODUCTS_PER_SEGMENT = 10
PRODUCTS_PER_PANEL = 300


def _segments(run: Run) -> int:
    return run.steps * (len(run.field.panels) if run.field else run.protocol.reflections + 1)


class States(Backend):
    """Each method that takes a vector may overwrite it."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._ideal: tuple[np.ndarray, float, bool, np.ndarray] | None = None

    def takes(self, run: Run, probe: Probe) -> bool:
        return probe.state is not None and not self._system.kick and self._system.dimension > SMALL_DIMENSION

    def check(self, run: Run) -> None:
        if (segments := _segments(run)) > MAX_STATE_SEGMENTS:
            raise InputError(
                f"steps: expected up to {MAX_STATE_SEGMENTS:,} segments for one state, found {segments:,}"
            )
        if (reach := run.elapsed * self._radius) > MAX_REACH:
            raise InputError(f"time: expected t‖H‖ up to {MAX_REACH:g} for one state, found {reach:.3g}")
        if run.field and self._system.dimension > MAX_DRIVEN_DIMENSION:
            raise InputError(
                f"system: expected a dimension up to {MAX_DRIVEN_DIMENSION:,} in control mode, "
                f"found {self._system.dimension:,}"
            )

    def cost(self, run: Run) -> float:
        each = PRODUCTS_PER_PANEL if run.field else PRODUCTS_PER_SEGMENT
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

    def reflect(self, pulse: Pulse, vector: np.ndarray) -> np.ndarray:
        if pulse.width:
            generator = Product(lambda v: pulse.width * self._times(v) - pulse.angle * (v - self._project(v)))
            low, high = self._interval
            return chebyshev(generator, (pulse.width * low - pulse.angle, pulse.width * high), 1, vector)
        phase = -np.exp(1j * np.pi * pulse.over_rotation)
        mask = self._system.subspace.mask
        if mask is not None:
            return np.multiply(vector, phase, out=vector, where=~mask)
        return phase * vector + (1 - phase) * self._project(vector)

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

    def _period(self, field: Field, length: float, vector: np.ndarray) -> np.ndarray:
        for width, phases, orders in dyson.parts(field, length * self._radius):
            act = self._toggled(phases, -1j * length)
            first = act(np.broadcast_to(vector, (len(phases), len(vector))))
            vector = vector + sum(dyson.terms(act, first, width, orders))
        vector += np.expm1(-1j * field.excess_phase) * self._project(vector)
        return vector * np.exp(-0.5j * length * sum(self._interval))

    def _evolve(self, run: Run, vector: np.ndarray) -> tuple[np.ndarray, float]:
        """The final state, and the weight that measurements removed."""
        progress = Progress(f"{run.source.name}, {run.steps} steps", run.steps * len(run.protocol.kinds))
        lost, clock = 0.0, 0.0
        for block in run.blocks:
            events = block.events()
            clock += block.steps * math.fsum(event.time for event in events)
            for kind, time in chain.from_iterable(repeat(events, block.steps)):
                if kind is Kind.EVOLVE:
                    vector = self.free(time, vector)
                elif kind is Kind.REFLECT:
                    vector = self.reflect(run.pulse, vector)
                elif kind is Kind.SELECT:
                    kept = self._project(vector)
                    vector -= kept
                    vector, lost = kept, lost + np.vdot(vector, vector).real
                elif block.field:
                    vector = self._period(block.field, time, vector)
                progress.advance()
        # The mean energy is a global phase, also where the clock has moved from the time of the ideal.
        vector *= np.exp(1j * self._system.mean_energy * (clock - run.time))
        return vector, lost

    def _roundoff(self, run: Run, vectors: list[np.ndarray]) -> float:
        """An estimate for the final state. The round-off of R is measured, on typical `vectors`."""
        reach = run.elapsed * max(map(abs, self._interval))
        each, slip = 8 * EPS * (4 if run.pulse.width else 1), 0.0
        if self._system.subspace.mask is None:
            reflect = self._system.subspace.reflect
            slip = 4 * EPS + 2 * max(float(np.linalg.norm(reflect(reflect(v)) - v)) for v in vectors)
        roundoff = (each + slip) * (_segments(run) + 2) + 2 * (8 * EPS + slip) * reach
        return roundoff + (run.field.phase_error * (run.steps + 2 * reach) if run.field else 0)

    def outcome(self, run: Run, state: np.ndarray) -> Branches:
        selected, reflect = run.protocol.discards, self._system.subspace.reflect
        ideal = self.ideal(state, run.time, selected)
        roundoff = self._roundoff(run, [state, ideal])
        final, lost = self._evolve(run, self._project(state) if selected else state.copy())
        finals = [final, reflect(self._evolve(run, reflect(state))[0])] if run.protocol.coin else [final]
        errors = [np.subtract(final, ideal, out=final)[:, None] for final in finals]
        # A sum over the amplitudes is, at worst, off by the fraction εd of itself.
        discarded = Lost(np.array([[lost]]), EPS * len(state) * lost) if selected else None
        return Branches(errors, lambda: ideal[:, None], roundoff, run.steps, discarded)

    def point(self, run: Run, probe: Probe) -> Point:
        assert probe.state is not None
        return judged(self.outcome(run, probe.state), probe)
