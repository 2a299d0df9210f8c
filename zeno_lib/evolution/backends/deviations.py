"""Products of matrices held as their deviation D from the identity.

Round-off is then relative to D, not to 1, and does not grow with the number of steps. A matrix is anything
with `@`, `+`, `conj()` and `T`.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from zeno_lib._progress import tracked
from zeno_lib.evolution.metrics.outcomes import Matrix

NEGLIGIBLE = 1e-17
CACHE_BYTES = 2**28

_Item = TypeVar("_Item")


class Leaky(NamedTuple):
    """A stretch M that discards runs: M − P, and P − M†M kept as a sum of positive terms, or None."""

    deviation: Matrix
    lost: Matrix


def kept_matrices(dimension: int) -> int:
    """How many matrices of this size a cache may hold."""
    return max(2, CACHE_BYTES // (16 * dimension**2))


def then(first: Matrix, second: Matrix) -> Matrix:
    """(1 + second)(1 + first) − 1."""
    return first + second + second @ first


def then_with_leak(first: Leaky, second: Leaky) -> Leaky:
    """The same, where the losses add up as S₁ + M₁†S₂M₁."""
    if first.lost is None:
        return Leaky(then(first.deviation, second.deviation), None)
    half = second.lost + second.lost @ first.deviation
    return Leaky(then(first.deviation, second.deviation), first.lost + half + first.deviation.conj().T @ half)


def repeat(item: _Item, count: int, join: Callable[[_Item, _Item], _Item]) -> _Item:
    """`item` joined to itself `count` times, by repeated squaring."""
    total = item
    for bit in tracked(f"{count:,} steps, squarings", f"{count:b}"[1:]):
        total = join(total, total)
        if bit == "1":
            total = join(total, item)
    return total


def exp_change(diagonal: np.ndarray, added: np.ndarray, size: float) -> np.ndarray:
    """exp(A + B) − exp(A) for a diagonal A, with round-off relative to B. `size` bounds ‖A‖ + ‖B‖.

    Both are halved until size < ½. The series has the terms Tₖ = ((A + B)ᵏ − Aᵏ)/k!, for which
    kTₖ = (A + B)Tₖ₋₁ + BAᵏ⁻¹/(k − 1)!. Then each squaring takes the change C to eᴬC + Ceᴬ + C².
    Leading axes hold separate problems.
    """
    halvings = int(2 * size).bit_length()
    a, b = diagonal[..., None] / 2**halvings, added / 2**halvings
    term, power, change, k = b, a.mT, b, 1
    while (size / 2**halvings) ** k / math.factorial(k) > NEGLIGIBLE:
        k += 1
        term, power = (a * term + b @ term + b * power) / k, power * a.mT / k
        change = change + term
    for doubled in range(halvings):
        plain = np.exp(a * 2**doubled)
        change = (plain + plain.mT) * change + change @ change
    return change


def chained(deviations: np.ndarray) -> np.ndarray:
    """`then` along the first axis, pair by pair."""
    while len(deviations) > 1:
        paired = len(deviations) // 2 * 2
        deviations = np.concatenate(
            [then(deviations[0:paired:2], deviations[1:paired:2]), deviations[paired:]]
        )
    return deviations[0]
