"""The shape of an answer, its advice, and the headings of its table."""

import re
import shlex

import pytest
import yaml

import zeno_lib as zeno
from zeno_lib.cli import terminal
from zeno_lib.planning.wording import Asker, laid_out, parts
from zeno_lib.studies import results
from zeno_lib.studies.study import from_flags

H = "Z0 Z1 + 0.8 Z1 Z2 + 0.4 X1 X2 + 0.3 X0 + 0.2 Y1"
SPINS = [H, "--reflection", "ZZZ", "--time", "10", "--tolerance", "1e-4"]
KICKED = ["--mode", "kick", "--time", "1", "--tolerance", "1e-3"]
# Each question, with a change that its answer advises.
ADVISED = {
    "--no-backward": [*SPINS, "--sequences", "tuned3", "cpmg16"],
    "--metric infidelity --max-failure 0.01": [*SPINS, "--sequences", "echo"],
    "--max-failure 0.01": [*SPINS, "--sequences", "echo", "--metric", "infidelity"],
    "--metric infidelity": [*SPINS, "--sequences", "echo", "--max-failure", "0.05"],
    "--metric subspace": ["Z + 0.3 X", "--reflection", "Z", *KICKED[2:], "--sequences", "suzuki2"],
    "--target 0": ["0.2 Z0 + 0.05 Z0 Z1", "--pulses", "XX", "YY", *KICKED, "--sequences", "xy4"],
    "--bath 1 2": ["Z0 Z1 + 0.3 X0 X2", "--pulses", "X0", "Y0", *KICKED, "--sequences", "xy8"],
    "--calibration 0.01": ["X", "--reflection", "Z", *KICKED[:2], "--time", "31.416", "--tolerance", "1e-3"],
}


def heading(printed):
    (line,) = re.findall(r"^(?:sequence|field)  .*", printed, re.MULTILINE)
    return re.split("  +", line)


def test_an_answer_says_what_to_run_what_that_is_and_what_it_saves_and_then_its_caveats(ask):
    lead, caveats, *_ = (part.splitlines() for part in ask(*SPINS).split("\n\n"))
    assert [line.split()[0] for line in lead] == ["Use", "Each", "This", "Plain"]
    assert len(caveats) == 2 and all(line.startswith("- ") and line.endswith("`.") for line in caveats)


@pytest.mark.parametrize("flags", ADVISED)
def test_advice_can_be_typed_as_it_stands_and_is_not_given_twice(ask, flags):
    assert f"add `{flags}`" in ask(*ADVISED[flags])
    advice = " ".join(re.findall("`(--.*?)`", ask(*ADVISED[flags], *shlex.split(flags))))
    assert [each for each in re.split(" (?=--)", flags) if each in advice] == []


def test_a_flag_that_was_given_is_to_be_changed_and_not_added(ask):
    assert "use `--metric infidelity --max-failure 0.01`" in ask(
        *SPINS, "--metric", "leakage", "--no-backward"
    )


def test_advice_is_spelled_for_python_and_for_a_study_too():
    system = zeno.System(H, reflection="ZZZ")
    said = zeno.plan(system, 10, 1e-4, sequences=["tuned3", "cpmg16"]).summary
    arguments = eval(f"dict({', '.join(re.findall('pass `(.*?)`', said))})")
    settings = {"hamiltonian": H, "reflection": "ZZZ", "time": "10", "tolerance": "1e-4"}
    said = results.plan(from_flags(settings | {"sequences": ["tuned3", "cpmg16"]}).check()).summary
    keys = yaml.safe_load("\n".join(re.findall("`(.*?)`", said)))
    assert arguments == keys == {"backward": False, "metric": "infidelity", "max_failure": 0.01}
    assert Asker("flags").name("T2_star") == "`--T2-star`"


def test_no_change_is_advised_that_would_leave_no_sequence(ask):
    assert "- It needs evolution under −H.\n" in ask(*SPINS, "--sequences", "tuned3")


def test_an_answer_says_why_noise_changes_its_metric_unless_that_was_chosen(ask):
    noisy = [*SPINS, "--sequences", "echo", "--pulse-error", "1e-9"]
    assert "Since there is noise" in ask(*noisy)
    assert "Since there is noise" not in ask(*noisy, "--metric", "infidelity")
    assert "Since there is noise" not in ask(*noisy, "--mode", "nonselective")


