"""One step of reflections in the eigenbasis of H, where evolution is a phase and R is one product.

This is the tuned path for the two frames 1 and R. `Doubles.general_step` is the one for any pulses.
"""

from collections import Counter
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from zeno_lib._progress import tracked
from zeno_lib.evolution.actions import Flow
from zeno_lib.evolution.backends.deviations import Leaky, kept_matrices
from zeno_lib.evolution.backends.toggling import Factor
from zeno_lib.evolution.metrics.distances import gram


def times(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right. A real matrix acts on real and imaginary parts alike, in half the multiplications."""
    if left.dtype.kind == "f" and right.dtype.kind == "c":
        return (left @ np.ascontiguousarray(right).view(float)).view(complex)
    return left @ right


class Eigenbasis:
    """That of a `hamiltonian` in the adapted basis, whose first `rank` levels are P. It is real if H is.

    `fault` gives the F for which a real pulse is R(1 + F), in the adapted basis.
    """

    def __init__(self, hamiltonian: np.ndarray, rank: int, fault: Callable[[Flow], np.ndarray]) -> None:
        self._rank, self._size = rank, len(hamiltonian)
        keep = lru_cache(kept_matrices(self._size))
        self._fault = keep(lambda pulse: self._adjoint @ fault(pulse) @ self.vectors)
        self.energies, vectors = np.linalg.eigh(hamiltonian)
        self._real = vectors.dtype.kind == "f"
        # Any loss of orthogonality would enter at every reflection. One Newton–Schulz step,
        # U ← U + U(1 − U†U)/2, removes it. The correction is round-off, so single precision is enough for it.
        single = np.float32 if self._real else np.complex64
        defect = (np.eye(self._size) - vectors.conj().T @ vectors).astype(single)
        self.vectors = vectors + vectors.astype(single) @ defect / 2
        self.norm = float(np.abs(self.energies).max())
        self._adjoint = np.ascontiguousarray(self.vectors.conj().T)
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

    def _recurring(self, factors: list[Factor], count: int) -> dict[float, np.ndarray]:
        """R(exp(−iHτ) − 1)R, for the τ that recur so often that forming it saves work on `count` columns.

        In multiplications for each level, a use saves `count` × (two reflections less one product), and
        forming it costs a reflection of every column. With a real R a use saves nothing.
        """
        reflecting = 2 * self._rank if self._thin else self._size
        durations = Counter(flow.time for flow, frame in factors if frame)
        return {
            time: self._reflect(np.expm1(-1j * time * self.energies)[:, None] * self._reflection)
            for time, uses in durations.most_common(kept_matrices(self._size))
            if uses * count * (2 * reflecting - self._size) > reflecting * self._size
        }

    def _deviation(self, factors: list[Factor], starts: list[np.ndarray]) -> tuple[np.ndarray, int]:
        """D and j, such that the factors take the columns C to RʲC + D. `starts` holds C and RC.

        Only D is carried. Evolution adds (exp(−iHτ) − 1)(RʲC + D) to it, and a reflection takes it to RD.
        """
        skipped = self._real or any(flow.is_pulse for flow, _ in factors)
        recurring = {} if skipped else self._recurring(factors, starts[0].shape[1])
        phases = np.expm1(-1j * np.multiply.outer([flow.time for flow, _ in factors], self.energies))
        deviation, columns, j = np.zeros_like(starts[0]), np.empty_like(starts[0]), 0
        for (flow, frame), phase in zip(tracked("one step, events", factors), phases[..., None], strict=True):
            in_one_product = len(frame) > j and flow.time in recurring
            if len(frame) != j and not in_one_product:
                deviation, j = self._reflect(deviation), len(frame)
            np.add(starts[j], deviation, out=columns)
            if in_one_product:
                deviation += recurring[flow.time] @ columns
            elif flow.is_pulse:
                deviation += self._fault(flow) @ columns
            else:
                deviation += np.multiply(phase, columns, out=columns)
        return deviation, j

    def _is_palindrome(self, factors: list[Factor], count: int) -> bool:
        """Whether the step reads the same backwards. If it ends in frame R, that helps only within P."""
        last = len(factors[-1].frame)
        pairs = zip(factors, reversed(factors), strict=True)
        symmetric = all(
            a.flow == b.flow and not a.flow.is_pulse and len(a.frame) == len(b.frame) ^ last for a, b in pairs
        )
        return symmetric and len(factors) > 2 and (count <= self._rank or not last)

    def _from_half(self, factors: list[Factor], starts: list[np.ndarray], with_lost: bool) -> Leaky:
        """With a real H every factor is symmetric. So a palindrome is W = XᵀMX, with M = R or 1.

        The first half gives XC = F + D, with F = RʲC. Then Cᵀ(W − 1)C = Z + Zᵀ, with Z = (F + MD/2)ᵀD.
        The leak L has the same L†L as X̄L = X̄(WP − PWP) = MXP − X̄P(1 + Z + Zᵀ).
        """
        half = factors[: (len(factors) + 1) // 2]
        if len(factors) % 2:
            half[-1] = Factor(Flow(half[-1].flow.time / 2), half[-1].frame)
        deviation, j = self._deviation(half, starts)
        turned = self._reflect(deviation) if factors[-1].frame else deviation
        z = (starts[j] + turned / 2).T @ deviation
        block = z + z.T
        if not with_lost:
            return Leaky(block, None)
        conjugate = deviation.conj()
        return Leaky(block, gram(turned - conjugate - (starts[j] + conjugate) @ block))

    def step(self, factors: list[Factor], vectors: np.ndarray, count: int, with_lost: bool) -> Leaky:
        """W − 1 on the first `count` levels, and L†L for the part L of W that leaves them.

        They are in the basis in which H has the eigenvectors `vectors`, and whose first levels are P.
        """
        rank = self._rank
        start = np.ascontiguousarray(vectors[:count].conj().T, complex)
        starts = [start, start if count <= rank else start * np.where(np.arange(count) < rank, 1, -1)]
        if self._real and self._is_palindrome(factors, count):
            return self._from_half(factors, starts, with_lost)
        deviation, j = self._deviation(factors, starts)
        columns = times(vectors if with_lost else vectors[:count], deviation)
        if j:  # the closing R, which in this basis only changes signs
            columns[rank:] *= -1
        return Leaky(columns[:count], gram(columns[count:]) if with_lost else None)
