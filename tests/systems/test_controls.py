"""What `System` makes of `pulses` and a `penalty`, and what it refuses."""

import numpy as np
import pytest

import zeno_lib as zeno

X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])
CLOCK, SHIFT = np.diag(np.exp(2j * np.pi * np.arange(3) / 3)), np.roll(np.eye(3), 1, axis=0)


@pytest.mark.parametrize(
    ("hamiltonian", "pulses", "frames"),
    [
        ("Z", ["X", "Y", "Z", "-X", "I"], 4),
        ("Z", [X, "Z"], 4),
        ("ZZZ", ["X0", "Z0", "X1", "Z1", "X2", "Z2"], 64),
        (np.diag([0, 1, 2]), [CLOCK, SHIFT], 9),
        (np.diag([0, 1, 2]), [np.round(np.exp(0.3j) * CLOCK, 10)], 3),
        ("Z", ["Z", (X + Z) / 2**0.5], 8),
        ("Z25", [zeno.Rotation(f"{axis}0 + {axis}25", "pi/2") for axis in "XY"], 24),
        ("ZZZ", [zeno.Rotation(f"(X{a} X{b} + Y{a} Y{b} + Z{a} Z{b})/2", np.pi) for a, b in ("01", "12")], 6),
        ("Z25", ["X" * 26, "Z" * 26], 4),
    ],
)
def test_frames(hamiltonian, pulses, frames):
    assert zeno.System(hamiltonian, pulses=pulses).group.size == frames


def test_the_parts_of_h_follow_the_controls():
    qubit = zeno.System("2 IZ + 0.3 XX + 0.4 YX", pulses=["X0", "Y0"])
    assert (qubit.rank, qubit.beta, qubit.coupling) == pytest.approx((4, 2, 0.5))
    h = np.array([[1, 0, 0], [0, 0, 0.5], [0, 0.5, 0]])  # it couples two levels outside P
    ladder = zeno.System(h, penalty=np.diag([0, 1, 2]))
    assert (ladder.rank, ladder.beta, ladder.coupling) == pytest.approx((1, 1, 0.5))


def test_the_parts_of_a_large_h():
    pulsed = zeno.System("2 Z10 + 0.3 X0 X1 + 0.4 Y0 X1", pulses=["X0", "Y0"])
    penalised = zeno.System("2 Z10 + 0.5 X0", penalty="1 - 0.5 Z0 - 0.5 Z1")
    for system in (pulsed, penalised):
        assert (system.beta, system.coupling) == pytest.approx((2, 0.5))


def test_terms_that_leak_one_by_one_may_hold_p_together():
    assert zeno.System("XXI + YYI + IIZ", states=["000"], pulses=["ZZZ"]).rank == 1


def test_pulses_with_few_digits_widen_the_uncertainty():
    h = np.array([[0, 0.3, 0.1], [0.3, 1, 0.2], [0.1, 0.2, -0.5]])
    turn = np.linalg.eigh(h + SHIFT + SHIFT.T)[1]
    pulse = turn @ CLOCK @ turn.T
    exact, printed = (
        zeno.sweep(zeno.System(h, pulses=[p]), "suzuki4", "kick", 1, 200) for p in (pulse, pulse.round(10))
    )
    assert abs(exact.error - printed.error) < printed.uncertainty and not printed.resolved


