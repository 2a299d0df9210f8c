import subprocess
import sys

import numpy as np
import pytest
from exact import mp, suzuki_durations

import zeno_lib as zeno

DURATIONS = [[1.0], [0.5, 0.5], [0.1, 0.6, 0.3], [0.4, -0.2, 0.5, 0.3]]
UNROUNDED = {f"cpmg{n}": [mp.mpf(x) / (2 * n) for x in [1, *[2] * (n - 1), 1]] for n in (8, 9)}
UNROUNDED["suzuki6"] = suzuki_durations(6)


@pytest.fixture(scope="module")
def system():
    return zeno.model("random", dimension=4, seed=2)


@pytest.mark.parametrize("precision", ["double", 128])
@pytest.mark.parametrize("durations", DURATIONS, ids=str)
@pytest.mark.parametrize(("size", "rank", "rotated"), [(5, 2, True), (7, 1, False), (4, 3, False)])
def test_modes_follow_their_definitions(literal, size, rank, rotated, durations, precision):
    case, steps = literal.random(size, rank, rotated=rotated), [7, 1, 12]
    system, sequence = zeno.System(case.h, case.p), zeno.Sequence(durations)
    for mode in ("kick", "projective"):
        result = zeno.sweep(system, sequence, mode, 1.7, steps, precision=precision)
        np.testing.assert_allclose(result.error, [case.error(durations, mode, 1.7, n) for n in steps], 1e-10)
    failures = [case.failure(durations, 1.7, n) for n in steps]
    np.testing.assert_allclose(result.failure_probability, failures, rtol=1e-8)


@pytest.mark.parametrize("precision", ["double", 128])
@pytest.mark.parametrize("name", UNROUNDED)
@pytest.mark.parametrize("rank", [1, 2, 5])
def test_shared_work_for_repeated_durations_changes_nothing(literal, rank, name, precision):
    case, durations = literal.random(7, rank), UNROUNDED[name]
    for mode in ("kick", "projective"):
        result = zeno.sweep(zeno.System(case.h, case.p), name, mode, 20.0, 3, precision=precision)
        assert result.error.item() == pytest.approx(case.error(durations, mode, 20.0, 3), rel=0, abs=1e-13)


def test_standard_sequence_on_a_qubit_has_its_closed_form():
    steps = np.array([1, 10, 10**6, 10**12])
    result = zeno.sweep(zeno.System("X", states=[0]), "standard", steps=steps)
    logarithm = steps * np.log1p(-(np.sin(1 / steps) ** 2))
    np.testing.assert_allclose(result.error, -np.expm1(logarithm / 2), rtol=1e-6)
    np.testing.assert_allclose(result.failure_probability, -np.expm1(logarithm), rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "mode", "operations"),
    [
        ("standard", "projective", 5),
        ("echo", "projective", 10),
        ("echo", "kick", 10),
        ("suzuki4", "projective", 55),
        ("udd3", "kick", 20),
        ("suzuki2", "randomized", 12),
        ("constant", "control", 10),
    ],
)
def test_operations_count_reflections_and_measurements(system, name, mode, operations):
    assert zeno.sweep(system, name, mode, steps=5).operations.item() == operations


def test_result_is_labelled_and_shows_backward_evolution(system):
    result = zeno.sweep(system, zeno.Sequence([0.75, -0.5, 0.75]), time=3.0, steps=[4, 2, 4])
    assert result.steps.values.tolist() == [4, 2, 4]
    assert result.elapsed.values.tolist() == [6, 6, 6] and result.attrs["backward"] == 1
    assert all(variable.attrs["long_name"] for variable in result.variables.values())


def test_points_lost_in_round_off_are_marked(system):
    steps = 2 ** np.arange(13)
    rough = zeno.sweep(system, "suzuki8", "kick", 8.0, steps, precision="double")
    fine = zeno.sweep(system, "suzuki8", "kick", 8.0, steps)
    good = (abs(rough.error / fine.error - 1) < 1e-6).values
    assert fine.resolved.all() and rough.resolved[0] and not good[-5:].any()
    assert not rough.resolved[~good].any() and not rough.exact.any()
    assert np.log2(fine.error[-2] / fine.error[-1]) == pytest.approx(8, abs=1e-3)


def test_points_too_costly_to_refine_are_marked():
    result = zeno.sweep(zeno.model("random", dimension=160), "suzuki4", steps=10**5)
    assert not result.resolved.item() and result.uncertainty.item() < 1e-12


@pytest.mark.parametrize("mode", ["projective", "kick", "randomized", "control"])
def test_uncoupled_systems_are_exact(literal, mode):
    case = literal.random()
    for system in (zeno.System("Z", reflection="Z"), zeno.System(case.zeno, case.p)):
        result = zeno.sweep(system, "sine" if mode == "control" else "compact3", mode)
        assert result.exact.all() and result.resolved.all() and not result.error.any()


