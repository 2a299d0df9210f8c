"""Plans whose advice is easily wrong, and what a summary says of pulses and penalties."""

import numpy as np
import pytest
from brute_force import Problem

import zeno_lib as zeno
from zeno_lib.planning.descriptions import describe
from zeno_lib.planning.question import Question

STARTER = "Z0 Z1 + 0.8 Z1 Z2 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2"
CODE = "0.2 Z0 - 0.13 Z1 + 0.31 Z2 + 0.08 Z3 + 0.05 X0 - 0.04 X1 + 0.03 Y2 + 0.05 X3"
CODE += " + 0.047 Z0 Z1 + 0.047 Z1 Z2 + 0.047 Z2 Z3"
X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])


@pytest.fixture(scope="module")
def spins():
    return zeno.System(STARTER, reflection="ZZZ")


def test_a_lucky_low_count_does_not_hide_plain_measurements():
    asked = {"metric": "leakage", "pulse_error": 1e-3, "sequences": ["standard", "echo", "cpmg16"]}
    row = zeno.plan(zeno.model("transmon"), 15.708, 1e-3, **asked).isel(sequence=0)
    assert row.sequence == "standard" and row.met and row.steps == 4037 and not row.floor


def test_over_rotation_before_a_measurement_sets_no_limit():
    asked = {"mode": "projective", "time": 10, "tolerance": 1e-6, "metric": "leakage", "over_rotation": 0.02}
    problem = Problem(X + 3 * Z, 1, [], asked)
    row = problem.plan(sequences=["echo"]).squeeze()
    before, at, later = problem.errors("echo", [int(row.steps) - 20, int(row.steps) + 20, 10**5])[0]
    assert row.met and not row.floor and at <= 1e-6 < before and later == pytest.approx(9.96e-7, rel=1e-3)


def test_doing_nothing_must_hold_over_the_calibration():
    system = zeno.System("X", reflection="Z", jumps=[f"{(1 / 2e6) ** 0.5} Z"])
    asked = {"time": 31.4, "tolerance": 1e-3, "mode": "kick", "sequences": ["standard", "suzuki2"]}
    table = zeno.plan(system, calibration=0.01, **asked)
    assert table.summary.startswith("Use suzuki2") and "Doing nothing would give" in table.summary
    assert table.idle_error == pytest.approx(np.sin(0.99 * 31.4) ** 2, rel=1e-3)
    lucky = zeno.plan(system, **asked)
    assert lucky.summary.startswith("Do nothing") and lucky.coincidence and lucky.robust_sequence == "suzuki2"


def test_a_coincidence_is_called_that_and_the_leakage_shown(spins):
    asked = {"mode": "kick", "time": 5, "observable": "Z2", "state": "000"}
    table = zeno.plan(spins, tolerance=1e-2, **asked)
    assert table.summary.startswith("Use echo with 2 steps") and "leakage of 0.566" in table.summary
    assert "coincidence" in table.summary and table.leakage[0] == pytest.approx(0.57, abs=0.005)
    assert table.next_excess == pytest.approx(2.0, abs=0.05)
    steps = table.robust_steps
    assert f"not so delicate is {table.robust_sequence} with {steps} steps" in table.summary
    assert (zeno.sweep(spins, table.robust_sequence, steps=range(steps, 30), **asked).error <= 1e-2).all()


def test_an_extrapolation_can_be_a_coincidence_too(spins):
    table = zeno.extrapolate(spins, "Z2", 20, 1e-2, state="000")
    assert table.steps.values.tolist() == [2] and "coincidence" in table.summary
    assert table.scaled_excess == pytest.approx(5, abs=0.1)
    for scale in np.linspace(0.99, 1.01, 5):
        system = zeno.System(scale * spins.hamiltonian, reflection="ZZZ")
        counts = [*table.robust_steps, 10**6]
        *values, zeno_value = zeno.sweep(
            system, "suzuki2", "kick", 20, counts, observable="Z2", state="000"
        ).value
        assert abs(np.dot(table.robust_weights, values) - zeno_value) <= 1.5e-2


def test_a_looser_overhead_loses_no_answer(spins):
    tight, loose = (
        zeno.extrapolate(spins, "Z1", 10, 1e-10, state="000", overhead=most) for most in (3, 1000)
    )
    assert tight.met and loose.met and loose.steps.max() <= tight.steps.max()


def test_a_named_baseline_is_followed_to_its_end_in_a_large_system():
    mixer = " + ".join(f"X{qubit}" for qubit in range(6))
    system = zeno.System(mixer, constraints="x0 + x1 + x2 + x3 + x4 + x5 <= 2")
    asked = {"mode": "nonselective", "time": 0.5, "metric": "leakage", "state": "000000"}
    table = zeno.plan(system, tolerance=1e-2, sequences=["standard", "udd4"], **asked)
    steps = int(table.steps.sel(sequence="standard"))
    before, at = zeno.sweep(system, "standard", steps=[steps - 1, steps], **asked).error
    assert table.met.all() and at <= 1e-2 < before and steps > 2 * table.operations[0]
    assert f"Plain measurements would need {steps} operations" in table.summary


def test_the_saving_is_given_even_where_the_baseline_has_no_row(spins):
    table = zeno.plan(spins, 10, 1e-3, sequences=["cpmg16"])
    assert "16 evenly spaced reflections and then a measurement" in table.summary
    assert table.baseline_operations == zeno.plan(spins, 10, 1e-3, sequences=["standard"]).steps.item()
    assert "that counts as error here" in table.summary


