"""Reflections with an over-rotation and a finite width."""

import numpy as np
import pytest
from scipy.linalg import expm

import zeno_lib as zeno

PULSES = [{"over_rotation": 0.03}, {"width": 0.004}, {"over_rotation": -0.02, "width": 0.002}]


@pytest.mark.parametrize("precision", ["double", 128])
@pytest.mark.parametrize("pulse", PULSES, ids=str)
@pytest.mark.parametrize("name", ["echo", "suzuki2", "compact3", "suzuki4"])
@pytest.mark.parametrize("mode", ["projective", "kick"])
def test_real_pulses_follow_their_definition(literal, mode, name, pulse, precision):
    case = literal.random()
    system = zeno.System(case.h + 3 * case.one, case.p)
    result = zeno.sweep(system, name, mode, 2.0, 5, precision=precision, **pulse)
    expected = case.error(zeno.sequence(name).durations, mode, 2.0, 5, **pulse)
    assert result.error.item() == pytest.approx(expected, rel=1e-9)


def test_the_conjugating_pulses_of_a_randomized_run_are_as_real_as_the_rest(literal):
    case, pulse = literal.random(3, 1), PULSES[2]
    run = case.run([0.5, 0.5], "kick", 2.0, 3, **pulse)
    flip = expm(-1j * (pulse["width"] * case.h - np.pi * (1 + pulse["over_rotation"]) * case.q))
    result = zeno.sweep(zeno.System(case.h, case.p), "echo", "randomized", 2.0, 3, **pulse)
    expected = case.diamond([run, flip @ run @ flip], case.ideal("kick", 2.0))
    assert result.error.item() == pytest.approx(expected, rel=1e-5)


def test_real_conjugating_pulses_on_two_qubits():
    system = zeno.System("Z0 Z1 + 0.3 X0 + 0.2 Y1", reflection="Z0 Z1")
    result = zeno.sweep(system, "suzuki2", "randomized", 1, 5, width=1e-3)
    assert result.error.item() == pytest.approx(1.98e-3, abs=5e-6)


@pytest.mark.parametrize("mode", ["projective", "kick", "randomized"])
def test_the_ideal_returns_at_zero_and_in_the_limit(mode):
    system, options = zeno.model("random", dimension=4), {"mode": mode, "steps": [2, 5]}
    ideal = zeno.sweep(system, "compact3", **options)
    assert zeno.sweep(system, "compact3", over_rotation=0, width=0, **options).equals(ideal)
    near = zeno.sweep(system, "compact3", over_rotation=1e-13, width=1e-13, **options)
    np.testing.assert_allclose(near.error, ideal.error, rtol=1e-6)


def test_over_rotation_piles_up_even_without_coupling():
    result = zeno.sweep(zeno.System("Z", reflection="Z"), "echo", "kick", steps=[1, 10], over_rotation=0.01)
    np.testing.assert_allclose(result.error, 2 * np.sin(np.pi * 0.01 * result.steps))


def test_more_steps_stop_helping():
    result = zeno.sweep(zeno.model("random"), "suzuki2", "kick", steps=[1, 16, 4096], over_rotation=1e-5)
    assert result.error.argmin("steps") == 1


def test_elapsed_time_counts_the_pulses():
    system = zeno.model("two_qubit")
    assert zeno.sweep(system, "udd3", "kick", 2.0, 4, width=0.01).elapsed.item() == pytest.approx(2)
    # Each of the two pulses beside the backward segment runs 0.005 too far, which is undone as well.
    backward = zeno.sweep(system, zeno.Sequence([0.75, -0.5, 0.75]), steps=1, width=0.01)
    assert backward.elapsed.item() == pytest.approx(2 + 2 * 0.01)
