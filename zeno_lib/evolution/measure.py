"""The error of a run, defined once for the back ends that form operators."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from zeno_lib.evolution import distances
from zeno_lib.evolution.deviations import repeat, then
from zeno_lib.evolution.run import Run
from zeno_lib.systems.system import EPS, System

SIX_DIGITS = 5e-7
# What is smaller than this cannot be told from zero in a double.
ZERO = 1e-300


class Engine(Protocol):
    """A back end. Each has its own kind of matrix, and its own basis."""

    def step(self, run: Run) -> Any:
        """W − 1, or U(T) − 1."""

    def measured_run(self, run: Run) -> tuple[Any, Any, float]:
        """For M = (PWP)ᴺ: M less the ideal, P − M†M, and a bound on what that leaves out."""

    def ideal(self, run: Run) -> Any:
        """exp(−iH_Z t) − 1, or under measurement its block in P."""

    def even(self, matrix: Any) -> Any:
        """The part that commutes with R."""

    def column(self, run: Run, state: np.ndarray) -> Any:
        """A state, or under measurement its part in P."""

    def doubles(self, matrix: Any) -> tuple[np.ndarray, float]:
        """An array, and a bound on the spectral norm of its error."""

    def noise(self, run: Run) -> float:
        """The round-off of the whole run that `doubles` does not count."""


@dataclass(frozen=True)
class Point:
    error: float
    uncertainty: float
    failure_probability: float = 0.0
    failure_uncertainty: float = 0.0
    bits: int = 53
    uncoupled: bool = False

    @property
    def exact(self) -> bool:
        return self.uncoupled or self.error + self.uncertainty < ZERO

    @property
    def resolved(self) -> bool:
        pairs = (self.error, self.uncertainty), (self.failure_probability, self.failure_uncertainty)
        return self.uncoupled or all(
            bound <= SIX_DIGITS * value or value + bound < ZERO for value, bound in pairs
        )


@dataclass(frozen=True)
class Probe:
    """What is compared with the ideal: the operator, or one `state` by its 2-norm or its `trace` distance."""

    state: np.ndarray | None = None
    trace: bool = False
    accuracy: float = 1e-10  # of a diamond norm


def difference(system: System, engine: Engine, run: Run) -> Any:
    """The run less the ideal, without measurements. For a general kick U, both are multiplied by U^−N."""
    if system.kick is None:
        return repeat(engine.step(run), run.steps, then) - engine.ideal(run)
    angles = np.repeat(np.angle(system.kick.eigenvalues), system.ranks)

    def join(first: tuple[Any, int], second: tuple[Any, int]) -> tuple[Any, int]:
        phases = np.exp(1j * first[1] * (angles - angles[:, None]))
        return then(first[0], second[0] * phases), first[1] + second[1]

    return repeat((engine.step(run), 1), run.steps, join)[0] - engine.ideal(run)


def leak_uncertainty(failure: float, noise: float, steps: int) -> float:
    """A failure probability sums the squares of N leaks, each off by noise/N."""
    slip = noise / np.sqrt(steps)
    return float(2 * np.sqrt(failure) * slip + slip**2 + 2 * failure * (noise + 8 * EPS * steps.bit_length()))


def measure(system: System, engine: Engine, run: Run, probe: Probe) -> tuple[float, ...]:
    """The error and its uncertainty, then under measurement the same for the failure probability."""
    noise = engine.noise(run)
    if system.kick:
        noise *= 1 + 1 / system.kick.gap
    state = None if probe.state is None else engine.column(run, probe.state)

    def norm(matrix: Any, inherited: float) -> tuple[float, float]:
        middles, radius = engine.doubles(matrix)
        return distances.spectral(middles, radius + inherited)

    if run.measured:
        error, lost, rounding = engine.measured_run(run)
        if state is not None:
            rounding += 0.0 if noise == 0 else 8 * EPS * norm(lost, 0)[0]
            error, lost = error @ state, state.conj().T @ lost @ state
        failure, bound = norm(lost, rounding)
        return *norm(error, noise), failure, bound + leak_uncertainty(failure, noise, run.steps)

    error = difference(system, engine, run)
    mean = engine.even(error) if run.mode == "randomized" else error
    if state is not None and probe.trace:
        columns = [
            engine.doubles(m)
            for m in (state + engine.ideal(run) @ state, mean @ state, (error - mean) @ state)
        ]
        ideal, shift, spread = (middles.ravel() for middles, _ in columns)
        return distances.trace(ideal, shift, spread, noise + columns[1][1] + columns[2][1])
    if state is not None or run.mode != "randomized":
        return norm(error if state is None else error @ state, noise)
    # The channel commutes with R, so only the Kraus operator that is even in H_PQ enters its distance.
    middles, radius = engine.doubles(mean + engine.ideal(run).conj().T @ mean)
    value, bound = distances.diamond(middles, [], probe.accuracy)
    return value, bound + 4 * (radius + noise)
