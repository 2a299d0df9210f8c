"""The step count at which one sequence first meets a goal."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from zeno_lib._limits import MAX_STEPS
from zeno_lib.evolution.balls import Balls
from zeno_lib.evolution.evaluate import backend, evaluate
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.systems.system import System

# In microseconds: what a plan may spend on near ties, and a row on six digits.
TIE_BUDGET = 6e6
DIGITS_BUDGET = 2e5
# Roughly the microseconds that a sequence may spend on trying every step count.
SCAN_BUDGET = 1.5e5


@dataclass
class Goal:
    tolerance: float
    max_failure: float = math.inf
    spare: float = TIE_BUDGET

    def excess(self, point: Point, side: int = 1) -> float:
        """At most 1 if the goal is met. The uncertainty counts against it, or for `side` −1 in favour."""
        error = (point.error + side * point.uncertainty) / self.tolerance
        failure = (point.failure_probability + side * point.failure_uncertainty) / self.max_failure
        return max(error, failure) if math.isfinite(error) else side * math.inf

    def settled(self, point: Point, cost: float) -> bool:
        """Whether to stop at this precision: the answer is clear, or a near tie is too dear to break."""
        low, high = self.excess(point, -1), self.excess(point)
        if not low <= 1 < high:
            return True
        if high - low > 0.01:
            return False
        self.spare -= cost
        return self.spare < 0


class StepSearch:
    """Tries every count while steps are long and the error is erratic, then doubles and interpolates."""

    def __init__(self, system: System, run: Run, probe: Probe, goal: Goal) -> None:
        self._system, self._run, self._probe, self._goal = system, run, probe, goal
        self._points: dict[int, Point] = {}
        self._reach = run.time * system.norm
        self._limit = self._most_steps()
        self._counts = self._schedule()
        self._next = next(self._counts, None)

    def run(self, steps: int) -> Run:
        return replace(self._run, steps=steps)

    def _most_steps(self) -> int:
        """The most steps that have room for their pulses."""
        low, high = 0, MAX_STEPS + 1
        if not self._run.pulse.width:
            return MAX_STEPS
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.run(middle).feasible else (low, middle)
        return low

    def _schedule(self) -> Iterator[int]:
        if self._run.field:  # a long period costs in proportion to its length
            count, scanned = max(1, int(self._reach / 16)), 0.0
        else:
            each = (self._run.protocol.reflections + 25) * (8 + self._system.dimension**3 / 8000)
            count, scanned = (
                1,
                min(2 * self._reach, SCAN_BUDGET / each / (1 + 9 * self._run.protocol.coin)),
            )
        while count < self._limit:
            yield count
            count = count + 1 if count < scanned else 2 * count
        if self._limit:
            yield self._limit

    def _point(self, steps: int) -> Point:
        if steps not in self._points:
            run = self.run(steps)
            self._points[steps] = evaluate(
                self._system,
                run,
                "auto",
                self._probe,
                lambda point: self._goal.settled(point, self._cost(run)),
            )
        return self._points[steps]

    def _cost(self, run: Run) -> float:
        return backend(self._system, Balls, 128).cost(run)

    def _excess(self, steps: int) -> float:
        return self._goal.excess(self._point(steps))

    def _error(self, steps: int) -> float:
        point = self._point(steps)
        return point.error + point.uncertainty

    @property
    def met(self) -> int | None:
        """The fewest steps, of those tried, that meet the goal."""
        return min((steps for steps in self._points if self._excess(steps) <= 1), default=None)

    @property
    def best(self) -> int | None:
        """The steps, of those tried, with the least error."""
        return min(sorted(self._points), key=self._error, default=None)

    @property
    def finished(self) -> bool:
        return self._next is None

    def advance(self, operations: float) -> None:
        """Go on through runs of up to this many operations. With real pulses, on to the least error."""
        while self._next is not None and self.run(self._next).operations <= operations:
            steps, self._next = self._next, next(self._counts, None)
            done = self._excess(steps) <= 1 and (self._run.pulse.ideal or self._point(steps).exact)
            if done or (steps > 16 * max(self.best or 1, 2 * self._reach) and not self._run.pulse.ideal):
                self._next = None

    def refine(self) -> None:
        if not self._run.pulse.ideal and self._points:
            self._descend()
        high = self.met
        if high is not None:
            self._narrow(max((steps for steps in self._points if steps < high), default=0), high)

    def _narrow(self, low: int, high: int) -> None:
        """To neighbours that miss and meet the goal, by a power law and every third time by bisection."""
        turn = 0
        while high - low > 1:
            guess, turn = (low + high) // 2, turn + 1
            if low and turn % 3 and 0 < self._excess(high) < self._excess(low) < math.inf:
                above, below = math.log(self._excess(low)), math.log(self._excess(high))
                guess = min(
                    max(math.ceil(low * (high / low) ** (above / (above - below))), low + 1), high - 1
                )
            low, high = (low, guess) if self._excess(guess) <= 1 else (guess, high)

    def _descend(self) -> None:
        """Halve the wider gap beside the least error, until both neighbours have been tried."""
        while True:
            tried = sorted(self._points)
            at = tried.index(self.best or tried[0])
            gap, low = max(((b - a, a) for a, b in pairwise(tried[max(at - 1, 0) : at + 2])), default=(0, 0))
            if gap <= max(1, tried[at] // 10_000):
                return
            self._point(low + gap // 2)

    @property
    def floor(self) -> bool:
        """Whether the least error is a true minimum: more steps surely do worse, or have no room."""
        best = self.best
        if best is None or self._run.pulse.ideal:
            return False
        later = [point.error - point.uncertainty for steps, point in self._points.items() if steps > best]
        return best == self._limit < MAX_STEPS or max(later, default=0) > self._error(best)

    def reported(self, steps: int) -> Point:
        """The point, to six digits where that is cheap."""
        point, run = self._point(steps), self.run(steps)
        if point.resolved or self._cost(run) > DIGITS_BUDGET:
            return point
        finer = evaluate(self._system, run, "auto", self._probe)
        return min(finer, point, key=lambda candidate: candidate.uncertainty)