def test_a_model_takes_controls():
    assert zeno.model("ising", qubits=2, penalty="1 - 0.5 Z0 - 0.5 Z1").rank == 1
    assert zeno.model("ising", qubits=2, pulses=["Z0", "Z1"]).rank == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pulses": "XI"}, "in square brackets"),
        ({"pulses": []}, "one or more"),
        ({"pulses": ["II"]}, "only a phase"),
        ({"pulses": ["XI", "2 ZI"]}, "number 1: expected a unitary"),
        ({"pulses": [zeno.Rotation("X0", 1.5708)]}, "give a target.*ten digits"),
        ({"pulses": [zeno.Rotation("X0 + 1j Y0", 1)]}, "number 0: expected a Hermitian"),
        ({"pulses": [zeno.Rotation("1e9 X0", 1)], "target": 0}, "turn by up to"),
        ({"pulses": [zeno.Rotation("X0", "2 pi")]}, "only a phase"),
        ({"reflection": "ZZ", "target": "ZI + 0.1 XI"}, r"target: it must keep P.* 0\.1 XI$"),
        ({"reflection": "ZZ", "target": 1}, "target: expected a square matrix"),
        ({"pulses": ["XI"], "bath": 1}, "bath: expected a list"),
        ({"pulses": ["XI"], "bath": [2]}, "bath: expected a whole number from 0 to 1"),
        ({"pulses": ["XI"], "bath": [0, 1]}, "all but one"),
        ({"pulses": ["XI"], "bath": []}, "from one to"),
        ({"pulses": ["XI"], "bath": [1], "target": "ZZ"}, "target: it acts on the bath"),
        ({"reflection": "ZZ", "bath": [1]}, "reflection: it acts on the bath"),
        ({"constraints": "x0 + x1 <= 1", "bath": [1]}, "a bit of the bath"),
        ({"states": ["00"], "bath": [1]}, "one bit for each qubit"),
        ({"penalty": "1 - ZZ", "bath": [1]}, "penalty: it acts on the bath"),
        ({"kick": "ZI", "bath": [1]}, "a general kick takes none"),
        ({"penalty": "1 - IZ", "states": ["00"]}, "penalty: it cannot hold P"),
        ({"pulses": [np.diag([1, 1, 1, np.exp(1j)])]}, "more than 64 frames"),
        ({"pulses": ["XX"], "stabilizers": ["ZZ"]}, r"cannot hold P.* 0\.3 XI$"),
        ({"pulses": ["ZZ"], "penalty": "1 - ZZ"}, "at most one of"),
        ({"pulses": ["ZZ"], "kick": "ZZ"}, "at most one of"),
        ({"penalty": "ZZ"}, "it has none; write each check S as"),
        ({"penalty": "0.25 - 0.25 ZZ"}, "whole eigenvalues, found 0.5"),
        ({"penalty": "2 - ZZ"}, "it has none"),
        ({"penalty": "1 - 0.5 XI - 0.5 ZI"}, "whole eigenvalues"),
        ({"penalty": "0 ZZ"}, "zero everywhere"),
        ({"penalty": "1e6 - 1e6 ZZ"}, "leave its strength out"),
        ({"penalty": "1 - ZZ", "stabilizers": ["XX"]}, "another subspace is stated"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(zeno.InputError, match=cause):
        zeno.System("ZZ + 0.3 XI + 0.2 ZI", **options)


@pytest.mark.parametrize(
    ("text", "turns"), [("pi", 1), ("-pi/2", -0.5), ("2pi/3", 2 / 3), ("2 * π / 3", 2 / 3), ("0.25 PI", 0.25)]
)
def test_an_angle_as_text(text, turns):
    assert zeno.Rotation("X", text).angle == pytest.approx(turns * np.pi, rel=1e-15)


@pytest.mark.parametrize(
    "angle", ["", "90°", "pi pi", "pi2", "1j", "__import__('os')", 0, np.nan, None, True]
)
def test_what_is_no_angle(angle):
    with pytest.raises(zeno.InputError, match=r"^angle: expected"):
        zeno.Rotation("X", angle)


def test_the_usual_slips_are_warned_of():
    with pytest.warns(UserWarning, match="not as degrees"):
        zeno.Rotation("X", 90)
    with pytest.warns(UserWarning, match="not where it is least"):
        zeno.System("X0 + X2", penalty="-Z0 Z1 - Z1 Z2")


def test_a_penalty_may_come_with_its_own_kernel():
    assert zeno.System("ZZ + 0.3 XI", stabilizers=["ZZ"], penalty="1 - ZZ").rank == 2
