"""Expectation values to any order from runs in forward time.

A palindrome with an even number of reflections has an effective Hamiltonian that is even in the step, and its
part between P and Q starts at second order. So from a state in P, ⟨O⟩ at N steps is a series in x = 1/N²,
whose constant term is the Zeno value. The polynomial through m runs, taken at x = 0, is left with x₁⋯xₘ:

    Σ wⱼ ⟨O⟩ⱼ,      wⱼ = Π over k ≠ j of  Nⱼ² / (Nⱼ² − Nₖ²).
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError, positive, real
from zeno_lib._limits import MAX_STEPS
from zeno_lib._numbers import counted, number
from zeno_lib._progress import Progress
from zeno_lib._types import OperatorLike, StateLike
from zeno_lib.evolution.backends.states import States
from zeno_lib.evolution.backends.toggling import OperatorBackend
from zeno_lib.evolution.evaluate import choose
from zeno_lib.evolution.metrics import Observable
from zeno_lib.evolution.metrics.distances import Estimate, spectral
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.subject import Subject, choose_subject
from zeno_lib.evolution.sweeps import LONG_NAMES, labelled, system_attributes
from zeno_lib.planning import leftovers, luck
from zeno_lib.planning.descriptions import control_of, error_words
from zeno_lib.planning.goal import SHARE
from zeno_lib.planning.wording import Asker, laid_out
from zeno_lib.systems.system import EPS, System, as_closed_system

SEQUENCE, MODE = "suzuki2", "kick"
MAX_RUNS, MAX_OVERHEAD = 12, 1e6
# Combinations are tried at each of these overheads that is allowed, so a looser limit only adds to them.
OVERHEADS = (1, 1.2, 1.5, 2, 3, 5, 10, 30, 100, 1e3, 1e4, 1e5)
# The counts are spread out by this factor at a time, until their weights are small enough.
WIDENING = 1.02
NAMES = LONG_NAMES | {
    "weight": "factor of this run's expectation value in the sum",
    "shots": "share of all shots that gives the sum its least variance",
}


def exact_weights(counts: tuple[int, ...]) -> list[Fraction]:
    """Richardson's, for a series in 1/N²."""
    others = len(counts) - 1
    return [Fraction(n ** (2 * others), math.prod(n * n - k * k for k in counts if k != n)) for n in counts]


@lru_cache(2**14)
def weights(counts: tuple[int, ...]) -> tuple[float, ...]:
    """The same, rounded.

    >>> weights((1, 2))
    (-0.3333333333333333, 1.3333333333333333)
    """
    return tuple(map(float, exact_weights(counts)))


@cache
def spread(deepest: int, runs: int, overhead: float) -> tuple[int, ...] | None:
    """Rising counts, as close together as Σ|w| ≤ `overhead` allows. None if there is no room for so many.

    They follow xⱼ/x₀ = 1 + s sin²(πj/2m), which has the least x₁⋯xₘ for its Σ|w| (Krebsbach, Trauzettel and
    Calzona, 2022). Closer counts would cancel better, but amplify the shot noise more.
    """
    if runs > 1 and overhead == 1:  # the weights add up to 1, and one is negative
        return None
    shape, stretch = [math.sin(math.pi * j / (2 * runs)) ** 2 for j in range(runs)], 1 / overhead
    while True:
        counts = tuple(sorted({int(deepest / math.sqrt(1 + stretch * each)) for each in shape}))
        if counts[0] < 1:
            return None
        if len(counts) == runs and math.fsum(map(abs, weights(counts))) <= overhead:
            return counts
        stretch *= WIDENING


class Combination(NamedTuple):
    counts: tuple[int, ...]
    error: Estimate


