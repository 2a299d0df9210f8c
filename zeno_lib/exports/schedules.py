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
from zeno_lib.evolution.run import Event, Run
from zeno_lib.exports.pulses import as_qasm
from zeno_lib.sequences.fields import Field, PiecewiseField
from zeno_lib.sequences.group import REFLECTION, Group
from zeno_lib.sequences.panels import MAX_PANELS
from zeno_lib.systems.noise import NoiseModel
from zeno_lib.systems.system import System

# Without a grid, a period is held on the first of these many samples that keeps its error.
WAVEFORM_SAMPLES = (1024, 4096, 16384)
Row = dict[str, str | float]
WORDS = {Kind.EVOLVE: "evolve", Kind.PULSE: "reflect", Kind.SELECT: "measure", Kind.MEASURE: "measure"}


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
    def sections(self) -> tuple[Run, ...]:
        return self.parts

    def with_noise(self, noise: NoiseModel) -> Run:
        return replace(self, noise=noise, parts=tuple(part.with_noise(noise) for part in self.parts))

    @property
    def elapsed(self) -> float:
        return math.fsum(part.elapsed - part.coin_time for part in self.parts) + self.coin_time


def check_grid(grid: float, width: float) -> None:
    ticks = width / positive("grid", grid)
    if abs(ticks - round(ticks)) > 1e-9:
        raise InputError(
            f"grid: expected the pulse width {width:g} to be a whole multiple of it, found {grid:g}"
        )


def on_grid(time: float, grid: float | None) -> float:
    """The nearest tick, if there is a grid. Fifteen digits drop the round-off of the product.

    >>> 52 * 0.004, on_grid(0.2079, 0.004)
    (0.20800000000000002, 0.208)
    """
    return time if grid is None or not time else float(f"{round(time / grid) * grid:.15g}")


def table_name(run: Run) -> str:
    """A field is written as one period, and a run that is too long to list as one step."""
    events = max(len(run.protocol.kinds), 2 * run.protocol.pulses + 2)
    listed = run.steps == 1 or run.steps * events <= MAX_SCHEDULE_EVENTS
    return "waveform.csv" if run.field else "schedule.csv" if listed else "step.csv"


class Schedule:
    """`sections` are runs that follow each other. One that is too long to list is one step and `repeats`."""

    def __init__(self, run: Run, grid: float | None = None, samples: int = WAVEFORM_SAMPLES[0]) -> None:
        self.run, self.grid = run, grid
        self.repeats = 1 if table_name(run) == "schedule.csv" else run.steps
        self.sections = [run]
        if grid is not None:
            check_grid(grid, run.pulse.width)
        if run.field and len(run.protocol.kinds) > 1:
            raise InputError(f"mode: a waveform has no place for the other events of {run.mode} mode")
        if run.field:
            self.sections = [self._held(run.field, samples)]
        elif grid is not None:
            self.sections = self._rounded(grid)

    @property
    def played(self) -> Run:
        """The run that the files describe."""
        run = self.run
        if self.sections == [run]:
            return run
        return Pieced(run.source, run.mode, run.time, run.steps, run.pulse, run.noise, tuple(self.sections))

    def _rounded(self, grid: float) -> list[Run]:
        """Each instant moves to its nearest tick, so that rounding does not pile up over the run."""
        run = self.run
        pulses = round(run.pulse.width / grid) * run.protocol.pulses_after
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
        times = (b.steps * math.fsum(event.time for event in b.events()) for b in self.sections)
        return on_grid(math.fsum(times), self.grid)

    def events(self, system: System | None = None) -> Iterator[Row]:
        """`start` and `duration` are on the laboratory clock. `sign` is −1 for −H or an inverse pulse."""
        clock = 0.0
        steps = (section for section in self.sections for _ in range(section.steps // self.repeats))
        group = self.run.protocol.group
        for number, step in enumerate(steps, 1):
            for event in step.events():
                row: Row = {"step": number, "event": WORDS[event.kind], "start": clock}
                row |= {"duration": on_grid(abs(event.time), self.grid), "sign": -1 if event.time < 0 else 1}
                row |= {} if group is REFLECTION else pulse_columns(event, system)
                yield row | _phase_column(event, group) if group.has_phases else row
                clock = on_grid(clock + abs(event.time), self.grid)

    def waveform(self) -> Iterator[Row]:
        """One period of φ. Each amplitude is held until the next row starts, where Φ is `phase`."""
        field, period = self.sections[0].field, self.sections[0].length
        assert isinstance(field, PiecewiseField)
        sample = period / len(field.turns)
        for place, (turn, phase) in enumerate(zip(field.turns, np.cumsum(field.turns), strict=True)):
            start = on_grid(place * sample, self.grid)
            yield {"start": start, "amplitude": float(turn / sample), "phase": float(phase - turn)}


def pulse_columns(event: Event, system: System | None) -> Row:
    """For a system with its own pulses: which one an event is and, if the system is given, its gates."""
    if not (move := event.move):
        return {"pulse": "", "gates": ""}
    gates = as_qasm(system, move) if system else ""
    return {"event": "pulse", "sign": move.sign, "pulse": "" if move.phase else move.pulse, "gates": gates}


def _phase_column(event: Event, pair: Group) -> Row:
    """The φ, from 0 to 2π, of a pulse by π about A cos φ + B sin φ. One between A and B has no number."""
    if not (move := event.move):
        return {"phase": ""}
    half_turns = move.phase + (move.pulse == pair.listed[1].pulse) / 2 + (move.sign < 0)
    return {"phase": math.pi * half_turns, "sign": 1 if move.phase else move.sign}


def phases(field: Field, fractions: np.ndarray) -> np.ndarray:
    """Φ at fractions of the period."""
    widths = np.array([panel.width for panel in field.panels])
    starts = np.cumsum(widths) - widths
    homes = np.searchsorted(starts, fractions, side="right") - 1
    places = 2 * (fractions - starts[homes]) / widths[homes] - 1
    values = np.empty(len(fractions))
    for home in np.unique(homes):
        values[homes == home] = np.polynomial.legendre.legval(
            places[homes == home], field.panels[home].series
        )
    return values
