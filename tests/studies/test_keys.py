"""What each key of a study means, short of running Snakemake."""

import json
from pathlib import Path

import numpy as np
import pytest
from checkout import ROOT

import zeno_lib as zeno
from zeno_lib.pipeline.config import load
from zeno_lib.studies import evidence, results
from zeno_lib.studies.inputs import StudyInputs
from zeno_lib.studies.study import studies

SPINS = {"hamiltonian": "ZZ + 0.3 XI + 0.4 XX", "reflection": "ZZ", "time": 2, "tolerance": 1e-3}
SPINS |= {"sequences": ["suzuki2"]}
FIELDS = "0.2 Z0 - 0.13 Z1 + 0.31 Z2 + 0.08 Z3 + 0.05 X0 - 0.04 X1 + 0.03 Y2 + 0.05 X3"
CODE = {"hamiltonian": f"{FIELDS} + 0.047 (Z0 Z1 + Z1 Z2 + Z2 Z3)", "time": 10, "steps": [16]}
AT_REST = {"hamiltonian": "0 ZZ", "states": ["00", "10"], "time": 2, "steps": [1], "mode": "kick"}
AT_REST |= {"sequences": ["standard"]}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def inputs(settings):
    Path("zeno.yaml").write_text(json.dumps({"studies": {"a": settings}}))
    study = studies(load(ROOT))["a"]
    study.check()
    return StudyInputs(study.at({}, None))


def example(name):
    return studies(load(ROOT, [ROOT / f"config/studies/{name}.yaml"]))[name]


@pytest.mark.parametrize(
    ("noise", "observable", "value"),
    [
        ({"T1": 5}, "|10><10|", np.exp(-2 / 5) / 2),
        ({"T1": [5, 1]}, "X0", np.exp(-2 / 10)),
        ({"T1": 5, "T2": [3, 10]}, "X0", np.exp(-2 / 3)),
        ({"T2": 3}, "|2><2|", 0.5),
        ({"jumps": [{"operator": "|00><10|", "rate": 0.2}]}, "|2><2|", np.exp(-0.4) / 2),
        ({"jumps": [{"operator": "σ+0", "rate": 0.2}]}, "|0><0|", np.exp(-0.4) / 2),
        ({"jumps": [{"operator": {"ZI": 1}, "rate": 0.2}]}, "X0", np.exp(-0.8)),
    ],
    ids=str,
)
def test_decay_and_dephasing_follow_their_closed_forms(noise, observable, value):
    state = [0.5**0.5, 0, 0.5**0.5, 0]
    table = results.stated_steps(inputs(AT_REST | noise | {"observable": observable, "state": state}))
    assert table.value.item() == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    "keys",
    [
        {"metric": "leakage", "mode": "kick"},
        {"observable": "Z0", "state": "00", "mode": "nonselective"},
        {"pulse_error": 1e-6, "measurement_error": 1e-5},
        {"calibration": 0.05, "max_failure": 1e-5},
    ],
    ids=str,
)
def test_keys_mean_what_the_arguments_of_plan_do(keys):
    system = zeno.System(SPINS["hamiltonian"], reflection="ZZ")
    stated = SPINS | keys | {"hamiltonian": {"ZZ": 1, "XI": 0.3, "XX": 0.4}}
    assert results.plan(inputs(stated)).equals(zeno.plan(system, 2, 1e-3, sequences=["suzuki2"], **keys))


def test_pulses_may_be_files_and_a_sequence_file_may_number_them():
    mirror = {"durations": [f"{n}/8" for n in (1, 1, 1, 2, 1, 1, 1)], "pulses": [0, 1, 0, 0, 1, 0, None]}
    Path("mine.json").write_text(json.dumps({"format_version": 1, "sequences": {"mirror": mirror}}))
    Path("x.txt").write_text("XXXX")
    keys = {"pulses": ["x.txt", "ZZZZ"], "stabilizers": ["XXXX", "ZZZZ"], "mode": "kick"}
    keys |= {"custom": {"mirror": "mine.json", "again": mirror}, "sequences": ["suzuki2"]}
    assert results.stated_steps(inputs(CODE | keys)).error.values == pytest.approx(3.715497e-4, rel=1e-6)
    assert set(studies(load(ROOT))["a"].hashes()["sha256"]) == {"x.txt", "mine.json"}


def test_a_penalty_may_be_a_file_and_needs_no_subspace():
    Path("checks.txt").write_text("(1 - XXXX)/2 + (1 - ZZZZ)/2")
    keys = {"penalty": "checks.txt", "mode": "control", "metric": "infidelity", "steps": [23]}
    table = results.stated_steps(inputs(CODE | keys | {"sequences": ["square"]}))
    assert table.error.item() == pytest.approx(6.022600e-6, rel=1e-6)
    assert studies(load(ROOT))["a"].files == ["checks.txt"]


