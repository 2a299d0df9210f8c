"""The modes. Each turns a sequence or a field into events, which is all that the rest of the code reads."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache

from zeno_lib._checks import InputError, choice, refuse
from zeno_lib.sequences import catalogue, field_catalogue
from zeno_lib.sequences.fields import Field
from zeno_lib.sequences.sequence import Sequence

Source = Sequence | Field


class Kind(Enum):
    EVOLVE = auto()  # under ±H, for the sequence's next duration
    DRIVE = auto()  # under H + φ(t)P, for one period
    REFLECT = auto()
    SELECT = auto()  # measure P, and discard the run if it is found outside
    MEASURE = auto()  # measure P, and go on whatever is found


Kinds = tuple[Kind, ...]


@dataclass(frozen=True)
class Mode:
    """`step` gives the events of one step. A `coin` puts half of all runs between two more reflections."""

    step: Callable[[Source], Kinds]
    coin: bool = False
    takes: type[Source] = Sequence


def _train(sequence: Source) -> Kinds:
    """The durations, with a reflection between neighbours."""
    assert isinstance(sequence, Sequence)
    return (Kind.EVOLVE, Kind.REFLECT) * sequence.reflections + (Kind.EVOLVE,)


def _closed_train(sequence: Source) -> Kinds:
    """One more R makes an odd number even. Before a measurement it would do nothing, as PR = P."""
    train = _train(sequence)
    return (*train, Kind.REFLECT) if train.count(Kind.REFLECT) % 2 else train


MODES = {
    "projective": Mode(lambda sequence: (*_train(sequence), Kind.SELECT)),
    "nonselective": Mode(lambda sequence: (*_train(sequence), Kind.MEASURE)),
    "kick": Mode(_closed_train),
    "randomized": Mode(_closed_train, coin=True),
    "control": Mode(lambda field: (Kind.DRIVE,), takes=Field),
}


@dataclass(frozen=True)
class Protocol:
    """The events of a step, without their times."""

    kinds: Kinds
    coin: bool

    @cached_property
    def reflections(self) -> int:
        return self.kinds.count(Kind.REFLECT)

    @cached_property
    def measurements(self) -> int:
        return self.kinds.count(Kind.SELECT) + self.kinds.count(Kind.MEASURE)

    @cached_property
    def discards(self) -> bool:
        return Kind.SELECT in self.kinds


@lru_cache(256)
def protocol(source: Source, mode: str) -> Protocol:
    return Protocol(MODES[mode].step(source), MODES[mode].coin)


def takes_fields(mode: str) -> bool:
    return MODES[choice("mode", mode, MODES)].takes is Field


def source_names(mode: str) -> list[str]:
    """The catalogue that a mode draws on."""
    return field_catalogue.field_names() if takes_fields(mode) else catalogue.sequence_names()


def as_field(value: object) -> Field:
    if not isinstance(value, Field | str):
        raise refuse("sequence", "a Field or its name in control mode", value)
    return value if isinstance(value, Field) else field_catalogue.field(value)


def as_source(value: object, mode: str) -> Source:
    """The sequence or field that `value` is or names."""
    if takes_fields(mode):
        return as_field(value)
    if isinstance(value, Field) or (isinstance(value, str) and value in field_catalogue.field_names()):
        name = getattr(value, "name", value)
        raise InputError(f"mode: expected 'control' for the field {name}, found {mode!r}")
    return catalogue.as_sequence(value)
