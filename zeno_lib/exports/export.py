"""A schedule as files for the laboratory."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from zeno_lib._answers import check_folder, sealed, write_answer
from zeno_lib._checks import InputError, choice, positive
from zeno_lib._files import csv_text
from zeno_lib._progress import Progress
from zeno_lib._types import OperatorLike, SequenceLike, StateLike
from zeno_lib._version import __version__
from zeno_lib.evolution.evaluate import choose, evaluate, has_four_digits, to_four_digits
from zeno_lib.evolution.probe import Point
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.subject import Subject, choose_subject
from zeno_lib.evolution.sweeps import run_attributes, step_count
from zeno_lib.exports import pulses, qasm
from zeno_lib.exports.schedules import WAVEFORM_SAMPLES, Schedule, on_grid, pulse_columns, table_name
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.sequences.fields import HarmonicField
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import EPS, System, as_system

FORMAT_VERSION = 1
# A waveform gets more samples while sampling changes the error by over this share, within these microseconds.
SAMPLING_LOSS, SAMPLING_BUDGET = 1e-3, 1e7


def _converged(point: Point) -> Point:
    if not point.converged:
        raise InputError("noise: too strong for the error of this run to converge, so none can be stated")
    return point


@dataclass(frozen=True)
class ExportRequest:
    """A run to write out, with what its error refers to and the clock of the hardware."""

    system: System
    run: Run
    subject: Subject
    grid: float | None = None
    time_unit: str = "ns"

    def __post_init__(self) -> None:
        choice("time_unit", self.time_unit, qasm.TIME_UNITS)
        choose(self.system, self.run, self.subject.probe)

    @property
    def names(self) -> list[str]:
        """Those of the files, of which the first is the table."""
        program = [] if qasm.obstacle(self.system, self.run) else ["schedule.qasm"]
        return [table_name(self.run), "schedule.json", *program]

    def files(self, tables: Mapping[str, str]) -> tuple[dict[str, Any], dict[str, str]]:
        """What schedule.json holds, and the text of each file, these `tables` too. Nothing is written."""
        system, run, probe = self.system, self.run, self.subject.probe
        texts, obstacle = dict(tables), qasm.obstacle(system, run)
        program = None if obstacle else qasm.Program(system, Schedule(run, self.grid), self.time_unit)
        if program:
            texts["schedule.qasm"] = program.text()
        unrounded = to_four_digits(system, run, probe)
        schedule, point = self._as_written(_converged(unrounded))
        record: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "zeno_version": __version__,
            "sequence": run.source.name,
            **run_attributes(run, probe),
            "time_unit": self.time_unit,
            "scheduled_time": schedule.time,
            "steps": run.steps,
            "repeats": schedule.repeats,
            "operations": run.operations,
            "elapsed": on_grid(schedule.played.elapsed, self.grid),
            "backward": run.backward,
            "coin": run.protocol.coin,
            "grid": None if self.grid is None else float(self.grid),
            "state": self.subject.words,
            "from_below": point.from_below,
            "error": point.error,
            "uncertainty": point.uncertainty,
            "failure_probability": point.failure_probability,
            "unrounded_error": unrounded.error,
            "files": self.names,
            "no_qasm_because": obstacle,
            **self._controls(),
            **self._wanted(),
            "qasm_differs": program.differences if program else [],
        }
        if not math.isnan(point.value):
            record["value"] = point.value
        if isinstance(run.source, HarmonicField):
            record["harmonics"] = [float(a) for a in run.source.harmonics()]
        rows = list(schedule.waveform() if run.field else schedule.events(system))
        record["waveform" if run.field else "events"] = rows
        return sealed(record, texts | {table_name(run): csv_text(rows)})

    def _controls(self) -> dict[str, Any]:
        """What the pulses are, or what the field multiplies. Without these keys, each pulse is R."""
        system, run, group = self.system, self.run, self.run.protocol.group
        if system.has_pulses:
            sides = [run.around(toss) for toss in run.protocol.tosses if run.protocol.coin]
            frames = [[[pulse_columns(event, system) for event in half] for half in side] for side in sides]
            return {
                "pulses": pulses.names(system),
                "qubit_order": system.qubit_order,
                "frames": [{"before": before, "after": after} for before, after in frames],
                "rotations": pulses.rotations(system),
            } | ({"phase_axes": [move.pulse for move in group.listed]} if group.has_phases else {})
        if run.field and system.penalty:
            operator = system.penalty.operator
            terms = {s: c.real for s, c in operator.terms.items()} if isinstance(operator, PauliSum) else None
            return {"drives": "penalty", "penalty": terms, "qubit_order": system.qubit_order}
        return {"drives": "P"} if run.field else {}

    def _wanted(self) -> dict[str, Any]:
        """A stated target, by its terms if it is a Pauli sum, and the qubits of a bath."""
        system, found = self.system, dict[str, Any]()
        if system.has_target:
            terms = system.target.terms if isinstance(system.target, PauliSum) else None
            found["target"] = terms and {label: c.real for label, c in terms.items() if c}
        return found | ({"bath": sorted(map(system.qubit, system.bath.factors))} if system.bath else {})

    def _as_written(self, unrounded: Point) -> tuple[Schedule, Point]:
        """The schedule, and the error of what its files hold."""
        system, run, probe = self.system, self.run, self.subject.probe
        for samples in WAVEFORM_SAMPLES:
            schedule = Schedule(run, self.grid, samples)
            played = schedule.played
            if played is run:  # each time is written to the nearest double
                slip = 0.0 if unrounded.exact else EPS * run.elapsed * system.centred_norm
                uncertainty = unrounded.uncertainty + probe.metric.moved(unrounded.error, slip)
                return schedule, replace(unrounded, uncertainty=uncertainty)
            point = _converged(evaluate(system, played, "double", probe, has_four_digits))
            kept = abs(point.error - unrounded.error) <= SAMPLING_LOSS * unrounded.error + point.uncertainty
            if self.grid or kept or 4 * choose(system, played, probe).cost(played) > SAMPLING_BUDGET:
                break
        return schedule, point


def export(
    system: System,
    sequence: SequenceLike,
    folder: str | os.PathLike[str],
    *,
    time: float,
    steps: int,
    mode: str = "projective",
    grid: float | None = None,
    over_rotation: float = 0.0,
    width: float = 0.0,
    state: StateLike | None = None,
    time_unit: str = "ns",
    metric: str | None = None,
    observable: OperatorLike | None = None,
    pulse_error: float = 0.0,
    measurement_error: float = 0.0,
) -> dict[str, Any]:
    """Write a run as files for the laboratory: a CSV table, JSON and, where it can be, OpenQASM 3.

    The files replace, all at once, any answer that zeno wrote into the folder before. If a file of yours is
    in the way, or one that you have edited, the export is refused and nothing changes.

    Args:
        system: The Hamiltonian, with the subspace to protect and the controls that protect it.
        sequence: A name from the catalogue or a `Sequence`. In control mode, a field or its name.
        folder: Where the files go. It is made if need be.
        time: The time for which the ideal dynamics is to run.
        steps: How many times the sequence is repeated in that time, or the number of periods of a field.
        mode: `"projective"`, `"nonselective"`, `"kick"`, `"randomized"` or `"control"`.
        grid: The tick of the hardware's clock. Every instant moves to the nearest multiple of it.
        over_rotation: The fraction by which each pulse turns too far.
        width: How long each pulse lasts, while H goes on acting.
        state: The initial state that the error refers to, or `"random"` or `"worst"`. By default the
            error covers every state.
        time_unit: The unit of all the times: `"dt"`, `"ns"`, `"us"`, `"ms"` or `"s"`. Nothing is converted.
        metric: What the error is: `"operator"`, `"subspace"`, `"infidelity"` or `"leakage"`. By default
            it is the first, or the infidelity with noise and in nonselective mode.
        observable: An operator O. The error is then that of ⟨O⟩, in place of a `metric`.
        pulse_error: The probability that the system is depolarised after each pulse.
        measurement_error: The probability that it is depolarised before each measurement.

    Returns:
        What `schedule.json` holds. Its `error` is that of the files as written, `unrounded_error` is that
        before rounding to the grid or sampling a field, and `files` names what was written.
        `qasm_differs` says where a processor cannot run `schedule.qasm` as stated.

    Example:
        >>> import tempfile
        >>> system = System("ZZ + 0.3 XI", reflection="ZZ")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     record = export(system, "echo", folder, time=1, steps=5, grid=0.01)
        >>> record["files"], record["operations"]
        (['schedule.csv', 'schedule.json', 'schedule.qasm'], 10)
    """
    pulse, noise = Pulse(over_rotation, width), as_system(system).noise_with(pulse_error, measurement_error)
    source = as_source(sequence, mode, system)
    run = Run(source, mode, positive("time", time), step_count(steps), pulse, noise)
    with Progress("export"):
        subject = choose_subject(system, run, state, metric, observable)
        request = ExportRequest(system, run, subject, grid, time_unit)
        check_folder(folder, request.names)
        run.warn_of_unused(system)
        record, texts = request.files({})
        write_answer(folder, texts)
    return record
