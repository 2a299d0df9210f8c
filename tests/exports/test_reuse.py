"""A circuit is made a gate, controlled, stored and written as OpenQASM, and still keeps its error."""

import copy
import io
import pickle
from functools import cache

import numpy as np
import pytest
from laboratory import Laboratory, Pulsed, channel, kraus_operators, matrix
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import HamiltonianGate, HGate, PauliEvolutionGate
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from scipy.linalg import expm, logm

import zeno_lib as zeno
from zeno_lib.exports import gates

# Qiskit 2.0 warns of its own classes whenever it builds a gate with several controls.
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*MCX:PendingDeprecationWarning")
BASIS = ["rz", "sx", "x", "cx"]
TWO = {"ZZ": 1, "XI": 1e-5, "IY": 2e-5, "II": 0.3}
THREE = {"ZZI": 1, "IZZ": 0.8, "IXX": 0.4, "XII": 0.3, "IYI": 0.2, "III": 0.3}
MIXER = {"XII": 1, "IXI": 1, "IIX": 1e-3}
PULSE = np.eye(4)[[0, 1, 3, 2]]


def reflected(terms, label, form=dict):
    p = (np.eye(2 ** len(label)) + matrix({label: 1})) / 2
    return zeno.System(form(terms), reflection=label, qubit_order="right"), Laboratory(matrix(terms), p)


def constrained():
    system = zeno.System(MIXER, constraints="x0 + x1 + x2 <= 1", qubit_order="right")
    return system, Laboratory(matrix(MIXER), np.diag([index.bit_count() <= 1 for index in range(8)]))


def pulsed():
    terms = TWO | {"XZ": 0.4}
    return zeno.System(terms, pulses=[PULSE], qubit_order="right"), Pulsed(matrix(terms), [1j * logm(PULSE)])


# The system with its laboratory, the sequence, the time, the steps, and whether the run needs barriers.
RUNS = {
    "one qubit": (lambda: reflected({"Z": 1e-6, "Y": 1}, "Z"), "echo", 0.1, 1, True),
    "two qubits": (lambda: reflected(TWO, "ZZ"), "echo", 1, 4, True),
    "three qubits": (lambda: reflected(THREE, "ZZZ"), "echo", 1e-4, 1, True),
    "long steps": (lambda: reflected(THREE, "ZZZ"), "echo", 2, 1, False),
    "first order": (lambda: reflected({"ZZ": 1, "XI": 0.3, "IY": 0.2}, "ZZ"), "echo", 1, 2, False),
    "matrix": (lambda: reflected({"Z": 1, "Y": 0.3}, "Z", matrix), "suzuki4", 1, 1, False),
    "matrix, barriers": (lambda: reflected({"ZZ": 1, "XI": 0.3}, "ZZ", matrix), "suzuki4", 0.2, 1, True),
    "constraint": (constrained, "echo", 1e-3, 1, True),
    "pulse": (pulsed, "periodic", 0.1, 1, True),
}


@cache
def run(name):
    """The circuit, and the unitary that it stands for."""
    make, sequence, time, steps, barriers = RUNS[name]
    system, laboratory = make()
    built = zeno.circuit(system, sequence, time=time, steps=steps, mode="kick")
    assert built.metadata["barriers"] == barriers
    return built, laboratory.ideal(time)


def transpiled(circuit, level, line=False):
    coupling = CouplingMap.from_line(circuit.num_qubits) if line and circuit.num_qubits > 1 else None
    options = {"qubits_initially_zero": False, "seed_transpiler": 0, "coupling_map": coupling}
    return transpile(circuit, basis_gates=BASIS, optimization_level=level, **options)


def error(circuit, ideal, level=1, line=False):
    return np.linalg.norm(Operator.from_circuit(transpiled(circuit, level, line)).data - ideal, 2)


def check_levels(circuit, ideal, built):
    for level, line in [(0, False), (1, True), (2, False), (3, True)]:
        assert error(circuit, ideal, level, line) <= 1.1 * built.metadata["stated_error"]


def controlled(unitary, controls=1, state=1):
    chosen = np.diag(np.arange(2**controls) == state) * 1.0
    return np.kron(unitary, chosen) + np.kron(np.eye(len(unitary)), np.eye(2**controls) - chosen)


def own(operation):
    """A plain circuit of the user's."""
    return QuantumCircuit(operation.num_qubits).compose(operation)


def stored(circuit):
    stream = io.BytesIO()
    qpy.dump(circuit, stream)
    return qpy.load(io.BytesIO(stream.getvalue()))[0]


def as_qasm3(circuit):
    return qasm3.loads(qasm3.dumps(circuit))


