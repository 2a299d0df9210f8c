"""Plans whose sentences about causes and luck are easily wrong, each against the definitions."""

from dataclasses import replace

import numpy as np
import pytest
from brute_force import Problem, string

import zeno_lib as zeno
from zeno_lib._numbers import number
from zeno_lib.planning import luck
from zeno_lib.planning.causes import EXPLANATIONS
from zeno_lib.studies.tables import cells

Q = 0.3 * string("ZZ") + 0.1 * string("XX") + 0.1 * string("YY") + 0.2 * string("ZI") + 0.5 * string("IX")
CODE = "0.2 Z0 - 0.13 Z1 + 0.31 Z2 + 0.08 Z3 + 0.05 X0 - 0.04 X1 + 0.03 Y2 + 0.05 X3"
CODE += " + 0.047 (Z0 Z1 + Z1 Z2 + Z2 Z3)"


def penalised(h, **asked):
    """With the penalty (1 − ZZ)/2, in the basis that puts its kernel first."""
    order = np.ix_([0, 3, 1, 2], [0, 3, 1, 2])
    matrix = zeno.System(h, reflection="ZZ").hamiltonian[order]
    return Problem(matrix, 2, [], {"mode": "control"} | asked, penalty=np.array([0, 0, 1, 1]))


def test_a_run_that_is_called_no_coincidence_holds_where_the_screen_sees_only_round_off():
    asked = {"mode": "kick", "time": 70, "tolerance": 1e-11, "metric": "infidelity"}
    table = zeno.plan(zeno.System("30 Z + 0.01 X", reflection="Z"), **asked)
    energy, steps = np.hypot(30, 0.01), int(table.robust_steps)
    assert table.coincidence and table.robust_sequence == "suzuki2"

    def worst(count):
        """The step is a product of three turns of a qubit, so its leak keeps its digits in doubles."""
        leaks = []
        for scale in np.linspace(0.99, 1.01, 2001):
            quarter, half = (
                np.cos(angle) * np.eye(2) - 1j * np.sin(angle) / energy * np.array([[30, x], [x, -30]])
                for angle, x in (
                    (70 * scale * energy / count / 4, 0.01),
                    (70 * scale * energy / count / 2, -0.01),
                )
            )
            leaks.append(abs(np.linalg.matrix_power(quarter @ half @ quarter, count)[1, 0]) ** 2)
        return max(leaks)

    assert worst(83) == pytest.approx(4.5e-11, rel=0.02) and worst(steps) <= 1.5e-11


@pytest.mark.parametrize("mode", ["projective", "nonselective", "kick", "randomized", "control"])
@pytest.mark.parametrize("metric", [None, "infidelity"])
def test_doing_nothing_is_considered_in_every_mode(mode, metric, literal):
    h = "1e-4 X0 + 0.3 Z0 + 0.2 Z1"
    system = zeno.System(h, **({"penalty": "(1 - ZZ)/2"} if mode == "control" else {"reflection": "ZZ"}))
    table = zeno.plan(
        system, 1, 1e-3, mode, metric=metric, sequences=["square" if mode == "control" else "echo"]
    )
    case = literal(system.hamiltonian, system.projector)
    free, ideal = case.run([1], "kick", 1, 1), case.ideal("kick", 1)
    if table.metric == "infidelity":
        true = 1 - abs(np.trace(case.p @ ideal.conj().T @ free)) ** 2 / 4
    elif mode == "randomized":
        true = 2 * np.sin(np.ptp(np.angle(np.linalg.eigvals(ideal.conj().T @ free))) / 2)
    else:
        true = np.linalg.norm((free - ideal) @ (case.p if mode == "projective" else case.one), 2)
    assert table.summary.startswith("Do nothing") and f" of {number(true)}" in table.summary
    assert table.idle_error == pytest.approx(true, rel=1e-3) and "would need" not in table.summary
    assert "baseline_status" in table.attrs