def test_over_rotations_that_add_up_to_whole_turns_are_a_coincidence():
    table = zeno.plan(
        zeno.System("Z + 0.3 X", states=[0]), 3, 1e-3, "kick", sequences=["suzuki2"], over_rotation=0.01
    )
    assert table.steps.item() == 100 and table.coincidence and "delicate too" in table.summary


def test_a_row_that_was_cut_short_claims_no_limit():
    system = zeno.System("-0.36653234 X + 0.54965279 Y - 0.1591709 Z", pulses=["X", "Y"])
    asked = {"metric": "infidelity", "over_rotation": 0.003, "sequences": ["suzuki2", "periodic"]}
    row = zeno.plan(system, 150, 4.7e-4, "kick", **asked).sel(sequence="periodic")
    assert row.met and row.steps == 34


def test_a_long_plan_tries_every_run_that_could_win():
    problem = Problem(30 * Z + 0.1 * X, 1, [], {"mode": "projective", "time": 70, "tolerance": 1e-5})
    table = problem.plan()
    each = table.operations / table.steps
    assert ((table.tried + 1) * each >= table.operations[0]).all() and "was tried" not in table.summary


def test_the_code_with_its_generators_as_pulses():
    code = zeno.System(CODE, stabilizers=["XXXX", "ZZZZ"], pulses=["XXXX", "ZZZZ"])
    table = zeno.plan(code, 10, 1e-4, "kick", metric="subspace", backward=False)
    needed = table.operations.to_series()[["periodic", "suzuki2", "weak4", "weak4_mirror"]]
    known = np.array([20_340, 168, 22_356, 384])  # enough in an independent prototype
    assert (0.98 * known <= needed).all() and (needed <= known).all()
    assert " pulses in all" in table.summary and "reflection" not in table.summary
    assert "also cancel" not in table.summary


def test_pulses_that_also_remove_a_term_within_p():
    system = zeno.System(STARTER, reflection="ZZZ", pulses=["Z0", "Z1", "Z2"])
    table = zeno.plan(system, 1, 1e-2, "kick", sequences=["suzuki2"])
    assert (
        table.removed_within_p == pytest.approx(0.4)
        and "also cancel terms of H within the subspace" in table.summary
    )


def test_a_penalty_is_given_by_its_peak_beside_the_static_one():
    system, asked = zeno.System(CODE, penalty="1 - 0.5 XXXX - 0.5 ZZZZ"), {"metric": "infidelity", "time": 10}
    table = zeno.plan(system, tolerance=6.03e-6, mode="control", sequences=["square"], **asked)
    assert (
        table.steps.item() == 23
        and "peak strength of 28.9.\n" in table.summary
        and "- The strength must be right to within" in table.summary
    )
    robust = table.attrs.get("baseline_robust_peak", table.baseline_peak)
    periods = round(table.baseline_peak * 10 / (2 * np.pi))
    before, at = zeno.sweep(system, "constant", "control", steps=[periods - 1, periods], **asked).error
    assert (
        at <= 6.03e-6 < before and f"static penalty would need a strength of {robust:,.4g}" in table.summary
    )


@pytest.mark.parametrize(
    ("source", "mode", "words"),
    [
        ("standard", "projective", "free evolution and then a measurement"),
        ("periodic", "kick", "4 pulses at equal intervals"),
        ("weak2", "kick", "8 pulses, timed to cancel a weak coupling"),
        ("weak2_mirror", "kick", "12 pulses, timed to cancel a weak coupling and then undone"),
        ("nudd2", "kick", "8 pulses in nested Uhrig sequences"),
        (zeno.Sequence([0.1, 0.2, 0.2, 0.5], pulses=[0, 1, 0, 1]), "kick", "4 pulses at specially chosen"),
        (zeno.Sequence([0.25] * 4, pulses=[0, 1, 0, 1]), "kick", "4 evenly spaced pulses"),
        ("suzuki4", "kick", "30 pulses at specially chosen times"),
        (
            zeno.Sequence([0.1, 0.2, 0.3, 0.4], "weak2", pulses=[0, 1, 0, 1]),
            "kick",
            "4 pulses at specially chosen",
        ),
    ],
)
def test_what_a_step_is(source, mode, words):
    system = zeno.System("ZZ + 0.3 XI + 0.2 IX", stabilizers=["ZZ"], pulses=["ZI", "IZ"])
    assert describe(system, Question(system, mode=mode).run(source)).startswith(words)


def test_a_named_field_that_never_converges_is_said_to_be_out_of_reach():
    """Two checks fail at once, and `sine` is tuned for one."""
    h = "0.5 (X0 Z1 X2 + Y0 Z1 Y2 + X2 Z3 X4 + Y2 Z3 Y4 + X1 + X3) + 0.1 (Z1 + Z3) + 0.05 (X0 X2 + X2 X4)"
    system = zeno.System(h, penalty="(1 - Z0 X1)/2 + (1 - X1 Z2 X3)/2 + (1 - X3 Z4)/2")
    table = zeno.plan(system, 10, 1e-6, "control", metric="infidelity", sequences=["square", "sine"])
    assert table.status.values.tolist() == ["met", "out of reach"]
