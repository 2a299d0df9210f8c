"""What a finished search puts in its row of a plan."""

import math
from typing import NamedTuple

import numpy as np

from zeno_lib.evolution.probe import Point
from zeno_lib.planning.causes import DROPPED, NOT_CONVERGED, best_steps, is_minimum, status
from zeno_lib.planning.descriptions import describe
from zeno_lib.planning.search import Search

MISSING = Point(np.nan, np.nan, np.nan, np.nan)


class Row(NamedTuple):
    """`excess` is that of the row's run, over the whole goal."""

    search: Search
    point: Point
    excess: float
    cells: dict[str, str | float]

    @property
    def rank(self) -> tuple[float, ...]:
        """Cheapest first, then nearest, then standard. Rounding keeps round-off from ordering equal runs."""
        operations, met = float(self.cells["operations"]), self.cells["met"]
        return (
            operations if met else math.inf,
            0 if met and self.point.exact else float(f"{self.excess:.5g}"),
            operations if self.cells["steps"] else math.inf,
            not getattr(self.search.trials.first.source, "is_standard", False),
        )


def row(search: Search, leader: float) -> Row:
    """`leader` is the fewest operations with which any row meets the goal."""
    trials, why = search.trials, status(search, leader < math.inf)
    steps = search.met_at or best_steps(search, trials.excess)
    wins = bool(search.met_at) and search.operations(steps) == leader
    run, point = trials.run(steps or 1), trials.reported(steps, wins) if steps else MISSING
    if why == "met" and run.noise.has_memory and trials.goal.excess(point) > 1:  # a greater depth disagrees
        why = NOT_CONVERGED
    cells: dict[str, str | float] = {"met": why == "met", "status": why, "steps": steps}
    cells |= {"operations": run.operations if steps else 0, "elapsed": run.elapsed if steps else np.nan}
    cells |= {"backward": run.backward, "tried": search.tried_from_one_to, "from_below": point.from_below}
    cells |= {"peak": run.field.peak / run.length} if run.field else {"reflections": run.protocol.pulses}
    cells["description"] = describe(trials.system, run)
    if run.faulty:
        best = best_steps(search, trials.errors)
        least = point if best == steps else trials.reported(best)
        lucky = min(search.counts.last_that_may_be_lucky, search.counts.most_with_room)
        covered = search.found_least_error and min(search.tried_from_one_to, search.least_checked_to) >= lucky
        cells |= {"best_error": least.error, "best_steps": best}
        in_doubt = any(
            trials.errors[n].low < least.error for n, p in trials.points.items() if not p.converged
        )
        is_known = not run.noise.has_memory or (least.legible and not in_doubt)
        cells["floor"] = covered and is_known and is_minimum(search, trials.errors)
    worst = point
    if trials.goal.calibration:
        worst = trials.worst_scale(steps) if steps and why != DROPPED else MISSING
        cells["worst_error"] = worst.error
    return Row(search, point, trials.goal.excess(point if worst is MISSING else worst, 0), cells)