class Extrapolator:
    """The errors of combinations, for one observable. The answer picks among them, and sets no weight."""

    def __init__(
        self,
        system: System,
        observable: OperatorLike | None,
        time: float,
        state: StateLike | None = None,
        dry: bool = False,
    ) -> None:
        if observable is None:
            raise InputError("observable: expected the operator whose expectation value is extrapolated")
        self._system = as_closed_system(system, "extrapolation")
        self.first = Run(as_source(SEQUENCE, MODE, system), MODE, positive("time", time), 1)
        self.subject: Subject = choose_subject(system, self.first, state, observable=observable, dry=dry)
        self.change = cache(self._change)
        choose(system, self.first, self.subject.probe)

    def run(self, steps: int) -> Run:
        return replace(self.first, steps=steps)

    def _change(self, steps: int, scale: float) -> tuple[np.ndarray, float, float]:
        """C†(K†OK − V†OV)C under `scale` × H, its round-off, and ⟨O⟩ if there is one state."""
        run, probe = self.run(steps).scaled(scale, scale), self.subject.probe
        backend, metric = choose(self._system, run, probe), probe.metric
        assert isinstance(backend, OperatorBackend | States) and isinstance(metric, Observable)
        outcome = backend.outcome(run, probe)
        # The weights, as doubles, add up to 1 only to within their own rounding.
        roundoff = metric.size * (4 * outcome.roundoff + EPS)
        return metric.change(outcome)[0], roundoff, math.nan if probe.state is None else metric.value(outcome)

    def error(self, counts: tuple[int, ...], scale: float = 1.0) -> Estimate:
        changes, roundoffs, _ = zip(*(self.change(steps, scale) for steps in counts), strict=True)
        factors = weights(counts)
        return spectral(np.tensordot(factors, changes, 1), float(np.abs(factors) @ roundoffs))

    def _affordable(self, steps: int) -> float:
        """How many runs of these steps a SHARE of the effort buys."""
        run = self.run(steps)
        return SHARE / choose(self._system, run, self.subject.probe).cost(run)

    def verdict(self, counts: tuple[int, ...], tolerance: float) -> dict[str, float]:
        """Whether it is luck, by the error with one more step in each run, and at nearby scales of H."""
        scales = luck.factors(
            luck.phase_of_h(self._system, self.first), luck.SPREAD, self._affordable(counts[-1])
        )
        scaled = max(self.error(counts, scale).value for scale in scales.tolist())
        following = self.error(tuple(min(steps + 1, MAX_STEPS) for steps in counts)).value
        return luck.verdict({"next_excess": following / tolerance, "scaled_excess": scaled / tolerance})

    def _best(self, deepest: int, overhead: float, meets: Callable[[Combination], bool]) -> Combination:
        """The first that `meets` the goal, by least overhead and then fewest runs, or else the nearest.

        At each overhead, runs are added until two more have not helped.
        """
        tried: list[Combination] = []
        for level in (each for each in OVERHEADS if each <= overhead):
            errors: list[float] = []
            while len(errors) < MAX_RUNS and (counts := spread(deepest, len(errors) + 1, level)):
                tried.append(Combination(counts, self.error(counts)))
                if meets(tried[-1]):
                    return tried[-1]
                errors.append(sum(tried[-1].error))
                if min(errors) in errors[:-2]:
                    break
        return min(tried, key=lambda each: sum(each.error))

    def meets(self, found: Combination, tolerance: float, robust: bool = False) -> bool:
        """With `robust`, a coincidence does not count."""
        within = sum(found.error) <= tolerance
        return within and not (robust and self.verdict(found.counts, tolerance)["coincidence"])

    def shallowest(self, tolerance: float, overhead: float, robust: bool = False) -> Combination:
        """Double the deepest run until the tolerance is met or round-off takes over, and then bisect.

        Below 2t‖H‖ steps the error is erratic, so those depths are then tried in turn, if that is quick.
        """
        meets = partial(self.meets, tolerance=tolerance, robust=robust)
        best, depths = cache(partial(self._best, overhead=overhead, meets=meets)), [1]
        while not meets(found := best(depths[-1])):
            lost = found.error.uncertainty > max(10 * found.error.value, tolerance)
            if lost or 2 * depths[-1] > MAX_STEPS:
                return min(map(best, depths), key=lambda each: sum(each.error))
            depths.append(2 * depths[-1])
        between = range(depths[-1] // 2 + 1, depths[-1] + 1)
        depth = between[bisect_left(between, True, key=lambda depth: meets(best(depth)))]
        erratic = min(depth, 2 * self.first.time * self._system.centred_norm, self._affordable(depth))
        return next(filter(meets, map(best, [*range(1, math.ceil(erratic)), depth])))


def extrapolate(
    system: System,
    observable: OperatorLike,
    time: float,
    tolerance: float,
    *,
    state: StateLike | None = None,
    overhead: float = 3,
) -> xr.Dataset:
    """Find runs in forward time whose weighted sum of ⟨O⟩ is within a tolerance of the Zeno value.

    The runs are `suzuki2` in kick mode, with different numbers of steps, and need no evolution under −H. The
    deepest is as shallow as could be found.

    Args:
        system: A closed system.
        observable: The operator O whose expectation value is wanted.
        time: How long the system is to be held.
        tolerance: The largest error in ⟨O⟩ that is acceptable.
        state: The starting state, in P. Without it the error is that of the worst state in P.
        overhead: The most that the absolute weights may add up to. The sum needs up to its square times the
            shots of one run. Weights are designed for the sums 1, 1.2, 1.5, 2, 3, 5, 10, 30 and then each
            power of ten, as far as this allows.

    Returns:
        A table over `steps`, with each run's `weight` and its share of the `shots`. Its attributes include
        `met`, `error`, `coincidence` and the answer in words, `summary`.

    Example:
        >>> runs = extrapolate(System("ZZ + 0.3 XI + 0.4 XX", reflection="ZZ"), "ZI", time=5, tolerance=1e-6)
        >>> bool(runs.met), round(float(runs.weight.sum()), 12), runs.sequence
        (True, 1.0, 'suzuki2')
    """
    goal, limit = positive("tolerance", tolerance), real("overhead", overhead, 1, MAX_OVERHEAD)
    extrapolator = Extrapolator(system, observable, time, state)
    with Progress("extrapolation"):
        counts, error = extrapolator.shallowest(goal, limit)
        remarks = _coincidence(extrapolator, counts, goal, limit) if sum(error) <= goal else {}
    factors = np.array(weights(counts))
    total = float(np.abs(factors).sum())
    variables = {
        "weight": ("steps", factors),
        "operations": ("steps", [extrapolator.run(count).operations for count in counts]),
        "shots": ("steps", np.abs(factors) / total),
    }
    if extrapolator.subject.probe.state is not None:
        variables["value"] = "steps", [extrapolator.change(count, 1.0)[2] for count in counts]
    table = xr.Dataset(variables, {"steps": list(counts)})
    table.attrs = {"sequence": SEQUENCE, "mode": MODE, "time": float(time), "tolerance": goal}
    table.attrs |= {
        "state": extrapolator.subject.words,
        "met": int(sum(error) <= goal),
        "precision": "double",
    }
    table.attrs |= {"error": error.value, "uncertainty": error.uncertainty, "overhead": total}
    table.attrs["single_error"] = extrapolator.error(counts[-1:]).value
    table.attrs |= remarks | leftovers.attributes(system, [extrapolator.run(1)], extrapolator.subject.probe)
    table.attrs["summary"] = summary(table, system, Asker())
    return labelled(table, NAMES)


def _coincidence(
    extrapolator: Extrapolator, counts: tuple[int, ...], tolerance: float, overhead: float
) -> dict[str, object]:
    """Whether the runs meet the goal only by coincidence and, if so, the shallowest found that do not."""
    found: dict[str, object] = {**extrapolator.verdict(counts, tolerance)}
    if found["coincidence"]:
        other = extrapolator.shallowest(tolerance, overhead, robust=True)
        if extrapolator.meets(other, tolerance, robust=True):
            found |= {"robust_steps": list(other.counts), "robust_weights": list(weights(other.counts))}
    return found


def summary(table: xr.Dataset, system: System, asker: Asker) -> str:
    about = {
        "metric": "observable",
        "control": control_of(system),
        **system_attributes(system),
        **table.attrs,
    }
    least = about.get("limit_error", 0) - about.get("limit_uncertainty", 0)
    lead = [*_lead(table, about), *(leftovers.removed(about) if system.has_pulses else [])]
    hopeless = not table.met and least > table.tolerance
    return laid_out(lead, [*_warning(table), *leftovers.caveats(about, hopeless, asker)])


def _warning(table: xr.Dataset) -> Iterator[str]:
    if table.attrs.get("coincidence"):
        steps = ", ".join(f"{count:,}" for count in table.attrs.get("robust_steps", []))
        other = (
            f"The shallowest choice found that is not so delicate is {steps} steps, "
            "with the weights in robust_weights."
        )
        yield f"{luck.explanation(table.attrs, 'step', 'This')} {other if steps else luck.ALL_COINCIDENCES}"


def _lead(table: xr.Dataset, about: Mapping[str, Any]) -> Iterator[str]:
    *others, deepest = (f"{count:,}" for count in table.steps.values)
    cost = counted(int(table.operations[-1]), "pulse" if about["control"] == "pulses" else "reflection")
    if not table.met:
        cause = "" if "unwanted_terms" in table.attrs else " in double precision"
        yield f"No combination was found to reach {number(table.tolerance, 6)}{cause}. This is the nearest:"
    if others:
        yield f"Run {SEQUENCE} in {MODE} mode with {', '.join(others)} and {deepest} steps."
        yield "Measure ⟨O⟩ after each run, and add the values with their weights."
    else:
        yield f"Run {SEQUENCE} once in {MODE} mode, with {counted(int(table.steps[0]), 'step')}: {cost}."
    yield f"This gives {error_words(about, table.error, table.uncertainty)}."
    if others:
        yield f"The deepest run has {cost}, and alone errs by {number(table.single_error, 2)}."
        yield f"The sum needs {number(table.overhead**2, 2)} times the shots of one run."
