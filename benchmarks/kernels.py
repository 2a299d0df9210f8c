"""Each compiled product against the plain way to do its work. One that is not 1.3 times faster should go.

The work is on a transverse-field Ising chain. The ratio for threads is of wall-clock times, so it needs an
idle machine.
"""

import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from unittest.mock import patch

import numba
import numpy as np
from scipy import sparse

import zeno_lib as zeno
from benchmarks import state, threads
from benchmarks.figures import Figure
from benchmarks.timing import Clock, Work, compare
from zeno_lib.operators.kernels.dissipator import sparse_generator
from zeno_lib.operators.kernels.pauli_sum import PauliProduct
from zeno_lib.operators.kernels.sparse_matrix import SparseProduct
from zeno_lib.operators.products import Product, Recurrence, aligned

PRODUCTS = 32


@numba.njit(fastmath=True)
def _without_tiles(diagonal: np.ndarray, flips: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The chain's H on a vector, one term at a time. Its terms off the diagonal are all −X."""
    image = diagonal * vector
    for flip in flips:
        for i in range(len(vector)):
            image[i] -= vector[np.uint64(i ^ flip)]
    return image


def _series(product: Product, start: np.ndarray, offset: int = 0) -> Work:
    """Steps of the Chebyshev recurrence, on vectors that begin `offset` entries after a cache line."""
    steps = Recurrence(np.ones(PRODUCTS, complex), np.full(PRODUCTS, 0.02), 0.0)
    newer, older = (aligned(len(start) + offset)[offset:] for _ in range(2))

    def work() -> np.ndarray:
        newer[:], older[:] = start, 0
        product.recur(steps, start, newer, older)
        return newer.copy()

    return work


def _master_equation(qubits: int) -> tuple[Work, Work]:
    """The generator with decay and dephasing of each qubit: compiled, and by SciPy's sparse products."""
    system = zeno.model("ising", qubits=qubits)
    names = [f"{kind}{qubit}" for kind in ("sm", "Z") for qubit in range(qubits)]
    jumps = [sparse.csr_array(system.operand("jumps", name).toarray()) for name in names]  # type: ignore[union-attr]
    drift = sparse.csr_array(-1j * state.ising(qubits) - sum(jump.conj().T @ jump for jump in jumps) / 2)
    sandwich = sparse.csr_array(sum(sparse.kron(jump, jump.conj(), "csr") for jump in jumps) / 2)
    rho = np.outer(state.start(qubits), state.start(qubits).conj())

    def plain() -> np.ndarray:
        half = drift @ rho + (sandwich @ rho.ravel()).reshape(rho.shape)
        return half + half.conj().T

    return partial(sparse_generator(drift, jumps), rho), plain


def _with_threads(count: int, work: Work) -> Callable[[], np.ndarray]:
    return patch.dict(os.environ, dict.fromkeys(threads.VARIABLES, str(count)))(work)


def pairs(qubits: int, noisy_qubits: int) -> Iterator[tuple[str, Work, Work]]:
    """A label, the tuned work and the plain work."""
    operator, start = zeno.model("ising", qubits=qubits).operator, state.start(qubits)
    tiles, matrix = PauliProduct(operator), sparse.csr_array(state.ising(qubits))  # type: ignore[arg-type]
    loop = Product(partial(_without_tiles, operator.diagonal(), 2 ** np.arange(qubits)))
    yield "a Numba loop / the tiles", _series(tiles, start), _series(loop, start)
    yield "vectors off a cache line / on one", _series(tiles, start), _series(tiles, start, offset=1)
    compiled, scipy = SparseProduct(matrix), Product(matrix.__matmul__)
    yield "SciPy / the sparse kernel", _series(compiled, start), _series(scipy, start)
    yield "SciPy / the dissipator kernel", *_master_equation(noisy_qubits)


def _ratio(label: str, tuned: Work, plain: Work, clock: Clock = time.process_time) -> Figure:
    *_, ratio = compare(tuned, {label: plain}, 1e-12, rounds=5, clock=clock)
    return Figure(label, ratio.value, "x")


def measure() -> Iterator[Figure]:
    yield from (_ratio(*pair) for pair in pairs(qubits=16, noisy_qubits=8))
    if (cores := threads.cores()) > 1:
        large = PauliProduct(zeno.model("ising", qubits=20).operator)  # type: ignore[arg-type]
        work = _series(large, state.start(20))
        shared, alone = _with_threads(cores, work), _with_threads(1, work)
        yield _ratio(f"one thread / {cores} threads", shared, alone, time.perf_counter)
