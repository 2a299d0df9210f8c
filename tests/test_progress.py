"""Long work shows progress, also within a single point. The tests set the threshold and time nothing."""

import math
import re

import pytest

import zeno_lib as zeno
from zeno_lib import _progress

SMALL, LARGE = {"qubits": 2}, {"qubits": 13}


@pytest.mark.parametrize(
    ("size", "options", "label"),
    [
        (SMALL, {"steps": [1, 2]}, "sweep of echo: 2 of 2"),
        (SMALL, {"precision": "double"}, "one step of echo, segments: 2 of 2"),
        (SMALL, {"steps": 1024}, "1,024 steps, squarings: 10 of 10"),
        (SMALL, {"precision": 128}, "one step at 128 bits"),
        (SMALL, {"sequence": "sine", "mode": "control"}, "one period of sine, stretches"),
        (LARGE, {"steps": 3, "state": 0}, "echo, 3 steps: 6 of 6"),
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


def test_work_below_the_threshold_is_silent(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", math.inf)
    zeno.sweep(zeno.model("ising", **SMALL), "suzuki8")
    assert capsys.readouterr() == ("", "")