def as_qasm2(circuit):
    return qasm2.loads(qasm2.dumps(circuit), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


# What is done to a circuit, and to its unitary.
USES = {
    "gate": (lambda c: own(c.to_gate()), np.array),
    "gate of the user's circuit": (lambda c: own(own(c).to_gate()), np.array),
    "instruction": (lambda c: own(c.to_instruction()), np.array),
    "decomposed": (lambda c: own(c.decompose(reps=2).to_gate()), np.array),
    "copied": (lambda c: pickle.loads(pickle.dumps(copy.deepcopy(c))), np.array),
    "inverse": (lambda c: c.inverse(), np.linalg.inv),
    "inverse gate": (lambda c: own(c.to_gate().inverse()), np.linalg.inv),
    "annotated inverse": (lambda c: c.inverse(annotated=True), np.linalg.inv),
    "controlled": (lambda c: c.control(), controlled),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("name", RUNS)
def test_a_use_keeps_the_error_and_the_phase_at_every_level(name, use):
    (built, ideal), (change, expected) = run(name), USES[use]
    check_levels(change(built), expected(ideal), built)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda c: c.control(annotated=True), controlled),
        (lambda c: c.control(2, ctrl_state="01"), lambda u: controlled(u, 2, 1)),
        (lambda c: own(c.to_gate().control(ctrl_state=0).control()), lambda u: controlled(u, 2, 1)),
        (lambda c: c.control(ctrl_state=0).inverse(), lambda u: controlled(u.conj().T, 1, 0)),
        (lambda c: c.inverse().power(1).control(), lambda u: controlled(u.conj().T)),
        (lambda c: stored(c.control().decompose(reps=2)), controlled),
    ],
)
@pytest.mark.parametrize("name", ["one qubit", "three qubits"])
def test_every_kind_of_control_keeps_the_error(name, change, expected):
    built, ideal = run(name)
    check_levels(change(built), expected(ideal), built)


@pytest.mark.parametrize("name", ["one qubit", "two qubits"])
def test_a_gate_may_be_repeated_until_qiskit_would_merge_it(name):
    built, _ = run(name)
    for circuit in (built, built.control()):
        once = Operator(transpiled(circuit, 0)).data
        assert error(circuit.repeat(21), np.linalg.matrix_power(once, 21), 2) < 1e-10
        gate, many = circuit.data[0].operation, QuantumCircuit(circuit.num_qubits)
        for _ in range(21):
            many.append(gate, range(gate.num_qubits))
        assert error(many, Operator(transpiled(many, 0)).data, 2) < 1e-10


@pytest.mark.parametrize("name", RUNS)
def test_a_circuit_of_the_users_that_holds_a_run_can_be_controlled(name):
    built, ideal = run(name)
    whole = own(built).control(annotated=False)
    assert error(whole, controlled(ideal), 0) <= 1.1 * built.metadata["stated_error"]


def test_an_annotated_control_of_the_users_circuit_keeps_the_barriers():
    built, ideal = run("three qubits")
    whole = own(built).control(annotated=True)
    assert error(whole, controlled(ideal), 3, line=True) <= 1.1 * built.metadata["stated_error"]


def test_a_parameter_of_the_users_stays_free():
    (built, ideal), angle = run("two qubits"), Parameter("angle")
    turned = built.copy()
    turned.rx(angle, 0)
    whole = own(turned.to_gate()).assign_parameters([0.4])
    check_levels(whole, expm(-0.2j * matrix({"IX": 1})) @ ideal, built)


def phased(circuit, unitary, write=as_qasm3):
    """The unitary with the global phase that the circuit has in OpenQASM, where Qiskit writes none."""
    before, after = (Operator(transpiled(each, 0)).data for each in (circuit, write(circuit)))
    return np.exp(1j * np.angle(np.vdot(before, after))) * unitary


@pytest.mark.parametrize("write", [as_qasm3, as_qasm2, stored])
@pytest.mark.parametrize("name", RUNS)
@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")  # of the gates that QPY loads
def test_a_file_keeps_the_error(name, write):
    built, ideal = run(name)
    if built.num_qubits <= 2 and built.metadata["barriers"]:
        assert error(write(built), phased(built, ideal, write)) <= 1.1 * built.metadata["stated_error"]
        built = built.decompose()
    check_levels(write(built), phased(built, ideal, write), built)


def test_a_controlled_circuit_is_written_with_its_barriers():
    built, ideal = run("pulse")
    whole = built.control()
    for write in (as_qasm2, stored):
        check_levels(write(whole), phased(whole, controlled(ideal), write), built)


@pytest.mark.parametrize("name", ["three qubits", "long steps"])
def test_a_stored_circuit_is_the_same_and_can_be_written_again(name):
    built, ideal = run(name)
    assert stored(built) == built != built.inverse()
    check_levels(as_qasm3(stored(built)), phased(stored(built), ideal), built)


