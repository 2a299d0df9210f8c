"""Studies, sweeps and searches, through Snakemake itself."""

import json
import re

import pytest
from checkout import Checkout

import zeno_lib as zeno

STUDY = {
    "hamiltonian": "my h (1).txt",
    "reflection": "ZZ",
    "time": 2,
    "tolerance": 1e-4,
    "sequences": ["echo", "suzuki4"],
}
SWEPT = {
    "hamiltonian": {"model": "ising", "disorder": 1},
    "time": 1,
    "tolerance": 1e-3,
    "sequences": ["echo", "short4"],
}


@pytest.fixture
def project(tmp_path):
    copy = Checkout(tmp_path / "a folder")
    (copy / STUDY["hamiltonian"]).write_text("ZZ + 0.3 XI + 0.2 IY")
    return copy


def test_a_study_from_file_to_schedule(project):
    title, name = "<script>alert(1)</script> {x} $(touch pwned) & $a^$", "=<b>$\\x$"
    first = STUDY | {"title": title, "custom": {name: [0.25, 0.5, 0.25]}, "backward": False}
    project.configure(studies={"first": first, "other": SWEPT | {"mode": "control", "sequences": ["sine"]}})
    output = project.run("studies")
    assert all("studies/" in path for path in project.written())

    table = zeno.load_result(project / "data/results/studies/first/plan.nc")
    system = zeno.System(project / STUDY["hamiltonian"], reflection="ZZ")
    assert table.equals(
        zeno.plan(system, 2, 1e-4, sequences=["echo", zeno.Sequence([0.25, 0.5, 0.25], name)])
    )
    assert table.summary in output
    page = (project / "report/studies/first.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in page and "<script" not in page and name not in page
    assert page.count("<img") == 2 and re.search(r"(2\.00|1\.99) ± 0\.0\d", page)
    assert f"'{name}" in (project / "report/studies/first/plan.csv").read_text()
    assert json.loads((project / "report/studies/first/schedule.json").read_text())["steps"] == table.steps[0]
    assert (project / "report/studies/other/waveform.csv").is_file()

    assert not project.pending("studies")
    assert project.pending("studies", "--config", "studies={first: {title: b}}") == {
        "report/studies/first.html",
        "figures/studies/first",
    }
    (project / STUDY["hamiltonian"]).write_text("ZZ + 0.4 XI")
    pending = project.pending("studies")
    assert "data/results/studies/first/plan.nc" in pending and not any("other" in path for path in pending)

    before = project.written()
    (project / STUDY["hamiltonian"]).write_text("ZZ + 0.4 XI +")
    assert "my h (1).txt: line 1" in project.run("studies", fails=True)
    assert project.written() == before


@pytest.mark.parametrize("setting", ["udd={cupling: 1}", "udd={coupling: nan}", "kick={steps: [-4]}"])
def test_a_bad_setting_gets_one_line(project, setting):
    (line,) = [line for line in project.run("--config", setting, fails=True).splitlines() if line.strip()]
    assert line.startswith(f"Error: --config: {setting.split('=')[0]}.")


def test_a_goal_out_of_reach_and_an_exact_system_still_get_their_pages(project):
    exact = STUDY | {"hamiltonian": "ZZ"}
    project.configure(
        studies={
            "wide": STUDY | {"width": 5},
            "fine": STUDY | {"over_rotation": 0.0123, "mode": "kick", "grid": 0.01},
            "exact": exact,
        }
    )
    output = project.run("studies")
    assert "no protection is needed" in (project / "report/studies/exact.html").read_text(encoding="utf-8")
    assert "There is none" in (project / "report/studies/wide.html").read_text(encoding="utf-8")
    assert "which misses the goal" in output
    assert "does not meet the goal" in (project / "report/studies/fine.html").read_text(encoding="utf-8")


def test_a_sweep_computes_only_what_is_new(project):
    project.configure(studies={"s": SWEPT | {"sweep": {"qubits": [2, 3], "seed": [5]}}})
    project.run("studies")
    before = project.written()
    project.configure(studies={"s": SWEPT | {"sweep": {"seed": [5, 1], "qubits": [2, 3]}}})
    project.run("studies")
    points = {path for path in project.rewritten(before) if "/points/" in path}
    assert len(points) == 2 and not points & set(before)
    assert "data/results/studies/s/plan.nc" not in project.rewritten(before)
    sweep = zeno.load_result(project / "data/results/studies/s/sweep.nc")
    for qubits, seed in ((2, 5), (3, 1)):
        direct = zeno.plan(
            zeno.model("ising", qubits=qubits, disorder=1, seed=seed), 1, 1e-3, sequences=SWEPT["sequences"]
        )
        point = sweep.sel(qubits=qubits, seed=seed, sequence=direct.sequence)
        assert (point.error.values == direct.error.values).all() and point.cheapest == direct.sequence.values[
            0
        ]

    folder = project / "data/results/studies/s"
    project.configure(studies={"s": SWEPT | {"sweep": {"seed": [5], "qubits": [2]}}})
    project.run("studies")
    assert len(list(folder.glob("points/*"))) == 1
    project.configure(studies={"s": SWEPT})
    project.run("studies")
    assert {path.name for path in folder.rglob("*.nc")} == {"plan.nc", "curves.nc", "orders.nc"}

    before = project.written()
    project.configure(studies={})
    assert "not kept up to date: s" in project.run("studies")
    assert project.written() == before


def test_the_search_is_opt_in_and_its_winner_can_be_planned_with(project):
    assert not any("search" in path for path in project.pending())
    new = {"mine": {"order": 3, "reflections": 3, "starts": 20}}
    project.configure(search={"repeat": ["short4"], "new": new})
    project.run("search")
    outcomes = {
        each["name"]: each for each in json.loads((project / "report/search.json").read_text())["searches"]
    }
    assert outcomes["short4"]["difference_from_shipped"] < 1e-9 and outcomes["mine"]["winner"]
    project.configure(studies={"a": STUDY | {"custom": {"mine": "data/results/search/mine.json"}}})
    project.run("data/results/studies/a/plan.nc")
    assert zeno.load_result(project / "data/results/studies/a/plan.nc").met.sel(sequence="mine")
