"""What zeno and its peers are both given, and the form in which they answer."""

import numpy as np
import xarray as xr

STEPS = [2**k for k in range(1, 11)]


def hamiltonian(dimension: int, seed: int = 0, real: bool = False) -> np.ndarray:
    """A random Hermitian matrix of norm 1."""
    entries = np.random.default_rng(seed).normal(size=(dimension, dimension, 2)) @ [1, 0 if real else 1j]
    matrix = entries + entries.conj().T
    return matrix / np.abs(np.linalg.eigvalsh(matrix)).max()


def rotated(h: np.ndarray) -> np.ndarray:
    """H after random unitaries within P and within Q."""
    # Imported here to keep them out of the process that `memory` measures.
    from scipy.linalg import block_diag
    from scipy.stats import unitary_group

    basis = block_diag(*unitary_group.rvs(len(h) // 2, size=2, random_state=0))
    turned = basis @ h @ basis.conj().T
    return (turned + turned.conj().T) / 2


def signs(dimension: int) -> np.ndarray:
    """The diagonal of R. P holds the first half of the levels."""
    return np.repeat([1.0, -1.0], dimension // 2)


def suzuki(order: int, one: float = 1.0) -> list[float]:
    """The peers' own durations, in the arithmetic of `one`, maybe mpmath's. Equal ones come out identical."""
    stages = [one]
    for reached in range(4, order + 1, 2):
        u = one / (4 - 4 ** (one / (reached - 1)))
        stages = [stage * share for share in (u, u, 1 - 4 * u, u, u) for stage in stages]
    durations = [0 * one]
    for stage in stages:
        durations[-1] += stage / 4
        durations += [stage / 2, stage / 4]
    return durations


def numbers(result: xr.Dataset) -> np.ndarray:
    """A row of (error, failure probability) for each step count of a sweep."""
    return np.column_stack([result.error, result.failure_probability])
