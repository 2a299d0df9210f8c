"""Qiskit's gates for the evolution of a system, and for reflecting about and measuring its subspace.

After a Clifford change of basis, P or Q is a union of disjoint patterns, each of which fixes some bits. A
reflection is then a sign on each pattern, and a measurement flips an ancilla on each.
"""

from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Clbit, Gate
from qiskit.circuit.library import HamiltonianGate, PauliEvolutionGate, XGate, ZGate
from qiskit.quantum_info import Pauli, SparsePauliOp

from zeno_lib._checks import InputError
from zeno_lib.operators import operators
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.systems.system import System

# The bit that each of some qubits must hold.
Pattern: TypeAlias = dict[int, int]
MAX_PATTERNS = 4096


def _patterns(mask: np.ndarray, qubits: list[int]) -> Iterator[Pattern]:
    """Those that cover a mask whose index has these qubits as its bits, the highest first."""
    if mask.all():
        yield {}
    elif mask.any():
        halves = np.split(mask, 2)
        if np.array_equal(halves[0], halves[1]):
            yield from _patterns(halves[0], qubits[1:])
            return
        for bit, half in enumerate(halves):
            yield from ({qubits[0]: bit} | rest for rest in _patterns(half, qubits[1:]))


def _diagonalised(strings: list[Pauli], basis: QuantumCircuit) -> Pattern:
    """Add gates to `basis` that turn each independent string into ±Z on a qubit of its own.

    A string commutes with the earlier ones, so on their qubits it has only Z, which in P is a known sign.
    """
    pattern: Pattern = {}
    for string in strings:
        turned = string.evolve(basis, frame="s")
        support = [q for q in range(basis.num_qubits) if q not in pattern and (turned.x[q] or turned.z[q])]
        if not support:
            continue
        for qubit in support:
            if turned.x[qubit] and turned.z[qubit]:
                basis.sdg(qubit)
            if turned.x[qubit]:
                basis.h(qubit)
        for qubit in support[1:]:
            basis.cx(qubit, support[0])
        turned = string.evolve(basis, frame="s")
        signs = turned.phase // 2 + sum(bit for qubit, bit in pattern.items() if turned.z[qubit])
        pattern[support[0]] = int(signs % 2)
    return pattern


def _controlled(built: QuantumCircuit, gate: Gate, pattern: Pattern, target: int) -> None:
    """The gate, where the qubits hold the pattern."""
    if pattern:
        state = sum(bit << place for place, bit in enumerate(pattern.values()))
        gate = gate.control(len(pattern), ctrl_state=state, annotated=False)
    built.append(gate, [*pattern, target])


class Gates:
    """Each method that takes a circuit adds to it. Its first qubits are the system's."""

    def __init__(self, system: System) -> None:
        self._system, self._qubits = system, system.dimension.bit_length() - 1
        subspace, numbers = system.subspace, [system.qubit(factor) for factor in range(self._qubits)]
        self._basis, self._marks_p = QuantumCircuit(self._qubits), True
        if subspace.stabilizers:
            strings = [
                Pauli(("-" if sign < 0 else "") + self._label(label)) for label, sign in subspace.stabilizers
            ]
            self._patterns = [_diagonalised(strings, self._basis)]
        elif subspace.mask is not None:
            inside, outside = (
                list(islice(_patterns(mask, numbers), MAX_PATTERNS + 1))
                for mask in (subspace.mask, ~subspace.mask)
            )
            self._marks_p = len(inside) <= len(outside)
            self._patterns = inside if self._marks_p else outside
            if len(self._patterns) > MAX_PATTERNS:
                raise InputError(
                    f"system: expected basis states that {MAX_PATTERNS:,} patterns of bits cover"
                )
        else:
            raise InputError(
                "system: a circuit needs P as a Pauli string, stabilizers, basis states or constraints"
            )
        self._undo = self._basis.inverse()
        self.measures_by_ancilla = len(self._patterns) > 1 or len(self._patterns[0]) > 1

    def _label(self, label: str) -> str:
        """In Qiskit's labels, qubit 0 is the rightmost letter."""
        return label if self._system.counts_from_right else label[::-1]

    def evolution(self, time: float) -> Gate:
        operator = self._system.operator
        if isinstance(operator, PauliSum):
            terms = [(self._label(label), weight.real) for label, weight in operator.terms.items()]
            return PauliEvolutionGate(SparsePauliOp.from_list(terms, num_qubits=self._qubits), time)
        matrix = operators.dense(operator)
        if not self._system.counts_from_right:
            order = (
                np.arange(len(matrix)).reshape([2] * self._qubits).T.ravel()
            )  # each index with its bits reversed
            matrix = matrix[np.ix_(order, order)]
        return HamiltonianGate(matrix, time)

    def reflect(self, built: QuantumCircuit, control: int | None = None) -> None:
        """R, or where a `control` qubit is 1, ±R."""
        if control is None and (pauli := self._system.subspace.pauli):
            for factor, letter in enumerate(pauli.label):
                if letter != "I":
                    getattr(built, letter.lower())(self._system.qubit(factor))
            built.global_phase += np.pi if pauli.sign < 0 else 0
            return
        built.compose(self._basis, range(self._qubits), inplace=True)
        for pattern in self._patterns:
            if control is not None:
                _controlled(built, ZGate(), pattern, control)
                continue
            *others, (target, bit) = pattern.items()
            if not bit:
                built.x(target)
            _controlled(built, ZGate(), dict(others), target)
            if not bit:
                built.x(target)
        built.compose(self._undo, range(self._qubits), inplace=True)
        built.global_phase += np.pi if self._marks_p and control is None else 0  # R = −(1 − 2P)

    def measure(self, built: QuantumCircuit, bit: Clbit) -> None:
        """The bit reads 0 in P and 1 in Q, and tells nothing more."""
        built.compose(self._basis, range(self._qubits), inplace=True)
        if self.measures_by_ancilla:
            ancilla = self._qubits
            for pattern in self._patterns:
                _controlled(built, XGate(), pattern, ancilla)
            if self._marks_p:
                built.x(ancilla)
            built.measure(ancilla, bit)
            built.reset(ancilla)
        else:
            ((qubit, marked),) = self._patterns[0].items()
            flipped = marked == self._marks_p  # whether the qubit holds 1 in P
            if flipped:
                built.x(qubit)
            built.measure(qubit, bit)
            if flipped:
                built.x(qubit)
        built.compose(self._undo, range(self._qubits), inplace=True)
