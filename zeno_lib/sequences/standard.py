"""The sequences that laboratories use. Their pulses are evenly spaced, with half a gap at each end.

Most take two pulses by π, with generators A and B. They are lists of phases, where the phase φ means the
generator A cos φ + B sin φ. The phases are chosen so that the errors of real pulses cancel. Here they are in
units of π.
"""

from fractions import Fraction
from functools import partial

from zeno_lib._checks import InputError
from zeno_lib.sequences import families, walks
from zeno_lib.sequences.group import Group, Move, Moves
from zeno_lib.sequences.sequence import Sequence

Phases = tuple[Fraction, ...]

XY4: Phases = (Fraction(0), Fraction(1, 2)) * 2
XY8 = XY4 + XY4[::-1]
XY16 = XY8 + tuple(phase + 1 for phase in XY8)
# Knill's five pulses stand for each one of XY4.
KDD = tuple(phase + Fraction(sixths, 6) for phase in XY4 for sixths in (1, 0, 3, 0, 1))


def universally_robust(count: int) -> Phases:
    """k(k + 1)Φ/2, with Φ = π/m for 4m pulses, and 2mπ/(2m + 1) for 4m + 2."""
    m, rest = divmod(count, 4)
    if count % 2:
        raise InputError(f"sequence: UR sequences have an even number of pulses, found 'ur{count}'")
    unit = Fraction(2 * m, 2 * m + 1) if rest else Fraction(1, m)
    return tuple(k * (k + 1) // 2 * unit for k in range(count))


def _evenly_spaced(moves: Moves, group: Group) -> Sequence:
    return Sequence.enclosed(partial(families.cpmg, len(moves))).on(group, [*((m,) for m in moves), ()])


def with_phases(phases: Phases, pair: Group) -> Sequence:
    a, b = (move.pulse for move in pair.listed)
    return _evenly_spaced(tuple(Move.phased(a, b, phase) for phase in phases), pair)


def euler(group: Group) -> Sequence:
    """Each pulse is applied once in every frame, so its own error is averaged as H is."""
    return _evenly_spaced(walks.along_every_pulse(group), group)


def not_a_pair(group: Group) -> str | None:
    fits = group.size == 4 and len(group.listed) == 2 and all(map(group.squares_to_phase, group.listed))
    return None if fits else "needs two pulses by π that make four frames, such as X and Y"
