"""A processor with a coupling map and a clock, and what it would do with a scheduled circuit.

It shares no code with the library. Times are in ns. Its gates have the lengths of IBM's Heron processors.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from qiskit import transpile
from qiskit.circuit import Delay, IfElseOp, Measure, Parameter, Reset
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from scipy.linalg import expm

TICK, GATE, COUPLING, READOUT = 4, 24, 68, 1560
# Each qubit's neighbours are on a heavy-hexagon lattice.
LATTICE = CouplingMap.from_heavy_hex(3)
HUB = next(qubit for qubit in range(LATTICE.size()) if len(list(LATTICE.neighbors(qubit))) == 3)
SPOKES = sorted(LATTICE.neighbors(HUB))
ANGLES = {"x": np.pi, "sx": np.pi / 2}
PAULI = {"x": np.array([[0, 1], [1, 0]]), "y": np.array([[0, -1j], [1j, 0]]), "z": np.diag([1, -1])}


def processor(slow=(), alignment=1):
    """The `slow` qubits have gates of twice the length. With an alignment, dt is that part of the tick."""
    target = Target(dt=1e-9 * TICK / alignment, pulse_alignment=alignment, acquire_alignment=alignment)
    qubits = range(LATTICE.size())

    def lasting(time, places):
        return {place: InstructionProperties(1e-9 * time, 1e-4) for place in places}

    for gate in (XGate(), SXGate()):
        target.add_instruction(
            gate, lasting(GATE, [(q,) for q in qubits]) | lasting(2 * GATE, [(q,) for q in slow])
        )
    target.add_instruction(RZGate(Parameter("angle")), {(q,): InstructionProperties(0, 0) for q in qubits})
    target.add_instruction(CZGate(), lasting(COUPLING, LATTICE.get_edges()))
    for operation in (Measure(), Reset()):
        target.add_instruction(operation, lasting(READOUT, [(q,) for q in qubits]))
    target.add_instruction(Delay(Parameter("time")), {(q,): None for q in qubits})
    target.add_instruction(IfElseOp, name="if_else")
    return target


class Played(NamedTuple):
    """One instruction. Its qubits are numbered as in the file."""

    name: str
    qubits: tuple
    start: float
    end: float
    operation: object


def scheduled(circuit, level, method="alap", target=None, places=None):
    """The `timeline` after Qiskit has transpiled and scheduled it. An ancilla goes on the hub."""
    target = target or processor()
    places = places or [*SPOKES[: circuit.qregs[0].size], HUB][: circuit.num_qubits]
    result = transpile(
        circuit,
        target=target,
        optimization_level=level,
        scheduling_method=method,
        initial_layout=places,
        routing_method="none",
    )
    return timeline(result, target, places)


def timeline(result, target, places):
    """The instructions on some qubits of a scheduled circuit, with Qiskit's own start times."""
    played, tick = [], 1e9 * target.dt
    for step, start in zip(result.data, result.op_start_times, strict=True):
        qubits = [result.find_bit(qubit).index for qubit in step.qubits]
        if step.name != "barrier" and qubits[0] in places:
            delay = step.name == "delay"
            length = step.params[0] * tick if delay else 1e9 * target[step.name][tuple(qubits)].duration
            numbers, times = (
                tuple(map(places.index, qubits)),
                np.round([start * tick, start * tick + length], 6),
            )
            played.append(Played(step.name, numbers, *times, step.operation))
    return played


def length(played):
    return max(each.end for each in played)


def drives(played, qubit):
    """The middle, angle and phase of each pulse that reaches the qubit. An rz only moves later phases."""
    frame, found = 0.0, []
    for each in (each for each in played if each.qubits == (qubit,)):
        if each.name == "rz":
            frame -= float(each.operation.params[0])
        elif each.name in ANGLES:
            found.append(((each.start + each.end) / 2, ANGLES[each.name], frame))
    return found


def on(matrix, qubits, count):
    """On `count` qubits, of which qubit 0 is the leftmost factor."""
    whole = Operator(np.eye(2**count)).compose(Operator(matrix), qargs=list(qubits))
    return whole.reverse_qargs().data


def _flow(played, h, start, end, over_rotation):
    """Each x or sx that is under way turns its qubit at a steady rate, while H acts."""
    generator, count = h.astype(complex), len(h).bit_length() - 1
    for each in played:
        if each.name in ANGLES and each.start <= start < each.end:
            rate = (1 + over_rotation) * ANGLES[each.name] / (each.end - each.start)
            generator = generator + rate / 2 * on(PAULI["x"], each.qubits, count)
    return expm(-1j * (end - start) * generator)


def replayed(played, h, over_rotation=0.0, ancillas=0):
    """The operator on the system, with H acting throughout, if every measurement reads 0.

    An rz is virtual: H is turned with the frame, so that rz alone never changes what H does to the qubit.
    Other gates than x and sx act at their start.
    """
    h = np.kron(h, np.eye(2**ancillas))
    count = len(h).bit_length() - 1
    run = frame = np.eye(len(h), dtype=complex)
    instants = sorted({time for each in played for time in (each.start, each.end)})
    for start, end in pairwise([*instants, instants[-1]]):
        for each in played:
            if each.start == start and each.name not in ("delay", "reset", *ANGLES):
                gate = on(np.diag([1, 0]) if each.name == "measure" else each.operation, each.qubits, count)
                run, frame = gate @ run, gate @ frame if each.name == "rz" else frame
        run = _flow(played, frame @ h @ frame.conj().T, start, end, over_rotation) @ run
    return run[:: 2**ancillas, :: 2**ancillas]
