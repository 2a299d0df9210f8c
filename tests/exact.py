"""References for comparisons near round-off, in integer arithmetic that is the same on every processor.

An entry is a whole number of units of 2⁻¹²⁸, so about 38 decimals are kept. Python's integers do this some
thirty times faster than mpmath's matrices, against which tests/test_exact.py checks it. Nothing here uses
the library, nor the ball arithmetic beneath it.
"""

import itertools
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np

BITS = 128
UNIT = 2**BITS
mp = mpmath.MPContext()
mp.prec = BITS + 32


def fraction(number):
    """A real number of Python, NumPy or mpmath, without rounding."""
    if hasattr(number, "man_exp"):
        return int(mp.sign(number)) * abs(int(number.man)) * Fraction(2) ** int(number.exp)
    return Fraction(number.item() if isinstance(number, np.generic) else number)


def _units(number):
    return round(fraction(number) * UNIT)


class Exact:
    """A complex vector or matrix. `*` takes a number on its right, and `@` another `Exact`."""

    __array_ufunc__ = None

    def __init__(self, real, imag):
        self.real, self.imag = real, imag

    @classmethod
    def of(cls, array):
        array, units = np.asarray(array, complex), np.frompyfunc(_units, 1, 1)
        return cls(units(array.real), units(array.imag))

    def rounded(self):
        return (self.real / UNIT).astype(float) + 1j * (self.imag / UNIT).astype(float)

    def to_mpmath(self):
        return (mp.matrix(self.real.tolist()) + 1j * mp.matrix(self.imag.tolist())) / UNIT

    def __len__(self):
        return len(self.real)

    def __getitem__(self, index):
        return Exact(self.real[index], self.imag[index])

    def __add__(self, other):
        return Exact(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other):
        return Exact(self.real - other.real, self.imag - other.imag)

    def __mul__(self, number):
        a, b = _units(number.real), _units(number.imag)
        return Exact((a * self.real - b * self.imag) >> BITS, (a * self.imag + b * self.real) >> BITS)

    def __truediv__(self, whole):
        return Exact(self.real // whole, self.imag // whole)

    def __matmul__(self, other):
        real, imag = self.real @ other.real, self.imag @ other.imag
        mixed = (self.real + self.imag) @ (other.real + other.imag) - real - imag
        return Exact((real - imag) >> BITS, mixed >> BITS)

    def __pow__(self, count):
        if count <= 1:
            return self if count else Exact.of(np.eye(len(self)))
        half = self ** (count // 2)
        return half @ half @ self if count % 2 else half @ half

    def turned(self):
        """−i times this."""
        return Exact(self.imag, -self.real)

    def adjoint(self):
        return Exact(self.real.T, -self.imag.T)

    def negligible(self):
        """Whether only the last 16 bits are left, where a series may stop."""
        return max(abs(self.real).max(), abs(self.imag).max()) < 2**16

    def length(self):
        """The 2-norm of the entries, as a number of mpmath."""
        return mp.sqrt((self.real**2 + self.imag**2).sum()) / UNIT

    def norm(self):
        """The spectral norm, as ‖Av‖/‖v‖. An error in the top singular vector v enters only squared."""
        vector = Exact.of(np.linalg.svd(self.rounded())[2][0].conj())
        return (self @ vector).length() / vector.length()


def evolved(times, start):
    """exp(−iH) start by Taylor's series, given v ↦ Hv. About ‖H‖/2 of the decimals are lost."""
    total = term = start
    for order in itertools.count(1):
        term = times(term).turned() / order
        total += term
        if term.negligible():
            return total


def propagator(generator):
    """exp(−i generator), by scaling and squaring."""
    pieces = 2 ** int(1 + 32 * np.abs(generator.rounded()).sum(axis=0).max()).bit_length()
    return evolved((generator / pieces).__matmul__, generator**0) ** pieces


def pauli_product(terms):
    """v ↦ Σ coefficient × string × v for (label, real coefficient) pairs, one letter at a time."""

    @cache
    def action(label):
        """The string's one entry in each row: its column, and its value as a power of i."""
        columns, turns = np.zeros(1, int), np.zeros(1, int)
        for letter in label:
            columns = np.add.outer(2 * columns, [1, 0] if letter in "XY" else [0, 1]).ravel()
            turns = np.add.outer(turns, {"Y": [3, 1], "Z": [0, 2]}.get(letter, [0, 0])).ravel()
        return turns % 4, columns

    def times(vector):
        # Row k is the real part of iᵏ v, and so the imaginary part of iᵏ⁺¹ v.
        parts = np.array([vector.real, -vector.imag, -vector.real, vector.imag])
        real = imag = 0
        for label, coefficient in terms:
            (turns, columns), weight = action(label), _units(coefficient)
            real += weight * parts[turns, columns]
            imag += weight * parts[turns - 1, columns]
        return Exact(real >> BITS, imag >> BITS)

    return times


def suzuki_shares(order):
    """The shares of a step that Suzuki's recursion gives to its second-order stages."""
    if order == 2:
        return [mp.one]
    u = 1 / (4 - mp.root(4, order - 1))
    return [outer * inner for outer in (u, u, 1 - 4 * u, u, u) for inner in suzuki_shares(order - 2)]


def suzuki_durations(order):
    """Each stage is free for ¼, ½ and ¼ of its share, and the quarters of neighbours join."""
    durations = [mp.zero]
    for share in suzuki_shares(order):
        durations[-1] += share / 4
        durations += [share / 2, share / 4]
    return durations


class Problem:
    """The definitions, for the Hermitian part of H and the projector nearest to P."""

    def __init__(self, hamiltonian, projector):
        h, p = Exact.of(hamiltonian), Exact.of(projector)
        h, p = (h + h.adjoint()) / 2, (p + p.adjoint()) / 2
        for _ in range(2):  # each pass squares the defect in P² = P
            p = p @ p @ (p**0 * 3 - p * 2)
        self.h, self.p, self.one = h, p, p**0
        self.q, self.r = self.one - p, p * 2 - self.one
        self.zeno = p @ h @ p + self.q @ h @ self.q
        self.free = cache(lambda time: propagator(h * time))
        self.pulse = cache(lambda width, angle: propagator(h * width - self.q * angle))
        self._zeno_dynamics = cache(lambda time: propagator(self.zeno * time))

    def run(self, durations, mode, time, steps, over_rotation=0.0, width=0.0):
        """(PWP)ᴺ or Wᴺ. A pulse is centred on its instant; a closing pulse ends with the step."""
        length, width = fraction(time) / int(steps), fraction(width)
        pulse = self.pulse(width, mp.pi * (1 + mp.mpf(over_rotation)))
        starts = [x * length - width / 2 for x in itertools.accumulate(map(fraction, durations[:-1]))]
        if mode != "projective" and len(starts) % 2:
            starts.append(length - width)
        step, now = self.one, 0
        for start in starts:
            step, now = pulse @ self.free(start - now) @ step, start + width
        step = self.free(length - now) @ step
        return (self.p @ step @ self.p if mode == "projective" else step) ** int(steps)

    def ideal(self, mode, time):
        return self._zeno_dynamics(fraction(time)) @ (self.p if mode == "projective" else self.one)

    def period(self, pieces, period):
        """U(T) under H + φ(t)P, by Taylor's series in τ = t/T.

        Each piece is (width, c), over which Tφ = Σ cₖsᵏ with s the τ since the piece began.
        """
        total = self.one
        for width, polynomial in pieces:
            width = fraction(width)
            generators = [self.p * (fraction(c) * width ** (k + 1)) for k, c in enumerate(polynomial)]
            generators[0] += self.h * (fraction(period) * width)
            terms = [total]
            while not all(term.negligible() for term in terms[-len(generators) :]):
                first, *others = (g @ term for g, term in zip(generators, reversed(terms), strict=False))
                terms.append(sum(others, first).turned() / len(terms))
            total = sum(terms[1:], total)
        return total
