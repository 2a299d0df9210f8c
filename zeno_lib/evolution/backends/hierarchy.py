"""The back end for noise with a memory. It has the others follow the run at greater and greater depths.

The first estimate is that of first order in the spectrum. Then come the depths 1, 2, 3, and on in steps. A
shallow value can be too low or too high, and bounds nothing. So a value counts only once the estimates have
settled, and how much they still change is its uncertainty. The fit of a spectrum adds to that.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.backends.base import Backend
from zeno_lib.evolution.metrics import Observable
from zeno_lib.evolution.probe import ZERO, Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.systems.fluctuations import Fluctuation
from zeno_lib.systems.spectra import Term
from zeno_lib.systems.system import System
from zeno_lib.systems.tiers import Tiers

# No value is given without this depth, so it sets the limit on size.
LEAST_DEPTH = 2
# A value has converged once the depths leave it uncertain by no more than this share, or by the second while
# the depth is less than the state needs.
SETTLED, SETTLED_IF_SHALLOW = 0.1, 0.005
# The noise is strong if a value differs from that of first order by more than this share.
STRONG = 0.5
# A constant noise is kept apart from the rest if it lifts the state to a mean n above this.
HIGH = 0.25
# Whatever its strength, a noise is weak for this run if all the estimates agree to this share.
AGREED = 0.02
# A depth that takes so few microseconds is tried even if the run is already known to be hopeless.
QUICK = 2000
# The microseconds of choosing a back end for a depth, and of judging its outcome.
OVERHEAD = 300
# The fit of a spectrum is refined if it leaves a value uncertain by more than this share.
ROUGH = 0.05
NOT_CONVERGED = Point(math.nan, math.inf, math.nan, math.inf, converged=False)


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


def _truncation(estimates: np.ndarray, roundoff: float, second_order: float) -> float:
    """How far the last estimate may be from the limit.

    One change can be small by chance, so it is twice the larger of the last two. With strong noise the
    estimates wander before they settle, and three changes count. At the least depth there are only two, and
    the size that is expected of a `second_order` stands for the third.
    """
    changes = np.abs(np.diff(estimates))
    if changes[-2:].max() <= roundoff:
        return float(changes[-1])
    if not abs(estimates[-1] - estimates[0]) <= STRONG * abs(estimates[-1]):
        return float(2 * changes[-3:].max())
    return float(2 * np.max([*changes[-2:], second_order if len(changes) == LEAST_DEPTH else 0]))


def _numbers(points: list[Point]) -> np.ndarray:
    """The errors and the failure probabilities. The error of ⟨O⟩ gets back its sign, relative to the last."""
    errors, failures, values = np.transpose([(p.error, p.failure_probability, p.value) for p in points])
    return np.array([np.where(np.isnan(values), errors, errors[-1] + values - values[-1]), failures])


def _judged(points: list[Point], memoryless: Point, probe: Probe, is_shallow: bool) -> Point:
    """The last, with the truncation added to its round-off, or else one that has not converged.

    A second order is about the square of the first, which is what the noise adds to the `memoryless` run.
    """
    last, (errors, failures), error = points[-1], _numbers(points), math.inf
    agreed = np.ptp(errors) <= AGREED * last.error + last.uncertainty
    share = SETTLED_IF_SHALLOW if is_shallow and not agreed else SETTLED
    if len(points) > LEAST_DEPTH:
        squares = _moved(memoryless, last) ** 2
        scale = probe.metric.size if isinstance(probe.metric, Observable) else 1
        error = _truncation(errors, last.uncertainty, squares[0] / (scale or 1))
        failure = _truncation(failures, last.failure_uncertainty, squares[1])
        limits = (
            max(share * last.error, last.uncertainty),
            max(share * last.failure_probability, last.failure_uncertainty),
        )
        if error <= limits[0] and failure <= limits[1]:
            return replace(_less_certain(last, error, failure), truncation=error)
    halved = np.min([each.error / 2 - each.uncertainty for each in (points[0], *points[-3:])])
    nearly = last.error - last.uncertainty - 2 * error if share == SETTLED else 0
    least = np.nanmax([0, halved if len(points) > 1 else 0, nearly])
    return replace(NOT_CONVERGED, at_least=float(least))


def _less_certain(point: Point, error: float, failure: float) -> Point:
    return replace(
        point, uncertainty=point.uncertainty + error, failure_uncertainty=point.failure_uncertainty + failure
    )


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
            found, work = _judged(points, memoryless, probe, _is_shallow(expanded)), work + cost
            if found.converged:
                misfit = misfit or self._misfit(run, probe, memoryless, points, refined)
                is_deep_enough = _is_deep_enough(found, points[-1], misfit)
                found = replace(
                    _less_certain(found, misfit.error, misfit.failure_probability), misfit=misfit.error
                )
                if is_deep_enough or enough(found):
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
        share = np.fmin(1, _moved(points[0], first) / np.fmax(ZERO, _moved(memoryless, points[0])))
        moved = np.fmax(_moved(points[len(changed) - 1], deep), share * _moved(memoryless, points[-1]))
        return Point(
            float(moved[0]), 0.0, float(moved[1]), work=self._cost_at(changed[0]) + self._cost_at(changed[-1])
        )


def _moved(before: Point, after: Point) -> np.ndarray:
    """How far the error did, and the failure probability."""
    return np.abs(np.diff(_numbers([before, after]))).ravel()


def _is_deep_enough(found: Point, last: Point, misfit: Point) -> bool:
    """Whether the truncation is about as small as the round-off of the `last` depth, or as the `misfit`."""
    return found.uncertainty <= 2 * (last.uncertainty + misfit.error) and found.failure_uncertainty <= 2 * (
        last.failure_uncertainty + misfit.failure_probability
    )
