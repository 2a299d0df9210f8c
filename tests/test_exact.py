"""The integer arithmetic of the references, against mpmath and closed forms."""

from functools import reduce

import numpy as np
from exact import Exact, evolved, mp, pauli_product, propagator


def test_exponentials_powers_and_norms_agree_with_mpmath(literal):
    h = literal.random(4).h
    run = propagator(Exact.of(h) * 20.5) ** 1001
    expected = mp.expm(-1j * 20.5 * 1001 * mp.matrix(h.tolist()))
    assert mp.mnorm(run.to_mpmath() - expected) < 1e-26
    largest = max(mp.svd_c(expected - mp.eye(4), compute_uv=False))
    assert abs((run - run**0).norm() - largest) < 1e-24


def test_a_projector_is_restored(literal):
    p = literal.random().exact.p
    assert (p @ p - p).length() < 1e-35 and (p - p.adjoint()).length() < 1e-35


def test_measurements_on_a_qubit_have_their_closed_form(literal):
    run = literal([[0, 1], [1, 0]], np.diag([1, 0])).exact.run([1], "projective", 1, 1000)
    assert abs(run.length() - mp.cos(mp.one / 1000) ** 1000) < 1e-28


def test_a_polynomial_field_agrees_with_runge_kutta_and_with_its_phase(literal):
    pieces = [(0.5, [0, 0, 12]), (0.5, [-2, 1])]
    case, uncoupled = literal.random(3, 1), literal(np.zeros((2, 2)), np.diag([1, 0]))
    integrated = case.period(lambda tau: 12 * tau**2 if tau < 0.5 else tau - 2.5, 0.7, (0, 0.5, 1))
    assert np.abs(case.exact.period(pieces, 0.7).rounded() - integrated).max() < 1e-10
    assert abs(uncoupled.exact.period(pieces, 0.7).to_mpmath()[0, 0] - mp.expj(0.375)) < 1e-30


def test_pauli_strings_act_as_their_kronecker_products(literal):
    letters = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": np.diag([1, -1])}
    terms = [("XYZ", 0.5), ("YIY", -0.25), ("IZX", 2.0), ("YYY", 1.0)]
    h = Exact.of(sum(c * reduce(np.kron, [letters[x] for x in label]) for label, c in terms))
    state = Exact.of(literal.random(8).state())
    assert (evolved(pauli_product(terms), state) - propagator(h) @ state).length() < 1e-28
