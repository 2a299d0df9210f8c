"""The ways to turn exp(−iHτ) into gates. Matrices here are in Qiskit's order, with qubit 0 on the right."""

from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, synthesis
from qiskit.quantum_info import Operator, SparsePauliOp

from zeno_lib.exports.evolutions import HamiltonianGate, PauliEvolutionGate
from zeno_lib.exports.transpiling import as_definition, holding, lowered


@lru_cache(4096)
def _string(letters: str, qubits: tuple[int, ...], width: int) -> Any:
    return SparsePauliOp.from_sparse_list([(letters, qubits, 1)], width).to_matrix(sparse=True)


class ProductFormula(NamedTuple):
    """Qiskit's formula of this `order`, repeated `reps` times. A list holds sums of terms that commute."""

    terms: SparsePauliOp | list[SparsePauliOp]
    order: int
    reps: int = 1
    exact: bool = False

    def __str__(self) -> str:
        steps = f"{self.reps} step{'s' * (self.reps > 1)}"
        return "exact, as the terms commute" if self.exact else f"a formula of order {self.order} in {steps}"

    def circuit(self, time: float) -> QuantumCircuit:
        formula = synthesis.SuzukiTrotter(self.order, self.reps)
        return holding(PauliEvolutionGate(self.terms, time, synthesis=formula))

    def matrix(self, time: float) -> np.ndarray:
        """The power of one repetition, each of whose rotations is cos(θ/2) − i sin(θ/2) × a Pauli string."""
        gate = PauliEvolutionGate(self.terms, time / self.reps)
        product = np.eye(2**gate.num_qubits, dtype=complex)
        for letters, qubits, angle in synthesis.SuzukiTrotter(self.order).expand(gate):
            turned = -1j * (_string(letters, tuple(qubits), gate.num_qubits) @ product)
            product = np.cos(angle / 2) * product + np.sin(angle / 2) * turned
        return np.linalg.matrix_power(product, self.reps)


class MatrixExponential(synthesis.MatrixExponential):
    """Qiskit's, in a form that QPY and OpenQASM can store. QPY loads it as Qiskit's own, by its name."""

    settings: ClassVar[dict[str, Any]] = {}
    preserve_order = True  # Qiskit 2.1 reads this of every synthesis

    def synthesize(self, evolution: PauliEvolutionGate) -> QuantumCircuit:
        return as_definition(super().synthesize(evolution))


class WholeMatrix(NamedTuple):
    """Qiskit's decomposition of a unitary matrix. It is nearly exact, and the cheapest on a few qubits."""

    hamiltonian: SparsePauliOp | np.ndarray

    def __str__(self) -> str:
        return "a decomposition of the matrix"

    def circuit(self, time: float) -> QuantumCircuit:
        if isinstance(self.hamiltonian, np.ndarray):
            return holding(HamiltonianGate(self.hamiltonian, time))
        return holding(PauliEvolutionGate(self.hamiltonian, time, synthesis=MatrixExponential()))

    def matrix(self, time: float) -> np.ndarray:
        return Operator(lowered(self.circuit(time))).data
