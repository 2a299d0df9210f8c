"""The master equation ρ′ = Lρ − iφ(t)[A, ρ] by Taylor series, on stretches where φ is a polynomial.

With s from 0 to 1 over a stretch of length τ, and dΦ/ds = Σ rⱼsʲ, the terms of ρ = Σ ρₙsⁿ follow from

    (n + 1) ρₙ₊₁ = τ Lρₙ − i[A, Σⱼ rⱼ ρₙ₋ⱼ].

A is what a field multiplies, or what a pulse turns along. Its `gap` bounds the norm of [A, ·].
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from zeno_lib._progress import tracked
from zeno_lib.evolution.actions import Drive, Flow
from zeno_lib.evolution.run import Run
from zeno_lib.operators.products import Map
from zeno_lib.sequences.fields import Field
from zeno_lib.systems.generators import Generator
from zeno_lib.systems.system import EPS, System

# A stretch has τ‖L‖ + gap × Σ|rⱼ| below this. Its largest term is then 4⁴/4! ≈ 11 times its sum.
MAX_SIZE = 4.0
# The round-off of one stretch, relative to ρ.
ROUNDOFF = 32 * EPS
# About so many terms make one stretch.
TERMS = 25


class Stretch(NamedTuple):
    """`width` is a fraction of the whole time, and `rates` are the rⱼ."""

    width: float
    rates: np.ndarray


def even(reach: float, turn: float = 0.0, gap: float = 1) -> list[Stretch]:
    """For a time with τ‖L‖ = `reach`, over which Φ grows evenly by `turn`."""
    count = max(1, math.ceil((reach + gap * abs(turn)) / MAX_SIZE))
    return [Stretch(1 / count, np.array([turn / count] if turn else []))] * count


def period(field: Field, reach: float, gap: float) -> Iterator[Stretch]:
    """For one period, with T‖L‖ = `reach`."""
    for panel in field.panels:
        count = max(1, math.ceil(panel.width * reach / MAX_SIZE))
        while (
            panel.width * reach / count + gap * np.abs(rates := panel.rates(count)).sum(axis=1).max()
            > MAX_SIZE
        ):
            count += 1 + count // 4
        yield from (Stretch(panel.width / count, row) for row in rates)


@lru_cache(64)
def fewest(field: Field, gap: float) -> int:
    """The stretches that even the shortest period takes."""
    return sum(1 for _ in period(field, 0.0, gap))


def stretches_in(system: System, run: Run) -> float:
    """An estimate of how many make the whole run, if it is followed action by action."""
    field = run.sections[0].field
    each: float = fewest(field, system.drive.gap) if field else run.protocol.pulses + 1
    each *= 1 if run.pulse.ideal else system.pulses.gap
    return run.steps * each + run.elapsed * run.rate(system) / MAX_SIZE


def roundoff_in(system: System, run: Run, of_norm: float) -> float:
    """An estimate for that run. The trace norm of a rounding is up to `of_norm` times ε."""
    each = 2 * ROUNDOFF + EPS * of_norm + 2 * system.defect
    slip = run.steps * run.field.phase_error * system.drive.gap if run.field else 0
    return (stretches_in(system, run) + 2) * each + slip


def of_action(system: System, run: Run, action: Flow | Drive) -> tuple[Generator, list[Stretch]]:
    """Its A, and its stretches."""
    reach = abs(action.time) * run.rate(system)
    if isinstance(action, Drive):
        return action.axis, list(period(action.field, reach, action.axis.gap))
    axis = action.rotation.axis if action.rotation else system.drive
    return axis, even(reach, action.angle(), axis.gap)


def advance(
    generator: Map,
    rotate: Map,
    time: float,
    stretches: list[Stretch],
    start: np.ndarray,
    turning: slice | np.ndarray = slice(None),
) -> np.ndarray:
    """`generator` applies L and `rotate` applies −i[A, ·]. Each returns a new array.

    `rotate` is given only the rows that are `turning`, and must leave the others out.
    """
    total = start
    for width, rates in tracked("master equation, stretches", stretches):
        count, term, total = len(rates), total, total.copy()
        negligible = EPS**2 * np.vdot(total, total).real
        # ρₙ is kept in row n mod `count`, as real numbers. Its weights are a window on the rⱼ in reverse.
        recent, weights = np.empty((count, total[turning].view(float).size)), np.tile(rates[::-1], 2)
        order = quiet = 0
        # Under a field, a few terms may vanish by chance.
        while quiet < (3 if count > 1 else 1) or order < count:
            previous, term = term, generator(term)
            term *= time * width / (order + 1)
            if count:
                row, filled = order % count, min(order + 1, count)
                recent[row] = previous[turning].ravel().view(float)
                mixed = weights[count - 1 - row :][:filled] / (order + 1) @ recent[:filled]
                term[turning] += rotate(mixed.view(total.dtype).reshape(-1, total.shape[1]))
            total += term
            order, quiet = order + 1, 0 if np.vdot(term, term).real > negligible else quiet + 1
    return total
