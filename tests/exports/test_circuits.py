"""Circuits, simulated with Qiskit's matrices for their gates."""

import importlib.util
import itertools

import numpy as np
import pytest
from laboratory import Laboratory, channel, kraus_operators, matrix
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.quantum_info import Clifford, Operator, Pauli, SparsePauliOp, random_clifford

import zeno_lib as zeno
from zeno_lib.exports import synthesis

pytestmark = pytest.mark.filterwarnings("ignore:.*may be Qiskit")

TERMS = {"ZZI": 1, "XII": 0.4, "IYZ": 0.3, "IIY": 0.2, "XIX": 0.5, "IZI": 0.1, "III": 0.7}
H = matrix(TERMS)
MODES = ["projective", "nonselective", "kick", "randomized"]
# H in each form, and whether qubit 0 is then the rightmost factor.
HAMILTONIANS = {
    "labels": (TERMS, False),
    "matrix": (H, False),
    "qiskit": (SparsePauliOp.from_list(TERMS.items()), True),
    "qiskit matrix": (Operator(H), True),
}


def code(*strings):
    halves = [(np.eye(2 ** len(s.lstrip("+-"))) + Pauli(s).to_matrix()) / 2 for s in strings]
    return np.linalg.multi_dot([np.eye(len(halves[0])), *halves])


def levels(*indices):
    return np.diag(np.isin(range(8), indices).astype(float))


def feasible(from_right):
    bits = [x[::-1] if from_right else x for x in itertools.product((0, 1), repeat=3)]
    return np.diag([float(2 * x0 + 3 * x1 + x2 <= 3) for x0, x1, x2 in bits])


# How P is stated, P, and whether a measurement needs an ancilla.
SUBSPACES = {
    "string": ({"reflection": "-YIX"}, lambda _: code("-YIX"), False),
    "code": ({"stabilizers": ["-XYI", "ZZZ"]}, lambda _: code("-XYI", "ZZZ"), True),
    "redundant": ({"stabilizers": ["XXI", "-YYI", "ZZI", "III"]}, lambda _: code("XXI", "ZZI"), True),
    "one bit": ({"states": ["001", "011", "101", "111"]}, lambda _: levels(1, 3, 5, 7), False),
    "few states": ({"states": [0, 1, 6]}, lambda _: levels(0, 1, 6), True),
    "most states": ({"states": [0, 1, 2, 3, 5, 6, 7]}, lambda _: levels(0, 1, 2, 3, 5, 6, 7), True),
    "constraint": ({"constraints": "2 x0 + 3 x1 + x2 <= 3"}, feasible, True),
}


def check(system, laboratory, mode, from_right, sequence="compact4", change=lambda circuit: circuit):
    circuit = change(zeno.circuit(system, sequence, time=1.5, steps=2, mode=mode))
    failing = circuit.clbits if mode == "projective" else []
    operators = kraus_operators(circuit, laboratory.h, from_right, failing)
    for metric in ("infidelity", "leakage"):
        stated = zeno.sweep(system, sequence, mode, 1.5, 2, metric=metric, precision="double").error.item()
        found = getattr(laboratory, metric)(channel(*operators), 1.5)
        assert found == pytest.approx(stated, rel=1e-6, abs=1e-11)
    if mode in ("projective", "kick"):
        (run,), stated = operators, zeno.sweep(system, sequence, mode, 1.5, 2).error.item()
        assert laboratory.operator(run, 1.5, mode) == pytest.approx(stated, rel=1e-6)
    return circuit


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("subspace", SUBSPACES)
@pytest.mark.filterwarnings("ignore:circuit. it is too large")
def test_a_circuit_gives_the_stated_error(monkeypatch, subspace, mode):
    if subspace != "code":  # the matrices of the evolutions are exact, whichever formula the search finds
        monkeypatch.setattr(synthesis, "MAX_TRIED", 0)
    stated, projector, ancilla = SUBSPACES[subspace]
    # Each subspace meets every form of H, and both numberings in every mode.
    forms = list(HAMILTONIANS.values())[MODES.index(mode) % 2 :: 2]
    for hamiltonian, from_right in forms:
        laboratory = Laboratory(H, projector(from_right))
        circuit = check(zeno.System(hamiltonian, **stated), laboratory, mode, from_right)
        extra = {"kick": 0, "randomized": 1}.get(mode, ancilla)
        assert circuit.num_qubits == 3 + extra and circuit.num_ancillas == extra