@pytest.mark.parametrize("form", [dict, matrix])
@pytest.mark.parametrize("mode", ["projective", "nonselective", "randomized"])
def test_every_mode_is_written_as_openqasm(mode, form):
    system, laboratory = reflected({"ZZ": 1, "XI": 0.3, "IY": 0.2, "ZI": 0.5}, "ZZ", form)
    built = zeno.circuit(system, "suzuki2", time=1, steps=2, mode=mode, metric="infidelity")
    for loaded in (as_qasm3(built), as_qasm2(built)):
        failing = loaded.clbits if mode == "projective" else []
        operators = kraus_operators(transpiled(loaded, 1), laboratory.h, True, failing)
        assert laboratory.infidelity(channel(*operators), 1) == pytest.approx(
            built.metadata["error"], rel=1e-3
        )


@pytest.mark.parametrize("mode", ["projective", "kick", "randomized"])
def test_a_run_with_ancillas_is_written_and_controlled(monkeypatch, mode):
    monkeypatch.setattr(gates, "MAX_LISTED_BITS", 0)
    system, laboratory = constrained()
    built = zeno.circuit(system, "echo", time=0.2, steps=1, mode=mode, ancillas=True, metric="infidelity")
    assert built.num_ancillas >= 2
    loaded = transpiled(as_qasm2(built), 3)
    operators = kraus_operators(loaded, laboratory.h, True, loaded.clbits)
    assert laboratory.infidelity(channel(*operators), 0.2) <= 1.1 * built.metadata["stated_error"]
    if mode != "projective":
        start = Statevector.from_label("0" * built.num_ancillas + "+r0+")
        expected = controlled(Operator(transpiled(built, 1)).data) @ start.data
        assert start.evolve(transpiled(built.control(), 3)).data == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("name", ["two qubits", "three qubits", "long steps", "first order"])
def test_an_evolution_says_what_it_stands_for(name):
    (built, ideal), (make, _, time, steps, barriers) = run(name), RUNS[name]
    h, tau = make()[1].h, time / steps / 2
    for circuit, sign in ((built, 1), (built.inverse(), -1)):
        assert circuit.count_ops() == {"PauliEvolution": 2 * steps, "z": 2 * steps * built.num_qubits}
        gate = circuit.get_instructions("PauliEvolution")[0].operation
        assert gate.params == [gate.time] == [sign * tau]
        assert barriers or isinstance(gate, PauliEvolutionGate)
        terms = gate.operator if isinstance(gate.operator, list) else [gate.operator]
        assert sum(each.to_matrix() for each in terms) == pytest.approx(h)
        assert gate.to_matrix() == pytest.approx(expm(-1j * sign * tau * h), abs=1e-14)
    assert np.linalg.norm(Operator(built).data - ideal, 2) == pytest.approx(
        built.metadata["stated_error"], rel=1e-3
    )
    assert error(built.compose(built.inverse()), np.eye(len(h))) < 1e-12


def test_the_gate_of_a_matrix_holds_it():
    built, _ = run("matrix")
    gate = built.data[0].operation
    assert isinstance(gate, HamiltonianGate) and gate.params[0] == pytest.approx(matrix({"Z": 1, "Y": 0.3}))
    assert Operator(as_qasm3(built.inverse())).equiv(Operator(built).adjoint(), atol=1e-8)


def test_a_run_with_barriers_is_drawn_and_sampled():
    system, laboratory = reflected({"ZZ": 1, "XI": 0.3}, "ZZ")
    built = zeno.circuit(system, "suzuki4", time=1, steps=5, mode="kick")
    assert built.metadata["barriers"]
    assert "exp(-it" in str(built.draw(fold=-1))
    assert set(built.decompose().count_ops()) <= {"rz", "rx", "x", "cx", "barrier", "u1", "p"}
    built.h(0)
    built.compose(HGate(), [0], front=True, inplace=True)
    hadamard = np.kron(np.eye(2), HGate().to_matrix())
    chances = np.abs((hadamard @ laboratory.ideal(1) @ hadamard)[:, 0]) ** 2
    assert Statevector(built).probabilities() == pytest.approx(chances, abs=1e-4)
    measured, simulator = built.measure_all(inplace=False), AerSimulator(seed_simulator=0)
    for counts in (
        simulator.run(transpile(measured, simulator), shots=4000).result().get_counts(),
        StatevectorSampler(seed=0).run([measured], shots=4000).result()[0].data.meas.get_counts(),
    ):
        assert counts["01"] / 4000 == pytest.approx(chances[1], abs=0.03)


def test_a_changed_gate_is_written_as_it_now_is():
    built, _ = run("three qubits")
    qasm2.dumps(built)
    backward = built.reverse_ops()
    expected = Operator(transpiled(backward, 0))
    assert Operator(as_qasm2(backward)).equiv(expected, rtol=0, atol=1e-10)


def test_a_small_run_keeps_its_error_when_it_is_decomposed():
    """The transpiler does this run no harm while its evolutions are whole."""
    system, laboratory = reflected({"Y": 0.98, "Z": -1.56e-5, "X": 1e-5}, "Z")
    built = zeno.circuit(system, "suzuki2", time=1, steps=2, mode="kick")
    check_levels(built.decompose(), laboratory.ideal(1), built)
