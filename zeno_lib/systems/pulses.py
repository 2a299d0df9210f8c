"""A system's pulses, and the group of frames that they generate."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TypeVar

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION, MAX_QUBITS
from zeno_lib.operators import operators
from zeno_lib.operators.pauli import PauliSum, masks
from zeno_lib.operators.products import random_phases
from zeno_lib.sequences.group import MAX_FRAMES, Group, Move, Moves
from zeno_lib.systems.generators import CommutingStrings, Diagonal, Generator, Rotation
from zeno_lib.systems.kicks import diagonalised
from zeno_lib.systems.stabilizers import Stabilizer
from zeno_lib.systems.subspace import Subspace

# Products of pulses that differ by less than this, up to a phase, are one frame. It allows for entries that
# were printed with ten decimals.
SAME_FRAME = 1e-7

_Frame = TypeVar("_Frame")


@dataclass(frozen=True)
class Pulses:
    """Pulse j is exp(−iπAⱼ), with Aⱼ = `generators[j]`.

    `strings[j]` is its Pauli string with its sign, if it was given as one. `defect` says how far the
    products of the pulses are from the exact group that the table describes.
    """

    generators: tuple[Generator, ...]
    strings: tuple[Stabilizer | None, ...]
    group: Group
    defect: float = 0.0

    @classmethod
    def of(cls, unitaries: tuple[operators.Operator, ...], subspace: Subspace) -> "Pulses":
        """Those that a user stated, with the group that they generate."""
        strings = tuple(map(_string, unitaries))
        generators = [
            _on_each_qubit(string) if string else _logarithm(f"pulses: number {place}", unitary)
            for place, (unitary, string) in enumerate(zip(unitaries, strings, strict=True))
        ]
        if all(strings):
            group, defect = _pauli_group([string.label for string in strings if string], subspace), 0.0
        else:
            group, defect = _matrix_group(generators, subspace)
        if not unitaries or group.size == 1:
            raise InputError("pulses: expected one or more that are not only a phase")
        return cls(tuple(generators), strings, group, defect)

    @property
    def labels(self) -> list[str] | None:
        """The Pauli strings, if every pulse is one."""
        labels = [string.label for string in self.strings if string]
        return labels if len(labels) == len(self.strings) else None

    @property
    def gap(self) -> float:
        """The widest spectrum of a generator: 1 for a reflection, and its weight for a Pauli string."""
        return max(generator.gap for generator in self.generators)

    @cached_property
    def rotations(self) -> dict[Move, Rotation]:
        """Each pulse and its inverse. A Pauli string gets the phase of ∓iσ on each of its qubits."""
        found = {}
        for pulse, (axis, string) in enumerate(zip(self.generators, self.strings, strict=True)):
            for sign in (1, -1):
                found[Move(pulse, sign)] = Rotation(axis, sign, _with_phase(string, sign) if string else None)
        return found

    def apply(self, moves: Iterable[Move], vectors: np.ndarray) -> np.ndarray:
        """The ideal pulses, in turn, on a vector or on columns."""
        for move in moves:
            vectors = self.rotations[move].apply(vectors)
        return vectors

    def closing_phase(self, moves: Moves, subspace: Subspace) -> complex:
        """The number by which the ideal pulses of a step multiply a state in P. No error counts it.

        For Pauli pulses it is exact, and needs no vector. An R that is left open before a measurement is
        closed by the string that is +1 on P.
        """
        if not self.labels:
            state = subspace.project(random_phases(subspace.dimension))
            return complex(np.sign(np.vdot(state, self.apply(moves, state))))
        strings = [string for move in moves if (string := self.rotations[move].string)]
        if self.group.after(moves):
            strings += [PauliSum({label: sign}, len(label)) for label, sign in subspace.stabilizers]
        phase, index = 1 + 0j, 0  # of the first row of the product
        for flip, sign, weight in (action for string in strings[::-1] for action in string.actions()):
            phase, index = phase * weight * (-1) ** (index & sign).bit_count(), index ^ flip
        return phase

    def frame(self, frame: int, dimension: int) -> np.ndarray:
        """The unitary g of a frame."""
        operators.check_dense(dimension)
        return self.apply(self.group.routes[frame], np.eye(dimension, dtype=complex))


def _string(operator: operators.Operator) -> Stabilizer | None:
    """The operator as one Pauli string with a sign, if it is that up to a phase."""
    terms = [term for term in operator.terms.items() if term[1]] if isinstance(operator, PauliSum) else []
    if len(terms) != 1 or abs(abs(terms[0][1]) - 1) > operators.ROUNDING:
        return None
    return Stabilizer(terms[0][0], -1 if terms[0][1].real < 0 else 1)


def _with_phase(string: Stabilizer, sign: int) -> PauliSum:
    phase = (-1j * sign * string.sign) ** len(string.label.replace("I", ""))
    return PauliSum({string.label: phase}, len(string.label))


def _on_each_qubit(string: Stabilizer) -> Generator:
    """±½ Σ σⱼ, which turns all the qubits of the string at once."""
    size = len(string.label)
    letters = [(place, letter) for place, letter in enumerate(string.label) if letter != "I"]
    terms = {("I" * place + letter).ljust(size, "I"): string.sign / 2 for place, letter in letters}
    return CommutingStrings(PauliSum(terms or {string.label: 0}, size))


def _logarithm(name: str, operator: operators.Operator) -> Generator:
    """A with exp(−iπA) = U, from the phases of U in (−π, π]."""
    if operator.shape[0] > MAX_DENSE_DIMENSION:
        raise InputError(f"{name}: above {MAX_DENSE_DIMENSION:,} levels, expected a single Pauli string")
    values, basis = diagonalised(name, operator)
    return Diagonal(np.where(np.abs(values + 1) < SAME_FRAME, -1, -np.angle(values) / np.pi), basis)


def _table(
    start: _Frame, pulses: list[Callable[[_Frame], _Frame]], distance: Callable[[_Frame, _Frame], float]
) -> tuple[tuple[tuple[int, ...], ...], float]:
    """Apply each pulse to each frame until no new one appears. Returns the table and its defect."""
    frames, defect = [start], 0.0
    rows: list[list[int]] = [[] for _ in pulses]
    for frame in frames:
        for row, pulse in zip(rows, pulses, strict=True):
            image = pulse(frame)
            least, nearest = min((distance(image, known), place) for place, known in enumerate(frames))
            if least > SAME_FRAME:
                least, nearest = 0.0, len(frames)
                frames.append(image)
            if len(frames) > MAX_FRAMES:
                raise InputError(
                    f"pulses: up to phases they generate more than {MAX_FRAMES} frames; "
                    "each must have a power that is a phase, to ten digits"
                )
            row.append(nearest)
            defect = max(defect, least)
    return tuple(map(tuple, rows)), defect


def _apart(first: np.ndarray, second: np.ndarray) -> float:
    """The largest difference between two vectors, once their relative phase is removed."""
    return float(np.abs(first - second * np.exp(1j * np.angle(np.vdot(second, first)))).max())


def _pauli_group(labels: list[str], subspace: Subspace) -> Group:
    """Up to a phase, a product of strings is the exclusive or of their bits. That needs no vector."""
    bits = [flip << MAX_QUBITS | sign for flip, sign in map(masks, labels)]
    table, _ = _table(0, [each.__xor__ for each in bits], lambda first, second: first != second)
    return Group(table, bool(subspace.pauli and set(labels) == {subspace.pauli.label}))


def _matrix_group(generators: list[Generator], subspace: Subspace) -> tuple[Group, float]:
    """Two products are told apart by what they do to one vector of random phases."""
    probe = random_phases(subspace.dimension)
    pulses = [lambda vector, each=each: each.turn(math.pi, vector) for each in generators]
    for (i, first), (j, second) in combinations(enumerate(pulses), 2):
        if _apart(first(second(probe)), second(first(probe))) > SAME_FRAME:
            raise InputError(f"pulses: numbers {i} and {j} do not commute up to a phase")
    table, defect = _table(probe, list(pulses), _apart)
    from_r = max(_apart(pulse(probe), subspace.reflect(probe)) for pulse in pulses)
    return Group(table, from_r <= operators.ROUND_OFF), defect
