"""The question that is put to a run, and the answer."""

import math
from dataclasses import dataclass, field

import numpy as np

from zeno_lib._checks import InputError, choice
from zeno_lib._numbers import THREE_DIGITS
from zeno_lib.evolution.metrics import METRICS, DiamondNorm, Metric, Observable, OperatorNorm, TraceDistance
from zeno_lib.evolution.run import Run
from zeno_lib.operators import operators
from zeno_lib.systems.system import System

SIX_DIGITS = 5e-7
# What is smaller than this cannot be told from zero in a double.
ZERO = 1e-300
# A state with no more than this amplitude outside P lies in P, to the decimals that it was printed with.
IN_P = 1e-6
# With real pulses the diamond norm has one unknown for each frame, and its time grows as their fourth power.
MAX_DIAMOND_FRAMES = 8


@dataclass(frozen=True)
class WorstStates:
    """Lets the worst state of a large system be sought, and holds those found so far.

    A search goes on while the values that decide a goal, `tolerance` and `max_failure`, are within its reach.
    """

    tolerance: float = math.inf
    max_failure: float = math.inf
    states: dict[object, np.ndarray] = field(default_factory=dict)


@dataclass(frozen=True)
class Probe:
    """A metric, for one `state` or for the worst.

    With `final_check`, a run fails if it ends outside P, in any mode. With `rough`, lower bounds will do.
    Without `failure`, the failure probability may be left out. With `within_p`, runs start in P even if the
    metric would cover every state.
    """

    state: np.ndarray | None = None
    metric: Metric = field(default_factory=OperatorNorm)
    final_check: bool = False
    rough: bool = False
    failure: bool = True
    worst_states: WorstStates | None = None
    within_p: bool = False

    def starts_in_p(self, run: Run) -> bool:
        return self.metric.in_p or self.within_p or run.protocol.discards

    def wants_failure(self, run: Run) -> bool:
        return self.failure and (run.protocol.discards or self.final_check)


@dataclass(frozen=True)
class Point:
    """The error of one run and its probability of failing, each with a bound on its numerical error.

    `uncoupled` says that H equals H_Z, so that there is nothing to remove. `value` is ⟨O⟩ for an observable.
    `from_below` marks an error that was the worst of a few states, or another lower bound.

    With noise that has a memory, `truncation` and `misfit` are the parts of the uncertainty that the depth
    and the fit of a spectrum leave. `work` is the estimated microseconds of all the depths. A point that has
    not `converged` has no error, but only an estimate of what that is `at_least`.
    """

    error: float
    uncertainty: float
    failure_probability: float = 0.0
    failure_uncertainty: float = 0.0
    bits: int = 53
    uncoupled: bool = False
    value: float = math.nan
    from_below: bool = False
    converged: bool = True
    at_least: float = 0.0
    truncation: float = 0.0
    misfit: float = 0.0
    work: float = 0.0

    @property
    def exact(self) -> bool:
        """Whether the error is zero."""
        return self.uncoupled or self.error + self.uncertainty < ZERO

    @property
    def blurred(self) -> bool:
        """Whether the fit of a spectrum is most of the uncertainty."""
        return self.misfit > self.uncertainty / 2

    @property
    def legible(self) -> bool:
        """Whether the error has the three digits that sentences and tables print."""
        return self.uncertainty <= THREE_DIGITS * self.error

    @property
    def resolved(self) -> bool:
        """Whether the error and the failure probability each have six good digits."""
        pairs = (self.error, self.uncertainty), (self.failure_probability, self.failure_uncertainty)
        digits = all(bound <= SIX_DIGITS * value or value + bound < ZERO for value, bound in pairs)
        return self.uncoupled or (digits and not self.from_below)


def outside_p(system: System, state: np.ndarray) -> float:
    """‖Qψ‖."""
    return float(np.linalg.norm(state - system.subspace.project(state)))


def _check_applies(metric: Metric, system: System, run: Run, has_state: bool) -> None:
    if system.kick and not isinstance(metric, OperatorNorm):
        raise InputError(
            "system: a general kick has no single subspace P, so it takes no other metric and no noise"
        )
    if metric.needs_subspace and not system.has_subspace:
        raise InputError(f"metric: {metric.name!r} needs a subspace to leak from, and none is stated")
    if system.bath and not metric.takes_bath:
        raise InputError(
            f"metric: {metric.name!r} would judge the bath too; use 'infidelity' or an observable"
        )
    frames = len(run.protocol.tosses)
    if (
        isinstance(metric, OperatorNorm)
        and frames > MAX_DIAMOND_FRAMES
        and not (run.pulse.ideal or has_state)
    ):
        raise InputError(
            f"metric: with real pulses the diamond norm takes up to {MAX_DIAMOND_FRAMES} frames, "
            f"found {frames}; use 'infidelity'"
        )
    metric.check(run.protocol, run.mixes, has_state)


def choose_metric(
    system: System,
    run: Run,
    has_state: bool,
    distance: str = "norm",
    metric: str | None = None,
    observable: object = None,
) -> Metric:
    """What `error` means. By default the paper's metric, or the infidelity where that does not apply."""
    chosen: Metric
    if observable is None:
        default = "infidelity" if run.mixes or system.bath else "operator"
        chosen = METRICS[choice("metric", default if metric is None else metric, METRICS)]
    elif metric is None:
        operator = operators.hermitian("observable", system.judged_operand("observable", observable))
        chosen = Observable(operator, operators.norm_bound(operator))
    else:
        raise InputError(f"metric: an observable is its own metric, so leave out {metric!r}")
    _check_applies(chosen, system, run, has_state)

    trace = choice("distance", distance, ("norm", "trace")) == "trace"
    if trace and (not has_state or run.protocol.measurements):
        raise InputError("distance: 'trace' needs a state, and a mode without measurements")
    if not isinstance(chosen, OperatorNorm):
        if trace:
            raise InputError(f"distance: 'trace' belongs to the metric 'operator', found {chosen.name!r}")
        return chosen
    if run.protocol.coin:
        return TraceDistance() if has_state else DiamondNorm()
    return TraceDistance() if trace else chosen


def as_state(system: System, state: object, in_p: bool) -> np.ndarray:
    """A unit vector, from a vector or a basis state."""
    vector = system.state("state", state)
    if in_p and (outside := outside_p(system, vector)):
        if outside > IN_P:
            raise InputError(
                f"state: expected a state in P, found one with a weight of {outside**2:.3g} outside"
            )
        vector = system.subspace.project(vector)
        vector /= np.linalg.norm(vector)
    return vector


def make_probe(
    system: System,
    run: Run,
    state: object,
    distance: str = "norm",
    metric: str | None = None,
    observable: object = None,
) -> Probe:
    chosen = choose_metric(system, run, state is not None, distance, metric, observable)
    return Probe(None if state is None else as_state(system, state, chosen.in_p), chosen)
