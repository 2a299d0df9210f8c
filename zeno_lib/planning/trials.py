"""The errors of one sequence at the step counts that are tried, each only as well as a decision needs.

A *trial* evaluates one count and finds its *excess*: the larger of error/tolerance and failure/max_failure.
The goal is met if that is at most 1. Doubles nearly always decide this, so more precision is used only for a
near tie, and for the numbers that are finally reported. A count that meets the goal as stated is then tried
under other scales of H, if the goal has a calibration.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.backends.balls import Balls
from zeno_lib.evolution.backends.base import backend
from zeno_lib.evolution.backends.worst_state import EXACT_DIMENSION
from zeno_lib.evolution.evaluate import choose, evaluate
from zeno_lib.evolution.metrics.many import Range
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.planning import luck
from zeno_lib.planning.goal import SHARE, Goal
from zeno_lib.planning.screen import AS_STATED, Screen, Variant, Variants
from zeno_lib.planning.smooth import LEVEL, Bounds, Curve
from zeno_lib.systems.system import System

MAX_SCALES = 20_001
# The worst of several variants is found to within this share. Around it, so many more are tried.
WORST_WITHIN, FINER_SCALES = 1e-4, 10
# A depth may cost this many times as much as those which every value needs.
DEEPER = 4
# The truncation is an estimate, so a run is taken deeper until it meets the goal by this many times that.
CAUTION = 10


def ball_cost(system: System, run: Run) -> float:
    """The estimated microseconds of going beyond double precision."""
    return backend(system, Balls, 128).cost(run)


class Trials:
    """For the run `first`, which has one step.

    By count, `points` and `errors` are for H as stated, and `excess` is over the whole goal. `evaluated` also
    has the variants. `spent` is the estimated work so far, in microseconds.
    """

    def __init__(self, system: System, first: Run, probe: Probe, goal: Goal, screen: Screen) -> None:
        self.system, self.first, self.probe, self.goal, self.screen = system, first, probe, goal, screen
        self.points: dict[int, Point] = {}
        self.errors, self.excess, self.spent = Curve(), Curve(), 0.0
        # The fewest steps that were found to meet the goal.
        self.met_at: int | None = None
        # A lower bound proves a miss. To find a least error it serves only where nothing better can be had.
        rough = not first.faulty or system.dimension > EXACT_DIMENSION
        self.quick_probe = replace(probe, rough=rough, failure=probe.final_check or first.mixes)
        self._with_failure: set[int] = set()
        self.evaluated: dict[tuple[int, Variant], Point] = {}
        self._excess_range = cache(self._screened_variants)
        self.cost = cache(self._cost)

    def run(self, steps: int) -> Run:
        return replace(self.first, steps=steps)

    def instead(self, run: Run) -> "Trials":
        """Fresh trials of another run, for the same goal."""
        return Trials(self.system, run, self.probe, self.goal, self.screen)

    def _cost(self, steps: int) -> float:
        """The estimated microseconds of one evaluation, or infinity if no back end takes the run."""
        try:
            run = self.run(steps)
            judging = 0.0 if self.quick_probe.rough else self.probe.metric.cost(run)
            return choose(self.system, run, self.probe).cost(run) + judging
        except InputError:
            return math.inf

    def _budget(self, steps: int) -> float:
        """The microseconds that one depth of a noise with a memory may take."""
        return max(2 * SHARE, DEEPER * self.cost(steps))

    def decided(self, run: Run, probe: Probe) -> Point:
        """A point that decides the goal. A tie that would be dear to break counts as a miss."""

        def settled(point: Point) -> bool:
            low, high = self.goal.excess(point, -1), self.goal.excess(point)
            barely = high <= 1 < (point.error + CAUTION * point.truncation) / self.goal.tolerance
            if barely or (point.truncation and low <= luck.MARGIN < high):
                return False
            return not low <= 1 < high or (high - low <= LEVEL and ball_cost(self.system, run) > SHARE)

        point = evaluate(self.system, run, "auto", probe, settled, self._budget(run.steps))
        self.spent += point.work or (ball_cost(self.system, run) if point.bits > 53 else self.cost(run.steps))
        in_doubt = probe.rough and point.from_below and self.goal.excess(point, -1) <= 1
        return self.decided(run, replace(probe, rough=False)) if in_doubt else point

    def point(self, steps: int, variant: Variant = AS_STATED[0], failure: bool = False) -> Point:
        """Each is evaluated once. With `failure`, so is a failure probability that the goal leaves out."""
        if (steps, variant) not in self.evaluated:
            probe = replace(self.quick_probe, failure=failure or self.quick_probe.failure)
            self.evaluated[steps, variant] = self.decided(variant.of(self.run(steps)), probe)
            self._with_failure |= {steps} if probe.failure and variant == Variant() else set()
        return self.evaluated[steps, variant]

    def attempt(self, steps: int, hopeful: bool = False) -> float:
        """Try a count, and return its excess. A `hopeful` count is likely to be the one that is reported."""
        if steps not in self.points:
            point = self.points[steps] = self.point(steps, failure=hopeful)
            error = point.error if math.isfinite(point.error) else math.inf
            self.errors[steps] = Bounds(
                error - point.uncertainty if point.converged else point.at_least, error + point.uncertainty
            )
            self.excess[steps] = Bounds(self.goal.excess(point, -1), self.goal.excess(point))
            # More steps than are known to be enough cannot be the answer, and need no further check.
            if self.excess[steps].high <= 1 and steps < (self.met_at or math.inf):
                self.excess[steps] = self.confirmed(steps)
                self.met_at = steps if self.excess[steps].high <= 1 else self.met_at
        return self.excess[steps].high

    def undecided(self) -> list[int]:
        """The counts that did not converge, and for all that is known may meet the goal."""
        return [n for n, point in self.points.items() if not point.converged and self.excess[n].low <= 1]

    def blurred(self) -> list[int]:
        """The counts that miss the goal only by what the fit of a spectrum leaves uncertain."""
        rough = (n for n, point in self.points.items() if point.blurred)
        return [
            n for n in rough if self.goal.excess(self.points[n], -1) <= 1 < self.goal.excess(self.points[n])
        ]

    def confirmed(self, steps: int) -> Bounds:
        """The excess over the whole goal, of a count that meets it as stated."""
        point = self.worst_scale(steps, stop=1) if self.goal.calibration else self.points[steps]
        return Bounds(self.goal.excess(point, -1), self.goal.excess(point))

    def likely_misses(self) -> list[tuple[Variant, float]]:
        """Variants that the screen should try as well, each with the excess from which it proves a miss."""
        spread = self.goal.calibration
        return [(Variant(scale=1 + side * spread), 1.0) for side in (-1, 1) if spread]

    def screened(self, counts: np.ndarray, variants: Variants = AS_STATED) -> tuple[Range, Range]:
        """The screen's ranges for the error and for the excess, variant by variant."""
        ranges = self.screen.ranges(self.first, counts, variants)
        errors, failures = (Range(low.ravel(), high.ravel()) for low, high in ranges)
        return errors, Range(*map(self.goal.excesses, errors, failures))

    def _screened_variants(self, steps: int, variants: Variants) -> Range:
        """A range for the excess of each, which is unknown where the screen would save nothing."""
        if len(variants) <= 3 or not self.screen.is_quick(self.first):
            return Range(np.zeros(len(variants)), np.full(len(variants), np.inf))
        self.spent += len(variants) * self.screen.cost(self.first, np.array([steps]), len(variants))[0]
        return self.screened(np.array([steps]), variants)[1]

    def worst(
        self,
        steps: int,
        variants: Variants,
        stop: float = math.inf,
        harmless: float = 0,
        fewest: float = math.inf,
    ) -> Variant:
        """The variant that is furthest from the goal, or the first that is found beyond the excess `stop`.

        The screen spares those that cannot be the worst, and those whose excess is surely `harmless`. Once
        the `fewest` have been tried, it goes on only for a SHARE of work in all.
        """
        low, high = self._excess_range(steps, variants)
        likeliest, *others = np.argsort(-low, kind="stable")
        limit, worst = self.spent + SHARE, variants[likeliest]
        largest = self.goal.excess(self.point(steps, worst))
        tried = 1
        for at in others:
            out_of_work = self.spent > limit or tried * self.cost(steps) > SHARE
            if largest > stop or (tried >= fewest and out_of_work):
                break
            if high[at] > max(harmless, largest * (1 + WORST_WITHIN)):
                excess, tried = self.goal.excess(self.point(steps, variants[at])), tried + 1
                largest, worst = (excess, variants[at]) if excess > largest else (largest, worst)
        return worst

    def worst_scale(self, steps: int, stop: float = math.inf) -> Point:
        """The point that is furthest from the goal over the calibration's scales, or one beyond `stop`.

        If the worst lies between two others, that stretch is sampled again.
        """
        spread, phase = self.goal.calibration, luck.phase_of_h(self.system, self.run(steps))
        if (count := luck.resolving(phase, spread)) > MAX_SCALES:
            raise InputError(f"calibration: expected a range that {MAX_SCALES:,} scales of H can resolve")
        variants = tuple(map(Variant, luck.factors(phase, spread, count).tolist()))
        worst = self.worst(steps, variants, stop)
        if worst not in variants[:2] and self.goal.excess(self.point(steps, worst)) <= stop:
            around = worst.scale + 2 * spread / (count - 1) * np.linspace(-1, 1, FINER_SCALES + 2)[1:-1]
            worst = self.worst(steps, (worst, *map(Variant, around.tolist())), stop)
        return max(self.point(steps), self.point(steps, worst), key=self.goal.excess)

    def reported(self, steps: int, wins: bool = False) -> Point:
        """A point that was tried, with its failure probability, and to six digits where that is cheap."""
        point, run = self.points[steps], self.run(steps)
        if run.noise.has_memory:
            return self._deeper(point, run, wins)
        cheap = ball_cost(self.system, run) <= 2 * SHARE
        if steps in self._with_failure and (point.resolved or not cheap):
            return point
        if not cheap:
            return self.decided(run, replace(self.quick_probe, failure=True))
        return evaluate(self.system, run, "auto", self.probe, lambda p: p.resolved and p.bits >= point.bits)

    def _deeper(self, point: Point, run: Run, wins: bool) -> Point:
        """To the digits that are printed, if the run `wins` or is cheap."""
        is_cheap = self.cost(run.steps) <= SHARE / 4 and not point.misfit
        if point.legible or not (wins or is_cheap):
            return point
        budget = self._budget(run.steps) if wins else SHARE / 4
        finer = evaluate(self.system, run, "auto", self.probe, lambda p: p.legible, budget)
        now_meets = self.goal.excess(finer) <= 1 < self.goal.excess(point)  # too late for the search
        return finer if finer.uncertainty < point.uncertainty and not now_meets else point


class LegibleTrials(Trials):
    """For noise with a memory, where points are printed, and so need more depth than a decision does."""

    def decided(self, run: Run, probe: Probe) -> Point:
        return self._deeper(super().decided(run, probe), run, wins=False)
