"""Files of format version 1 keep opening. What the releases wrote into tests/data is never regenerated."""

import json

import pytest
import xarray as xr
from checkout import ROOT, Checkout

import zeno_lib as zeno
from zeno_lib.paper.compact import claims as compact
from zeno_lib.paper.declaration import judge
from zeno_lib.pipeline.config import load
from zeno_lib.studies import handover, results
from zeno_lib.studies.gather import gather
from zeno_lib.studies.inputs import StudyInputs
from zeno_lib.studies.study import studies

FOLDER = ROOT / "tests/data/format1"
LATER = [ROOT / "tests/data" / commit for commit in ("b2b0d8f", "b69d45d")]
RESULTS = sorted(path for folder in [FOLDER, *LATER] for path in folder.rglob("*.nc"))


def test_a_stored_config_and_sequence_file_give_the_stored_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = zeno.load_result(FOLDER / "plan.nc")
    fresh = results.plan(StudyInputs(studies(load(ROOT, [FOLDER / "zeno.yaml"]))["kept"].at({})))
    assert stored.sequence.values.tolist() == fresh.sequence.values.tolist() == ["mine", "echo"]
    assert set(stored) <= set(fresh) and stored.summary and stored.format_version == 1
    for name in ("steps", "operations", "elapsed", "error", "failure_probability"):
        assert stored[name].values == pytest.approx(fresh[name].values, rel=1e-6, abs=0)


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: str(path.relative_to(FOLDER.parent)))
def test_each_kind_of_result_opens_whole(path):
    raw, loaded = xr.load_dataset(path), zeno.load_result(path)
    assert loaded[list(raw)].equals(raw) and raw.attrs.items() <= loaded.attrs.items()


def test_the_released_defaults_are_a_valid_config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load(ROOT, [FOLDER / "defaults.yaml"]).values["udd"]["coupling"] == 1e-4


def test_a_stored_config_gives_the_stored_sweep_and_schedule(tmp_path, monkeypatch):
    """By the calls that the jobs make. The configs of later releases go through Snakemake itself."""
    monkeypatch.chdir(tmp_path)
    study = studies(load(ROOT, [FOLDER / "swept.yaml"]))["kept"]
    stored = zeno.load_result(FOLDER / "sweep.nc")
    fresh = gather(
        study.axes, [results.plan(StudyInputs(study.at(point))) for point in study.points.values()]
    )
    assert set(stored) <= set(fresh) and fresh.steps.equals(stored.steps)
    inputs, settings = study.check(), study.settings
    handover.write(inputs, {"plan": results.plan(inputs)}, tmp_path, settings["grid"], settings["time_unit"])
    then, now = (json.loads((folder / "schedule.json").read_bytes()) for folder in (FOLDER, tmp_path))
    assert set(then) <= set(now) and now["error"] == pytest.approx(then["error"], rel=1e-6)
    table = (FOLDER / "schedule.csv").read_text().replace("1.1460000000000001", "1.146")  # it is on a grid
    assert (tmp_path / "schedule.csv").read_text() == table


def test_a_stored_field_can_be_planned_with(tmp_path, monkeypatch):
    """Its search asked for two vanishing moments, which makes the error fall as 1/N²."""
    monkeypatch.chdir(tmp_path)
    study = {"hamiltonian": "Z + 0.3 X", "states": [0], "time": 1, "mode": "control", "sequences": ["sine"]}
    study["custom"] = {"gentle": str(FOLDER / "gentle.json")}
    both = {name: study | {"tolerance": goal} for name, goal in (("coarse", 1e-5), ("fine", 1e-7))}
    loaded = studies(load(ROOT, overrides={"studies": both}))
    coarse, fine = (
        results.plan(StudyInputs(loaded[name].at({}))).steps.sel(sequence="gentle") for name in both
    )
    assert fine / coarse == pytest.approx(10, rel=0.05)


def test_a_stored_result_gives_the_stored_verdict():
    (then,) = json.loads((FOLDER / "verdicts.json").read_bytes())
    claim = next(claim for claim in compact.CLAIMS if claim.id == then["id"])
    now = judge(claim, {"general": zeno.load_result(FOLDER / "general.nc")})
    assert now["verdict"] == then["verdict"]
    assert [row["measured"] for row in now["findings"]] == [row["measured"] for row in then["findings"]]


@pytest.mark.parametrize("release", LATER, ids=lambda folder: folder.name)
def test_a_config_of_a_later_release_gives_every_variable_that_it_stored(release, tmp_path):
    project = Checkout(tmp_path)
    project.run("studies", "--configfile", release / "zeno.yaml")
    for path in (release / "results").rglob("*.nc"):
        stored = zeno.load_result(path)
        fresh = zeno.load_result(
            project / "data/results/studies/kept" / path.relative_to(release / "results")
        )
        assert set(stored.variables) <= set(fresh.variables), path.name
        if path.name == "steps.nc":
            assert fresh.error.values == pytest.approx(stored.error.values, rel=1e-6, abs=0)
