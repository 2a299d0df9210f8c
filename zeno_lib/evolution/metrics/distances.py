"""Distances in doubles, from a difference that is already accurate."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib._types import OperatorLike
from zeno_lib.evolution.metrics.diamond import Pencil
from zeno_lib.operators import operators
from zeno_lib.systems.system import EPS

# Entries below this have lost digits to underflow.
TINY = 1e-305
# The search for a global phase: its samples around the circle, and how finely it ends.
SAMPLES, PHASE_ACCURACY = 128, 1e-9


class Estimate(NamedTuple):
    """A number, and a bound on its numerical error."""

    value: float
    uncertainty: float


def gram(matrix: Any) -> Any:
    """A†A, for an array or a ball matrix."""
    return matrix.conj().T @ matrix


def spectral(matrix: np.ndarray, roundoff: float = 0.0) -> Estimate:
    """‖A‖, as the root of the top eigenvalue of A†A. A is scaled first, so that squares do not underflow."""
    scale = float(np.abs(matrix).max())
    if not TINY < scale < np.inf:
        return Estimate(0.0, roundoff + scale * len(matrix)) if scale < 1 else Estimate(np.nan, np.inf)
    scaled = matrix / scale
    value = scale * float(np.sqrt(np.linalg.eigvalsh(gram(scaled))[-1]))
    return Estimate(value, roundoff + (8 + len(matrix)) * EPS * value)


def trace(ideal: np.ndarray, mean: np.ndarray, spreads: list[np.ndarray], roundoff: float) -> Estimate:
    """The trace distance from |ideal⟩ of the mixture of ideal + mean and the `spreads`.

    It is worked in the few dimensions that they span, from ρ − |ideal⟩⟨ideal| with nothing left to cancel.
    """
    columns = np.linalg.qr(np.column_stack([ideal, mean, *spreads])).R
    cross, rest = np.outer(columns[:, 0], columns[:, 1].conj()), columns[:, 1:]
    value = float(np.abs(np.linalg.eigvalsh(cross + cross.conj().T + rest @ rest.conj().T)).sum() / 2)
    first, second = spectral(mean.reshape(-1, 1)).value, spectral(np.reshape(spreads or 0.0, (-1, 1))).value
    rounding = EPS * (32 * (first + second**2) + len(ideal) * value)
    return Estimate(value, roundoff * (1 + first + second + roundoff) + rounding)


def _golden_section(size: Callable[[float], float], near: float, far: float) -> float:
    """Where between two ends a function with one minimum is least. SciPy's is slower to import than a plan.

    The best point so far divides the interval in the golden ratio, and the next trial is on its longer side.
    """
    share = (3 - np.sqrt(5)) / 2
    best = near + share * (far - near)
    least = size(best)
    while abs(far - near) > PHASE_ACCURACY:
        trial = best + share * (far - best)
        if (value := size(trial)) < least:
            near, best, least = best, trial, value
        else:
            near, far = trial, near
    return best


def up_to_phase(ideal: np.ndarray, error: np.ndarray) -> tuple[Estimate, float]:
    """The least ‖error − (exp(iθ) − 1) ideal‖, and its θ. The columns of `ideal` are orthonormal.

    The norm changes no faster than θ does. Below 1 it has one minimum, as the largest of sinusoids that are
    each low on less than half the circle. A larger error is first sampled around the circle.
    """
    scale, slack = spectral(error)
    if not 0 < scale < np.inf:
        return Estimate(scale, slack), 0.0
    unit = error / scale
    square, cross, one = unit.conj().T @ unit, ideal.conj().T @ unit, ideal.conj().T @ ideal

    def size(turn: float) -> float:
        """The norm over `scale`, at θ = turn × `scale`."""
        w = np.expm1(1j * scale * turn) / scale
        gram = square - w.conjugate() * cross - w * cross.conj().T + abs(w) ** 2 * one
        return float(np.sqrt(max(np.linalg.eigvalsh(gram)[-1], 0)))

    centres, reach = np.zeros(1), 2.1
    if scale > 0.3:
        centres, reach = np.arange(SAMPLES) * 2 * np.pi / SAMPLES / scale, 2 * np.pi / SAMPLES / scale
        sizes = np.array([size(centre) for centre in centres])
        centres = centres[(sizes <= np.roll(sizes, 1)) & (sizes <= np.roll(sizes, -1))]
    turn = min((_golden_section(size, centre - reach, centre + reach) for centre in centres), key=size)
    angle = float(scale * turn)
    value, bound = spectral(error - np.expm1(1j * angle) * ideal)
    # `size` comes from squares, so its round-off can misplace the minimum by √ε.
    return Estimate(value, bound + 4 * slack + 4 * scale * (PHASE_ACCURACY + np.sqrt(EPS))), angle


def diamond(
    ideal: np.ndarray, change: np.ndarray, others: list[np.ndarray], accuracy: float = 1e-10
) -> Estimate:
    """The diamond distance from V = `ideal` of the channel with Kraus operators V + `change` and `others`."""
    scale, slack = spectral(change)
    if not scale > 0:
        return Estimate(2 * scale, 2 * slack)
    low, high, _ = Pencil.of(ideal, change, others, scale).minimum(accuracy)
    return Estimate(2 * scale * high, 2 * scale * max(high - low, 0) + 8 * slack)


def diamond_point(ideal: np.ndarray, change: np.ndarray, others: list[np.ndarray]) -> list[complex]:
    """The z at which that minimum lies, to a few digits."""
    scale = spectral(change).value or 1.0
    u = Pencil.of(ideal, change, others, scale).minimum(1e-4).point
    return [1 - scale * u[0], *(np.sqrt(scale) * u[1:])]


def entangled_distance(ideal: np.ndarray, change: np.ndarray) -> Estimate:
    """A lower bound on `diamond` without others: the same minimum for a maximally entangled state.

    It is ℓ + √(ℓ² + 4σ²), with the leak ℓ = 1 − ⟨K†K⟩ and the variance σ² of V†K.
    """
    count = np.vdot(ideal, ideal).real
    mean = np.vdot(ideal, change) / count
    size, spread = (np.linalg.norm(m) / np.sqrt(count) for m in (change, change - mean * ideal))
    leak = max(-2 * mean.real - size**2, 0)
    return Estimate(float(leak + np.hypot(leak, 2 * spread)), float(8 * (8 + len(ideal)) * EPS * size))


def diamond_distance(unitaries: Iterable[OperatorLike], target: OperatorLike) -> float:
    """The diamond distance between an equal mixture of unitaries and a target: the paper's Eq. (43).

    It keeps its relative accuracy for small distances, as far as the entries of the matrices allow.

    Args:
        unitaries: One to four unitaries, each applied with the same probability.
        target: The unitary that the mixture should be.

    Returns:
        The distance, from 0 to 2.

    Example:
        >>> turn = np.diag(np.exp([1e-6j, -1e-6j]))
        >>> f"{diamond_distance([turn], np.eye(2)):.6g}"
        '2e-06'
        >>> f"{diamond_distance([turn, turn.conj()], np.eye(2)):.6g}"
        '2e-12'
    """
    ideal = operators.unitary("target", target)
    if not np.iterable(unitaries):
        raise refuse("unitaries", "a list of 1 to 4 matrices", unitaries)
    deviations = []
    for unitary in unitaries:
        relative = ideal.conj().T @ operators.unitary("unitaries", unitary, len(ideal))
        deviation = relative * np.exp(-1j * np.angle(np.trace(relative))) - np.eye(len(ideal))
        # The Hermitian part is of second order and lost in round-off. Unitarity restores it.
        deviations.append((deviation - deviation.conj().T - deviation.conj().T @ deviation) / 2)
    if not 1 <= len(deviations) <= 4:
        raise InputError(f"unitaries: expected a list of 1 to 4 matrices, found {len(deviations)}")
    mean, *others = np.fft.fft(deviations, axis=0) / len(deviations)
    return diamond(np.eye(len(mean)), mean, others).value
