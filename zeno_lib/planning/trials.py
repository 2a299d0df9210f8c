"""The errors of one sequence at the step counts that are tried, each only as well as a decision needs."""

import math
from dataclasses import replace

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.backend import backend
from zeno_lib.evolution.balls import Balls
from zeno_lib.evolution.evaluate import choose, evaluate
from zeno_lib.evolution.extremes import EXACT_DIMENSION
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.planning.goal import Goal
from zeno_lib.systems.system import System

# The microseconds that one reported point may spend on six digits.
DIGITS_BUDGET = 2e5
# Between neighbouring scales of H, no phase of a run moves by more than this.
PHASE_SPACING = 0.25
MAX_SCALES = 20_001
# An undecided excess that is known to within TIE is a near tie. Up to FEW_STEPS, dear ones are broken too.
TIE, FEW_STEPS = 0.01, 1000


class Trials:
    """`points` are for H as stated. `excess` also counts the other scales of H that the goal names.

    With real pulses or noise the error is `turning`: it need not fall for ever as steps are added.
    """

    def __init__(self, system: System, first: Run, probe: Probe, goal: Goal) -> None:
        self.system, self.first, self.probe, self.goal = system, first, probe, goal
        self.turning = first.noisy(system) or not first.pulse.ideal
        self.points: dict[int, Point] = {}
        self.excess: dict[int, float] = {}
        self.met: int | None = None
        # A lower bound proves a miss. To find a least error it serves only where nothing better can be had.
        rough = not self.turning or system.dimension > EXACT_DIMENSION
        self.screen = replace(probe, rough=rough, failure=math.isfinite(goal.max_failure))
        self._complete: set[int] = set()
        self._worst_scale = 1 + goal.calibration

    def run(self, steps: int) -> Run:
        return replace(self.first, steps=steps)

    def cost(self, steps: int) -> float:
        """Of trying a count, roughly in microseconds. InputError if it cannot be done."""
        run = self.run(steps)
        return choose(self.system, run, self.screen).cost(run)

    def _ball_cost(self, run: Run) -> float:
        return backend(self.system, Balls, 128).cost(run)

    def _breaks_tie(self, run: Run) -> bool:
        """A tie that stays counts as a miss, and costs a step. Among many that is worth little."""
        cost = self._ball_cost(run)
        if run.steps > FEW_STEPS and cost > DIGITS_BUDGET:
            return False
        self.goal.spare -= cost
        return self.goal.spare >= 0

    def _evaluate(self, run: Run, probe: Probe) -> Point:
        def settled(point: Point) -> bool:
            low, high = self.goal.excess(point, -1), self.goal.excess(point)
            if not low <= 1 < high:
                return True
            return high - low <= TIE and not self._breaks_tie(run)

        return evaluate(self.system, run, "auto", probe, settled)

    def _decided(self, run: Run, hopeful: bool = False) -> tuple[Point, bool]:
        """A point that decides the goal, and whether it answers the probe in full.

        The failure probability of a `hopeful` run is worked out at once, as it is likely to be reported.
        """
        screen = replace(self.screen, failure=True) if hopeful else self.screen
        point = self._evaluate(run, screen)
        if point.from_below and self.goal.excess(point, -1) <= 1:
            return self._evaluate(run, self.probe), True
        return point, screen.failure and not point.from_below

    def attempt(self, steps: int, hopeful: bool = False) -> None:
        run = self.run(steps)
        self.points[steps], complete = self._decided(
            run, hopeful and self.system.dimension <= EXACT_DIMENSION // 2
        )
        if complete:
            self._complete.add(steps)
        excess = self.goal.excess(self.points[steps])
        if self.goal.calibration and excess <= 1:
            excess = max(excess, self.goal.excess(self.worst(steps, self.goal.calibration, stop=1)))
        self.excess[steps] = excess
        if excess <= 1:
            self.met = min(steps, self.met or steps)

    def worst(self, steps: int, spread: float, stop: float = math.inf, most: int | None = None) -> Point:
        """The point furthest from the goal as H is scaled by up to ±`spread`, or the first beyond `stop`.

        Phases turn at up to 2‖H‖ × elapsed per unit of scale, which sets the samples unless `most` does.
        A parabola through the worst and its neighbours gives one more.
        """
        run = self.run(steps)
        turn = 2 * spread * 2 * self.system.centred_norm * run.elapsed
        count = min(2 * math.ceil(round(turn / PHASE_SPACING / 2, 6)) + 1, most or MAX_SCALES + 1)
        if count > MAX_SCALES:
            raise InputError(
                f"calibration: expected a range over which phases move by up to "
                f"{PHASE_SPACING * (MAX_SCALES - 1):g} radians, found {turn:.3g}"
            )
        scales = 1 + spread * np.linspace(-1, 1, max(count, 2))
        found: dict[float, Point] = {}
        for scale in sorted(scales.tolist(), key=lambda scale: abs(scale - self._worst_scale)):
            found[scale] = self._scaled(run, scale)
            if self.goal.excess(found[scale]) > stop:
                break
        else:
            values = [self.goal.excess(found[scale]) for scale in scales]
            top = int(np.argmax(values))
            if 0 < top < len(scales) - 1 and math.isfinite(values[top]):
                before, at, after = values[top - 1 : top + 2]
                shift = (after - before) / (2 * (2 * at - before - after))
                vertex = float(scales[top] + shift * (scales[1] - scales[0]))
                found[vertex] = self._scaled(run, vertex)
        self._worst_scale = max(found, key=lambda scale: self.goal.excess(found[scale]))
        return found[self._worst_scale]

    def _scaled(self, run: Run, scale: float) -> Point:
        """Only a calibrated goal needs more than a lower bound where that is met."""
        scaled = run.scaled(scale)
        if not scaled.feasible:  # pulses that just touch, and overlap by the rounding of the scale
            scaled = replace(scaled, time=scaled.time * (1 + 1e-12))
        return self._decided(scaled)[0] if self.goal.calibration else self._evaluate(scaled, self.screen)

    def reported(self, steps: int, in_full: bool = True) -> Point:
        """A point that was tried, with its failure probability, and to six digits where that is cheap."""
        point, run = self.points[steps], self.run(steps)
        if point.from_below and not in_full and steps not in self._complete:
            return self._evaluate(run, replace(self.screen, failure=True))
        if self._ball_cost(run) > DIGITS_BUDGET:
            return point if steps in self._complete else self._evaluate(run, self.probe)
        if point.resolved and steps in self._complete:
            return point
        return evaluate(
            self.system, run, "auto", self.probe, lambda finer: finer.resolved and finer.bits >= point.bits
        )
