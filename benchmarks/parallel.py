"""The work of `state` at 20 qubits, on all cores. These are wall-clock seconds.

The peer is QuSpin's `expm_multiply_parallel`. It gets its matrix ready made and real, works in place with
one work array, and takes the matrix's norm once. Both run in a fresh process, where no library is held to
one thread.
"""

import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from parallel_sparse_tools.expm_multiply_parallel_core import ExpmMultiplyParallel
from scipy import sparse

from benchmarks import state, threads
from benchmarks.figures import Figure
from benchmarks.timing import compare


def with_quspin(h: sparse.csr_matrix, start: np.ndarray) -> np.ndarray:
    def propagator(matrix: sparse.csr_matrix) -> state.Propagator:
        exponential = ExpmMultiplyParallel(matrix, a=0, dtype=np.complex128)
        work = np.empty(2 * matrix.shape[0], complex)

        def free(duration: float, vector: np.ndarray) -> np.ndarray:
            exponential.set_a(-1j * duration, dtype=np.complex128)
            return exponential.dot(vector, work_array=work, overwrite_v=True)

        return free

    return state.loop(h, start, propagator)


def _compare(qubits: int) -> list[Figure]:
    h, start = state.ising(qubits).real.copy(), state.start(qubits)
    peers = {"QuSpin expm_multiply_parallel": partial(with_quspin, h, start)}
    ours = partial(state.with_zeno, start)
    return list(compare(ours, peers, state.ACCURACY, clock=time.perf_counter))


def measure(qubits: int = 20) -> Iterator[Figure]:
    cores = threads.cores()
    yield Figure("cores", cores)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), threads.allow, (cores,)) as pool:
        yield from pool.submit(_compare, qubits).result()
