"""Dimension 64, rank 32, the sine field, 6 step counts from 2 to 64.

The peer integrates one period and squares it. Its integrator, frame and tolerance are chosen untimed.
"""

import cmath
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import qutip
from scipy.linalg import expm
from scipy.special import jn_zeros

import zeno_lib as zeno
from benchmarks import problems
from benchmarks.figures import Figure
from benchmarks.timing import METHODS, compare, fastest_solver

STEPS = problems.STEPS[:6]
SOLVERS = [f"{method}, {frame} frame" for frame in ("rotating", "laboratory") for method in METHODS]


def with_zeno(h: np.ndarray) -> np.ndarray:
    return zeno.sweep(zeno.System(h, states=range(len(h) // 2)), "sine", "control", steps=STEPS).error.values


def with_qutip(h: np.ndarray, solver: str, tolerance: float) -> np.ndarray:
    method, frame = solver.split(", ")
    signs, amplitude = problems.signs(len(h)), jn_zeros(0, 1)[0]
    inside, upper = h * (signs[:, None] == signs), h * (signs[:, None] > signs)
    ideal = expm(-1j * inside)

    def field(tau: float) -> float:
        return 2 * math.pi * amplitude * math.sin(2 * math.pi * tau)

    def turn(tau: float) -> complex:
        return cmath.exp(1j * amplitude * (1 - math.cos(2 * math.pi * tau)))

    def generator(period: float) -> list[qutip.Qobj | list[qutip.Qobj | Callable[[float], complex]]]:
        if frame == "laboratory frame":
            return [qutip.Qobj(period * h), [qutip.qdiags((1 + signs) / 2, 0).to("csr"), field]]
        leak = qutip.Qobj(period * upper)
        return [qutip.Qobj(period * inside), [leak, turn], [leak.dag(), lambda tau: 1 / turn(tau)]]

    options = {"method": method, "atol": tolerance, "rtol": tolerance, "nsteps": 10**6}
    if method.startswith("vern"):
        options["interpolate"] = False
    errors = []
    for count in STEPS:
        period = qutip.propagator(generator(1 / count), 1.0, options=options).full()
        errors.append(np.linalg.norm(np.linalg.matrix_power(period, count) - ideal, 2))
    return np.array(errors)


def measure(dimension: int = 64) -> Iterator[Figure]:
    h = problems.hamiltonian(dimension)
    ours = partial(with_zeno, h)
    expected = ours()
    for accuracy, tolerance in (("1e-13", 1e-13), ("six digits", 5e-7 * expected)):
        method, setting = fastest_solver(partial(with_qutip, h), SOLVERS, expected, tolerance)
        name = f"qutip.propagator to {accuracy} ({method}, {setting:g})"
        yield from compare(ours, {name: partial(with_qutip, h, method, setting)}, tolerance, rounds=7)
