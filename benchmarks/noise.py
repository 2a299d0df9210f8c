"""Decay and dephasing of every qubit: a sweep on 16 levels, and one state of 8 and of 10 qubits.

All are suzuki4 in nonselective mode, on the Ising chain with R = Z0, and give the infidelity. The peers get
their operators ready made, and their integrator and tolerance chosen beforehand, untimed.
"""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np
import qutip
from scipy.linalg import expm

import zeno_lib as zeno
from benchmarks import memory, problems, state
from benchmarks.figures import Figure
from benchmarks.timing import METHODS, compare, fastest_solver

RATE = 1e-3
STATE_STEPS = 4
TRIAL_QUBITS = 6
SOLVERS = [f"{method}, {form}" for form in ("superoperator", "matrix form") for method in (*METHODS, "tsit5")]
Operators = tuple[qutip.Qobj, list[qutip.Qobj]]


def operators(qubits: int) -> Operators:
    """H and the jumps, as sparse matrices."""
    dims = [2] * qubits
    singles = RATE**0.5 * qutip.destroy(2), (RATE / 2) ** 0.5 * qutip.sigmaz()
    jumps = [qutip.expand_operator(each, dims, site).to("csr") for site in range(qubits) for each in singles]
    return qutip.Qobj(state.ising(qubits), dims=[dims, dims]), jumps


def with_zeno(qubits: int, steps: list[int], start: int | None = None) -> np.ndarray:
    chain = " ".join([f"- X{i}" for i in range(qubits)] + [f"- Z{i} Z{i + 1}" for i in range(qubits - 1)])
    jumps = [
        f"{c} {name}{i}" for i in range(qubits) for c, name in ((RATE**0.5, "σ-"), ((RATE / 2) ** 0.5, "Z"))
    ]
    system = zeno.System(chain, reflection="Z0", jumps=jumps)
    return zeno.sweep(system, "suzuki4", "nonselective", steps=steps, state=start).error.values


def _ideal(h: qutip.Qobj) -> np.ndarray:
    """V, on P."""
    rank = h.shape[0] // 2
    return expm(-1j * h.full()[:rank, :rank])


def _sweep(h: qutip.Qobj, exponential: Callable[[float], np.ndarray]) -> np.ndarray:
    """R acts as signs. Only the entries of ρ that a measurement leaves are carried, and squared."""
    signs, ideal, errors = problems.signs(h.shape[0]), _ideal(h), []
    flips = np.outer(signs, signs).reshape(-1, 1)
    live, inside = flips.ravel() > 0, len(ideal) ** 2
    for count in problems.STEPS:
        first, *later = times = [x / count for x in problems.suzuki(4)]
        free = {time: exponential(time) for time in set(times)}
        columns = free[first][:, live]
        for each in later:
            columns = free[each] @ (flips * columns)
        run = np.linalg.matrix_power(columns[live], count)[:inside, :inside]
        errors.append(1 - np.vdot(np.kron(ideal.conj(), ideal), run).real / inside)
    return np.array(errors)


def with_expm(h: qutip.Qobj, jumps: list[qutip.Qobj]) -> np.ndarray:
    """One exponential of the Liouvillian for each distinct duration."""
    generators = {sign: qutip.liouvillian(sign * h, jumps).to("dense") for sign in (1, -1)}
    return _sweep(h, lambda time: (abs(time) * generators[1 if time > 0 else -1]).expm().full())


def with_eigenstates(h: qutip.Qobj, jumps: list[qutip.Qobj]) -> np.ndarray:
    """The Liouvillians of H and of −H, each diagonalised once."""

    @cache
    def spectrum(sign: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        values, vectors = qutip.data.eigs(qutip.liouvillian(sign * h, jumps).to("dense").data, False)
        return values, vectors.to_array(), np.linalg.inv(vectors.to_array())

    def exponential(time: float) -> np.ndarray:
        values, vectors, inverse = spectrum(1 if time > 0 else -1)
        return (vectors * np.exp(abs(time) * values)) @ inverse

    return _sweep(h, exponential)


def with_mesolve(h: qutip.Qobj, jumps: list[qutip.Qobj], solver: str, tolerance: float) -> np.ndarray:
    """From level 0. `mesolve` through its solver class, so that the solver is built once."""
    (method, form), size = solver.split(", "), h.shape[0]
    options = {"method": method, "atol": tolerance / size, "rtol": tolerance, "nsteps": 10**6}
    options |= {"matrix_form": form == "matrix form", "normalize_output": False}
    if method.startswith(("vern", "tsit")):
        options["interpolate"] = False
    solvers = {sign: qutip.MESolver(sign * h, jumps, options=options) for sign in (1, -1)}
    flips, rho = np.outer(problems.signs(size), problems.signs(size)), np.diag(np.eye(size, dtype=complex)[0])
    for _ in range(STATE_STEPS):
        for duration in problems.suzuki(4):
            times = [0, abs(duration) / STATE_STEPS]
            result = solvers[1 if duration > 0 else -1].run(qutip.Qobj(rho, dims=h.dims), times)
            rho = flips * result.final_state.full()
        rho *= flips > 0
    ideal = _ideal(h)[:, 0]
    return np.array([1 - np.vdot(ideal, rho[: size // 2, : size // 2] @ ideal).real])


def sweep(qubits: int = 4) -> Iterator[Figure]:
    given = operators(qubits)
    peers = {
        "QuTiP liouvillian, expm": partial(with_expm, *given),
        "QuTiP liouvillian, eigenstates": partial(with_eigenstates, *given),
    }
    yield from compare(partial(with_zeno, qubits, problems.STEPS), peers, 1e-9, rounds=5)


def one_state(qubits: int = 8) -> Iterator[Figure]:
    """The best solver of each form is chosen on a shorter chain, and its tolerance at full size."""
    short, given = min(qubits, TRIAL_QUBITS), operators(qubits)
    trial, solve = partial(with_mesolve, *operators(short)), partial(with_mesolve, *given)
    ours = partial(with_zeno, qubits, [STATE_STEPS], 0)
    small, expected = with_zeno(short, [STATE_STEPS], 0), ours()
    for accuracy, share in (("six digits", 5e-7), ("ten digits", 5e-11)):
        peers = {}
        for solvers in np.split(np.array(SOLVERS), 2):
            best, _ = fastest_solver(trial, solvers.tolist(), small, share * small)
            _, setting = fastest_solver(solve, [best], expected, share * expected)
            peers[f"mesolve to {accuracy} ({best}, {setting:g})"] = partial(solve, best, setting)
        yield from compare(ours, peers, share * expected)


def _measured(qubits: int) -> tuple[float, float, int]:
    return with_zeno(qubits, [STATE_STEPS], 0).item(), time.process_time(), memory.peak_bytes()


def peak_memory(qubits: int = 10) -> Iterator[Figure]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        error, seconds, peak = pool.submit(_measured, qubits).result()
    yield Figure(f"{qubits} qubits: time, with Python's start", seconds, "s")
    yield Figure(f"{qubits} qubits: peak resident memory", peak / 1e9, "GB")
    yield Figure(f"{qubits} qubits: infidelity", error)


def measure() -> Iterator[Figure]:
    yield from sweep()
    yield from one_state()
    yield from peak_memory()
