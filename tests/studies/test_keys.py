"""What each key of a study means, short of running Snakemake."""

import json
from pathlib import Path

import numpy as np
import pytest
from checkout import ROOT

import zeno_lib as zeno
from zeno_lib.pipeline.config import load
from zeno_lib.studies import evidence, results
from zeno_lib.studies.problem import Problem
from zeno_lib.studies.study import studies

SPINS = {"hamiltonian": "ZZ + 0.3 XI + 0.4 XX", "reflection": "ZZ", "time": 2, "tolerance": 1e-3}
SPINS |= {"sequences": ["suzuki2"]}
AT_REST = {"hamiltonian": "0 ZZ", "states": ["00", "10"], "time": 2, "steps": [1], "mode": "kick"}
AT_REST |= {"sequences": ["standard"]}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def problem(settings):
    Path("zeno.yaml").write_text(json.dumps({"studies": {"a": settings}}))
    study = studies(load(ROOT))["a"]
    study.check()
    return Problem(study.at({}, None))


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
    table = results.stated_steps(problem(AT_REST | noise | {"observable": observable, "state": state}))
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
    assert results.plan(problem(stated)).equals(zeno.plan(system, 2, 1e-3, sequences=["suzuki2"], **keys))


def test_an_extrapolation():
    keys = {"mode": "kick", "extrapolate": True, "observable": "Z0", "overhead": 2}
    found = results.extrapolation(problem(SPINS | keys))
    system = zeno.System(SPINS["hamiltonian"], reflection="ZZ")
    assert found.identical(zeno.extrapolate(system, "Z0", 2, 1e-3, overhead=2))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tolerance": None}, "'tolerance', or 'steps'"),
        ({"tolerance": None, "steps": [1], "calibration": 0.01}, "calibration: needs a tolerance"),
        ({"overhead": 2}, "overhead: belongs to an extrapolation"),
        ({"extrapolate": True}, "extrapolate: needs an observable"),
        ({"extrapolate": True, "observable": "Z0", "T1": 9}, "leave out T1"),
        ({"T1": 1, "T2": 3}, "T2: expected at most 2 T1"),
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
        problem({key: value for key, value in (SPINS | changes).items() if value is not None})


def test_the_error_is_split_among_its_three_causes():
    noisy = problem(SPINS | {"mode": "kick", "T2": 1e4, "pulse_error": 1e-5})
    table = results.plan(noisy)
    parts, run = evidence.costs(noisy, table), ("suzuki2", "kick", 2, table.steps.item())
    closed = zeno.sweep(zeno.System(SPINS["hamiltonian"], reflection="ZZ"), *run, metric="infidelity")
    assert parts.error_with_sequence == pytest.approx(closed.error.item())
    assert parts.error_with_decoherence == pytest.approx(zeno.sweep(noisy.system, *run).error.item())
    assert parts.error_with_operations == pytest.approx(table.error.item())


def test_the_example_reproduces_the_table_of_itano_and_others():
    table = results.stated_steps(Problem(example("itano").at({}, None))).squeeze()
    assert table.value.sel(steps=[1, 2, 4, 8, 64]).round(4).values.tolist() == [1, 0.5, 0.375, 0.2346, 0.0371]


def test_in_the_noisy_example_higher_order_stops_paying():
    quiet, loud = (results.plan(Problem(example("noisy").at({"T2": t2}))) for t2 in (1e6, 5e5))
    assert quiet.met[0] and quiet.backward[0]
    assert loud.sequence[loud.met].values.tolist() == ["suzuki2"]


def test_in_the_mixer_example_reflections_beat_plain_measurements():
    mixer = Problem(example("mixer").at({}) | {"sequences": ["standard", "suzuki2"]})
    feasible = [np.dot([2, 3, 1, 2], list(map(int, f"{n:04b}"))) <= 4 for n in range(16)]
    assert mixer.system.projector.diagonal().real.tolist() == feasible
    operations = results.plan(mixer).operations
    assert operations.sel(sequence="standard") > 100 * operations.sel(sequence="suzuki2")
