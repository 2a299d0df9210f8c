"""Qiskit's gates and circuits stand wherever an operator does. Its qubit 0 is the rightmost factor."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, circuit
from qiskit import quantum_info as info
from qiskit.circuit import library as gates

import zeno_lib as zeno

H = "ZZ + 0.3 XI + 0.2 IY + 0.1 ZI"
CX = np.eye(4)[[0, 3, 2, 1]]  # the control is the right factor
ANGLE = circuit.Parameter("a")


def holding(*operations, qubits=2):
    built = QuantumCircuit(qubits, sum(each.num_clbits for each in operations))
    for each in operations:
        built.append(each, range(each.num_qubits), range(each.num_clbits))
    return built


@pytest.mark.parametrize(
    "value",
    [
        gates.CXGate(),
        gates.CXGate().to_mutable(),
        gates.UnitaryGate(CX),
        circuit.AnnotatedOperation(gates.XGate(), circuit.ControlModifier(1)),
        holding(gates.CXGate(), circuit.Barrier(2)),
        holding(gates.CXGate()).to_gate(),
        holding(gates.CXGate()).to_instruction(),
        info.Clifford(gates.CXGate()),
        info.CNOTDihedral(holding(gates.CXGate())),
    ],
    ids=lambda value: type(value).__name__,
)
def test_every_form_of_a_gate(value):
    for each in (value, zeno.load_operator(value)):
        system = zeno.System(each, constraints="x0 == 1")
        np.testing.assert_allclose(system.hamiltonian, CX, atol=1e-15)
        assert system.qubit_order == "right" and system.projector.diagonal().tolist() == [0, 1, 0, 1]


def test_every_standard_gate():
    for gate in gates.get_standard_gate_name_mapping().values():
        if isinstance(gate, circuit.Gate) and gate.num_qubits:
            bound = gate.base_class(*[0.3, 0.5, 0.7, 0.9][: len(gate.params)])
            np.testing.assert_array_equal(zeno.load_operator(bound).toarray(), info.Operator(bound).data)
    assert zeno.System(gates.MCXGate(3), states=[0]).hamiltonian[7, 15] == pytest.approx(1)


@pytest.mark.parametrize(
    "result",
    [
        lambda as_: zeno.sweep(zeno.System(H, reflection=as_(gates.CZGate())), "suzuki2", steps=5).error,
        lambda as_: zeno.System(H, kick=as_(gates.CSGate())).projectors,
        lambda as_: zeno.System(H, states=[0], jumps=[as_(gates.CXGate())]).jumps,
        lambda as_: (
            zeno.sweep(
                zeno.System("0.3 Z + 0.1 X", pulses=[as_(gates.XGate()), as_(gates.YGate())]),
                "suzuki2",
                "kick",
                steps=5,
                over_rotation=0.01,
            ).error
        ),
        lambda as_: (
            zeno.sweep(
                zeno.System(H, reflection="ZZ"),
                "suzuki2",
                steps=5,
                state="00",
                observable=as_(gates.CXGate()),
            ).error
        ),
        lambda as_: zeno.diamond_distance([as_(gates.TGate())], as_(gates.SGate())),
    ],
    ids=["reflection", "kick", "jumps", "pulses", "observable", "diamond_distance"],
)
def test_a_gate_does_what_its_operator_does(result):
    expected = np.asarray(result(info.Operator))
    assert expected.any()
    np.testing.assert_array_equal(result(lambda gate: gate), expected)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (gates.RXGate(ANGLE), "gate has an unbound parameter"),
        (holding(gates.RXGate(ANGLE)), "circuit has an unbound parameter"),
        (holding(gates.RXGate(ANGLE)).to_gate(), "unbound parameter"),
        (circuit.AnnotatedOperation(gates.RXGate(ANGLE), circuit.InverseModifier()), "unbound parameter"),
        (circuit.Measure(), "no matrix.*measure"),
        (holding(gates.HGate(), circuit.Measure()), "circuit has no matrix.*: measure"),
        (circuit.Reset(), "no matrix.*: reset"),
        (circuit.Gate("opaque", 1, []), "no matrix.*: opaque"),
        (holding(gates.XGate(), qubits=40), "40 qubits"),
        (info.Clifford(QuantumCircuit(20)), "20 qubits"),
        (gates.XGate, "the class XGate; call it"),
        (gates.GlobalPhaseGate(0.1), "2 to 4,096 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_has_no_matrix(value, message, refused):
    refused(value, message)


@pytest.mark.parametrize("name", ["pulses", "jumps"])
@pytest.mark.parametrize("value", [gates.CZGate(), holding(gates.CZGate()), info.Operator(gates.CZGate())])
def test_one_gate_is_no_list(name, value):
    with pytest.raises(zeno.InputError, match=f"{name}: expected a list of operators"):
        zeno.System(H, states=[0], **{name: value})


@pytest.mark.parametrize(
    "value",
    [
        type("Homeless", (), {"__module__": None})(),
        type("Broken", (), {"to_matrix": lambda self: self.missing})(),
        info.StabilizerState(QuantumCircuit(2)),
        info.PauliList(["XX", "ZZ"]),
        ANGLE,
        [gates.XGate(), gates.MCXGate(3)],
    ],
    ids=lambda value: type(value).__name__,
)
def test_an_unknown_object_is_refused(value):
    for name in ("projector", "reflection", "kick", "penalty", "vectors", "states"):
        with pytest.raises(zeno.InputError, match=f"^{name}: "):
            zeno.System(H, **{name: value})
    for name in ("pulses", "jumps", "stabilizers"):
        with pytest.raises(zeno.InputError, match=f"^{name}: "):
            zeno.System(H, **{"stabilizers": ["ZZ"], name: [value]})
    with pytest.raises(zeno.InputError, match=r"^operator: "):
        zeno.load_operator(value)
