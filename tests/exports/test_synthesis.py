"""Circuits keep their error through Qiskit's transpiler, or say that they may not."""

import io

import numpy as np
import pytest
from laboratory import Laboratory, channel, kraus_operators, matrix
from qiskit import QuantumCircuit, qasm3, qpy, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import CouplingMap

import zeno_lib as zeno
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.run import Run
from zeno_lib.exports import synthesis
from zeno_lib.exports.formulas import ProductFormula

pytestmark = pytest.mark.filterwarnings("error:circuit", "ignore:.*may be Qiskit")
BASIS = ["rz", "sx", "x", "cx"]
SPINS = {"ZZI": 1, "IZZ": 0.8, "IXX": 0.4, "XII": 0.3, "IYI": 0.2}
CHAIN = {"ZZII": 1, "IZZI": 0.8, "IIZZ": 0.6, "IXXI": 0.4, "XIII": 0.3, "IIIY": 0.2, "IIII": 0.1}
# H, R, and the run.
RUNS = {
    "tutorial": (SPINS, "ZZZ", "tuned3", 10, 5, "projective"),
    "chain": (CHAIN, "ZZZZ", "suzuki2", 1, 3, "kick"),
    "short steps": (SPINS, "ZZZ", "suzuki2", 0.01, 4, "kick"),
    "one qubit, tiny angles": ({"Z": 1, "X": 1e-6}, "Z", "suzuki2", 2, 3, "kick"),
    "two qubits": ({"ZZ": 1, "XI": 0.3, "IY": 0.2}, "ZZ", "suzuki4", 1, 8, "projective"),
    "commuting, tiny angles": ({"XXI": 1e-5, "ZZI": 1, "IIX": 1e-6}, "ZIZ", "standard", 4, 2, "projective"),
    "nonselective": (CHAIN, "ZZZZ", "standard", 1, 3, "nonselective"),
    "randomized": (SPINS, "ZZZ", "suzuki2", 1, 3, "randomized"),
}


def simulated_error(gates, terms, reflection, time, mode):
    h = matrix(terms)
    laboratory = Laboratory(h, (np.eye(len(h)) + matrix({reflection: 1})) / 2)
    operators = kraus_operators(gates, h, False, gates.clbits if mode == "projective" else [])
    if mode in ("kick", "projective"):
        return laboratory.operator(*operators, time, mode)
    return laboratory.infidelity(channel(*operators), time)


@pytest.mark.parametrize("name", [*RUNS, "matrix"])
def test_every_level_of_the_transpiler_keeps_the_error(name):
    terms, reflection, sequence, time, steps, mode = RUNS.get(name, RUNS["chain"])
    system = zeno.System(matrix(terms) if name == "matrix" else terms, reflection=reflection)
    metric = "infidelity" if mode == "randomized" else None
    built = zeno.circuit(system, sequence, time=time, steps=steps, mode=mode, metric=metric)
    stated, counts = zeno.sweep(system, sequence, mode, time, steps, metric=metric).error.item(), []
    assert built.metadata["stated_error"] == pytest.approx(stated, rel=1e-4)
    for level in range(4):
        gates = transpile(built, basis_gates=BASIS, optimization_level=level)
        error = simulated_error(gates, terms, reflection, time, mode)
        assert error <= 1.1 * stated
        if level < 2 or built.metadata["barriers"]:
            assert error == pytest.approx(built.metadata["error"], rel=1e-3, abs=0)
        counts.append(gates.count_ops().get("cx", 0))
    assert counts[1] <= built.metadata["two_qubit_gates"]["total"] <= counts[0]


def test_a_randomized_circuit_keeps_its_diamond_norm(literal):
    terms = {"ZI": 1, "XI": 0.3, "XX": 0.2}
    laboratory = Laboratory(matrix(terms), np.diag([1, 1, 0, 0]))
    built = zeno.circuit(zeno.System(terms, reflection="ZI"), "echo", time=1, steps=3, mode="randomized")
    operators = kraus_operators(
        transpile(built, basis_gates=BASIS, optimization_level=1), laboratory.h, False
    )
    error = literal.diamond([np.sqrt(2) * each for each in operators], laboratory.ideal(1))
    assert error == pytest.approx(built.metadata["error"], rel=1e-4)
    assert error <= 1.1 * built.metadata["stated_error"]


@pytest.mark.parametrize("seed", range(6))
def test_the_error_is_kept_on_a_line_of_qubits_with_other_gates(seed):
    generator = np.random.default_rng(seed)
    labels = ["".join(letters) for letters in generator.choice(list("IXYZ"), (5, 3))]
    terms = dict(zip(labels, [1, 0.7, -0.4, 0.1, 1e-3], strict=True)) | {"XII": 0.2}
    time, laboratory = (0.02, 0.1)[seed % 2], Laboratory(matrix(terms), np.diag([1] * 4 + [0] * 4))
    built = zeno.circuit(zeno.System(terms, reflection="ZII"), "echo", time=time, steps=3, mode="kick")
    line = {"basis_gates": ["rz", "sx", "x", "ecr"], "coupling_map": CouplingMap.from_line(3)}
    gates = transpile(built, optimization_level=3, seed_transpiler=0, **line)
    error = laboratory.operator(Operator.from_circuit(gates).reverse_qargs().data, time, "kick")
    assert error == pytest.approx(built.metadata["error"], rel=1e-3, abs=0)
    assert error <= 1.1 * built.metadata["stated_error"]


