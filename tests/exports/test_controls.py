"""Several pulses and penalties, replayed from the files and circuits with matrices of our own."""

import json

import numpy as np
import pytest
from laboratory import Pulsed, channel, half_turn, kraus_operators, matrix, table
from qiskit import qasm3, transpile
from scipy.linalg import expm, logm

import zeno_lib as zeno

pytestmark = pytest.mark.filterwarnings("ignore:.*may be Qiskit")
BATH = {"IZ": 1, "ZI": 0.2, "XX": 0.1, "YZ": 0.07, "ZX": 0.05}
CODE = {"ZII": 0.2, "IZI": -0.13, "XII": 0.05, "IYI": 0.03, "ZZI": 0.047, "IIX": 0.3, "IXZ": 0.1}
XY4 = zeno.Sequence([0.25] * 4, pulses=[0, 1, 0, 1])
MIRROR = zeno.Sequence(np.array([1, 1, 1, 2, 1, 1, 1]) / 8, pulses=[0, 1, 0, 2, 3, 2, None])
# H, the pulses, and the stabilizers.
CASES = {
    "bath": (BATH, ["XI", "YI", "-XI", "-YI"], None),
    "code": (CODE, ["XXI", "-ZZI"], ["XXI", "-ZZI"]),
    "minus R": (CODE, ["-YZI"], ["YZI"]),
}


def case(name, **options):
    terms, pulses, stabilizers = CASES[name]
    laboratory = Pulsed(matrix(terms), list(map(half_turn, pulses)), stabilizers, options.get("jumps", ()))
    return zeno.System(terms, pulses=pulses, stabilizers=stabilizers, **options), laboratory


@pytest.mark.parametrize(
    ("name", "sequence", "mode"),
    [
        ("bath", MIRROR, "kick"),
        ("bath", "weak2", "randomized"),
        ("code", "suzuki4", "projective"),
        ("code", "nudd3", "nonselective"),
    ],
)
def test_a_table_of_real_noisy_pulses_on_a_grid_gives_the_reported_error(tmp_path, name, sequence, mode):
    size = 2 ** len(CASES[name][1][0])
    system, laboratory = case(name, jumps=[0.05 * np.eye(size, k=1)])
    options = {"grid": 0.002, "width": 0.004, "over_rotation": 0.01, "pulse_error": 1e-4}
    record = zeno.export(system, sequence, tmp_path, time=3.0005, steps=3, mode=mode, **options)
    assert laboratory.infidelity(laboratory.replay(tmp_path, record), 3.0005) == pytest.approx(
        record["error"]
    )
    assert json.loads((tmp_path / "schedule.json").read_text()) == record
    assert record["pulses"] == CASES[name][1]
    ticks = np.array([[float(row["start"]), float(row["duration"])] for row in record["events"]]) / 0.002
    assert ticks == pytest.approx(ticks.round(), abs=1e-9)
    assert ticks[1:, 0] == pytest.approx(ticks[:-1].sum(axis=1))
    assert record["scheduled_time"] == pytest.approx(3)


def test_a_clock_of_three_has_a_table_and_no_program(tmp_path):
    h, clock = (
        np.array([[0, 0.3, 0.1], [0.3, 1, 0.2], [0.1, 0.2, -0.5]]),
        np.diag(np.exp(2j * np.pi / 3 * np.arange(3))),
    )
    system, laboratory = zeno.System(h, pulses=[clock]), Pulsed(h, [1j * logm(clock)])
    options = {"over_rotation": 0.01, "metric": "infidelity"}
    record = zeno.export(system, "suzuki2", tmp_path, time=2, steps=3, mode="randomized", **options)
    assert laboratory.infidelity(laboratory.replay(tmp_path, record), 2) == pytest.approx(record["error"])
    assert record["pulses"] == [None] and "each qubit on its own" in record["no_qasm_because"]
    assert {row["sign"] for row in record["events"] if row["event"] == "pulse"} == {1, -1}


@pytest.mark.parametrize(
    ("name", "sequence", "mode", "order"),
    [
        ("bath", XY4, "kick", "left"),
        ("bath", MIRROR, "kick", "right"),
        ("bath", "weak2", "randomized", "left"),
        ("code", "periodic", "kick", "right"),
        ("code", "nudd3", "projective", "left"),
        ("minus R", "echo", "projective", "right"),
        ("minus R", "udd3", "nonselective", "left"),
        ("minus R", "echo", "randomized", "left"),
    ],
)
def test_a_program_gives_the_reported_error(tmp_path, name, sequence, mode, order):
    system, laboratory = case(name, qubit_order=order)
    options = {"time": 2, "steps": 3, "mode": mode}
    record = zeno.export(system, sequence, tmp_path, metric="infidelity", **options)
    loaded = qasm3.load(tmp_path / "schedule.qasm")
    failing = loaded.clbits if mode == "projective" else []
    operators = kraus_operators(loaded, laboratory.h, order == "right", failing)
    assert laboratory.infidelity(channel(*operators), 2) == pytest.approx(record["error"])
    if mode in ("kick", "projective"):  # the paper's metric sees the pulses' phases too
        (run,), record = operators, zeno.export(system, sequence, tmp_path, **options)
        assert laboratory.operator(run, 2, mode) == pytest.approx(record["error"])
    if mode == "kick":
        assert set(loaded.count_ops()) <= {"x", "rz", "delay", "barrier"}


