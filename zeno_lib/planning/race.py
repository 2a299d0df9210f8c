"""Sharing the work among the rows of a plan.

The rows take turns, and the one whose next run has the fewest operations goes first. So the first to meet the
goal is near the cheapest, and becomes the *leader*. Another row goes on while it could still beat the leader,
or while it is cheap to finish. A row is cut short only where going on would be dear.
"""

import heapq
import math

from zeno_lib._progress import Progress
from zeno_lib.planning.goal import EFFORT, LONGEST, SHARE
from zeno_lib.planning.search import Search
from zeno_lib.systems.system import System

# A run of more operations is evaluated only if that takes no more than the LONGEST.
MAX_DEAR_OPERATIONS = 2**14
# A row that cannot win goes on if what it may still spend buys this many evaluations.
FEW_EVALUATIONS = 3
# The smooth trend can have dips too. So counts are tried to this many times the last that may be lucky,
# and never to fewer than this.
PAST_LUCKY, FEWEST_TRIED = 4, 1024
# A count is lucky only if all the entries of its error are small at once, which is rare among many levels.
# So above FEW_LEVELS it is sought only if doing nothing comes within PROMISING times the goal.
FEW_LEVELS, PROMISING = 32, 300


def cheapest(searches: list[Search]) -> float:
    """The fewest operations that were found to meet the goal."""
    return min((each.operations(each.met_at) for each in searches if each.met_at), default=math.inf)


def spent(searches: list[Search]) -> float:
    return sum(each.trials.spent for each in searches)


def race(
    searches: list[Search], allowance: float, idle_excess: float, progress: Progress | None = None
) -> None:
    """Find the cheapest run. If none meets the goal, follow the row that comes nearest to its end."""
    follow(searches, allowance, math.inf, progress)
    if cheapest(searches) == math.inf:
        tried = [(bounds.high, search) for search in searches for bounds in search.trials.excess.values()]
        follow([search for _, search in sorted(tried, key=lambda pair: pair[0])[:1]], math.inf)
    if may_be_lucky(searches[0].trials.system, idle_excess):
        try_cheaper(searches, EFFORT)


def may_be_lucky(system: System, idle_excess: float) -> bool:
    return system.dimension <= FEW_LEVELS or idle_excess <= PROMISING


def follow(
    searches: list[Search],
    allowance: float,
    leader: float = 0,
    progress: Progress | None = None,
    limit: float = math.inf,
) -> None:
    """Follow the smooth trend of each row, until all have finished or together have passed a `limit` of work.

    A row goes on while it could beat the operations of the `leader`, or else within its `allowance` of work.
    One that is not promising waits for the others.
    """

    def turn(place: int) -> tuple[bool, float, int]:
        search = searches[place]
        return not search.promising, search.operations(search.next_steps or 0), place

    waiting = sorted(map(turn, range(len(searches))))
    while waiting and spent(searches) <= limit:
        search = searches[place := heapq.heappop(waiting)[-1]]
        if search.next_steps and _worth_trying(search, search.next_steps, allowance, leader):
            search.advance()
            leader = min(leader, cheapest([search]))
            heapq.heappush(waiting, turn(place))
        elif progress:
            progress.advance()


def _worth_trying(search: Search, steps: int, allowance: float, leader: float) -> bool:
    cost = search.trials.cost(steps)
    if cost > LONGEST and search.operations(steps) > MAX_DEAR_OPERATIONS:
        return False
    if search.found_crossing:  # what is left is only to find its least error
        allowance = EFFORT if allowance == math.inf else min(allowance, SHARE)
    return search.trials.spent + FEW_EVALUATIONS * cost <= allowance or search.could_beat(leader)


def try_cheaper(searches: list[Search], effort: float, leader: float = math.inf) -> None:
    """Try every count that could win. Rows with few go first, and leave their spare effort to others."""
    leader = min(leader, cheapest(searches))
    for done, search in enumerate(sorted(searches, key=lambda search: search.last_below(leader))):
        before, lucky = search.trials.spent, search.counts.last_that_may_be_lucky
        settled = search.found_least_error or (leader == math.inf and search.is_off_target)
        reach = lucky if settled else max(PAST_LUCKY * lucky, FEWEST_TRIED)
        search.try_all_to(min(search.last_below(leader), reach), max(effort, 0) / (len(searches) - done))
        effort -= search.trials.spent - before
        leader = min(leader, cheapest([search]))


def complete(search: Search, effort: float, for_status: float = SHARE) -> None:
    """Try the low counts that cannot win, but could give this row fewer steps, a floor or another status.

    An unmet row's status needs every count with long steps, and that may take the effort `for_status`.
    """
    lucky = search.counts.last_that_may_be_lucky
    if search.found_least_error:
        search.try_all_to(lucky, SHARE, all_or_none=True)
    if not (search.met_at or search.next_steps):
        search.try_all_to(search.counts.last_with_long_steps, for_status, all_or_none=True)
        search.try_all_to(lucky, effort)
    elif search.met_at and search.trials.system.dimension <= FEW_LEVELS:
        search.try_all_to(min(lucky, search.met_at - 1), effort, all_or_none=True)
