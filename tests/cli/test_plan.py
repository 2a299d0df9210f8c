"""`zeno plan`."""

import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest

import zeno_lib as zeno
from zeno_lib.cli import ABOUT_PLAN
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.metrics import METRICS
from zeno_lib.evolution.protocol import MODES

H = "Z0 Z1 + 0.3 X0 + 0.2 Y1 + 0.4 X0 X1"
QUESTION = [H, "--reflection", "Z0 Z1", "--time", "10", "--tolerance", "1e-4"]
COMMAND = [sys.executable, "-X", "importtime", "-m", "zeno_lib.cli", "plan", *QUESTION, "--no-backward"]
SEVEN_STEPS = ["--sequences", "suzuki2", "--steps", "7", "--time", "3", "--json"]
# What Qiskit's `to_list` prints.
LABELS = "[('IIX', (1+0j)), ('IXI', (0.7+0j)), ('XII', (0.4+0j))]"


def error(printed):
    return json.loads(printed)["steps"]["rows"][0]["error"]


def test_the_answer_is_short_needs_no_heavy_library_and_suits_any_terminal(tmp_path):
    command = [*COMMAND, "--observable", "Z0", "--state", "00", "--sequences", "echo", "udd3"]
    plain = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        command, cwd=tmp_path, env=plain, capture_output=True, encoding="cp1252", check=True
    )
    table = zeno.plan(
        zeno.System(H, reflection="Z0 Z1"), 10, 1e-4, observable="Z0", state="00", sequences=["echo", "udd3"]
    )
    assert "⟨O⟩" in table.summary and len(done.stdout.splitlines()) <= 17
    assert done.stdout.startswith(table.summary.partition("\n\n")[0].translate(str.maketrans("⟨⟩−", "<>-")))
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
    assert record["summary"].partition("\n\n")[0] == table.summary.partition("\n\n")[0]
    assert record["format_version"] == 1 and "traces" not in record["plan"]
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
    command = [*COMMAND, "--sequences", "echo"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()


def test_an_ascii_terminal_gets_the_help_and_every_sign(ask, monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", terminal)
    with pytest.raises(SystemExit, match="0"):
        ask("--help")
    print("‖−H‖ ≥ Δt β², 链")
    text = terminal.buffer.getvalue().decode()
    assert "--qubit-order" in text and text.endswith("||-H|| >= Deltat beta2, \\u94fe\n")


@pytest.mark.parametrize("paragraph", [1, 3])
def test_an_example_in_the_help_runs(ask, paragraph):
    example = shlex.split(ABOUT_PLAN.split("\n\n")[paragraph].replace("\\\n", ""))
    assert ask(*example[2:]).startswith("Use ")


def test_a_new_mode_or_metric_needs_no_edit_here(ask, monkeypatch, capsys):
    monkeypatch.setitem(MODES, "novel", MODES["kick"])
    monkeypatch.setitem(METRICS, "unusual", METRICS["leakage"])
    with pytest.raises(SystemExit):
        ask("--help")
    assert {"novel", "unusual"} <= set(capsys.readouterr().out.split())
    new = ask(*SEVEN_STEPS, H, "--reflection", "ZZ", "--mode", "novel", "--metric", "unusual")
    assert error(new) == error(
        ask(*SEVEN_STEPS, H, "--reflection", "ZZ", "--mode", "kick", "--metric", "leakage")
    )


@pytest.mark.parametrize("second", ["inf", ".inf", "null"])
def test_a_qubit_that_does_not_decay(ask, second):
    printed = ask(*SEVEN_STEPS, "ZZ + 0.3 XI", "--reflection", "ZZ", "--T1", "50", second)
    assert error(printed) == pytest.approx(0.000247345, rel=1e-5)


@pytest.mark.parametrize(
    ("numbered", "left", "right"),
    [
        (["--constraints", "x0 + x1 <= 1"], 0.00247, 0.00955593),
        (["--reflection", "IIZ", "--T1", "20", "1000", "1000"], 0.0726, 0.00299465),
    ],
)
def test_the_user_sees_and_says_which_end_is_qubit_0(ask, numbered, left, right):
    Path("labels.txt").write_text(LABELS)
    question = [*SEVEN_STEPS, "labels.txt", *numbered]
    printed = ask(*question)
    assert (
        error(printed) == pytest.approx(left, rel=3e-3)
        and json.loads(printed)["steps"]["qubit_order"] == "left"
    )
    (warning,) = ask.warnings
    assert warning.startswith("Warning: ") and "qubit_order" in warning
    assert error(ask(*question, "--qubit-order", "right")) == pytest.approx(right, rel=1e-5)
    assert "Qubit 0 is the rightmost" in ask(
        *[word for word in question if word != "--json"], "--qubit-order", "right"
    )
    assert not ask.warnings


def test_pulses_and_a_sequence_that_numbers_them(ask):
    h, mirror = "IZ + 0.2 ZI + 0.1 XX + 0.07 YZ + 0.05 ZX", "[1/8, 1/8, 1/8, 1/4, 1/8, 1/8, 1/8]"
    own = ["--custom", "m", f"{{durations: {mirror}, pulses: [0, 1, 0, 2, 3, 2, null]}}", "--sequences", "m"]
    run = [
        "--mode",
        "kick",
        "--time",
        "10",
        "--steps",
        "16",
        "--over-rotation",
        "0.01",
        "--metric",
        "infidelity",
    ]
    printed = ask(h, "--pulses", "X0", "Y0", "-X0", "-Y0", *own, *run, "--json")
    assert error(printed) == pytest.approx(1.316485e-4, rel=1e-6)


def test_a_bath_and_a_standard_sequence(ask):
    run = ["Z0 Z1 + 0.02 (X0 X1 + Y0 Y1) + 0.5 X1", "--pulses", "X0", "Y0", "--mode", "kick", "--time", "10"]
    printed = ask(*run, "--bath", "1", "--sequences", "XY8", "--steps", "4", "--json")
    assert error(printed) == pytest.approx(5.822790e-4, rel=1e-6)


def test_a_target_that_the_pulses_cannot_reach(ask):
    run = ["0.157 Z0 + 0.094 Z1 + 0.05 Z0 Z1", "--pulses", "XX", "YY", "--mode", "kick", "--time", "20"]
    printed = ask(*run, "--target", "0", "--metric", "infidelity", "--sequences", "xy4", "--steps", "1")
    assert "by 0.05 Z0 Z1, so more steps will not help" in " ".join(printed.split())
    assert "0.708" in printed


def test_rotations(ask):
    swaps = [f"{{generator: (X{a} X{b} + Y{a} Y{b} + Z{a} Z{b})/2, angle: pi}}" for a, b in ("01", "12")]
    run = ["--mode", "kick", "--time", "10", "--steps", "10", "--metric", "infidelity", "--sequences", "m"]
    own = ["--custom", "m", f"{{durations: [1/12, {'1/6, ' * 5} 1/12], pulses: [{'0, 1, ' * 3} null]}}"]
    printed = ask("0.3 Z0 - 0.1 Z1 + 0.2 Z2 + 0.05 X1", "--pulses", *swaps, *own, *run, "--json")
    assert error(printed) == pytest.approx(5.699140e-5, rel=1e-6)


def test_the_flag_for_a_bath_takes_no_abbreviation_from_backward(ask):
    assert ask(*QUESTION, "--b", "--sequences", "echo") == ask(*QUESTION, "--backward", "--sequences", "echo")


def test_noise_with_a_memory(ask):
    Path("flux.csv").write_text("0.001,1\n100,1e-5\n")
    run = ["0 Z", "--pulses", "X", "--mode", "kick", "--sequences", "suzuki2", "--steps", "8", "--json"]
    drift = ask(*run, "--time", "10", "--noise", "{operator: 0.5 Z, rms: 3.6, memory: 25}", "--T2-star", "1")
    assert error(drift) == pytest.approx(7.762863e-2, rel=1e-6)
    for table in ("flux.csv", "[[0.001, 1], [100, 1e-5]]"):
        printed = ask(*run, "--time", "50", "--noise", f"{{operator: 0.5 Z, spectrum: {table}}}")
        assert error(printed) == pytest.approx(1.038e-2, rel=0.02) and "the rms is 0.0656" in printed
    assert ask(*QUESTION, "--no", "--sequences", "echo") == ask(
        *QUESTION, "--no-backward", "--sequences", "echo"
    )


def test_a_coincidence_is_marked_beside_its_leakage(ask):
    spins = ["Z0 Z1 + 0.8 Z1 Z2 + 0.4 X1 X2 + 0.3 X0 + 0.2 Y1", "--reflection", "ZZZ", "--mode", "kick"]
    goal = ["--time", "5", "--tolerance", "1e-2", "--observable", "Z2", "--state", "000"]
    heading, first = ask(*spins, *goal, "--sequences", "echo", "suzuki2").split("\n\n")[2].split("\n")[:2]
    cells = dict(zip(re.split("  +", heading), re.split("  +", first), strict=True))
    assert (cells["sequence"], cells["steps"], cells["status"]) == ("echo", "2", "met by coincidence")
    assert float(cells["leakage"]) == pytest.approx(0.57, abs=0.005) and "failure" not in cells


def test_an_option_that_changes_nothing_gets_a_warning(ask):
    ask(H, "--reflection", "ZZ", "--time", "1", "--steps", "2", "--sequences", "standard", "--mode", "kick")
    (warning,) = ask.warnings
    assert warning.startswith("Warning: sequence: standard applies no pulse")


@pytest.mark.parametrize("name", ["H<v2>.txt", "H{a}.txt"])
def test_a_file_may_have_any_name(ask, name):
    Path(name).write_text(H)
    assert error(ask(*SEVEN_STEPS, name, "--reflection", "ZZ")) == error(
        ask(*SEVEN_STEPS, H, "--reflection", "ZZ")
    )


def test_a_warning_from_the_calculation_is_one_line_and_is_in_the_json(ask, monkeypatch):
    def warning_first(*arguments):
        warnings.warn("two\nlines", stacklevel=1)
        return evaluate(*arguments)

    monkeypatch.setattr("zeno_lib.studies.results.evaluate", warning_first)
    assert json.loads(ask(*SEVEN_STEPS, H, "--reflection", "ZZ"))["steps"]["warnings"] == "two lines"
    assert ask.warnings == ["Warning: two lines"]


def test_running_out_of_memory_is_one_line(ask, monkeypatch):
    monkeypatch.setattr("zeno_lib.studies.results.evaluate", lambda *_: np.empty(2**60, np.uint8))
    with pytest.raises(SystemExit, match=r"^Error: out of memory .*EiB[^\n]*$"):
        ask(*SEVEN_STEPS, H, "--reflection", "ZZ")


def test_a_slow_check_shows_progress(ask, monkeypatch):
    shown = threading.Event()

    def slowly(*arguments):
        assert shown.wait(30)
        return [], []

    monkeypatch.setattr("zeno_lib._progress.QUIET_SECONDS", 0.01)
    monkeypatch.setattr("zeno_lib.systems.coherence.noise_of", slowly)
    monkeypatch.setattr(sys.stderr, "write", lambda text: "checking the input" in text and shown.set())
    assert error(ask(*SEVEN_STEPS, H, "--reflection", "ZZ")) > 0


@pytest.mark.skipif(os.geteuid() == 0 and not shutil.which("setpriv"), reason="root can write anywhere")
def test_a_read_only_folder_gets_the_answer_or_one_line(tmp_path):
    script = """
import sys
from zeno_lib.cli import main
question = ["plan", "Z + X", "--states", "0", "--time", "1", "--steps", "1", "--sequences", "echo"]
for sys.argv[1:] in (question, [*question, "--out", "answer"], ["init"]):
    try:
        main()
    except SystemExit as end:
        print(end)
"""
    tmp_path.chmod(0o555)
    as_a_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    command = [*as_a_user, sys.executable, "-c", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    first, *_, out, init = done.stdout.splitlines()
    assert first.startswith("echo with 1 step") and not done.stderr
    assert all(line.startswith("Error: ") and "denied" in line for line in (out, init))
