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
SCRIPT, START = "workflow/scripts/plan_study.py", "with job(snakemake):\n"


def wait_for_the_end_of(pid):
    with suppress(psutil.NoSuchProcess):
        for _ in range(1200):
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.05)
        pytest.fail("a job outlived its run")


def test_a_run_takes_a_few_lines_and_a_second_repeats_the_result(finished, project):
    first = [line for line in finished.output.splitlines() if not line.startswith(("jobs:", "finding"))]
    assert len(first) <= 28 and any("UserWarning: mind the qubits" in line for line in first)
    assert f"first: {zeno.load_result(project / PLAN).summary}" in "\n".join(first)
    assert first[-1] == f"Page: {finished / 'report/studies/s.html'}"
    (log,) = (project / ".snakemake/log").iterdir()
    assert "rule plan_study:" in log.read_text() and "12 of 12 steps" in log.read_text()

    again = project.zeno("studies").replace(str(project.folder), str(finished.folder))
    _, *result = again.partition("Nothing to be done")[2].splitlines()
    assert result == first[-len(result) :] and len(result) >= 4


def test_snakemake_s_help_has_the_options_that_zeno_leaves_to_it(project):
    output = project.run("--help")
    assert "--rerun-triggers" in output and "--slurm-status-command" in output  # the manual names the second


def test_plain_snakemake_answers_on_a_terminal_that_is_not_utf_8(finished, tmp_path):
    project = Checkout(tmp_path / "ψ", finished)
    assert "\\u03c8/report/studies/first.html" in project.run("studies", env={"PYTHONIOENCODING": "cp1252"})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--force", "--full-output"], ["rule studies:"]),
        (["--list-rules"], ["gather_sweep"]),
        (["--dag"], ["digraph"]),
        (["--help"], ["usage: zeno run", "`snakemake --help`"]),
    ],
    ids=["full", "rules", "dag", "help"],
)
def test_commands_that_inform_keep_their_output(project, options, words):
    output = project.zeno("studies", *options)
    assert all(each in output for each in words)


def test_each_failed_job_gets_one_line(fresh):
    failures = {
        "bug": ("1 / 0", "ZeroDivisionError: division by zero"),
        "large": ("bytearray(2**60)", "out of memory"),
        "killed": ("import os; os.kill(os.getpid(), 9)", "ended without saying why"),
        "saved": ("open('h.txt', 'a').write(' + X'); 1 / 0", "h.txt: changed during the run"),
    }
    code = {name: line for name, (line, _) in failures.items()}
    fresh.edit(SCRIPT, START, f"{START}    exec({code!r}[snakemake.wildcards.study])\n")
    (fresh / "h.txt").write_text("X + Z")
    study = {"hamiltonian": "X + Z", "reflection": "Z", "time": 1, "tolerance": 1e-3, "sequences": ["echo"]}
    fresh.configure(studies=dict.fromkeys(failures, study) | {"saved": study | {"hamiltonian": "h.txt"}})
    output = fresh.zeno(*(PLAN.replace("first", name) for name in failures), "--keep-going", fails=True)
    errors = [line for line in output.splitlines() if "Error" in line]
    assert len(errors) == len(failures) and "Traceback" not in output
    for name, (_, words) in failures.items():
        (line,) = [line for line in errors if f"logs/studies/{name}/plan.log" in line]
        assert line.startswith("Error in rule plan_study: ") and words in line
    assert "Traceback" in (fresh / "logs/studies/bug/plan.log").read_text()


def test_a_job_that_cannot_write_even_its_log_says_why(fresh):
    limit = "    import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))\n"
    fresh.edit(SCRIPT, START, START + limit + "    import pathlib; pathlib.Path('f').write_text('12')\n")
    output = fresh.zeno(PLAN, fails=True)
    assert "Error: [Errno 27] File too large" in output and "Traceback" not in output


def test_a_folder_that_cannot_be_written_gets_one_line(fresh):
    """Even root cannot write into a file."""
    (line,) = fresh.zeno("--directory", "zeno.yaml", fails=True).splitlines()
    assert line.startswith("Error: ") and "cannot be written as a folder" in line


def test_a_terminal_gets_a_bar_and_an_interrupt_leaves_no_process(fresh):
    count = "    from zeno_lib import _progress as p; p.QUIET_SECONDS = 0; p.Progress('sums', 9).advance()\n"
    fresh.edit(SCRIPT, START, START + count + "    pass\n")
    fresh.stall(SCRIPT, "    pass")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 120))
    default = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    process, shown = fresh.start(PLAN, launcher=True, stdout=terminal, start_new_session=True, **default), b""
    os.close(terminal)
    try:
        while b"studies/first/plan, sums: 1 of 9" not in shown:
            shown += os.read(screen, 4096)
        others = psutil.Process(process.pid).children(recursive=True)
    finally:
        os.killpg(process.pid, signal.SIGINT)
    assert b"\rjobs: 0/1 |" in shown and shown.count(b"\n") == 1
    assert process.wait(120) == 1 and not fresh.written() and not any(fresh.folder.glob("**/locks/*"))
    os.close(screen)
    for other in others:
        wait_for_the_end_of(other.pid)


def test_a_killed_run_resumes_once_it_is_unlocked(fresh):
    """The job leaves a file that Snakemake holds to be incomplete, and half a log."""
    writing = "    from zeno_lib._files import write_text; write_text(snakemake.output.plan, '')\n"
    writing += "    import warnings; warnings.warn('a line for the log')\n"
    fresh.edit(SCRIPT, START, START + writing + "    pass\n")
    fresh.stall(SCRIPT, "    pass")
    process = fresh.start(PLAN, launcher=True, start_new_session=True)
    fresh.wait_until_stalled(process)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    (fresh / "go").touch()
    assert "--unlock" in fresh.zeno(PLAN, fails=True)
    assert "Unlocked" in fresh.zeno("--unlock")
    fresh.zeno(PLAN)
    assert zeno.load_result(fresh / PLAN).summary.startswith("Use ") and not (fresh / "set-aside").exists()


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
def test_a_request_that_would_be_ignored_is_refused(fresh, arguments, words):
    (line,) = fresh.zeno(*arguments, fails=True).splitlines()
    assert line.startswith("Error: ") and words in line
