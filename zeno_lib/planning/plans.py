"""Which sequence, at how many steps, meets a tolerance most cheaply."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from zeno_lib._progress import Progress
from zeno_lib.evolution.probe import Point
from zeno_lib.evolution.sweeps import LONG_NAMES, labelled, point_variables, run_attributes
from zeno_lib.planning.advice import summary
from zeno_lib.planning.race import Race
from zeno_lib.planning.remarks import remarks
from zeno_lib.planning.request import prepare
from zeno_lib.planning.step_search import StepSearch
from zeno_lib.planning.trials import Trials
from zeno_lib.systems.system import System

PLAN_NAMES = LONG_NAMES | {
    "sequence": "sequence or field, cheapest first",
    "met": "the goal is met at steps, and missed one step earlier",
    "status": "met, or why not",
    "tried": "every step count up to this one was tried",
    "peak": "largest amplitude of the field",
    "best_error": "least error found with these pulses and this noise",
    "best_steps": "steps at best_error",
    "floor": "best_error is a true minimum: more steps do worse or have no room",
    "worst_error": "error at the scale of H that is furthest from the goal",
    "from_below": "error and failure_probability are estimates from below",
}
MISSING = Point(np.nan, np.nan, np.nan, np.nan)
DROPPED = "dropped as too dear"


class _Row(NamedTuple):
    search: StepSearch
    point: Point
    cells: dict[str, str | float]

    @property
    def rank(self) -> tuple[float, float, float]:
        """Errors are rounded, so that round-off does not order sequences that are equal."""
        excess = float(f"{self.search.trials.goal.excess(self.point, 0):.5g}")
        operations = float(self.cells["operations"])
        known = excess if math.isfinite(self.point.error) else math.inf
        return operations if self.cells["met"] else math.inf, known, operations


def plan(
    system: System,
    time: float = 1.0,
    tolerance: float = 1e-6,
    mode: str = "projective",
    backward: bool = True,
    *,
    max_failure: float | None = None,
    over_rotation: float = 0.0,
    width: float = 0.0,
    state: object = None,
    sequences: Iterable[object] | None = None,
    metric: str | None = None,
    observable: object = None,
    pulse_error: float = 0.0,
    measurement_error: float = 0.0,
    calibration: float = 0.0,
) -> xr.Dataset:
    """For each sequence, the steps at which error + uncertainty first falls to `tolerance`; cheapest first.

    Rows that cannot meet it come last, with `met` false and the nearest run found. `summary`, an attribute,
    gives the answer in words.

    - `backward=False` leaves out sequences that need −H. `sequences` replaces the catalogue.
    - `max_failure` is a ceiling on the probability of being discarded or of ending outside P.
    - `calibration=0.01` asks for runs that meet the goal for H times any factor from 0.99 to 1.01.
    - `state` is as in `sweep`, or `"random"` for a seeded one in P. The default is the worst state, which
      above 512 levels may be estimated from below; `"worst"` has it exact up to 4,096.
    - The rest is as in `sweep`. Real pulses and noise add `best_error`, `best_steps` and `floor`.

    >>> system = System("ZZ + 0.1*XI", reflection="ZZ")
    >>> table = plan(system, time=10, tolerance=1e-3, sequences=["standard", "echo"])
    >>> table.sequence.values.tolist(), bool(table.met.all())
    (['echo', 'standard'], True)
    """
    runs, (probe, subject), goal, left_out = prepare(
        system,
        time,
        tolerance,
        mode,
        backward,
        max_failure=max_failure,
        over_rotation=over_rotation,
        width=width,
        state=state,
        sequences=sequences,
        metric=metric,
        observable=observable,
        pulse_error=pulse_error,
        measurement_error=measurement_error,
        calibration=calibration,
    )
    searches = [StepSearch(Trials(system, run, probe, goal)) for run in runs]
    race = Race(searches)
    race.run()
    rows, progress = [], Progress("plan, rows", len(searches))
    for search in searches:
        rows.append(_row(search, lost_race=math.isfinite(race.cheapest)))
        progress.advance()
    rows.sort(key=lambda row: row.rank)

    variables = {key: ("sequence", [row.cells[key] for row in rows]) for key in rows[0].cells}
    names = [row.search.trials.first.source.name for row in rows]
    table = xr.Dataset(
        variables | point_variables("sequence", [row.point for row in rows], probe), {"sequence": names}
    )
    table.attrs = run_attributes(system, runs[0], probe) | {"state": subject, "precision": "auto"}
    table.attrs |= {"tolerance": goal.tolerance, "max_failure": goal.max_failure}
    table.attrs |= {"calibration": goal.calibration, "dimension": system.dimension, "rank": system.rank}
    table.attrs |= {"norm": system.norm, "beta": system.beta, "coupling": system.coupling}
    if left_out:
        table.attrs["left_out"] = ", ".join(left_out)
    if steps := rows[0].search.nearest:
        table.attrs |= remarks(rows[0].search.trials, steps, rows[0].point)
    table.attrs["summary"] = summary(table)
    return labelled(table, PLAN_NAMES)


def _status(search: StepSearch) -> str:
    trials, steps = search.trials, search.nearest
    if trials.met:
        return "met"
    if search.proposal():
        return DROPPED
    if steps is None:
        return "pulses overlap"
    point, goal = trials.points[steps], trials.goal
    if goal.excess(point) <= 1:
        return "needs better calibration"
    if goal.excess(point, -1) <= 1:
        return "limited by round-off"
    noisy = trials.first.noisy(trials.system)
    if not (search.floor or noisy):
        return "out of reach"
    if point.error + point.uncertainty <= goal.tolerance:
        return "fails too often"
    return "limited by noise" if noisy else "limited by pulses"


def _row(search: StepSearch, lost_race: bool) -> _Row:
    """A sequence that was dropped for a cheaper one is not worth more than a lower bound."""
    trials, steps, status = search.trials, search.nearest, _status(search)
    in_full = not (lost_race and status == DROPPED)
    point = trials.reported(steps, in_full) if steps else MISSING
    run = trials.run(steps or 1)
    cells: dict[str, str | float] = {"met": bool(trials.met), "status": status, "steps": steps or 0}
    cells |= {"operations": run.operations if steps else 0, "elapsed": run.elapsed if steps else np.nan}
    cells |= {"backward": run.backward, "tried": search.tried, "from_below": point.from_below}
    cells |= {"peak": run.field.peak / run.length} if run.field else {"reflections": run.protocol.reflections}
    if trials.turning:
        best = search.best
        least = point if best in (steps, None) else trials.reported(best or 1, in_full)
        cells |= {"best_error": least.error, "best_steps": best or 0, "floor": search.floor}
    if trials.goal.calibration:
        cells["worst_error"] = (
            trials.worst(steps, trials.goal.calibration).error if steps and in_full else np.nan
        )
    return _Row(search, point, cells)
