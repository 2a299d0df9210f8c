"""The frames that a set of pulses reaches, as a table. Nothing here knows what the pulses do to a state.

After some pulses with the product g, free evolution acts as g†exp(−iHτ)g. That g, up to a phase, is the
frame. Frame 0 is the identity, in which every step starts and ends.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

MAX_FRAMES = 64


class Move(NamedTuple):
    """The pulse at this place in the system's list or, for `sign` −1, its inverse.

    With `toward`, it turns about A cos φ + B sin φ, where φ = π × `phase`. A is the generator of `pulse`,
    and B is that of `toward`.
    """

    pulse: int
    sign: int = 1
    toward: int | None = None
    phase: float = 0

    @classmethod
    def phased(cls, a: int, b: int, phase: Fraction) -> "Move":
        """At a multiple of π/2 it is one of the two pulses, or an inverse."""
        sign, within = -1 if phase % 2 >= 1 else 1, phase % 1
        return cls(a, sign, b, float(within)) if 2 * within % 1 else cls(b if within else a, sign)

    @property
    def inverse(self) -> "Move":
        return Move(self.pulse, -self.sign, self.toward, self.phase)

    @property
    def forward(self) -> "Move":
        return self if self.sign > 0 else self.inverse


Moves = tuple[Move, ...]


@dataclass(frozen=True, eq=False)
class Group:
    """`table[move][frame]` is the frame that a forward move leads to.

    `is_reflection` says that every pulse is R = P − Q, up to a phase. Pulses that make more than MAX_FRAMES
    frames are not `tabulated`. Their frames are not told apart, and each has the number 0.
    """

    table: dict[Move, tuple[int, ...]]
    is_reflection: bool = False
    tabulated: bool = True

    @property
    def size(self) -> int:
        return len(self.routes)

    @cached_property
    def listed(self) -> Moves:
        """The pulses that are in the system's list, and not between two of them."""
        return tuple(move for move in self.table if move.toward is None)

    @property
    def has_phases(self) -> bool:
        return len(self.listed) < len(self.table)

    @cached_property
    def commutes(self) -> bool:
        """Whether the order of pulses changes only a phase."""
        return self.tabulated and all(
            self.after([a, b]) == self.after([b, a]) for a, b in combinations(self.table, 2)
        )

    def after(self, moves: Iterable[Move], frame: int = 0) -> int:
        """The frame that the moves lead to."""
        for move in moves:
            frame = self.table[move][frame] if move.sign > 0 else self.table[move.inverse].index(frame)
        return frame

    def undone(self, moves: Moves) -> Moves:
        """The way back, by the inverse pulses. A system's own R always turns the same way."""
        return tuple(move if self is REFLECTION else move.inverse for move in reversed(moves))

    def routes_by(self, pulses: Moves) -> dict[int, Moves]:
        """The fewest of these from frame 0 to each frame that they reach, with forward pulses preferred."""
        routes, reached = {0: Moves()}, [0]
        for frame in reached:
            for move in (*pulses, *(each.inverse for each in pulses)):
                if (following := self.after([move], frame)) not in routes:
                    routes[following] = (*routes[frame], move)
                    reached.append(following)
        return routes

    @cached_property
    def routes(self) -> dict[int, Moves]:
        return self.routes_by(tuple(self.table))

    def home(self, frame: int) -> Moves:
        """The fewest moves from a frame back to frame 0."""
        return self.routes[self.after(self.undone(self.routes[frame]))]

    def squares_to_phase(self, move: Move) -> bool:
        return self.after([move] * 2) == 0

    @cached_property
    def generators(self) -> dict[Move, int]:
        """Each listed pulse that reaches new frames, with the factor by which it multiplies their number."""
        factors, size = dict[Move, int](), 1
        for move in self.listed:
            if (more := len(self.routes_by((*factors, move)))) > size:
                factors[move], size = more // size, more
        return factors


# That of a system which states no pulses: R and the identity.
REFLECTION = Group({Move(0): (1, 0)}, is_reflection=True)
