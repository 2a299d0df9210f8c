"""What a plan says of its noise: how a spectrum was read, and which noise keeps it from its goal."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from zeno_lib.planning.causes import would_meet
from zeno_lib.planning.robustness import Attributes
from zeno_lib.planning.search import Search
from zeno_lib.planning.wording import Asker
from zeno_lib.systems.noise import NO_JUMPS
from zeno_lib.systems.system import System

# So many of the nearest rows are searched again without the jumps.
WITNESSES = 3
# A part of an operator that is smaller than this share is its rounding.
ROUNDING = 1e-8


def _left_by_controls(system: System) -> list[str]:
    """The noises whose B still acts within P once it is averaged as H is. On a bath that can be harmless."""
    if system.bath or not system.group.tabulated:
        return []
    means = (system.zeno_part(system.centred(each.operator)) for each in system.fluctuations)
    spreads = (np.ptp(np.linalg.eigvalsh(mean[: system.rank, : system.rank])) for mean in means)
    pairs = zip(system.fluctuations, spreads, strict=True)
    return [each.name for each, spread in pairs if each.rms and spread > ROUNDING * each.gap]


def limits(ranked: list[Search]) -> Attributes:
    """For a plan that nothing meets. The jumps are blamed only if a run is found to meet it without them."""
    found: Attributes = {}
    active = [each.trials for each in ranked if each.trials.first.operations and each.trials.points]
    for trials in active[:WITNESSES] if ranked[0].trials.system.jumps else []:
        if would_meet(trials, replace(trials.first, noise=replace(trials.first.noise, jumps=NO_JUMPS))):
            return {"limited_by_jumps": 1}
    if left := _left_by_controls(ranked[0].trials.system):
        found["noise_left"] = " and ".join(left)
    return found


def in_doubt(searches: list[Search]) -> Attributes:
    """The operations of the cheapest run that may meet the goal but did not converge, or has a rough fit."""
    found = {
        "unconverged_from": [each.operations(n) for each in searches for n in each.trials.undecided()],
        "blurred_from": [each.operations(n) for each in searches for n in each.trials.blurred()],
    }
    return {name: min(operations) for name, operations in found.items() if operations}


def caveats(found: Mapping[str, Any], asker: Asker) -> Iterator[str]:
    """From a result's attributes."""
    if found.get("limited_by_jumps"):
        keys = f"{asker.name('T2_star')} or {asker.name('noise')}"
        advice = f" If your noise is slow, such as a drift or 1/f noise, describe it with {keys} instead."
        fact = "Noise that has no memory, such as T1 and T2, sets the limit. An echo cannot undo it."
        yield fact if "noises" in found else fact + advice
    if names := found.get("noise_left"):
        yield f"The controls do not average away all of {names}."
    if rms := found.get("spectrum_rms"):
        subject = "spectra were" if "," in rms else "spectrum was"
        yield (
            f"Check that your {subject} read as you meant: the rms is {rms}. "
            "Here ω is angular, and rms² is 1/π times the area under S for ω > 0."
        )
