"""Which step count to try next, for one sequence.

Once steps are short, the excess over the goal falls as N⁻ᵖ. So from a count N the goal is met near
N × excess^(1/p). The first p is the order on record; after that it is the slope between the two counts
that came nearest. The search ends on neighbours of which one misses the goal and one meets it.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_STEPS
from zeno_lib.planning.trials import Trials
from zeno_lib.sequences.catalogue import recorded_order
from zeno_lib.sequences.sequence import Sequence

# The first count makes the longest segment, or a period, this long in units of 1/‖H‖.
FIRST_SEGMENT, FIRST_PERIOD = 2, 16
# A long period costs in proportion to its length. None is tried that costs more microseconds than this.
PERIOD_BUDGET = 3e7
# Slopes outside this range are no power law, and no guess moves by more than MAX_JUMP times.
MIN_SLOPE, MAX_SLOPE, MAX_JUMP = 0.5, 24, 1000
# After so many guesses, the search falls back on doubling and bisection.
GUESSES = 4
# A least error is sought up to so many times the best count, or the count at which steps are short.
BEYOND_PULSES, BEYOND_NOISE = 16, 4
# The count of a least error is found to within this share, or to the rough one where a trial is dear.
FINE, ROUGH, DEAR = 1e-4, 0.1, 5e4
# Noise leaves a plateau if two doublings gain less than FLAT. It is reached within NEAR of its level.
FLAT, NEAR = 1e-3, 1.01


def _first_true(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The least count from `low` to `high` from which on it holds, or else high + 1."""
    if holds(low):
        return low
    return low + bisect_left(range(low, high + 1), True, key=holds) if holds(high) else high + 1


