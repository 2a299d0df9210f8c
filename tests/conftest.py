"""Fixtures shared by the tests: seeded systems, and the definitions evaluated literally with SciPy."""

import itertools
import os

# Small matrices gain nothing from BLAS threads, and the tests run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import unitary_group


class Literal:
    """A Hamiltonian and a projector as arrays. Shares no code with the library."""

    def __init__(self, hamiltonian, projector):
        self.h, self.p = np.asarray(hamiltonian, complex), np.asarray(projector, complex)
        self.one = np.eye(len(self.h))
        self.q, self.r = self.one - self.p, 2 * self.p - self.one
        self.zeno = self.p @ self.h @ self.p + self.q @ self.h @ self.q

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
        """(PWP)ᴺ or Wᴺ. A pulse is centred on its instant; a closing pulse ends with the step."""
        pulse = expm(-1j * (width * self.h - np.pi * (1 + over_rotation) * self.q))
        instants = np.cumsum(durations) * time / steps
        starts = list(instants[:-1] - width / 2)
        if mode != "projective" and len(starts) % 2:
            starts.append(time / steps - width)
        step, now = self.one, 0.0
        for start in starts:
            step, now = pulse @ expm(-1j * (start - now) * self.h) @ step, start + width
        step = expm(-1j * (time / steps - now) * self.h) @ step
        return np.linalg.matrix_power(self.p @ step @ self.p if mode == "projective" else step, steps)

    def ideal(self, mode, time):
        return expm(-1j * time * self.zeno) @ (self.p if mode == "projective" else self.one)

    def error(self, durations, mode, time, steps, **pulse):
        return np.linalg.norm(self.run(durations, mode, time, steps, **pulse) - self.ideal(mode, time), 2)

    def period(self, function, period, edges=(0, 1)):
        """U(T) under H + φ(t)P with φ(τT) = function(τ)/T, by Runge–Kutta between the `edges`."""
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