@pytest.mark.parametrize("seed", range(8))
def test_random_codes(seed):
    strings = Clifford(random_clifford(3, seed)).to_labels(mode="S")[: 2 + seed % 2]
    hamiltonian, from_right = list(HAMILTONIANS.values())[seed % 4]
    system = zeno.System(hamiltonian, stabilizers=[s.lstrip("+") for s in strings])
    check(system, Laboratory(H, code(*strings)), MODES[seed // 2], from_right, "echo")


@pytest.mark.parametrize(
    ("subspace", "mode"), list(zip(["code", "constraint", "few states", "string"], MODES, strict=True))
)
def test_a_transpiled_circuit_gives_the_same_error(subspace, mode):
    """Terms that commute are synthesised exactly."""
    stated, projector, _ = SUBSPACES[subspace]
    terms = {"XXI": 1, "ZZI": 0.4, "IIY": 0.3, "YYY": 0.5}

    def transpiled(circuit):
        return transpile(
            circuit, basis_gates=["rz", "sx", "cx"], optimization_level=0, qubits_initially_zero=False
        )

    circuit = check(
        zeno.System(terms, **stated),
        Laboratory(matrix(terms), projector(False)),
        mode,
        False,
        "echo",
        transpiled,
    )
    assert set(circuit.count_ops()) <= {"rz", "sx", "cx", "measure", "reset", "barrier"}


def test_shots_are_discarded_at_the_stated_rate():
    system = zeno.System(
        "X0 + 0.8 X1", constraints="x0 + x1 <= 1"
    )  # terms that commute are synthesised exactly
    built = zeno.circuit(system, "standard", time=1.5, steps=2)
    circuit = QuantumCircuit(*built.qregs, *built.cregs, ClassicalRegister(1, "last"))
    circuit.x(0)
    circuit.compose(built, inplace=True)
    circuit.measure(1, -1)
    simulator, shots = BasicSimulator(), 600
    counts = simulator.run(transpile(circuit, simulator), shots=shots, seed_simulator=0).result().get_counts()
    kept = {key[0]: count for key, count in counts.items() if key.endswith("00")}
    stated = zeno.sweep(system, "standard", time=1.5, steps=2, state="10", observable="Z1")
    assert 1 - sum(kept.values()) / shots == pytest.approx(stated.failure_probability.item(), abs=0.06)
    assert (kept["0"] - kept["1"]) / sum(kept.values()) == pytest.approx(stated.value.item(), abs=0.15)


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        (lambda: zeno.model("transmon"), {}, "system: expected qubits"),
        (lambda: zeno.System("X", vectors=[[1, 2]]), {}, "system: a circuit needs P as"),
        (lambda: zeno.System("X", kick=np.diag([1, 1j])), {"mode": "kick"}, "system: .* general kick"),
        (lambda: zeno.System("X", reflection="Z"), {"sequence": "sine", "mode": "control"}, "mode: "),
        (lambda: zeno.System("X", reflection="Z"), {"steps": 10**9}, "steps: "),
        (lambda: zeno.System("X", reflection="Z"), {"time": 0}, "time: "),
    ],
)
def test_what_is_no_circuit_is_refused(system, options, message):
    with pytest.raises(zeno.InputError, match=f"^{message}"):
        zeno.circuit(system(), **{"sequence": "echo", "time": 1, "steps": 1} | options)


def test_without_qiskit_the_extra_is_named(monkeypatch):
    system = zeno.System("X", reflection="Z")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(ModuleNotFoundError, match=r"\[qiskit\]"):
        zeno.circuit(system, "echo", time=1, steps=1)
