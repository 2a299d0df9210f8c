"""The advice for pulses: what they leave of H, the standard sequences, and the choice among them."""

from itertools import permutations
from math import pi

import numpy as np
import pytest
from brute_force import Problem, hermitian

import zeno_lib as zeno

CROSSTALK = "0.157 Z0 + 0.094 Z1 + 0.05 Z0 Z1"
CODE = (
    "0.2 Z0 - 0.13 Z1 + 0.31 Z2 + 0.08 Z3 + 0.05 X0 - 0.04 X1 + 0.03 Y2 + 0.05 X3"
    " + 0.047 (Z0 Z1 + Z1 Z2 + Z2 Z3)"
)
CHECKS = ["XXXX", "ZZZZ"]
Q = "0.3 Z0 Z1 + 0.1 X0 X1 + 0.1 Y0 Y1 + 0.2 Z0 + 0.5 X1"
FIELDS = "0.3 Z0 + 0.2 Z1 + 0.25 Z2 + 0.1 X0 + 0.1 Y1 + 0.1 X2"
STANDARD = ["xy4", "xy8", "xy16", "kdd", "euler", *(f"ur{count}" for count in range(6, 21, 2))]


def plan(system, time, tolerance, metric="infidelity", **options):
    return zeno.plan(system, time, tolerance, "kick", False, metric=metric, **options)


def test_a_run_is_not_called_exact_without_saying_for_what():
    summary = plan(zeno.System(CROSSTALK, pulses=["XX", "YY"]), 20, 1e-4, "operator").summary
    assert "exact for what the pulses leave" in summary
    assert "The pulses remove 0.157 Z0 + 0.094 Z1, and leave 0.05 Z0 Z1." in summary
    assert f"a stored state an infidelity of {np.sin(1) ** 2:.2g}. If nothing should evolve" in summary


def test_doing_nothing_is_not_called_best_without_saying_for_what():
    table = plan(zeno.System("2 ZZ - XX - YY + 0.01 ZI", pulses=["XX", "YY"]), 1, 1e-3)
    assert table.summary.startswith("Do nothing") and "a stored state an infidelity of 0.57" in table.summary


def test_pulses_that_remove_everything_say_so():
    summary = plan(zeno.System("X0 X1 + Y0 Y1 + 0.01 Z0", pulses=["XI", "YI"]), 1, 1e-3).summary
    assert "The pulses remove all of H." in summary and "No pulse turns qubit 1" in summary


@pytest.mark.parametrize("options", [{}, {"over_rotation": 0.01}, {"pulse_error": 1e-6}], ids=str)
def test_what_is_not_the_target_is_named(options):
    system = zeno.System(CROSSTALK, pulses=["XX", "YY"], target=0)
    table = plan(system, 20, 1e-3, sequences=["xy8", "suzuki2"], **options)
    assert set(table.status.values) == {"off target"} and table.limit_error == pytest.approx(np.sin(1) ** 2)
    assert "differs from the target by 0.05 Z0 Z1, so more steps will not help" in table.summary


@pytest.mark.parametrize(
    ("options", "terms"),
    [
        ({"hamiltonian": "0.1 Z0 + 0.2 X0 X1 + Z1", "pulses": ["X0"], "bath": [1]}, "0.2 X0 X1"),
        ({"hamiltonian": "0.1 Z + 0.2 X", "reflection": "Z", "target": 0}, None),
        ({"hamiltonian": "0.1 Z0 + 0.2 Z0 Z13", "pulses": ["X0 X13"], "target": 0}, "0.2 Z0 Z13"),
        (
            {"hamiltonian": np.diag([0, 0.4, 0.5]), "pulses": [np.eye(3)[[1, 0, 2]]], "target": 0},
            "0.2 |2⟩⟨2|",
        ),
    ],
    ids=["bath", "harmless", "large", "qutrit"],
)
def test_unwanted_terms_of_each_kind(options, terms):
    """With one state in P, a term that only adds a phase does no harm."""
    system = zeno.System(**options)
    metric = "operator" if system.dimension > 8 else "infidelity"
    table = plan(system, 2, 1e-3, metric, sequences=["suzuki2"])
    assert bool(table.met[0]) == (terms is None) == ("will not help" not in table.summary)
    assert table.unwanted_terms.startswith(terms or "0.1 Z0")


