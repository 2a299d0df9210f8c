"""A few plain words for what a run is, what it costs and how far it errs."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from zeno_lib._numbers import counted, stated
from zeno_lib.evolution.metrics import Metric, metric_words
from zeno_lib.evolution.metrics.base import WORST_STATE
from zeno_lib.evolution.protocol import plainest, protocol, takes_fields
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.subject import STATED_STATE
from zeno_lib.sequences.group import Move
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems.system import System


def _evenly_spaced(durations: np.ndarray, pulses_after: np.ndarray) -> bool:
    """All the gaps are equal, or the two at the ends are halves of one that spans two steps."""
    joined = [2 * durations[0], *durations[1:-1], 2 * durations[-1]]
    equal = np.allclose(durations, durations[0]) or (not pulses_after[-1] and np.allclose(joined, joined[0]))
    return bool(equal and (pulses_after[:-1] == 1).all() and pulses_after[-1] <= 1)


def is_cpmg(run: Run) -> bool:
    """An even number of evenly spaced reflections, with half a gap at each end, and no measurement."""
    source, step = run.source, run.protocol
    if not (isinstance(source, Sequence) and source.is_splitting) or step.measurements or not step.pulses:
        return False
    return not step.pulses_after[-1] and np.allclose(
        source.durations * step.pulses, [0.5, *[1] * (step.pulses - 1), 0.5]
    )


def _alternate(moves: Iterable[Move | None]) -> bool:
    """Whether each pulse is the inverse of the one before it."""
    return all(second == first.inverse for first, second in pairwise(filter(None, moves)))


def _controls(system: System, run: Run) -> str:
    source, count = run.source, run.protocol.pulses
    if not isinstance(source, Sequence):
        return source.description.format("penalty" if system.penalty else "field")
    if not count:
        return "free evolution"
    noun = "pulse" if system.has_pulses else "reflection"
    # With one kind of pulse, the standard sequences are all evenly spaced ones.
    words = "" if source.is_standard and source.group.size == 2 else source.description
    if words or count == 1:
        return (words or "{}").format(counted(count, noun))
    signs = " of alternating sign" if system.has_pulses and _alternate(run.protocol.moves) else ""
    if _evenly_spaced(source.durations, run.protocol.pulses_after):
        return f"{count} evenly spaced {noun}s{signs}"
    return f"{counted(count, noun)}{signs} at specially chosen times"


def describe(system: System, run: Run) -> str:
    """One step or period, such as "16 evenly spaced reflections and then a measurement"."""
    words, step = _controls(system, run), run.protocol
    if step.measures_midway:
        return f"{words}, with {counted(step.measurements, 'measurement')}"
    return f"{words} and then a measurement" if step.measurements else words


def control_of(system: System) -> str:
    """What holds it, as a result's attribute `control` says."""
    return "penalty" if system.penalty else "pulses" if system.has_pulses else "reflection"


def cost_noun(found: Mapping[str, Any]) -> str:
    """What a result of sequences counts as its `operations`, from its attributes."""
    mode = found.get("mode", "projective")
    only_pulses = found.get("control") == "pulses" and not protocol(plainest(mode), mode).measurements
    return "pulse" if only_pulses else "operation"


def cost_heading(found: Mapping[str, Any]) -> str:
    """The same for any result, as the heading of a column or an axis."""
    return "pulse area / π" if takes_fields(found.get("mode", "projective")) else f"{cost_noun(found)}s"


def states_judged(found: Mapping[str, Any]) -> str:
    """As in "an error of 0.01 for the worst starting state", from a result's attributes."""
    if found["state"] == Metric.covers:
        return "over the whole subspace" if found["rank"] < found["dimension"] else "over all states"
    words = {WORST_STATE: "the worst starting state", STATED_STATE: "your starting state"}
    return f"for {words.get(found['state'], found['state'])}"


def error_words(found: Mapping[str, Any], error: float, uncertainty: float, from_below: bool = False) -> str:
    """Such as "an infidelity of 2.52e-4 over the whole subspace"."""
    words = f"{metric_words(found['metric'])} of {stated(error, uncertainty)} {states_judged(found)}"
    return f"{words} (estimated from below)" if from_below else words
