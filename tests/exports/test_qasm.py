"""schedule.qasm, loaded by Qiskit and simulated with H acting during the delays."""

import numpy as np
import pytest
from laboratory import Laboratory, channel, kraus_operators, matrix
from qiskit import qasm3
from qiskit.quantum_info import SparsePauliOp

import zeno_lib as zeno

TERMS = {"ZZI": 1, "XII": 0.4, "IYZ": 0.3, "IIY": 0.2, "XIX": 0.5, "IZI": 0.1}
H = matrix(TERMS)
TEXT = " + ".join(f"{weight} {label}" for label, weight in TERMS.items())
# The system, its reflection, and whether qubit 0 is the rightmost factor.
SYSTEMS = {
    "labels": (lambda: zeno.System(TEXT, reflection="ZXI"), {"ZXI": 1}, False),
    "negative": (lambda: zeno.System(TEXT, reflection="-Y0 Z2"), {"YIZ": -1}, False),
    "projector": (lambda: zeno.System(H, "0.5 III - 0.5 IYX"), {"IYX": -1}, False),
    "qiskit": (
        lambda: zeno.System(
            SparsePauliOp.from_list(TERMS.items()),
            reflection=SparsePauliOp.from_sparse_list([("Y", [0], -1)], 3),
        ),
        {"IIY": -1},
        True,
    ),
}


def simulated(folder, laboratory, from_right=False, unit="ns"):
    circuit = qasm3.load(folder / "schedule.qasm")
    failing = [bit for register in circuit.cregs if register.name == "failed" for bit in register]
    return kraus_operators(circuit, laboratory.h, from_right, failing, unit)


@pytest.mark.parametrize("mode", ["projective", "nonselective", "kick", "randomized"])
@pytest.mark.parametrize(
    ("case", "grid"), [("labels", None), ("negative", 0.01), ("projector", None), ("qiskit", None)]
)
def test_the_program_gives_the_stated_error(tmp_path, mode, case, grid):
    build, reflection, from_right = SYSTEMS[case]
    laboratory = Laboratory(H, (np.eye(8) + matrix(reflection)) / 2)
    options = {"time": 2, "steps": 3, "mode": mode, "grid": grid}
    record = zeno.export(build(), "udd3", tmp_path, metric="infidelity", **options)
    operators = simulated(tmp_path, laboratory, from_right)
    assert laboratory.infidelity(channel(*operators), 2) == pytest.approx(record["error"], rel=1e-7)
    leakage = zeno.export(build(), "udd3", tmp_path, metric="leakage", **options)["error"]
    assert laboratory.leakage(channel(*operators), 2) == pytest.approx(leakage, rel=1e-7)
    if mode in ("projective", "kick"):  # the paper's metric sees the global phase too
        (run,), record = operators, zeno.export(build(), "udd3", tmp_path, **options)
        assert laboratory.operator(run, 2, mode) == pytest.approx(record["error"], rel=1e-9)


def test_a_randomized_program_gives_the_stated_diamond_norm(tmp_path, literal):
    h, p = matrix({"Z": 1, "X": 0.3}), np.diag([1, 0])
    system, laboratory = zeno.System("Z + 0.3 X", reflection="Z"), Laboratory(h, p)
    record = zeno.export(system, "suzuki2", tmp_path, time=2, steps=2, mode="randomized")
    unitaries = [np.sqrt(2) * each for each in simulated(tmp_path, laboratory)]
    assert literal.diamond(unitaries, laboratory.ideal(2)) == pytest.approx(record["error"], rel=1e-5)


def test_qiskits_qubit_0_is_pulsed_as_q0(tmp_path):
    h = SparsePauliOp.from_sparse_list([("Z", [0], 1), ("X", [0], 0.3), ("X", [1], 0.7)], 2)
    system = zeno.System(h, reflection=SparsePauliOp.from_sparse_list([("Z", [0], 1)], 2))
    zeno.export(system, "echo", tmp_path, time=1, steps=1, mode="kick")
    program = (tmp_path / "schedule.qasm").read_text()
    assert "z q[0];" in program and "z q[1];" not in program


@pytest.mark.parametrize(("unit", "scale"), [("s", 1e-9), ("ms", 1e-6), ("us", 1e20), ("dt", 1600)])
def test_units_and_exponents_are_loaded(tmp_path, unit, scale):
    laboratory = Laboratory(H / scale, (np.eye(8) + matrix({"ZXI": 1})) / 2)
    system = zeno.System(laboratory.h, reflection="ZXI")
    record = zeno.export(system, "suzuki2", tmp_path, time=scale, steps=4, mode="kick", time_unit=unit)
    (run,) = simulated(tmp_path, laboratory, unit=unit)
    assert laboratory.operator(run, scale, "kick") == pytest.approx(record["error"], rel=1e-9)


@pytest.mark.parametrize(
    "options", [{"time": 1.7}, {"time": 1e-13}, {"time": 8, "grid": 0.25}, {"time": 12.5, "width": 0.5}]
)
def test_a_fraction_of_dt_is_refused(tmp_path, options):
    system = zeno.System("Z + 0.3 X", reflection="Z")
    sequence, steps = (zeno.Sequence([0.5, 0.5]), 1) if "width" in options else ("echo", 5)
    with pytest.raises(zeno.InputError, match=r"^time_unit: .* whole number of dt"):
        zeno.export(system, sequence, tmp_path, steps=steps, time_unit="dt", **options)
    assert not list(tmp_path.iterdir())


def test_a_grid_of_1_makes_whole_numbers_of_dt(tmp_path):
    laboratory = Laboratory(H / 100, (np.eye(8) + matrix({"ZXI": 1})) / 2)
    system = zeno.System(laboratory.h, reflection="ZXI")
    record = zeno.export(system, "udd3", tmp_path, time=170, steps=3, time_unit="dt", grid=1)
    (run,) = simulated(tmp_path, laboratory, unit="dt")
    assert laboratory.operator(run, 170, "projective") == pytest.approx(record["error"], rel=1e-9)


def test_a_name_stays_a_comment(tmp_path):
    named = zeno.Sequence([0.5, 0.5], "a\nreset q;")
    zeno.export(SYSTEMS["labels"][0](), named, tmp_path, time=1, steps=1, mode="kick")
    assert "reset" not in qasm3.loads((tmp_path / "schedule.qasm").read_text()).count_ops()


def test_no_program_where_it_would_be_wrong(tmp_path):
    system = SYSTEMS["labels"][0]()
    zeno.export(system, "echo", tmp_path, time=1, steps=2)
    assert "negative" in zeno.export(system, "suzuki4", tmp_path, time=1, steps=2)["no_qasm_because"]
    assert not (tmp_path / "schedule.qasm").exists()
    transmon = zeno.model("transmon")
    assert "Pauli" in zeno.export(transmon, "echo", tmp_path, time=1, steps=2)["no_qasm_because"]
