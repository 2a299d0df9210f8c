"""A system's pulses, and the groups of frames that they generate.

To tabulate a group, products of pulses must be told apart. Where every pulse turns single qubits, a product
is a 2 × 2 matrix for each qubit, however large the system. Otherwise it is told by what it does to one vector
of random phases. Either is its *mark*: rows of numbers, each of which matters only up to a phase.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.operators import operators
from zeno_lib.operators.pauli import MATRICES
from zeno_lib.operators.products import random_phases
from zeno_lib.sequences.group import MAX_FRAMES, REFLECTION, Group, Move, Moves
from zeno_lib.systems.generators import OnEachQubit, Projection, Turn
from zeno_lib.systems.subspace import Subspace

# Products of pulses that differ by less than this, up to a phase, are one frame. It allows for entries that
# were printed with ten decimals.
SAME_FRAME = 1e-7


class Pulses:
    """`turns` are the pulses in the order of their list, and `group` is that of them all.

    `defect` says how far their products are from the exact group that the table describes.
    """

    def __init__(self, turns: tuple[Turn, ...], subspace: Subspace, group: Group | None = None) -> None:
        self.turns, self._subspace, self.defect = turns, subspace, 0.0
        self.is_local = all(isinstance(turn.axis, OnEachQubit) for turn in turns)
        self.turn, self._tabulated = cache(self._turn), cache(self._table)
        self.are_perpendicular = cache(self._perpendicular)
        if group is None:
            group, self.defect = self._tabulated(tuple(map(Move, range(len(turns)))))
            if group.tabulated and group.size == 1:
                raise InputError("pulses: expected one or more that are not only a phase, which does nothing")
        self.group = group

    @classmethod
    def reflecting(cls, subspace: Subspace) -> "Pulses":
        """R, which turns along −Q."""
        return cls((Turn(Projection(subspace, shift=1), 1),), subspace, REFLECTION)

    @cached_property
    def labels(self) -> list[str] | None:
        """The Pauli strings, if every pulse is one."""
        labels = [turn.label for turn in self.turns if turn.label]
        return labels if len(labels) == len(self.turns) else None

    @cached_property
    def gap(self) -> float:
        """The most half turns between two levels: 1 for a reflection, and its weight for a Pauli string."""
        return max(turn.axis.gap * abs(turn.half_turns) for turn in self.turns)

    def _turn(self, move: Move) -> Turn:
        listed = self.turns[move.pulse]
        if move.toward is None:
            return replace(listed, half_turns=move.sign * listed.half_turns)
        a, b, angle = listed.vectors, self.turns[move.toward].vectors, math.pi * move.phase
        return Turn(OnEachQubit.along(a * math.cos(angle) + b * math.sin(angle)), move.sign)

    def _perpendicular(self, first: Move, second: Move) -> bool:
        """Whether both turn the same qubits by π, about axes that are perpendicular on each."""
        turns = self.turns[first.pulse], self.turns[second.pulse]
        if not all(isinstance(turn.axis, OnEachQubit) for turn in turns):
            return False
        axes = 2 * np.stack([turn.vectors for turn in turns], 1)
        products = (axes @ axes.mT)[axes.any(axis=(1, 2))]
        return bool(np.allclose(products, np.eye(2), rtol=0, atol=operators.ROUND_OFF))

    def apply(self, moves: Iterable[Move], vectors: np.ndarray) -> np.ndarray:
        """The ideal pulses, in turn, on a vector or on columns."""
        for move in moves:
            vectors = self.turn(move).apply(vectors)
        return vectors

    def matrix(self, moves: Moves) -> np.ndarray:
        """Their product. For the route to a frame, it is the unitary g of that frame."""
        operators.check_dense(self._subspace.dimension)
        return self.apply(moves, np.eye(self._subspace.dimension, dtype=complex))

    def mark(self, moves: Iterable[Move] = (), before: np.ndarray | None = None) -> np.ndarray:
        """That of these pulses, after those whose mark is `before`."""
        size = self._subspace.dimension
        if not self.is_local:
            return self.apply(moves, random_phases(size) if before is None else before[0])[None]
        factors = np.tile(np.eye(2, dtype=complex), (size.bit_length() - 1, 1, 1))
        factors = factors if before is None else before.reshape(-1, 2, 2)
        for move in moves:
            factors = self.turn(move).factors @ factors
        return factors.reshape(-1, 4)

    def make_a_phase(self, moves: Moves) -> bool:
        return bool(_apart(self.mark(moves), self.mark()) <= SAME_FRAME)

    def closing_phase(self, moves: Moves) -> complex:
        """The number by which the ideal pulses of a step multiply a state in P. No error counts it.

        For Pauli pulses it is exact, and needs no vector. An R that is left open before a measurement is
        closed by the string that is +1 on P.
        """
        subspace = self._subspace
        if self.is_local and self.make_a_phase(moves):
            return complex(np.prod(np.sign(self.mark(moves)[:, 0])))
        if self.is_local and subspace.pauli:
            string = np.array([MATRICES[letter] for letter in subspace.pauli.label])
            return complex(subspace.pauli.sign * np.prod(np.sign(self.mark(moves, string)[:, 0])))
        state = subspace.project(random_phases(subspace.dimension))
        return complex(np.sign(np.vdot(state, self.apply(moves, state))))

    def group_of(self, moves: Moves) -> Group:
        """That which some forward moves generate. Equal moves give the same object."""
        return self._tabulated(moves)[0]

    def like(self, other: Group) -> Group | None:
        """The group of the same moves as another system's, if there are such pulses here."""
        if any(move.pulse >= len(self.turns) for move in other.listed):
            return None
        if other.has_phases and not self.are_perpendicular(*other.listed):
            return None
        return self.group_of(tuple(other.table))

    def owns(self, group: Group) -> bool:
        return group is self.like(group)

    def _table(self, moves: Moves) -> tuple[Group, float]:
        """Apply each pulse to each frame until no new one appears. Returns the group and its defect."""
        marks, defect = [self.mark()], 0.0
        rows: dict[Move, list[int]] = {move: [] for move in moves}
        for mark in marks:
            for move, row in rows.items():
                distances = _apart(image := self.mark([move], mark), np.array(marks))
                if distances.min() <= SAME_FRAME:
                    row.append(int(distances.argmin()))
                    defect = max(defect, float(distances.min()))
                elif len(marks) < MAX_FRAMES:
                    row.append(len(marks))
                    marks.append(image)
                else:
                    return Group(dict.fromkeys(moves, (0,)), tabulated=False), 0.0
        table = {move: tuple(row) for move, row in rows.items()}
        return Group(table, len(marks) == 2 and all(map(self._is_reflection, moves))), defect

    def _is_reflection(self, move: Move) -> bool:
        subspace, label = self._subspace, self.turn(move).label
        if label and subspace.pauli:
            return label == subspace.pauli.label
        if self.labels or subspace.dimension > MAX_DENSE_DIMENSION:
            return False
        probe = random_phases(subspace.dimension)
        return bool(
            _apart(self.apply([move], probe)[None], subspace.reflect(probe)[None]) <= operators.ROUND_OFF
        )


def _apart(mark: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The largest difference from each of the others, once the relative phase of each row is removed."""
    overlaps = np.sum(others.conj() * mark, axis=-1, keepdims=True)
    return np.abs(mark - others * np.sign(overlaps)).max(axis=(-2, -1))
