"""One point: the choice of back end and of precision."""

import weakref
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from flint import ctx

from zeno_lib._checks import InputError, integer, refuse
from zeno_lib._limits import MAX_BALL_DIMENSION, MAX_BITS, MAX_DENSE_DIMENSION
from zeno_lib.evolution import balls
from zeno_lib.evolution.balls import Balls
from zeno_lib.evolution.doubles import Doubles
from zeno_lib.evolution.measure import Point, Probe, measure
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.states import States
from zeno_lib.operators import operators
from zeno_lib.systems.system import System, as_system

LADDER = (128, 256, 512, 1152, 2304)
# A rung that needs more 128-bit multiplications than this, some ten seconds' worth, is too costly.
BUDGET = 1e8
OPERATOR = Probe()
_ENGINES: weakref.WeakKeyDictionary[System, dict[Any, Any]] = weakref.WeakKeyDictionary()


def check_precision(precision: Any) -> None:
    if not isinstance(precision, str):
        integer("precision", precision, 24, MAX_BITS)
    elif precision not in ("auto", "double"):
        raise refuse("precision", "'auto', 'double' or a number of bits", precision)


def check(system: System, run: Run, probe: Probe | None = None) -> None:
    """Refuse a run that makes no sense and, given the `probe`, one that is too large."""
    if as_system(system).kick and (run.mode != "kick" or run.source.reflections or not run.pulse.ideal):
        raise InputError(
            "system: a general kick runs as 'standard' in kick mode, with ideal pulses; "
            "for anything else state reflection="
        )
    if not run.feasible:
        raise InputError(
            f"width: pulses of {run.pulse.width:g} overlap in {run.steps} steps of {run.source.name}"
        )
    if probe and probe.state is None:
        operators.check_dense(system.dimension)
    elif probe and follows_state(system, run) and not _uncoupled(system, run):
        engine(system, States).check(run)


def _uncoupled(system: System, run: Run) -> bool:
    ideal_cycle = run.pulse.ideal and not (run.driven and run.source.excess_phase)
    return ideal_cycle and system.residual_coupling is not None


def engine(system: System, kind: type, bits: int = 53) -> Any:
    """The system's back end of this kind. Ball engines must be fetched at their working precision."""
    engines = _ENGINES.setdefault(system, {})
    if (kind, bits) not in engines:
        engines[kind, bits] = kind(weakref.proxy(system))
    return engines[kind, bits]


def follows_state(system: System, run: Run) -> bool:
    """Whether following one state, at a cost linear in N, is cheaper than forming the operator."""
    size = system.dimension
    if system.kick or size <= 128:
        return False
    return (
        size > MAX_DENSE_DIMENSION or 100 * run.steps * (operators.size(system.operator) + 20_000) < size**3
    )


def evaluate(
    system: System,
    run: Run,
    precision: str | int = "auto",
    probe: Probe = OPERATOR,
    enough: Callable[[Point], bool] = lambda point: point.resolved,
) -> Point:
    """With `"auto"`, precision rises until the point is good `enough` or the next rung is too costly."""
    check(system, run, probe)
    if _uncoupled(system, run):
        bound = 4 * run.elapsed * (system.residual_coupling or 0.0)
        point = Point(0.0, bound, 0.0, bound**2 * run.measured, uncoupled=True)
    elif not isinstance(precision, str):
        if not balls.supported(system, run) or system.dimension > MAX_BALL_DIMENSION:
            raise InputError(
                f"precision: expected 'auto' or 'double' for a general kick, a field given as a function, "
                f"or more than {MAX_BALL_DIMENSION} levels; found {precision}"
            )
        point = _in_balls(system, run, probe, int(precision))
    else:
        point = _in_doubles(system, run, probe)
        for bits in LADDER if precision == "auto" and balls.supported(system, run) else ():
            if (
                enough(point)
                or system.dimension > MAX_BALL_DIMENSION
                or balls.cost(system, run, bits) > BUDGET
            ):
                break
            finer = _in_balls(system, run, probe, bits)
            point = finer if np.isfinite(finer.uncertainty) and finer.uncertainty < 1 else point
    return (
        _with_initial_loss(system, point, probe.state) if run.measured and probe.state is not None else point
    )


def _in_doubles(system: System, run: Run, probe: Probe) -> Point:
    if probe.state is not None and follows_state(system, run):
        return Point(*engine(system, States).measure(run, probe))
    return Point(*measure(system, engine(system, Doubles), run, probe))  # type: ignore[arg-type]


def _in_balls(system: System, run: Run, probe: Probe, bits: int) -> Point:
    with ctx.workprec(bits):
        values = measure(system, engine(system, Balls, bits), run, probe)
    return replace(Point(*values), bits=bits)  # type: ignore[arg-type]


def outside_p(system: System, state: np.ndarray) -> float:
    """‖Qψ‖."""
    return float(np.linalg.norm(state - system.subspace.project(state)))


def _with_initial_loss(system: System, point: Point, state: np.ndarray) -> Point:
    """The part of a state outside P fails the first measurement, unless it is only the state's rounding."""
    outside = outside_p(system, state)
    if outside < 1e-14:
        return point
    return replace(
        point,
        failure_probability=point.failure_probability + outside**2,
        failure_uncertainty=point.failure_uncertainty + 1e-14 * outside,
    )
