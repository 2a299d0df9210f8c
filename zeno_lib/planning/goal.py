"""What a plan is to meet, and the limits on the effort of looking for it.

A goal may limit both the error and the failure probability. The *excess* of a run is the larger of the two,
each divided by its limit. So a run meets the goal if its excess is at most 1, and the search needs only that.
"""

import math
from dataclasses import dataclass

import numpy as np

from zeno_lib.evolution.probe import Point

# The microseconds that a plan spends on trying cheaper runs one by one. Work is estimated and never timed,
# so the answer is the same on every machine. Each row has a SHARE of that for work that cannot make it win.
# An evaluation that takes more than the LONGEST is avoided.
EFFORT = 3e6
SHARE, LONGEST = EFFORT / 25, 10 * EFFORT


@dataclass(frozen=True)
class Goal:
    """It must hold for H times every factor from 1 − `calibration` to 1 + `calibration`."""

    tolerance: float
    max_failure: float = math.inf
    calibration: float = 0.0

    def excess(self, point: Point, side: int = 1) -> float:
        """The uncertainty counts against the run, or for `side` −1 in its favour."""
        if side < 0 and not point.converged:
            return point.at_least / self.tolerance
        if not math.isfinite(point.error + point.uncertainty):
            return -math.inf if side < 0 else math.inf
        error = (point.error + side * point.uncertainty) / self.tolerance
        failure = (point.failure_probability + side * point.failure_uncertainty) / self.max_failure
        return max(error, failure)

    def excesses(self, errors: np.ndarray, failures: np.ndarray) -> np.ndarray:
        """The same for arrays."""
        limited = math.isfinite(self.max_failure)
        return np.maximum(errors / self.tolerance, failures / self.max_failure if limited else 0)
