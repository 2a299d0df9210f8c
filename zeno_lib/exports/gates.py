"""The gates for a system's subspace and pulses, in Qiskit's order of qubits."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Pauli

from zeno_lib._checks import InputError
from zeno_lib.exports import arithmetic, pulses
from zeno_lib.exports.constructions import Construction, Diagonal, Pattern, Patterns
from zeno_lib.exports.fences import fenced
from zeno_lib.exports.guards import GuardedGate
from zeno_lib.exports.native import DRIVES, Native, natives
from zeno_lib.exports.transpiling import MAX_MATRIX_QUBITS, defined, packed
from zeno_lib.operators import operators
from zeno_lib.sequences.group import Move
from zeno_lib.systems.constraints import feasible
from zeno_lib.systems.generators import OnEachQubit
from zeno_lib.systems.system import System

MAX_PATTERNS = 4096
MAX_DIAGONAL_QUBITS = 18
# On more bits than this a diagonal gate takes over 8,000 CX, and their states are not listed beside an adder.
MAX_LISTED_BITS = 12
# `ancillas=True` is named where it would divide the two-qubit gates by this or more.
NOTABLE_SAVING = 3


def qiskit_label(system: System, label: str) -> str:
    """In Qiskit's labels, qubit 0 is the rightmost letter."""
    return label if system.counts_from_right else label[::-1]


def qiskit_matrix(system: System, matrix: np.ndarray) -> np.ndarray:
    """To or from Qiskit's order, in which qubit 0 is the lowest bit of an index."""
    return matrix if system.counts_from_right else Operator(matrix).reverse_qargs().data


def _patterns(mask: np.ndarray, qubits: list[int]) -> Iterator[Pattern]:
    """Those that cover a mask that has an axis for each of these qubits."""
    if mask.all():
        yield {}
    elif mask.any() and np.array_equal(*mask):  # the first qubit makes no difference
        yield from _patterns(mask[0], qubits[1:])
    elif mask.any():
        for bit, half in enumerate(mask):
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


def _from_table(inside: np.ndarray, qubits: list[int], width: int) -> Iterator[Construction]:
    """The constructions for basis states that are listed, in the order of the bits of these qubits."""
    inside = inside.reshape([2] * len(qubits))
    matters = [not np.array_equal(*np.moveaxis(inside, axis, 0)) for axis in range(inside.ndim)]
    inside = inside[tuple(slice(None) if each else 0 for each in matters)]
    qubits = [qubit for qubit, each in zip(qubits, matters, strict=True) if each]
    for marks_p, mask in ((True, inside), (False, ~inside)):
        if len(patterns := list(islice(_patterns(mask, qubits), MAX_PATTERNS + 1))) <= MAX_PATTERNS:
            yield Patterns(QuantumCircuit(width), patterns, marks_p)
    if 1 < len(qubits) <= MAX_DIAGONAL_QUBITS:
        yield Diagonal(inside, qubits, width)


def _from_constraints(system: System, numbers: list[int], ancillas: bool) -> list[Construction]:
    constraints, width = system.subspace.constraints, len(numbers)
    adder, found = arithmetic.adders(constraints, numbers), []
    factors = [factor for factor in range(width) if any(each.weights[factor] for each in constraints)]
    if len(factors) <= MAX_LISTED_BITS or not ancillas:
        restricted = tuple(c._replace(weights=tuple(c.weights[f] for f in factors)) for c in constraints)
        inside = np.concatenate(list(feasible(restricted)))
        found = list(_from_table(inside, [numbers[factor] for factor in factors], width))
    if ancillas:
        return [*found, adder]
    advice = f"`ancillas=True` takes {adder.cost():,}, with {adder.basis.num_qubits - width} more qubits"
    if not found:
        raise InputError(f"ancillas: without them a reflection takes too many two-qubit gates; {advice}")
    if (least := min(each.cost() for each in found)) >= NOTABLE_SAVING * adder.cost():
        warnings.warn(f"circuit: a reflection takes {least:,} two-qubit gates; {advice}", stacklevel=2)
    return found


