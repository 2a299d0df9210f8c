"""The paper's bounds. Numbers in parentheses are its equations."""

from collections.abc import Callable

import numpy as np

from zeno_lib._checks import choice, integer, positive
from zeno_lib._limits import MAX_STEPS
from zeno_lib.systems.system import System, as_closed_system, as_system


def _pair(system: System) -> tuple[np.ndarray, np.ndarray]:
    """H and RHR."""
    reflection = 2 * system.projector - np.eye(system.dimension)
    return system.hamiltonian, reflection @ system.hamiltonian @ reflection


def _nested_sum(system: System, letters: int) -> float:
    pair = _pair(system)

    def total(inner: np.ndarray, left: int) -> float:
        if not left:
            return float(np.linalg.norm(inner, 2))
        return sum(total(outer @ inner - inner @ outer, left - 1) for outer in pair)

    # Of the four innermost commutators two vanish, and two differ only in sign.
    return 2 * total(pair[0] @ pair[1] - pair[1] @ pair[0], letters - 2)


def commutator_sum(system: System, order: int) -> float:
    """α (15): the sum of the norms of all nested commutators of order + 1 factors, each H or RHR.

    >>> commutator_sum(System("X", reflection="Z"), 2)
    0.0
    """
    return _nested_sum(as_system(system), integer("order", order, 1, 16) + 1)


def _kicked(system: System, time: float, kicks: int, spaces: int, gap: float) -> float:
    return 2 / kicks * (spaces**0.5 / gap + 1) * time * system.norm * (1 + 2 * system.norm * time)


BOUNDS: dict[str, Callable[[System, float, int], float]] = {
    "standard": lambda s, t, n: (t * s.norm) ** 2 / n,
    "standard-failure": lambda s, t, n: 2 * (t * s.norm) ** 2 / n,
    "echo": lambda s, t, n: (t * s.norm) ** 3 / (3 * n**2),
    "echo-failure": lambda s, t, n: 4 * (t * s.norm) ** 3 / (3 * n**2),
    "kick": lambda s, t, n: _kicked(s, t, n, len(s.ranks), s.kick.gap if s.kick else 2),
    "commutator": lambda s, t, n: t**2 * _nested_sum(s, 2) / 2 / (8 * n),
}


def bound(name: str, system: System, time: float, steps: int) -> float:
    """One of the paper's bounds, at N = `steps`.

    - `standard` (3) and `echo` (5) bound the projective error; `standard-failure` and `echo-failure` the
      failure probability.
    - `kick` bounds the error of N kicks: (19) for a general kick, (20) for a reflection.
    - `commutator` (21) bounds the error of N `echo` steps in kick mode, which hold 2N kicks. The paper prints
      it for N kicks, where it fails.

    >>> bound("echo", System("X", reflection="Z"), time=3.0, steps=3)
    1.0
    """
    formula = BOUNDS[choice("bound", name, BOUNDS)]
    return float(
        formula(
            as_closed_system(system, "a bound"), positive("time", time), integer("steps", steps, 1, MAX_STEPS)
        )
    )
