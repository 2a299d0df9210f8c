"""Expectation values to any order from runs in forward time.

A palindrome with an even number of reflections has an effective Hamiltonian that is even in the step, and its
part between P and Q starts at second order. So from a state in P, ⟨O⟩ at N steps is a series in x = 1/N²,
whose constant term is the Zeno value. The polynomial through m runs, taken at x = 0, is left with x₁⋯xₘ:

    Σ wⱼ ⟨O⟩ⱼ,      wⱼ = Π over k ≠ j of  Nⱼ² / (Nⱼ² − Nₖ²).
"""

import math
from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError, positive, real
from zeno_lib._limits import MAX_STEPS
from zeno_lib._numbers import counted, stated
from zeno_lib._progress import Progress
from zeno_lib.evolution.distances import Estimate, spectral
from zeno_lib.evolution.doubles import Doubles
from zeno_lib.evolution.evaluate import choose
from zeno_lib.evolution.metrics import Observable
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.states import States
from zeno_lib.evolution.sweeps import LONG_NAMES, labelled
from zeno_lib.planning.request import Subject, choose_subject
from zeno_lib.sequences.catalogue import sequence
from zeno_lib.systems.system import EPS, System, as_closed_system

SEQUENCE, MODE = "suzuki2", "kick"
MAX_RUNS, MAX_OVERHEAD = 12, 1e6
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


def weights(counts: tuple[int, ...]) -> list[float]:
    """The same, rounded.

    >>> weights((1, 2))
    [-0.3333333333333333, 1.3333333333333333]
    """
    return [float(weight) for weight in exact_weights(counts)]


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
        self, system: System, observable: object, time: float, state: object = None, dry: bool = False
    ) -> None:
        if observable is None:
            raise InputError("observable: expected the operator whose expectation value is extrapolated")
        self._system = as_closed_system(system, "extrapolation")
        self.first = Run(sequence(SEQUENCE), MODE, positive("time", time), 1)
        self.subject: Subject = choose_subject(system, self.first, state, observable=observable, dry=dry)
        self._changes: dict[int, tuple[np.ndarray, float]] = {}
        self.values: dict[int, float] = {}
        choose(system, self.first, self.subject.probe)

    def run(self, steps: int) -> Run:
        return replace(self.first, steps=steps)

    def _change(self, steps: int) -> tuple[np.ndarray, float]:
        """C†(K†OK − V†OV)C, and its round-off."""
        if steps not in self._changes:
            run, probe = self.run(steps), self.subject.probe
            backend, metric = choose(self._system, run, probe), probe.metric
            assert isinstance(backend, Doubles | States) and isinstance(metric, Observable)
            outcome = backend.outcome(run, probe)
            # The weights, as doubles, add up to 1 only to within their own rounding.
            self._changes[steps] = metric.change(outcome)[0], metric.size * (4 * outcome.roundoff + EPS)
            self.values[steps] = math.nan if probe.state is None else metric.value(outcome)
        return self._changes[steps]

    def error(self, counts: tuple[int, ...]) -> Estimate:
        changes, roundoffs = zip(*map(self._change, counts), strict=True)
        factors = weights(counts)
        return spectral(np.tensordot(factors, changes, 1), float(np.abs(factors) @ roundoffs))

    def best(self, deepest: int, overhead: float, tolerance: float) -> Combination:
        """The fewest runs that meet the tolerance, or else the best before two more have not helped."""
        tried: list[Combination] = []
        for runs in range(1, MAX_RUNS + 1):
            if (counts := spread(deepest, runs, overhead)) is None:
                break
            tried.append(Combination(counts, self.error(counts)))
            least = min(tried, key=lambda each: sum(each.error))
            if sum(least.error) <= tolerance or len(least.counts) <= runs - 2:
                break
        return least

    def shallowest(self, tolerance: float, overhead: float) -> Combination:
        """Double the deepest run until the tolerance is met or round-off takes over, and then bisect."""
        progress = Progress("extrapolation, depths", 2 * MAX_STEPS.bit_length())

        @cache
        def best(deepest: int) -> Combination:
            progress.advance()
            return self.best(deepest, overhead, tolerance)

        depths = [1]
        while sum((found := best(depths[-1])).error) > tolerance:
            lost = found.error.value < found.error.uncertainty / 10 and found.error.uncertainty > tolerance
            if lost or 2 * depths[-1] > MAX_STEPS:
                return min(map(best, depths), key=lambda each: sum(each.error))
            depths.append(2 * depths[-1])
        between = range(depths[-1] // 2 + 1, depths[-1] + 1)
        return best(
            between[bisect_left(between, True, key=lambda depth: sum(best(depth).error) <= tolerance)]
        )


def extrapolate(
    system: System,
    observable: object,
    time: float,
    tolerance: float,
    *,
    state: object = None,
    overhead: float = 3,
) -> xr.Dataset:
    """Step counts and weights whose weighted sum of ⟨O⟩ is within `tolerance` of the Zeno value.

    The runs are `suzuki2` in kick mode, and need no −H. The deepest is as shallow as could be found with
    Σ|weight| ≤ `overhead`, which costs up to `overhead`² times the shots of one run. The error is that of
    `state`, or of the worst state in P.

    >>> runs = extrapolate(System("ZZ + 0.3 XI + 0.4 XX", reflection="ZZ"), "ZI", time=5, tolerance=1e-6)
    >>> bool(runs.met), round(float(runs.weight.sum()), 12), runs.sequence
    (True, 1.0, 'suzuki2')
    """
    goal, limit = positive("tolerance", tolerance), real("overhead", overhead, 1, MAX_OVERHEAD)
    extrapolator = Extrapolator(system, observable, time, state)
    counts, error = extrapolator.shallowest(goal, limit)
    factors = np.array(weights(counts))
    total = float(np.abs(factors).sum())
    variables = {
        "weight": ("steps", factors),
        "operations": ("steps", [extrapolator.run(count).operations for count in counts]),
        "shots": ("steps", np.abs(factors) / total),
    }
    if extrapolator.subject.probe.state is not None:
        variables["value"] = "steps", [extrapolator.values[count] for count in counts]
    table = xr.Dataset(variables, {"steps": list(counts)})
    table.attrs = {"sequence": SEQUENCE, "mode": MODE, "time": float(time), "tolerance": goal}
    table.attrs |= {
        "state": extrapolator.subject.words,
        "met": int(sum(error) <= goal),
        "precision": "double",
    }
    table.attrs |= {"error": error.value, "uncertainty": error.uncertainty, "overhead": total}
    table.attrs["single_error"] = extrapolator.error(counts[-1:]).value
    table.attrs["summary"] = _summary(table)
    return labelled(table, NAMES)


def _summary(table: xr.Dataset) -> str:
    *others, deepest = (f"{count:,}" for count in table.steps.values)
    reflections = counted(int(table.operations[-1]), "reflection")
    error = f"an error in ⟨O⟩ of {stated(table.error, table.uncertainty)} for {table.state}"
    words = (
        "" if table.met else f"No combination was found to reach {table.tolerance:g} in double precision. "
    )
    if not others:
        steps = counted(int(table.steps[0]), "step")
        return f"{words}One run of {SEQUENCE} in {MODE} mode, with {steps} and {reflections}, has {error}."
    return words + (
        f"Run {SEQUENCE} in {MODE} mode with {', '.join(others)} and {deepest} steps, and add ⟨O⟩ with the "
        f"weights: {error}. The deepest run has {reflections}, and alone errs by {table.single_error:.2g}. "
        f"The sum needs {table.overhead**2:.2g} times the shots of one run."
    )
