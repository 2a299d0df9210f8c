"""A sequence or a field as a timeline."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from zeno_lib._checks import InputError, integer, refuse
from zeno_lib._types import SequenceLike
from zeno_lib.display import looks, marks
from zeno_lib.display.style import as_axes
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import Run
from zeno_lib.exports.schedules import Schedule
from zeno_lib.sequences.field_catalogue import field_names
from zeno_lib.sequences.fields import Field
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems.system import System, as_system

# A row of a schedule, as in schedule.csv.
Event = Mapping[str, Any]

MOST_STEPS = 100
# A field is drawn as its mean over this many parts of a period.
SAMPLES = 4096
# The height of each operation's row, where evolution is 1 high.
ROW = 0.6
# So many pulses have room for their phases.
MOST_PHASES = 40


def plot_sequence(
    sequence: SequenceLike | Mapping[str, Any],
    mode: str | None = None,
    *,
    system: System | None = None,
    steps: int = 1,
    colours: Iterable[str] = (),
    ax: Axes | None = None,
) -> Axes:
    """Draw a sequence or a field as a timeline.

    Evolution under H is a block above the axis, and evolution under −H a hatched block below it. Reflections
    and measurements each have a row of their own. A field is drawn as its amplitude.

    Args:
        sequence: A name from the catalogue, a `Sequence` or a `Field`. Or the record that `export` returns
            and writes to schedule.json, which is drawn with its own times and pulse widths.
        mode: What ends a step. The default is `"control"` for a field, `"kick"` for numbered pulses, and
            otherwise `"projective"`. The random pulses around a `"randomized"` run are not drawn.
        system: One with `pulses`, to draw the sequence as it runs with them. Each pulse has its own row,
            unless the sequence sets their phases, which are then written above them.
        steps: How many steps, or periods of a field, to draw.
        colours: Names of sequences, in the order in which they take their colours, as in `plot_errors`.
        ax: The axes to draw in. By default a new figure is made with pyplot.

    Returns:
        The axes.

    Example:
        >>> from matplotlib.figure import Figure
        >>> ax = plot_sequence("suzuki4", ax=Figure().add_subplot())
        >>> [label.get_text() for label in ax.get_yticklabels()]
        ['−H', 'H', 'reflection', 'measurement']
    """
    count = integer("steps", steps, 1, MOST_STEPS)
    stored = isinstance(sequence, Mapping)
    record = (
        _stored(sequence, mode) if isinstance(sequence, Mapping) else _laid_out(sequence, mode, system, count)
    )
    ax = as_axes(ax, height=1.7)
    name = record["sequence"]
    looks.assign(ax, colours, own=False)
    style = {"color": looks.look_of(name, ax)["color"]}
    if "waveform" in record:
        period = record["scheduled_time"] / record["steps"]
        _waveform(ax, record["waveform"], period, count, style)
        ax.set(xlabel="time" if stored else "time / period T", ylabel=f"field φ{'' if stored else ' × T'}")
    else:
        _events(ax, [event for event in record["events"] if event["step"] <= count], style)
        ax.set_xlabel("laboratory time" if stored else "laboratory time / step length Δt")
    ax.set_title(name[: marks.NAME_SHOWN], parse_math=False)
    ax.axhline(0, color="k", linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    ax.margins(x=0.02)
    ax.grid(False)
    return ax


def _stored(record: Mapping[str, Any], mode: str | None) -> Mapping[str, Any]:
    if not ("events" in record or "waveform" in record):
        raise refuse("sequence", "a sequence, a field or the record of an export", record)
    if mode not in (None, record["mode"]):
        raise refuse("mode", f"{record['mode']!r}, which is that of the schedule", mode)
    return record


def _laid_out(
    sequence: SequenceLike, mode: str | None, system: System | None, steps: int
) -> Mapping[str, Any]:
    """Steps of length 1, in the form of an exported record."""
    if isinstance(sequence, Sequence) and sequence.pulses and system is None and mode in (None, "kick"):
        if sequence.listing or any(move.phase for moves in sequence.moves for move in moves):
            raise InputError(f"system: name the one whose pulses {sequence.name} uses")
        return {"sequence": sequence.name, "events": list(_as_written(sequence, steps))}
    is_field = isinstance(sequence, Field) or str(sequence).lower() in field_names()
    pulsed = system is not None and as_system(system).has_pulses
    mode = mode or ("control" if is_field else "kick" if pulsed else "projective")
    run = Run(as_source(sequence, mode, system), mode, steps, steps)
    schedule = Schedule(run, samples=SAMPLES)
    rows = {"waveform": list(schedule.waveform())} if run.field else {"events": list(schedule.events())}
    return {"sequence": run.source.name, "scheduled_time": run.time, "steps": steps, **rows}


def _as_written(sequence: Sequence, steps: int) -> Iterator[Event]:
    """Numbered pulses can be drawn without knowing what they are."""
    durations = np.tile(sequence.durations, steps)
    for x, end, moves in zip(durations, np.cumsum(abs(durations)), sequence.moves * steps, strict=True):
        yield {"step": 1, "event": "evolve", "start": end - abs(x), "duration": abs(x), "sign": np.sign(x)}
        for pulse, sign, *_ in moves:
            yield {"step": 1, "event": "pulse", "start": end, "duration": 0, "sign": sign, "pulse": pulse}


def _waveform(ax: Axes, rows: list[Event], period: float, count: int, style: looks.Style) -> None:
    starts = np.add.outer(period * np.arange(count), [row["start"] for row in rows]).ravel()
    amplitudes = np.tile([row["amplitude"] for row in rows], count)
    times, values = [0, *starts, count * period], [0, *amplitudes, 0]
    ax.plot(times, values, drawstyle="steps-post", linewidth=1.2, **style)
    ax.fill_between(times, values, step="post", color=style["color"], alpha=0.25, linewidth=0)


def _row_name(event: Event) -> str:
    if event["event"] == "pulse" and "phase" in event:
        return "pulse, phase in °"
    if event["event"] == "pulse":
        return f"pulse {event['pulse']}{', inverse' * (event['sign'] < 0)}"
    return "reflection" if event["event"] == "reflect" else "measurement"


def _events(ax: Axes, events: list[Event], style: looks.Style) -> None:
    evolution = [event for event in events if event["event"] == "evolve"]
    ticks = {}
    for sign, name, look in ((-1, "−H", {"hatch": "/////", "facecolor": "none"}), (1, "H", {"alpha": 0.45})):
        if spans := [(each["start"], each["duration"]) for each in evolution if each["sign"] == sign]:
            ax.broken_barh(spans, (0, sign), **{"linewidth": 0.6} | style | look)
            ticks[name] = sign / 2
    operations = [event for event in events if event["event"] != "evolve"]
    rows = sorted(set(map(_row_name, operations)), key=lambda name: (name == "measurement", name))
    for place, name in enumerate(rows, 1):
        ticks[name] = height = 1 + ROW * place
        spans = [(each["start"], each["duration"]) for each in operations if _row_name(each) == name]
        middles = [start + duration / 2 for start, duration in spans]
        ax.axhline(height, color="0.88", linewidth=0.5, zorder=0)
        ax.broken_barh(spans, (0, height), color="k", linewidth=0.7)
        ax.plot(middles, [height] * len(spans), "ks" if name == "measurement" else "ko", markersize=3.5)
    phased = [each for each in operations if each.get("phase", "") != ""]
    for each in phased if len(phased) <= MOST_PHASES else ():
        above = each["start"] + each["duration"] / 2, ticks[_row_name(each)]
        degrees = f"{np.degrees(each['phase']):.0f}"
        ax.annotate(degrees, above, (0, 3), textcoords="offset points", ha="center", fontsize=5)
    ax.set_yticks(list(ticks.values()), list(ticks))
    ax.set_ylim(-1.15 if "−H" in ticks else 0, 1 + ROW * (len(rows) + 0.5))
    ax.tick_params("y", length=0)
    ax.spines["left"].set_visible(False)
