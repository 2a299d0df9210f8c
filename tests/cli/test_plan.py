"""`zeno plan`."""

import json
import os
import subprocess
import sys

import pytest
import yaml
from checkout import ROOT

import zeno_lib as zeno
from zeno_lib.cli import flags, main

H = "Z0 Z1 + 0.3 X0 + 0.4 X0 X1"
QUESTION = [H, "--reflection", "Z0 Z1", "--time", "10", "--tolerance", "1e-4"]
COMMAND = [sys.executable, "-X", "importtime", "-m", "zeno_lib.cli", "plan", *QUESTION, "--no-backward"]


@pytest.fixture
def ask(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.freeze", lambda: None)

    def printed(*arguments):
        monkeypatch.setattr("sys.argv", ["zeno", "plan", *arguments])
        main()
        return capsys.readouterr().out

    return printed


def test_the_flags_are_the_keys_of_a_study():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_bytes())
    keys = set(schema["properties"]["studies"]["additionalProperties"]["properties"])
    assert keys - {"title", "sweep"} == {"hamiltonian", *flags.FLAGS}


def test_the_answer_is_short_and_needs_no_heavy_library(tmp_path):
    done = subprocess.run(COMMAND, cwd=tmp_path, capture_output=True, text=True, check=True)
    table = zeno.plan(zeno.System(H, reflection="Z0 Z1"), 10, 1e-4, backward=False)
    assert done.stdout.splitlines()[0] == table.summary and len(done.stdout.splitlines()) < 12
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "xarray" in imported and not imported & {"snakemake", "matplotlib", "numba", "qiskit"}
    assert not list(tmp_path.iterdir())


def test_json_holds_every_row(ask):
    def refuse(constant):
        raise AssertionError(constant)

    noise = ["--jumps", "σ-0", "1e-6", "--pulse-error", "1e-7", "--sequences", "echo", "suzuki4"]
    record = json.loads(ask(*QUESTION, *noise, "--json"), parse_constant=refuse)
    system = zeno.System(H, reflection="Z0 Z1", jumps=["1e-3 σ-0"])
    table = zeno.plan(system, 10, 1e-4, sequences=["echo", "suzuki4"], pulse_error=1e-7)
    assert record["summary"] == table.summary and record["format_version"] == 1
    assert [row["steps"] for row in record["plan"]["rows"]] == table.steps.values.tolist()


def test_out_writes_the_schedule_of_the_recommendation(ask, tmp_path):
    record = json.loads(ask(*QUESTION, "--no-backward", "--out", "a b", "--time-unit", "us", "--json"))
    schedule, best = json.loads((tmp_path / "a b/schedule.json").read_bytes()), record["plan"]["rows"][0]
    assert (schedule["sequence"], schedule["steps"]) == (best["sequence"], best["steps"])
    assert "us] q;" in (tmp_path / "a b/schedule.qasm").read_text()


def test_a_value_may_start_with_a_minus_sign(ask):
    arguments = ["-ZZ+0.3XI", "--reflection", "-ZZ", "--time", "1", "--steps", "4", "--sequences", "echo"]
    (row,) = json.loads(ask(*arguments, "--json"))["steps"]["rows"]
    expected = zeno.sweep(zeno.System({"ZZ": -1, "XI": 0.3}, states=[1, 2]), "echo", steps=4)
    assert row["error"] == pytest.approx(expected.error.item())


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--time", "3"], "--time: is given twice"),
        (["--mode", "kik"], "--mode: .*did you mean 'kick'"),
        (["--time-unit", "us"], "needs --out"),
        (["--states", "00"], "found reflection and states"),
        (["--out", f"{os.devnull}/x"], "cannot be written as a folder"),
    ],
    ids=str,
)
def test_bad_flags_get_one_line(ask, more, message):
    with pytest.raises(SystemExit, match=f"^Error: .*{message}"):
        ask(*QUESTION, *more)


def test_a_reader_that_stops_early_causes_no_traceback(tmp_path):
    with subprocess.Popen(COMMAND, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