def test_a_list_of_times_follows_the_qubit_order():
    """Qubit 0 alone decays. Its letter is the first of the label, or the last."""
    keys = AT_REST | {"T1": [5, None], "states": ["11"], "state": "11", "observable": "ZI"}
    left, right = (results.stated_steps(inputs(keys | {"qubit_order": end})) for end in ("left", "right"))
    assert [left.value.item(), right.value.item()] == pytest.approx([1 - 2 * np.exp(-2 / 5), -1])
    indexed = results.stated_steps(inputs(keys | {"qubit_order": "right", "observable": "Z0"}))
    assert indexed.value.item() == pytest.approx(left.value.item())


def test_an_extrapolation():
    keys = {"mode": "kick", "extrapolate": True, "observable": "Z0", "overhead": 2}
    found = results.extrapolation(inputs(SPINS | keys))
    system = zeno.System(SPINS["hamiltonian"], reflection="ZZ")
    assert found.identical(
        zeno.extrapolate(system, "Z0", 2, 1e-3, overhead=2).assign_attrs(qubit_order="left")
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tolerance": None}, "'tolerance', or 'steps'"),
        (
            {"tolerance": None, "steps": [1], "calibration": 0.01},
            "calibration: does nothing without tolerance",
        ),
        ({"overhead": 2}, "overhead: does nothing without extrapolate"),
        ({"extrapolate": True}, "extrapolate: does nothing without observable"),
        ({"extrapolate": True, "observable": "Z0", "T1": 9}, "leave out T1"),
        ({"T1": 1, "T2": 3}, "T2: expected at most 2 T1"),
        ({"T1": 1, "T2": [1, "inf"]}, "T2: expected at most 2 T1 = 2, found inf for qubit 1"),
        ({"T1": [1, "nan"]}, "T1.1.: expected a positive time, inf or null"),
        ({"qubit_order": "rigth"}, "qubit_order: .*did you mean 'right'"),
        ({"reflection": None, "pulses": ["X0", "Y0"]}, "mode: .*none is stated"),
        ({"reflection": None, "penalty": "(1 - ZZ)/2"}, "mode: .*expected 'control'"),
        (
            {"custom": {"a": {"durations": [0.5, 0.5], "pulses": [0]}}},
            "custom: a: pulses: expected a list of 2",
        ),
        ({"custom": {"a": {"durations": [1], "pulse": [0]}}}, "did you mean 'pulses'"),
        ({"bath": [2]}, "bath: expected .*1"),
        ({"bath": [1]}, "reflection: .*bath"),
        ({"target": "X0"}, "target: it must keep P"),
        ({"pulses": [{"generator": "Z0"}]}, "pulses: expected a rotation as"),
        ({"pulses": [{"generator": "Z0", "angle": "half"}]}, "pulses: angle: expected a number of radians"),
        ({"T1": [1, 2, 3]}, "T1: expected one time, or one for each of 2 qubits"),
        ({"jumps": [{"operator": "Z0", "rate": -1}]}, "rate"),
        ({"jumps": [{"operator": "|4><0|", "rate": 1}]}, "jumps"),
        ({"T1": 9, "metric": "subspace"}, "metric: 'subspace' compares operators"),
        ({"mode": "kick", "measurement_error": 0.1}, "measurement_error"),
        ({"mode": "control", "sequences": None, "width": 0.1}, "width"),
        ({"mode": "control", "sequences": None, "pulse_error": 0.1}, "pulse_error"),
        ({"steps": [1], "backward": False, "sequences": ["echo", "suzuki4"]}, "backward: is false"),
    ],
    ids=str,
)
def test_a_key_that_would_be_ignored_or_cannot_hold_is_refused(changes, message):
    with pytest.raises(zeno.InputError, match=f"^zeno.yaml: .*{message}"):
        inputs({key: value for key, value in (SPINS | changes).items() if value is not None})


def test_the_error_is_split_among_its_three_causes():
    noisy = inputs(SPINS | {"mode": "kick", "T2": 1e4, "pulse_error": 1e-5})
    table = results.plan(noisy)
    parts, run = evidence.costs(noisy, table), ("suzuki2", "kick", 2, table.steps.item())
    closed = zeno.sweep(zeno.System(SPINS["hamiltonian"], reflection="ZZ"), *run, metric="infidelity")
    assert parts.error_with_sequence == pytest.approx(closed.error.item())
    assert parts.error_with_decoherence == pytest.approx(zeno.sweep(noisy.system, *run).error.item())
    assert parts.error_with_operations == pytest.approx(table.error.item())


