"""Dimension 16, rank 8, suzuki6, projective, 10 step counts from 2 to 1,024, at 256 bits.

The peers are those of `dense`, in mpmath. Like zeno, they take the norm of a difference in doubles.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import mpmath
import numpy as np

import zeno_lib as zeno
from benchmarks import problems
from benchmarks.figures import Figure
from benchmarks.timing import compare

BITS = 256


def with_zeno(h: np.ndarray) -> np.ndarray:
    system = zeno.System(h, states=range(len(h) // 2))
    return problems.numbers(zeno.sweep(system, "suzuki6", steps=problems.STEPS, precision=BITS))


def _loop(h: mpmath.matrix, step: Callable[[list[mpmath.mpf]], mpmath.matrix]) -> np.ndarray:
    """`step` gives the block of W in P, from the times between reflections."""
    rank, rows = h.rows // 2, []
    ideal, durations = mpmath.expm(-1j * h[:rank, :rank]), problems.suzuki(6, mpmath.mpf(1))
    for count in problems.STEPS:
        run = step([x / count for x in durations]) ** count
        differences = run - ideal, mpmath.eye(rank) - run.H * run
        rows.append([np.linalg.norm(np.array(d.tolist(), complex), 2) for d in differences])
    return np.array(rows)


def _scaled(factors: Iterable[complex], matrix: mpmath.matrix) -> mpmath.matrix:
    """diag(factors) × matrix."""
    return mpmath.matrix([[f * x for x in row] for f, row in zip(factors, matrix.tolist(), strict=True)])


@mpmath.workprec(BITS)
def with_expm(hamiltonian: np.ndarray) -> np.ndarray:
    h, signs = mpmath.matrix(hamiltonian.tolist()), problems.signs(len(hamiltonian)).astype(int).tolist()

    def step(times: list[mpmath.mpf]) -> mpmath.matrix:
        free = {time: _scaled(signs, mpmath.expm(-1j * time * h)) for time in set(times)}
        columns = free[times[0]][:, : h.rows // 2]
        for time in times[1:]:
            columns = free[time] * columns
        return columns[: h.rows // 2, :]

    return _loop(h, step)


@mpmath.workprec(BITS)
def with_eigh(hamiltonian: np.ndarray) -> np.ndarray:
    h = mpmath.matrix(hamiltonian.tolist())
    energies, vectors = mpmath.eigh(h)
    inside = vectors[: h.rows // 2, :]
    reflection = 2 * inside.H * inside - mpmath.eye(h.rows)

    def step(times: list[mpmath.mpf]) -> mpmath.matrix:
        phases = {time: [mpmath.expj(-time * energy) for energy in energies] for time in set(times)}
        columns = _scaled(phases[times[0]], inside.H)
        for time in times[1:]:
            columns = _scaled(phases[time], reflection * columns)
        return inside * columns

    return _loop(h, step)


def measure(dimension: int = 16) -> Iterator[Figure]:
    h = problems.hamiltonian(dimension)
    ours, name = partial(with_zeno, h), f"mpmath ({mpmath.libmp.BACKEND} integers)"
    tolerance = 1e-9 * ours()
    yield from compare(ours, {f"{name}, expm": partial(with_expm, h)}, tolerance)
    yield from compare(ours, {f"{name}, H diagonalised once": partial(with_eigh, h)}, tolerance)
