"""Phases, rotations, targets and baths, replayed from the files and circuits with matrices of our own."""

import json
from math import pi

import numpy as np
import pytest
from laboratory import half_turn, kraus_operators, matrix, table
from qiskit import qasm3, transpile
from scipy.linalg import expm

import zeno_lib as zeno

pytestmark = pytest.mark.filterwarnings("ignore:.*may be Qiskit")
TIME, STEPS = 2, 3
QUBIT = {"IZ": 1, "ZI": 0.6, "XX": 0.3, "YZ": 0.2, "ZX": 0.15}
DIPOLES = {"ZZ": 2, "XX": -1, "YY": -1, "ZI": 0.3}
SHIFT = {"XI": 0.1, "YI": 0.1, "ZI": 0.1}
BOTH_X, BOTH_Y = {"XI": 1, "IX": 1}, {"YI": 1, "IY": 1}
QUARTERS = [(BOTH_X, pi / 2), (BOTH_Y, -pi / 2), (BOTH_Y, pi / 2), (BOTH_X, -pi / 2)]
WAHUHA = zeno.Sequence(np.array([1, 1, 2, 1, 1]) / 6, pulses=[0, 1, 2, 3, None])
TILTED = [({"XI": 0.6, "ZI": 0.8}, pi), ({"YI": 1}, pi)]
PAULI = [({"XI": 1}, pi), ({"YI": 1}, pi)]
# H, the generator and angle of each pulse, the target, whether the second factor is a bath, and a sequence.
CASES = {
    "kdd": (QUBIT, PAULI, None, True, "kdd"),
    "ur10 reversed": (QUBIT, PAULI, None, True, "UR10[1,0]"),
    "xy16": (QUBIT, PAULI, {"IZ": 1}, False, "xy16"),
    "tilted": (QUBIT, TILTED, None, True, "ur6"),
    "wahuha": (DIPOLES, QUARTERS, SHIFT, False, WAHUHA),
    "24 frames": (DIPOLES, QUARTERS[:2], {"II": 0}, False, "periodic"),
}


def system_of(name, order="left"):
    terms, turns, target, has_bath, _ = CASES[name]
    bath = [int(order == "left")] if has_bath else None
    pulses = [zeno.Rotation(*turn) for turn in turns]
    return zeno.System(terms, pulses=pulses, target=target, bath=bath, qubit_order=order)


def infidelity(name, run):
    _, _, target, has_bath, _ = CASES[name]
    if has_bath:  # nothing is left that acts on the first qubit alone
        return 1 - np.linalg.norm(np.trace(run.reshape(2, 2, 2, 2), axis1=0, axis2=2)) ** 2 / 8
    return 1 - abs(np.trace(expm(1j * TIME * matrix(target)) @ run) / 4) ** 2


def replayed(h, folder):
    """From the files alone. A row with a phase is read by that."""
    record, run = json.loads((folder / "schedule.json").read_text()), np.eye(len(h))
    turns = [each["angle"] / 2 * matrix(each["generator"]) for each in record["rotations"]]
    for row in table(folder / "schedule.csv"):
        exponent = float(row["duration"]) * h
        if row.get("phase"):
            a, b = (turns[place] for place in record["phase_axes"])
            turn = a * np.cos(float(row["phase"])) + b * np.sin(float(row["phase"]))
        else:
            turn = int(row["sign"]) * turns[int(row["pulse"])] if row["event"] == "pulse" else 0
        run = expm(-1j * (exponent + (1 + record["over_rotation"]) * turn)) @ run
    return run


@pytest.mark.parametrize("name", CASES)
def test_a_table_of_real_pulses_on_a_grid_gives_the_reported_error(tmp_path, name):
    options = {"grid": 0.001, "width": 0.004, "over_rotation": 0.03, "metric": "infidelity", "mode": "kick"}
    record = zeno.export(system_of(name), CASES[name][4], tmp_path, time=TIME, steps=STEPS, **options)
    run = replayed(matrix(CASES[name][0]), tmp_path)
    assert infidelity(name, run) == pytest.approx(record["error"], rel=1e-6)


@pytest.mark.parametrize("order", ["left", "right"])
@pytest.mark.parametrize("name", CASES)
def test_a_program_and_a_circuit_give_the_reported_error(tmp_path, name, order):
    system, h = system_of(name, order), matrix(CASES[name][0])
    options = {"time": TIME, "steps": STEPS, "mode": "kick", "metric": "infidelity"}
    record = zeno.export(system, CASES[name][4], tmp_path, **options)
    (run,) = kraus_operators(qasm3.load(tmp_path / "schedule.qasm"), h, order == "right")
    assert infidelity(name, run) == pytest.approx(record["error"], rel=1e-6)
    built = zeno.circuit(system, CASES[name][4], **options)
    gates = transpile(built, basis_gates=["rz", "sx", "x", "cx"], optimization_level=1)
    (run,) = kraus_operators(gates, h, order == "right")
    assert infidelity(name, run) == pytest.approx(built.metadata["error"], rel=1e-4)
    assert built.metadata["error"] <= 1.1 * record["error"]


def test_exchange_pulses_have_a_table_and_a_circuit_but_no_program(tmp_path):
    terms = {"ZII": 0.3, "IZI": -0.1, "IIZ": 0.2, "IXI": 0.05}
    generators = [{label.format(*2 * s): 0.5 for s in "XYZ"} for label in ("{}{}I", "I{}{}")]
    system = zeno.System(terms, pulses=[zeno.Rotation(each, pi) for each in generators])
    options = {"time": 10, "steps": 10, "mode": "kick", "metric": "infidelity"}
    six = zeno.Sequence(np.array([1, 2, 2, 2, 2, 2, 1]) / 12, pulses=[0, 1] * 3 + [None])
    record = zeno.export(system, six, tmp_path, over_rotation=0.01, **options)
    assert "each qubit on its own" in record["no_qasm_because"]
    mean = 2 / np.pi * (0.4 * half_turn("ZZZ") + 0.05 * half_turn("XXX")) / 3
    circuit = transpile(zeno.circuit(system, six, **options), basis_gates=["u", "cx"], optimization_level=1)
    runs = replayed(matrix(terms), tmp_path), *kraus_operators(circuit, matrix(terms), False)
    real, ideal = (1 - abs(np.trace(expm(10j * mean) @ run) / 8) ** 2 for run in runs)
    assert real == pytest.approx(2.059361e-1, rel=1e-6) and ideal == pytest.approx(5.699140e-5, rel=0.1)


def test_the_record_states_the_target_and_the_bath(tmp_path):
    asked = {"time": 1, "steps": 1, "mode": "kick"}
    assert zeno.export(system_of("wahuha"), WAHUHA, tmp_path, **asked)["target"] == SHIFT
    assert zeno.export(system_of("kdd", "right"), "kdd", tmp_path, **asked)["bath"] == [0]


def test_a_randomized_circuit_of_pulses_that_do_not_commute_is_refused():
    with pytest.raises(zeno.InputError, match="commute"):
        zeno.circuit(system_of("24 frames"), "periodic", time=1, steps=1, mode="randomized")
