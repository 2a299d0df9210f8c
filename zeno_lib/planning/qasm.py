"""A schedule as OpenQASM 3. Free evolution is a delay; a measurement reads the reflection with an ancilla."""

import json
from collections.abc import Iterator

from zeno_lib._checks import InputError
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Run
from zeno_lib.planning.schedules import Schedule
from zeno_lib.systems.system import System

TIME_UNITS = ("dt", "ns", "us", "ms", "s")
# A time this near to a whole number of dt, relative to the length of a step, is that number.
WHOLE = 1e-12


def obstacle(system: System, run: Run) -> str | None:
    """Why a run cannot be written as OpenQASM, if it cannot."""
    if run.field:
        return "a control field is not a circuit"
    if system.subspace.pauli is None:
        return "the reflection was not given as one Pauli string"
    return "a delay cannot be negative" if run.backward else None


def _duration(time: float, unit: str, step: float) -> str:
    if unit != "dt":
        return f"{abs(float(time))!r}{unit}"
    if abs(time - round(time)) > WHOLE * step:
        raise InputError(
            f"time_unit: expected times of a whole number of dt, found {time:.6g}; set a grid of 1"
        )
    return f"{round(time)}dt"


def program(system: System, schedule: Schedule, unit: str) -> str:
    """It keeps to the statements that Qiskit loads: bits start at 0, and only a measurement sets one."""
    assert system.subspace.pauli is not None
    run, (label, sign) = schedule.run, system.subspace.pauli
    letters = [(letter.lower(), f"q[{system.qubit(i)}]") for i, letter in enumerate(label) if letter != "I"]
    reflect = [f"{gate} {qubit};" for gate, qubit in letters]
    parity = [f"c{gate} flag, {qubit};" for gate, qubit in letters]
    if sign < 0:
        reflect.append("gphase(pi);")
        parity.append("z flag;")
    measure = ["reset flag;", "h flag;", *parity, "h flag;", "left = measure flag;"]
    fixed = {
        Kind.REFLECT: " ".join(reflect),
        Kind.MEASURE: " ".join(measure),
        Kind.SELECT: " ".join([*measure, "if (left) { failed = measure flag; }"]),
    }

    def statements(step: Run) -> Iterator[str]:
        for kind, time in step.events():
            yield f"delay[{_duration(time, unit, run.length)}] q;" if kind is Kind.EVOLVE else fixed[kind]

    first = "rightmost" if system.counts_from_right else "leftmost"
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    lines.append(
        f"// {json.dumps(run.source.name)}, {run.steps} steps, R = {'-' if sign < 0 else ''}{label} "
        f"with q[0] {first}"
    )
    if run.pulse.width:
        width = _duration(run.pulse.width, unit, run.length)
        lines.append(f"// The gates of one reflection together last {width}, which the delays leave out.")
    lines.append(f"qubit[{len(label)}] q;")
    if run.protocol.measurements:
        lines += ["qubit flag;", "bit left;"]
    if run.protocol.discards:
        lines.append("bit failed;")
    flip = [f"if (heads) {{ {fixed[Kind.REFLECT]} }}"] if run.protocol.coin else []
    if flip:
        lines += ["qubit coin;", "bit heads;", "h coin;", "heads = measure coin;", *flip]
    for block in schedule.blocks:
        if block.steps == 1:
            lines += statements(block)
        else:
            lines += [f"for int step in [1:{block.steps}] {{", *(f"  {s}" for s in statements(block)), "}"]
    return "\n".join([*lines, *flip, ""])
