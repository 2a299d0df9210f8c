"""The error of a schedule whose steps differ, as they do after rounding."""

from dataclasses import replace
from functools import reduce

import numpy as np

from zeno_lib.evolution.deviations import repeat, then, then_with_leak
from zeno_lib.evolution.doubles import Doubles
from zeno_lib.evolution.evaluate import follows_state
from zeno_lib.evolution.measure import Point, Probe, measure
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.states import States
from zeno_lib.planning.schedules import Schedule
from zeno_lib.systems.system import EPS, System


def replay(system: System, schedule: Schedule, probe: Probe) -> Point:
    """The blocks as they stand, against Zeno dynamics for the time that was asked for."""
    run = schedule.run
    if probe.state is not None and follows_state(system, run):
        values = _ReplayedStates(system, schedule.blocks).measure(run, probe)
    else:
        values = measure(system, _Replayed(system, schedule), replace(run, steps=1), probe)
    return Point(*values)  # type: ignore[arg-type]


class _Replayed(Doubles):
    """Presents all the blocks as a single step."""

    def __init__(self, system: System, schedule: Schedule) -> None:
        super().__init__(system)
        self._schedule = schedule
        # The mean energy was removed from H. It no longer cancels if the total time has moved.
        self._slip = np.expm1(-1j * system.mean_energy * (schedule.time - schedule.run.time))

    def _shifted(self, deviation: np.ndarray) -> np.ndarray:
        return then(deviation, self._slip * np.eye(len(deviation)))

    def step(self, run: Run) -> np.ndarray:
        parts = (repeat(Doubles.step(self, block), block.steps, then) for block in self._schedule.blocks)
        return self._shifted(reduce(then, parts))

    def measured_step(self, run: Run) -> tuple[np.ndarray, np.ndarray]:
        def part(block: Run) -> tuple[np.ndarray, np.ndarray]:
            inside, leak = Doubles.measured_step(self, block)
            return repeat((inside, leak.conj().T @ leak), block.steps, then_with_leak)

        total, lost = reduce(then_with_leak, map(part, self._schedule.blocks))
        weights, vectors = np.linalg.eigh(lost)
        return self._shifted(total), np.sqrt(weights.clip(0))[:, None] * vectors.conj().T

    def noise(self, run: Run) -> float:
        return super().noise(self._schedule.run) + 8 * EPS * len(self._schedule.blocks)


class _ReplayedStates(States):
    def __init__(self, system: System, blocks: list[Run]) -> None:
        super().__init__(system)
        self._blocks = blocks

    def _evolve(self, run: Run, vector: np.ndarray) -> tuple[np.ndarray, float]:
        lost = 0.0
        for block in self._blocks:
            vector, more = super()._evolve(block, vector)
            lost += more
        return vector, lost