def test_a_pulse_says_which_way_it_turns(tmp_path):
    record = zeno.export(case("bath")[0], MIRROR, tmp_path, time=1, steps=1, mode="kick")
    gates = [row["gates"] for row in table(tmp_path / "schedule.csv") if row["event"] == "pulse"]
    assert gates == [
        f"{gate} q[0];" for gate in ["rx(pi)", "ry(pi)", "rx(pi)", "rx(-pi)", "ry(-pi)", "rx(-pi)"]
    ]
    assert all(gate in (tmp_path / "schedule.qasm").read_text() for gate in gates)
    assert record["operations"] == 6


@pytest.mark.parametrize(
    ("subspace", "mode", "cause"),
    [
        ({"stabilizers": ["ZII", "IZI"]}, "nonselective", "one by one"),
        ({"states": [0, 1]}, "projective", "subspace to measure"),
    ],
)
def test_a_measurement_that_a_program_cannot_make_is_named(tmp_path, subspace, mode, cause):
    system = zeno.System(CODE, pulses=["ZII", "IZI"], **subspace)
    assert cause in zeno.export(system, "periodic", tmp_path, time=1, steps=2, mode=mode)["no_qasm_because"]
    assert not (tmp_path / "schedule.qasm").exists()


@pytest.mark.parametrize(("name", "grid"), [("square", None), ("square", 0.04), ("constant", 0.01)])
def test_a_waveform_drives_the_penalty(tmp_path, name, grid):
    checks = {"III": 1, "XXI": -0.5, "ZZI": -0.5}
    system, h = zeno.System(CODE, penalty=checks), matrix(CODE)
    record = zeno.export(system, name, tmp_path, time=2, steps=10, mode="control", grid=grid)
    assert (record["drives"], record["penalty"]) == ("penalty", checks)
    rows, period = table(tmp_path / "waveform.csv"), np.eye(8)
    for row in rows:
        period = expm(-0.2j / len(rows) * (h + float(row["amplitude"]) * matrix(record["penalty"]))) @ period
    ideal = Pulsed(h, [np.pi / 2 * matrix(checks)]).ideal(2)
    assert np.linalg.norm(np.linalg.matrix_power(period, 10) - ideal, 2) == pytest.approx(record["error"])


def test_a_square_field_without_a_penalty_drives_p(tmp_path):
    system = zeno.System("Z + 0.3 X", reflection="Z")
    record = zeno.export(system, "square", tmp_path, time=1, steps=5, mode="control", grid=0.1)
    assert record["drives"] == "P"
    assert [row["amplitude"] for row in record["waveform"]] == pytest.approx([20 * np.pi, -20 * np.pi])


@pytest.mark.parametrize(
    ("name", "sequence", "mode", "order"),
    [
        ("bath", MIRROR, "kick", "right"),
        ("bath", "weak2", "randomized", "left"),
        ("code", "suzuki4", "kick", "left"),
        ("code", "periodic", "nonselective", "right"),
        ("minus R", "echo", "projective", "left"),
    ],
)
def test_a_circuit_gives_its_error(name, sequence, mode, order):
    system, laboratory = case(name, qubit_order=order)
    built = check_circuit(system, laboratory, sequence, mode, order == "right")
    if mode == "kick":
        assert all(len(step.qubits) == 1 for step in built.data if step.name != "PauliEvolution")
        assert built.metadata["two_qubit_gates"]["reflections"] == built.num_ancillas == 0


def check_circuit(system, laboratory, sequence, mode, from_right=False):
    metric = "operator" if mode in ("kick", "projective") else "infidelity"
    built = zeno.circuit(system, sequence, time=2, steps=3, mode=mode, metric=metric)
    gates = transpile(built, basis_gates=["rz", "sx", "x", "cx"], optimization_level=1)
    operators = kraus_operators(gates, laboratory.h, from_right, gates.clbits if mode == "projective" else [])
    if metric == "operator":
        error = laboratory.operator(*operators, 2, mode)
    else:
        error = laboratory.infidelity(channel(*operators), 2)
    assert error == pytest.approx(built.metadata["error"], rel=1e-4)
    assert error <= 1.1 * zeno.sweep(system, sequence, mode, 2, 3, metric=metric).error.item()
    return built


HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
MATRICES = {
    "on each qubit": (np.kron(HADAMARD, np.kron(np.eye(2), HADAMARD)), False),
    "of order three": (np.kron(np.diag([1, np.exp(2j * np.pi / 3)]), np.eye(4)), False),
    "coupling": (np.kron(np.eye(4)[[0, 1, 3, 2]], np.diag([1, 1j])), True),
}


@pytest.mark.parametrize("mode", ["kick", "randomized"])
@pytest.mark.parametrize("name", MATRICES)
def test_a_circuit_takes_pulses_that_are_matrices(name, mode):
    pulse, couples = MATRICES[name]
    laboratory = Pulsed(matrix(CODE), [1j * logm(pulse)])
    built = check_circuit(zeno.System(CODE, pulses=[pulse]), laboratory, "suzuki2", mode)
    assert bool(built.metadata["two_qubit_gates"]["reflections"]) == (couples or mode == "randomized")


def test_a_pulse_that_couples_many_qubits_is_refused():
    system = zeno.System("X0 + X7", pulses=[np.diag([1] * 255 + [-1])])
    with pytest.raises(zeno.InputError, match=r"^pulses: .* up to 7 qubits, found 8"):
        zeno.circuit(system, "periodic", time=1, steps=1, mode="kick")


@pytest.mark.parametrize("mode", ["kick", "control"])
def test_a_penalty_is_no_circuit(mode):
    with pytest.raises(zeno.InputError, match=r"^mode: .*field"):
        zeno.circuit(zeno.System("X", penalty="0.5 I - 0.5 Z"), "square", time=1, steps=1, mode=mode)
