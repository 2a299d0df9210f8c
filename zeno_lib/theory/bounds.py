"""The paper's bounds."""

from collections.abc import Callable

import numpy as np

from zeno_lib._checks import InputError, choice, integer, positive
from zeno_lib._limits import MAX_STEPS
from zeno_lib.systems.system import System, as_closed_system, as_system


def _without_controls(system: System, purpose: str) -> System:
    if as_system(system).has_pulses or system.penalty:
        found = "a penalty" if system.penalty else "pulses"
        raise InputError(f"system: {purpose} is for the paper's one reflection or kick, found {found}")
    if system.target is not None:
        raise InputError(f"system: {purpose} is for the paper's error, so leave out target and bath")
    return system


def _pair(system: System) -> tuple[np.ndarray, np.ndarray]:
    """H and RHR: the paper's Eq. (16)."""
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
    """The α of the paper's Eq. (15), to which the error of a Suzuki sequence is proportional.

    It is the sum of the norms of all nested commutators of order + 1 factors, each of them H or RHR.

    Args:
        system: One that is held by its reflection R, and not by `pulses` or a `penalty`.
        order: The order of the sequence, which is the paper's 2k. At most 16.

    Returns:
        α, which is zero if H commutes with RHR.

    Example:
        >>> commutator_sum(System("X", reflection="Z"), 2)
        0.0
    """
    return _nested_sum(_without_controls(system, "the commutator sum"), integer("order", order, 1, 16) + 1)


def _kicked(system: System, time: float, kicks: int, spaces: int, gap: float) -> float:
    """Eq. (19), for a kick with so many eigenspaces, and the least `gap` η between its eigenvalues."""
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
    """One of the paper's upper bounds on an error or on a probability of failure.

    Args:
        name: Which bound. `"standard"` is Eq. (3), for the error of plain measurements, and `"echo"` is
            Eq. (5), for that of the echo. `"standard-failure"` and `"echo-failure"`, which follow those
            equations, are for the probability that a measurement fails. `"kick"` is for the error of N
            kicks: Eq. (19) for a general kick, and Eq. (20) for a reflection. `"commutator"` is Eq. (21), for
            N `echo` steps in kick mode. Those hold 2N kicks; for the N kicks of the paper's text it fails.
        system: One without `jumps`, `pulses` or a `penalty`, which the paper's bounds do not cover.
        time: The total time t.
        steps: The number of steps N.

    Returns:
        The value of the bound.

    Example:
        >>> bound("echo", System("X", reflection="Z"), time=3.0, steps=3)
        1.0
    """
    formula = BOUNDS[choice("bound", name, BOUNDS)]
    closed = as_closed_system(_without_controls(system, "a bound"), "a bound")
    return float(formula(closed, positive("time", time), integer("steps", steps, 1, MAX_STEPS)))
