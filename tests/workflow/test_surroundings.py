"""The workflow in other surroundings: as a module, on a scheduler, and from a path with a space."""

import json
import os
import sys
from pathlib import Path

from checkout import Checkout

import zeno_lib as zeno

STUDY = {"hamiltonian": "h.txt", "reflection": "ZZ", "time": 2, "tolerance": 1e-4, "sequences": ["echo"]}
PLAN = "data/results/studies/a/plan.nc"
PARENT = """
module zeno:
    snakefile: "workflow/Snakefile"
    config: {config}
    prefix: "{prefix}"

use rule * from zeno as zeno_*

rule mine:
    default_target: True
    input: rules.zeno_all.input

onsuccess:
    print("the parent's hook")
"""
# A scheduler that runs each job as it is submitted.
SCHEDULER = {
    "sbatch": 'for script; do :; done; sh "$script" >> jobs.log 2>&1; echo 1',
    "squeue": "echo COMPLETED",
}


def checkout(folder):
    project = Checkout(folder)
    (project / "h.txt").write_text("ZZ + 0.3 XI")
    return project


def test_another_workflow_imports_this_one_with_its_config_and_a_prefix(tmp_path):
    project = checkout(tmp_path)
    (project / "Snakefile").write_text(PARENT.format(config='config["zeno"]', prefix="inner"))
    off = dict.fromkeys(["projective", "kick", "control", "udd", "randomized", "comparison", "beyond"])
    ours = off | {"compact": {"time": 0.5}, "studies": {"a": STUDY | {"sweep": {"time": [1]}}}}
    (project / "parent.json").write_text(json.dumps({"samples": ["x"], "seed": "theirs", "zeno": ours}))
    assert "the parent's hook" in project.run("--configfile", "parent.json")
    assert not project.written()
    assert zeno.load_result(project / "inner" / PLAN).time == 2
    general = zeno.load_result(project / "inner/data/results/compact/general.nc")
    assert json.loads(general.parameters)["time"] == 0.5
    for page in ("index.html", "studies/a.html"):
        assert "data:image/png" in (project / "inner/report" / page).read_text(encoding="utf-8")


def test_a_parent_may_hand_over_its_whole_config_and_its_files_are_protected(tmp_path):
    project = checkout(tmp_path)
    (project / "Snakefile").write_text(PARENT.format(config="config", prefix="inner"))
    (project / "parent.json").write_text(json.dumps({"samples": 1, "kik": None, "studies": {"a": STUDY}}))
    (project / "inner/report/studies/a").mkdir(parents=True)
    (project / "inner/report/studies/a/plan.csv").write_text("mine")
    output = project.run("--dry-run", "--configfile", "parent.json", fails=True)
    assert "inner/report/studies/a/plan.csv: zeno would replace" in output
    assert "'samples', 'kik' (did you mean 'kick'?)" in output


def on_scheduler(project, commands, *arguments, **options):
    folder = project.folder.parent
    for name, text in (SCHEDULER | commands).items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    path = {"PATH": os.pathsep.join([str(folder), os.defpath])}
    profile = ["--profile=generic", "--seconds-between-status-checks=1", "--latency-wait=1"]
    return project.zeno(*arguments, *profile, env=path, **options)


def test_the_generic_profile_from_a_path_with_a_space(tmp_path):
    """While the job waits in the queue, the user saves a file where its result belongs."""
    project = checkout(tmp_path / "a folder")
    project.configure(studies={"a": STUDY})
    (project / "an environment").symlink_to(sys.prefix)
    python = project / "an environment" / Path(sys.executable).relative_to(sys.prefix)
    saving = f"mkdir -p {Path(PLAN).parent}; echo mine > {PLAN}; "
    on_scheduler(project, {"sbatch": saving + SCHEDULER["sbatch"]}, PLAN, "--retries=0", python=python)
    assert zeno.load_result(project / PLAN).met[0] and "plan_study" in (project / "jobs.log").read_text()
    assert [path.read_text() for path in project.folder.glob(f"set-aside/*/{PLAN}")] == ["mine\n"]


def test_a_rejected_group_gets_one_line_and_no_guess(tmp_path):
    project = checkout(tmp_path / "project")
    rejecting = {"sbatch": "echo 'Requested time limit is invalid' >&2; exit 1"}
    output = on_scheduler(project, rejecting, "compact", "kick", fails=True)
    (line,) = [line for line in output.splitlines() if "Error" in line]
    assert "scheduler's messages" in line and "memory" not in output and "time limit is invalid" in output
    assert not (project / "set-aside").exists()
