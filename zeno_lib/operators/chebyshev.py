"""The exponential of a Hermitian operator on one vector, as a Chebyshev series.

With X = (H − centre)/radius, whose spectrum is within ±1, and Bessel's functions J,

    exp(−itH) = Σ aₖTₖ(X),    aₖ = 2 (−i)ᵏ Jₖ(t × radius) exp(−it × centre),    a₀ halved.

Clenshaw's recurrence sums it from the last term down, with one product with H for each:

    bₖ = aₖv + 2X bₖ₊₁ − bₖ₊₂,    and the sum is a₀v + X b₁ − b₂.
"""

from functools import lru_cache

import numpy as np

from zeno_lib._progress import Progress
from zeno_lib.operators.products import Product, Recurrence, aligned

# The terms left out add up to no more than this. A segment's stated round-off is eight times as much.
TRUNCATION = np.finfo(float).eps
# A series is remembered up to this t × radius, which is about its length.
REMEMBERED_REACH = 1000
# Progress is counted, and an interrupt noticed, after this many products.
BATCH = 32


def _series(centre: float, radius: float, time: float) -> tuple[complex, Recurrence]:
    """The last weight aₖ, from which the recurrence starts, and its steps."""
    from scipy.special import jv

    reach = abs(time) * radius
    # Past k = reach, Jₖ falls faster than exponentially over a width of reach^⅓. Here it is below 1e-18.
    orders = np.arange(int(reach + 12 * reach ** (1 / 3) + 20))
    bessel = jv(orders, time * radius)
    tails = 2 * np.cumsum(np.abs(bessel[::-1]))
    degree = np.count_nonzero(tails > TRUNCATION) - 1
    weights = 2 * np.exp(-1j * time * centre) * np.array([1, -1j, -1, 1j])[orders % 4] * bessel
    weights[0] /= 2
    scales = np.where(orders == 0, 1, 2) / radius
    return weights[degree], Recurrence(weights[:degree][::-1].copy(), scales[:degree][::-1].copy(), centre)


_remembered_series = lru_cache(maxsize=1024)(_series)


def chebyshev(times: Product, interval: tuple[float, float], time: float, vector: np.ndarray) -> np.ndarray:
    """exp(−i time H) vector, for a spectrum within `interval`. The argument may be overwritten."""
    centre, radius = (interval[1] + interval[0]) / 2, (interval[1] - interval[0]) / 2
    if not radius:
        return np.exp(-1j * time * centre) * vector
    series = _remembered_series if abs(time) * radius <= REMEMBERED_REACH else _series
    last_weight, steps = series(float(centre), float(radius), float(time))
    vector = np.ascontiguousarray(vector, complex)
    newer, older = aligned(len(vector)), aligned(len(vector))
    np.multiply(last_weight, vector, out=newer)
    older.fill(0)
    degree = len(steps.weights)
    progress = Progress("one evolution, products with H", degree)
    for start in range(0, degree, BATCH):
        batch = steps.part(start, start + BATCH)
        times.recur(batch, vector, newer, older)
        if len(batch.weights) % 2:
            newer, older = older, newer
        progress.advance(len(batch.weights))
    return newer
