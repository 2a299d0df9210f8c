"""`zeno sequences`."""

import re

import numpy as np
import pytest
from scipy.linalg import expm

import zeno_lib as zeno
from zeno_lib.sequences import registry

QUBIT = zeno.System("0.3 Z + 0.1 X + 0.2 Y", pulses=["X", "Y"])
X, Y = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]])
NAMES = list(dict.fromkeys([*zeno.sequence_names(), *zeno.sequence_names(QUBIT), *zeno.field_names()]))


def test_every_name_has_a_line(command):
    lines = dict(re.findall(r"^  (\S+) +(\S.*)$", command("sequences").out, re.MULTILINE))
    assert sorted(lines) == sorted(NAMES) and not any("#" in line for line in lines.values())
    backward = {name for name in zeno.sequence_names() if zeno.sequence(name).durations.min() < 0}
    assert {name for name, line in lines.items() if line.endswith("(−H)")} == backward


@pytest.mark.parametrize("name", NAMES)
def test_what_is_said_of_a_name_is_so(command, name):
    text = command("sequences", name.upper()).out
    assert text.startswith(f"{name}: ") and "#" not in text
    number = int(re.search(r"\d+|$", name)[0] or 0)
    if "The number is its order" in text:
        assert f"steps, its error falls as 1/N^{number}." in text
    if "The number is how many reflections" in text:
        assert len(zeno.sequence(name).durations) == number + 1
    if "The number is how many pulses a step" in text:
        assert zeno.sweep(QUBIT, name, "kick", steps=1).operations == number


@pytest.mark.parametrize(
    "name", ["echo", "cpmg4", "suzuki2[1]", "xy16", "kdd", "ur6", "nudd3[1,0]", "weak3_mirror"]
)
def test_the_step_that_is_printed_is_the_one_that_runs(command, name):
    """With an over-rotation, the sign and the axis of each pulse show in the error."""
    step, (written,) = np.eye(2), re.findall(r"X and Y, .*:\n(.*)", command("sequences", name).out)
    for word in written.split():
        if phase := {"X": "0", "Y": "90", "-X": "180", "-Y": "270"}.get(
            word, word.strip("()°") * ("°" in word)
        ):
            angle = np.radians(float(phase))
            step = expm(-0.5j * np.pi * 1.2 * (np.cos(angle) * X + np.sin(angle) * Y)) @ step
        else:
            step = expm(-3j * float(word) * QUBIT.hamiltonian) @ step
    found = zeno.sweep(QUBIT, name, "kick", 3, steps=1, metric="infidelity", over_rotation=0.2).error.item()
    assert found**0.5 == pytest.approx((1 - abs(np.trace(step) / 2) ** 2) ** 0.5, abs=2e-3)  # three digits


def test_other_names_that_a_plan_takes(command):
    assert "only pulse 1, then 0." in command("sequences", "qdd4[1,0]").out
    assert "If pulse 2 is X and pulse 0 is Y, a step has 8" in command("sequences", "xy8[2,0]").out
    assert "two steps of udd3 as one" in command("sequences", "udd3x2").out
    assert "A step has 5,000 reflections." in command("sequences", "cpmg5000").out


@pytest.mark.parametrize(
    ("name", "message"),
    [("sqare", "did you mean 'square'"), ("xy9", "did you mean 'xy"), ("ur7", "even"), ("", "unknown name")],
)
def test_a_bad_name_gets_one_line(command, name, message):
    with pytest.raises(SystemExit, match=f"^Error: .*{message}"):
        command("sequences", name)


def test_a_number_in_the_words_is_explained():
    assert all(each.about and (each.number or "#" not in each.about) for each in registry.FAMILIES.values())
