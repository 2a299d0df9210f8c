"""What a back end is: it carries out the actions of a run, and hands the outcome to a metric."""

import math
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from zeno_lib.evolution.ideal import Ideal
from zeno_lib.evolution.metrics import METRICS
from zeno_lib.evolution.metrics.distances import Estimate
from zeno_lib.evolution.metrics.outcomes import Branches, Channel
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.systems.system import System


class Backend(ABC):
    """Propagates the runs of one system, and keeps what it has worked out about it. Building one is free."""

    bits = 53

    def __init__(self, system: System) -> None:
        self._system = system

    @abstractmethod
    def takes(self, run: Run, probe: Probe) -> bool:
        """Whether this back end is meant for such a run and metric."""

    @abstractmethod
    def check(self, run: Run) -> None:
        """Refuse a problem of its kind that is too large."""

    @abstractmethod
    def cost(self, run: Run) -> float:
        """The estimated microseconds of the run. It only ranks back ends and shares out budgets."""

    @abstractmethod
    def point(self, run: Run, probe: Probe) -> Point:
        """The error and the failure probability of the run."""


_Kind = TypeVar("_Kind", bound=Backend | Ideal)
_BUILT: weakref.WeakKeyDictionary[System, dict[tuple[object, ...], object]] = weakref.WeakKeyDictionary()


def backend(system: System, kind: type[_Kind], *bits: int) -> _Kind:
    """The back end of this kind, which lives as long as the system does."""
    built = _BUILT.setdefault(system.itself, {})
    if (kind, *bits) not in built:
        built[kind, *bits] = kind(weakref.proxy(system.itself), *bits)
    return built[kind, *bits]  # type: ignore[return-value]


def ideal_of(system: System) -> Ideal:
    """The one that all back ends of the system share."""
    return backend(system, Ideal)


def judged(
    system: System,
    propagate: Callable[[Run, Probe], Branches | Channel],
    run: Run,
    probe: Probe,
    bits: int = 53,
) -> Point:
    """Propagate a run, and apply the probe's metric to the outcome."""
    outcome, leakage = propagate(run, probe), METRICS["leakage"]
    if outcome.roundoff and (more := ideal_of(system).roundoff(run.time)):
        outcome = replace(outcome, roundoff=outcome.roundoff + more)
    floor = probe.metric.floor(outcome) if probe.rough and isinstance(outcome, Branches) else None
    error = probe.metric.of(outcome) if floor is None else floor
    failure = Estimate(0.0, 0.0)
    if isinstance(outcome, Channel):
        failure = leakage.of(outcome) if probe.final_check else outcome.failure()
    elif probe.wants_failure(run):
        starts_in_p = probe.starts_in_p(run) or probe.state is not None
        failure = leakage.of(outcome if starts_in_p else propagate(run, replace(probe, metric=leakage)))
    value = math.nan if probe.state is None else probe.metric.value(outcome)
    return Point(*error, *failure, bits, value=value, from_below=floor is not None)
