"""Pulses as a laboratory makes them."""

from dataclasses import dataclass

import numpy as np
from flint import arb

from zeno_lib._checks import real


@dataclass(frozen=True)
class Pulse:
    """How the pulses of a run are made: each lasts for `width`, and overdoes its turn by `over_rotation`."""

    over_rotation: float = 0.0
    width: float = 0.0

    def __post_init__(self) -> None:
        real("over_rotation", self.over_rotation, -1, 1)
        real("width", self.width, 0)

    @property
    def ideal(self) -> bool:
        return not (self.over_rotation or self.width)


def free_times(durations: np.ndarray, pulses: np.ndarray, length: float | arb, width: float) -> np.ndarray:
    """The signed times under H alone in a step of `length`, as floats or as balls.

    `pulses` counts those after each duration. They are centred on their instant, and take half their time
    from each neighbour. Those that close the step end with it.
    """
    taken = pulses / 2
    taken[1:] += pulses[:-1] / 2
    taken[-1] += pulses[-1] / 2
    return durations * length - taken.astype(durations.dtype) * (0 * length + width)
