"""Kicks by a general unitary."""

import numpy as np
import pytest
from exact import Exact, mp, propagator
from scipy.stats import unitary_group

import zeno_lib as zeno

FOURIER = np.array([[complex(mp.expjpi(-j * k / 4) / mp.sqrt(8)) for k in range(8)] for j in range(8)])


def test_fourier_kick_has_four_orthogonal_eigenprojectors(literal):
    system = zeno.System(literal.random(8).h, kick=FOURIER)
    assert system.ranks == (3, 2, 2, 1)
    # F⁴ = 1, so the mean of (F/λ)ᵏ over k from 0 to 3 projects on the eigenvalue λ.
    values = [np.round(np.trace(FOURIER @ p) / np.trace(p)) for p in system.projectors]
    assert set(values) == {1, -1, 1j, -1j}
    for value, projector in zip(values, system.projectors, strict=True):
        turn = Exact.of(FOURIER * value.conjugate())
        expected = (turn**0 + turn + turn**2 + turn**3) / 4
        np.testing.assert_allclose(projector, expected.rounded(), rtol=0, atol=1e-13)


@pytest.mark.parametrize("angles", [[0.3, 0.3, 2.0, -1.1, 2.0], [np.pi, -np.pi, 0, 0, 1], [0, 0.01, 1, 2, 3]])
def test_general_kick_follows_its_definition(literal, angles):
    case, basis = literal.random(), unitary_group.rvs(5, random_state=3)
    values, state, steps = np.exp(1j * np.array(angles)), case.state(), [1, 2, 7, 100]
    kick = basis * values @ basis.conj().T
    inside = (
        basis @ (basis.conj().T @ case.h @ basis * (abs(values - values[:, None]) < 1e-9)) @ basis.conj().T
    )
    u, ideal = Exact.of(kick), propagator(Exact.of(inside) * 2)
    gaps = [((u @ propagator(case.exact.h * 2 / n)) ** n - u**n @ ideal).rounded() for n in steps]
    system = zeno.System(case.h, kick=kick)
    result = zeno.sweep(system, "standard", "kick", 2.0, steps)
    np.testing.assert_allclose(result.error, np.linalg.norm(gaps, 2, axis=(1, 2)), rtol=1e-9)
    assert result.operations.values.tolist() == steps and result.resolved.all()
    followed = zeno.sweep(system, "standard", "kick", 2.0, steps, state=state)
    np.testing.assert_allclose(followed.error, np.linalg.norm(gaps @ state, axis=1), rtol=1e-9)
    assert system.beta == pytest.approx(np.linalg.norm(inside, 2))


def test_two_kicks_by_a_reflection_are_one_echo_within_the_uncertainty(literal):
    case, steps = literal.random(), 10 ** np.arange(0, 12, 2)
    kicks = zeno.sweep(zeno.System(case.h, kick=case.r), "standard", "kick", steps=2 * steps)
    echoes = zeno.sweep(zeno.System(case.h, case.p), "echo", "kick", steps=steps, precision=256)
    assert (abs(kicks.error.values - echoes.error.values) <= kicks.uncertainty.values).all()
    assert kicks.resolved[:3].all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sequence": "echo"}, "runs as 'standard'"),
        ({"mode": "projective"}, "runs as 'standard'"),
        ({"precision": 128}, "general kick"),
        ({"over_rotation": 0.1}, "general kick"),
        ({"width": 0.001}, "general kick"),
    ],
)
def test_what_a_general_kick_cannot_do_is_refused(literal, options, message):
    system = zeno.System(literal.random(8).h, kick=FOURIER)
    with pytest.raises(ValueError, match=message):
        zeno.sweep(system, **({"sequence": "standard", "mode": "kick"} | options))
