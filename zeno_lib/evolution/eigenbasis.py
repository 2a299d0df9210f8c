"""One step in the eigenbasis of H, where evolution is a phase and a reflection is one product."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zeno_lib._progress import Progress
from zeno_lib.evolution.deviations import Leaky, exp_change
from zeno_lib.evolution.distances import gram
from zeno_lib.evolution.dyson import CACHE_BYTES
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.sequences.pulses import Pulse


class Spectrum(NamedTuple):
    eigenvalues: np.ndarray
    eigenvectors: np.ndarray


def times(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right. A real matrix acts on real and imaginary parts alike, in half the multiplications."""
    if left.dtype.kind == "f" and right.dtype.kind == "c":
        return (left @ np.ascontiguousarray(right).view(float)).view(complex)
    return left @ right


class _Half(NamedTuple):
    """With a real H every factor of a step is symmetric. So a palindrome is W = XᵀMX, with M = R or 1.

    On real columns C, the first half gives XC = F + D, with the `frame` F = RʲC. `turned` is MD.
    """

    frame: np.ndarray
    deviation: np.ndarray
    turned: np.ndarray

    def block(self) -> np.ndarray:
        """Cᵀ(W − 1)C = Z + Zᵀ, with Z = (F + MD/2)ᵀD."""
        z = (self.frame + self.turned / 2).T @ self.deviation
        return z + z.T

    def leak(self, block: np.ndarray) -> np.ndarray:
        """X̄L, which has the same L†L. For C = P, it is X̄(WP − PWP) = MXP − X̄P(1 + `block`)."""
        conjugate = self.deviation.conj()
        return self.turned - conjugate - (self.frame + conjugate) @ block


class Eigenbasis:
    """Of a `hamiltonian` in the adapted basis, whose first `rank` levels are P. It is real if that is."""

    def __init__(self, hamiltonian: np.ndarray, rank: int) -> None:
        self._hamiltonian, self._rank, self._size = hamiltonian, rank, len(hamiltonian)
        self._energies, vectors = np.linalg.eigh(hamiltonian)
        self._real = vectors.dtype.kind == "f"
        # Any loss of orthogonality would enter at every reflection. One Newton–Schulz step,
        # U ← U + U(1 − U†U)/2, removes it. The correction is round-off, so single precision is enough for it.
        single = np.float32 if self._real else np.complex64
        defect = (np.eye(self._size) - vectors.conj().T @ vectors).astype(single)
        self.vectors = vectors + vectors.astype(single) @ defect / 2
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
            inside = times(self.vectors[: self._rank], columns)
            return times(self._adjoint[:, : self._rank], 2 * inside) - columns
        return times(self._reflection, columns)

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

    def _toggled(self, durations: list[float], count: int) -> dict[float, np.ndarray]:
        """R(exp(−iHτ) − 1)R, for the τ that recur so often that forming it saves work on `count` columns.

        In multiplications for each level, a use saves `count` × (two reflections less one product), and
        forming it costs a reflection of every column. With a real R a use saves nothing.
        """
        reflecting = 2 * self._rank if self._thin else self._size
        return {
            time: self._reflect(np.expm1(-1j * time * self._energies)[:, None] * self._reflection)
            for time, uses in Counter(durations).most_common(1 + CACHE_BYTES // self.vectors.nbytes)
            if not self._real and uses * count * (2 * reflecting - self._size) > reflecting * self._size
        }

    def _frames(self, vectors: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """C and RC, for the first `count` columns C of the basis in which H has these eigenvectors."""
        start = np.ascontiguousarray(vectors[:count].conj().T, complex)
        return start, start if count <= self._rank else start * np.where(np.arange(count) < self._rank, 1, -1)

    def _deviation(self, run: Run, events: list[Event], frames: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        """After j reflections the start C has become RʲC + D, and only D is carried.

        Evolution adds (exp(−iHτ) − 1)(RʲC + D) to it, and a reflection takes it to RD.
        """
        sandwiches = _sandwiches(events) if run.pulse.ideal and not self._real else []
        toggled = self._toggled([events[at].time for at in sandwiches], frames[0].shape[1])
        merged = {at for at in sandwiches if events[at].time in toggled}
        phases = np.expm1(-1j * np.multiply.outer([event.time for event in events], self._energies))

        deviation, change, j = np.zeros_like(frames[0]), np.empty_like(frames[0]), 0
        progress = Progress(f"one step of {run.source.name}, events", len(events))
        for at, (kind, time) in enumerate(events):
            if at in merged:
                deviation += toggled[time] @ np.add(deviation, frames[j % 2], out=change)
            elif kind is Kind.EVOLVE:
                np.add(deviation, frames[j % 2], out=change)
                change *= phases[at, :, None]
                deviation += change
            elif kind is Kind.REFLECT and at - 1 not in merged and at + 1 not in merged:
                if not run.pulse.ideal:
                    deviation += self.fault(run.pulse) @ (deviation + frames[j % 2])
                deviation, j = self._reflect(deviation), j + 1
            progress.advance()
        return deviation

    def _half(self, run: Run, frames: tuple[np.ndarray, np.ndarray]) -> _Half | None:
        """Half of a step, if H is real and the step a palindrome."""
        events = [event for event in run.events() if event.kind in (Kind.EVOLVE, Kind.REFLECT)]
        if not (self._real and run.pulse.ideal and len(events) > 3 and events == events[::-1]):
            return None
        *first, middle = events[: len(events) // 2 + 1]
        if middle.kind is Kind.EVOLVE:
            first.append(Event(Kind.EVOLVE, middle.time / 2))
        deviation = self._deviation(run, first, frames)
        turned = self._reflect(deviation) if middle.kind is Kind.REFLECT else deviation
        return _Half(frames[run.protocol.reflections // 2 % 2], deviation, turned)

    def step(self, run: Run) -> np.ndarray:
        """W − 1 in the adapted basis. The number of reflections is even, so that RʲC = C at the end."""
        frames = self._frames(self.vectors, self._size)
        if half := self._half(run, frames):
            return half.block()
        return times(self.vectors, self._deviation(run, run.events(), frames))

    def selected_step(self, run: Run, vectors: np.ndarray, with_lost: bool) -> Leaky:
        """PWP − P, and L†L for the leak L = QWP, in the basis in which H has the eigenvectors `vectors`."""
        frames, rank = self._frames(vectors, self._rank), self._rank
        if half := self._half(run, frames):
            block = half.block()
            return Leaky(block, gram(half.leak(block)) if with_lost else None)
        columns = times(vectors if with_lost else vectors[:rank], self._deviation(run, run.events(), frames))
        return Leaky(columns[:rank], gram(columns[rank:]) if with_lost else None)


def _sandwiches(events: list[Event]) -> list[int]:
    """The places of evolutions between two reflections, no two of which share a reflection."""
    kinds = [event.kind for event in events]
    pattern = [Kind.REFLECT, Kind.EVOLVE, Kind.REFLECT]
    return [at for at in range(2, len(kinds), 4) if kinds[at - 1 : at + 2] == pattern]
