"""Weak noise and real pulses, against the package filter_functions. `make test-peers` installs it."""

import numpy as np
import pytest

import zeno_lib as zeno

pytestmark = pytest.mark.peers

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
TIME, STEPS, WIDTH = 20, 2, 0.3
OMEGA = np.unique([*np.geomspace(1e-5, 1, 400), *np.arange(1, 600, 0.02)])


def first_order(operator, density):
    """XY8 with square pulses. The package integrates S dω/2π over the ω that it is given, hence the 2."""
    import filter_functions as ff

    gap = TIME / STEPS / 8 - WIDTH
    lengths = [gap / 2, WIDTH, gap / 2] * 8 * STEPS
    drives = [
        np.ravel([[0, np.pi / WIDTH * (each == axis), 0] for each in "XYXYYXYX" * STEPS]) for axis in "XY"
    ]
    pulse = ff.PulseSequence(
        [[X / 2, drives[0]], [Y / 2, drives[1]]], [[operator, np.ones(len(lengths))]], lengths
    )
    return ff.infidelity(pulse, 2 * density, OMEGA).item()


def ours(noise):
    system = zeno.System("0 Z", pulses=["X", "Y"], noise=[noise])
    return zeno.sweep(system, "xy8", "kick", TIME, STEPS, width=WIDTH).isel(steps=0)


@pytest.mark.parametrize("operator", [Z / 2, X / 2 + Z / 3])
@pytest.mark.parametrize(("memory", "frequency"), [(3, 0), (2, 2.5)])
def test_one_term(operator, memory, frequency):
    density = sum(1e-6 * memory / (1 + (memory * (OMEGA + side * frequency)) ** 2) for side in (-1, 1))
    found = ours(zeno.Noise(operator, 1e-3, memory, frequency))
    assert found.error == pytest.approx(first_order(operator, density), rel=1e-3)


def test_a_table():
    density = 1e-6 / np.maximum(OMEGA, 1e-3) * np.minimum(1, 100 / OMEGA)
    found = ours(zeno.Noise(Z / 2, spectrum=[(1e-3, 1e-3), (100, 1e-8)]))
    assert abs(found.error - first_order(Z / 2, density)) <= found.uncertainty <= 0.05 * found.error
