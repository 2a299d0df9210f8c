"""X + X† with X = Gρ + ½ Σ LρL†, for sparse G and L and a Hermitian ρ. Compiled with Numba."""

import numpy as np
from scipy import sparse

from zeno_lib.operators.compiled import cached
from zeno_lib.operators.products import Map

# X† is added in squares of this side, which stay in the first-level cache.
TILE = 16


@cached(fastmath=True)
def _drift(
    starts: np.ndarray, columns: np.ndarray, entries: np.ndarray, rho: np.ndarray, x: np.ndarray
) -> None:
    """X += Gρ. The real and the imaginary part of G each act on a row of ρ as on real numbers."""
    size = len(rho)
    by_real, by_imaginary = np.empty(2 * size), np.empty(2 * size)
    flat = rho.view(np.float64)
    for a in range(size):
        by_real[:], by_imaginary[:] = 0, 0
        for at in range(starts[a], starts[a + 1]):
            row, real, imaginary = flat[columns[at]], entries[at].real, entries[at].imag
            if real:
                for i in range(2 * size):
                    by_real[i] += real * row[i]
            if imaginary:
                for i in range(2 * size):
                    by_imaginary[i] += imaginary * row[i]
        for b in range(size):
            x[a, b] += complex(
                by_real[2 * b] - by_imaginary[2 * b + 1], by_real[2 * b + 1] + by_imaginary[2 * b]
            )


@cached(fastmath=True)
def _jump(rows: np.ndarray, columns: np.ndarray, entries: np.ndarray, rho: np.ndarray, x: np.ndarray) -> None:
    """Each pair of entries of L is taken once, since X† supplies the pair in the other order."""
    for p in range(len(rows)):
        source, target, weight = rho[columns[p]], x[rows[p]], entries[p]
        target[rows[p]] += 0.5 * weight * np.conj(weight) * source[columns[p]]
        for q in range(p + 1, len(rows)):
            target[rows[q]] += weight * np.conj(entries[q]) * source[columns[q]]


@cached(fastmath=True)
def _add_adjoint(x: np.ndarray) -> None:
    size = len(x)
    for top in range(0, size, TILE):
        for left in range(top, size, TILE):
            for a in range(top, min(top + TILE, size)):
                for b in range(max(left, a), min(left + TILE, size)):
                    total = x[a, b] + np.conj(x[b, a])
                    x[a, b], x[b, a] = total, np.conj(total)


def sparse_generator(drift: sparse.csr_array, jumps: list[sparse.csr_array]) -> Map:
    """All diagonal jumps together multiply ρ by one matrix of `weights`, entry by entry."""
    weights, others = np.zeros(drift.shape, complex), []
    for jump in map(sparse.coo_array, jumps):
        if (jump.row == jump.col).all():
            weights += np.outer(jump.diagonal(), jump.diagonal().conj()) / 2
        else:
            others.append((jump.row.astype(np.uint32), jump.col.astype(np.uint32), jump.data.astype(complex)))
    tables = drift.indptr.astype(np.int64), drift.indices.astype(np.uint32), drift.data.astype(complex)

    def generator(rho: np.ndarray) -> np.ndarray:
        rho = np.ascontiguousarray(rho)
        x = weights * rho
        _drift(*tables, rho, x)
        for jump in others:
            _jump(*jump, rho, x)
        _add_adjoint(x)
        return x

    return generator
