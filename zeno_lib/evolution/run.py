"""What a mode does with a sequence or a field. Every back end and every export works from this."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from zeno_lib._checks import InputError, choice, integer, positive, refuse
from zeno_lib._limits import MAX_STEPS
from zeno_lib.sequences import catalogue, field_catalogue, pulses
from zeno_lib.sequences.fields import Field
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.sequences.sequence import Sequence, ball

MODES = ("projective", "kick", "randomized", "control")
IDEAL = Pulse()


def as_source(value: Any, mode: str) -> Sequence | Field:
    """The sequence, or in control mode the field, that `value` is or names."""
    if choice("mode", mode, MODES) != "control":
        if isinstance(value, Field) or (isinstance(value, str) and value in field_catalogue.field_names()):
            name = getattr(value, "name", value)
            raise InputError(f"mode: expected 'control' for the field {name}, found {mode!r}")
        return catalogue.as_sequence(value)
    if not isinstance(value, Field | str):
        raise refuse("sequence", "a Field or its name in control mode", value)
    return value if isinstance(value, Field) else field_catalogue.field(value)


@dataclass(frozen=True)
class Run:
    """`steps` steps, or periods, that take `time` in all."""

    source: Any  # a Sequence, or a Field in control mode
    mode: str
    time: float
    steps: int
    pulse: Pulse = IDEAL

    def __post_init__(self) -> None:
        positive("time", self.time)
        integer("steps", self.steps, 1, MAX_STEPS)
        if self.driven and not self.pulse.ideal:
            raise InputError(
                "over_rotation and width: expected zero in control mode, which has no reflections"
            )

    @property
    def measured(self) -> bool:
        return self.mode == "projective"

    @property
    def driven(self) -> bool:
        return self.mode == "control"

    @property
    def closed(self) -> bool:
        """Whether one more R ends the step. Before a measurement it would do nothing, as PR = P."""
        return not self.measured and self.source.reflections % 2 == 1

    @property
    def length(self) -> float:
        return self.time / self.steps

    @property
    def exact_length(self) -> Any:
        return ball(Fraction(self.time) / self.steps)

    @property
    def feasible(self) -> bool:
        """Whether the pulses fit into a step."""
        width = self.pulse.width
        return not (width and pulses.overlap(self.source.durations, self.closed, self.length, width))

    def free_times(self, exact: bool = False) -> np.ndarray:
        """The signed times between the pulses of one step, as doubles or as balls."""
        durations = np.array(self.source.balls()) if exact else self.source.durations
        length = self.exact_length if exact else self.length
        return pulses.free_times(durations, self.closed, length, self.pulse.width)

    @property
    def reflections(self) -> int:
        """In one step."""
        return self.source.reflections + self.closed

    @property
    def operations(self) -> float:
        """Reflections plus measurements. The conjugate run, the dearer of the two, has two more."""
        if self.driven:
            return self.steps * self.source.operations
        return self.steps * (self.reflections + self.measured) + 2 * (self.mode == "randomized")

    @property
    def elapsed(self) -> float:
        """Laboratory time, in which evolution under −H counts as positive."""
        if self.driven:
            return self.time
        return self.steps * float(np.abs(self.free_times()).sum() + self.reflections * self.pulse.width)

    @property
    def backward(self) -> bool:
        return not self.driven and self.source.backward
