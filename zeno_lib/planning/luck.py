"""What counts as luck.

An error can be small at one number of steps because its parts happen to cancel there. Such a run meets its
goal on paper, but not in a laboratory whose H or whose controls are slightly off. So an answer is tried again
after each of a few small changes. It is a *coincidence* if one of them makes it miss the goal by a clear
margin. Plans and extrapolations are judged by the same changes and the same margin.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from zeno_lib._numbers import number
from zeno_lib.evolution.run import Run
from zeno_lib.systems.system import System

# The size of a change, and the excess beyond which it has spoilt the run. Without luck, 1% of H adds only p%
# to an error of order p.
SPREAD, MARGIN = 0.01, 1.5
# The changes, by the attribute that holds the excess after each.
CHANGES = {
    "next_excess": "one more {unit}",
    "scaled_excess": f"H scaled by up to {SPREAD:.0%}",
    "pulse_excess": f"the over-rotation changed by {SPREAD:.0%}",
    "strength_excess": f"the strength changed by up to {SPREAD:.0%}",
}
# Between neighbouring factors, no phase of a run moves by more than this.
PHASE_SPACING = 0.25
# So many factors at scattered phases all miss the upper third of an oscillation once in some 8,000 times.
MOST_NEEDED = 18
GOLDEN = (math.sqrt(5) - 1) / 2
ALL_COINCIDENCES = "Every other run that was found to meet the goal is delicate too."


def verdict(excesses: Mapping[str, float]) -> dict[str, float]:
    """The attributes of a result, from the excess after each change."""
    return {**excesses, "coincidence": int(max(excesses.values(), default=0) > MARGIN)}


def explanation(found: Mapping[str, Any], unit: str, subject: str) -> str:
    """What is lucky about a run: that it misses its goal after one of the changes."""
    spoilt = [key for key in CHANGES if found.get(key, 0) > MARGIN]
    misses = (f"of {number(found[key])} with {CHANGES[key].format(unit=unit)}" for key in spoilt)
    how = "if its strength is very accurate" if spoilt == ["strength_excess"] else "by coincidence"
    return f"{subject} meets the goal only {how}. It misses by a factor {', and '.join(misses)}."


def is_same_run(operations: Any, error: Any, other_operations: float, other_error: float) -> Any:
    """A run is told by its cost and error, not by its name: one step of cpmg4 is two of suzuki2."""
    return (operations == other_operations) & np.isclose(error, other_error, rtol=1e-5, atol=0)


def phase_of_h(system: System, run: Run) -> float:
    """The most that any phase of the run turns for each unit of a factor on H."""
    return 2 * system.centred_norm * run.elapsed


def phase_of_field(system: System, run: Run) -> float:
    """The same for a factor on its field.

    A period turns the phase by its `area` in all, but only the `net` turn adds up from period to period. The
    rest changes how much of H is removed, and so matters in proportion to H.
    """
    assert run.field
    area, net = math.pi * run.field.operations, abs(run.field.panels[-1].series.sum())
    return system.drive.gap * min(run.steps * area, run.steps * net + area * phase_of_h(system, run))


def resolving(phase: float, spread: float) -> int:
    """How many evenly spaced factors from 1 − `spread` to 1 + `spread` follow such a phase."""
    return 1 + 2 * max(1, math.ceil(round(spread * phase / PHASE_SPACING, 6)))


def fewest(phase: float, spread: float) -> int:
    """How many are tried whatever they cost: one for each quarter turn, up to a limit."""
    return min(_quarter_turns(phase, spread), MOST_NEEDED)


def _quarter_turns(phase: float, spread: float) -> int:
    return 1 + max(1, math.ceil(round(2 * spread * phase / (math.pi / 2), 6)))


def factors(phase: float, spread: float, most: float) -> np.ndarray:
    """Those that resolve the phase, or else the `most` that can be afforded. The two ends come first.

    Steps of the golden ratio order them, so that any first few are spread over the whole range. They also
    place them if there are too few, since an even spacing could keep step with the phase and see no change.
    """
    count = int(min(resolving(phase, spread), max(most, fewest(phase, spread))))
    places = np.arange(1, count - 1) * GOLDEN % 1
    if count >= _quarter_turns(phase, spread):
        places = (1 + places.argsort().argsort()) / (count - 1)
    return 1 + spread * (2 * np.array([0, 1, *places]) - 1)