class StepSearch:
    """Counts from `fewest` to `most` can be tried. Up to `erratic`, errors follow no law."""

    def __init__(self, trials: Trials) -> None:
        self.trials, run = trials, trials.first
        reach = float(f"{run.time * trials.system.centred_norm:.9g}")  # rounded, so that units change nothing
        self.erratic = math.ceil(2 * reach)
        longest = (
            abs(run.source.durations).max() / FIRST_SEGMENT
            if isinstance(run.source, Sequence)
            else 1 / FIRST_PERIOD
        )
        self._each = trials.run(2).operations - run.operations
        # A step with no operation is free evolution, which is the same however it is cut.
        self.most = MAX_STEPS if self._each or run.field else 1
        if run.pulse.width:
            self.most = _first_true(lambda n: not trials.run(n).feasible, 1, self.most) - 1
        self.room = self.most
        self._start, self.fewest = min(max(1, math.ceil(reach * longest)), self.most), 1
        if self.most:
            self._confine()
        self._guesses = 0

    def _cost(self, steps: int) -> float:
        try:
            return self.trials.cost(steps)
        except InputError:
            return math.inf

    def _confine(self) -> None:
        """To the counts that a back end takes. If none does, its refusal is raised."""
        if self._cost(self._start) == math.inf:
            self.trials.cost(1)
            self._start = 1
        budget = max(PERIOD_BUDGET, 4 * self._cost(self._start))
        self.fewest = _first_true(lambda n: self._cost(n) <= budget, 1, self._start)
        self.most = _first_true(lambda n: self._cost(n) == math.inf, self._start, self.most) - 1

    def operations(self, steps: int) -> float:
        return self.trials.first.operations + (steps - 1) * self._each

    def _most_within(self, allowance: float) -> int:
        spare = allowance - self.trials.first.operations
        if spare < 0:
            return 0
        return int(min(self.most, 1 + spare / self._each)) if self._each else self.most

    def proposal(self, allowance: float = math.inf) -> int | None:
        """The next count to try, among runs of up to `allowance` operations. None when the search is over."""
        trials, top = self.trials, self._most_within(allowance)
        if top < self.fewest and not trials.met:
            return None
        if not trials.points:
            return min(self._start, top)
        if trials.turning and (steps := self._survey(top) or self._descent()):
            return steps
        if trials.met:
            return self._crossing(trials.excess, trials.met)
        last = max(trials.points)
        if trials.turning or last >= top or self._lost(last):
            return None
        least = last * 2 ** (self._guesses - GUESSES + 1) if self._guesses >= GUESSES else last + 1
        return min(max(self._power_law(trials.excess), least), top)

    def attempt(self, steps: int) -> None:
        had_met, excess = bool(self.trials.met), self.trials.excess
        self.trials.attempt(steps, hopeful=bool(excess) and 0 <= steps - self._power_law(excess) <= 1)
        self._guesses = self._guesses + 1 if had_met == bool(self.trials.met) else 0

    def complete(self, allowance: float = math.inf) -> None:
        while steps := self.proposal(allowance):
            self.attempt(steps)

    def _lost(self, steps: int) -> bool:
        """Whether the error has sunk into an uncertainty that is itself above the tolerance."""
        point = self.trials.points[steps]
        return point.error < point.uncertainty / 10 and point.uncertainty > self.trials.goal.tolerance

    def _power_law(self, excess: dict[int, float]) -> int:
        """Where the excess would fall to 1."""
        logs = sorted((abs(math.log(e)), n, math.log(e)) for n, e in excess.items() if 0 < e < math.inf)
        if not logs:
            return self.fewest if self.trials.met else 2 * max(excess)
        _, steps, height = logs[0]
        slope = float(recorded_order(self.trials.first.source.name))
        if len(logs) > 1:
            _, other, other_height = logs[1]
            measured = (height - other_height) / math.log(other / steps)
            slope = measured if MIN_SLOPE <= measured <= MAX_SLOPE else slope
        jump = min(max(height / slope, -math.log(MAX_JUMP)), math.log(MAX_JUMP))
        return math.ceil(steps * math.exp(jump))

    def _crossing(self, excess: dict[int, float], high: int) -> int | None:
        """A count between `high`, which meets a goal, and the nearest below it that does not."""
        low = max((steps for steps in excess if steps < high), default=self.fewest - 1)
        if high - low <= 1:
            return None
        guess = self._power_law(excess)
        if self._guesses >= GUESSES and (self._guesses - GUESSES) % 2 == 0:
            guess = round(math.sqrt(low * high)) if low in excess else high // 4
        return min(max(guess, low + 1), high - 1)

    def _error(self, steps: int) -> float:
        point = self.trials.points[steps]
        return point.error + point.uncertainty if math.isfinite(point.error) else math.inf

    def _miss(self, steps: int) -> float:
        return self.trials.goal.excess(self.trials.points[steps])

    def _least(self, size: Callable[[int], float]) -> int:
        return min(sorted(self.trials.points), key=size)

    def _survey(self, top: int) -> int | None:
        """Halve down to the fewest steps, then double until more are seen not to help."""
        trials = self.trials
        first, last = min(trials.points), max(trials.points)
        if first > self.fewest:
            return max(self.fewest, first // 2)
        best = max(self._least(self._error), self._least(self._miss))
        if trials.first.noisy(trials.system):
            end = BEYOND_NOISE * max(best, self._start if trials.cost(last) > DEAR else self.erratic)
        elif self.room < MAX_STEPS and trials.cost(last) <= DEAR:
            end = self.room  # coherent faults may cancel again, up to the last count that has room
        else:
            end = BEYOND_PULSES * max(best, self.erratic)
        over = (
            last >= min(top, end) or trials.points[last].exact or (self._plateau and not self._within_reach)
        )
        return None if over else min(2 * last, top)

    @property
    def _plateau(self) -> bool:
        """Whether noise has left an error that more steps no longer change."""
        trials = self.trials
        last = max(trials.points)
        if not trials.first.noisy(trials.system) or last < 4 * self._start or last // 4 not in trials.points:
            return False
        sizes = self._error, self._miss
        return all(
            abs(size(last // k) - size(last)) <= FLAT * size(last)
            for size in sizes
            for k in (2, 4)
            if last // k in trials.points
        )

    @property
    def _within_reach(self) -> bool:
        """Whether the goal is so near the plateau that more steps may yet meet it."""
        return not self.trials.met and self._miss(max(self.trials.points)) <= 1 + FLAT

    def _on_plateau(self, size: Callable[[int], float]) -> dict[int, float] | None:
        """If the least size is that of a plateau, each count's excess over NEAR times that."""
        least = size(self._least(size))
        if not (self._plateau and 0 < size(max(self.trials.points)) <= (1 + FLAT) * least):
            return None
        return {steps: size(steps) / (NEAR * least) for steps in self.trials.points}

    def _descent(self) -> int | None:
        """Halve the wider gap beside the least error, and then beside the least miss."""
        tried = sorted(self.trials.points)
        for size in (self._error, self._miss):
            if excess := self._on_plateau(size):
                if steps := self._crossing(excess, self._best(size)):
                    return steps
                continue
            at = tried.index(self._least(size))
            gap, low = max(((b - a, a) for a, b in pairwise(tried[max(at - 1, 0) : at + 2])), default=(0, 0))
            if gap > max(1, tried[at] * (ROUGH if self._cost(tried[at]) > DEAR else FINE)):
                return low + gap // 2
        return None

    def _best(self, size: Callable[[int], float]) -> int:
        excess = self._on_plateau(size)
        return min(steps for steps in excess if excess[steps] <= 1) if excess else self._least(size)

    @property
    def best(self) -> int | None:
        """The count with the least error, or the first to reach a plateau."""
        return self._best(self._error) if self.trials.points else None

    @property
    def nearest(self) -> int | None:
        """The fewest steps that meet the goal, or else those that come nearest to it."""
        return self.trials.met or (self._best(self._miss) if self.trials.points else None)

    @property
    def floor(self) -> bool:
        """Whether the least error is a true minimum: more steps surely do worse, or have no room."""
        best, points = self.best, self.trials.points
        if best is None or not self.trials.turning or self._on_plateau(self._error):
            return False
        later = [point.error - point.uncertainty for steps, point in points.items() if steps > best]
        return best == self.room < MAX_STEPS or max(later, default=0) > self._error(best)

    @property
    def tried(self) -> int:
        """Every count up to this one was tried."""
        return next(
            steps for steps in range(len(self.trials.points) + 1) if steps + 1 not in self.trials.points
        )
