"""What every back end does, and what those share that form the operator of a run."""

from abc import ABC, abstractmethod
from functools import reduce
from typing import NamedTuple

import numpy as np

from zeno_lib.evolution.deviations import repeat, then
from zeno_lib.evolution.outcomes import Branches, Lost, Matrix, norm
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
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


def judged(outcome: Branches, probe: Probe, bits: int = 53) -> Point:
    error, failure = probe.metric.of_branches(outcome), outcome.failure()
    return Point(error.value, error.uncertainty, failure.value, failure.uncertainty, bits)


class Selected(NamedTuple):
    """For M = (PWP)ᴺ: M − V on P, and what is discarded."""

    error: Matrix
    lost: Lost


class OperatorBackend(Backend):
    """Each has its own kind of matrix and its own basis. Where runs are discarded, matrices hold P alone."""

    @abstractmethod
    def step(self, run: Run) -> Matrix:
        """W − 1, for a step without measurements."""

    @abstractmethod
    def selected(self, run: Run) -> Selected: ...

    @abstractmethod
    def ideal(self, run: Run) -> Matrix:
        """V − 1, with V = exp(−iH_Z t)."""

    @abstractmethod
    def reflected(self, matrix: Matrix) -> Matrix:
        """R matrix R."""

    @abstractmethod
    def columns(self, run: Run, state: np.ndarray | None) -> Matrix:
        """A state, or else the identity."""

    @abstractmethod
    def roundoff(self, run: Run) -> float:
        """That of the whole run, apart from what the matrices carry themselves."""

    def difference(self, run: Run) -> Matrix:
        """Wᴺ − V."""
        return reduce(then, (repeat(self.step(b), b.steps, then) for b in run.blocks)) - self.ideal(run)

    def outcome(self, run: Run, probe: Probe) -> Branches:
        lost = None
        if run.protocol.discards:
            error, lost = self.selected(run)
        else:
            error = self.difference(run)
        errors = [error, self.reflected(error)] if run.protocol.coin else [error]
        start, roundoff = self.columns(run, probe.state), self.roundoff(run)
        if probe.state is not None:
            errors = [error @ start for error in errors]
            if lost:
                rounding = 8 * EPS * norm(lost.matrix).value if roundoff else 0.0
                lost = Lost(start.conj().T @ lost.matrix @ start, lost.roundoff + rounding)
        return Branches(errors, lambda: start + self.ideal(run) @ start, roundoff, run.steps, lost)

    def point(self, run: Run, probe: Probe) -> Point:
        return judged(self.outcome(run, probe), probe, self.bits)
