"""One state of a 16-qubit transverse-field Ising chain, R = Z0, suzuki4, projective, 8 steps.

The peers get their sparse matrix ready made, and their integrator and tolerance chosen beforehand, untimed.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import qutip
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

import zeno_lib as zeno
from benchmarks import problems
from benchmarks.figures import Figure
from benchmarks.timing import METHODS, compare, fastest_solver

STEPS = 8
ACCURACY = 1e-13
TRIAL_QUBITS = 12
Propagator = Callable[[float, np.ndarray], np.ndarray]


def start(qubits: int) -> np.ndarray:
    """A random state in P."""
    vector = np.zeros(2**qubits, complex)
    vector[: len(vector) // 2] = np.random.default_rng(0).normal(size=len(vector)).view(complex)
    return vector / np.linalg.norm(vector)


def ising(qubits: int) -> sparse.csr_matrix:
    """−Σ ZZ − Σ X as a CSR matrix."""

    def term(site: int, matrix: ArrayLike) -> sparse.csr_matrix:
        left = sparse.kron(sparse.identity(2**site), sparse.csr_matrix(matrix), "csr")
        return sparse.kron(left, sparse.identity(2**qubits // left.shape[0]), "csr")

    bonds: sparse.csr_matrix = sum(term(site, np.diag([1, -1, -1, 1])) for site in range(qubits - 1))
    return -(bonds + sum(term(site, [[0, 1], [1, 0]]) for site in range(qubits))).astype(complex)


def with_zeno(state: np.ndarray, steps: int = STEPS, time: float = 1.0) -> np.ndarray:
    system = zeno.model("ising", qubits=len(state).bit_length() - 1)
    return problems.numbers(zeno.sweep(system, "suzuki4", time=time, steps=steps, state=state))


def loop(
    h: sparse.csr_matrix, state: np.ndarray, propagator: Callable[[sparse.csr_matrix], Propagator]
) -> np.ndarray:
    """`propagator(matrix)` gives (t, v) ↦ exp(−it matrix) v, which may overwrite v."""
    rank, free, vector, lost = len(state) // 2, propagator(h), state.copy(), 0.0
    for _ in range(STEPS):
        for duration in problems.suzuki(4):
            vector = free(duration / STEPS, vector)
            vector[rank:] *= -1
        lost += np.linalg.norm(vector[rank:]) ** 2
        vector[rank:] = 0
    ideal = propagator(h[:rank, :rank])(1.0, state[:rank].copy())
    return np.array([[np.linalg.norm(vector[:rank] - ideal), lost]])


def with_scipy(h: sparse.csr_matrix, state: np.ndarray) -> np.ndarray:
    def propagator(matrix: sparse.csr_matrix) -> Propagator:
        scaled: dict[float, sparse.csr_matrix] = {}

        def free(time: float, vector: np.ndarray) -> np.ndarray:
            if time not in scaled:
                scaled[time] = -1j * time * matrix
            return expm_multiply(scaled[time], vector)

        return free

    return loop(h, state, propagator)


def with_qutip(h: sparse.csr_matrix, state: np.ndarray, method: str, tolerance: float) -> np.ndarray:
    """`sesolve` through its solver class, so that the solver is built once."""
    atol = tolerance / np.sqrt(len(state))
    options = {"method": method, "atol": atol, "rtol": tolerance, "normalize_output": False, "nsteps": 10**6}
    if method.startswith("vern"):
        options["interpolate"] = False

    def propagator(matrix: sparse.csr_matrix) -> Propagator:
        operator = qutip.Qobj(matrix)
        solvers = {sign: qutip.SESolver(sign * operator, options=options) for sign in (1, -1)}

        def free(time: float, vector: np.ndarray) -> np.ndarray:
            result = solvers[1 if time > 0 else -1].run(qutip.Qobj(vector), [0, abs(time)])
            return result.final_state.full().ravel()

        return free

    return loop(h, state, propagator)


def measure(qubits: int = 16) -> Iterator[Figure]:
    # The solver is chosen on a shorter chain, with a margin: trying each at full size would be slow.
    short = start(min(qubits, TRIAL_QUBITS))
    trial = partial(with_qutip, ising(min(qubits, TRIAL_QUBITS)), short)
    method, setting = fastest_solver(trial, METHODS, with_zeno(short), ACCURACY / 4)
    h, state = ising(qubits), start(qubits)
    peers = {
        "expm_multiply": partial(with_scipy, h, state),
        f"qutip.sesolve ({method}, tolerance {setting:g})": partial(with_qutip, h, state, method, setting),
    }
    yield from compare(partial(with_zeno, state), peers, ACCURACY)
