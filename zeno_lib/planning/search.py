"""The search for one row of a plan: the fewest steps at which one sequence meets the goal.

It has two parts. The first follows the smooth trend of the error. It guesses a count from the power law,
tries it, and closes in on two neighbours of which only one meets the goal. With noise or real pulses the
error may rise again, so it then goes on to find the least error.

The second part tries every low count, since one of them may be lucky and meet the goal early. Whether such a
count can be trusted is asked later. The first part looks only at the counts that it chose itself, so that no
lucky one misleads it.

A search does one thing at a time, when it is told to. `race.py` decides which row gets the work.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from zeno_lib._limits import MAX_STEPS
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.planning import leftovers, scan, smooth
from zeno_lib.planning.counts import counts_of
from zeno_lib.planning.goal import SHARE
from zeno_lib.planning.screen import noise_sizes
from zeno_lib.planning.trials import Trials

# Where any count may be lucky, the least error is sought up to here. Further out are only coincidences.
LAST_COUNT_FOR_LEAST_ERROR = 2**20
# The screen takes at least this many microseconds for a count.
LEAST_SCREEN_COST = 5
# Steps have outrun a noise with a memory once their rate is this many times its own.
FASTER_THAN_NOISE = 2


class Search:
    """The state of one row's search.

    Attributes:
        next_steps: The count that the first part will try next, or None once it has finished.
        all_tried_to: Each allowed count up to this one is known to meet the goal or to miss it.
        least_checked_to: No allowed count up to this one has less than the least error that was found.
        promising: False if even the run without noise was not found to come near the goal.
    """

    def __init__(self, trials: Trials) -> None:
        self.trials, self.counts, self.promising = trials, counts_of(trials), True
        self._per_step = trials.run(2).operations - trials.first.operations
        self._order, self._seen = trials.first.source.expected_order, smooth.Seen()
        self._flawless, self._may_outrun_noise = (
            cache(self._flawless_excess),
            cache(self._outrunning_may_help),
        )
        self.all_tried_to = self.least_checked_to = self.counts.allowed.start - 1
        self.next_steps = self.counts.first_guess or None
        if self.next_steps and trials.first.noise:
            start = self._where_noise_takes_over()
            self.next_steps, self.promising = start or self.next_steps, start is not None

    def operations(self, steps: float) -> float:
        return self.trials.first.operations + (steps - 1) * self._per_step

    def last_below(self, operations: float) -> int:
        """The last count that costs fewer operations, or 0."""
        return bisect_left(range(1, self.counts.allowed.stop), operations, key=self.operations)

    @property
    def met_at(self) -> int | None:
        """The fewest steps that were found to meet the goal."""
        return self.trials.met_at

    @property
    def found_crossing(self) -> bool:
        """Whether the goal is met, and known to be missed with one step fewer."""
        return bool(
            self.met_at and (self.met_at - 1 <= self.all_tried_to or self.met_at - 1 in self.trials.excess)
        )

    @cached_property
    def is_off_target(self) -> bool:
        return leftovers.is_off_target(self.trials)

    @property
    def found_least_error(self) -> bool:
        """Whether the first part has found the least error of a faulty run."""
        return self._seeks_least_error and bool(self._seen) and not self.next_steps

    @property
    def _seeks_least_error(self) -> bool:
        """Where all that is wrong is a noise that more steps outrun, a run that meets the goal has none."""
        run = self.trials.first
        has_floor = run.noise.without_memory() or run.backward or not run.pulse.ideal
        return run.faulty and bool(has_floor or not self.met_at)

    @property
    def tried_from_one_to(self) -> int:
        """`all_tried_to`, or 0 if the very lowest counts were too slow to be allowed."""
        return self.all_tried_to if self.counts.allowed.start == 1 else 0

    # The first part.

    def _flawless_excess(self, steps: int) -> float:
        """A guide only. To spare density matrices, runs that leave P are discarded where that is close."""
        trials, run = self.trials, self.trials.run(steps).flawless()
        run = run.discarding() if trials.probe.metric.name != "observable" else run
        point = evaluate(trials.system, run, "double", replace(trials.probe, rough=True))
        return trials.goal.excess(point, -1)

    def _outrunning_may_help(self, steps: int) -> bool:
        """Noise with a memory does about the same harm to all steps that are too slow for it."""
        trials, run = self.trials, self.trials.run(steps)
        if steps > FASTER_THAN_NOISE * run.time * run.noise.fastest:
            return False
        rest = run.with_noise(run.noise.without_memory())
        excess = trials.goal.excess(evaluate(trials.system, rest, "double", trials.quick_probe), -1)
        return excess <= max(1, 2 * self._flawless(steps))

    def _where_noise_takes_over(self) -> int | None:
        """Where the flawless error has fallen to the goal, or to what noise adds at first order."""
        goal, seen, steps = self.trials.goal, smooth.Seen(), self.counts.first_guess
        while steps:
            added = float(sum(noise_sizes(self.trials.run(steps), steps)))
            seen[steps] = self._flawless(steps) / max(1, added / min(goal.tolerance, goal.max_failure))
            steps = (
                smooth.crossing(seen, self._order, range(self.counts.first_guess, self.counts.allowed.stop))
                or 0
            )
        return min((steps for steps, excess in seen.items() if excess <= 1), default=None)

    def advance(self) -> None:
        """Try the next count, and choose the one after it."""
        steps = self.next_steps
        assert steps
        expected = smooth.power_law(self._seen, self._order) if self._seen else 1
        self._seen[steps] = self.trials.attempt(steps, hopeful=0 <= steps - expected <= 1)
        self.next_steps = self._towards_goal() or (self._towards_least() if self._seeks_least_error else None)

    def _towards_goal(self) -> int | None:
        """The next count, while the goal is in reach. With faults it at most doubles, to miss no dip."""
        seen, last = self._seen, max(self._seen)
        point, steps = self.trials.points[last], smooth.crossing(seen, self._order, self.counts.allowed)
        if min(seen.values()) <= 1 or not steps:
            return steps
        if smooth.has_levelled_off(seen) and self.is_off_target:
            return None
        if self.trials.first.faulty:
            stalled = smooth.has_levelled_off(seen) and self._flawless(last) < seen[last] / 2
            return None if stalled and not self._may_outrun_noise(last) else min(steps, 2 * last)
        lost_in_round_off = point.uncertainty > max(10 * point.error, self.trials.goal.tolerance)
        return None if lost_in_round_off else steps

    def _towards_least(self) -> int | None:
        """The next count in finding the least error of a faulty run, and its least excess."""
        (allowed, guess, _, _, lucky), trials = self.counts, self.trials
        errors, excess = ({n: curve[n] for n in self._seen} for curve in (trials.errors, trials.excess))
        low_end = guess if smooth.least(errors) > guess else allowed.start
        end = min(allowed.stop, LAST_COUNT_FOR_LEAST_ERROR) if lucky == MAX_STEPS else allowed.stop
        return (
            smooth.ladder([errors, excess], range(min(low_end, end - 1), end))
            or smooth.valley(errors, lucky)
            or (None if self.met_at else smooth.valley(excess, lucky))
        )

    def could_beat(self, operations: float) -> bool:
        """Whether the first part may yet meet the goal with fewer operations."""
        last, seen = self.last_below(operations), self._seen
        if last < self.counts.allowed.start or (seen and not self._towards_goal()):
            return False
        if operations == math.inf or any(seen[steps] <= 1 for steps in seen if steps <= last + 1):
            return True
        missed = any(seen[steps] > 1 for steps in seen if steps >= last)
        return not missed and self.trials.screened(np.array([last]))[1].low[0] <= 1

    # The second part.

    def try_all_to(self, last: int, effort: float, all_or_none: bool = False) -> None:
        """Try each count up to `last`, as far as the `effort` goes. Short steps get only a SHARE of it."""
        trials, last = self.trials, min(last, self.counts.allowed.stop - 1)
        while self.all_tried_to + 1 in trials.points:
            if self.least_checked_to == self.all_tried_to:
                self.least_checked_to += 1
            self.all_tried_to += 1
        counts = (
            np.arange(self.all_tried_to, min(last, self.all_tried_to + int(effort / LEAST_SCREEN_COST))) + 1
        )
        costs = np.cumsum(trials.screen.cost(trials.first, counts)) if counts.size else counts
        counts = counts[
            costs <= np.where(counts <= self.counts.last_with_long_steps, effort, min(effort, SHARE))
        ]
        if not counts.size or (all_or_none and counts[-1] < last):
            return
        trials.spent += costs[counts.size - 1]
        limit, (errors, excess) = trials.spent + effort, trials.screened(counts)
        in_step = self.least_checked_to == self.all_tried_to
        self.all_tried_to = scan.for_goal(trials, counts, excess, limit)
        if self.found_least_error:
            limit = min(limit, trials.spent + SHARE)
            if scan.for_least(trials, counts, errors, trials.errors, limit) and in_step:
                self.least_checked_to = self.all_tried_to
            if not self.met_at:
                scan.for_least(trials, counts, excess, trials.excess, limit)
