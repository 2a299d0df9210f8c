"""The exponential of a Hermitian operator on one vector, as a Chebyshev series."""

import numpy as np

from zeno_lib._progress import Progress
from zeno_lib.operators.products import Product
from zeno_lib.systems.system import EPS


def chebyshev(times: Product, interval: tuple[float, float], time: float, vector: np.ndarray) -> np.ndarray:
    """exp(−i time H) vector, for a spectrum within `interval`. The argument is overwritten."""
    from scipy.special import jv

    centre, radius = (interval[1] + interval[0]) / 2, (interval[1] - interval[0]) / 2 or 1.0
    reach = abs(time) * radius
    orders = np.arange(int(reach + 12 * reach ** (1 / 3) + 20))
    bessel = jv(orders, time * radius)
    weights = 2 * np.exp(-1j * time * centre) * np.array([1, -1j, -1, 1j])[orders % 4] * bessel
    total = weights[0] / 2 * vector
    current, other = vector, np.zeros_like(vector)
    degree = int(np.flatnonzero(np.abs(bessel) > EPS / 4)[-1])
    progress = Progress("one evolution, products with H", degree)
    for k in range(1, degree + 1):
        times.recur(current, other, total, min(k, 2) / radius, centre, weights[k])
        current, other = other, current
        progress.advance()
    return total