def test_no_product_formula_of_qiskits_is_cheaper():
    terms, reflection, sequence, time, steps, mode = RUNS["chain"]
    built = zeno.circuit(
        zeno.System(terms, reflection=reflection), sequence, time=time, steps=steps, mode=mode
    )
    h, cheaper = SparsePauliOp.from_list([(label[::-1], c) for label, c in terms.items()]), 0
    for order, reps in [(1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (2, 3), (4, 1)]:
        rival = QuantumCircuit(4)
        for step in built.data:
            evolves = step.name == "PauliEvolution"
            gate = (
                PauliEvolutionGate(h, *step.params, synthesis=SuzukiTrotter(order, reps)) if evolves else None
            )
            rival.append(gate or step.operation, [built.find_bit(qubit).index for qubit in step.qubits])
        gates = transpile(rival, basis_gates=BASIS, optimization_level=1)
        if gates.count_ops()["cx"] < built.metadata["two_qubit_gates"]["total"]:
            assert (
                simulated_error(gates, terms, reflection, time, mode) > 1.1 * built.metadata["stated_error"]
            )
            cheaper += 1
    assert cheaper


@pytest.mark.parametrize(("order", "reps", "error"), [(1, 1, 0.249), (4, 2, 6.4e-5)])
def test_the_check_of_a_formula_matches_reference_values(order, reps, error):
    system, run = zeno.System(SPINS, reflection="ZZZ"), Run(zeno.sequence("tuned3"), "projective", 10, 5)
    formula = ProductFormula(synthesis._pauli_terms(system), order, reps)
    assert synthesis.WithGates(system, formula).point(run, Probe()).error == pytest.approx(error, rel=0.01)


def test_what_is_too_dear_is_said(monkeypatch):
    monkeypatch.setattr(synthesis, "MAX_ROTATIONS", 5)
    monkeypatch.setattr(synthesis, "MAX_DECOMPOSED", 0)
    with pytest.warns(UserWarning, match="too dear"):
        built = zeno.circuit(zeno.System(SPINS, reflection="ZZZ"), "suzuki4", time=1, steps=1, mode="kick")
    error = simulated_error(transpile(built, basis_gates=BASIS), SPINS, "ZZZ", 1, "kick")
    assert error == pytest.approx(built.metadata["error"]) and error > 1.1 * built.metadata["stated_error"]
    assert "too dear" in built.metadata["caveat"]


@pytest.mark.parametrize("hamiltonian", ["X0 + X1 + 0.3 Z0", "X0 + X1"])
def test_an_error_below_the_rounding_of_angles_is_said(hamiltonian):
    system = zeno.System(hamiltonian, constraints="x0 + x1 <= 1")
    with pytest.warns(UserWarning, match="rounding of the gates' angles"):
        zeno.circuit(system, "suzuki6", time=0.01, steps=1, mode="kick")


def test_what_is_too_large_to_check_is_said():
    chain = " + ".join(f"Z{i} Z{i + 1} + 0.3 X{i}" for i in range(19))
    with pytest.warns(UserWarning, match="too large to check"):
        built = zeno.circuit(zeno.System(chain, reflection="Z0"), "echo", time=1, steps=2, mode="kick")
    assert built.metadata["error"] is None and built.metadata["barriers"]


def test_terms_that_commute_need_no_check_at_any_size():
    mixer = " + ".join(f"X{i}" for i in range(26))
    metadata = zeno.circuit(
        zeno.System(mixer, reflection="Z0"), "echo", time=1, steps=2, mode="kick"
    ).metadata
    assert metadata["caveat"] is None and metadata["two_qubit_gates"]["total"] == 0


def test_a_subspace_that_h_does_not_leave_is_followed_to_the_rounding():
    terms = {"ZZZI": 1, "XIII": 0.5, "IIIZ": 0.3, "IXII": 0.2}
    built = zeno.circuit(zeno.System(terms, reflection="IIIZ"), "echo", time=1, steps=1, mode="kick")
    assert simulated_error(transpile(built, basis_gates=BASIS), terms, "IIIZ", 1, "kick") < 2e-12


@pytest.mark.parametrize(("time", "barriers"), [(2, False), (1e-4, True)])
def test_qiskit_stores_and_inverts_a_circuit(time, barriers):
    built = zeno.circuit(zeno.System(SPINS, reflection="ZZZ"), "echo", time=time, steps=1, mode="kick")
    assert built.metadata["barriers"] == barriers
    assert [step.operation.time for step in built.data if step.name == "PauliEvolution"] == [time / 2] * 2
    stream = io.BytesIO()
    qpy.dump(built, stream)
    (stored,) = qpy.load(io.BytesIO(stream.getvalue()))
    assert stored.metadata == built.metadata
    wrapped = QuantumCircuit(3).compose(built.to_gate())
    original, *others = (
        Operator(transpile(each, basis_gates=BASIS, optimization_level=1))
        for each in (built, stored, wrapped, built.inverse().inverse(), qasm3.loads(qasm3.dumps(built)))
    )
    assert all(original.equiv(other, atol=1e-10) for other in others)
