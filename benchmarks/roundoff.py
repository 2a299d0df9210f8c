"""The work of `dense`, on a Hamiltonian whose errors are known to 15 digits.

H is a direct sum of random blocks of 8 levels, each with 4 in P. Its error is the largest of theirs, which
ball arithmetic encloses. Random unitaries within P and within Q then make H dense and change no error.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import block_diag

import zeno_lib as zeno
from benchmarks import dense, problems
from benchmarks.figures import Figure

BLOCK = 8


def solved(dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """A dense H, and its true errors and failure probabilities."""
    blocks = [problems.hamiltonian(BLOCK, seed) for seed in range(dimension // BLOCK)]
    systems = (zeno.System(block, states=range(BLOCK // 2)) for block in blocks)
    each = [problems.numbers(zeno.sweep(s, "suzuki4", steps=problems.STEPS, precision=192)) for s in systems]
    order = np.argsort(-np.tile(problems.signs(BLOCK), len(blocks)), kind="stable")
    return problems.rotated(block_diag(*blocks)[np.ix_(order, order)]), np.max(each, axis=0)


def measure(dimension: int = 512) -> Iterator[Figure]:
    h, true = solved(dimension)
    result = zeno.sweep(zeno.System(h, states=range(dimension // 2)), "suzuki4", steps=problems.STEPS)
    misses = np.abs(problems.numbers(result) - true)
    stated = np.column_stack([result.uncertainty, result.failure_uncertainty])
    if not (misses <= stated).all():
        raise ArithmeticError("the round-off of zeno exceeds its stated uncertainty")
    yield Figure("zeno: round-off in the error, worst step count", misses[:, 0].max())
    yield Figure("zeno: round-off in the failure probability", misses[:, 1].max())
    yield Figure("zeno: largest uncertainty", stated.max())
    yield Figure("zeno: largest round-off / uncertainty", (misses / stated).max())
    for name, peer in (dense.PEERS | dense.OTHERS).items():
        yield Figure(f"{name}: round-off in the error", np.abs(peer(h) - true)[:, 0].max())
    # At the last step count the true error is far below round-off, so what is reported is the round-off.
    errors = dense.with_zeno(problems.hamiltonian(dimension))[:, 0]
    yield Figure("H of `dense`: error at 1,024 steps, extrapolated from 8", errors[2] * (8 / 1024) ** 4)
    yield Figure("H of `dense`: error at 1,024 steps, reported by zeno", errors[-1])