def test_the_example_reproduces_the_table_of_itano_and_others():
    table = results.stated_steps(StudyInputs(example("itano").at({}, None))).squeeze()
    assert table.value.sel(steps=[1, 2, 4, 8, 64]).round(4).values.tolist() == [1, 0.5, 0.375, 0.2346, 0.0371]


def test_in_the_noisy_example_higher_order_stops_paying():
    quiet, loud = (results.plan(StudyInputs(example("noisy").at({"T2": t2}))) for t2 in (1e6, 5e5))
    assert quiet.met[0] and quiet.backward[0]
    assert loud.sequence[loud.met].values.tolist() == ["suzuki2"]


def test_in_the_mixer_example_reflections_beat_plain_measurements():
    mixer = StudyInputs(example("mixer").at({}) | {"sequences": ["standard", "suzuki2"]})
    feasible = [np.dot([2, 3, 1, 2], list(map(int, f"{n:04b}"))) <= 4 for n in range(16)]
    assert mixer.system.projector.diagonal().real.tolist() == feasible
    operations = results.plan(mixer).operations
    assert operations.sel(sequence="standard") > 100 * operations.sel(sequence="suzuki2")


def test_in_the_code_example_timing_beats_xy8_and_the_reflection_needs_fewer():
    both = studies(load(ROOT, [ROOT / "config/studies/generators.yaml"])).values()
    named = ["nudd4[1,0]", "xy8"], ["omelyan2"]
    plans = (
        StudyInputs(study.at({}) | {"sequences": names}) for study, names in zip(both, named, strict=True)
    )
    (timed, equal), (reflected,) = (results.plan(each).operations.values for each in plans)
    assert (timed, equal) == (72, 192) and reflected < timed


def test_in_the_bath_example_a_standard_sequence_wins_once_the_pulses_err():
    study = example("bath")
    good, bad = (results.plan(StudyInputs(study.at({"over_rotation": x}))) for x in (1e-4, 1e-2))
    assert good.sequence.values[0].startswith("weak") and good.best_standard_operations > good.operations[0]
    assert bad.sequence.values[0].startswith("xy") and bad.met[0]


def test_in_the_crosstalk_example_only_a_pulse_on_one_qubit_helps():
    both = studies(load(ROOT, [ROOT / "config/studies/crosstalk.yaml"]))
    together, staggered = both["together"], both["staggered"]
    table = results.plan(StudyInputs(together.at({})))
    assert table.off_target and table.unwanted_terms == "0.05 Z0 Z1"
    assert table.limit_error == pytest.approx(np.sin(0.05 * 20) ** 2)
    table = results.plan(StudyInputs(staggered.at({})))
    assert table.summary.startswith("Use xy16") and table.operations[0] == 16 and table.left_terms == ""


def test_the_dipolar_example_is_wahuha():
    faults = {"steps": [20], "over_rotation": 0.01, "width": 0.002}
    table = results.stated_steps(StudyInputs(example("dipolar").at({}, "steps") | faults))
    assert table.error.sel(sequence="wahuha").item() == pytest.approx(1.024445e-2, rel=1e-6)
    table = results.plan(StudyInputs(example("dipolar").at({})))
    assert table.status.to_series().to_dict() == {"wahuha": "met", "periodic": "off target"}


def test_a_target_and_a_generator_may_be_files_and_a_state_leaves_out_the_bath():
    Path("wanted.txt").write_text("0 Z0")
    Path("axis.txt").write_text("X0")
    h, pulses = "Z0 Z1 + 0.02 (X0 X1 + Y0 Y1) + 0.5 X1", [{"generator": "axis.txt", "angle": "pi"}, "Y0"]
    keys = {"hamiltonian": h, "pulses": pulses, "target": "wanted.txt", "bath": [1], "mode": "kick"}
    keys |= {"time": 10, "steps": [4], "sequences": ["XY8"]}
    assert results.stated_steps(inputs(keys)).error.item() == pytest.approx(5.822790e-4, rel=1e-6)
    assert set(studies(load(ROOT))["a"].files) == {"wanted.txt", "axis.txt"}
    table = results.stated_steps(inputs(keys | {"state": "1", "observable": "Z0"}))
    assert table.value.item() == pytest.approx(-1, abs=1e-2)


def test_in_the_gauge_example_the_alternating_penalty_wins_unless_the_goal_is_loose():
    study, fields = example("gauge"), {"sequences": ["constant", "square"]}
    loose, tight = (
        results.plan(StudyInputs(study.at({"tolerance": goal}) | fields)) for goal in (1e-2, 1e-6)
    )
    assert loose.sequence[0] == "constant" and tight.sequence[0] == "square"
    assert tight.peak[1] > 5 * tight.peak[0]
