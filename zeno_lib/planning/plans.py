"""Which sequence, at how many steps, meets a tolerance most cheaply."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError, positive, refuse
from zeno_lib._numbers import stated
from zeno_lib._progress import Progress
from zeno_lib.evolution.metrics import OperatorNorm
from zeno_lib.evolution.probe import Point, Probe, make_probe, outside_p
from zeno_lib.evolution.protocol import as_source, source_names, takes_fields
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.sweeps import LONG_NAMES, labelled, point_variables
from zeno_lib.operators.operators import check_dense
from zeno_lib.planning.step_search import Goal, StepSearch
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import System

# Above this dimension a plan follows one state, unless it is asked for the worst.
WORST_CASE_DIMENSION = 512
# Above this dimension a sequence is dropped once it costs twice as much as the cheapest.
FULL_TABLE_DIMENSION = 256
MAX_LARGE_OPERATIONS = 2**14

PLAN_NAMES = LONG_NAMES | {
    "sequence": "sequence or field, cheapest first",
    "met": "the goal is met at steps, and missed one step earlier",
    "status": "met, or why not",
    "peak": "largest amplitude of the field",
    "best_error": "least error found with these pulses",
    "best_steps": "steps at best_error",
    "floor": "best_error is a true minimum: more steps do worse or have no room",
}


def choose_probe(system: System, run: Run, state: Any) -> tuple[Probe, str]:
    """What a plan's errors refer to, and the words for it."""
    if not isinstance(system, System):
        raise refuse("system", "a System", system)
    name = state if isinstance(state, str) else None
    if name == "worst" or (state is None and system.dimension <= WORST_CASE_DIMENSION):
        return Probe(metric=OperatorNorm(accuracy=1e-7)), "the worst state"
    if state is None or name == "random":
        vector = system.subspace.project(
            np.random.default_rng(0).normal(size=(system.dimension, 2)) @ [1, 1j]
        )
        return make_probe(system, run, vector / np.linalg.norm(vector)), "one random state in P"
    probe = make_probe(system, run, state)
    if run.protocol.discards and probe.state is not None:
        outside = outside_p(system, probe.state) ** 2
        if outside > 1e-6:
            raise InputError(
                f"state: expected a state in P, found one with a weight of {outside:.3g} outside"
            )
    return probe, "the stated state"


def candidates(mode: str, sequences: Iterable[Any] | None, backward: bool) -> list[Any]:
    if sequences is None:
        sequences = source_names(mode)
    if isinstance(sequences, str) or not np.iterable(sequences):
        sequences = [sequences]
    sources = [as_source(source, mode) for source in sequences]
    names = [source.name for source in sources]
    if len(set(names)) < len(names):
        raise refuse("sequences", "distinct names", names)
    if not isinstance(backward, bool | np.bool_):
        raise refuse("backward", "True or False", backward)
    allowed = [source for source in sources if backward or not getattr(source, "backward", False)]
    if not allowed:
        raise refuse(
            "sequences", "at least one" + ("" if backward else " without −H, as backward is false"), names
        )
    return allowed


def prepare(
    system: System,
    time: float,
    tolerance: float,
    mode: str,
    backward: bool,
    max_failure: float | None = None,
    over_rotation: float = 0.0,
    width: float = 0.0,
    state: Any = None,
    sequences: Iterable[Any] | None = None,
) -> tuple[list[Run], Probe, str, Goal]:
    """Checks the arguments of `plan`, and simulates nothing."""
    ceiling = math.inf if max_failure is None else positive("max_failure", max_failure)
    goal, pulse = Goal(positive("tolerance", tolerance), ceiling), Pulse(over_rotation, width)
    runs = [
        Run(source, mode, positive("time", time), 1, pulse)
        for source in candidates(mode, sequences, backward)
    ]
    probe, subject = choose_probe(system, runs[0], state)
    if system.kick:
        raise InputError("system: a plan needs a single subspace P, found a general kick")
    if probe.state is None:
        check_dense(system.dimension)
    return runs, probe, subject, goal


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
    state: Any = None,
    sequences: Iterable[Any] | None = None,
) -> xr.Dataset:
    """For each sequence, the steps at which error + uncertainty first falls to `tolerance`; cheapest first.

    Rows that cannot meet it come last, with `met` false and the least error found. `summary`, an attribute,
    gives the answer in a sentence.

    - `backward=False` leaves out sequences that need −H. `sequences` replaces the catalogue.
    - `max_failure` is a ceiling on the failure probability.
    - `over_rotation` and `width` are as in `sweep`, and add `best_error`, `best_steps` and `floor`.
    - `state` is as in `sweep`, or `"worst"` or `"random"`. The default is the worst state up to 512 levels,
      and a seeded random state in P above.

    >>> system = System("ZZ + 0.1*XI", reflection="ZZ")
    >>> table = plan(system, time=10, tolerance=1e-3, sequences=["standard", "echo"])
    >>> table.sequence.values.tolist(), bool(table.met.all())
    (['echo', 'standard'], True)
    """
    runs, probe, subject, goal = prepare(
        system, time, tolerance, mode, backward, max_failure, over_rotation, width, state, sequences
    )
    searches = [StepSearch(system, run, probe, goal) for run in runs]
    _explore(searches, system.dimension > FULL_TABLE_DIMENSION)
    table = _table(searches, goal, runs[0].pulse)
    table.attrs = {"time": float(time), "tolerance": float(tolerance), "mode": mode}
    table.attrs["max_failure"] = goal.max_failure
    table.attrs |= {"over_rotation": float(over_rotation), "width": float(width), "state": subject}
    table.attrs |= {"dimension": system.dimension, "rank": system.rank, "precision": "auto"}
    table.attrs |= {"norm": system.norm, "beta": system.beta, "coupling": system.coupling}
    table.attrs["summary"] = summary(table)
    return table


