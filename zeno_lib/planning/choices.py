"""The other ways to use a system's pulses: fewer of them, or in another order.

A sequence takes all the pulses as they are listed. But the order matters to its error, and a pulse that is
not needed makes every step longer. So a plan also tries each sequence on each *choice*: some of the pulses,
in some order, that leave as little of H as all of them do. The smallest choices go first. Among equals the
pulses themselves set the order, so that nothing depends on how the user listed them.
"""

import math
from collections.abc import Callable, Iterator
from itertools import chain, combinations, islice, permutations

import numpy as np

from zeno_lib.evolution.run import Run
from zeno_lib.planning import race, smooth
from zeno_lib.planning.goal import EFFORT, SHARE
from zeno_lib.planning.leftovers import may_matter
from zeno_lib.planning.question import Question
from zeno_lib.planning.search import Search
from zeno_lib.planning.trials import Trials
from zeno_lib.sequences import catalogue, registry
from zeno_lib.sequences.group import Group, Move
from zeno_lib.sequences.registry import Name
from zeno_lib.sequences.sequence import Sequence

# No more choices are tried, and no more subsets of one size are examined for them.
MAX_CHOICES, MAX_SUBSETS = 64, 128
# The estimated microseconds of setting up a search, and of each event of its step.
SETUP_COST, EVENT_COST = 1500, 30


def _choices(free: Trials) -> Iterator[Group]:
    system, pulses = free.system, free.system.pulses

    def content(move: Move) -> list[float]:
        return np.round(pulses.mark([move]).ravel()[:128], 6).view(float).tolist()

    def serves(group: Group) -> bool:
        if not group.tabulated or group.size == 1:
            return False
        return system.is_served_by(group) or not may_matter(free, system.leftovers.misfit_of(group))

    listed = sorted(system.group.listed, key=content)
    for count in range(1, len(listed) + 1):
        groups = map(pulses.group_of, islice(combinations(listed, count), MAX_SUBSETS))
        for group in sorted(filter(serves, groups), key=lambda group: group.size):
            yield from map(pulses.group_of, permutations(group.listed))


def sequence_of(search: Search) -> Sequence:
    source = search.trials.first.source
    assert isinstance(source, Sequence)
    return source


def _entry(search: Search) -> str:
    """Its entry in the catalogue. One whose pulses the user has chosen, or a user's own, has none."""
    listing = sequence_of(search).listing
    return listing.entry if listing and not listing.chosen else ""


