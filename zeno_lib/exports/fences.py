"""Barriers that are gates, so that a circuit with them can still be made a gate and be controlled.

At optimisation levels 2 and 3, Qiskit's transpiler drops small rotations, and replaces a block of gates on
two qubits by a simpler one that is near. Each change can be some 1e-5, and a Zeno run has thousands of such
blocks. No change crosses a barrier, so where every rotation lies between barriers only Clifford gates are
rewritten, which is done exactly. But Qiskit controls only what unrolls to gates, and a barrier is none.
"""

import math
from collections.abc import Callable, Container
from functools import cache
from typing import Any, Self

from qiskit import QuantumCircuit, circuit
from qiskit.circuit import AnnotatedOperation, Gate, Instruction, InverseModifier

from zeno_lib.exports.transpiling import defined, is_rotation

# A rotation this near to a Clifford gate is written as the difference of two, so that it is not rounded.
SMALL_ANGLE = 1e-3


# The transpiler takes no matrix of an operation whose base class is no `Gate`, and merges nothing across it.
_Opaque: Any = type("Barrier", (Instruction,), {})


class Barrier(Gate, _Opaque, AnnotatedOperation):
    """A fence: a gate that does nothing, and that the transpiler turns into a barrier.

    Its definition is empty, and that is what `Gate.control` unrolls. The transpiler asks its synthesis
    plugins first, and the one for annotated operations finds a barrier that is inverted twice. QPY loads a
    fence as Qiskit's barrier, by the name of this class or of its base class.
    """

    base_class = _Opaque

    def __init__(self, num_qubits: int = 1) -> None:
        super().__init__("annotated", num_qubits, [])
        self.base_op, self.modifiers = circuit.Barrier(num_qubits), [InverseModifier(), InverseModifier()]
        self.definition = QuantumCircuit(num_qubits)

    def __deepcopy__(self, memo: Any = None) -> Self:
        return self

    def copy(self, name: str | None = None) -> Gate:
        """Copies share one fence, which must keep its name."""
        return defined(name, self.definition) if name else self

    def inverse(self, annotated: bool = False) -> Self:
        return self

    def control(self, num_ctrl_qubits: int = 1, *_: Any, **__: Any) -> "Barrier":
        return Barrier(num_ctrl_qubits + self.num_qubits)


Fence = Barrier


def fenced(gates: QuantumCircuit, kept: Container[str] = ()) -> QuantumCircuit:
    """The gates of `as_definition`, with fences round each rotation and each gate whose name is `kept`."""
    result, fence = gates.copy_empty_like(), Fence()
    for step in gates.data:
        if is_rotation(step):
            (angle,) = step.params
            small = abs(math.remainder(angle, math.pi / 2)) < SMALL_ANGLE
            for part in (angle + 1, -1) if small else (angle,):
                result.append(fence, step.qubits, copy=False)
                result.rz(part, *step.qubits)
            result.append(fence, step.qubits, copy=False)
        elif step.name in kept:
            for operation in (fence, step.operation, fence):
                result.append(operation, step.qubits, copy=False)
        elif step.name != "barrier":
            result.append(step, copy=False)
    return result


def _exchanged(source: QuantumCircuit, old: type, new: Callable[[int], Instruction]) -> QuantumCircuit:
    result, new = source.copy_empty_like(), cache(new)
    for step in source.data:
        found = not step.is_standard_gate() and isinstance(step.operation, old)
        result.append(step.replace(operation=new(len(step.qubits))) if found else step, copy=False)
    return result


def with_barriers(source: QuantumCircuit) -> QuantumCircuit:
    """With a barrier in the place of each fence."""
    return _exchanged(source, Fence, circuit.Barrier)


def with_fences(source: QuantumCircuit) -> QuantumCircuit:
    """With a fence in the place of each barrier."""
    return _exchanged(source, circuit.Barrier, Fence)
