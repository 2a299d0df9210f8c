"""A sequence: durations that sum to 1, with a reflection between neighbours."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import SupportsFloat

import numpy as np
from flint import arb, ctx, fmpq

from zeno_lib._checks import InputError, real, refuse
from zeno_lib._limits import MAX_DURATIONS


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


class Sequence:
    """Durations x₁…xₙ as fractions of a step; x₁ acts first. A negative one means evolving under −H.

    Floats, fractions and strings (`"1/3"`, or any number of decimals) are taken as exact, and divided by
    their sum, which must be 1 to within 1e-9.

    >>> Sequence([0.25, 0.5, 0.25]).reflections
    2
    """

    def __init__(self, durations: Iterable[object], name: str = "custom") -> None:
        if isinstance(durations, str | dict) or not np.iterable(durations):
            raise refuse("durations", "a list of numbers", durations)
        listed = [value for value, _ in zip(durations, range(MAX_DURATIONS + 1), strict=False)]
        if not 0 < len(listed) <= MAX_DURATIONS:
            raise InputError(f"durations: expected 1 to {MAX_DURATIONS:,} numbers, found {len(listed):,}")
        exact = [_fraction(value) for value in listed]
        total = sum(exact, Fraction(0))
        if abs(total - 1) > 1e-9:
            raise refuse("durations", "numbers that sum to 1", f"a sum of {float(total):.12g}")
        self._define(name, [x / total for x in exact], lambda: [ball(x / total) for x in exact], "")
        self.rounded = True

    @classmethod
    def _derived(
        cls,
        name: str,
        enclose: Callable[[], list[arb]],
        source: str,
        values: Iterable[SupportsFloat] | None = None,
    ) -> "Sequence":
        """A sequence whose durations `enclose` computes at the working precision."""
        sequence = cls.__new__(cls)
        with ctx.workprec(128):
            sequence._define(name, enclose() if values is None else values, enclose, source)
        sequence.rounded = False
        return sequence

    def _define(
        self, name: str, values: Iterable[SupportsFloat], enclose: Callable[[], list[arb]], source: str
    ) -> None:
        self.name = str(name)
        self.source = source
        self.durations = np.array([float(value) for value in values])
        self.durations.flags.writeable = False
        self._enclose = enclose
        self._enclosures: dict[int, list[arb]] = {}

    def balls(self) -> list[arb]:
        if ctx.prec not in self._enclosures:
            self._enclosures[ctx.prec] = self._enclose()
        return self._enclosures[ctx.prec]

    @property
    def reflections(self) -> int:
        return len(self.durations) - 1

    @property
    def elapsed(self) -> float:
        """Σ|xᵢ|: the laboratory time of a step, over its length."""
        return math.fsum(abs(self.durations))

    @property
    def backward(self) -> bool:
        """Whether any duration is negative."""
        return bool((self.durations < 0).any())

    def __repr__(self) -> str:
        direction = "needs −H" if self.backward else "forward only"
        cost = f"{self.reflections} reflections, elapsed {self.elapsed:.4g}"
        return f"Sequence({self.name!r}, {cost}, {direction})"
