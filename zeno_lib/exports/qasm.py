"""A schedule as OpenQASM 3. Free evolution is a delay, and an ancilla measures each Pauli string of P."""

import json

from zeno_lib._checks import InputError
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.exports import pulses
from zeno_lib.exports.schedules import Schedule
from zeno_lib.systems.generators import OnEachQubit
from zeno_lib.systems.stabilizers import Stabilizer
from zeno_lib.systems.system import System

TIME_UNITS = ("dt", "ns", "us", "ms", "s")
# A time this near to a whole number of dt, relative to the length of a step, is that number.
WHOLE = 1e-12


def obstacle(system: System, run: Run) -> str | None:
    """Why a run cannot be written as OpenQASM, if it cannot."""
    subspace = system.subspace
    causes = {
        "a control field is not a circuit": run.field,
        "the reflection was not given as one Pauli string": not (system.has_pulses or subspace.pauli),
        "not every pulse turns each qubit on its own": system.has_pulses
        and not all(
            isinstance(system.pulses.turn(move).axis, OnEachQubit) for move in run.protocol.group.listed
        ),
        "fair bits cannot pick one of these frames": len(run.protocol.tosses).bit_count() > 1,
        "the subspace to measure was not given by Pauli strings": (
            run.protocol.measurements and not subspace.stabilizers
        ),
        "measuring the stabilizers one by one would tell more than nonselective mode does": (
            Kind.MEASURE in run.protocol.kinds and not subspace.pauli
        ),
        "a delay cannot be negative": run.backward,
    }
    return next((cause for cause, holds in causes.items() if holds), None)


def _duration(time: float, unit: str, step: float) -> str:
    if unit != "dt":
        return f"{abs(float(time))!r}{unit}"
    if abs(time - round(time)) > WHOLE * step:
        raise InputError(
            f"time_unit: expected times of a whole number of dt, found {time:.6g}; set a grid of 1"
        )
    return f"{round(time)}dt"


def _check(system: System, string: Stabilizer, discards: bool) -> str:
    """`left` reads 1 if the string is found to be −1."""
    parity = [f"c{letter} flag, q[{qubit}];" for letter, qubit in pulses.letters(system, string.label)]
    reading = ["reset flag;", "h flag;", *parity, *["z flag;"] * (string.sign < 0), "h flag;"]
    return " ".join([*reading, "left = measure flag;", *["if (left) { failed = measure flag; }"] * discards])


def _line(system: System, run: Run, event: Event, unit: str) -> str:
    if event.kind is Kind.EVOLVE:
        return f"delay[{_duration(event.time, unit, run.length)}] q;"
    if event.move:
        return pulses.as_qasm(system, event.move)
    return " ".join(_check(system, each, run.protocol.discards) for each in system.subspace.stabilizers)


def _coin(system: System, run: Run, unit: str) -> tuple[list[str], list[str]]:
    """The lines before and after the run. Each fair bit doubles the frames that can be picked."""
    before, after = ["qubit coin;", "bit heads;", "h coin;", "heads = measure coin;"], list[str]()
    if (bits := len(run.protocol.tosses).bit_length() - 1) > 1:
        tosses = [f"reset coin; h coin; heads[{bit}] = measure coin;" for bit in range(bits)]
        before = ["qubit coin;", f"bit[{bits}] heads;", *tosses]
    for side, toss in enumerate(run.protocol.tosses[1:], 1):
        condition = f"heads == {side}" if bits > 1 else "heads"
        for lines, events in zip((before, after), run.around(toss), strict=True):
            lines.append(f"if ({condition}) {{ {' '.join(_line(system, run, e, unit) for e in events)} }}")
    return before, after


def program(system: System, schedule: Schedule, unit: str) -> str:
    """It keeps to the statements that Qiskit loads: bits start at 0, and only a measurement sets one."""
    system.check_numbering("schedule.qasm")
    run, names = schedule.run, " ".join(name or "(a rotation)" for name in pulses.names(system))
    noun, controls = ("pulse", f"pulses {names}") if system.has_pulses else ("reflection", f"R = {names}")
    first = "rightmost" if system.counts_from_right else "leftmost"
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    lines.append(f"// {json.dumps(run.source.name)}, {run.steps} steps, {controls} with q[0] {first}")
    if run.pulse.width:
        width = _duration(run.pulse.width, unit, run.length)
        lines.append(f"// The gates of one {noun} together last {width}, which the delays leave out.")
    lines.append(f"qubit[{system.dimension.bit_length() - 1}] q;")
    lines += ["qubit flag;", "bit left;"] * bool(run.protocol.measurements)
    lines += ["bit failed;"] * run.protocol.discards
    before, after = _coin(system, run, unit) if run.protocol.coin else ([], [])
    lines += before
    for section in schedule.sections:
        step = [_line(system, run, event, unit) for event in section.events()]
        loop = [f"for int step in [1:{section.steps}] {{", *(f"  {line}" for line in step), "}"]
        lines += step if section.steps == 1 else loop
    if phase := pulses.stray_phase(system, run):
        after.append(f"gphase({-phase!r});")
    return "\n".join([*lines, *after, ""])
