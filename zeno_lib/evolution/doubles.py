"""The back end in doubles. H is diagonalised once, and only deviations from the identity are carried."""

from collections import Counter
from functools import cached_property

import numpy as np

from zeno_lib._progress import Progress
from zeno_lib.evolution.deviations import exp_change, repeat, then_with_leak
from zeno_lib.evolution.dyson import CACHE_BYTES, Periods
from zeno_lib.evolution.run import Run
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import EPS, System

# The misses of all the steps are summed to first order only if they add up to less than this.
LINEAR = 1e-8


class Doubles:
    """Matrices are arrays in the adapted basis.

    Under measurement they hold only the block of P, in the eigenbasis of PHP.
    """

    def __init__(self, system: System) -> None:
        self._system, self._rank = system, system.ranks[0]
        self._energies, vectors = np.linalg.eigh(system.centred())
        # Any loss of orthogonality would enter at every reflection. One Newton–Schulz step removes it.
        # The correction is itself round-off, so single precision is enough for it.
        defect = (np.eye(len(vectors)) - vectors.conj().T @ vectors).astype(np.complex64)
        self._vectors = vectors + vectors.astype(np.complex64) @ defect / 2
        self._norm = float(np.abs(self._energies).max())
        self._adjoint = np.ascontiguousarray(self._vectors.conj().T)
        self._faults: dict[Pulse, np.ndarray] = {}
        self._periods: Periods | None = None

    @cached_property
    def _reflection(self) -> np.ndarray:
        """R in the eigenbasis of H."""
        return 2 * self._adjoint[:, : self._rank] @ self._vectors[: self._rank] - np.eye(len(self._energies))

    @cached_property
    def _zeno(self) -> tuple[np.ndarray, np.ndarray]:
        return np.linalg.eigh(self._system.centred() * self._system.blocks.inside)

    @cached_property
    def _zeno_in_p(self) -> tuple[np.ndarray, np.ndarray]:
        return np.linalg.eigh(self._system.centred()[: self._rank, : self._rank])

    @cached_property
    def _measured_vectors(self) -> np.ndarray:
        """The eigenvectors of H, with their part in P in the eigenbasis of PHP."""
        inside = self._zeno_in_p[1].conj().T @ self._vectors[: self._rank]
        return np.vstack([inside, self._vectors[self._rank :]])

    def _reflect(self, columns: np.ndarray) -> np.ndarray:
        if 3 * self._rank > len(columns):
            return self._reflection @ columns
        return self._adjoint[:, : self._rank] @ (2 * (self._vectors[: self._rank] @ columns)) - columns

    def _fault(self, pulse: Pulse) -> np.ndarray:
        """K, in the eigenbasis of H, such that the pulse is R(1 + K)."""
        if pulse not in self._faults:
            outside = np.arange(len(self._energies)) >= self._rank
            fault = np.diag(np.expm1(1j * np.pi * pulse.over_rotation) * outside)
            if pulse.width:
                turn, drift = 1j * pulse.angle * outside, -1j * pulse.width * self._system.centred()
                change = exp_change(turn, drift, pulse.angle + pulse.width * self._norm)
                fault += np.where(outside[:, None], -change, change)
            self._faults = {pulse: self._adjoint @ fault @ self._vectors}
        return self._faults[pulse]

    def _toggled(self, times: list[float], count: int) -> dict[float, np.ndarray]:
        """R(exp(−iHτ) − 1)R, for the τ that recur so often that forming it saves work on `count` columns."""
        size = len(self._energies)
        reflecting = size if 3 * self._rank > size else 2 * self._rank
        return {
            time: self._reflect(np.expm1(-1j * time * self._energies)[:, None] * self._reflection)
            for time, uses in Counter(times).most_common(1 + CACHE_BYTES // self._vectors.nbytes)
            if uses * count * (2 * reflecting - size) > reflecting * size
        }

    def _columns(self, run: Run, count: int) -> np.ndarray:
        """The first `count` columns of W − 1, for a step that is closed or whose columns lie in P."""
        vectors = self._measured_vectors if run.measured else self._vectors
        frames = [np.ascontiguousarray(vectors[:count].conj().T)]
        frames.append(
            frames[0] if run.measured else frames[0] * np.where(np.arange(count) < self._rank, 1, -1)
        )
        deviation, change = np.zeros_like(frames[0]), np.empty_like(frames[0])
        times = run.free_times().tolist()
        between = range(1, run.reflections if run.pulse.ideal else 0, 2)
        toggled = self._toggled([times[j] for j in between], count)
        # These segments take the reflections on both sides with them, in one product.
        merged = {j for j in between if times[j] in toggled}
        progress = Progress(f"one step of {run.source.name}, segments", len(times))
        for j, time in enumerate(times):
            progress.advance()
            if j in merged:
                deviation += toggled[time] @ np.add(deviation, frames[0], out=change)
                continue
            np.add(deviation, frames[j % 2], out=change)
            change *= np.expm1(-1j * time * self._energies)[:, None]
            deviation += change
            if j < run.reflections and j + 1 not in merged:
                if not run.pulse.ideal:
                    deviation += self._fault(run.pulse) @ (deviation + frames[j % 2])
                deviation = self._reflect(deviation)
        return vectors @ deviation

    def step(self, run: Run) -> np.ndarray:
        if not run.driven:
            return self._columns(run, len(self._energies))
        if self._periods is None or self._periods.field is not run.source:
            self._periods = Periods(run.source, self._system.centred(), self._rank, self._norm)
        return self._periods.deviation(run.length)

    def measured_step(self, run: Run) -> tuple[np.ndarray, np.ndarray]:
        """PWP − P, and the leak QWP."""
        columns = self._columns(run, self._rank)
        return columns[: self._rank], columns[self._rank :]

    def measured_run(self, run: Run) -> tuple[np.ndarray, np.ndarray, float]:
        inside, leak = self.measured_step(run)
        angles, lost = run.length * self._zeno_in_p[0], leak.conj().T @ leak
        miss = inside - np.diag(np.expm1(-1j * angles))
        drift = run.steps * float(np.linalg.norm(miss))
        # What first order leaves out is below drift², which must be small beside the round-off.
        if run.steps == 1 or drift > LINEAR or drift**2 > self.noise(run) / 10 or np.ptp(angles) > np.pi:
            total, lost = repeat((inside, lost), run.steps, then_with_leak)
            return total - self.ideal(run), lost, 0.0
        # To first order each step's miss and leak are carried by the ideal steps: two geometric series.
        turns = np.subtract.outer(angles, angles) / (2 * np.pi)
        series = run.steps * np.sinc(run.steps * turns) / np.sinc(turns)
        phases = np.exp(-0.5j * (run.steps - 1) * angles)
        neglected = 3 * drift * run.steps * float(np.linalg.norm(lost))
        return (
            miss * series * np.outer(phases, phases),
            lost * series * np.outer(phases.conj(), phases),
            neglected,
        )

    def ideal(self, run: Run) -> np.ndarray:
        if run.measured:
            return np.diag(np.expm1(-1j * run.time * self._zeno_in_p[0]))
        energies, vectors = self._zeno
        return (vectors * np.expm1(-1j * run.time * energies)) @ vectors.conj().T

    def even(self, matrix: np.ndarray) -> np.ndarray:
        return matrix * self._system.blocks.inside

    def column(self, run: Run, state: np.ndarray) -> np.ndarray:
        adapted = self._system.blocks.basis.conj().T @ state
        return (self._zeno_in_p[1].conj().T @ adapted[: self._rank] if run.measured else adapted)[:, None]

    def doubles(self, matrix: np.ndarray) -> tuple[np.ndarray, float]:
        return matrix, 0.0

    def noise(self, run: Run) -> float:
        """An estimate of the round-off in the whole run, with a margin that the tests check against balls."""
        reach = run.time * self._norm
        if run.driven:
            error = run.source.phase_error
            open_cycle = run.steps * (error + EPS) if run.source.excess_phase else 0
            roundings, inherited = 2 * reach, 2 * error * reach + open_cycle
        else:
            faults = run.reflections * (
                4 * run.pulse.width * self._norm + np.pi * abs(run.pulse.over_rotation)
            )
            farthest = self._norm * np.abs(np.cumsum(run.free_times())).max()
            carried = run.reflections * min(2, farthest + faults)
            roundings, inherited = run.elapsed * self._norm + run.steps * (carried + faults), 0
        roundings += min(1, reach) * np.log2(2 * run.steps)
        return float(EPS * (8 + np.sqrt(len(self._energies))) * roundings + inherited)
