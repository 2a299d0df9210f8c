"""Results follow the content of a study's files, whenever and however those change."""

import hashlib
import json
import os
import shutil
import signal

import pytest

import zeno_lib as zeno
from zeno_lib.pipeline.storage import load_inputs

H, SECOND = "my h (1).txt", "ZZ + 0.7 XI"
PLAN, FOLDER = "data/results/studies/first/plan.nc", "report/studies/first"


def replace_by_older(path, text):
    other = path.with_name("other")
    other.write_text(text)
    os.utime(other, (1e9, 1e9))
    other.replace(path)


def test_a_file_replaced_by_an_older_one(project):
    """The user keeps notes beside the schedule and the figures, and asks for a folder by its path."""
    notes = [project / FOLDER / "notes.md", project / FOLDER / "old/plan.csv", project / "logs/notes.log"]
    for path in notes:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    replace_by_older(project / H, SECOND)
    old_answer = (project / FOLDER / "schedule.json").read_bytes()

    # A cluster job reads the config and the files anew, and is told which rule to run.
    output = project.zeno(f"{FOLDER}/.complete", "--allowed-rules", "export_schedule", fails=True)
    assert "plan.nc: the study or one of its files has changed" in output and (project / PLAN).exists()
    assert (project / FOLDER / "schedule.json").read_bytes() == old_answer

    before = project.written()
    output = project.zeno(f"./{FOLDER}/", "report/studies/s", "figures/studies/s")
    assert {path for path in project.rewritten(before) if not path.startswith(f"{FOLDER}/")} == {PLAN}
    curves, orders = (PLAN.replace("plan", name) for name in ("curves", "orders"))
    assert f"not up to date: {curves}, {orders}, figures/studies/first, {FOLDER}.html\n" in output
    assert all(path.read_text() == "mine" for path in notes)

    plan = zeno.load_result(project / PLAN)
    schedule = json.loads((project / FOLDER / "schedule.json").read_bytes())
    assert plan.coupling == pytest.approx(zeno.System(SECOND, reflection="ZZ").coupling)
    assert schedule["error"] == pytest.approx(plan.error.values[0], rel=1e-5)
    assert json.loads(plan.parameters)["sha256"] == {
        name: hashlib.sha256((project / name).read_bytes()).hexdigest() for name in (H, "mine.json")
    }


def test_a_sequence_file_counts_too_even_without_snakemake_s_records(project):
    replace_by_older(project / "mine.json", (project / "mine.json").read_text() + "\n")
    assert PLAN in project.pending("studies")
    shutil.rmtree(project / ".snakemake")
    before = project.written()
    assert "first: Use " in project.zeno("studies")
    assert {PLAN, f"{FOLDER}.html"} <= project.rewritten(before)
    assert not any("/s/" in path for path in project.rewritten(before))


def test_results_from_a_backup_are_not_taken_for_those_of_the_present_settings(project, finished):
    tighter = [f"{FOLDER}.html", "--config", "studies={first: {tolerance: 1e-5}}"]
    project.run(*tighter)
    shutil.copytree(finished / "data", project / "data", dirs_exist_ok=True)
    assert {PLAN, FOLDER, f"{FOLDER}.html"} <= project.pending(*tighter)
    project.run(*tighter, "--touch")
    assert PLAN in project.pending(*tighter)
    assert PLAN not in project.pending(*tighter, "--rerun-triggers", "mtime")


def test_a_title_or_a_grid_counts_without_snakemake_s_records(project):
    shutil.rmtree(project / ".snakemake")
    assert not project.pending("studies")
    pending = project.pending("studies", "--config", "studies={first: {grid: 0.01}, s: {title: b}}")
    assert {FOLDER, "report/studies/s.html"} <= pending and not any(path.endswith(".nc") for path in pending)


def test_an_interrupted_job_costs_only_that_job(project, finished):
    """The tolerance is changed, its plan is interrupted, and the tolerance is changed back."""
    stalling = "with job(snakemake):\n    pass\n"
    script, before = project / "workflow/scripts/plan_study.py", project.written()
    original, status = script.read_bytes(), script.stat()
    project.edit(script, "with job(snakemake):\n", stalling)
    project.stall(script, "    pass")
    default = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    tighter = ["--config", "studies={first: {tolerance: 1e-5}}"]
    process = project.start(f"{FOLDER}.html", *tighter, launcher=True, start_new_session=True, **default)
    project.wait_until_stalled(process)
    os.killpg(process.pid, signal.SIGINT)
    process.communicate()
    assert not (project / PLAN).exists()
    script.write_bytes(original)
    os.utime(script, ns=(status.st_atime_ns, status.st_mtime_ns))

    output = project.run("studies")
    assert project.rewritten(before) == {PLAN} and "first: Use " in output and "not up to date" not in output
    assert (project / PLAN).read_bytes() == (finished / PLAN).read_bytes()
    assert "Nothing to be done" in project.run("studies")


def test_a_bad_file_is_refused_and_nothing_is_lost(project):
    before = project.written()
    (project / H).write_text("ZZ + 0.4 XI +")
    (line,) = project.run("studies", fails=True).strip().splitlines()
    assert line.startswith("Error: ") and f"{H}: line 1" in line and project.written() == before


def test_a_file_saved_while_a_job_runs(project):
    saving = f"    open({H!r}, 'w').write({SECOND!r})\n"
    project.edit("workflow/scripts/export_schedule.py", "    handover.write(", f"{saving}    handover.write(")
    output = project.zeno(FOLDER, fails=True)
    assert f"{H}: changed during the run" in output and not (project / FOLDER / "schedule.json").exists()
    assert {PLAN, FOLDER} <= project.pending(FOLDER)


def test_a_later_job_refuses_the_plan_of_other_settings_and_leaves_it(project):
    settings = json.loads(zeno.load_result(project / PLAN).parameters)
    with pytest.raises(zeno.InputError, match="the study or one of its files has changed"):
        load_inputs([project / PLAN], settings | {"time": 3})
    assert load_inputs([project / PLAN], settings)[0].time == 2
