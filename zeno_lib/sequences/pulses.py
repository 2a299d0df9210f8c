"""Reflections as a laboratory makes them."""

from dataclasses import dataclass

import numpy as np
from flint import arb

from zeno_lib._checks import real


@dataclass(frozen=True)
class Pulse:
    """exp(−i(width × H − θQ)) with θ = π(1 + over_rotation). With both at zero this is R."""

    over_rotation: float = 0.0
    width: float = 0.0

    def __post_init__(self) -> None:
        real("over_rotation", self.over_rotation, -1, 1)
        real("width", self.width, 0)

    @property
    def ideal(self) -> bool:
        return not (self.over_rotation or self.width)

    @property
    def angle(self) -> float:
        return np.pi * (1 + self.over_rotation)


def free_times(durations: np.ndarray, closed: bool, length: float | arb, width: float) -> np.ndarray:
    """The signed times under H alone in a step of `length`, as floats or as balls.

    A pulse is centred on its instant and takes half its width from each neighbour. A closing pulse ends with
    the step.
    """
    taken = np.ones(len(durations))
    taken[0] -= 0.5
    taken[-1] += 0.5 if closed else -0.5
    return durations * length - taken.astype(durations.dtype) * (0 * length + width)


def overlap(durations: np.ndarray, closed: bool, length: float, width: float) -> bool:
    """Whether pulses leave no room for a forward segment."""
    return bool((free_times(durations, closed, length, width)[durations >= 0] < 0).any())
