"""Gates that keep their fences when they are transpiled, inverted, controlled or written as OpenQASM."""

from functools import cached_property
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, ControlModifier, Gate, Instruction

from zeno_lib.exports.fences import Fence, fenced, with_barriers
from zeno_lib.exports.transpiling import BLOCK_QUBITS, as_definition, defined, holding, left_whole

# An evolution with fences still says what it stands for, as Qiskit's own gate does.
KEPT = ("to_matrix", "operator", "time", "synthesis")


class GuardedGate(Gate):
    """The `source` gate with a definition that may hold fences, or such gates. Controlled, it always does."""

    def __init__(self, source: Gate, definition: QuantumCircuit) -> None:
        super().__init__(source.name, source.num_qubits, [*filter(np.isscalar, source.params)], source.label)
        self._source, self.definition = source, definition
        for name in KEPT:
            if hasattr(source, name):
                setattr(self, name, getattr(source, name))
        self._opaque = self.num_qubits <= BLOCK_QUBITS and any(
            isinstance(each, Fence) or getattr(each, "base_class", None) is Instruction
            for each in (step.operation for step in definition.data)
        )

    @property
    def base_class(self) -> type:
        """The transpiler goes by this, and takes no matrix of an `Instruction`."""
        return Instruction if self._opaque else Gate

    def inverse(self, annotated: bool = False) -> Any:
        if annotated:
            return super().inverse(annotated)
        return GuardedGate(self._source.inverse(), self.definition.inverse())

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = None,
    ) -> Gate:
        """As for Qiskit's gates with a controlled class of their own, `annotated` makes no difference."""
        if not num_ctrl_qubits:
            return self.copy()
        plain = defined(self.name, fenced(as_definition(self.definition)))
        closed = plain.control(num_ctrl_qubits, annotated=False)
        gates = GuardedGate(
            Gate(closed.name, closed.num_qubits, []), fenced(as_definition(closed.definition))
        )
        return GuardedControl(
            closed.name,
            closed.num_qubits,
            self.params,
            label,
            num_ctrl_qubits,
            holding(gates),
            ctrl_state,
            self,
        )

    @cached_property
    def _written(self) -> Gate:
        """The exporters define a gate once only if they meet the same object each time."""
        return defined(self.name, with_barriers(self.definition), self.params)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("name", "definition"):
            self.__dict__.pop("_written", None)
        super().__setattr__(name, value)

    def _qasm_decomposition(self) -> Gate:
        """What Qiskit's exporters write in this gate's place."""
        return self._written

    def __eq__(self, other: object) -> bool:
        """A fence is a barrier, as in a circuit that was stored and loaded."""
        return (
            isinstance(other, Instruction)
            and other.definition is not None
            and self._written == defined(other.name, with_barriers(other.definition), other.params)
        )


class GuardedControl(ControlledGate):
    """A `GuardedGate` with controls."""

    @property
    def base_class(self) -> type:
        return Instruction if self.num_qubits <= BLOCK_QUBITS else ControlledGate

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = None,
    ) -> Gate:
        state = self.ctrl_state << num_ctrl_qubits | ControlModifier(num_ctrl_qubits, ctrl_state).ctrl_state
        return self.base_gate.control(num_ctrl_qubits + self.num_ctrl_qubits, label, state)


def guarded(part: QuantumCircuit) -> QuantumCircuit:
    """The same operations under the same names, with fences round each rotation within them."""
    result = part.copy_empty_like()
    for step in part.data:
        operation = step.operation
        finished = step.is_standard_gate() or left_whole(operation) or isinstance(operation, GuardedGate)
        if isinstance(operation, Gate) and not finished:
            operation = GuardedGate(operation, fenced(as_definition(holding(operation))))
        result.append(operation, step.qubits, step.clbits, copy=False)
    return result
