"""Fixtures shared by the tests: seeded systems, and the definitions evaluated literally."""

import itertools
import os
from functools import cached_property

# Small matrices gain nothing from BLAS threads, and the tests run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest
from exact import Problem
from scipy.stats import unitary_group


class Literal:
    """A Hamiltonian and a projector as arrays. Shares no code with the library.

    Runs and errors are computed to some 30 digits and rounded last. `exact` gives them unrounded.
    """

    def __init__(self, hamiltonian, projector):
        self.h, self.p = np.asarray(hamiltonian, complex), np.asarray(projector, complex)
        self.one = np.eye(len(self.h))
        self.q, self.r = self.one - self.p, 2 * self.p - self.one

    @cached_property
    def exact(self):
        return Problem(self.h, self.p)

    @cached_property
    def zeno(self):
        return self.exact.zeno.rounded()

    @classmethod
    def random(cls, dimension=5, rank=2, seed=0, rotated=True):
        """A complex H of norm 1, and a projector that is diagonal unless `rotated`."""
        rng = np.random.default_rng(seed)
        entries = rng.normal(size=(dimension, dimension, 2)) @ [1, 1j]
        h = entries + entries.conj().T
        basis = unitary_group.rvs(dimension, random_state=rng) if rotated else np.eye(dimension)[::-1]
        return cls(h / np.linalg.norm(h, 2), basis[:, :rank] @ basis[:, :rank].conj().T)

    def state(self, seed=0, inside=False):
        vector = np.random.default_rng(seed).normal(size=(len(self.h), 2)) @ [1, 1j]
        vector = self.p @ vector if inside else vector
        return vector / np.linalg.norm(vector)

    def run(self, durations, mode, time, steps, over_rotation=0.0, width=0.0):
        return self.exact.run(durations, mode, time, steps, over_rotation, width).rounded()

    def ideal(self, mode, time):
        return self.exact.ideal(mode, time).rounded()

    def error(self, durations, mode, time, steps, **pulse):
        run = self.exact.run(durations, mode, time, steps, **pulse)
        return float((run - self.exact.ideal(mode, time)).norm())

    def failure(self, durations, time, steps):
        run = self.exact.run(durations, "projective", time, steps)
        return float((self.exact.p - run.adjoint() @ run).norm())

    def period(self, function, period, edges=(0, 1)):
        """U(T) under H + φ(t)P with φ(τT) = function(τ)/T, by Runge–Kutta between the `edges`.

        Good to about 1e-12. Nearer to round-off, use `exact.period`.
        """
        from scipy.integrate import solve_ivp

        def slope(tau, flat, start, end):
            drive = function(min(max(tau, np.nextafter(start, 1)), np.nextafter(end, 0)))
            return -1j * ((period * self.h + drive * self.p) @ flat.reshape(self.h.shape)).ravel()

        flat = self.one.astype(complex).ravel()
        for span in itertools.pairwise(edges):
            flat = solve_ivp(slope, span, flat, "DOP853", args=span, rtol=1e-13, atol=1e-14).y[:, -1]
        return flat.reshape(self.h.shape)

    @staticmethod
    def trace_distance(vectors, ideal):
        """Of the equal mixture of `vectors` from the `ideal` state."""
        mixture = sum(np.outer(v, v.conj()) for v in vectors) / len(vectors)
        return np.abs(np.linalg.eigvalsh(mixture - np.outer(ideal, ideal.conj()))).sum() / 2

    @classmethod
    def diamond(cls, unitaries, target):
        """The definition: the largest trace norm over states of the system and an ancilla."""
        from scipy.optimize import minimize

        def negative(numbers):
            state = numbers.view(complex).reshape(target.shape) / np.linalg.norm(numbers)
            return -2 * cls.trace_distance([(u @ state).ravel() for u in unitaries], (target @ state).ravel())

        starts = np.random.default_rng(0).normal(size=(2, 2 * target.size))
        return max(-minimize(negative, start, method="BFGS", tol=1e-9).fun for start in starts)


@pytest.fixture(scope="session")
def literal():
    return Literal
