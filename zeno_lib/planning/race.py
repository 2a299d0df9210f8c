"""Sharing the work among the searches of a plan."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace

from zeno_lib._progress import Progress
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.planning.step_search import StepSearch

# Above these dimensions, without and with noise, a sequence is dropped once it costs DEARER times as much as
# the cheapest, or MAX_LARGE_OPERATIONS.
FULL_TABLE, FULL_NOISY_TABLE = 256, 16
DEARER, MAX_LARGE_OPERATIONS = 2, 2**14
# The microseconds for trying low counts: those that would be cheaper than the cheapest so far, and the rest.
LEADER_BUDGET, TABLE_BUDGET = 2e7, 2e6
# A lucky count needs every entry of the error to be small at once. Above FEW_LEVELS one is sought only if the
# longest step of all, free evolution, comes within PROMISING times the goal, as it does with a large gap.
FEW_LEVELS, PROMISING = 16, 300


class Race:
    def __init__(self, searches: list[StepSearch]) -> None:
        self._searches = searches
        system, run = searches[0].trials.system, searches[0].trials.first
        self._prunes = system.dimension > (FULL_NOISY_TABLE if run.mixes(system) else FULL_TABLE)
        self._few_levels = system.dimension <= FEW_LEVELS

    @property
    def cheapest(self) -> float:
        return min((s.operations(s.trials.met) for s in self._searches if s.trials.met), default=math.inf)

    @property
    def allowance(self) -> float:
        return min(DEARER * self.cheapest, MAX_LARGE_OPERATIONS) if self._prunes else math.inf

    def run(self) -> None:
        self._search()
        if self._few_levels or self._promising():
            self._scan(LEADER_BUDGET, leader_only=True)
        if self._few_levels:
            self._scan(TABLE_BUDGET, leader_only=False)
        self._search()

    def _search(self) -> None:
        """The cheapest run goes first, so that the allowance is known before dear ones are tried."""
        waiting = [(0.0, place) for place in range(len(self._searches))]
        progress = Progress("plan, sequences", len(waiting))
        while waiting:
            operations, place = heapq.heappop(waiting)
            search = self._searches[place]
            steps = search.proposal(self.allowance)
            if steps is None:
                progress.advance()
            elif self._prunes and search.operations(steps) > operations:
                heapq.heappush(waiting, (search.operations(steps), place))
            else:
                search.attempt(steps)
                heapq.heappush(waiting, (0.0, place))

    def _promising(self) -> bool:
        trials = self._searches[0].trials
        free = trials.first.idle()
        if trials.first.protocol.coin:
            free = replace(free, mode=trials.first.mode)
        return trials.goal.excess(evaluate(trials.system, free, "double", trials.screen), -1) <= PROMISING

    def _untried(self, place: int) -> Iterator[tuple[float, int, int]]:
        """(operations, place, steps) for the long steps of one search. A least error may lie at any."""
        search = self._searches[place]
        trials = search.trials
        for steps in range(search.fewest, min(search.erratic, search.most) + 1):
            if trials.met and steps >= trials.met and not trials.turning:
                return
            if steps not in trials.points:
                yield search.operations(steps), place, steps

    def _scan(self, budget: float, leader_only: bool) -> None:
        """Try every low count, cheapest first."""
        cheapest, progress = self.cheapest, Progress("plan, low counts", 100)
        share = budget / 100
        for operations, place, steps in heapq.merge(*map(self._untried, range(len(self._searches)))):
            if leader_only and operations >= min(cheapest, self.allowance):
                return
            trials = self._searches[place].trials
            if (cost := trials.cost(steps)) > budget:
                continue
            for _ in range(int(budget / share) - int((budget - cost) / share)):
                progress.advance()
            budget -= cost
            trials.attempt(steps)
            if trials.met == steps:
                cheapest = self.cheapest
            if budget < share:
                return
