"""The modes: which events make up one step.

A sequence is only durations with pulses between them, and a field is only a waveform. A *mode* turns either
into the events of one step. Projective mode, for example, ends the pulses with a measurement. The rest of the
code reads that list, the *protocol*, and never the mode's name. So a new mode is one entry of `MODES`.
What each event then does to the system is in `actions.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any

import numpy as np

from zeno_lib._checks import InputError, choice, refuse
from zeno_lib.sequences import catalogue, field_catalogue
from zeno_lib.sequences.fields import Field
from zeno_lib.sequences.group import MAX_FRAMES, REFLECTION, Group, Move, Moves
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems.system import System

Source = Sequence | Field


class Kind(IntEnum):
    """What an event does."""

    EVOLVE = auto()  # under ±H, for the sequence's next duration
    DRIVE = auto()  # under H + φ(t)P, or H + φ(t) × penalty, for one period
    PULSE = auto()  # the sequence's next pulse: R, or one of the system's own
    SELECT = auto()  # measure P, and discard the run if it is found outside
    MEASURE = auto()  # measure P, and go on whatever is found
    REFLECT = PULSE  # for modes that were written with this name


Kinds = tuple[Kind, ...]


@dataclass(frozen=True)
class Mode:
    """`step` gives the events of one step, from the sequence or field that the mode `takes`.

    They hold one EVOLVE for each duration, or one DRIVE. With a `coin`, each run takes place in a frame drawn
    at random. `discarding` names the mode that is the same but discards the runs found outside P, if any.
    """

    step: Callable[[Any], Kinds]
    coin: bool = False
    takes: type[Source] = Sequence
    discarding: str | None = None


def _train(sequence: Sequence) -> Kinds:
    """The durations, each with the pulses that follow it."""
    return tuple(kind for moves in sequence.moves for kind in (Kind.EVOLVE, *[Kind.PULSE] * len(moves)))


def _closed_train(sequence: Sequence) -> Kinds:
    """The same, with the pulses that lead back to frame 0: one more R after an odd number."""
    last = sequence.group.after(chain(*sequence.moves))
    return _train(sequence) + (Kind.PULSE,) * len(sequence.group.home(last))


def _before_measuring(sequence: Sequence) -> Kinds:
    """A closing R would do nothing here, as PR = P. Any other closing pulse is needed."""
    return _train(sequence) if sequence.group.is_reflection else _closed_train(sequence)


# The errors of all but the second are the paper's Eqs. (8), (22), (43) and (26).
MODES = {
    "projective": Mode(lambda sequence: (*_before_measuring(sequence), Kind.SELECT)),
    "nonselective": Mode(
        lambda sequence: (*_before_measuring(sequence), Kind.MEASURE), discarding="projective"
    ),
    "kick": Mode(_closed_train),
    "randomized": Mode(_closed_train, coin=True),
    "control": Mode(lambda field: (Kind.DRIVE,), takes=Field),
}


@dataclass(frozen=True, eq=False)
class Protocol:
    """The events of a step, without their times.

    For each event, `moves` names its pulse, if it is one, and `frames` the frame in which it starts.
    `frames` has one more entry, for the end of the step.
    """

    kinds: Kinds
    coin: bool
    group: Group
    moves: tuple[Move | None, ...]
    frames: tuple[int, ...]

    @cached_property
    def pulses(self) -> int:
        return self.kinds.count(Kind.PULSE)

    @cached_property
    def measurements(self) -> int:
        return self.kinds.count(Kind.SELECT) + self.kinds.count(Kind.MEASURE)

    @cached_property
    def discards(self) -> bool:
        return Kind.SELECT in self.kinds

    @cached_property
    def ends_measured(self) -> bool:
        return self.kinds[-1] in (Kind.SELECT, Kind.MEASURE)

    @cached_property
    def measures_midway(self) -> bool:
        return self.measurements > self.ends_measured

    @cached_property
    def closed(self) -> bool:
        """Whether the pulses of a step undo each other. R may be left open before a last measurement."""
        return self.frames[-1] == 0 or (self.group.is_reflection and self.ends_measured)

    @cached_property
    def mixes(self) -> bool:
        """Whether even a run without noise needs density matrices.

        It does not if it is unitary for each side of the coin, or if all that it keeps was last found in P.
        """
        follows_p = Kind.MEASURE not in self.kinds and self.ends_measured and not self.coin
        return bool(self.measurements) and not follows_p

    @cached_property
    def pulses_after(self) -> np.ndarray:
        """The number of pulses after each EVOLVE event. Any before the first count as closing the step."""
        segments = np.cumsum([kind is Kind.EVOLVE for kind in self.kinds])
        after = np.array([kind is Kind.PULSE for kind in self.kinds])
        return np.bincount((segments[after] - 1) % segments[-1], minlength=segments[-1])

    @cached_property
    def tosses(self) -> list[Moves]:
        """For each side of the coin, the pulses that lead into its frame. Their inverses follow the run."""
        return list(self.group.routes_by(self.group.listed).values()) if self.coin else [()]


def protocol(source: Source, mode: str) -> Protocol:
    """The events of one step of a sequence or a field in a mode, with the pulse and the frame of each."""
    return _protocol(source, mode, MODES[mode])


@lru_cache(256)
def _protocol(source: Source, name: str, mode: Mode) -> Protocol:
    kinds = tuple(mode.step(source))
    group, listed = (source.group, source.moves) if isinstance(source, Sequence) else (REFLECTION, ())
    timed = (len(listed), 0) if isinstance(source, Sequence) else (0, 1)
    if (kinds.count(Kind.EVOLVE), kinds.count(Kind.DRIVE)) != timed:
        raise ValueError(f"{name} mode must evolve once for each duration, or drive once for a field")
    if isinstance(source, Field) and (Kind.PULSE in kinds or mode.coin):
        raise ValueError(f"{name} mode drives a field, which has no pulses")
    stated, moves, frames = chain(*listed), list[Move | None](), [0]
    for kind in kinds:
        # Pulses beyond the sequence's own lead back to frame 0.
        move = (
            next(stated, None) or (*group.home(frames[-1]), *group.listed)[0] if kind is Kind.PULSE else None
        )
        moves.append(move)
        frames.append(group.after([move], frames[-1]) if move else frames[-1])
    return Protocol(kinds, mode.coin, group, tuple(moves), tuple(frames))


def takes_fields(mode: str) -> bool:
    return MODES[choice("mode", mode, MODES)].takes is Field


def plainest(mode: str) -> Source:
    """What a mode is compared with: no pulse at all, or a steady field."""
    return field_catalogue.field("constant") if takes_fields(mode) else catalogue.sequence("standard")


def check_mode(mode: str, system: System) -> None:
    """Refuse a mode that would leave the system's controls unused, or that has nothing to measure."""
    if takes_fields(mode):
        if system.has_pulses:
            raise InputError(f"mode: {mode} mode drives a field, and would not use the pulses; try 'kick'")
    elif system.penalty:
        raise InputError(f"mode: a penalty is driven by a field, so expected 'control', found {mode!r}")
    elif not (system.kick or system.has_subspace) and protocol(plainest(mode), mode).measurements:
        raise InputError(f"mode: {mode} mode measures a subspace, and none is stated; try 'kick'")
    if MODES[mode].coin and not system.group.tabulated:
        raise InputError(
            f"mode: {mode} mode picks one of up to {MAX_FRAMES} frames, and these pulses make more"
        )
    if MODES[mode].coin and not (system.kick or system.target_is_invariant):
        raise InputError(f"mode: {mode} mode runs in a random frame, which would turn the target; try 'kick'")


def source_names(mode: str, system: System) -> list[str]:
    """The names of the sequences or fields that a mode can run on the system."""
    check_mode(mode, system)
    return field_catalogue.field_names() if takes_fields(mode) else catalogue.sequence_names(system)


def as_field(value: object) -> Field:
    if not isinstance(value, Field | str):
        raise refuse("sequence", "a Field or its name in control mode", value)
    return value if isinstance(value, Field) else field_catalogue.field(value)


def as_source(value: object, mode: str, system: System | None = None) -> Source:
    """The sequence or field that `value` is or names, as it runs on the system or else with reflections."""
    if system is not None:
        check_mode(mode, system)
    if takes_fields(mode):
        return as_field(value)
    if isinstance(value, Field) or (
        isinstance(value, str) and value.lower() in field_catalogue.field_names()
    ):
        name = getattr(value, "name", value)
        raise InputError(f"mode: expected 'control' for the field {name}, found {mode!r}")
    if not isinstance(value, Sequence | str):
        raise refuse("sequence", "a Sequence or its name", value)
    return catalogue.fitted(value, system)
