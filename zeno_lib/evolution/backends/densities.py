"""The back end for one state under noise. It follows the density matrix, and forms no superoperator."""

from functools import lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.actions import Action, Depolarise, Drive, Flow, Measure, walk
from zeno_lib.evolution.backends import taylor
from zeno_lib.evolution.backends.base import Backend, ideal_of, judged
from zeno_lib.evolution.metrics.outcomes import Channel
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.operators import operators
from zeno_lib.operators.products import Map
from zeno_lib.sequences.group import Moves
from zeno_lib.systems.generators import Generator
from zeno_lib.systems.noise import Jumps
from zeno_lib.systems.system import System

if TYPE_CHECKING:
    from zeno_lib.evolution.backends.lindblad import Lindbladian

MAX_DIMENSION = 1024
MAX_STRETCHES = 10**5
SMALL_DIMENSION = 12  # up to here superoperators are quicker at any number of steps


def _rotated(axis: Generator, rho: np.ndarray) -> np.ndarray:
    """−i[A, ρ]."""
    half = -1j * axis.apply(rho)
    return half + half.conj().T


def _both_sides(side: Map, rho: np.ndarray) -> np.ndarray:
    """KρK†, where `side` applies K."""
    return np.ascontiguousarray(side(np.ascontiguousarray(side(rho).conj().T)))


class Densities(Backend):
    """Takes ρ, in the user's basis, through every action of a run."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._lindbladian = lru_cache(1)(self._lindbladian_with)

    def takes(self, run: Run, probe: Probe) -> bool:
        large = probe.state is not None and self._system.dimension > SMALL_DIMENSION
        return run.mixes and large and not run.noise.has_memory

    def check(self, run: Run) -> None:
        if self._system.dimension > MAX_DIMENSION:
            raise InputError(
                f"system: with noise or nonselective measurements, one state is followed up to dimension "
                f"{MAX_DIMENSION:,}, found {self._system.dimension:,}"
            )
        if (stretches := taylor.stretches_in(self._system, run)) > MAX_STRETCHES:
            raise InputError(
                f"steps: expected up to {MAX_STRETCHES:,} segments for one state with noise, "
                f"found {stretches:,.0f} in a time of {run.elapsed:g}"
            )

    def cost(self, run: Run) -> float:
        branches = len(run.protocol.tosses)
        return (
            branches
            * taylor.TERMS
            * taylor.stretches_in(self._system, run)
            * (20 + self._system.dimension**2 / 100)
        )

    def _lindbladian_with(self, jumps: Jumps) -> "Lindbladian":
        from zeno_lib.evolution.backends.lindblad import Lindbladian  # SciPy is slow to import

        return Lindbladian(self._system, jumps)

    def _integrated(self, run: Run, action: Flow | Drive, rho: np.ndarray) -> np.ndarray:
        """The master equation, solved over the time of the action."""
        axis, stretches = taylor.of_action(self._system, run, action)
        generator = self._lindbladian(run.noise.jumps).generator(
            -1 if action.time < 0 else 1, run.noise.decay
        )
        return taylor.advance(generator, partial(_rotated, axis), abs(action.time), stretches, rho)

    def _after(self, run: Run, action: Action, rho: np.ndarray) -> np.ndarray:
        if isinstance(action, Depolarise):
            return rho + action.change(rho)
        if isinstance(action, Measure):
            return np.sum(
                [_both_sides(k, rho) for k in action.outcomes(self._system.subspace.project)], axis=0
            )
        if isinstance(action, Flow) and action.rotation and action.is_ideal_pulse:
            return _both_sides(action.rotation.apply, rho)
        return self._integrated(run, action, rho)

    def _evolve(self, run: Run, toss: Moves, rho: np.ndarray) -> np.ndarray:
        for action in walk(self._system, run, toss):
            rho = self._after(run, action, rho)
        return rho

    def outcome(self, run: Run, probe: Probe) -> Channel:
        columns, tosses = self._system.starts(probe.state), run.protocol.tosses
        assert columns is not None
        start = columns @ columns.conj().T / columns.shape[1]
        rho = sum((self._evolve(run, toss, start) / len(tosses) for toss in tosses), 0 * start)
        # The trace norm of the round-off is up to √d times its Frobenius norm.
        roundoff = taylor.roundoff_in(self._system, run, np.sqrt(len(rho)))
        wanted = ideal_of(self._system)
        ideal = np.column_stack([wanted.apply(wanted.time_of(run), each.copy()) for each in columns.T])
        projector = self._system.subspace.matrix
        return Channel(
            rho[None, None], ideal, float(roundoff), run.protocol.discards, projector, operators.dense
        )

    def point(self, run: Run, probe: Probe) -> Point:
        return judged(self._system, self.outcome, run, probe)
