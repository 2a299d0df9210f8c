"""Distances in doubles, from a difference that is already accurate."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.diamond import Pencil
from zeno_lib.operators import operators
from zeno_lib.systems.system import EPS

# Entries below this have lost digits to underflow.
TINY = 1e-305


class Estimate(NamedTuple):
    value: float
    uncertainty: float


def spectral(matrix: np.ndarray, roundoff: float = 0.0) -> Estimate:
    """‖A‖, as the root of the top eigenvalue of A†A. A is scaled first, so that squares do not underflow."""
    scale = float(np.abs(matrix).max())
    if not TINY < scale < np.inf:
        return Estimate(0.0, roundoff + scale * len(matrix)) if scale < 1 else Estimate(np.nan, np.inf)
    scaled = matrix / scale
    value = scale * float(np.sqrt(np.linalg.eigvalsh(scaled.conj().T @ scaled)[-1]))
    return Estimate(value, roundoff + (8 + len(matrix)) * EPS * value)


def state_change(ideal: np.ndarray, mean: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """ρ − |ideal⟩⟨ideal| for the equal mixture of ideal + mean ± spread, with nothing left to cancel."""
    cross = np.outer(ideal, mean.conj())
    return cross + cross.conj().T + np.outer(mean, mean.conj()) + np.outer(spread, spread.conj())


def trace(ideal: np.ndarray, mean: np.ndarray, spread: np.ndarray, roundoff: float) -> Estimate:
    """The trace distance of that mixture, worked in the three dimensions that it spans."""
    columns = np.linalg.qr(np.column_stack([ideal, mean, spread])).R.T
    value = float(np.abs(np.linalg.eigvalsh(state_change(*columns))).sum() / 2)
    first, second = spectral(mean.reshape(-1, 1)).value, spectral(spread.reshape(-1, 1)).value
    rounding = EPS * (32 * (first + second**2) + len(ideal) * value)
    return Estimate(value, roundoff * (1 + first + second + roundoff) + rounding)


def diamond(mean: np.ndarray, others: list[np.ndarray], accuracy: float = 1e-10) -> Estimate:
    """The diamond distance from 1 of the channel with Kraus operators K₀ = 1 + `mean` and `others`."""
    scale, slack = spectral(mean)
    if not scale > 0:
        return Estimate(2 * scale, 2 * slack)
    low, high, _ = Pencil.of(np.eye(len(mean)), mean, others, scale).minimum(accuracy)
    return Estimate(2 * scale * high, 2 * scale * max(high - low, 0) + 8 * slack)


def diamond_distance(unitaries: Iterable[object], target: object) -> float:
    """The diamond distance, from 0 to 2, between an equal mixture of up to four unitaries and a target.

    It keeps its relative accuracy for small distances, as far as the entries of the matrices allow.

    >>> turn = np.diag(np.exp([1e-6j, -1e-6j]))
    >>> f"{diamond_distance([turn], np.eye(2)):.6g} {diamond_distance([turn, turn.conj()], np.eye(2)):.6g}"
    '2e-06 2e-12'
    """
    ideal = operators.unitary("target", target)
    deviations = []
    for unitary in unitaries:
        relative = ideal.conj().T @ operators.unitary("unitaries", unitary, len(ideal))
        deviation = relative * np.exp(-1j * np.angle(np.trace(relative))) - np.eye(len(ideal))
        # The Hermitian part is of second order and lost in round-off. Unitarity restores it.
        deviations.append((deviation - deviation.conj().T - deviation.conj().T @ deviation) / 2)
    if not 1 <= len(deviations) <= 4:
        raise InputError(f"unitaries: expected a list of 1 to 4 matrices, found {len(deviations)}")
    mean, *others = np.fft.fft(deviations, axis=0) / len(deviations)
    return diamond(mean, others).value
