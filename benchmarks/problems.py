"""What zeno and its peers are both given, and the form in which they answer."""

from typing import Any

import numpy as np

STEPS = [2**k for k in range(1, 11)]


def hamiltonian(dimension: int, seed: int = 0) -> np.ndarray:
    """A random complex Hermitian matrix of norm 1."""
    entries = np.random.default_rng(seed).normal(size=(dimension, dimension, 2)) @ [1, 1j]
    matrix = entries + entries.conj().T
    return matrix / np.abs(np.linalg.eigvalsh(matrix)).max()


def signs(dimension: int) -> np.ndarray:
    """The diagonal of R. P holds the first half of the levels."""
    return np.repeat([1.0, -1.0], dimension // 2)


def suzuki(order: int, one: Any = 1.0) -> list[Any]:
    """The peers' own durations, in the arithmetic of `one`. Equal durations come out identical."""
    stages = [one]
    for reached in range(4, order + 1, 2):
        u = one / (4 - 4 ** (one / (reached - 1)))
        stages = [stage * share for share in (u, u, 1 - 4 * u, u, u) for stage in stages]
    durations = [0 * one]
    for stage in stages:
        durations[-1] += stage / 4
        durations += [stage / 2, stage / 4]
    return durations


def numbers(result: Any) -> np.ndarray:
    """A row of (error, failure probability) for each step count of a sweep."""
    return np.column_stack([result.error, result.failure_probability])
