"""A sequence: durations that sum to 1, and the pulses between them."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import TYPE_CHECKING, SupportsFloat, TypeAlias

import numpy as np
from flint import arb, ctx, fmpq

from zeno_lib._checks import InputError, integer, real, refuse
from zeno_lib._limits import MAX_DURATIONS
from zeno_lib.sequences.group import REFLECTION, Group, Move, Moves

if TYPE_CHECKING:
    from zeno_lib.sequences.registry import Name

SUM_TOLERANCE = 1e-9


def ball(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def _fraction(value: object) -> Fraction:
    if isinstance(value, str) and len(value) < 4000:
        try:
            # float() first, so that 1e999999999 is refused before it is expanded.
            if "/" in value or 1e-300 < abs(float(value)) < 1e300:
                return Fraction(value)
            value = float(value)
        except (ValueError, ZeroDivisionError):
            raise refuse("durations", "numbers", value) from None
    return value if isinstance(value, Fraction) else Fraction(real("durations", value))


# What follows a duration: nothing, the pulse with this index, or moves that an index cannot name.
After: TypeAlias = int | Moves | None


def _after(entry: object) -> After:
    if entry is None or (isinstance(entry, tuple) and entry and all(type(move) is Move for move in entry)):
        return entry
    return integer("pulses", entry, 0, MAX_DURATIONS)


def _entries(pulses: object, count: int) -> tuple[After, ...]:
    if not isinstance(pulses, list | tuple | np.ndarray) or len(pulses) != count:
        raise refuse("pulses", f"a list of {count} indices or None, one for each duration", pulses)
    return tuple(map(_after, pulses))


def _entry(moves: Moves) -> After:
    return moves[0].pulse if moves and moves == (Move(moves[0].pulse),) else moves or None


def _moves(entry: After) -> Moves:
    return (Move(entry),) if isinstance(entry, int) else entry or ()


class Sequence:
    """One step: stretches of free evolution, with pulses between them.

    Args:
        durations: The lengths x₁…xₙ of the stretches, as fractions of a step; x₁ acts first. A negative one
            means evolving under −H. Floats, fractions and strings (`"1/3"`, or any number of decimals) are
            taken as exact, and divided by their sum, which must be 1 to within 1e-9.
        name: What tables and figures call it.
        pulses: For each duration, the index in the system's `pulses` of the one that follows it, or `None`.
            Their product must be a phase. Without it, a reflection stands between neighbours. On a system
            with several pulses, each reflection then becomes a row of pulses that passes through all their
            products: with X and Y, it becomes X Y X.

    Attributes:
        durations: The durations in doubles.
        pulses: What follows each duration. The catalogue gives them for a system with pulses, and includes
            the last pulses of a step, which undo the others. An entry is an index, `None`, or a tuple of
            moves that are applied in turn. `Move(pulse=1, sign=-1)` is the inverse of pulse 1. With
            `toward=j`, a move's axis is turned by π × `phase` toward that of pulse j. You may pass these
            entries to `Sequence` again.
        source: Where a sequence of the catalogue was published.

    Example:
        >>> Sequence([0.25, 0.5, 0.25]).reflections
        2
        >>> Sequence([0.25] * 4, "XY4", pulses=[0, 1, 0, 1])
        Sequence('XY4', 4 pulses, elapsed 1, forward only)
    """

    # The pulses after each duration. Where they do not end in frame 0, the mode closes the step.
    moves: tuple[Moves, ...]
    # The group to which they belong. `catalogue.fitted` sets it for a system.
    group = REFLECTION
    pulses: tuple[After, ...] | None = None
    # What the catalogue knows of it: the words for its pulses, and the order at which a plan's search starts.
    description, expected_order = "", 2
    # On pulses, its name in the catalogue, and whether it is one that a laboratory would use anyway.
    listing: Name | None = None
    is_standard = False

    def __init__(
        self,
        durations: Iterable[float | Fraction | str],
        name: str = "custom",
        *,
        pulses: Iterable[After] | None = None,
    ) -> None:
        if isinstance(durations, str | dict) or not np.iterable(durations):
            raise refuse("durations", "a list of numbers", durations)
        listed = [value for value, _ in zip(durations, range(MAX_DURATIONS + 1), strict=False)]
        if not 0 < len(listed) <= MAX_DURATIONS:
            raise InputError(f"durations: expected 1 to {MAX_DURATIONS:,} numbers, found {len(listed):,}")
        exact = [_fraction(value) for value in listed]
        total = sum(exact, Fraction(0))
        if abs(total - 1) > SUM_TOLERANCE:
            raise refuse("durations", "numbers that sum to 1", f"a sum of {float(total):.12g}")
        self._define(name, [x / total for x in exact], lambda: [ball(x / total) for x in exact], "")
        self.rounded = True
        if pulses is not None:
            self.pulses = _entries(pulses, len(exact))
            self.moves = tuple(map(_moves, self.pulses))

    @classmethod
    def _derived(
        cls,
        name: str,
        enclose: Callable[[], list[arb]],
        source: str,
        values: Iterable[SupportsFloat] | None = None,
    ) -> Sequence:
        """A sequence whose durations `enclose` computes at the working precision."""
        sequence = cls.__new__(cls)
        with ctx.workprec(128):
            if values is None:
                values = [0 if 0 in duration else duration for duration in enclose()]
            sequence._define(name, values, enclose, source)
        sequence.rounded = False
        return sequence

    @classmethod
    def enclosed(cls, enclose: Callable[[], list[arb]]) -> Sequence:
        """The same, for one that has no name yet."""
        return cls._derived("", enclose, "")

    def _define(
        self, name: str, values: Iterable[SupportsFloat], enclose: Callable[[], list[arb]], source: str
    ) -> None:
        self.name = str(name)
        self.source = source
        self.durations = np.array([float(value) for value in values])
        self.durations.flags.writeable = False
        self.moves = ((Move(0),),) * (len(self.durations) - 1) + ((),)
        self._enclose = enclose
        self._enclosures: dict[int, list[arb]] = {}

    def labelled(self, name: str, source: str, description: str, order: int) -> Sequence:
        """As the catalogue gives it out. Its durations count as exact."""
        other = copy.copy(self)
        other.name, other.source, other.description, other.expected_order = name, source, description, order
        other.rounded = False
        return other

    def catalogued(self, name: Name, is_standard: bool) -> Sequence:
        other = copy.copy(self)
        other.name, other.listing, other.is_standard = str(name), name, is_standard
        return other

    def on(self, group: Group, moves: Iterable[Moves]) -> Sequence:
        """The same durations, with these pulses of a group after them."""
        other = copy.copy(self)
        other.group, other.moves = group, tuple(moves)
        return other

    def balls(self) -> list[arb]:
        """The durations as intervals that hold them, at the working precision of python-flint."""
        if ctx.prec not in self._enclosures:
            self._enclosures[ctx.prec] = self._enclose()
        return self._enclosures[ctx.prec]

    @property
    def reflections(self) -> int:
        """The number of pulses, without any that a mode adds to close the step."""
        return sum(map(len, self.moves))

    @property
    def is_splitting(self) -> bool:
        """Whether it is plain durations, with one reflection between neighbours."""
        return self.pulses is None and self.group is REFLECTION

    @property
    def elapsed(self) -> float:
        """The laboratory time of a step over its length, which is Σ|xᵢ|."""
        return math.fsum(abs(self.durations))

    @property
    def backward(self) -> bool:
        """Whether any duration is negative."""
        return bool((self.durations < 0).any())

    def __repr__(self) -> str:
        direction = "needs −H" if self.backward else "forward only"
        kind = "reflections" if self.is_splitting else "pulses"
        cost = f"{self.reflections} {kind}, elapsed {self.elapsed:.4g}"
        return f"Sequence({self.name!r}, {cost}, {direction})"


@lru_cache(1024)
def with_its_pulses(given: Sequence) -> Sequence:
    """With `pulses` set from its moves, and from those that close its step."""
    other, closing = copy.copy(given), given.group.home(given.group.after(chain(*given.moves)))
    other.pulses = tuple(map(_entry, (*given.moves[:-1], given.moves[-1] + closing)))
    return other
