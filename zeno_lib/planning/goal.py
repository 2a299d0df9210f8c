"""What a plan is to meet."""

import math
from dataclasses import dataclass

from zeno_lib.evolution.probe import Point

# The microseconds that one plan may spend on breaking near ties at a higher precision.
TIE_BUDGET = 6e6


@dataclass
class Goal:
    """It must hold for H times every factor from 1 − `calibration` to 1 + `calibration`."""

    tolerance: float
    max_failure: float = math.inf
    calibration: float = 0.0
    spare: float = TIE_BUDGET

    def excess(self, point: Point, side: int = 1) -> float:
        """At most 1 if the goal is met. The uncertainty counts against it, or for `side` −1 in favour."""
        if not math.isfinite(point.error + point.uncertainty):
            return side * math.inf
        error = (point.error + side * point.uncertainty) / self.tolerance
        failure = (point.failure_probability + side * point.failure_uncertainty) / self.max_failure
        return max(error, failure)