def test_reflections_alone_are_compared_with_cpmg():
    system = zeno.System(H, reflection="ZZZ")
    table = zeno.plan(system, 10, 1e-3, "kick", sequences=["suzuki4"])
    count = table.baseline_operations
    before, at = (
        zeno.sweep(system, f"cpmg{n}", "kick", 10, steps=1).error.item() for n in (count - 2, count)
    )
    assert at <= 1e-3 < before and f"The CPMG sequence suzuki2 would need {count} operations" in table.summary


def test_cpmg_is_not_compared_with_itself():
    """Over-rotations of 2% add up to whole turns at 2,600 reflections, which not every row's search finds."""
    asked = {"mode": "kick", "time": 10, "tolerance": 1e-4, "over_rotation": 0.02}
    table = zeno.plan(zeno.System(H, reflection="ZZZ"), backward=False, **asked)
    assert table.sequence[0].item().startswith("cpmg") and "CPMG" not in table.summary


def test_the_advice_to_name_a_bath_says_what_else_must_change(ask):
    question = ["Z0 Z1 + 0.3 X1 + 0.2 Z0", "--pulses", "X0", "Y0", *KICKED, "--sequences", "xy4"]
    said = ask(*question, "--state", "00", "--metric", "operator")
    assert "add `--bath 1`, and use `--metric infidelity`, and give the starting state of the rest" in said
    assert "gives a stored state" not in said
    assert ask(*question, "--state", "0", "--metric", "infidelity", "--bath", "1")


def test_a_randomized_run_says_what_is_random(ask):
    assert "In half of all runs" in ask(*SPINS, "--mode", "randomized", "--sequences", "suzuki2")


def test_the_signs_of_the_pulses_are_said_where_they_alternate():
    table = zeno.plan(zeno.System("Z", pulses=["X"]), 1, 1e-3, "kick", sequences=["cpmg4", "euler"])
    assert table.description.to_series().to_dict() == {
        "euler": "2 evenly spaced pulses",
        "cpmg4": "4 evenly spaced pulses of alternating sign",
    }


@pytest.mark.parametrize(
    ("more", "columns"),
    [
        (["--sequences", "echo"], ["sequence", "steps", "operations", "error", "failure"]),
        (["--sequences", "echo", "--metric", "leakage"], ["sequence", "steps", "operations", "leakage"]),
        (
            ["--sequences", "square", "--mode", "control", "--metric", "infidelity"],
            ["field", "periods", "pulse area / π", "peak strength", "infidelity"],
        ),
        (
            ["--sequences", "suzuki2", "--mode", "kick", "--pulses", "ZZZ", "--metric", "subspace"],
            ["sequence", "steps", "pulses", "error within P"],
        ),
    ],
)
def test_columns_say_what_they_hold_and_stored_names_stay(ask, tmp_path, more, columns):
    printed = ask(*SPINS, *more, "--out", "out")
    assert heading(printed)[: len(columns)] == columns and f"\n{columns[-1]}: " in printed
    assert {"steps", "operations", "error"} <= set((tmp_path / "out/plan.csv").read_text().split(","))


def test_a_sequence_of_the_user_s_is_in_the_table_however_it_ranks(ask):
    printed = ask(*SPINS, "--custom", "mine", "[0.2, 0.5, 0.3]")
    assert re.search(r"\nmine +275 +825 .*\nand 30 more", printed)


def test_a_name_with_a_line_break_starts_no_caveat():
    assert parts(laid_out(["Use a\n\n- b."], ["c"])) == (["Use a  - b."], ["c"])


def test_a_terminal_breaks_no_flag():
    lines = terminal.filled("Short.\n\n- If you can, add `--metric infidelity`.", 30).split("\n")
    assert lines == ["Short.", "", "- If you can, add", "  `--metric infidelity`."]


def test_the_help_of_run_fits_one_screen_and_names_real_options(command, capsys):
    from snakemake.cli import get_argument_parser

    with pytest.raises(SystemExit, match="0"):
        command("run", "-h")
    text = capsys.readouterr().out
    assert len(text.splitlines()) <= 24 and max(map(len, text.splitlines())) <= 80
    assert set(re.findall(r"--[\w-]+", text)) - set(get_argument_parser()._option_string_actions) == {
        "--full-output"
    }
