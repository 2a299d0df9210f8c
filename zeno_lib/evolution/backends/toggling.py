"""What the tuned back ends for whole operators share: the toggling frame, and squaring.

After ideal pulses with the product g, free evolution acts as g†exp(−iHτ)g. So a step W is a product of such
factors, each near 1, in which ideal pulses cost nothing and add no round-off. A real pulse adds the factor
1 + F by which it misses the ideal one. Only W − 1 is carried, and N steps take log N squarings.
"""

from abc import abstractmethod
from collections.abc import Iterable
from functools import lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np

from zeno_lib.evolution.actions import Flow, actions
from zeno_lib.evolution.backends.base import Backend, ideal_of, judged
from zeno_lib.evolution.backends.deviations import Leaky, kept_matrices, repeat, then, then_with_leak
from zeno_lib.evolution.metrics.outcomes import Branches, Lost, Matrix, norm
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Event, Run
from zeno_lib.operators.operators import Operator
from zeno_lib.sequences.group import Moves
from zeno_lib.systems.system import EPS, System


class Factor(NamedTuple):
    """A flow, and the frame in which it starts, as the fewest pulses that lead there."""

    flow: Flow
    frame: Moves


def factors(system: System, run: Run, events: Iterable[Event]) -> list[Factor]:
    """The flows among the events, without the ideal pulses, which only change the frame."""
    return [
        Factor(action, run.protocol.group.routes[event.frame])
        for event in events
        if not (event.move and run.pulse.ideal)
        for action in actions(system, run, event)
        if isinstance(action, Flow)
    ]


# For M = (PWP)ᴺ: M − V on P, and what is found outside.
Selected = tuple[Matrix, Lost | None]


class OperatorBackend(Backend):
    """Forms the operator W of a step, and its powers. Under measurement, matrices hold P alone.

    Each such back end has its own kind of matrix and its own basis.
    """

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._fault = lru_cache(kept_matrices(system.dimension))(self.fault)
        self._latest_ideal = lru_cache(1)(self.ideal_change)

    def takes(self, run: Run, probe: Probe) -> bool:
        """A field on its own, or pulses that may end in one measurement."""
        protocol = run.protocol
        if run.noise or protocol.measures_midway or (protocol.measurements and protocol.coin):
            return False
        if not protocol.group.tabulated:
            return False
        return not run.field or not protocol.measurements

    @abstractmethod
    def step(self, run: Run) -> Matrix:
        """W − 1, for a step without measurements."""

    @abstractmethod
    def leaky_step(self, run: Run, with_lost: bool) -> Leaky:
        """For a step that ends in a measurement: PWP − P, and L†L for the leak L = QWP."""

    @abstractmethod
    def ideal_change(self, time: float, in_p: bool) -> Matrix:
        """V − 1, on P alone or on the whole space."""

    @abstractmethod
    def conjugated(self, matrix: Matrix, frame: Moves) -> Matrix:
        """g† matrix g, where g is the product of these pulses."""

    @abstractmethod
    def fault(self, pulse: Flow) -> Matrix:
        """F such that the real pulse is 1 + F, then the ideal one."""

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
        """The round-off of the whole run, apart from what the matrices carry themselves."""

    def ideal(self, run: Run) -> Matrix:
        """V − 1, in the basis of the run's matrices."""
        return self._latest_ideal(ideal_of(self._system).time_of(run), run.protocol.measurements > 0)

    def difference(self, run: Run) -> Matrix:
        """Wᴺ − V."""
        return reduce(then, (repeat(self.step(s), s.steps, then) for s in run.sections)) - self.ideal(run)

    def selected(self, run: Run, steps: Iterable[Leaky]) -> Selected:
        """A run with measurements, from one step of each of its sections."""
        pairs = zip(steps, run.sections, strict=True)
        total = reduce(
            then_with_leak, (repeat(step, section.steps, then_with_leak) for step, section in pairs)
        )
        return total.deviation - self.ideal(run), None if total.lost is None else Lost(total.lost, 0.0)

    def _tossed(self, run: Run, error: Matrix, toss: Moves) -> Matrix:
        """The error of the run in the frame g that `toss` leads to. The ideal is the same in every frame."""
        turned = self.conjugated(error, toss)
        if run.pulse.ideal or not toss:
            return turned
        before, after = (
            [
                self.conjugated(self._fault(pulse), frame)
                for pulse, frame in factors(self._system, run, events)
            ]
            for events in run.around(toss)
        )
        return reduce(then, [*before, self.ideal(run) + turned, *after]) - self.ideal(run)

    def outcome(self, run: Run, probe: Probe) -> Branches:
        """The run less the ideal, on the states in which the probe lets it start."""
        lost, roundoff, in_p = None, self.roundoff(run), probe.starts_in_p(run)
        if run.protocol.measurements:
            with_lost = probe.failure or probe.metric.in_p
            error, lost = self.selected(run, (self.leaky_step(each, with_lost) for each in run.sections))
        else:
            error = self.difference(run)
        errors = [self._tossed(run, error, toss) for toss in run.protocol.tosses]

        def start() -> Matrix:
            return self.columns(run, probe.state, in_p)

        if probe.state is not None or self._system.bath or (in_p and not run.protocol.measurements):
            columns = start()
            errors = [error @ columns for error in errors]
            if lost:
                rounding = 8 * EPS * norm(lost.matrix).value if roundoff else 0.0
                lost = Lost(columns.conj().T @ lost.matrix @ columns, lost.roundoff + rounding)

        def evolved() -> Matrix:
            columns = start()
            return columns + self.ideal(run) @ columns

        act = partial(self.act, run)
        return Branches(
            errors, evolved, self.outside, act, roundoff, run, lost, bath=self._system.bath_levels
        )

    def point(self, run: Run, probe: Probe) -> Point:
        return judged(self._system, self.outcome, run, probe, self.bits)
