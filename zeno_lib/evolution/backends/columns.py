"""The back end for many tiers. It takes each starting state through every action, with sparse generators."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_CHANNEL_DIMENSION, MAX_TIER_ENTRIES
from zeno_lib.evolution.actions import Action, Drive, Flow, walk
from zeno_lib.evolution.backends import taylor
from zeno_lib.evolution.backends.superoperators import KEPT_MATRICES, Superoperators, on_each_tier, too_large
from zeno_lib.evolution.metrics.outcomes import mean
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.run import Run
from zeno_lib.systems.noise import NoiseModel
from zeno_lib.systems.system import System

# A run whose estimated microseconds are more, some ten minutes, is refused.
MAX_COST = 6e8
# About so many Taylor terms make a stretch of free evolution.
FREE_TERMS = 6
# Up to this many entries, squaring is quicker at any number of steps.
FEW_ENTRIES = 128


class Columns(Superoperators):
    """It follows all of P. Its time grows with the number of steps, but only in proportion to the tiers."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._generator = lru_cache(KEPT_MATRICES // 4)(self._sparse_generator)

    def _columns(self) -> int:
        return (self._system.rank // self._system.bath_levels) ** 2

    def _follows(self, probe: Probe) -> bool:
        return probe.state is None

    def takes(self, run: Run, probe: Probe) -> bool:
        """Pulses without a table of frames are left to the plain back end, as long as that can square."""
        squared = FEW_ENTRIES if run.protocol.group.tabulated else MAX_CHANNEL_DIMENSION**2
        return bool(run.noise.tiers.depth) and self._follows(probe) and self._size(run) > squared

    def check(self, run: Run) -> None:
        entries = self._size(run) * max(self._columns(), run.noise.tiers.ladders)
        if self._system.dimension > MAX_CHANNEL_DIMENSION or entries > MAX_TIER_ENTRIES:
            raise too_large(self._system, run)
        if self.cost(run) > MAX_COST:
            raise InputError(
                f"steps: with so much noise that has a memory, {run.steps:,} in a time of {run.elapsed:g} "
                "would take too long to follow; give fewer steps, fewer noises or a state"
            )

    def cost(self, run: Run) -> float:
        """Few states reach the bound on the tiers' rate, so a stretch with no turn needs fewer terms."""
        stretches, size = taylor.stretches_in(self._system, run), self._size(run)
        terms = stretches * (taylor.TERMS if run.field or not run.pulse.ideal else FREE_TERMS)
        entries = size * self._columns() * math.log2(4 * self._system.dimension)
        return 1000 + size + len(run.protocol.tosses) * terms * (15 + size / 100 + entries / 1000)

    def _roundoff(self, run: Run) -> float:
        return taylor.roundoff_in(self._system, run, self._system.dimension)

    def _sparse_generator(self, noise: NoiseModel, sign: int) -> Any:
        """Under `sign` × H, on all the tiers."""
        from scipy import sparse

        alike = sparse.kron(
            sparse.eye_array(noise.tiers.count), sparse.csr_array(self._exponent(noise, Flow(sign))), "csr"
        )
        return alike + self._memory(noise)

    def _after(self, run: Run, action: Action, x: np.ndarray) -> np.ndarray:
        if isinstance(action, Flow) and action.rotation and action.is_ideal_pulse:
            return on_each_tier(self._ideal_pulse(action.rotation), x)
        if not isinstance(action, Flow | Drive):
            return x + self._instant_change(run, action, x)
        axis, stretches = taylor.of_action(self._system, run, action)
        generator = self._generator(run.noise, -1 if action.time < 0 else 1)
        return taylor.advance(
            generator.__matmul__,
            lambda y: on_each_tier(self._turning(axis), y),
            abs(action.time),
            stretches,
            x,
        )

    def _apply(self, run: Run, start: np.ndarray) -> np.ndarray:
        finals = []
        for toss in run.protocol.tosses:
            x = start
            for action in walk(self._system, run, toss):
                x = self._after(run, action, x)
            finals.append(x[: self._system.dimension**2])
        return mean(finals)


class OneColumn(Columns):
    """The same for one state."""

    def _columns(self) -> int:
        return 1

    def _follows(self, probe: Probe) -> bool:
        return probe.state is not None
