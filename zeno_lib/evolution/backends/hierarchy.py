"""The back end for noise with a memory. It has the others follow the run at greater and greater depths.

The first estimate is that of first order in the spectrum. Then come the depths 1, 2, 3, and on in steps,
until `convergence.py` finds that they have settled. The fit of a spectrum adds to the uncertainty.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.backends import convergence
from zeno_lib.evolution.backends.base import Backend
from zeno_lib.evolution.backends.convergence import LEAST_DEPTH, NOT_CONVERGED
from zeno_lib.evolution.probe import ZERO, Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.systems.fluctuations import Fluctuation
from zeno_lib.systems.spectra import Term
from zeno_lib.systems.system import System
from zeno_lib.systems.tiers import Tiers

# A constant noise is kept apart from the rest if it lifts the state to a mean n above this.
HIGH = 0.25
# A depth that takes so few microseconds is tried even if the run is already known to be hopeless.
QUICK = 2000
# The microseconds of choosing a back end for a depth, and of judging its outcome.
OVERHEAD = 300
# The fit of a spectrum is refined if it leaves a value uncertain by more than this share.
ROUGH = 0.05


def _fastest(system: System, run: Run) -> float:
    """The highest rate at which anything in the run happens."""
    field = run.field.peak / run.length * system.drive.gap if run.field else 0
    events = math.pi * (1 + run.protocol.pulses) / run.length
    return events + field + run.rate(system) + run.noise.strength


def _height(run: Run, noise: Fluctuation, term: Term) -> float:
    """The mean n to which a term lifts the state on its ladder, before a control turns it back."""
    longest = run.length if run.field else np.abs(run.free_times).max() + run.pulse.width
    time = longest / 2 if run.field or run.protocol.pulses else longest if run.operations else run.time
    return float(
        term.variance * (noise.gap / max(1 / (time * run.noise.decay), term.rate, term.frequency / 2)) ** 2
    )


def _is_constant(term: Term) -> bool:
    return not (term.rate or term.frequency)


def _is_shallow(expanded: Run) -> bool:
    """Below the height of the state, estimates can agree with each other and all be wrong."""
    tiers = expanded.noise.tiers
    return tiers.depth < sum(
        _height(expanded, noise, term) for noise, terms in tiers.noises for term in terms
    )


def expansions(system: System, run: Run, refined: bool = False, with_misfit: bool = False) -> Iterator[Run]:
    """The run at first order, and then at each depth. `with_misfit`, each spectrum has its envelope added."""
    span = run.elapsed * run.noise.decay, _fastest(system, run) / run.noise.decay
    noises = tuple((each, each.terms(*span, refined, with_misfit)) for each in run.noise.fluctuations)
    constant = [each for each in run.noise.fluctuations if not each.spectrum and _is_constant(each.stated)]
    apart = tuple(each.stated for each in constant if _height(run, each, each.stated) > HIGH)
    tiers = _tiers(noises, 1, first_order=True)
    while True:
        yield run.with_noise(run.noise.expanded(tiers))
        tiers = _tiers(noises, _next_depth(tiers), apart=apart)


def at_least_depth(system: System, run: Run) -> Run:
    return next(islice(expansions(system, run), LEAST_DEPTH, None))


def _next_depth(tiers: Tiers) -> int:
    """Half as deep again, or less if that already doubles the tiers."""
    most = tiers.depth + (0 if tiers.first_order else max(1, tiers.depth // 2))
    doubling = (n for n in range(tiers.depth, most) if tiers.count_at(n) >= 2 * tiers.count)
    return next(doubling, most)


_tiers = lru_cache(64)(Tiers)


class Hierarchy(Backend):
    """`solver` chooses the back end for the run at one depth, or refuses it."""

    def __init__(self, system: System, solver: Callable[[Run], Backend]) -> None:
        super().__init__(system)
        self._solver = solver

    def takes(self, run: Run, probe: Probe) -> bool:
        return bool(run.noise.fluctuations)

    def check(self, run: Run) -> None:
        self._solver(at_least_depth(self._system, run))

    def cost(self, run: Run, refined: bool = False) -> float:
        """That of the depths which every value needs."""
        return sum(map(self._cost_at, islice(expansions(self._system, run, refined), LEAST_DEPTH + 1)))

    def _cost_at(self, expanded: Run) -> float:
        try:
            return OVERHEAD + self._solver(expanded).cost(expanded)
        except InputError:
            return math.inf

    def point(self, run: Run, probe: Probe) -> Point:
        return self.climbed(run, probe, lambda point: point.converged, math.inf)

    def climbed(self, run: Run, probe: Probe, enough: Callable[[Point], bool], budget: float) -> Point:
        """Go deeper until the point is good `enough`, or the next depth costs more than the `budget`."""
        first = self._deepened(run, probe, enough, budget, refined=False)
        if not first.misfit > ROUGH * first.error or enough(first) or self.cost(run, refined=True) > budget:
            return first
        second = self._deepened(run, probe, enough, budget, refined=True)
        return replace(min(first, second, key=lambda point: point.uncertainty), work=first.work + second.work)

    def _deepened(
        self, run: Run, probe: Probe, enough: Callable[[Point], bool], budget: float, refined: bool
    ) -> Point:
        points, misfit, found = list[Point](), None, NOT_CONVERGED
        rest = run.with_noise(run.noise.without_memory())
        memoryless, work = self._solver(rest).point(rest, replace(probe, rough=False)), self._cost_at(rest)
        for expanded in expansions(self._system, run, refined):
            cost, is_hopeless = self._cost_at(expanded), len(points) > 1 and enough(found)
            limit = QUICK if is_hopeless else budget if len(points) > LEAST_DEPTH else math.inf
            if cost >= limit:
                break
            points.append(self._solver(expanded).point(expanded, probe))
            found, work = convergence.judged(points, memoryless, probe, _is_shallow(expanded)), work + cost
            if found.converged:
                misfit = misfit or self._misfit(run, probe, memoryless, points, refined)
                is_done = convergence.is_deep_enough(found, points[-1], misfit)
                found = replace(
                    convergence.less_certain(found, misfit.error, misfit.failure_probability),
                    misfit=misfit.error,
                )
                if is_done or enough(found):
                    break
        return replace(found, work=work + (misfit.work if misfit else 0))

    def _misfit(self, run: Run, probe: Probe, memoryless: Point, points: list[Point], refined: bool) -> Point:
        """Its error and failure probability are how far the misfit of the spectra may move the last point's.

        The envelopes are added at the depth before. But an error that has saturated hardly rises, however far
        it would fall with less noise. So it may also lose the share that the envelopes are of first order.
        """
        if not any(each.spectrum for each in run.noise.fluctuations):
            return Point(0.0, 0.0)
        changed = list(islice(expansions(self._system, run, refined, with_misfit=True), len(points) - 1))
        while changed[1:] and self._cost_at(changed[-1]) == math.inf:  # an envelope can have more terms
            changed.pop()
        first, deep = (self._solver(each).point(each, probe) for each in (changed[0], changed[-1]))
        share = np.fmin(
            1, convergence.moved(points[0], first) / np.fmax(ZERO, convergence.moved(memoryless, points[0]))
        )
        moved = np.fmax(
            convergence.moved(points[len(changed) - 1], deep),
            share * convergence.moved(memoryless, points[-1]),
        )
        return Point(
            float(moved[0]), 0.0, float(moved[1]), work=self._cost_at(changed[0]) + self._cost_at(changed[-1])
        )
