"""The back end for one state of a large system. No operator is formed."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_STATE_SEGMENTS
from zeno_lib._progress import Progress
from zeno_lib.evolution import distances, dyson
from zeno_lib.evolution.chebyshev import chebyshev
from zeno_lib.evolution.measure import Probe, leak_uncertainty
from zeno_lib.evolution.run import Run
from zeno_lib.operators import operators
from zeno_lib.operators.matrix_free import product
from zeno_lib.operators.pauli import PauliSum, commute
from zeno_lib.operators.products import Product
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import EPS, System

MAX_REACH = 1e7  # t‖H‖, which is about the number of products with H
MAX_DRIVEN_DIMENSION = 2**20  # a field is integrated on about a hundred vectors at once


def _segments(run: Run) -> int:
    return run.steps * (len(run.source.panels) if run.driven else run.reflections + 1)


class States:
    """Each method that takes a vector may overwrite it."""

    def __init__(self, system: System) -> None:
        self._system, self._project = system, system.subspace.project
        self._times = product(system.operator)
        self._interval = operators.spectral_interval(system.operator)
        self._ideal: tuple[Probe, float, bool, np.ndarray] | None = None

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

    def ideal(self, probe: Probe, time: float, measured: bool) -> np.ndarray:
        """The Zeno dynamics of the probe's state. The latest is kept."""
        if not (self._ideal and self._ideal[0].state is probe.state and self._ideal[1:3] == (time, measured)):
            self._ideal = None
            start = self._project(np.asarray(probe.state)) if measured else np.array(probe.state)
            self._ideal = probe, time, measured, chebyshev(self._zeno, self._interval, time, start)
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

    def _period(self, run: Run, vector: np.ndarray) -> np.ndarray:
        low, high = self._interval
        for width, phases, orders in dyson.parts(run.source, run.length * (high - low) / 2):
            act = self._toggled(phases, -1j * run.length)
            first = act(np.broadcast_to(vector, (len(phases), len(vector))))
            vector = vector + sum(dyson.terms(act, first, width, orders))
        vector += np.expm1(-1j * run.source.excess_phase) * self._project(vector)
        return vector * np.exp(-0.5j * run.length * (low + high))

    def _evolve(self, run: Run, vector: np.ndarray) -> tuple[np.ndarray, float]:
        """The final state, and the weight that measurements removed."""
        times = [] if run.driven else run.free_times().tolist()
        progress = Progress(f"{run.source.name}, {run.steps} steps", run.steps * max(1, len(times)))
        lost = 0.0
        for _ in range(run.steps):
            if run.driven:
                vector = self._period(run, vector)
                progress.advance()
            for j, time in enumerate(times):
                vector = self.free(time, vector)
                if j < run.reflections:
                    vector = self.reflect(run.pulse, vector)
                progress.advance()
            if run.measured:
                kept = self._project(vector)
                vector -= kept
                vector, lost = kept, lost + np.vdot(vector, vector).real
        return vector, lost

    def _noise(self, run: Run, vectors: list[np.ndarray]) -> float:
        """An estimate of the round-off in the final state. That of R is measured, on typical `vectors`."""
        reach = run.elapsed * max(map(abs, self._interval))
        each, slip = 8 * EPS * (4 if run.pulse.width else 1), 0.0
        if self._system.subspace.mask is None:
            reflect = self._system.subspace.reflect
            slip = 4 * EPS + 2 * max(float(np.linalg.norm(reflect(reflect(v)) - v)) for v in vectors)
        noise = (each + slip) * (_segments(run) + 2) + 2 * (8 * EPS + slip) * reach
        return noise + (run.source.phase_error * (run.steps + 2 * reach) if run.driven else 0)

    def check(self, run: Run) -> None:
        if (segments := _segments(run)) > MAX_STATE_SEGMENTS:
            raise InputError(
                f"steps: expected up to {MAX_STATE_SEGMENTS:,} segments for one state, found {segments:,}"
            )
        reach = run.elapsed * (self._interval[1] - self._interval[0]) / 2
        if reach > MAX_REACH:
            raise InputError(f"time: expected t‖H‖ up to {MAX_REACH:g} for one state, found {reach:.3g}")
        if run.driven and self._system.dimension > MAX_DRIVEN_DIMENSION:
            raise InputError(
                f"system: expected a dimension up to {MAX_DRIVEN_DIMENSION:,} in control mode, "
                f"found {self._system.dimension:,}"
            )

    def measure(self, run: Run, probe: Probe) -> tuple[float, ...]:
        """As `measure.measure`."""
        self.check(run)
        ideal, state = self.ideal(probe, run.time, run.measured), np.asarray(probe.state)
        # A sum over the amplitudes is, at worst, off by a fraction `summed` of itself.
        noise, summed = self._noise(run, [state, ideal]), EPS * len(state)
        error, lost = self._evolve(run, self._project(state) if run.measured else state.copy())
        error -= ideal
        if probe.trace:
            other = error
            if run.mode == "randomized":
                other = (
                    self._system.subspace.reflect(self._evolve(run, self._system.subspace.reflect(state))[0])
                    - ideal
                )
            distance, bound = distances.trace(ideal, (error + other) / 2, (error - other) / 2, noise)
            return distance, bound + summed * distance
        distance = float(np.linalg.norm(error))
        leak = leak_uncertainty(lost, noise, run.steps) + summed * lost if run.measured else 0.0
        return distance, noise + summed * distance, float(lost), leak
