"""Products of matrices held as their deviation D from the identity.

Round-off is then relative to D, not to 1, and does not grow with the number of steps. A matrix is anything
with `@`, `+`, `conj()` and `T`.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from zeno_lib._progress import Progress

_Item = TypeVar("_Item")


def then(first: Any, second: Any) -> Any:
    """(1 + second)(1 + first) − 1."""
    return first + second + second @ first


def then_with_leak(first: tuple[Any, Any], second: tuple[Any, Any]) -> tuple[Any, Any]:
    """The same for measured runs (D, S), where S = P − M†M is kept as a sum of positive terms."""
    (deviation, lost), (following, lost_later) = first, second
    half = lost_later + lost_later @ deviation
    return then(deviation, following), lost + half + deviation.conj().T @ half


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
