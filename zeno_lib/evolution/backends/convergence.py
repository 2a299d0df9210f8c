"""Whether the estimates of a run with noise that has a memory have settled, and how far they may be off.

A shallow value can be too low or too high, and bounds nothing. So a value counts only once the estimates
have settled, and how much they still change is its uncertainty.
"""

import math
from dataclasses import replace

import numpy as np

from zeno_lib.evolution.metrics import Observable
from zeno_lib.evolution.probe import Point, Probe

# No value is given without this depth, so it sets the limit on size.
LEAST_DEPTH = 2
# A value has converged once the depths leave it uncertain by no more than this share, or by the second while
# the depth is less than the state needs.
SETTLED, SETTLED_IF_SHALLOW = 0.1, 0.005
# The noise is strong if a value differs from that of first order by more than this share.
STRONG = 0.5
# Whatever its strength, a noise is weak for this run if all the estimates agree to this share.
AGREED = 0.02
NOT_CONVERGED = Point(math.nan, math.inf, math.nan, math.inf, converged=False)


def _truncation(estimates: np.ndarray, roundoff: float, second_order: float) -> float:
    """How far the last estimate may be from the limit.

    One change can be small by chance, so it is twice the larger of the last two. With strong noise the
    estimates wander before they settle, and three changes count. At the least depth there are only two, and
    the size that is expected of a `second_order` stands for the third.
    """
    changes = np.abs(np.diff(estimates))
    if changes[-2:].max() <= roundoff:
        return float(changes[-1])
    if not abs(estimates[-1] - estimates[0]) <= STRONG * abs(estimates[-1]):
        return float(2 * changes[-3:].max())
    return float(2 * np.max([*changes[-2:], second_order if len(changes) == LEAST_DEPTH else 0]))


def _numbers(points: list[Point]) -> np.ndarray:
    """The errors and the failure probabilities. The error of ⟨O⟩ gets back its sign, relative to the last."""
    errors, failures, values = np.transpose([(p.error, p.failure_probability, p.value) for p in points])
    return np.array([np.where(np.isnan(values), errors, errors[-1] + values - values[-1]), failures])


def judged(points: list[Point], memoryless: Point, probe: Probe, is_shallow: bool) -> Point:
    """The last, with the truncation added to its round-off, or else one that has not converged.

    A second order is about the square of the first, which is what the noise adds to the `memoryless` run.
    """
    last, (errors, failures), error = points[-1], _numbers(points), math.inf
    agreed = np.ptp(errors) <= AGREED * last.error + last.uncertainty
    share = SETTLED_IF_SHALLOW if is_shallow and not agreed else SETTLED
    if len(points) > LEAST_DEPTH:
        squares = moved(memoryless, last) ** 2
        scale = probe.metric.size if isinstance(probe.metric, Observable) else 1
        error = _truncation(errors, last.uncertainty, squares[0] / (scale or 1))
        failure = _truncation(failures, last.failure_uncertainty, squares[1])
        limits = (
            max(share * last.error, last.uncertainty),
            max(share * last.failure_probability, last.failure_uncertainty),
        )
        if error <= limits[0] and failure <= limits[1]:
            return replace(less_certain(last, error, failure), truncation=error)
    halved = np.min([each.error / 2 - each.uncertainty for each in (points[0], *points[-3:])])
    nearly = last.error - last.uncertainty - 2 * error if share == SETTLED else 0
    least = np.nanmax([0, halved if len(points) > 1 else 0, nearly])
    return replace(NOT_CONVERGED, at_least=float(least))


def less_certain(point: Point, error: float, failure: float) -> Point:
    return replace(
        point, uncertainty=point.uncertainty + error, failure_uncertainty=point.failure_uncertainty + failure
    )


def moved(before: Point, after: Point) -> np.ndarray:
    """How far the error did, and the failure probability."""
    return np.abs(np.diff(_numbers([before, after]))).ravel()


def is_deep_enough(found: Point, last: Point, misfit: Point) -> bool:
    """Whether the truncation is no more than the round-off of the `last` depth and the `misfit`."""
    return (
        found.uncertainty <= 2 * last.uncertainty + misfit.error
        and found.failure_uncertainty <= 2 * last.failure_uncertainty + misfit.failure_probability
    )
