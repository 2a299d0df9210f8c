"""The one rule by which every exponent is measured. It never sees the exponent that is expected."""

from dataclasses import dataclass

import numpy as np

AGREEMENT = 0.02
MIN_POINTS = 3


@dataclass(frozen=True)
class Fit:
    """log y = intercept + slope × log x over `window`, which holds indices into x."""

    slope: float
    uncertainty: float
    intercept: float
    window: np.ndarray


def fit(x: np.ndarray, y: np.ndarray, resolved: np.ndarray) -> Fit | None:
    """The power law that y follows as x → 0, or None if the data show none.

    The window starts at the resolved point of least x. It grows while each new local slope is within
    `AGREEMENT` of the first, and must hold `MIN_POINTS`. The uncertainty is the larger of the standard error
    and the distance from the first local slope, which measures the drift that is left.

    >>> x = np.array([0.01, 0.1, 1, 10])
    >>> found = fit(x, x**2 + x**9 / 1000, np.full(4, True))
    >>> round(found.slope, 2), found.window.tolist()
    (2.0, [0, 1, 2])
    """
    usable = np.flatnonzero(resolved & (x > 0) & (y > 0) & np.isfinite(y))
    usable = usable[np.unique(x[usable], return_index=True)[1]]
    if len(usable) < MIN_POINTS:
        return None
    across, up = np.log(x[usable]), np.log(y[usable])
    local = np.diff(up) / np.diff(across)
    count = 1 + int(np.cumprod(np.abs(local - local[0]) <= AGREEMENT).sum())
    if count < MIN_POINTS:
        return None
    (slope, intercept), covariance = np.polyfit(across[:count], up[:count], 1, cov=True)
    uncertainty = max(abs(slope - local[0]), np.sqrt(covariance[0, 0]))
    return Fit(float(slope), float(uncertainty), float(intercept), usable[:count])
