"""A schedule as files for the laboratory."""

import json
import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from zeno_lib._checks import choice, positive
from zeno_lib._files import write_csv, write_text
from zeno_lib._version import __version__
from zeno_lib.evolution.evaluate import choose, evaluate
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import Noise, Run
from zeno_lib.evolution.sweeps import run_attributes, step_count
from zeno_lib.planning import qasm
from zeno_lib.planning.request import Subject, choose_subject
from zeno_lib.planning.schedules import WAVEFORM_SAMPLES, Schedule
from zeno_lib.sequences.fields import HarmonicField
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import EPS, System

FORMAT_VERSION = 1
FILES = ("schedule.csv", "step.csv", "waveform.csv", "schedule.qasm")
# A waveform gets more samples while sampling changes the error by over this share, within these microseconds.
SAMPLING_LOSS, SAMPLING_BUDGET = 1e-3, 1e7


class _Played(NamedTuple):
    schedule: Schedule
    point: Point


def _as_written(system: System, run: Run, probe: Probe, grid: float | None, unrounded: Point) -> _Played:
    """The schedule, and the error of what its files hold."""
    for samples in WAVEFORM_SAMPLES:
        schedule = Schedule(run, grid, samples)
        played = schedule.played
        if played is run:  # each time is written to the nearest double
            slip = 0.0 if unrounded.exact else EPS * run.elapsed * system.centred_norm
            uncertainty = unrounded.uncertainty + probe.metric.moved(unrounded.error, slip)
            return _Played(schedule, replace(unrounded, uncertainty=uncertainty))
        point = evaluate(system, played, "double", probe)
        kept = abs(point.error - unrounded.error) <= SAMPLING_LOSS * unrounded.error + point.uncertainty
        if grid is not None or kept or 4 * choose(system, played, probe).cost(played) > SAMPLING_BUDGET:
            break
    return _Played(schedule, point)


def export(
    system: System,
    sequence: object,
    folder: str | os.PathLike[str],
    *,
    time: float,
    steps: int,
    mode: str = "projective",
    grid: float | None = None,
    over_rotation: float = 0.0,
    width: float = 0.0,
    state: object = None,
    time_unit: str = "ns",
    metric: str | None = None,
    observable: object = None,
    pulse_error: float = 0.0,
    measurement_error: float = 0.0,
) -> dict[str, Any]:
    """Write a run into `folder` as CSV, JSON and, where it can be, OpenQASM 3. Returns what the JSON holds.

    With a `grid`, every instant moves to the nearest multiple of it. `error` is that of the files as written,
    and `unrounded_error` that before rounding or sampling. `time_unit` names the unit of all times. The rest
    is as in `plan`.
    """
    pulse, noise = Pulse(over_rotation, width), Noise(pulse_error, measurement_error)
    run = Run(as_source(sequence, mode), mode, positive("time", time), step_count(steps), pulse, noise)
    return write_schedule(
        system, run, choose_subject(system, run, state, metric, observable), folder, grid, time_unit
    )


def write_schedule(
    system: System,
    run: Run,
    subject: Subject,
    folder: str | os.PathLike[str],
    grid: float | None,
    time_unit: str,
) -> dict[str, Any]:
    """Nothing is written until all has been worked out."""
    choice("time_unit", time_unit, qasm.TIME_UNITS)
    probe = subject.probe
    choose(system, run, probe)
    obstacle = qasm.obstacle(system, run)
    program = None if obstacle else qasm.program(system, Schedule(run, grid), time_unit)
    unrounded = evaluate(
        system, run, "auto", probe, lambda point: point.uncertainty < 1e-4 * point.error or point.exact
    )
    schedule, point = _as_written(system, run, probe, grid, unrounded)

    rows = list(schedule.waveform() if run.field else schedule.events())
    table = "waveform.csv" if run.field else "schedule.csv" if schedule.repeats == 1 else "step.csv"
    record: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "zeno_version": __version__,
        "sequence": run.source.name,
        **run_attributes(system, run, probe),
        "time_unit": time_unit,
        "scheduled_time": schedule.time,
        "steps": run.steps,
        "repeats": schedule.repeats,
        "operations": run.operations,
        "elapsed": schedule.played.elapsed,
        "backward": run.backward,
        "coin": run.protocol.coin,
        "grid": None if grid is None else float(grid),
        "state": subject.words,
        "from_below": point.from_below,
        "error": point.error,
        "uncertainty": point.uncertainty,
        "failure_probability": point.failure_probability,
        "unrounded_error": unrounded.error,
        "files": [table, "schedule.json", *(["schedule.qasm"] if program else [])],
        "no_qasm_because": obstacle,
    }
    if not math.isnan(point.value):
        record["value"] = point.value
    if isinstance(run.source, HarmonicField):
        record["harmonics"] = [float(a) for a in run.source.harmonics()]
    record["waveform" if run.field else "events"] = rows

    home = Path(folder)
    write_csv(home / table, rows)
    if program:
        write_text(home / "schedule.qasm", program)
    write_text(home / "schedule.json", json.dumps(record, indent=1) + "\n")
    for stale in set(FILES) - set(record["files"]):  # from an earlier export, and no longer true
        (home / stale).unlink(missing_ok=True)
    return record
