"""One step in the eigenbasis of H, where evolution is a phase and a reflection is one product."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zeno_lib._progress import Progress
from zeno_lib.evolution.deviations import exp_change
from zeno_lib.evolution.dyson import CACHE_BYTES
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.sequences.pulses import Pulse


class Spectrum(NamedTuple):
    eigenvalues: np.ndarray
    eigenvectors: np.ndarray


class Eigenbasis:
    """Of a `hamiltonian` in the adapted basis, whose first `rank` levels are P."""

    def __init__(self, hamiltonian: np.ndarray, rank: int) -> None:
        self._hamiltonian, self._rank, self._size = hamiltonian, rank, len(hamiltonian)
        self._energies, vectors = np.linalg.eigh(hamiltonian)
        # Any loss of orthogonality would enter at every reflection. One Newton–Schulz step,
        # U ← U + U(1 − U†U)/2, removes it. The correction is round-off, so single precision is enough for it.
        defect = (np.eye(self._size) - vectors.conj().T @ vectors).astype(np.complex64)
        self.vectors = vectors + vectors.astype(np.complex64) @ defect / 2
        self.norm = float(np.abs(self._energies).max())
        self._adjoint = np.ascontiguousarray(self.vectors.conj().T)
        self._faults: dict[Pulse, np.ndarray] = {}
        # R = 2P − 1 is cheaper as two thin products where P is small.
        self._thin = 3 * rank <= self._size

    @cached_property
    def _reflection(self) -> np.ndarray:
        return 2 * self._adjoint[:, : self._rank] @ self.vectors[: self._rank] - np.eye(self._size)

    def _reflect(self, columns: np.ndarray) -> np.ndarray:
        if self._thin:
            return self._adjoint[:, : self._rank] @ (2 * (self.vectors[: self._rank] @ columns)) - columns
        return self._reflection @ columns

    def fault(self, pulse: Pulse) -> np.ndarray:
        """F such that the pulse is R(1 + F)."""
        if pulse not in self._faults:
            outside = np.arange(self._size) >= self._rank
            fault = np.diag(np.expm1(1j * np.pi * pulse.over_rotation) * outside)
            if pulse.width:
                turn, drift = 1j * pulse.angle * outside, -1j * pulse.width * self._hamiltonian
                change = exp_change(turn, drift, pulse.angle + pulse.width * self.norm)
                fault += np.where(outside[:, None], -change, change)
            self._faults = {pulse: self._adjoint @ fault @ self.vectors}
        return self._faults[pulse]

    def _phases(self, time: float) -> np.ndarray:
        """exp(−iHτ) − 1, as a column."""
        return np.expm1(-1j * time * self._energies)[:, None]

    def _toggled(self, times: list[float], count: int) -> dict[float, np.ndarray]:
        """R(exp(−iHτ) − 1)R, for the τ that recur so often that forming it saves work on `count` columns.

        In multiplications for each level, a use saves `count` × (two reflections less one product), and
        forming it costs a reflection of every column.
        """
        reflecting = 2 * self._rank if self._thin else self._size
        return {
            time: self._reflect(self._phases(time) * self._reflection)
            for time, uses in Counter(times).most_common(1 + CACHE_BYTES // self.vectors.nbytes)
            if uses * count * (2 * reflecting - self._size) > reflecting * self._size
        }

    def columns(self, run: Run, vectors: np.ndarray, count: int) -> np.ndarray:
        """The first `count` columns of W − 1, in the basis in which H has the eigenvectors `vectors`.

        After j reflections the start C has become RʲC + D, and only D is carried. Evolution adds
        (exp(−iHτ) − 1)(RʲC + D) to it, and a reflection takes it to RD. At the end RʲC = C, since j is even
        or C lies in P.
        """
        start = np.ascontiguousarray(vectors[:count].conj().T)
        frames = (
            start,
            start if count <= self._rank else start * np.where(np.arange(count) < self._rank, 1, -1),
        )
        events = run.events()
        sandwiches = _sandwiches(events) if run.pulse.ideal else []
        toggled = self._toggled([events[at].time for at in sandwiches], count)
        merged = {at for at in sandwiches if events[at].time in toggled}

        deviation, change, j = np.zeros_like(start), np.empty_like(start), 0
        progress = Progress(f"one step of {run.source.name}, events", len(events))
        for at, (kind, time) in enumerate(events):
            progress.advance()
            if at in merged:
                deviation += toggled[time] @ np.add(deviation, frames[j % 2], out=change)
            elif kind is Kind.EVOLVE:
                np.add(deviation, frames[j % 2], out=change)
                change *= self._phases(time)
                deviation += change
            elif kind is Kind.REFLECT and at - 1 not in merged and at + 1 not in merged:
                if not run.pulse.ideal:
                    deviation += self.fault(run.pulse) @ (deviation + frames[j % 2])
                deviation, j = self._reflect(deviation), j + 1
        return vectors @ deviation


def _sandwiches(events: list[Event]) -> list[int]:
    """The places of evolutions between two reflections, no two of which share a reflection."""
    kinds = [event.kind for event in events]
    pattern = [Kind.REFLECT, Kind.EVOLVE, Kind.REFLECT]
    return [at for at in range(2, len(kinds), 4) if kinds[at - 1 : at + 2] == pattern]
