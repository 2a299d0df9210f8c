"""Long work shows progress, also within a single point. The tests set the threshold and time nothing."""

import io
import math
import re
import threading
from types import SimpleNamespace

import pytest

import zeno_lib as zeno
from zeno_lib import _progress
from zeno_lib.pipeline.jobs import last_line

SMALL, LARGE = {"qubits": 2}, {"qubits": 13}


@pytest.mark.parametrize(
    ("size", "options", "label"),
    [
        (SMALL, {"steps": [1, 2]}, "sweep of echo: 2 of 2"),
        (SMALL, {"precision": "double"}, "one step, events: 2 of 2"),
        (SMALL, {"steps": 1024}, "1,024 steps, squarings: 10 of 10"),
        (SMALL, {"precision": 128}, "one step at 128 bits"),
        (SMALL, {"sequence": "sine", "mode": "control"}, "one period of sine, stretches"),
        (LARGE, {"steps": 3, "state": 0}, "echo, 3 steps: 12 of 12"),
        (LARGE, {"sequence": "standard", "state": 0}, "one evolution, products with H"),
    ],
)
def test_each_long_loop_reports_on_standard_error(monkeypatch, capsys, size, options, label):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    zeno.sweep(zeno.model("ising", **size), **({"sequence": "echo", "steps": 1} | options))
    shown = capsys.readouterr()
    assert label in shown.err and not shown.out
    assert all(int(done) <= int(total) for done, total in re.findall(r": (\d+) of (\d+) after", shown.err))


def test_the_norm_of_a_large_system_reports(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    assert zeno.model("ising", **LARGE).coupling == pytest.approx(1)
    assert "Lanczos" in capsys.readouterr().err


def test_a_terminal_gets_a_bar_that_leaves_no_line_behind(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr", terminal)
    progress = _progress.Progress("work", 3)
    for _ in range(3):
        progress.advance()
    shown = terminal.getvalue()
    assert "work: 2/3 |" in shown and "\n" not in shown and not shown.split("\r")[-2].strip()


def test_lines_grow_rarer_and_the_last_can_be_read_back(monkeypatch, tmp_path):
    clock = [0]
    monkeypatch.setattr(_progress, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    with (tmp_path / "log").open("w") as log:
        monkeypatch.setattr("sys.stderr", log)
        progress = _progress.Progress("work", 1000)
        for clock[0] in range(1, 301):
            progress.advance()
    assert re.findall(r"after (\d+)", (tmp_path / "log").read_text()) == ["5", "15", "35", "75", "155", "235"]
    assert last_line(tmp_path / "log") == "work: 235 of 1,000 after 235 s"


def test_a_block_shows_progress_while_one_call_takes_all_the_time(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(_progress, "TICK_SECONDS", 0.001)
    shown = threading.Event()
    with _progress.Progress("checking", note=lambda: shown.set() or "H"):
        assert shown.wait(60)
    assert re.match(r"checking: still at work after \d+ s \(H\)\n", capsys.readouterr().err)


def test_work_below_the_threshold_is_silent(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", math.inf)
    zeno.sweep(zeno.model("ising", **SMALL), "suzuki8")
    assert capsys.readouterr() == ("", "")