def test_a_tiny_coupling_is_not_taken_for_none():
    weak, strong = (zeno.sweep(zeno.model("two_qubit", coupling=j), "udd2", "kick") for j in (1e-30, 1e-10))
    assert not weak.exact.any()
    np.testing.assert_allclose(weak.error * 1e20, strong.error, rtol=1e-5)


def test_a_coupling_whose_square_underflows_is_not_taken_for_none():
    result = zeno.sweep(zeno.System([[1, 1e-200], [1e-200, -1]], states=[0]), "standard", "kick", steps=1)
    assert result.error.item() == pytest.approx(1e-200 * np.sin(1), rel=1e-6, abs=0) and not result.exact


def test_commuting_halves_are_exact():
    assert zeno.sweep(zeno.System("X", reflection="Z"), "suzuki2", steps=3).exact.item()


def test_units_and_the_zero_of_energy_change_nothing(literal):
    case = literal.random()
    errors = [
        zeno.sweep(zeno.System(scale * (case.h + shift * case.one), case.p), "suzuki4", time=1 / scale).error
        for scale, shift in ((1, 0), (1e9, 0), (1e-20, 0), (1, 1e4))
    ]
    np.testing.assert_allclose(errors[1:], [errors[0]] * 3, rtol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"system": np.eye(2)}, "system: expected a System"),
        ({"sequence": "suzuky4"}, "did you mean 'suzuki4'"),
        ({"sequence": [0.5, 0.5]}, "a Sequence or its name"),
        ({"sequence": zeno.field("sine")}, "expected 'control'"),
        ({"sequence": zeno.sequence("echo"), "mode": "control"}, "a Field"),
        ({"mode": "kicks"}, "did you mean 'kick'"),
        ({"time": float("nan")}, "time: expected a finite"),
        ({"time": 0}, "time: expected a positive"),
        ({"steps": []}, "at least one"),
        ({"steps": [4, -1]}, "steps: expected a whole"),
        ({"steps": 2.5}, "steps: expected a whole"),
        ({"steps": 10**13}, "steps: expected a whole"),
        ({"steps": np.ones((2, 2))}, "steps: expected"),
        ({"steps": range(1, 10**12)}, "steps: expected 1 to"),
        ({"precision": "quad"}, "precision: expected"),
        ({"precision": 10**6}, "precision: expected"),
        ({"state": [1, 0]}, "length 4"),
        ({"state": [1, 1, 0, 0]}, "norm 1"),
        ({"state": [np.nan, 0, 0, 0]}, "norm 1"),
        ({"state": "012"}, "one bit for each qubit"),
        ({"distance": "trace"}, "needs a state"),
        ({"width": -1}, "width: expected"),
        ({"width": 0.1}, "overlap in 16 steps"),
        ({"sequence": "sine", "mode": "control", "over_rotation": 0.1}, "zero in control mode"),
        ({"sequence": "sine", "mode": "control", "time": 1e9}, "expected a period"),
        ({"system": zeno.model("ising", qubits=13)}, "give a state"),
    ],
)
def test_bad_input_gets_one_line(system, arguments, message):
    with pytest.raises(ValueError, match=message) as caught:
        zeno.sweep(**({"system": system, "sequence": "echo"} | arguments))
    assert "\n" not in str(caught.value)


def test_small_work_loads_no_compiler_and_no_peer():
    code = (
        "import sys, zeno_lib as zeno\n"
        "for state in (None, 0): zeno.sweep(zeno.model('ising'), 'suzuki4', state=state)\n"
        "print(*sorted({'numba', 'qutip', 'qiskit', 'mpmath'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.parametrize("state", [False, True])
def test_a_tiny_error_summed_in_closed_form_agrees_with_balls(literal, state):
    plain = literal.random(6, 3, seed=2)
    system, options = zeno.System(plain.h, plain.p), {"state": plain.state(inside=True) if state else None}
    rough, fine = (
        zeno.sweep(system, "echo", time=10, steps=[100_001, 300_000], precision=bits, **options)
        for bits in ("double", 256)
    )
    assert (fine.error < 5e-9).all() and (abs(rough.error - fine.error) < rough.uncertainty).all()
    assert rough.error.values == pytest.approx(fine.error.values, rel=1e-4, abs=0)
    assert rough.failure_probability.values == pytest.approx(fine.failure_probability.values, rel=1e-5, abs=0)


@pytest.mark.parametrize("time", [1e-4, 3e-5, 1e-6])
def test_the_uncertainty_of_a_very_short_run_is_honest(time):
    system = zeno.System("X + 0.5*Z", reflection="Z")
    rough, fine = (
        zeno.sweep(system, "standard", time=time, steps=[2, 3], precision=bits) for bits in ("double", 256)
    )
    assert (abs(rough.error - fine.error) <= rough.uncertainty).all()
