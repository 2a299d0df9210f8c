"""What Qiskit's transpiler makes of a circuit."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Gate, Instruction
from qiskit.circuit.library import HamiltonianGate
from qiskit.quantum_info import Statevector
from qiskit.transpiler import PassManager, generate_preset_pass_manager

from zeno_lib.operators.products import random_phases

BASIS = ["rz", "sx", "x", "cx"]
# The gates for the matrix of more qubits than this are left for the user's transpiler to find.
MAX_MATRIX_QUBITS = 7
# A formula of more gates is taken as it stands, since Qiskit's search for a shorter form would take minutes.
LONG_FORMULA = 10_000
# The transpiler may resynthesise a `Gate` on so few qubits from its matrix, whatever its definition holds.
BLOCK_QUBITS = 2
# The most that a block on two qubits is moved. Qiskit takes a simpler one up to an infidelity of 1e-9.
BLOCK_LOSS = 1e-4
# An angle this near to a multiple of π/2 is one, but for rounding.
ROUNDING = 4e-15


def holding(gate: Instruction) -> QuantumCircuit:
    """The circuit of this one gate."""
    holder = QuantumCircuit(gate.num_qubits)
    holder.append(gate, holder.qubits, copy=False)
    return holder


def defined(name: str, definition: QuantumCircuit, params: Iterable[float] = ()) -> Gate:
    gate = Gate(name, definition.num_qubits, list(params))
    gate.definition = definition
    return gate


@cache
def _transpiler(level: int) -> PassManager:
    return generate_preset_pass_manager(
        level, basis_gates=BASIS, qubits_initially_zero=False, seed_transpiler=0
    )


def lowered(source: QuantumCircuit, level: int = 1) -> QuantumCircuit:
    """In the gates of BASIS, for any state of the qubits. Level 1 drops no rotation."""
    long = any(s.name == "PauliEvolution" and len(s.operation.definition) > LONG_FORMULA for s in source.data)
    return _transpiler(level).run(source.decompose("PauliEvolution") if long else source)


def as_definition(source: QuantumCircuit) -> QuantumCircuit:
    """`lowered`, with RX for SX, to which Qiskit 2.0 gives a wrong phase when it controls a definition."""
    gates = lowered(source)
    result = gates.copy_empty_like()
    for step in gates.data:
        if step.name == "sx":
            result.rx(math.pi / 2, *step.qubits)
        else:
            result.append(step, copy=False)
    result.global_phase += gates.count_ops().get("sx", 0) % 8 * math.pi / 4
    return result


def left_whole(operation: Instruction) -> bool:
    return isinstance(operation, HamiltonianGate) and operation.num_qubits > MAX_MATRIX_QUBITS


def gate_counts(part: QuantumCircuit) -> tuple[int, int]:
    """Two-qubit gates and all gates, after `lowered`. For a large matrix these are upper bounds."""
    if any(left_whole(step.operation) for step in part.data):
        return 4**part.num_qubits // 2, 4 ** (part.num_qubits + 1)
    gates = lowered(part)
    return gates.count_ops().get("cx", 0), gates.size()


def is_rotation(step: CircuitInstruction) -> bool:
    """Whether a gate of BASIS is not a Clifford gate."""
    return step.name == "rz" and abs(math.remainder(step.params[0], math.pi / 2)) > ROUNDING


def packed(name: str, source: QuantumCircuit) -> QuantumCircuit:
    """The circuit as one gate of that name, unless it has only standard Clifford gates."""
    gate = defined(name, as_definition(source))
    plain = all(step.is_standard_gate() for step in source.data)
    return source if plain and not any(map(is_rotation, gate.definition.data)) else holding(gate)


def disturbance(built: QuantumCircuit, qubits: int) -> float:
    """How far levels 2 and 3 move a circuit whose first `qubits` are the system, in the Frobenius norm.

    That is estimated from one random state. A measurement or reset ends a block of gates as a barrier does.
    """
    unitary = built.copy_empty_like()
    for step in built.data:
        unitary.append(step.operation if isinstance(step.operation, Gate) else Barrier(1), step.qubits)
    start = np.zeros(2**built.num_qubits, complex)
    start[: 2**qubits] = random_phases(2**qubits)
    forms = [unitary, unitary.decompose()] if qubits <= BLOCK_QUBITS else [unitary]
    results = [lowered(unitary), *(lowered(form, level) for form in forms for level in (2, 3))]
    # Qiskit 2.0 multiplies the array that it is given by the circuit's phase.
    exact, *others = (Statevector(start.copy()).evolve(result).data for result in results)
    return max(float(np.linalg.norm(other - exact)) for other in others)
