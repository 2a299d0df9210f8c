"""The eigenspaces of a kick unitary."""

from dataclasses import dataclass

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.operators import operators

# Eigenvalues closer than this are one degenerate eigenvalue.
DEGENERATE = 1e-8


@dataclass(frozen=True)
class Kick:
    """U = Σ eigenvalue × projector. The columns of `basis` run through the eigenspaces, of sizes `ranks`."""

    basis: np.ndarray
    ranks: tuple[int, ...]
    eigenvalues: np.ndarray

    @property
    def gap(self) -> float:
        """η, the least distance between two distinct eigenvalues."""
        distances = np.abs(self.eigenvalues[:, None] - self.eigenvalues)
        return float(distances[distances > 0].min())


def decompose(value: object, dimension: int) -> Kick:
    """Uses the Schur form, whose vectors stay orthogonal in a degenerate eigenspace; `eig`'s do not."""
    from scipy.linalg import schur
    from scipy.sparse.csgraph import connected_components

    triangle, vectors = schur(operators.unitary("kick", value, dimension), output="complex")
    values = np.diag(triangle)
    count, labels = connected_components(np.abs(values[:, None] - values) < DEGENERATE)
    if count == 1:
        raise InputError("kick: expected at least two distinct eigenvalues, found one")
    groups = sorted((np.flatnonzero(labels == label) for label in range(count)), key=len, reverse=True)
    means = np.array([values[group].mean() for group in groups])
    return Kick(vectors[:, np.concatenate(groups)], tuple(map(len, groups)), means / np.abs(means))
