"""Distances in doubles, from a difference that is already accurate. Each returns (value, uncertainty)."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.operators import operators
from zeno_lib.systems.system import EPS

# Above this, a diamond norm is sought among a few states at a time.
FEW_LEVELS = 32
# Bounds on a minimum, and a point near it.
Bracket = tuple[float, float, np.ndarray]


def spectral(matrix: np.ndarray, noise: float = 0.0) -> tuple[float, float]:
    scale = float(np.abs(matrix).max())
    if not 1e-305 < scale < np.inf:
        return (0.0, noise + scale * len(matrix)) if scale < 1 else (np.nan, np.inf)
    scaled = matrix / scale
    value = scale * float(np.sqrt(np.linalg.eigvalsh(scaled.conj().T @ scaled)[-1]))
    return value, noise + (8 + len(matrix)) * EPS * value


def state_change(ideal: np.ndarray, mean: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """ρ − |ideal⟩⟨ideal| for the equal mixture of ideal + mean ± spread, with nothing left to cancel."""
    cross = np.outer(ideal, mean.conj())
    return cross + cross.conj().T + np.outer(mean, mean.conj()) + np.outer(spread, spread.conj())


def trace(ideal: np.ndarray, mean: np.ndarray, spread: np.ndarray, noise: float) -> tuple[float, float]:
    """The trace distance of that mixture, worked in the three dimensions that it spans."""
    columns = np.linalg.qr(np.column_stack([ideal, mean, spread])).R.T
    value = float(np.abs(np.linalg.eigvalsh(state_change(*columns))).sum() / 2)
    first, second = spectral(mean.reshape(-1, 1))[0], spectral(spread.reshape(-1, 1))[0]
    return value, noise * (1 + first + second + noise) + 32 * EPS * (first + second**2)


def diamond(mean: np.ndarray, others: list[np.ndarray], accuracy: float = 1e-10) -> tuple[float, float]:
    """The diamond distance from 1 of the channel with Kraus operators K₀ = 1 + `mean` and `others`.

    On a pure state the difference has one negative eigenvalue. Maximising it over states gives
    ½‖·‖◇ = min ‖1 − Σ zⱼKⱼ‖² / (1 − |z|²) over |z| < 1, a convex problem (docs/method.md). With z₀ = 1 − δu₀,
    zⱼ = √δ uⱼ and δ = ‖mean‖, u is of order 1 however small the distance. The ellipsoid method closes in on
    the minimum from both sides.
    """
    scale, slack = spectral(mean)
    if not scale > 0:
        return 2 * scale, 2 * slack
    offset = -mean / scale
    directions = np.array([np.eye(len(mean)) + mean, *(-kraus / np.sqrt(scale) for kraus in others)])
    weights = np.array([scale, *np.ones(len(others))])
    minimise = _in_subspaces if len(mean) > FEW_LEVELS else _ellipsoid
    low, high, _ = minimise(offset, directions, weights, accuracy)
    return 2 * scale * float(high), 2 * scale * max(float(high - low), 0) + 8 * slack


def _in_subspaces(
    offset: np.ndarray, directions: np.ndarray, weights: np.ndarray, accuracy: float
) -> Bracket:
    """Fewer states give a lower bound. The worst states at its minimum give an upper one, and are added."""
    point, states = np.eye(len(weights))[0] * min(1, 1 / weights[0]), offset[:, :0]
    low, high = 0.0, np.inf
    while True:
        matrix = offset + np.tensordot(point, directions, 1)
        squares, vectors = np.linalg.eigh(matrix.conj().T @ matrix)
        high = min(high, squares[-1] / (2 * point[0].real - weights @ np.abs(point) ** 2))
        if low >= (1 - accuracy) * high:
            return low, high, point
        if 2 * states.shape[1] >= len(offset):
            return _ellipsoid(offset, directions, weights, accuracy)
        states = np.linalg.qr(np.hstack([states, vectors[:, -4:]])).Q
        low, _, point = _ellipsoid(offset @ states, directions @ states, weights, accuracy / 4)


def _ellipsoid(offset: np.ndarray, directions: np.ndarray, weights: np.ndarray, accuracy: float) -> Bracket:
    size = 2 * len(directions)
    centre, axes = np.eye(size)[0] * min(1, 1 / weights[0]), 24 * np.eye(size)
    low, high, best = 0.0, np.inf, centre.view(complex)
    for _ in range(150 * size**2):
        point = centre.view(complex)
        room = 2 * point[0].real - weights @ np.abs(point) ** 2
        gradient = 2 * (weights * point).view(float) - 2 * np.eye(size)[0]  # of −room
        excess = -room
        if room > 0:
            matrix = offset + np.tensordot(point, directions, 1)
            squares, vectors = np.linalg.eigh(matrix.conj().T @ matrix)
            value, top = squares[-1] / room, vectors[:, -1]
            gradient = (
                2 * ((directions @ top).conj() @ (matrix @ top)).view(float) + value * gradient
            ) / room
            high, best = (value, point) if value < high else (high, best)
            excess = value - high
        direction = axes.T @ gradient
        reach = float(np.linalg.norm(direction))
        if room > 0:
            low = max(low, value - reach)
        if low >= (1 - accuracy) * high or not excess < reach:
            break
        centre, axes = _cut(centre, axes, direction / reach, excess / reach)
    return low, high, best


def _cut(
    centre: np.ndarray, axes: np.ndarray, unit: np.ndarray, depth: float
) -> tuple[np.ndarray, np.ndarray]:
    """The least ellipsoid that holds what a deep cut leaves."""
    n = len(centre)
    along, across = n * (1 - depth) / (n + 1), n * np.sqrt((1 - depth**2) / (n**2 - 1))
    shift = axes @ unit
    return centre - (1 + n * depth) / (n + 1) * shift, across * axes + (along - across) * np.outer(
        shift, unit
    )


def diamond_distance(unitaries: Iterable[Any], target: Any) -> float:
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
    return diamond(mean, others)[0]
