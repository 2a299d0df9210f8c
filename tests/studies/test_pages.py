"""Each kind of study gets through the workflow to its page."""

import json

import pytest
from checkout import Checkout

import zeno_lib as zeno

SPINS = {"hamiltonian": "ZZ + 0.3 XI + 0.4 XX", "reflection": "ZZ", "time": 2, "sequences": ["suzuki2"]}
STUDIES = {
    "zero": SPINS | {"hamiltonian": "0 ZZ", "tolerance": 1e-3},
    "noisy": SPINS | {"tolerance": 1e-3, "mode": "nonselective", "T1": 1e4, "pulse_error": 1e-5},
    "idle": SPINS | {"tolerance": 1e-3, "time": 0.01, "mode": "kick", "pulse_error": 0.1},
    "stated": SPINS | {"steps": [2, 8]},
    "sum": SPINS | {"tolerance": 1e-6, "mode": "kick", "observable": "Z0", "extrapolate": True},
}


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    project = Checkout(tmp_path_factory.mktemp("studies"))
    project.configure(studies=STUDIES)
    project.output = project.zeno("studies")
    return project


def page(project, name):
    return (project / f"report/studies/{name}.html").read_text(encoding="utf-8")


def test_no_hamiltonian_is_exact(done):
    assert "zero: H does not couple P and Q" in done.output and "is exact" in page(done, "zero")


def test_a_noisy_page_names_the_causes_of_the_error(done):
    assert all(words in page(done, "noisy").lower() for words in ("decoherence", "faulty", "without noise"))
    assert "decoherence" not in page(done, "stated").lower()


def test_where_nothing_is_best_nothing_is_scheduled(done):
    assert "idle: Doing nothing is best" in done.output
    assert json.loads((done / "report/studies/idle/schedule.json").read_bytes())["operations"] == 0


def test_stated_steps_need_no_plan(done):
    folder = done / "data/results/studies/stated"
    expected = zeno.sweep(zeno.System(SPINS["hamiltonian"], reflection="ZZ"), "suzuki2", time=2, steps=[2, 8])
    assert zeno.load_result(folder / "steps.nc").error.values[0] == pytest.approx(expected.error.values)
    assert not (folder / "plan.nc").exists()


def test_an_extrapolation_is_offered_beside_the_plan(done):
    table = zeno.load_result(done / "data/results/studies/sum/extrapolation.nc")
    assert table.met and table.summary in done.output and "weight" in page(done, "sum")
    assert (done / "report/studies/sum/extrapolation.csv").is_file()
