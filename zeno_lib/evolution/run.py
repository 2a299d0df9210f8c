"""A run: everything that the laboratory does, and the noise that it meets.

A run repeats the step of a protocol N times within a time t. This module gives each event of the step its
time. A duration x of the sequence lasts x t/N, less the room that real pulses take from it. Costs, schedules
and every back end work from these events, so they cannot disagree about what was run.
"""

import warnings
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import arb

from zeno_lib._checks import InputError, integer, positive
from zeno_lib._limits import MAX_STEPS
from zeno_lib.evolution.protocol import MODES, Kind, Protocol, Source, protocol
from zeno_lib.sequences import pulses
from zeno_lib.sequences.catalogue import sequence
from zeno_lib.sequences.fields import Field
from zeno_lib.sequences.group import Move, Moves
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.sequences.sequence import Sequence, ball
from zeno_lib.systems.noise import NO_NOISE, NoiseModel
from zeno_lib.systems.system import System

IDEAL = Pulse()


@dataclass(slots=True, unsafe_hash=True)  # never changed, but a frozen one is four times slower to make
class Event:
    """One thing that happens in a step. A pulse names its `move`. The event starts in its `frame`."""

    kind: Kind
    time: float  # negative for evolution under −H
    move: Move | None = None
    frame: int = 0


@dataclass(frozen=True)
class Run:
    """`steps` steps, or periods, that take `time` in all.

    A stated target acts for `target_share` of that time. It is 1 unless the run was `scaled`.
    """

    source: Source
    mode: str
    time: float
    steps: int
    pulse: Pulse = IDEAL
    noise: NoiseModel = NO_NOISE
    _: KW_ONLY
    target_share: float = 1.0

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

    def rate(self, system: System) -> float:
        """A bound on the norm of the master equation's generator."""
        return 2 * system.centred_norm + self.noise.rate

    @property
    def mixes(self) -> bool:
        """Whether the run must be followed as a channel on density matrices."""
        return bool(self.noise) or self.protocol.mixes

    @property
    def faulty(self) -> bool:
        """With noise or real pulses, the error need not keep falling as steps are added."""
        return bool(self.noise) or not self.pulse.ideal

    def closing_phase(self, system: System) -> complex:
        """What the ideal pulses of one step multiply to. A system's own R is 1 on P, and has no phase."""
        moves = tuple(filter(None, self.protocol.moves))
        return system.pulses.closing_phase(moves) if system.has_pulses else 1

    def warn_of_unused(self, system: System) -> None:
        """Say so if the run applies no pulse, though its mode or its options suggest that it does."""
        if self.field or system.kick or self.protocol.pulses or self.protocol.coin:
            return
        options = vars(self.pulse) | {"pulse_error": self.noise.pulse_error}
        unused = " and ".join(name for name, value in options.items() if value)
        start = f"sequence: {self.source.name} applies no pulse"
        if not self.protocol.measurements:
            warnings.warn(
                f"{start}, so it is free evolution; 'echo' is the simplest that protects", stacklevel=3
            )
        if unused:
            warnings.warn(f"{start}, so {unused} can change nothing", stacklevel=3)

    def scaled(self, factor: float, on_target: float) -> "Run":
        """The same events under factor × H, on a clock that runs as much faster so that H itself can stay.

        A stated target is multiplied by `on_target`. The default one is made from H, and so follows it.
        """
        pulse = replace(self.pulse, width=factor * self.pulse.width)
        run = replace(self, time=factor * self.time, pulse=pulse, noise=self.noise.slowed(factor))
        run = replace(run, target_share=self.target_share * on_target / factor)
        # Pulses that just touch can overlap by the rounding of the factor.
        return run if run.feasible else replace(run, time=run.time * (1 + 1e-12))

    def stronger(self, factor: float) -> "Run":
        """With its field multiplied by the factor."""
        return replace(self, source=self.field.scaled(factor)) if self.field and factor != 1 else self

    def with_noise(self, noise: NoiseModel) -> "Run":
        return replace(self, noise=noise)

    def flawless(self) -> "Run":
        """With ideal pulses and no noise."""
        return replace(self, pulse=IDEAL, noise=NO_NOISE)

    def discarding(self) -> "Run":
        """With the runs that are found outside P discarded, where the mode has such a counterpart."""
        return replace(self, mode=MODES[self.mode].discarding or self.mode)

    def idle(self) -> "Run":
        """Doing nothing: free evolution for the same time, with the noise that acts all the same."""
        return Run(sequence("standard"), "kick", self.time, 1, noise=self.noise.without_faults())

    @cached_property
    def protocol(self) -> Protocol:
        return protocol(self.source, self.mode)

    @property
    def field(self) -> Field | None:
        """What a DRIVE event applies."""
        return self.source if isinstance(self.source, Field) else None

    @property
    def sections(self) -> tuple["Run", ...]:
        """Stretches of equal steps. A schedule that was rounded to a grid has several."""
        return (self,)

    @property
    def length(self) -> float:
        """Δt, the length of a step."""
        return self.time / self.steps

    @property
    def exact_length(self) -> arb:
        return ball(Fraction(self.time) / self.steps)

    def _between_pulses(self, durations: np.ndarray, length: float | arb) -> np.ndarray:
        return pulses.free_times(durations, self.protocol.pulses_after, length, self.pulse.width)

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
        """The events of one step, with their times."""
        free = iter(self.free_times.tolist())
        fixed = {Kind.PULSE: self.pulse.width, Kind.DRIVE: self.length, Kind.SELECT: 0.0, Kind.MEASURE: 0.0}
        step = self.protocol
        times = [fixed[kind] if kind in fixed else next(free) for kind in step.kinds]
        return list(map(Event, step.kinds, times, step.moves, step.frames))

    def around(self, toss: Moves) -> tuple[list[Event], list[Event]]:
        """The pulses before the run and those after it, for one side of the coin."""
        group = self.protocol.group
        moves = toss + group.undone(toss)
        events = [Event(Kind.PULSE, self.pulse.width, m, group.after(moves[:n])) for n, m in enumerate(moves)]
        return events[: len(toss)], events[len(toss) :]

    def stretches(self, toss: Moves) -> list[tuple["Run", list[Event], int]]:
        """The whole run for one side of the coin, as (section, its events, how often they repeat)."""
        before, after = self.around(toss)
        return [(self, before, 1), *((s, s.events(), s.steps) for s in self.sections), (self, after, 1)]

    @property
    def feasible(self) -> bool:
        """Whether the pulses leave room for every forward segment."""
        if not (self.pulse.width and isinstance(self.source, Sequence)):
            return True
        return bool((self.free_times[self.source.durations >= 0] >= 0).all())

    @property
    def operations(self) -> float:
        """Pulses plus measurements, or a field's pulse area over π. A coin counts its dearest side."""
        area = self.field.operations if self.field else 0
        each = self.protocol.pulses + self.protocol.measurements + area
        return self.steps * each + self.coin_pulses

    @property
    def elapsed(self) -> float:
        """Laboratory time, in which evolution under −H counts as positive."""
        if self.field:
            return self.time
        each = float(np.abs(self.free_times).sum() + self.protocol.pulses * self.pulse.width)
        return self.steps * each + self.coin_time

    @property
    def coin_pulses(self) -> int:
        """The most pulses that randomized mode takes to enter its frame and to leave it."""
        return 2 * len(self.protocol.tosses[-1])

    @property
    def coin_time(self) -> float:
        return self.coin_pulses * self.pulse.width

    @property
    def backward(self) -> bool:
        return isinstance(self.source, Sequence) and self.source.backward
