"""Problems on which advice can go wrong unnoticed, each with its right answer."""

import numpy as np
import pytest
from laboratory import Laboratory
from scipy.linalg import expm
from scipy.sparse import diags_array

import zeno_lib as zeno
from zeno_lib.evolution import evaluate
from zeno_lib.evolution.backends import worst_state as extremes

STARTER = "Z0 Z1 + 0.8 Z1 Z2 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2"


def ladder(size):
    levels = np.arange(size) / size
    h = diags_array([levels, np.sqrt(levels[1:]) / 2, np.sqrt(levels[1:]) / 2], offsets=[0, 1, -1])
    return zeno.System(h, states=range(size // 2))


@pytest.mark.parametrize("size", [512, 514, 5000])
def test_a_plan_means_the_worst_state_at_every_size(size):
    table = zeno.plan(ladder(size), 5, 1e-3, sequences=["suzuki2"])
    assert table.steps.item() == 8 and table.state == "the worst state"


def test_a_random_state_is_there_for_the_asking():
    table = zeno.plan(ladder(514), 5, 1e-3, sequences=["suzuki2"], state="random")
    assert table.steps.item() == 2 and "one random state" in table.summary


@pytest.mark.parametrize(
    ("mode", "metric"),
    [("kick", "operator"), ("kick", "subspace"), ("projective", "leakage"), ("randomized", "leakage")],
)
def test_the_estimate_from_below_is_near_the_worst_case(monkeypatch, mode, metric):
    system, asked = ladder(514), {"mode": mode, "metric": metric, "time": 5}
    with monkeypatch.context() as patch:  # at this size the operator may still be the cheaper way
        patch.setattr(evaluate, "BACKENDS", (extremes.WorstStateSearch, extremes.WorstStateBound))
        row = zeno.plan(system, tolerance=1e-3, sequences=["suzuki2"], **asked).squeeze()
    true = zeno.sweep(system, "suzuki2", steps=int(row.steps), precision="double", **asked).error.item()
    assert "estimated from below" in row.summary and 0.98 * true <= row.error <= (1 + 1e-9) * true


@pytest.mark.parametrize("mode", ["kick", "randomized", "nonselective"])
def test_the_ceiling_on_failure_bounds_the_leakage_in_every_mode(tmp_path, mode):
    system = zeno.model("transmon")
    row = zeno.plan(system, 10, 0.5, mode, max_failure=1e-6).isel(sequence=0)
    record = zeno.export(system, row.sequence.item(), tmp_path, time=10, steps=row.steps, mode=mode)
    lab = Laboratory(system.hamiltonian, system.projector)
    leakage = lab.leakage(lab.replay(tmp_path, record), 10)
    assert row.operations and leakage <= 1e-6 and row.failure_probability == pytest.approx(leakage, rel=1e-5)


def test_a_field_for_a_qubit_in_hertz():
    system = zeno.System("1.57e10 Z + 1e6 X", reflection="Z")
    row = zeno.plan(system, 1e-5, 1e-3, "control").isel(sequence=0)
    assert row.met and row.steps <= 16 and not row.tried and row.untried_from < row.operations
    assert row.summary.startswith("Do nothing") and "was tried" not in row.summary
    assert zeno.sweep(system, "sine", "control", 1e-5, 16, precision="double").error.item() == pytest.approx(
        3.2e-4, rel=0.02
    )


def test_a_global_phase_is_named_and_can_be_ignored():
    system, asked = zeno.System("Z + 0.3 X", states=[0]), {"time": 10, "tolerance": 1e-6, "backward": False}
    plain, within = zeno.plan(system, **asked), zeno.plan(system, metric="subspace", **asked)
    assert (
        plain.operations[0] == 4131
        and "global phase" in plain.summary
        and 'metric="subspace"' in plain.summary
    )
    assert within.operations[0] <= 42 and "global phase" not in within.summary
    step = np.eye(2)
    for duration in zeno.sequence(within.sequence[0].item()).durations * 10 / int(within.steps[0]):
        step = np.diag([1, -1]) @ expm(-1j * duration * system.hamiltonian) @ step
    assert 1 - abs(step[0, 0]) ** int(within.steps[0]) == pytest.approx(float(within.error[0]), rel=1e-6)


def test_an_error_outside_p_is_named():
    """Two pulses that turn 1% too far leave their phase on the empty levels."""
    system = zeno.System([[0, 0.02, 0], [0.02, 0, 0], [0, 0, 1]], states=[0])
    table = zeno.plan(system, 10, 0.1, "kick", sequences=["echo"], over_rotation=0.01)
    assert table.error.item() == pytest.approx(2 * np.pi * 0.01, rel=0.01)
    assert "start outside the subspace" in table.summary and 'metric="subspace"' in table.summary


def scaled_errors(row, spread):
    asked = row.sequence.item(), "randomized", 7, int(row.steps)
    systems = (zeno.System({"Z": 30 * s, "X": 0.1 * s}, reflection="Z") for s in 1 + spread)
    return np.array([zeno.sweep(system, *asked).error.item() for system in systems])


def test_a_narrow_minimum_is_warned_of_and_a_calibration_avoids_it():
    system, spread = zeno.System("30 Z + 0.1 X", reflection="Z"), np.linspace(-0.01, 0.01, 201)
    lucky, safe = (zeno.plan(system, 7, 1e-4, "randomized", False, calibration=c) for c in (0, 0.01))
    assert (
        "only by coincidence" in lucky.summary and scaled_errors(lucky.isel(sequence=0), spread).max() > 2e-4
    )
    errors = scaled_errors(safe.isel(sequence=0), spread)
    assert "only by coincidence" not in safe.summary and errors.max() <= 1e-4
    assert safe.worst_error[0] == pytest.approx(errors.max(), rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_no_run_is_cheaper_than_the_plan_on_a_system_with_a_large_gap(seed):
    rng = np.random.default_rng(seed)
    system = zeno.System({"Z": rng.uniform(10, 40), "X": rng.uniform(0.05, 0.3)}, reflection="Z")
    mode, tolerance = ("randomized", 1e-3) if seed % 4 else ("kick", 1e-2)
    table = zeno.plan(system, 7, tolerance, mode, sequences=["echo", "suzuki2", "udd3", "udd4"])
    cheapest = int(table.operations[0])
    for name in table.sequence.values:
        runs = zeno.sweep(system, name, mode, 7, [1, 2], precision="double")
        first, each = int(runs.operations[0]), int(runs.operations.diff("steps")[0])
        if each and (counts := range(1, 1 + -(-(cheapest - first) // each))):
            assert (zeno.sweep(system, name, mode, 7, counts, precision="double").error > tolerance).all()


@pytest.mark.parametrize("mode", ["projective", "nonselective", "kick"])
def test_with_noise_each_sequence_has_a_best_number_of_steps(mode):
    system = zeno.System(STARTER, reflection="Z0 Z1 Z2", jumps=["0.01 σ-0"])
    noise = {"pulse_error": 1e-3} | ({} if mode == "kick" else {"measurement_error": 1e-3})
    table = zeno.plan(system, 10, 1e-6, mode, sequences=["echo", "suzuki2", "suzuki4"], **noise)
    assert table.metric == "infidelity" and not table.met.any() and table.floor.all()
    for name in table.sequence.values:
        row, errors = (
            table.sel(sequence=name),
            zeno.sweep(system, name, mode, 10, range(1, 150), **noise).error,
        )
        assert row.status == "limited by noise" and row.best_steps == errors.idxmin()
        assert row.best_error == pytest.approx(float(errors.min()))


def test_where_operations_do_more_harm_than_good_doing_nothing_is_best():
    system = zeno.System("Z + 0.01 X", states=[0])
    table = zeno.plan(system, 1, 1e-5, "nonselective", pulse_error=0.01, measurement_error=0.01)
    assert "Doing nothing comes nearest" in table.summary
    assert table.idle_error == pytest.approx(abs(expm(-1j * system.hamiltonian)[1, 0]) ** 2)


def test_a_plan_by_infidelity_cannot_buy_its_goal_by_discarding_runs():
    table = zeno.plan(zeno.System(STARTER, reflection="Z0 Z1 Z2"), 10, 1e-3, metric="infidelity")
    assert table.max_failure == 1e-3 and table.failure_probability[0] <= 1e-3
    assert "an infidelity of" in table.summary and "with a failure probability of" in table.summary


def test_an_exact_answer_says_how_many_runs_it_discards():
    system = zeno.System("Z + 0.3 X", states=[0])
    table = zeno.plan(system, 1, 1e-6, observable="Z", state=0, sequences=["standard"])
    lost = abs(expm(-1j * system.hamiltonian)[1, 0]) ** 2
    assert table.summary.endswith(f"exact for this system, with a failure probability of {lost:.3g}.")
