"""What every back end does, and what those share that form the operator of a run."""

import math
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from zeno_lib.evolution.deviations import repeat, then
from zeno_lib.evolution.distances import Estimate
from zeno_lib.evolution.metrics import METRICS
from zeno_lib.evolution.outcomes import Branches, Channel, Lost, Matrix, norm
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import Operator
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import EPS, System


class Backend(ABC):
    """Propagates the runs of one system, and keeps what it has worked out about it. Building one is free."""

    bits = 53

    def __init__(self, system: System) -> None:
        self._system = system

    @abstractmethod
    def takes(self, run: Run, probe: Probe) -> bool:
        """Whether this is its kind of problem."""

    @abstractmethod
    def check(self, run: Run) -> None:
        """Refuse a problem of its kind that is too large."""

    @abstractmethod
    def cost(self, run: Run) -> float:
        """Roughly, in microseconds. It only ranks back ends and shares out budgets."""

    @abstractmethod
    def point(self, run: Run, probe: Probe) -> Point: ...


_Kind = TypeVar("_Kind", bound=Backend)
_BUILT: weakref.WeakKeyDictionary[System, dict[tuple[object, ...], Backend]] = weakref.WeakKeyDictionary()


def backend(system: System, kind: type[_Kind], *bits: int) -> _Kind:
    """The back end of this kind, which lives as long as the system does."""
    built = _BUILT.setdefault(system.itself, {})
    if (kind, *bits) not in built:
        built[kind, *bits] = kind(weakref.proxy(system.itself), *bits)
    return built[kind, *bits]  # type: ignore[return-value]


def _value(outcome: Branches | Channel, probe: Probe) -> float:
    return math.nan if probe.state is None else probe.metric.value(outcome)


def judged(propagate: Callable[[Run, Probe], Branches], run: Run, probe: Probe, bits: int = 53) -> Point:
    outcome, leakage = propagate(run, probe), METRICS["leakage"]
    floor = probe.metric.floor(outcome) if probe.rough else None
    error = probe.metric.of_branches(outcome) if floor is None else floor
    failure = Estimate(0.0, 0.0)
    if probe.failure and (outcome.discards or probe.final_check):
        starts_in_p = probe.metric.in_p or probe.state is not None or outcome.discards
        failure = leakage.of_branches(
            outcome if starts_in_p else propagate(run, replace(probe, metric=leakage))
        )
    return Point(*error, *failure, bits, value=_value(outcome, probe), from_below=floor is not None)


def judged_channel(outcome: Channel, probe: Probe) -> Point:
    failure = METRICS["leakage"].of_channel(outcome) if probe.final_check else outcome.failure()
    return Point(*probe.metric.of_channel(outcome), *failure, value=_value(outcome, probe))


class Selected(NamedTuple):
    """For M = (PWP)ᴺ: M − V on P, what is found outside, and L†L for the leak L = QWP of one step."""

    error: Matrix
    lost: Lost | None
    leak: Matrix = None


class OperatorBackend(Backend):
    """Each has its own kind of matrix and its own basis. Under measurement, matrices hold P alone."""

    def takes(self, run: Run, probe: Probe) -> bool:
        """Steps of an even number of reflections, or of any number and then one measurement."""
        protocol = run.protocol
        if not protocol.measurements:
            return not run.noisy(self._system) and protocol.reflections % 2 == 0
        last = protocol.measurements == 1 and protocol.kinds[-1] in (Kind.SELECT, Kind.MEASURE)
        return not run.noisy(self._system) and last and not protocol.coin

    @abstractmethod
    def step(self, run: Run) -> Matrix:
        """W − 1, for a step without measurements."""

    @abstractmethod
    def selected(self, run: Run, with_lost: bool) -> Selected: ...

    @abstractmethod
    def ideal(self, run: Run) -> Matrix:
        """V − 1, with V = exp(−iH_Z t)."""

    @abstractmethod
    def reflected(self, matrix: Matrix) -> Matrix:
        """R matrix R."""

    @abstractmethod
    def fault(self, pulse: Pulse) -> Matrix:
        """F such that the real pulse is R(1 + F)."""

    @abstractmethod
    def columns(self, run: Run, state: np.ndarray | None, in_p: bool = False) -> Matrix:
        """A state or else a whole basis; with `in_p`, the part in P."""

    @abstractmethod
    def outside(self, matrix: Matrix) -> Matrix:
        """Q matrix."""

    @abstractmethod
    def act(self, run: Run, operator: Operator, matrix: Matrix) -> Matrix:
        """An operator, given in the user's basis, times the matrix."""

    @abstractmethod
    def roundoff(self, run: Run) -> float:
        """That of the whole run, apart from what the matrices carry themselves."""

    def difference(self, run: Run) -> Matrix:
        """Wᴺ − V."""
        return reduce(then, (repeat(self.step(b), b.steps, then) for b in run.blocks)) - self.ideal(run)

    def _heads(self, run: Run, error: Matrix) -> Matrix:
        """The error of the run between two more pulses: R(1 + F) K R(1 + F) − V, where RVR = V."""
        if run.pulse.ideal:
            return self.reflected(error)
        fault, ideal = self.fault(run.pulse), self.ideal(run)
        return reduce(then, [fault, ideal + self.reflected(error), self.reflected(fault)]) - ideal

    def outcome(self, run: Run, probe: Probe) -> Branches:
        lost, returning, roundoff = None, 0.0, self.roundoff(run)
        if run.protocol.measurements:
            with_lost = probe.failure or probe.metric.in_p
            error, lost, leak = self.selected(run, with_lost)
            if not run.protocol.discards:  # a step brings back no more than it can leak
                returning = run.steps * sum(norm(leak))
        else:
            error = self.difference(run)
        errors = [error, self._heads(run, error)] if run.protocol.coin else [error]

        def start() -> Matrix:
            return self.columns(run, probe.state, probe.metric.in_p)

        if probe.state is not None or (probe.metric.in_p and not run.protocol.measurements):
            columns = start()
            errors = [error @ columns for error in errors]
            if lost:
                rounding = 8 * EPS * norm(lost.matrix).value if roundoff else 0.0
                lost = Lost(columns.conj().T @ lost.matrix @ columns, lost.roundoff + rounding)

        def evolved() -> Matrix:
            columns = start()
            return columns + self.ideal(run) @ columns

        return Branches(errors, evolved, self.outside, partial(self.act, run), roundoff, run, lost, returning)

    def point(self, run: Run, probe: Probe) -> Point:
        return judged(self.outcome, run, probe, self.bits)
