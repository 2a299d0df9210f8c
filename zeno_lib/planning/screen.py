"""The screen: a quick range around the error of each of many runs.

Most step counts miss the goal by far, and a careful evaluation of each would be wasted. The screen gives a
low and a high end, between which the error surely lies. A low end above the goal proves a miss. A high end
below an error that is already known proves that the run is not the worst. Where it cannot tell, the range is
wide, and the run is evaluated. Neither end is ever reported, or taken for the error.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from zeno_lib.evolution.backends import batch
from zeno_lib.evolution.evaluate import choose, evaluate
from zeno_lib.evolution.metrics import METRICS
from zeno_lib.evolution.metrics.many import Range
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.run import Run
from zeno_lib.systems.noise import NO_NOISE, NoiseModel
from zeno_lib.systems.system import System

KEPT_BATCHES = 8


class Variant(NamedTuple):
    """Factors on H, on the strength of a field, and on a stated target."""

    scale: float = 1.0
    strength: float = 1.0
    target: float = 1.0

    @classmethod
    def nearby(cls, what: str, factor: float) -> "Variant":
        """For the test for luck. The target follows H there, or else no run could pass."""
        return cls(factor, target=factor) if what == "scale" else cls(strength=factor)

    def of(self, run: Run) -> Run:
        return (run if self.scale == 1 else run.scaled(self.scale, self.target)).stronger(self.strength)


Variants = tuple[Variant, ...]
AS_STATED: Variants = (Variant(),)


def noise_sizes(run: Run, counts: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
    """How far noise can move a state while no jump occurs, and a bound on the chance of a faulty operation.

    The first is (½ Σ‖L‖² + Σ rms ‖B‖) × elapsed. A run is no shorter than one of fewer steps, so `run` stands
    for those.
    """
    each = run.noise.faults(run.protocol.pulses, run.protocol.measurements)
    faults = np.asarray(counts) * each + run.noise.faults(run.coin_pulses, 0)
    return np.asarray((run.noise.rate / 4 + run.noise.strength / 2) * run.elapsed), faults


class Screen:
    """It follows many runs at once where it can. A noisy run that is too large for that is followed without
    its noise, which gives a low end alone."""

    def __init__(self, system: System, probe: Probe) -> None:
        self._system, self._probe = system, replace(probe, rough=True, failure=probe.final_check)
        self._batch = lru_cache(KEPT_BATCHES)(self._new_batch)

    def _new_batch(self, noise: NoiseModel, mixed: bool, variants: Variants) -> batch.Batch:
        return batch.Batch(self._system, noise, mixed, *np.transpose(variants))

    def _followed(self, run: Run, variants: int) -> Run:
        whole = not run.noise or batch.batchable(self._system, run, variants)
        return run if whole else replace(run, noise=NO_NOISE)

    def is_quick(self, run: Run) -> bool:
        """Whether it is much quicker, for the variants of a run, than evaluating them."""
        followed = self._followed(run, 2)
        return batch.batchable(self._system, followed, 2) or (run.mixes and not followed.mixes)

    def cost(self, run: Run, counts: np.ndarray, variants: int = 1) -> np.ndarray:
        """The estimated microseconds for one variant of each of the rising `counts`."""
        followed = self._followed(run, variants)
        if batch.batchable(self._system, followed, variants):
            return batch.cost(self._system, followed, counts) + self._probe.metric.cost_among_many
        asked = np.unique(np.geomspace(counts[0], counts[-1], 8).round().astype(int)).tolist()
        runs = (replace(followed, steps=steps) for steps in asked)
        return np.interp(counts, asked, [choose(self._system, r, self._probe).cost(r) for r in runs])

    def ranges(self, run: Run, counts: np.ndarray, variants: Variants = AS_STATED) -> tuple[Range, Range]:
        """Those of the error and of the failure probability, with the axes (variant, count)."""
        followed = self._followed(run, len(variants))
        probe = self._probe if followed is run else replace(self._probe, failure=True)
        if batch.batchable(self._system, followed, len(variants)):
            errors, failures = self._batch(followed.noise, followed.mixes, variants).ranges(
                followed, probe, counts
            )
        else:
            rows = [
                [self._one(v.of(replace(followed, steps=int(n))), probe) for n in counts] for v in variants
            ]
            errors, failures = np.transpose(rows, (2, 3, 0, 1))
        if followed is run:
            return Range(*errors), Range(*failures)
        return self._with_noise(run, counts, errors[0], Range(*failures))

    def _one(self, run: Run, probe: Probe) -> np.ndarray:
        point = evaluate(self._system, run, "double", probe)
        values = np.array([point.error, point.failure_probability])
        low, high = Range.around(values, np.array([point.uncertainty, point.failure_uncertainty]))
        return np.column_stack([low, high + (np.inf if point.from_below else 0)])

    def _with_noise(
        self, run: Run, counts: np.ndarray, error: np.ndarray, failure: Range
    ) -> tuple[Range, Range]:
        sizes = noise_sizes(replace(run, steps=int(counts.max())), counts)
        kept = np.maximum(1 - failure.high, 1e-16) if run.protocol.discards else np.ones_like(error)
        unknown = np.full(error.shape, np.inf)
        return (
            Range(self._probe.metric.least_with_noise(error, kept, *sizes), unknown),
            Range(METRICS["leakage"].least_with_noise(failure.low, kept, *sizes), unknown),
        )
