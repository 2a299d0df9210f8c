"""The settings of a search, checked. They are stored as plain JSON beside what they found."""

import dataclasses
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from zeno_lib._checks import InputError, choice, integer, positive, real, refuse
from zeno_lib.sequences.conditions import MODES

MAX_ORDER = 10
MAX_REFLECTIONS = 100
MAX_HARMONICS = 32
MAX_MOMENTS = 12
MAX_STARTS = 10**6
# Training uses the seeds 0, 1, 2, …; those from here on are kept for evaluation.
HELD_OUT = 1000


class Outcome(NamedTuple):
    """How a search went. Each `run` returns these as a dictionary, to be stored as JSON."""

    entry: dict[str, Any] | None  # the winner, as in the catalogue's JSON
    starts: int  # descents made, hops included
    found: int  # those that reached a root
    best_residual: float  # the least norm of the conditions
    conditions: int
    unknowns: int


@dataclass
class Settings:
    @classmethod
    def read(cls, stated: object, name: str = "settings") -> Self:
        if not isinstance(stated, dict):
            raise refuse(name, "a mapping", stated)
        fields = dataclasses.fields(cls)
        for key in stated:
            choice(name, key, [field.name for field in fields])
        for field in fields:
            if field.default is dataclasses.MISSING and field.name not in stated:
                raise InputError(f"{name}: expected a value for {field.name!r}, found none")
        return cls(**stated)

    def plain(self) -> dict[str, Any]:
        return {key: value for key, value in dataclasses.asdict(self).items() if value is not None}


@dataclass
class Tuning(Settings):
    """Aim for `tolerance` after `steps` steps over `time`, on `systems` random systems of norm 1."""

    time: float
    steps: int
    tolerance: float
    systems: int = 64

    def __post_init__(self) -> None:
        self.time = positive("time", self.time)
        self.steps = integer("steps", self.steps, 1, 10_000)
        self.tolerance = positive("tolerance", self.tolerance)
        self.systems = integer("systems", self.systems, 1, HELD_OUT)


@dataclass
class SearchSettings(Settings):
    """`starts` descents from random durations, then `hops` from changed copies of the best roots.

    `spread` is the largest standard deviation of a start's durations, over their mean.
    """

    order: int
    reflections: int
    mode: str = "projective"
    structure: str = "general"
    seed: int = 0
    starts: int = 200
    hops: int = 0
    spread: float = 12.0
    tuning: Tuning | None = None

    def __post_init__(self) -> None:
        self.order = integer("order", self.order, 1, MAX_ORDER)
        self.reflections = integer("reflections", self.reflections, 0, MAX_REFLECTIONS)
        choice("mode", self.mode, MODES)
        choice("structure", self.structure, ("general", "symmetric"))
        self.seed = integer("seed", self.seed, 0, 2**53)
        self.starts = integer("starts", self.starts, 1, MAX_STARTS)
        self.hops = integer("hops", self.hops, 0, MAX_STARTS)
        self.spread = real("spread", self.spread, 0, 100)
        if self.tuning is not None:
            self.tuning = Tuning.read(self.tuning, "tuning")
            if self.mode != "projective":
                raise refuse("mode", "'projective' when tuning", self.mode)


@dataclass
class FieldSettings(Settings):
    """Without `amplitude`, minimise the peak of |Φ′|. With it, minimise ∫|G|² under that peak."""

    moments: int
    harmonics: int
    amplitude: float | None = None
    seed: int = 0
    starts: int = 200

    def __post_init__(self) -> None:
        self.moments = integer("moments", self.moments, 2, MAX_MOMENTS)
        if self.moments % 2:
            raise refuse(
                "moments", "an even number, as symmetry gives each odd moment for free", self.moments
            )
        self.harmonics = integer("harmonics", self.harmonics, self.moments, MAX_HARMONICS)
        self.amplitude = None if self.amplitude is None else positive("amplitude", self.amplitude)
        self.seed = integer("seed", self.seed, 0, 2**53)
        self.starts = integer("starts", self.starts, 1, MAX_STARTS)
