"""What `zeno run` shows, and how it ends."""

import os
import pty
import shutil
import signal
import subprocess
import termios
import time
from contextlib import suppress

import psutil
import pytest
from checkout import ROOT, Checkout

import zeno_lib as zeno

PLAN = "data/results/studies/first/plan.nc"
SCRIPT, PLANNING = "workflow/scripts/plan_study.py", "    save_result("


@pytest.fixture
def project(tmp_path):
    copy = Checkout(tmp_path)
    shutil.copy(ROOT / "config/starter.yaml", copy / "zeno.yaml")
    return copy


def wait_for_the_end_of(pid):
    with suppress(psutil.NoSuchProcess):
        for _ in range(1200):
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.05)
        pytest.fail("a job outlived its run")


def test_the_starter_study_takes_a_few_lines_and_a_second_run_repeats_the_result(project):
    warning = "    import warnings; warnings.warn('mind the qubits')\n"
    project.edit(SCRIPT, PLANNING, warning + PLANNING)
    first = project.zeno("studies").splitlines()
    assert len(first) <= 15 and any("UserWarning: mind the qubits" in line for line in first)
    assert first[-2] == f"first: {zeno.load_result(project / PLAN).summary}"
    assert first[-1] == f"Page: {project / 'report/studies/first.html'}"
    (log,) = (project / ".snakemake/log").iterdir()
    assert "rule plan_study:" in log.read_text() and "5 of 5 steps" in log.read_text()

    nothing, *result = project.zeno("studies").splitlines()
    assert nothing.startswith("Nothing to be done") and result == first[-2:]
    assert "rule studies:" in project.zeno("studies", "--force", "--full-output")


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("-n", "rule plan_study:"),
        ("--list-rules", "gather_sweep"),
        ("--dag", "digraph"),
        ("--unlock", "Unlocked"),
        ("--help", "--rerun-triggers"),
    ],
)
def test_commands_that_inform_keep_their_output(project, option, words):
    assert words in project.zeno("studies", option)


def test_a_failed_job_is_shown_in_full(project):
    project.edit(SCRIPT, PLANNING, f"    1 / 0\n{PLANNING}")
    output = project.zeno("studies", fails=True)
    for words in (
        "ZeroDivisionError",
        "Error in rule plan_study",
        "logs/studies/first/plan.log",
        "Complete log",
    ):
        assert words in output
    assert "ZeroDivisionError" in (project / "logs/studies/first/plan.log").read_text()


def test_a_terminal_gets_a_bar_with_the_running_job_s_progress(project):
    count = "    from zeno_lib import _progress as p; p.QUIET_SECONDS = 0; p.Progress('sums', 9).advance()\n"
    project.edit(SCRIPT, PLANNING, count + PLANNING)
    project.stall(SCRIPT, PLANNING)
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 120))
    process, shown = project.start(PLAN, launcher=True, stdout=terminal), b""
    os.close(terminal)
    try:
        while b"studies/first/plan, sums: 1 of 9" not in shown:
            shown += os.read(screen, 4096)
    finally:
        (project / "go").touch()
    assert process.wait() == 0 and b"\rjobs: 0/1 |" in shown and shown.count(b"\n") == 1
    os.close(screen)


@pytest.mark.parametrize("victim", ["Ctrl-C", "worker"])
def test_an_interrupted_job_fails_the_run_and_leaves_no_process(project, victim):
    project.stall(SCRIPT, PLANNING)
    default = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    process = project.start(PLAN, launcher=True, start_new_session=True, **default)
    worker = project.wait_until_stalled(process)
    others = psutil.Process(process.pid).children(recursive=True)
    if victim == "worker":
        os.kill(worker, signal.SIGKILL)
    else:
        os.killpg(process.pid, signal.SIGINT)
    process.communicate(timeout=120)
    assert process.returncode == 1 and not project.written() and not any(project.folder.glob("**/locks/*"))
    for other in others:
        wait_for_the_end_of(other.pid)


def test_a_killed_run_resumes_once_it_is_unlocked(project):
    """The job leaves a file that Snakemake holds to be incomplete, and a draft."""
    project.stall(SCRIPT, PLANNING)
    project.edit(SCRIPT, "    exec(", "    open(snakemake.output.plan, 'w').close()\n    exec(")
    process = project.start("studies", launcher=True, start_new_session=True)
    project.wait_until_stalled(process)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    draft = (project / PLAN).with_name(".plan.nc.0123.draft")
    draft.touch()
    (project / "go").touch()
    assert "--unlock" in project.zeno("studies", fails=True)
    project.zeno("--unlock")
    assert "first: Use " in project.zeno("studies") and not draft.exists()


def test_make_is_the_launcher_and_says_nothing_itself(tmp_path):
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/zeno").symlink_to(shutil.which("echo"))
    command = ["make", "-f", ROOT / "Makefile", "--old-file=.venv/run.stamp", "ARGS=--unlock", "CORES=3"]
    assert (
        subprocess.check_output(command, cwd=tmp_path, env={"PATH": os.defpath})
        == b"run --unlock --cores 3\n"
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--config", "seed=1", "--config", "udd=null"], "--config: only its last use would count"),
        (["udd", "--config", "udd=null"], "the configuration turns off `udd`"),
        (["search", "--config", "search=null"], "the configuration turns off every search"),
        (["--replace-workflow-config", "--configfile", "zeno.yaml"], "expected a value for 'seed'"),
    ],
    ids=["twice", "family", "search", "replace"],
)
def test_a_request_that_would_be_ignored_is_refused(project, arguments, words):
    (line,) = project.zeno(*arguments, fails=True).splitlines()
    assert line.startswith("Error: ") and words in line
