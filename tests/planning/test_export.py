"""Exported files, replayed exactly or in QuTiP, and read by the reference OpenQASM parser."""

import csv
import json

import numpy as np
import openqasm3
import pytest
import qutip
from exact import Problem, mp
from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import zeno_lib as zeno
from zeno_lib._files import write_csv

SYSTEM = zeno.System("ZZ + 0.4*XI + 0.3*YZ + 0.2*IY + 0.5*XX", reflection="ZX")
H, P = qutip.Qobj(SYSTEM.hamiltonian), qutip.Qobj(SYSTEM.projector)
EXACT = Problem(SYSTEM.hamiltonian, SYSTEM.projector)


def table(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def distance(run, time, mode):
    ideal = qutip.Qobj(EXACT.ideal("kick", time).rounded())
    return np.linalg.norm(((run - ideal) * (P if mode == "projective" else 1)).full(), 2)


def replayed(rows, over_rotation=0, repeats=1):
    run, clock = EXACT.one, 0
    for row in rows:
        assert float(row["start"]) == pytest.approx(clock, abs=1e-9)
        clock += float(row["duration"])
        turn = mp.pi * (1 + over_rotation) * (row["event"] == "reflect")
        signed = int(row["sign"]) * float(row["duration"])
        run = (EXACT.p if row["event"] == "measure" else EXACT.pulse(signed, turn)) @ run
    return qutip.Qobj((run**repeats).rounded())


@pytest.mark.parametrize("mode", ["projective", "kick"])
@pytest.mark.parametrize("name", ["udd3", "suzuki4", "short4"])
@pytest.mark.parametrize(
    "options", [{}, {"grid": 0.002}, {"grid": 0.001, "width": 0.002, "over_rotation": 0.01}]
)
def test_a_replay_recovers_the_reported_error(tmp_path, name, mode, options):
    record = zeno.export(SYSTEM, name, tmp_path, time=2.0005, steps=7, mode=mode, **options)
    rows = table(tmp_path / "schedule.csv")
    run = replayed(rows, options.get("over_rotation", 0))
    assert distance(run, 2.0005, mode) == pytest.approx(record["error"], rel=1e-6)
    assert json.loads((tmp_path / "schedule.json").read_text()) == record
    assert sum(row["event"] != "evolve" for row in rows) == record["operations"]


def test_udd3_on_a_coarse_grid(tmp_path):
    slow = zeno.System(SYSTEM.hamiltonian / 1000, SYSTEM.projector)
    record = zeno.export(slow, "udd3", tmp_path, time=1000, steps=1, mode="kick", grid=16)
    rows = table(tmp_path / "schedule.csv")
    assert [float(row["start"]) for row in rows if row["event"] == "reflect"] == [144, 496, 848, 1008]
    assert rows[-1]["event"] == "reflect"
    scaled = [row | {key: float(row[key]) / 1000 for key in ("start", "duration")} for row in rows]
    assert distance(replayed(scaled), 1, "kick") == pytest.approx(record["error"], rel=1e-9)
    assert record["error"] != pytest.approx(record["unrounded_error"], rel=0.01)


def test_a_long_run_is_one_step_and_a_count(tmp_path):
    record = zeno.export(SYSTEM, "echo", tmp_path, time=500, steps=100_000)
    run = replayed(table(tmp_path / "step.csv"), repeats=record["repeats"])
    assert distance(run, 500, "projective") == pytest.approx(record["error"], rel=1e-5)


@pytest.mark.parametrize("name", ["sine", "smooth4", "optimal2"])
def test_a_waveform_on_a_grid(tmp_path, name):
    record = zeno.export(SYSTEM, name, tmp_path, time=2, steps=10, mode="control", grid=0.002)
    period = qutip.qeye(4)
    for row in table(tmp_path / "waveform.csv"):
        period = (-0.002j * (H + float(row["amplitude"]) * P)).expm() * period
    assert distance(period ** record["repeats"], 2, "control") == pytest.approx(record["error"], rel=1e-6)


def statements(block):
    for statement in block:
        if isinstance(statement, ast.ForInLoop):
            limits = statement.set_declaration
            yield from list(statements(statement.block)) * (limits.end.value - limits.start.value + 1)
        else:
            yield statement


def qubit(operand):
    return operand.indices[0][0].value if isinstance(operand, ast.IndexedIdentifier) else 2


@pytest.mark.parametrize("mode", ["projective", "kick"])
@pytest.mark.parametrize("grid", [None, 0.01])
def test_the_openqasm_program_gives_the_reported_error(tmp_path, mode, grid):
    """Gates come from Qiskit. The third qubit is the flag, and each measurement is taken to read 0."""
    record = zeno.export(SYSTEM, "udd3", tmp_path, time=2, steps=3, mode=mode, grid=grid)
    run = np.eye(8, dtype=complex)
    for statement in statements(openqasm3.parse((tmp_path / "schedule.qasm").read_text()).statements):
        if isinstance(statement, ast.DelayInstruction):
            run = np.kron((-1j * statement.duration.value * H).expm().full(), np.eye(2)) @ run
        elif isinstance(statement, ast.QuantumGate):
            circuit = QuantumCircuit(3)
            getattr(circuit, statement.name.name)(*map(qubit, statement.qubits))
            run = Operator(circuit.reverse_bits()).data @ run
        elif isinstance(statement, ast.QuantumMeasurementStatement):
            run[1::2] = 0
    assert distance(qutip.Qobj(run[::2, ::2]), 2, mode) == pytest.approx(record["error"], rel=1e-8)


def test_a_name_stays_a_comment_in_openqasm(tmp_path):
    zeno.export(
        SYSTEM, zeno.Sequence([0.5, 0.5], "a\nreset q;"), tmp_path, time=1, steps=2, mode="randomized"
    )
    program = openqasm3.parse((tmp_path / "schedule.qasm").read_text())
    assert not any(isinstance(statement, ast.QuantumReset) for statement in program.statements)


def test_no_openqasm_where_it_would_be_wrong(tmp_path):
    zeno.export(SYSTEM, "echo", tmp_path, time=1, steps=2)
    assert "negative" in zeno.export(SYSTEM, "suzuki4", tmp_path, time=1, steps=2)["no_qasm_because"]
    assert not (tmp_path / "schedule.qasm").exists()
    assert (
        "Pauli" in zeno.export(zeno.model("transmon"), "echo", tmp_path, time=1, steps=2)["no_qasm_because"]
    )


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    write_csv(tmp_path / "a.csv", [{"name": "=1+1", "number": -1}, {"name": 'a,"b"', "number": 2}])
    assert [tuple(row.values()) for row in table(tmp_path / "a.csv")] == [("'=1+1", "-1"), ('a,"b"', "2")]


def test_a_refused_export_writes_nothing(tmp_path):
    with pytest.raises(ValueError, match=r"^grid: "):
        zeno.export(SYSTEM, "echo", tmp_path, time=1, steps=2, width=0.015, grid=0.01)
    assert not list(tmp_path.iterdir())