def test_a_term_that_is_too_small_to_matter_is_not_blamed():
    system = zeno.System("0.3 Z0 + 1e-6 Z0 Z1", pulses=["XX"], target=0, jumps=["0.1 Z0"])
    table = plan(system, 10, 1e-4, sequences=["cpmg4"])
    assert table.status[0] == "limited by noise" and "will not help" not in table.summary


def test_a_user_s_own_sequence_is_judged_by_the_frames_that_it_visits():
    quarters = [zeno.Rotation(g, pi / 2) for g in ("X0 + X1", "-Y0 - Y1", "Y0 + Y1", "-X0 - X1")]
    system = zeno.System("2 ZZ - XX - YY + 0.3 ZI", pulses=quarters, target="0.1 (XI + YI + ZI)")
    wahuha = zeno.Sequence(np.array([1, 1, 2, 1, 1]) / 6, "wahuha", pulses=[0, 1, 2, 3, None])
    table = plan(system, 2, 1e-4, sequences=[wahuha, "periodic"])
    assert table.status.to_series().to_dict() == {"wahuha": "met", "periodic": "off target"}
    assert sorted(table.left_terms.split(" + ")) == ["0.1 X0", "0.1 Y0", "0.1 Z0"]
    assert "differs" not in table.summary


@pytest.mark.parametrize(
    ("system", "time", "tolerance", "options", "pulses"),
    [
        (
            {"hamiltonian": "0.3 Z + 0.02 X", "pulses": ["X", "Y"]},
            50,
            1e-5,
            {"over_rotation": 0.02, "width": 0.035},
            8,
        ),
        (
            {"hamiltonian": CODE, "pulses": CHECKS, "stabilizers": CHECKS},
            10,
            1e-4,
            {"over_rotation": 0.01},
            32,
        ),
        ({"hamiltonian": Q, "pulses": ["XI", "YI"]}, 10, 1e-4, {"over_rotation": 0.01}, 48),
    ],
    ids=["qubit", "code", "Q"],
)
def test_no_dearer_than_xy8(system, time, tolerance, options, pulses):
    table = plan(zeno.System(**system), time, tolerance, **options)
    assert table.operations.sel(sequence="xy8") == pulses >= table.operations[0] and not table.coincidence


def test_of_exact_runs_at_equal_cost_the_standard_one_is_advised():
    system = zeno.System("0.157 Z0 + 0.094 Z1 + 0.05 Z0 Z1", pulses=["XX", "YY", "XI", "YI"], target=0)
    table = zeno.plan(system, 20, 1e-4, "kick", metric="infidelity", sequences=["periodic", "xy4"])
    assert table.summary.startswith("Use xy4 with 1 step") and "\nIt is exact" in table.summary
    assert "It uses only pulses 0 (XX) and 2 (XI) of your list." in table.summary


def test_the_order_of_the_checks_does_not_matter():
    first, second = (
        plan(zeno.System(CODE, stabilizers=CHECKS, pulses=each), 10, 1e-4, "subspace")
        for each in permutations(CHECKS)
    )
    assert (first.sequence[0], second.sequence[0]) == ("nudd4[1,0]", "nudd4")
    assert first.operations[0] == second.operations[0] == 72
    assert "The best standard sequence, xy8, would need 192 pulses, 2.7 times as many." in first.summary


def test_pulses_that_are_not_needed_cost_nothing():
    pulses = ["IZI", "XII", "ZZZ", "IXI", "ZII", "XXX"]
    few, many = (plan(zeno.System(FIELDS, pulses=each), 10, 1e-3) for each in (["XXX", "ZZZ"], pulses))
    assert many.operations[0] <= few.operations[0] <= 20 and "Not every selection and order" in many.summary


def test_a_pulse_that_makes_endless_frames_costs_nothing():
    few, many = (
        plan(zeno.System(Q, pulses=["XI", "YI", *more], bath=[1], target=0), 10, 1e-5)
        for more in ([], [zeno.Rotation("X0", 1)])
    )
    assert many.met[0] and many.operations[0] == few.operations[0]


