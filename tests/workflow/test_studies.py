"""Studies, sweeps and searches, through Snakemake itself."""

import csv
import json
import re

import pytest
from checkout import ROOT
from snakemake.cli import parse_config

import zeno_lib as zeno
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.config import load
from zeno_lib.pipeline.storage import save_result
from zeno_lib.studies import evidence, handover, results, summary
from zeno_lib.studies.figures import render_study
from zeno_lib.studies.inputs import StudyInputs
from zeno_lib.studies.page import write_study
from zeno_lib.studies.study import studies

STUDY = {"hamiltonian": "ZZ + 0.3 XI + 0.2 IY", "reflection": "ZZ", "time": 2, "tolerance": 1e-4}
STUDY |= {"sequences": ["echo", "suzuki4"]}
SWEEP, TABLE = "data/results/studies/s/sweep.nc", "report/studies/s/sweep.csv"


def read(settings):
    return studies(load(ROOT, overrides={"studies": {"a": settings}}))["a"]


def test_a_study_from_file_to_schedule(finished):
    assert all("studies/" in path for path in finished.written())
    name, _ = finished.studies["first"]["custom"]
    table = zeno.load_result(finished / "data/results/studies/first/plan.nc")
    system = zeno.System(finished / "my h (1).txt", reflection="ZZ")
    assert table.equals(
        zeno.plan(system, 2, 1e-4, sequences=["echo", zeno.Sequence([0.25, 0.5, 0.25], name)])
    )
    assert table.summary in finished.output
    page = (finished / "report/studies/first.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in page and "<script" not in page and name not in page
    assert page.count("<img") == 2 and re.search(r"(2\.00|1\.99) ± 0\.0\d", page)
    assert f"'{name}" in (finished / "report/studies/first/plan.csv").read_text()
    assert (
        json.loads((finished / "report/studies/first/schedule.json").read_text())["steps"] == table.steps[0]
    )


def test_a_title_remakes_only_its_page(project):
    pending = project.pending("studies", "--config", "studies={first: {title: b}}", launcher=True)
    assert pending == {"report/studies/first.html", "figures/studies/first"}


@pytest.mark.parametrize("setting", ["udd={cupling: 1}", "udd={coupling: nan}", "kick={steps: [-4]}"])
def test_a_bad_setting_is_named(setting):
    with pytest.raises(zeno.InputError, match=rf"^--config: {setting.split('=')[0]}\.[^\n]*$"):
        load(ROOT, overrides=parse_config([setting]))


@pytest.mark.parametrize(
    ("settings", "on_page", "printed", "file"),
    [
        ({"width": 5}, "There is none", "There is no schedule", "no-schedule.txt"),
        (
            {"over_rotation": 0.0123, "mode": "kick", "grid": 0.01, "tolerance": 1e-9},
            "does not meet the goal",
            "which misses the goal",
            "schedule.json",
        ),
        ({"hamiltonian": "ZZ"}, "no protection is needed", "no protection is needed", "schedule.json"),
        ({"mode": "control", "sequences": ["sine"]}, "sine", "sine", "waveform.csv"),
    ],
    ids=["wide", "fine", "exact", "control"],
)
def test_unusual_studies_get_their_pages(settings, on_page, printed, file, tmp_path, monkeypatch):
    """The steps of a study's jobs, in one process."""
    monkeypatch.chdir(tmp_path)
    study, data = read(STUDY | settings), {}
    inputs, folder = StudyInputs(study.at({})), layout.STUDY_EXPORT.format(study="a")

    def store(result, dataset):
        save_result(dataset, path := layout.STUDY_RESULT.format(study="a", result=result), study.at({}))
        data[result] = zeno.load_result(path)

    store("plan", results.plan(inputs))
    handover.write(inputs, data, folder, study.settings.get("grid"), "ns")
    store("curves", evidence.costs(inputs, data["plan"]))
    store("orders", evidence.orders(inputs, data["plan"], data["curves"]))
    schedule, page = summary.read_schedule(folder), layout.STUDY_PAGE.format(study="a")
    render_study(data, schedule, layout.STUDY_FIGURES.format(study="a"))
    write_study(page, "a", "a", data, schedule)
    assert on_page in (tmp_path / page).read_text(encoding="utf-8") and (tmp_path / folder / file).is_file()
    assert printed in " ".join(summary.lines({page}, {"a": ["plan"]}, True))


def test_a_sweep_computes_only_what_is_new_and_loses_no_point(finished, project):
    def run(sweep, *targets):
        before = project.written()
        project.configure(studies={"s": finished.studies["s"] | {"sweep": sweep}})
        output = project.run(*targets)
        assert set(project.written()) >= {path for path in before if path.endswith(".nc")}
        return output, {path for path in project.rewritten(before) if path.endswith(".nc")}

    _, computed = run({"seed": [5, 1], "qubits": [2, 3]}, SWEEP, "data/results/studies/s/plan.nc")
    points = computed - {SWEEP}
    assert len(points) == 2 and all("/points/" in path and path not in finished.written() for path in points)
    sweep = zeno.load_result(project / SWEEP)
    for qubits, seed in ((2, 5), (3, 1)):
        system = zeno.model("ising", qubits=qubits, disorder=1, seed=seed)
        direct = zeno.plan(system, 1, 1e-3, sequences=["echo", "short4"])
        point = sweep.sel(qubits=qubits, seed=seed, sequence=direct.sequence)
        assert (point.error.values == direct.error.values).all()
        assert point.cheapest == direct.sequence.values[0]
        with (project / TABLE).open(newline="") as stream:
            found = [
                r for r in csv.DictReader(stream) if (r["qubits"], r["seed"]) == (str(qubits), str(seed))
            ]
        assert {r["sequence"]: float(r["error"]) for r in found} == direct.error.to_series().to_dict()

    output, computed = run(None, "studies")
    assert (
        f"Kept, but not up to date: {SWEEP}, {TABLE}, 4 of the points in data/results/studies/s/points\n"
        in output
    )
    assert "not kept up to date: first" in output
    assert not computed and not (project / "figures/studies/s/sweep.png").exists()

    output, computed = run({"seed": [1], "qubits": [2]}, SWEEP)
    assert computed == {SWEEP} and "3 of the points" in output


NEW = {"mine": {"order": 3, "reflections": 3, "starts": 20}}
SEARCHED = STUDY | {"custom": {"mine": "data/results/search/mine.json"}, "sequences": ["mine"]}


def test_a_study_uses_the_winner_of_a_search_in_the_same_config(fresh):
    fresh.configure(search={"repeat": ["short4"], "new": NEW}, studies={"a": SEARCHED})
    assert fresh.pending("search") == {f"data/results/search/{n}.json" for n in ("mine", "short4")} | {
        "report/search.json"
    }
    assert "a: Use mine" in fresh.zeno("studies", "search")
    outcomes = {
        each["name"]: each for each in json.loads((fresh / "report/search.json").read_text())["searches"]
    }
    assert outcomes["short4"]["difference_from_shipped"] < 1e-9 and outcomes["mine"]["winner"]
    assert not fresh.pending("studies", "search")
    (fresh / SEARCHED["custom"]["mine"]).unlink()
    assert fresh.pending("studies") == {SEARCHED["custom"]["mine"]}
    other = ["--config", "search={new: {mine: {starts: 21}}}"]
    assert "data/results/studies/a/plan.nc" in fresh.pending("studies", *other)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"custom": {"other": "./data/results/search/mine.json"}}, "expected the name of the search, 'mine'"),
        ({"mode": "control"}, "finds a sequence, which control mode cannot use"),
        ({"custom": {"mine": "data/results/search/none.json"}}, "none.json"),
    ],
)
def test_a_search_that_a_study_cannot_use_is_refused_before_it_runs(change, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = load(ROOT, overrides={"search": {"new": NEW}, "studies": {"a": SEARCHED | change}})
    with pytest.raises(zeno.InputError, match=words):
        studies(config)["a"].check()
