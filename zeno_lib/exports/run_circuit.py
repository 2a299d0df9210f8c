"""The circuit that a user gets. What Qiskit derives from it keeps its error too."""

from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from zeno_lib.exports.fences import with_barriers, with_fences
from zeno_lib.exports.guards import GuardedGate


def _adopted(derived: QuantumCircuit) -> "RunCircuit":
    """Qiskit derives plain circuits from those of a subclass. This one adds no state."""
    derived.__class__ = RunCircuit
    return derived


class RunCircuit(QuantumCircuit):
    """Its gate is a `GuardedGate`, since Qiskit's own `Gate.control` would drop the fences."""

    def to_gate(self, parameter_map: Any = None, label: str | None = None) -> Gate:
        gate = QuantumCircuit.to_gate(with_fences(self), parameter_map, label)
        return gate if gate.params else GuardedGate(gate, gate.definition)

    def decompose(self, gates_to_decompose: Any = None, reps: int = 1) -> "RunCircuit":
        """A fence that comes to light is made a barrier, which a drawing shows and a file keeps."""
        result = self.copy()
        for _ in range(reps):
            result = with_barriers(QuantumCircuit.decompose(result, gates_to_decompose))
        return _adopted(result)

    def inverse(self, *args: Any, **kwargs: Any) -> "RunCircuit":
        return _adopted(super().inverse(*args, **kwargs))

    def repeat(self, *args: Any, **kwargs: Any) -> "RunCircuit":
        return _adopted(super().repeat(*args, **kwargs))

    def power(self, *args: Any, **kwargs: Any) -> "RunCircuit":
        return _adopted(super().power(*args, **kwargs))

    def control(self, *args: Any, **kwargs: Any) -> "RunCircuit":
        return _adopted(super().control(*args, **kwargs))
