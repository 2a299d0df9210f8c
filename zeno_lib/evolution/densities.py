"""The back end for one state under noise. It follows the density matrix, and forms no superoperator."""

from functools import cached_property
from itertools import chain, repeat
from typing import TYPE_CHECKING

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._progress import Progress
from zeno_lib.evolution import taylor
from zeno_lib.evolution.backend import Backend, judged_channel
from zeno_lib.evolution.chebyshev import chebyshev
from zeno_lib.evolution.outcomes import Channel
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.operators import operators
from zeno_lib.operators.products import Product
from zeno_lib.systems.system import EPS

if TYPE_CHECKING:
    from zeno_lib.evolution.lindblad import Lindbladian

MAX_DIMENSION = 1024
MAX_STRETCHES = 10**5
SMALL_DIMENSION = 12  # up to here superoperators are quicker at any number of steps


class Densities(Backend):
    """ρ is in the user's basis."""

    def takes(self, run: Run, probe: Probe) -> bool:
        return (
            run.mixes(self._system) and probe.state is not None and self._system.dimension > SMALL_DIMENSION
        )

    def check(self, run: Run) -> None:
        if self._system.dimension > MAX_DIMENSION:
            raise InputError(
                f"system: with noise or nonselective measurements, one state is followed up to dimension "
                f"{MAX_DIMENSION:,}, found {self._system.dimension:,}"
            )
        if (stretches := self._stretches(run)) > MAX_STRETCHES:
            raise InputError(
                f"steps: expected up to {MAX_STRETCHES:,} segments for one state with noise, "
                f"found {stretches:,.0f} in a time of {run.elapsed:g}"
            )

    def cost(self, run: Run) -> float:
        return taylor.TERMS * self._stretches(run) * (20 + self._system.dimension**2 / 100)

    def _rate(self, run: Run) -> float:
        """A bound on ‖L‖."""
        return 2 * self._system.centred_norm + run.noise.decay * self._system.decay_rate

    def _stretches(self, run: Run) -> float:
        """Roughly."""
        field = run.blocks[0].field
        each = taylor.fewest(field) if field else run.protocol.reflections + 1
        return run.steps * each + run.elapsed * self._rate(run) / taylor.MAX_SIZE

    @cached_property
    def _lindbladian(self) -> "Lindbladian":
        from zeno_lib.evolution.lindblad import Lindbladian  # SciPy's sparse arrays are slow to import

        return Lindbladian(self._system)

    def _ideal(self, state: np.ndarray, time: float) -> np.ndarray:
        """Vψ. H is taken less its mean energy, whose round-off the uncertainty does not allow for."""
        zeno = Product(self._system.part(self._lindbladian.hamiltonian.__matmul__, 1, 0))
        radius = self._system.centred_norm
        return chebyshev(zeno, (-radius, radius), time, state.copy())

    def _rotate(self, rho: np.ndarray) -> np.ndarray:
        """−i[P, ρ]."""
        half = -1j * self._system.subspace.project(rho)
        return half + half.conj().T

    def _sandwich(self, kind: Kind, rho: np.ndarray) -> np.ndarray:
        """RρR, PρP, or PρP + QρQ = (ρ + RρR)/2."""
        subspace = self._system.subspace
        side = subspace.project if kind is Kind.SELECT else subspace.reflect
        both = side(np.ascontiguousarray(side(rho).conj().T))
        return (rho + both) / 2 if kind is Kind.MEASURE else both

    @staticmethod
    def _depolarised(probability: float, rho: np.ndarray) -> np.ndarray:
        if not probability:
            return rho
        return (1 - probability) * rho + probability * rho.trace().real / len(rho) * np.eye(len(rho))

    def _event(self, run: Run, event: Event, rho: np.ndarray) -> np.ndarray:
        (kind, time), reach = event, abs(event.time) * self._rate(run)
        if kind in (Kind.SELECT, Kind.MEASURE):
            return self._sandwich(kind, self._depolarised(run.noise.measurement_error, rho))
        if kind is Kind.REFLECT and run.pulse.ideal:
            return self._depolarised(run.noise.pulse_error, self._sandwich(kind, rho))
        if run.field:
            stretches = list(taylor.period(run.field, reach))
        else:
            stretch, count = taylor.even(reach, run.pulse.angle if kind is Kind.REFLECT else 0.0)
            stretches = [stretch] * count
        generator = self._lindbladian.generator(-1 if time < 0 else 1, run.noise.decay)
        rho = taylor.advance(generator, self._rotate, abs(time), stretches, rho)
        return self._depolarised(run.noise.pulse_error, rho) if kind is Kind.REFLECT else rho

    def _evolve(self, run: Run, rho: np.ndarray) -> np.ndarray:
        progress = Progress(f"{run.source.name}, {run.steps} steps", run.steps * len(run.protocol.kinds))
        for block in run.blocks:
            for event in chain.from_iterable(repeat(block.events(), block.steps)):
                rho = self._event(block, event, rho)
                progress.advance()
        return rho

    def point(self, run: Run, probe: Probe) -> Point:
        assert probe.state is not None
        start = np.outer(probe.state, probe.state.conj())
        rho = self._evolve(run, start)
        if run.protocol.coin:
            flip = Event(Kind.REFLECT, run.pulse.width)
            rho = (rho + self._event(run, flip, self._evolve(run, self._event(run, flip, start)))) / 2
        # An estimate. The trace norm of the round-off is up to √d times its Frobenius norm.
        roundoff = (self._stretches(run) + 2) * (2 * taylor.ROUNDOFF + EPS * np.sqrt(len(rho)))
        roundoff += run.steps * run.field.phase_error if run.field else 0
        ideal = self._ideal(probe.state, run.time)[:, None]
        projector = self._system.subspace.matrix
        outcome = Channel(
            rho[None, None], ideal, float(roundoff), run.protocol.discards, projector, operators.dense
        )
        return judged_channel(outcome, probe)
