"""Results follow the content of a study's files, whenever and however those change."""

import hashlib
import json
import os
import shutil

import pytest
from checkout import ROOT, Checkout

import zeno_lib as zeno

STUDY = {"hamiltonian": "h.txt", "reflection": "ZZ", "time": 2, "tolerance": 1e-4, "sequences": ["echo"]}
STUDY |= {"custom": {"mine": "mine.json"}}
FIRST, SECOND = "ZZ + 0.3 XI", "ZZ + 0.7 XI"
PLAN = "data/results/studies/a/plan.nc"


@pytest.fixture
def project(tmp_path):
    copy = Checkout(tmp_path)
    (copy / "h.txt").write_text(FIRST)
    shutil.copy(ROOT / "tests/data/format1/mine.json", tmp_path)
    copy.configure(studies={"a": STUDY})
    return copy


def replace_by_older(path, text):
    other = path.with_name("other")
    other.write_text(text)
    os.utime(other, (1e9, 1e9))
    other.replace(path)


def assert_results_are_of(project, hamiltonian):
    plan = zeno.load_result(project / PLAN)
    schedule = json.loads((project / "report/studies/a/schedule.json").read_bytes())
    assert plan.coupling == pytest.approx(zeno.System(hamiltonian, reflection="ZZ").coupling)
    assert schedule["error"] == pytest.approx(plan.error.values[0], rel=1e-5)
    assert json.loads(plan.parameters)["sha256"] == {
        name: hashlib.sha256((project / name).read_bytes()).hexdigest() for name in ("h.txt", "mine.json")
    }


def test_a_file_replaced_by_an_older_one(project):
    project.zeno("studies")
    replace_by_older(project / "h.txt", SECOND)
    project.zeno(PLAN)
    assert set(project.written()) == {PLAN}, "the schedule and the page of the old H are gone"
    project.zeno("studies")
    assert_results_are_of(project, SECOND)

    replace_by_older(project / "mine.json", (project / "mine.json").read_text() + "\n")
    assert PLAN in project.pending("studies")
    shutil.rmtree(project / ".snakemake")
    output = project.zeno("studies")
    assert "out of date" in output and "Use " not in output


@pytest.mark.parametrize(
    ("script", "line"),
    [("plan_study", "    save_result("), ("export_schedule", "    handover.write(")],
    ids=["plan", "schedule"],
)
def test_a_file_saved_while_a_job_runs(project, script, line):
    project.stall(f"workflow/scripts/{script}.py", line)
    process = project.start("studies", "--cores=1", launcher=True)
    project.wait_until_stalled(process)
    (project / "h.txt").write_text(SECOND)
    (project / "go").touch()
    assert "h.txt: changed during the run" in process.communicate()[0] and process.returncode
    assert not (project / "report/studies/a/schedule.json").exists()
    project.zeno("studies")
    assert_results_are_of(project, SECOND)


@pytest.mark.parametrize("change", ["file", "config"])
def test_a_later_job_refuses_the_plan_of_another_study(project, change):
    """A cluster job reads the config and the files anew, and is told which rule to run."""
    project.zeno(PLAN)
    if change == "file":
        replace_by_older(project / "h.txt", SECOND)
    else:
        project.configure(studies={"a": STUDY | {"time": 3}})
    output = project.zeno("report/studies/a", "--allowed-rules", "export_schedule", fails=True)
    assert "plan.nc: the study or one of its files has changed" in output and not project.written()
