"""The work of `state` at 22 qubits, from a basis state, in a fresh process.

Within the time simulated the far end of the chain has no effect on qubit 0, so `expm_multiply` on a short
chain checks the result.
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import zeno_lib as zeno
from benchmarks import problems
from benchmarks.figures import Figure

SHORT_CHAIN = 14


def peak_bytes() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would count the parent's peak too.
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _run(qubits: int, steps: int) -> tuple[np.ndarray, float, int]:
    result = zeno.sweep(zeno.model("ising", qubits=qubits), "suzuki4", steps=steps, state=0)
    return problems.numbers(result), time.process_time(), peak_bytes()


def measure(qubits: int = 22) -> Iterator[Figure]:
    from benchmarks import state  # Imported here to keep QuTiP out of the measured process.

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        numbers, seconds, peak = pool.submit(_run, qubits, state.STEPS).result()
    short = min(qubits, SHORT_CHAIN)
    expected = state.with_scipy(state.ising(short), np.eye(1, 2**short, dtype=complex)[0])
    difference = np.abs(numbers - expected).max()
    if not difference <= state.ACCURACY:
        raise ArithmeticError(f"{qubits} qubits differ from {short} by {difference:.3g}")
    yield Figure("time, with Python's start", seconds, "s")
    yield Figure("peak resident memory", peak / 1e9, "GB")
    yield Figure("error", numbers[0, 0])
    yield Figure(f"difference from {short} qubits in SciPy", difference)