class Choices:
    """The searches on other choices of pulses, beside the finished `rows` of a plan.

    With `everything`, the plan is of the whole catalogue. Otherwise the standard sequences that need no other
    axis are searched as well, as `rivals` that get no row.

    Attributes:
        variants: By entry of the catalogue, the searches that may get a row.
        tried: How many choices were tried, if that is not all of them, and else 0.
    """

    def __init__(self, question: Question, free: Trials, rows: list[Search], everything: bool) -> None:
        self._question, self._free, self._rows, self._everything = question, free, rows, everything
        self._plain = {_entry(each): each for each in rows if _entry(each)}
        self._known = {self._key(each.trials.first) for each in self._plain.values()}
        self._step_operations: dict[tuple[str, int, int], float] = {}
        self._names = {each.trials.first.source.name for each in rows}
        self.variants: dict[str, list[Search]] = {}
        self.rivals: list[Search] = []
        self.tried = 0

    @property
    def searches(self) -> list[Search]:
        return list(chain(*self.variants.values()))

    @property
    def standard(self) -> list[Search]:
        return [each for each in (*self._rows, *self.searches, *self.rivals) if sequence_of(each).is_standard]

    @staticmethod
    def _key(run: Run) -> tuple[object, ...]:
        assert isinstance(run.source, Sequence) and run.source.listing
        return run.source.listing.entry, run.protocol.moves, frozenset(run.protocol.tosses)

    def _search(self, name: Name, group: Group, ceiling: float) -> Search | None:
        """None if it is a run that is searched already, or if one step costs more than the `ceiling`."""
        alike = name.entry, group.size, len(group.listed)
        if self._step_operations.get(alike, 0) > ceiling:
            return None
        run = self._question.run(str(name))
        self._step_operations[alike] = run.operations
        unusable = (run.backward and not self._question.backward) or not run.protocol.pulses
        if unusable or run.operations > ceiling or self._key(run) in self._known:
            return None
        self._known.add(self._key(run))
        search = Search(self._free.instead(run))
        search.trials.spent += SETUP_COST + EVENT_COST * len(run.protocol.kinds)
        return search

    def _add(self, group: Group, chosen: tuple[int, ...], leader: float) -> list[Search]:
        """Set up the searches on one choice, and return those that may get a row."""
        added, best_standard = [], race.cheapest(self.standard)
        for entry in catalogue.names_for(group, self._free.system):
            family, name, plain = registry.family(entry), Name(entry, chosen), self._plain.get(entry)
            ceiling = max(leader, best_standard if family.is_standard(group) else 0)
            if str(name) in self._names and chosen:
                continue
            if plain or (self._everything and entry not in self._names):
                own = race.cheapest([plain]) if plain and plain.met_at else 0
                if search := self._search(name, group, max(ceiling, own)):
                    self.variants.setdefault(entry, []).append(search)
                    added.append(search)
            elif family.is_standard(group) and not family.phases:
                self.rivals += filter(None, [self._search(name, group, ceiling)])
        return added

    def race(self, with_luck: bool, effort: float) -> None:
        """Choice by choice, look for a run that is no dearer than the leader, within the `effort`."""
        leader, choices = race.cheapest(self._rows), _choices(self._free)
        if self._free.system.group.tabulated:  # so that a rival has its plain name where it can
            self._add(self._free.system.group, (), leader)
        for done, group in enumerate(choices):
            left = effort - race.spent(self.searches)
            if done == MAX_CHOICES or (done and left <= 0):
                self.tried = done
                break
            added = self._add(group, tuple(move.pulse for move in group.listed), leader)
            race.follow(added, 0, leader + 1, limit=max(left, effort / 2))
            if with_luck:
                race.try_cheaper(added, EFFORT / 2, leader + 1)
            leader = min(leader, race.cheapest(added))

    def best_standard(self, with_luck: bool, effort: float) -> Search | None:
        """The cheapest of the standard sequences, which may not meet the goal."""
        standard = self.standard
        race.follow(standard, 0, race.cheapest(standard), limit=race.spent(standard) + effort)
        if with_luck:
            race.try_cheaper(standard, EFFORT / 3)
        return min(standard, key=lambda search: race.cheapest([search]), default=None)

    def better(self, finish: Callable[[Search], None], effort: float) -> list[Search]:
        """For each entry, the variant that beats its plain row, if one is found within the `effort`.

        If no run meets the goal, only the nearest of all counts. Each is given to `finish`.
        """
        limit, found = race.spent(self.searches) + effort, []
        rows = sorted(self._plain.items(), key=lambda item: race.cheapest([item[1]]))
        for entry, plain in rows:
            if plain.met_at and (left := limit - race.spent(self.searches)) > 0:
                variants, own = self.variants.get(entry, []), race.cheapest([plain])
                race.follow(variants, 0, min(own, race.cheapest(variants)), limit=race.spent(variants) + left)
                race.try_cheaper(variants, SHARE / 10, own)
        first = min([*self._rows, *self.searches], key=_standing)
        for entry, variants in self.variants.items():
            best, rival = min(variants, key=_standing), self._plain.get(entry)
            if best is first or race.cheapest([best]) < race.cheapest([rival] if rival else []):
                finish(best)
                found.append(best)
        return found


def _standing(search: Search) -> tuple[float, float]:
    """Its operations, and how near to the goal it is. Rounding keeps round-off from ordering equal runs."""
    excess = search.trials.excess
    nearest = excess[search.met_at or smooth.least(excess)].high if excess else math.inf
    return race.cheapest([search]), float(f"{nearest:.4g}")