def constructions(system: System, ancillas: bool) -> list[Construction]:
    """The ways to act on this subspace. With `ancillas`, constraints may be tested by arithmetic."""
    subspace = system.subspace
    numbers = [system.qubit(factor) for factor in range(system.dimension.bit_length() - 1)]
    if subspace.constraints:
        return _from_constraints(system, numbers, ancillas)
    if subspace.stabilizers:
        basis = QuantumCircuit(len(numbers))
        strings = [sign * Pauli(qiskit_label(system, label)) for label, sign in subspace.stabilizers]
        return [Patterns(basis, [_diagonalised(strings, basis)])]
    if subspace.mask is None:
        raise InputError(
            "system: a circuit needs P as a Pauli string, stabilizers, basis states or constraints"
        )
    if not (found := list(_from_table(subspace.mask, numbers, len(numbers)))):
        raise InputError(f"system: expected basis states that {MAX_PATTERNS:,} patterns of bits cover")
    return found


def _unitary(system: System, matrix: np.ndarray) -> QuantumCircuit:
    """Gates for a pulse that is a matrix. A qubit on which it acts as a factor gets a gate of its own."""
    rest = qiskit_matrix(system, matrix)
    built, joint = QuantumCircuit(len(rest).bit_length() - 1), list[int]()
    for qubit in range(built.num_qubits):
        below = 2 ** len(joint)
        above = len(rest) // (2 * below)
        rows = rest.reshape([above, 2, below] * 2).transpose(1, 4, 0, 2, 3, 5).reshape(4, -1)
        own, weights, others = np.linalg.svd(rows, full_matrices=False)
        if weights[1:].sum() > operators.ROUND_OFF * weights[0]:
            joint.append(qubit)
            continue
        built.unitary(np.sqrt(2) * own[:, 0].reshape(2, 2), qubit)
        rest = weights[0] / np.sqrt(2) * others[0].reshape(above * below, -1)
    if len(joint) > MAX_MATRIX_QUBITS:
        raise InputError(
            f"pulses: expected a matrix that couples up to {MAX_MATRIX_QUBITS} qubits, found {len(joint)}"
        )
    if joint:
        built.unitary(rest, joint)
    else:
        built.global_phase = np.angle(rest.item())
    return built


def _pauli(system: System, label: str, factor: complex) -> QuantumCircuit:
    built = QuantumCircuit(len(label), global_phase=np.angle(factor))
    for letter, qubit in pulses.letters(system, label):
        getattr(built, letter)(qubit)
    return built


def pulse(system: System, move: Move) -> QuantumCircuit:
    """One of the system's own pulses, with its phase, or else an R that is a Pauli string."""
    built, turn = QuantumCircuit(system.dimension.bit_length() - 1), system.pulses.turn(move)
    if not system.has_pulses and system.subspace.pauli:
        return _pauli(system, *system.subspace.pauli)
    if turn.string and turn.label:
        return _pauli(system, turn.label, turn.string.terms[turn.label])
    if not isinstance(turn.axis, OnEachQubit):
        return packed("pulse", _unitary(system, system.pulses.matrix((move,))))
    for name, half_turns, qubit in pulses.gates(system, turn):
        getattr(built, name)(np.pi * half_turns, qubit)
    return packed("pulse", built)


def _kept(turn: Native) -> GuardedGate:
    built = QuantumCircuit(1, global_phase=np.pi * turn.missing_phase)
    for name, half_turns, _ in turn.gates:
        if name in DRIVES:
            getattr(built, name)(0)
        else:
            built.rz(np.pi * half_turns, 0)
    return GuardedGate(defined("pulse", built), fenced(built, DRIVES))


def _natives(system: System, move: Move) -> list[Native]:
    local = system.has_pulses and isinstance(system.pulses.turn(move).axis, OnEachQubit)
    return natives(system, move) if local else []


def needs_fences(system: System, moves: Iterable[Move]) -> bool:
    """Whether some pulse has a sign or a phase, which a transpiler would drop."""
    return any(turn.has_own_phase for move in moves for turn in _natives(system, move))


def driven(system: System, move: Move) -> QuantumCircuit:
    """A `pulse` in a processor's own gates, between fences, so that it keeps its axis and its sign."""
    turns = _natives(system, move)
    if not any(turn.drives for turn in turns):
        return pulse(system, move)
    built = QuantumCircuit(system.dimension.bit_length() - 1)
    for turn in turns:
        built.append(_kept(turn), [turn.qubit], copy=False)
    return built
