"""A schedule as OpenQASM 3. Free evolution is a delay; a measurement reads the reflection with an ancilla."""

import json
from collections.abc import Iterator

from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Run
from zeno_lib.planning.schedules import Schedule
from zeno_lib.systems.system import System

TIME_UNITS = ("dt", "ns", "us", "ms", "s")


def obstacle(system: System, run: Run) -> str | None:
    """Why a run cannot be written as OpenQASM, if it cannot."""
    if run.field:
        return "a control field is not a circuit"
    if system.subspace.pauli is None:
        return "the reflection was not given as one Pauli string"
    return "a delay cannot be negative" if run.backward else None


def program(system: System, schedule: Schedule, unit: str) -> str:
    assert system.subspace.pauli is not None
    run, (label, sign) = schedule.run, system.subspace.pauli
    letters = [(letter.lower(), f"q[{i}]") for i, letter in enumerate(label) if letter != "I"]
    reflect = " ".join([f"{gate} {qubit};" for gate, qubit in letters] + ["gphase(pi);"] * (sign < 0))
    parity = [f"c{gate} flag, {qubit};" for gate, qubit in letters] + ["z flag;"] * (sign < 0)
    check = " ".join(["reset flag; h flag;", *parity, "h flag; left = measure flag; failed |= left;"])

    def statements(step: Run) -> Iterator[str]:
        for kind, time in step.events():
            yield {Kind.EVOLVE: f"delay[{abs(time)!r}{unit}] q;", Kind.REFLECT: reflect, Kind.SELECT: check}[
                kind
            ]

    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    lines += [
        f"// {json.dumps(run.source.name)}, {run.steps} steps, R = {'-' * (sign < 0)}{label} from q[0] on"
    ]
    conjugate = [f"if (heads) {{ {reflect} }}"] * run.protocol.coin
    lines += ["input bool heads;"] * len(conjugate) + [f"qubit[{len(label)}] q;"]
    lines += ["qubit flag;", "bit left;", "bit failed = 0;"] * run.protocol.discards + conjugate
    for block in schedule.blocks:
        if block.steps == 1:
            lines += statements(block)
        else:
            lines += [f"for int step in [1:{block.steps}] {{", *(f"  {s}" for s in statements(block)), "}"]
    return "\n".join([*lines, *conjugate, ""])
