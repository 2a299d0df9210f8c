"""Dimension 512, rank 256, suzuki4, projective, 10 step counts from 2 to 1,024.

Each of `PEERS` computes an exponential once per distinct duration, applies R as signs, carries only the
columns in P, and squares only the block in P.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import qutip
from scipy.linalg import expm

import zeno_lib as zeno
from benchmarks import problems
from benchmarks.figures import Figure
from benchmarks.timing import compare


def with_zeno(h: np.ndarray) -> np.ndarray:
    system = zeno.System(h, states=range(len(h) // 2))
    return problems.numbers(zeno.sweep(system, "suzuki4", steps=problems.STEPS))


def _loop(h: np.ndarray, step: Callable[[list[float]], np.ndarray]) -> np.ndarray:
    """`step` gives the block of W in P, from the times between reflections."""
    rank, rows = len(h) // 2, []
    ideal = expm(-1j * h[:rank, :rank])
    for count in problems.STEPS:
        run = np.linalg.matrix_power(step([x / count for x in problems.suzuki(4)]), count)
        error = run - ideal
        squares = np.linalg.eigvalsh([error.conj().T @ error, run.conj().T @ run])
        rows.append([np.sqrt(squares[0, -1]), np.abs(1 - squares[1]).max()])
    return np.array(rows)


def _with_exponentials(h: np.ndarray, exponential: Callable[[float], np.ndarray]) -> np.ndarray:
    rank, signs = len(h) // 2, problems.signs(len(h))[:, None]

    def step(times: list[float]) -> np.ndarray:
        free = {time: exponential(time) for time in set(times)}
        columns = free[times[0]][:, :rank]
        for time in times[1:]:
            columns = free[time] @ (signs * columns)
        return columns[:rank]

    return _loop(h, step)


def with_scipy(h: np.ndarray) -> np.ndarray:
    return _with_exponentials(h, lambda time: expm(-1j * time * h))


def with_qutip(h: np.ndarray) -> np.ndarray:
    operator = qutip.Qobj(h)
    return _with_exponentials(h, lambda time: (-1j * time * operator).expm().full())


def with_whole_matrices(h: np.ndarray) -> np.ndarray:
    """The definitions as they are written, with cached exponentials and repeated squaring."""
    signs, rows = problems.signs(len(h)), []
    inside = np.outer(signs > 0, signs > 0)
    ideal = expm(-1j * h * inside) * inside
    for count in problems.STEPS:
        first, *later = times = [x / count for x in problems.suzuki(4)]
        free = {time: expm(-1j * time * h) for time in set(times)}
        step = free[first]
        for time in later:
            step = free[time] @ (signs[:, None] * step)
        run = np.linalg.matrix_power(step * inside, count)
        rows.append([np.linalg.norm(m, 2) for m in (run - ideal, np.diag(signs > 0) - run.conj().T @ run)])
    return np.array(rows)


def with_eigh(h: np.ndarray) -> np.ndarray:
    """No exponential of a matrix at all: the loop in the eigenbasis of H."""
    energies, vectors = np.linalg.eigh(h)
    inside = vectors[: len(h) // 2]
    reflection = 2 * inside.conj().T @ inside - np.eye(len(h))

    def step(times: list[float]) -> np.ndarray:
        first, *later = np.exp(-1j * np.outer(times, energies))[:, :, None]
        columns = first * inside.conj().T
        for phases in later:
            columns = phases * (reflection @ columns)
        return inside @ columns

    return _loop(h, step)


PEERS = {"SciPy expm": with_scipy, "QuTiP expm": with_qutip}
OTHERS = {"SciPy expm, whole matrices": with_whole_matrices, "NumPy, H diagonalised once": with_eigh}


def measure(dimension: int = 512) -> Iterator[Figure]:
    h = problems.hamiltonian(dimension)
    ours = partial(with_zeno, h)
    yield from compare(ours, {name: partial(peer, h) for name, peer in PEERS.items()}, 1e-10)
    for name, peer in OTHERS.items():
        yield from compare(ours, {name: partial(peer, h)}, 1e-9)
