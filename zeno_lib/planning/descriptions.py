"""What a sequence or a field is, in a few plain words."""

import numpy as np

from zeno_lib._numbers import counted
from zeno_lib.evolution.run import Run
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems.system import System


def _evenly_spaced(durations: np.ndarray, pulses_after: np.ndarray) -> bool:
    """All the gaps are equal, or the two at the ends are halves of one that spans two steps."""
    joined = [2 * durations[0], *durations[1:-1], 2 * durations[-1]]
    equal = np.allclose(durations, durations[0]) or (not pulses_after[-1] and np.allclose(joined, joined[0]))
    return bool(equal and (pulses_after[:-1] == 1).all() and pulses_after[-1] <= 1)


def _controls(system: System, run: Run) -> str:
    source, count = run.source, run.protocol.pulses
    if not isinstance(source, Sequence):
        return source.description.format("penalty" if system.penalty else "field")
    if not count:
        return "free evolution"
    noun = "pulse" if system.has_pulses else "reflection"
    if source.description or count == 1:
        return (source.description or "{}").format(counted(count, noun))
    if _evenly_spaced(source.durations, run.protocol.pulses_after):
        return f"{count} evenly spaced {noun}s"
    return f"{counted(count, noun)} at specially chosen times"


def describe(system: System, run: Run) -> str:
    """One step or period, such as "16 evenly spaced reflections and then a measurement"."""
    words, protocol = _controls(system, run), run.protocol
    if protocol.measures_midway:
        return f"{words}, with {counted(protocol.measurements, 'measurement')}"
    return f"{words} and then a measurement" if protocol.measurements else words