def _explore(searches: list[StepSearch], prune: bool) -> None:
    allowance = 16.0 if prune else math.inf
    while True:
        progress = Progress(f"plan, up to {allowance:g} operations" if prune else "plan", len(searches))
        for search in searches:
            search.advance(allowance)
            progress.advance()
        cheapest = min((s.run(s.met).operations for s in searches if s.met), default=math.inf)
        if allowance >= min(2 * cheapest, MAX_LARGE_OPERATIONS) or all(s.finished for s in searches):
            break
        allowance = min(2 * allowance, 2 * cheapest)
    progress = Progress("plan, last step", len(searches))
    for search in searches:
        search.refine()
        progress.advance()


def _status(search: StepSearch, point: Point, goal: Goal) -> str:
    if search.met:
        return "met"
    if not search.finished:
        return "dropped as too dear"
    if search.best is None:
        return "pulses overlap"
    if search.floor:
        return "limited by pulses" if point.error > goal.tolerance else "fails too often"
    return "limited by round-off" if point.uncertainty > point.error / 10 else "out of reach"


def _table(searches: list[StepSearch], goal: Goal, pulse: Pulse) -> xr.Dataset:
    missing = Point(np.nan, np.nan, np.nan, np.nan)
    rows, points = [], []
    for search in searches:
        steps = search.met or search.best
        points.append(search.reported(steps) if steps else missing)
        run = search.run(steps or 1)
        row = {"met": bool(search.met), "status": _status(search, points[-1], goal), "steps": steps or 0}
        row |= {"operations": run.operations if steps else 0, "elapsed": run.elapsed if steps else np.nan}
        row |= {"backward": run.backward}
        row |= (
            {"peak": run.field.peak / run.length} if run.field else {"reflections": run.protocol.reflections}
        )
        if not pulse.ideal:
            least = search.reported(search.best) if search.best else missing
            row |= {"best_error": least.error, "best_steps": search.best or 0, "floor": search.floor}
        rows.append(row)
    variables = {key: ("sequence", [row[key] for row in rows]) for key in rows[0]}
    names = [search.run(1).source.name for search in searches]
    table = xr.Dataset(variables | point_variables("sequence", points, Probe()), {"sequence": names})
    ranking = np.lexsort((table.error, table.operations.where(table.met, np.inf)))
    return labelled(table.isel(sequence=ranking), PLAN_NAMES)


def summary(table: xr.Dataset) -> str:
    """The recommendation in one sentence."""
    row, driven = table.isel(sequence=0), takes_fields(table.mode)
    goal = f"an error of {table.tolerance:g}"
    if math.isfinite(table.max_failure):
        goal += f" with a failure probability of at most {table.max_failure:g}"
    if not row.steps:
        return f"No sequence reaches {goal}: none has room for its pulses within the time."
    steps, plural = int(row.steps), "s" * (int(row.steps) > 1)
    run = f"{row.sequence.item()} with {steps:,} {'period' if driven else 'step'}{plural}"
    error = f"an error of {stated(float(row.error), float(row.uncertainty))} for {table.state}"
    if not row.met:
        kind = "field" if driven else "sequence"
        return f"No {kind} was found to reach {goal}: the nearest is {run}, at {error} ({row.status.item()})."
    if row.exact and not table.coupling:
        return f"H does not couple P and Q, so no protection is needed: {run} is exact."
    if row.exact:
        return f"Use {run}: it is exact for this system."
    count = float(row.operations)
    cost = f"a pulse area of {count:,.4g}π" if driven else f"{count:,.0f} operation{'s' * (count != 1)}"
    return f"Use {run}: {cost} for {error}{', and it needs evolution under −H' * bool(row.backward)}."
