"""Qiskit's two gates for exp(−iHτ), mended. QPY loads each as Qiskit's own, by its name."""

from functools import cached_property

import numpy as np
from qiskit.circuit import Gate, library
from qiskit.quantum_info import SparsePauliOp
from scipy.linalg import expm

from zeno_lib.exports.transpiling import as_definition, defined


class PauliEvolutionGate(library.PauliEvolutionGate):
    base_class = library.PauliEvolutionGate

    def to_matrix(self) -> np.ndarray:
        """Exact evolution. Qiskit's own has no matrix in release 2.0, and in later ones makes SciPy warn."""
        terms = SparsePauliOp.sum(self.operator) if isinstance(self.operator, list) else self.operator
        return expm(-1j * float(self.time) * terms.to_matrix())

    def inverse(self, annotated: bool = False) -> Gate:
        """A formula of first order is not symmetric, and is undone only with its terms in reverse."""
        terms = self.operator[::-1] if getattr(self.synthesis, "order", None) == 1 else self.operator
        return PauliEvolutionGate(terms, -self.time, synthesis=self.synthesis)


class HamiltonianGate(library.HamiltonianGate):
    base_class = library.HamiltonianGate

    def adjoint(self) -> Gate:
        return HamiltonianGate(self.params[0], -self.params[1])

    @cached_property
    def _written(self) -> Gate:
        return defined(self.name, as_definition(self.definition), self.params[1:])

    def _qasm_decomposition(self) -> Gate:
        """What Qiskit's exporters write in this gate's place. OpenQASM has no parameter that is a matrix."""
        return self._written
