"""Periodic control fields φ(t), which multiply P or a penalty, as in the paper's Eq. (23)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import ArrayLike

from zeno_lib._checks import InputError, positive, real, refuse
from zeno_lib.sequences.panels import Panel, from_function
from zeno_lib.sequences.pulses import free_times
from zeno_lib.sequences.sequence import Sequence

SAMPLES = np.linspace(0, 1, 2**14 + 1)


class Field:
    """One period of a control field φ(t). Control mode drives H + φ(t)P, or H + φ(t) × penalty.

    Args:
        function: T φ(τT), for the fraction τ of the period T from 0 to 1. So the field grows as the period
            shrinks, and its phase Φ = ∫φ dt stays the same.
        name: What tables and figures call it.
        breakpoints: Fractions of the period at which the field jumps. Jumps are also found by sampling at
            a spacing of 2⁻¹⁶, so only the edges of a narrower pulse must be listed.

    Example:
        >>> Field(lambda tau: 2 * np.pi + 0 * tau).operations
        2.0
    """

    source = ""
    # What a plan says of it, where {} is a field or a penalty, and the order at which its search starts.
    description, expected_order = "a {} of a specially shaped waveform", 2
    symmetric = False  # Φ(1 − τ) = Φ(τ), and the panels meet at ½

    def __init__(
        self, function: Callable[[Any], Any], name: str = "custom", *, breakpoints: Iterable[float] = ()
    ) -> None:
        if not callable(function):
            raise refuse("field", "a function of the fraction of the period", function)
        self.name = str(name)
        self._function = function
        self._edges = sorted({0.0, 1.0, *(real("breakpoints", edge, 0, 1) for edge in breakpoints)})

    def __repr__(self) -> str:
        return f"Field({self.name!r}, peak {self.peak:.4g}/T)"

    def __call__(self, fractions: ArrayLike) -> np.ndarray:
        """T φ at each fraction of the period."""
        points = np.asarray(fractions, float)
        try:
            values = np.asarray(self._function(points))
        except (TypeError, ValueError):  # written for one number at a time
            values = np.asarray(None)
        if values.shape != points.shape or values.dtype == object:
            values = np.array([self._function(point) for point in points.ravel().tolist()])
        if values.size != points.size or values.dtype.kind not in "biuf" or not np.isfinite(values).all():
            raise InputError(f"field: expected finite real values from {self.name}, found others")
        return values.astype(float).reshape(points.shape)

    def scaled(self, factor: float) -> Field:
        """The same shape, `factor` times as strong."""
        return self._with_panels(Field(lambda tau: factor * self(tau), self.name), factor)

    def _with_panels(self, other: Field, factor: float) -> Field:
        """Scaling its panels saves finding them again."""
        other._resolved = [panel.scaled(factor) for panel in self.panels], factor * self.phase_error
        return other

    @cached_property
    def peak(self) -> float:
        """The largest T|φ|."""
        middles = np.cumsum([p.width for p in self.panels]) - [p.width / 2 for p in self.panels]
        return float(np.abs(self(np.concatenate([SAMPLES[:-1], middles]))).max())

    @cached_property
    def operations(self) -> float:
        """∫|φ|dt/π over a period, which is the number of reflections that have the same pulse area."""
        grid = np.linspace(-1, 1, 1025)
        turns = [np.diff(np.polynomial.legendre.legval(grid, panel.series)) for panel in self.panels]
        return round(float(np.abs(turns).sum()) / np.pi, 4)

    @cached_property
    def _resolved(self) -> tuple[list[Panel], float]:
        return from_function(self, self._edges)

    @property
    def panels(self) -> list[Panel]:
        """The period, cut into parts on each of which Φ is a polynomial."""
        return self._resolved[0]

    @property
    def phase_error(self) -> float:
        """An estimate of how far those polynomials are from Φ."""
        return self._resolved[1]

    @cached_property
    def excess_phase(self) -> float:
        """Φ(T) modulo 2π. An excess that is lost in the error of Φ counts as none."""
        excess = math.remainder(self.panels[-1].series.sum(), 2 * np.pi)
        return 0.0 if abs(excess) <= 16 * self.phase_error else excess


class HarmonicField(Field):
    """Φ = Σ aₙ(1 − cos 2πnτ). `harmonics` gives the aₙ as balls, at the working precision."""

    symmetric = True

    def __init__(self, name: str, harmonics: Callable[[], list[arb]], source: str) -> None:
        self.harmonics, self.source = harmonics, source
        amplitudes = np.array([float(a) for a in harmonics()])
        rates = 2 * np.pi * np.arange(1, len(amplitudes) + 1)
        super().__init__(lambda tau: np.sin(np.multiply.outer(tau, rates)) @ (amplitudes * rates), name)

    def scaled(self, factor: float) -> Field:
        other = HarmonicField(self.name, lambda: [a * factor for a in self.harmonics()], self.source)
        return self._with_panels(other, factor)

    @cached_property
    def _resolved(self) -> tuple[list[Panel], float]:
        return from_function(self, [0, 0.5, 1], probes=SAMPLES[1::64])


class PiecewiseField(Field):
    """Constant over each of `pieces`: (width, change of Φ) as balls, at the working precision."""

    def __init__(self, name: str, pieces: Callable[[], list[tuple[arb, arb]]], source: str) -> None:
        self.pieces, self.source = pieces, source
        in_doubles = [(float(width), float(turn)) for width, turn in pieces() if width > 0]
        widths, turns = self.widths, self.turns = np.transpose(in_doubles)
        ends = np.cumsum(widths)[:-1]
        super().__init__(lambda tau: (turns / widths)[np.searchsorted(ends, tau, side="right")], name)

    def scaled(self, factor: float) -> Field:
        return PiecewiseField(
            self.name, lambda: [(width, turn * factor) for width, turn in self.pieces()], self.source
        )

    @cached_property
    def operations(self) -> float:
        return round(float(np.abs(self.turns).sum()) / np.pi, 4)

    @cached_property
    def _resolved(self) -> tuple[list[Panel], float]:
        """On each piece Φ is a straight line, given by its value at the middle and half its change."""
        lines = np.column_stack([np.cumsum(self.turns) - self.turns / 2, self.turns / 2])
        return list(map(Panel, self.widths.tolist(), lines)), 4e-16 * float(np.abs(self.turns).sum())


def pulse_train(sequence: Sequence, width: float) -> Field:
    """A square π pulse for each reflection of the kick step. `width` is a fraction of the period."""
    if not sequence.is_splitting:
        raise InputError(f"field: pulses need a sequence of reflections, found {sequence!r}")
    closed = sequence.reflections % 2
    counts = np.array([1] * sequence.reflections + [closed])
    if (free_times(sequence.durations, counts, 1, positive("width", width)) < 0).any():
        raise InputError(f"field: pulses need forward durations with room for a width of {width:g}")

    def pieces() -> list[tuple[arb, arb]]:
        gaps = free_times(np.array(sequence.balls()), counts, arb(1), width)
        train = [piece for gap in gaps for piece in ((gap, arb(0)), (arb(width), arb.pi()))]
        return train if closed else train[:-1]

    return PiecewiseField(f"pulses of {sequence.name}", pieces, sequence.source)
