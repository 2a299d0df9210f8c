"""A run laid out in time, and rounded to a hardware grid if asked."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import arb

from zeno_lib._checks import InputError, positive
from zeno_lib._limits import MAX_SCHEDULE_EVENTS
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Run
from zeno_lib.sequences.fields import Field, PiecewiseField
from zeno_lib.sequences.panels import MAX_PANELS

# Without a grid, a period is held on the first of these many samples that keeps its error.
WAVEFORM_SAMPLES = (1024, 4096, 16384)
WORDS = {Kind.EVOLVE: "evolve", Kind.REFLECT: "reflect", Kind.SELECT: "measure", Kind.MEASURE: "measure"}


@dataclass(frozen=True)
class Rounded(Run):
    """Steps whose free times are stated."""

    times: tuple[float, ...] = ()

    @cached_property
    def free_times(self) -> np.ndarray:
        return np.array(self.times)


@dataclass(frozen=True)
class Pieced(Run):
    """`parts` as they stand, against Zeno dynamics for the `time` that was asked for."""

    parts: tuple[Run, ...] = ()

    @property
    def blocks(self) -> tuple[Run, ...]:
        return self.parts

    @property
    def elapsed(self) -> float:
        return math.fsum(part.elapsed - part.coin_time for part in self.parts) + self.coin_time


def check_grid(grid: float, width: float) -> None:
    ticks = width / positive("grid", grid)
    if abs(ticks - round(ticks)) > 1e-9:
        raise InputError(
            f"grid: expected the pulse width {width:g} to be a whole multiple of it, found {grid:g}"
        )


class Schedule:
    """`blocks` are runs that follow each other. A run that is too long to list is one step and `repeats`."""

    def __init__(self, run: Run, grid: float | None = None, samples: int = WAVEFORM_SAMPLES[0]) -> None:
        self.run, self.grid = run, grid
        listed = not run.field and run.steps * (2 * run.protocol.reflections + 2) <= MAX_SCHEDULE_EVENTS
        self.repeats = 1 if listed else run.steps
        self.blocks = [run]
        if grid is not None:
            check_grid(grid, run.pulse.width)
        if run.field:
            self.blocks = [self._held(run.field, samples)]
        elif grid is not None:
            self.blocks = self._rounded(grid)

    @property
    def played(self) -> Run:
        """The run that the files describe."""
        run = self.run
        if self.blocks == [run]:
            return run
        return Pieced(run.source, run.mode, run.time, run.steps, run.pulse, run.noise, tuple(self.blocks))

    def _rounded(self, grid: float) -> list[Run]:
        """Each instant moves to its nearest tick, so that rounding does not pile up over the run."""
        run = self.run
        width = round(run.pulse.width / grid)
        pulses = width * (np.arange(len(run.free_times)) < run.protocol.reflections)
        within = np.cumsum(run.free_times / grid + pulses)
        ends = np.floor(
            np.arange(run.steps // self.repeats)[:, None] * (run.length / grid) + within + 0.5 + 1e-9
        )
        ticks = np.diff(ends.ravel(), prepend=0).reshape(ends.shape) - pulses
        step = run.source, run.mode, run.length * self.repeats, self.repeats, run.pulse, run.noise
        return [Rounded(*step, tuple(row)) for row in (ticks * grid).tolist()]

    def _held(self, smooth: Field, samples: int) -> Run:
        """The field held at its mean over each tick or sample, so that Φ is right where each ends."""
        run, grid = self.run, self.grid
        ticks = samples if grid is None else round(run.length / grid)
        if grid is not None and not 1 <= ticks <= MAX_PANELS:
            raise InputError(
                f"grid: expected 1 to {MAX_PANELS:,} ticks in a period, found {run.length / grid:.3g}"
            )
        turns = np.diff(phases(smooth, np.linspace(0, 1, ticks + 1))).tolist()
        field = PiecewiseField(run.source.name, lambda: [(1 / arb(ticks), arb(turn)) for turn in turns], "")
        return replace(run, source=field, time=run.time if grid is None else ticks * grid * run.steps)

    @property
    def time(self) -> float:
        """The signed time under H, which rounding may move from the run's."""
        if self.grid is None:
            return self.run.time
        return math.fsum(b.steps * math.fsum(event.time for event in b.events()) for b in self.blocks)

    def steps(self) -> Iterator[Run]:
        """The block of each listed step."""
        return (block for block in self.blocks for _ in range(block.steps // self.repeats))

    def events(self) -> Iterator[dict[str, str | float]]:
        """`start` and `duration` are on the laboratory clock; `sign` is −1 for evolution under −H."""
        clock = 0.0
        for number, step in enumerate(self.steps(), 1):
            for kind, signed in step.events():
                row: dict[str, str | float] = {
                    "step": number,
                    "event": WORDS[kind],
                    "start": clock,
                    "duration": abs(signed),
                }
                yield row | {"sign": -1 if signed < 0 else 1}
                clock += abs(signed)
                clock = clock if self.grid is None else round(clock / self.grid) * self.grid

    def waveform(self) -> Iterator[dict[str, str | float]]:
        """One period of φ. Each amplitude is held until the next row starts, where Φ is `phase`."""
        field, period = self.blocks[0].field, self.blocks[0].length
        assert isinstance(field, PiecewiseField)
        sample = period / len(field.turns)
        for place, (turn, phase) in enumerate(zip(field.turns, np.cumsum(field.turns), strict=True)):
            yield {"start": place * sample, "amplitude": float(turn / sample), "phase": float(phase - turn)}


def phases(field: Field, fractions: np.ndarray) -> np.ndarray:
    """Φ at fractions of the period."""
    widths = np.array([panel.width for panel in field.panels])
    starts = np.cumsum(widths) - widths
    homes = np.searchsorted(starts, fractions, side="right") - 1
    places = 2 * (fractions - starts[homes]) / widths[homes] - 1
    pairs = zip(homes, places, strict=True)
    return np.array([np.polynomial.legendre.legval(x, field.panels[home].series) for home, x in pairs])
