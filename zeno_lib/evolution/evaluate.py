"""The error of one run: which back end works it out, and at what precision.

The plain back end can run anything small. The tuned ones each take runs of a certain pattern, and are faster
and more accurate there, so the cheapest of them that takes a run gets it. All of these work in doubles. If
their round-off hides the error, the run is repeated in ball arithmetic, with more and more bits. Noise
with a memory stays in doubles, and is repeated at greater and greater depths.
"""

from collections.abc import Callable
from dataclasses import replace

from zeno_lib._checks import InputError, integer, refuse
from zeno_lib._limits import MAX_BITS
from zeno_lib.evolution.backends.balls import Balls
from zeno_lib.evolution.backends.base import Backend, backend, ideal_of
from zeno_lib.evolution.backends.channels import Channels
from zeno_lib.evolution.backends.columns import Columns, OneColumn
from zeno_lib.evolution.backends.densities import Densities
from zeno_lib.evolution.backends.doubles import Doubles
from zeno_lib.evolution.backends.hierarchy import Hierarchy
from zeno_lib.evolution.backends.kicked import Kicked
from zeno_lib.evolution.backends.plain import Plain
from zeno_lib.evolution.backends.states import States
from zeno_lib.evolution.backends.worst_state import WorstStateBound, WorstStateSearch
from zeno_lib.evolution.metrics import Observable
from zeno_lib.evolution.probe import Point, Probe, outside_p
from zeno_lib.evolution.run import Run
from zeno_lib.systems.system import System

# The tuned back ends that work in doubles.
BACKENDS: tuple[type[Backend], ...] = (
    Doubles,
    Kicked,
    States,
    WorstStateSearch,
    WorstStateBound,
    Channels,
    Densities,
    Columns,
    OneColumn,
)
LADDER = (128, 256, 512, 1152, 2304)
# A rung that costs more than this, some ten seconds, is not climbed.
BUDGET = 1e7
# A state's part outside P that is no larger is only its rounding.
STATE_ROUNDING = 1e-14
OPERATOR = Probe()


def check_precision(precision: object) -> None:
    if not isinstance(precision, str):
        integer("precision", precision, 24, MAX_BITS)
    elif precision not in ("auto", "double"):
        raise refuse("precision", "'auto', 'double' or a number of bits", precision)


def choose(system: System, run: Run, probe: Probe) -> Backend:
    """The back end in doubles for a run. If the run is too large for all, the cheapest says why."""
    if (run.protocol.pulses or run.protocol.coin) and not _is_fitted(system, run):
        raise ValueError(f"{run.source.name} is not fitted to this system's pulses; see `as_source`")
    if not run.feasible:
        raise InputError(
            f"width: pulses of {run.pulse.width:g} overlap in {run.steps} steps of {run.source.name}"
        )
    if not run.protocol.closed:
        raise InputError(f"mode: the pulses of a step in {run.mode} mode must undo each other, and do not")
    if run.noise.fluctuations:
        hierarchy = Hierarchy(system, lambda expanded: choose(system, expanded, probe))
        hierarchy.check(run)
        return hierarchy
    willing = [each for kind in BACKENDS if (each := backend(system, kind)).takes(run, probe)]
    willing, refusals = willing or [backend(system, Plain)], []
    for each in sorted(willing, key=lambda each: each.cost(run)) if len(willing) > 1 else willing:
        try:
            each.check(run)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            return each
    if not system.kick and _uncoupled(system, run, probe):  # nothing is propagated
        return willing[0]
    raise refusals[0]


def _is_fitted(system: System, run: Run) -> bool:
    return run.protocol.group is system.group or (
        system.has_pulses and system.pulses.owns(run.protocol.group)
    )


def _uncoupled(system: System, run: Run, probe: Probe) -> bool:
    """Whether the error is zero, and nothing else is asked for."""
    if run.faulty or isinstance(probe.metric, Observable) or run.protocol.measures_midway:
        return False
    if run.protocol.group.has_phases:  # other axes may turn H_Z too
        return False
    ideal_cycle = not (run.field and run.field.excess_phase) and run.sections == (run,)
    return ideal_cycle and ideal_of(system).distance_from_h is not None


def evaluate(
    system: System,
    run: Run,
    precision: str | int = "auto",
    probe: Probe = OPERATOR,
    enough: Callable[[Point], bool] = lambda point: point.resolved,
    budget: float = BUDGET,
) -> Point:
    """With `"auto"`, precision rises until the point is good `enough` or the next rung is too costly.

    So does the depth for noise with a memory, while the next one costs no more than the `budget`.
    """
    in_doubles = choose(system, run, probe)
    if _uncoupled(system, run, probe):
        bound = 4 * run.elapsed * (ideal_of(system).distance_from_h or 0.0)
        point = Point(0.0, bound, 0.0, bound**2 if run.protocol.discards else 0.0, uncoupled=True)
    elif not isinstance(precision, str):
        balls = backend(system, Balls, int(precision))
        balls.check(run)
        point = balls.point(run, probe)
    elif isinstance(in_doubles, Hierarchy):
        point = in_doubles.climbed(run, probe, enough, budget)
    else:
        point = in_doubles.point(run, probe)
        if precision == "auto":
            point = _climbed(system, run, probe, point, enough)
    if run.protocol.discards and probe.state is not None:
        return _with_initial_loss(point, outside_p(system, probe.state))
    return point


def to_four_digits(system: System, run: Run, probe: Probe) -> Point:
    """The point for a schedule or a circuit, whose stated error needs no more."""
    return evaluate(system, run, "auto", probe, has_four_digits)


def has_four_digits(point: Point) -> bool:
    return point.uncertainty < 1e-4 * point.error or point.exact


def _climbed(system: System, run: Run, probe: Probe, point: Point, enough: Callable[[Point], bool]) -> Point:
    for bits in LADDER:
        if enough(point):
            break
        balls = backend(system, Balls, bits)
        if not balls.takes(run, probe) or balls.cost(run) > BUDGET:
            break
        finer = balls.point(run, probe)
        # What strays from P is only bounded, or followed in doubles, which more bits cannot mend.
        if run.mixes and not finer.uncertainty < point.uncertainty / 2:
            break
        if finer.uncertainty < max(1, point.uncertainty):
            point = finer
    return point


def _with_initial_loss(point: Point, outside: float) -> Point:
    """The part of a state outside P fails the first measurement."""
    if outside < STATE_ROUNDING:
        return point
    return replace(
        point,
        failure_probability=point.failure_probability + outside**2,
        failure_uncertainty=point.failure_uncertainty + STATE_ROUNDING * outside,
    )