def test_doing_nothing_is_considered_where_no_pulse_fits():
    table = zeno.plan(zeno.System("Z + 1e-4 X", reflection="Z"), 1, 1e-3, width=0.9, sequences=["suzuki2"])
    assert table.status == "pulses overlap" and table.summary.startswith("Do nothing")


def test_a_strength_that_is_just_right_is_a_coincidence():
    problem = penalised("0.02 X0 + 0.001 Z1", time=10, tolerance=1e-6, metric="leakage")
    table = problem.plan()

    def leakage(strength):
        return replace(problem, strength=strength).errors("constant", 1)[0].item()

    assert (
        table.sequence[0] == "constant" and table.coincidence and "with the strength changed" in table.summary
    )
    assert table.strength_excess == pytest.approx(1e6 * leakage(1.01)) == pytest.approx(5.6, abs=0.05)
    assert table.strength_accuracy == 0.003 and leakage(1.003) <= 1e-6 < leakage(1.004)


def rabi_leakage(coupling, periods, share):
    """The worst of a qubit under a static penalty for t = 10, with the strength off by up to a share."""
    rate = np.hypot((1 + share * np.linspace(-1, 1, 20_001)) * 2 * np.pi * periods / 10, 2 * coupling)
    return ((2 * coupling / rate * np.sin(5 * rate)) ** 2).max()


@pytest.mark.parametrize(("coupling", "tolerance"), [(0.5, 1.1e-6), (0.05, 4.05e-13)])
def test_whole_turns_at_both_ends_do_not_hide_a_coincidence_in_a_larger_system(coupling, tolerance):
    """The other qubits only make it slow to try many strengths."""
    system = zeno.System(f"{coupling} X0 + 0.1 Z5", penalty="(1 - Z0)/2")
    table = zeno.plan(system, 10, tolerance, "control", metric="leakage", sequences=["constant"])
    assert table.coincidence and rabi_leakage(coupling, table.robust_steps, 0.01) <= 1.6 * tolerance
    assert rabi_leakage(coupling, table.steps.item(), table.strength_accuracy) <= tolerance
    assert rabi_leakage(coupling, table.looser_steps, table.looser_accuracy) <= 1.02 * tolerance


def test_a_static_penalty_that_is_lucky_is_not_the_one_that_would_be_needed():
    problem = penalised("0.02 X0 + 0.001 Z1", time=10, tolerance=1e-8, metric="leakage")
    assert replace(problem, strength=1.01).errors("constant", 3)[0] > 400 * 1e-8
    assert "a strength of 1.885, or 329.2 to rely on no coincidence" in (table := problem.plan()).summary
    assert (
        max(
            replace(problem, strength=s).errors("constant", table.robust_steps)[0]
            for s in np.linspace(0.99, 0.993, 50)
        )
        < 1.55e-8
    )


def test_doing_nothing_shows_the_failure_that_makes_it_miss():
    system = zeno.System("0.01 X0 + 0.3 Z0 + 0.2 Z1", reflection="ZZ")
    table = zeno.plan(system, 1, 1e-3, max_failure=1e-6, measurement_error=1e-3, sequences=["echo"])
    leak = (0.01 / np.hypot(0.3, 0.01) * np.sin(np.hypot(0.3, 0.01))) ** 2
    assert (
        f"of {number(leak)} over the whole subspace, with a failure probability of {number(leak)}."
        in table.summary
    )


def test_a_field_comes_with_the_accuracy_that_it_needs():
    system = zeno.System(CODE, penalty="(1 - XXXX)/2 + (1 - ZZZZ)/2")
    table = zeno.plan(system, 10, 1e-6, "control", metric="infidelity", sequences=["square"])

    def worst(periods, share):
        """With the field written as a user would."""
        fields = (
            zeno.Field(lambda tau, f=f: f * 4 * np.pi * np.sign(0.5 - tau), breakpoints=[0.5])
            for f in (1 - share, 1 + share)
        )
        return max(
            zeno.sweep(system, each, "control", 10, periods, metric="infidelity").error for each in fields
        )

    assert "right to within 0.001%. With 4 times as many periods, it may be off by 0.02%." in table.summary
    assert worst(37, 1e-5) <= 1e-6 < worst(37, 1.5e-5) and worst(148, 2e-4) <= 1e-6 < worst(148, 2.5e-4)