def test_with_endless_frames_and_no_sequence_a_plan_is_refused():
    with pytest.raises(zeno.InputError, match="give sequences of your own"):
        plan(zeno.System("Z", pulses=[zeno.Rotation("X", 1)], target=0), 1, 1e-3)


def test_named_sequences_keep_to_the_listed_axes_and_are_still_compared():
    table = plan(zeno.System(Q, pulses=["XI", "YI"]), 10, 1e-4, over_rotation=0.01, sequences=["nudd3"])
    assert {name.partition("[")[0] for name in table.sequence.values} == {"nudd3"}
    assert "The standard sequence xy8 would be cheaper, at 48 pulses." in table.summary


def random_question(seed):
    rng = np.random.default_rng(seed)
    qubits = int(rng.integers(1, 3))
    h = hermitian(rng, 2**qubits) * rng.uniform(0.1, 0.6)
    asked = {"over_rotation": 10 ** rng.uniform(-3, -1.3), "width": 10 ** rng.uniform(-3, -2)}
    return h, [axis.ljust(qubits, "I") for axis in "XYZ"], 10 ** rng.uniform(-6, -3), asked


@pytest.mark.parametrize("seed", range(6))
def test_no_plan_is_dearer_than_the_best_standard_sequence(seed):
    h, pulses, tolerance, asked = random_question(seed)
    system = zeno.System(h, pulses=pulses[:2])
    table, best = plan(system, 8, tolerance, **asked), np.inf
    for name in (name + order for name in STANDARD for order in ("", "[1,0]")):
        each = zeno.sequence(name, system).reflections
        runs = zeno.sweep(system, name, "kick", 8, range(1, 160 // each + 1), metric="infidelity", **asked)
        best = min([best, *runs.operations.values[runs.error <= tolerance]])
    assert best == np.inf or (table.met[0] and table.operations[0] <= best)
    assert best == np.inf or table.attrs.get("best_standard_operations", table.operations[0]) == best
    assert table.operations[0] == best or not table.met[0] or best == np.inf or "as many" in table.summary


@pytest.mark.parametrize("seed", range(6, 9))
def test_neither_the_order_nor_one_more_pulse_makes_a_plan_dearer(seed):
    h, (x, y, z), tolerance, asked = random_question(seed)
    lists = [x, y], [y, x], [z, x, y], [y, z, x]
    tables = [plan(zeno.System(h, pulses=each), 8, tolerance, **asked) for each in lists]
    first, second, third, fourth = (table.operations[0] if table.met[0] else np.inf for table in tables)
    assert first == second >= third == fourth
    problem = Problem(h, len(h), [], {"mode": "kick", "time": 8, "metric": "infidelity", **asked}, [y, x])
    name, steps = tables[1].sequence.values[0], int(tables[1].steps[0])
    if not name.startswith(("kdd", "ur")):
        assert problem.errors(name, steps)[0] == pytest.approx(float(tables[1].error[0]), rel=1e-4)


@pytest.mark.parametrize("jumps", [None, ["1e-6 Z"]])
def test_a_stated_target_does_not_follow_a_miscalibrated_h(jumps):
    def planned(tolerance, **target):
        system = zeno.System("0.3 Z + 0.1 X", pulses=["Z"], jumps=jumps, **target)
        return zeno.plan(
            system, 20, tolerance, "kick", metric="infidelity", calibration=0.01, sequences=["suzuki4"]
        )

    assert planned(1e-6).met[0] and planned(1e-6, target="0.3 Z").status[0] == "needs better calibration"
    loose = planned(3.6e-3, target="0.3 Z")
    assert loose.met[0] and loose.worst_error[0] == pytest.approx(np.sin(0.003 * 20) ** 2, rel=0.02)


@pytest.mark.parametrize("options", [{}, {"state": 0}, {"metric": "subspace"}, {"pulse_error": 1e-7}])
@pytest.mark.parametrize("mode", ["kick", "projective"])
@pytest.mark.parametrize("more", ["", " + 0 Z4"])
def test_the_worst_scale_is_that_of_a_system_with_another_h(more, mode, options):
    def system(scale):
        h = f"{scale} (0.3 Z0 + 0.2 Z0 Z1 + 0.05 X0 + 0.04 Y0 X1){more}"
        return zeno.System(h, reflection="Z0", target="0.3 Z0 + 0.2 Z0 Z1")

    asked = {"calibration": 0.03, "max_failure": 1, "sequences": ["suzuki2"]}
    table = zeno.plan(system(1), 2, 0.05, mode, **asked, **options)
    run = "suzuki2", mode, 2, int(table.steps[0])
    ends = [zeno.sweep(system(scale), *run, **options).error.item() for scale in (0.97, 1.03)]
    assert table.worst_error[0] == pytest.approx(max(ends), rel=1e-5)


def test_a_bath_that_relaxes_lowers_the_error_that_is_left():
    system = zeno.System("0.1 Z0 Z1 + 0.05 X0", pulses=["ZI"], bath=[1], jumps=["3 σ-1", "3 σ+1"])
    table = zeno.plan(system, 2, 1e-3, "kick", sequences=["echo"])
    assert table.limit_error == pytest.approx(2.156e-3, rel=1e-3)


def test_the_pulses_are_not_blamed_for_what_other_times_could_do():
    quarters = [zeno.Rotation(axis, np.pi / 2) for axis in ("X0 + X1", "Y0 + Y1")]
    for h, may_help in (("2 Z0 Z1 - X0 X1 - Y0 Y1 + 0.3 Z0", True), ("Z0 Z1 + 0.3 Z0", False)):
        system = zeno.System(h, pulses=quarters, target="0.1 (X0 + Y0 + Z0)")
        table = zeno.plan(system, 2, 1e-4, "kick", sequences=["periodic"])
        assert table.off_target and ("Other timings" in table.summary) == may_help


def test_an_extrapolation_that_is_off_target_does_not_blame_round_off():
    system = zeno.System("0.2 Z0 + 0.3 Z0 Z1 + 0.1 X0", pulses=["XX", "YY"], target=0)
    summary = zeno.extrapolate(system, "X0", 5, 1e-5).summary
    assert "precision" not in summary and "by 0.3 Z0 Z1, so more steps will not help" in summary


def test_what_is_removed_and_what_is_left_add_up_to_h():
    swap = zeno.Rotation("(XX + YY + ZZ)/2", np.pi)
    table = zeno.plan(zeno.System("0.3 Z0 - 0.29 Z1", pulses=[swap]), 5, 1e-4, "kick", sequences=["echo"])
    assert (table.removed_terms, table.left_terms) == ("0.295 Z0 - 0.295 Z1", "0.005 Z0 + 0.005 Z1")


def test_a_term_that_vanishes_on_p_is_said_to_do_no_harm():
    system = zeno.System("0.2 Z0 - 0.2 Z1 + 0.1 X1", stabilizers=["ZZ"], pulses=["ZZ"], target=0)
    table = zeno.plan(system, 2, 1e-4, "kick", metric="infidelity", sequences=["echo"])
    assert table.met[0] and "No effect of that" in table.summary


def test_what_only_one_sequence_leaves_is_not_blamed_on_the_pulses():
    system = zeno.System("0.05 Z0 Z1 + 0.04 Z1 Z2 + 0.01 Z2", pulses=["X0", "X1", "X2"], target=0)
    summary = zeno.plan(system, 20, 1e-4, "kick", sequences=["xy4[0,1]"]).summary
    assert summary.startswith("No named sequence") and "Other timings of the same pulses" in summary
    assert "The pulses of xy4[0,1] remove 0.05 Z0 Z1 + 0.04 Z1 Z2, and leave 0.01 Z2." in summary


def test_a_stated_target_is_not_said_to_lose_what_the_pulses_cancel():
    for target, is_said in ((None, True), ("0.3 Z1", False)):
        system = zeno.System("0.3 Z1 + 0.1 X0", stabilizers=["ZI"], pulses=["ZI", "IX"], target=target)
        table = zeno.plan(system, 2, 1e-4, "kick", sequences=["echo"])
        assert ("measured against the evolution without them" in table.summary) == is_said
