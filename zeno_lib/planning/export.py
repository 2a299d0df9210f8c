"""A schedule as files for the laboratory."""

import json
import os
from pathlib import Path
from typing import Any

from zeno_lib._checks import choice, integer, positive
from zeno_lib._files import write_csv, write_text
from zeno_lib._limits import MAX_STEPS
from zeno_lib._version import __version__
from zeno_lib.evolution.evaluate import choose, evaluate
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import Run
from zeno_lib.planning import qasm
from zeno_lib.planning.request import choose_subject
from zeno_lib.planning.schedules import Schedule
from zeno_lib.sequences.fields import HarmonicField
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import System

FORMAT_VERSION = 1
FILES = ("schedule.csv", "step.csv", "waveform.csv", "schedule.qasm")


def export(
    system: System,
    sequence: Any,
    folder: str | os.PathLike[str],
    *,
    time: float,
    steps: int,
    mode: str = "projective",
    grid: float | None = None,
    over_rotation: float = 0.0,
    width: float = 0.0,
    state: Any = None,
    time_unit: str = "ns",
) -> dict[str, Any]:
    """Write a run into `folder` as CSV, JSON and, where it can be, OpenQASM 3. Returns what the JSON holds.

    With a `grid`, every instant moves to the nearest multiple of it. `error` is that of the files as written,
    and `unrounded_error` that before rounding. `time_unit` labels OpenQASM's delays. The rest is as in
    `plan`.
    """
    count = integer("steps", steps.item() if hasattr(steps, "item") else steps, 1, MAX_STEPS)
    run = Run(as_source(sequence, mode), mode, positive("time", time), count, Pulse(over_rotation, width))
    choice("time_unit", time_unit, qasm.TIME_UNITS)
    probe, subject = choose_subject(system, run, state)
    choose(system, run, probe)
    obstacle = qasm.obstacle(system, run)
    schedule = Schedule(run, grid)
    unrounded = evaluate(
        system, run, "auto", probe, lambda point: point.uncertainty < 1e-4 * point.error or point.exact
    )
    point = unrounded if grid is None else evaluate(system, schedule.played, "double", probe)

    rows = list(schedule.waveform() if run.field else schedule.events())
    table = "waveform.csv" if run.field else "schedule.csv" if schedule.repeats == 1 else "step.csv"
    record: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "zeno_version": __version__,
        "sequence": run.source.name,
        "mode": mode,
        "time": run.time,
        "scheduled_time": schedule.time,
        "steps": run.steps,
        "repeats": schedule.repeats,
        "operations": run.operations,
        "elapsed": sum(block.elapsed for block in schedule.blocks),
        "backward": run.backward,
        "over_rotation": float(over_rotation),
        "width": float(width),
        "grid": None if grid is None else float(grid),
        "state": subject,
        "error": point.error,
        "uncertainty": point.uncertainty,
        "failure_probability": point.failure_probability,
        "unrounded_error": unrounded.error,
        "files": [table, "schedule.json"] + ["schedule.qasm"] * (obstacle is None),
        "no_qasm_because": obstacle,
    }
    if isinstance(run.source, HarmonicField):
        record["harmonics"] = [float(a) for a in run.source.harmonics()]
    record["waveform" if run.field else "events"] = rows

    home = Path(folder)
    write_csv(home / table, rows)
    if obstacle is None:
        write_text(home / "schedule.qasm", qasm.program(system, schedule, time_unit))
    write_text(home / "schedule.json", json.dumps(record, indent=1) + "\n")
    for stale in set(FILES) - set(record["files"]):  # from an earlier export, and no longer true
        (home / stale).unlink(missing_ok=True)
    return record
