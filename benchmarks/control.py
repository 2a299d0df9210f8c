"""Dimension 64, rank 32, the sine field, 6 step counts from 2 to 64.

The peer integrates one period and squares it. Its integrator and tolerance are chosen beforehand, untimed.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import qutip
from scipy.linalg import expm
from scipy.special import jn_zeros

import zeno_lib as zeno
from benchmarks import problems
from benchmarks.figures import Figure
from benchmarks.timing import compare, fastest_solver

STEPS = problems.STEPS[:6]
METHODS = ("vern9", "vern7", "dop853", "adams")


def with_zeno(h: np.ndarray) -> np.ndarray:
    return zeno.sweep(zeno.System(h, states=range(len(h) // 2)), "sine", "control", steps=STEPS).error.values


def with_qutip(h: np.ndarray, method: str, tolerance: float) -> np.ndarray:
    signs, amplitude = problems.signs(len(h)), 2 * np.pi * jn_zeros(0, 1)[0]
    ideal = expm(-1j * h * (signs[:, None] == signs))
    drive = [qutip.qdiags((1 + signs) / 2, 0).to("csr"), lambda tau: amplitude * np.sin(2 * np.pi * tau)]
    options = {"method": method, "atol": tolerance, "rtol": tolerance, "nsteps": 10**6}
    if method.startswith("vern"):
        options["interpolate"] = False
    errors = []
    for count in STEPS:
        period = qutip.propagator([qutip.Qobj(h / count), drive], 1.0, options=options).full()
        errors.append(np.linalg.norm(np.linalg.matrix_power(period, count) - ideal, 2))
    return np.array(errors)


def measure(dimension: int = 64) -> Iterator[Figure]:
    h = problems.hamiltonian(dimension)
    ours = partial(with_zeno, h)
    expected = ours()
    for accuracy, tolerance, target in (("1e-13", 1e-13, 5), ("six digits", 5e-7 * expected, -np.inf)):
        method, setting = fastest_solver(partial(with_qutip, h), METHODS, expected, tolerance)
        name = f"qutip.propagator to {accuracy} ({method}, tolerance {setting:g})"
        yield from compare(ours, {name: partial(with_qutip, h, method, setting)}, tolerance, target, rounds=7)