def test_it_is_said_that_only_whole_turns_were_tried():
    problem = penalised("0.01 X0 + 0.3 Z0 + 0.2 Z1", time=1, tolerance=9e-5, metric="infidelity")
    assert replace(problem, strength=1 / (2 * np.pi)).errors("constant", 1)[0] <= 9e-5
    assert "multiples of 6.283 were tried, so a weaker one may do" in problem.plan().summary


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ({"over_rotation": 0.01, "pulse_error": 1e-12}, "limited by pulses"),
        ({"over_rotation": 1e-7, "pulse_error": 1e-5}, "limited by noise"),
        ({"over_rotation": 0.01, "pulse_error": 1e-5}, "limited by noise and pulses"),
    ],
)
def test_the_cause_that_is_named_is_the_one_whose_removal_helps(faults, cause):
    asked = {"mode": "kick", "time": 10, "tolerance": 1e-5, "metric": "infidelity", "sequences": ["suzuki2"]}
    problem, counts = Problem(Q, 4, [], asked | faults, ["XI", "YI"]), np.arange(1, 300)
    table = problem.plan()
    helps = [
        each.errors("suzuki2", counts)[0].min() <= 1e-5
        for each in (problem.without_noise(), problem.with_ideal_pulses())
    ]
    assert table.status == cause and EXPLANATIONS[cause].format(table.sequence.item()) in table.summary
    assert helps == [cause == "limited by noise", cause == "limited by pulses"]


def test_noise_is_not_blamed_for_what_is_missed_without_it():
    system = zeno.System("0.1 Z", pulses=["X", "Y"], jumps=[f"{(1 / 2e9) ** 0.5} Z"])
    table = zeno.plan(system, 10, 1e-6, "kick", sequences=["standard"])
    assert table.status == "out of reach" and table.error.item() == pytest.approx(np.sin(1) ** 2)


def test_it_is_said_if_plain_measurements_are_cheaper():
    system = zeno.System("ZZ + 0.3 XI", reflection="ZZ")
    table, plain = (zeno.plan(system, 2, 1e-2, sequences=[name]) for name in ("suzuki8", "standard"))
    assert f"Plain measurements would be cheaper, at {plain.steps.item()} operations." in table.summary


def test_equal_runs_get_one_verdict():
    spins = zeno.System("Z0 Z1 + 0.8 Z1 Z2 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2", reflection="ZZZ")
    table = zeno.plan(spins, 5, 1e-2, "kick", observable="Z2", state="000")
    lucky = [row["sequence"] for row in cells(table, 50) if row["status"] == "met by coincidence"]
    assert lucky == ["echo", "udd1"]


def test_a_coincidence_is_not_offered_again_under_another_name():
    """Two steps of the first are one of the second, and only the first fails with one more step."""
    spins = zeno.System("Z0 Z1 + 0.8 Z1 Z2 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2", reflection="ZZZ")
    twice = zeno.Sequence([0.25] * 4, "twice")
    table = zeno.plan(spins, 5, 1e-2, "kick", observable="Z2", state="000", sequences=["echo", twice])
    assert table.operations.values.tolist() == [4, 4] and table.coincidence and table.robust_operations > 4


def test_too_few_factors_do_not_keep_step_with_a_phase():
    for most in range(luck.MOST_NEEDED, 60):
        factors = luck.factors(2 * np.pi * 100 * (most - 1), 0.01, most)
        assert len(factors) == most and factors[:2].tolist() == [0.99, 1.01]
        assert np.ptp(np.cos(2 * np.pi * 50 * (most - 1) * (factors - 1))) > 0.1
