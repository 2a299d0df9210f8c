"""Products of matrices held as their deviation D from the identity.

Round-off is then relative to D, not to 1, and does not grow with the number of steps. A matrix is anything
with `@`, `+`, `conj()` and `T`.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from zeno_lib._progress import Progress
from zeno_lib.evolution.outcomes import Matrix

_Item = TypeVar("_Item")


class Leaky(NamedTuple):
    """A stretch M that discards runs: M − P, and P − M†M kept as a sum of positive terms."""

    deviation: Matrix
    lost: Matrix


def then(first: Matrix, second: Matrix) -> Matrix:
    """(1 + second)(1 + first) − 1."""
    return first + second + second @ first


def then_with_leak(first: Leaky, second: Leaky) -> Leaky:
    """The same, where the losses add up as S₁ + M₁†S₂M₁."""
    half = second.lost + second.lost @ first.deviation
    return Leaky(then(first.deviation, second.deviation), first.lost + half + first.deviation.conj().T @ half)


def repeat(item: _Item, count: int, join: Callable[[_Item, _Item], _Item]) -> _Item:
    """`item` joined to itself `count` times, by repeated squaring."""
    total, progress = item, Progress(f"{count:,} steps, squarings", int(count).bit_length() - 1)
    for bit in f"{count:b}"[1:]:
        total = join(total, total)
        if bit == "1":
            total = join(total, item)
        progress.advance()
    return total


def exp_change(diagonal: np.ndarray, added: np.ndarray, size: float) -> np.ndarray:
    """exp(A + B) − exp(A) for a diagonal A, with round-off relative to B. `size` bounds ‖A‖ + ‖B‖."""
    halvings = int(2 * size).bit_length()
    a, b = diagonal / 2**halvings, added / 2**halvings
    term, power, change = b, a, b
    for k in range(2, 18):
        term, power = (a[:, None] * term + b @ term + b * power) / k, power * a / k
        change = change + term
    for doubled in range(halvings):
        plain = np.exp(a * 2**doubled)
        change = (plain[:, None] + plain) * change + change @ change
    return change
