"""A protocol laid out in time. Costs, schedules and every back end work from its events."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from zeno_lib._checks import InputError, integer, positive, real
from zeno_lib._limits import MAX_STEPS
from zeno_lib.evolution.protocol import Kind, Protocol, Source, protocol
from zeno_lib.sequences import pulses
from zeno_lib.sequences.catalogue import sequence
from zeno_lib.sequences.fields import Field
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.sequences.sequence import Sequence, ball
from zeno_lib.systems.system import System


@dataclass(frozen=True)
class Noise:
    """The chance of depolarising after a reflection, and before a measurement. `decay` scales the jumps."""

    pulse_error: float = 0.0
    measurement_error: float = 0.0
    decay: float = 1.0

    def __post_init__(self) -> None:
        real("pulse_error", self.pulse_error, 0, 1)
        real("measurement_error", self.measurement_error, 0, 1)


IDEAL = Pulse()
JUMPS_ONLY, NO_NOISE = Noise(), Noise(decay=0.0)


class Event(NamedTuple):
    kind: Kind
    time: float  # negative for evolution under −H


@dataclass(frozen=True)
class Run:
    """`steps` steps, or periods, that take `time` in all."""

    source: Source
    mode: str
    time: float
    steps: int
    pulse: Pulse = IDEAL
    noise: Noise = JUMPS_ONLY

    def __post_init__(self) -> None:
        positive("time", self.time)
        integer("steps", self.steps, 1, MAX_STEPS)
        if self.field and not self.pulse.ideal:
            raise InputError(
                "over_rotation and width: expected zero in control mode, which has no reflections"
            )

        if self.field and self.noise.pulse_error:
            raise InputError("pulse_error: expected zero in control mode, which has no reflections")
        if self.noise.measurement_error and not self.protocol.measurements:
            raise InputError(
                f"measurement_error: expected zero in {self.mode} mode, which has no measurements"
            )

    def noisy(self, system: System) -> bool:
        noise = self.noise
        return bool((system.jumps and noise.decay) or noise.pulse_error or noise.measurement_error)

    def mixes(self, system: System) -> bool:
        """Whether the run is a channel with more than a few Kraus operators."""
        return self.noisy(system) or Kind.MEASURE in self.protocol.kinds

    def scaled(self, factor: float) -> "Run":
        """The same events under factor × H, on a clock that runs as much faster so that H itself can stay."""
        pulse = replace(self.pulse, width=factor * self.pulse.width)
        noise = replace(self.noise, decay=self.noise.decay / factor)
        return replace(self, time=factor * self.time, pulse=pulse, noise=noise)

    def idle(self) -> "Run":
        """Free evolution for the same time, with the same jumps."""
        return Run(sequence("standard"), "kick", self.time, 1, noise=Noise(decay=self.noise.decay))

    @cached_property
    def protocol(self) -> Protocol:
        return protocol(self.source, self.mode)

    @property
    def field(self) -> Field | None:
        """What a DRIVE event applies."""
        return self.source if isinstance(self.source, Field) else None

    @property
    def blocks(self) -> tuple["Run", ...]:
        """Stretches of equal steps. A schedule that was rounded to a grid has several."""
        return (self,)

    @property
    def length(self) -> float:
        """Δt."""
        return self.time / self.steps

    @property
    def exact_length(self) -> arb:
        return ball(Fraction(self.time) / self.steps)

    def _between_pulses(self, durations: np.ndarray, length: float | arb) -> np.ndarray:
        closed = self.protocol.reflections == len(durations)
        return pulses.free_times(durations, closed, length, self.pulse.width)

    @cached_property
    def free_times(self) -> np.ndarray:
        """The signed time of each EVOLVE event."""
        if not isinstance(self.source, Sequence):
            return np.zeros(0)
        return self._between_pulses(self.source.durations, self.length)

    def exact_free_times(self) -> np.ndarray:
        """The same as balls, at the working precision."""
        assert isinstance(self.source, Sequence)
        return self._between_pulses(np.array(self.source.balls()), self.exact_length)

    def events(self) -> list[Event]:
        """Those of one step."""
        free = iter(self.free_times.tolist())
        fixed = {Kind.REFLECT: self.pulse.width, Kind.DRIVE: self.length}
        return [
            Event(kind, next(free) if kind is Kind.EVOLVE else fixed.get(kind, 0.0))
            for kind in self.protocol.kinds
        ]

    @property
    def feasible(self) -> bool:
        """Whether the pulses leave room for every forward segment."""
        if not (self.pulse.width and isinstance(self.source, Sequence)):
            return True
        return bool((self.free_times[self.source.durations >= 0] >= 0).all())

    @property
    def operations(self) -> float:
        """Reflections plus measurements, or a field's pulse area over π. A coin counts its dearer side."""
        area = self.field.operations if self.field else 0
        each = self.protocol.reflections + self.protocol.measurements + area
        return self.steps * each + (2 if self.protocol.coin else 0)

    @property
    def elapsed(self) -> float:
        """Laboratory time, in which evolution under −H counts as positive."""
        if self.field:
            return self.time
        each = float(np.abs(self.free_times).sum() + self.protocol.reflections * self.pulse.width)
        return self.steps * each + self.coin_time

    @property
    def coin_time(self) -> float:
        return 2 * self.pulse.width if self.protocol.coin else 0.0

    @property
    def backward(self) -> bool:
        return isinstance(self.source, Sequence) and self.source.backward
