"""Least squares along narrow, curved valleys, with any number of residuals and unknowns."""

from collections.abc import Callable

import numpy as np

# Maps a point to its residuals, and to a function that computes their Jacobian should it be needed.
Evaluation = tuple[np.ndarray, Callable[[], np.ndarray]]
Residuals = Callable[[np.ndarray], Evaluation]

PATIENCE = 10


def stacked(first: Residuals, weight: float, second: Residuals) -> Residuals:
    """The residuals weight × first, followed by second."""

    def evaluate(point: np.ndarray) -> Evaluation:
        (top, top_jacobian), (bottom, bottom_jacobian) = first(point), second(point)
        return np.append(weight * top, bottom), lambda: np.vstack(
            [weight * top_jacobian(), bottom_jacobian()]
        )

    return evaluate


def minimise(
    residuals: Residuals, point: np.ndarray, iterations: int, *, goal: float = 0.0, stall: float = 0.01
) -> tuple[np.ndarray, float]:
    """Levenberg–Marquardt with a correction for curvature. Returns a point and its residuals' norm.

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
            bend = residuals(point + step)[0] - values - matrix @ step
            correction = -(bend @ left * gains) @ right
            if np.linalg.norm(correction) < 0.5 * np.linalg.norm(step):
                trial = residuals(point + step + correction)
                if np.linalg.norm(trial[0]) < sizes[-1]:
                    break
            damping *= 2
        else:
            break
        point, (values, jacobian), damping = point + step + correction, trial, damping / 1.7
        sizes.append(float(np.linalg.norm(values)))
        if len(sizes) > PATIENCE and sizes[-1] > (1 - stall) * sizes[-1 - PATIENCE]:
            break
    return point, sizes[-1]
