"""Least squares along narrow, curved valleys, with any number of residuals and unknowns."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

PATIENCE = 10


class Evaluation(NamedTuple):
    """The residuals at a point, and a function that computes their Jacobian should it be needed."""

    values: np.ndarray
    jacobian: Callable[[], np.ndarray]


class Descent(NamedTuple):
    """Where a descent ended, and the norm of the residuals there."""

    point: np.ndarray
    residual: float


Residuals = Callable[[np.ndarray], Evaluation]


def stacked(first: Residuals, weight: float, second: Residuals) -> Residuals:
    """The residuals weight × first, followed by second."""

    def evaluate(point: np.ndarray) -> Evaluation:
        top, bottom = first(point), second(point)
        return Evaluation(
            np.append(weight * top.values, bottom.values),
            lambda: np.vstack([weight * top.jacobian(), bottom.jacobian()]),
        )

    return evaluate


def minimise(
    residuals: Residuals, point: np.ndarray, iterations: int, *, goal: float = 0.0, stall: float = 0.01
) -> Descent:
    """Levenberg–Marquardt with a correction for curvature.

    Stops at `goal`, or once `PATIENCE` iterations have gained less than the fraction `stall`.
    """
    values, jacobian = residuals(point)
    sizes = [float(np.linalg.norm(values))]
    damping = sizes[0]
    while sizes[-1] > goal and len(sizes) <= iterations:
        matrix = jacobian()
        left, singular, right = np.linalg.svd(matrix, full_matrices=False)
        for _ in range(30):
            gains = singular / (singular**2 + damping**2)
            step = -(values @ left * gains) @ right
            reached, _ = residuals(point + step)
            bend = reached - values - matrix @ step
            correction = -(bend @ left * gains) @ right
            if np.linalg.norm(correction) < 0.5 * np.linalg.norm(step):
                trial_values, trial_jacobian = residuals(point + step + correction)
                if np.linalg.norm(trial_values) < sizes[-1]:
                    break
            damping *= 2
        else:
            break
        point = point + step + correction
        values, jacobian = trial_values, trial_jacobian
        damping /= 1.7
        sizes.append(float(np.linalg.norm(values)))
        if len(sizes) > PATIENCE and sizes[-1] > (1 - stall) * sizes[-1 - PATIENCE]:
            break
    return Descent(point, sizes[-1])
