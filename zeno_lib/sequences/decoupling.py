"""Sequences for a group of pulses: its own families, and any sequence of reflections lifted to it."""

import math
from fractions import Fraction
from functools import partial
from itertools import accumulate, cycle, islice

from flint import arb

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DURATIONS
from zeno_lib.sequences import families, weak
from zeno_lib.sequences.group import Group, Moves
from zeno_lib.sequences.sequence import SUM_TOLERANCE, Sequence
from zeno_lib.sequences.walks import through_frames


def _one_each(moves: Moves) -> list[Moves]:
    """One pulse after each duration but the last."""
    return [*((move,) for move in moves), ()]


def _check_length(name: str, count: int) -> None:
    if count > MAX_DURATIONS:
        raise InputError(
            f"sequence: with these pulses {name} has {count:,} durations, and the limit is {MAX_DURATIONS:,}"
        )


def periodic(group: Group) -> Sequence:
    """Equal times in every frame. On one qubit with X and Y it is XY4, with its last pulse at the end."""
    return Sequence([Fraction(1, group.size)] * group.size).on(group, _one_each(through_frames(group)[:-1]))


def too_many_frames(group: Group) -> str | None:
    return (
        f"takes up to {weak.MAX_FRAMES} frames, found {group.size}" if group.size > weak.MAX_FRAMES else None
    )


def weak_coupling(group: Group, order: int) -> Sequence:
    moves = tuple(islice(cycle(through_frames(group)), (group.size - 1) * order))
    enclose = partial(weak.durations, group.size, order)
    return Sequence.enclosed(enclose).on(group, _one_each(moves))


def mirrored(sequence: Sequence) -> Sequence:
    """There and back in one step. Such a step is symmetric in time, so it has no error of order T²."""

    def enclose() -> list[arb]:
        *there, middle = sequence.balls()
        halves = [x / 2 for x in there]
        return [*halves, middle, *reversed(halves)]

    group, there = sequence.group, sequence.moves[:-1]
    moves = [*there, *map(group.undone, reversed(there)), ()]
    return Sequence.enclosed(enclose).on(group, moves)


def cannot_nest(group: Group) -> str | None:
    if not all(map(group.squares_to_phase, group.generators)):
        return "needs pulses whose squares are phases, such as Pauli strings"
    return None if group.commutes else "needs pulses that commute up to a phase, such as Pauli strings"


def nested_uhrig(group: Group, order: int) -> Sequence:
    """Uhrig's sequence of each generator, within every segment of that of the next. For one qubit, QDD."""
    _check_length(f"nudd{order}", (order + 1) ** len(group.generators))
    moves = [Moves()]
    for pulse in group.generators:
        # An odd number of the inner pulses is closed by one more, just before the outer pulse.
        closing = group.home(group.after(move for each in moves for move in each))
        moves = [*moves[:-1], (*closing, pulse)] * order + moves

    def enclose() -> list[arb]:
        durations, uhrig = [arb(1)], families.uhrig(order)
        for _ in group.generators:
            durations = [outer * inner for outer in uhrig for inner in durations]
        return durations

    return Sequence.enclosed(enclose).on(group, moves)


def lifted(splitting: Sequence, group: Group) -> Sequence:
    """Each reflection becomes a ramp through all n frames, up the walk and back down by turns.

    Ramp i spends 2αᵢ/n in each frame, where α₀ = x₀ and αᵢ = xᵢ − αᵢ₋₁. A ramp is a first-order step for
    the mean of H over the frames, and the way back is its adjoint. The order conditions of such a product
    are those of the splitting, so the order in kick mode stays. With two frames the durations do too.
    """
    inner, up = group.size - 2, through_frames(group)[:-1] if splitting.reflections else ()
    _check_length(splitting.name, splitting.reflections * len(up) + 1)
    ramps = islice(cycle([up, group.undone(up)]), splitting.reflections)
    moves = _one_each(tuple(move for ramp in ramps for move in ramp))
    if not (inner and splitting.reflections):
        return splitting.on(group, moves)
    imbalance = math.fsum(splitting.durations[::2]) - math.fsum(splitting.durations[1::2])
    if abs(imbalance) > SUM_TOLERANCE:
        raise InputError(
            f"sequence: {splitting.name} cannot be spread over {group.size} frames, as its even and odd "
            f"durations differ in sum by {abs(imbalance):.3g}; say which pulse follows each, with pulses="
        )

    def enclose() -> list[arb]:
        alphas = accumulate(splitting.balls(), lambda alpha, duration: duration - alpha)
        pairs = zip(splitting.balls(), alphas, strict=True)
        shares = [x for end, alpha in pairs for x in (end, *[alpha] * inner)][:-inner]
        total = sum(shares)  # n/2
        return [x / total for x in shares]

    labels = splitting.name, splitting.source, splitting.description, splitting.expected_order
    return Sequence.enclosed(enclose).labelled(*labels).on(group, moves)
