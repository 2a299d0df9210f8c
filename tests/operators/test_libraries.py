"""What other libraries build and print. A library that is not installed is skipped."""

import numpy as np
import pytest

import zeno_lib as zeno

TERMS = {"ZZI": 1.0, "XII": 0.5, "IYZ": -0.25, "III": 0.125, "IIX": 0.002}


@pytest.fixture
def check(load, matrix):
    """Asserts that an operator, and each of its printouts, is TERMS."""

    def check(operator, *printouts):
        for value in (operator, *map(load, printouts)):
            found = zeno.System(value, states=[0]).hamiltonian
            np.testing.assert_allclose(found, matrix(TERMS), rtol=0, atol=1e-15)

    return check


def refused(value, message):
    with pytest.raises(ValueError, match=f"^hamiltonian: .*{message}"):
        zeno.System(value, states=[0])


def test_plain_python(check):
    check(TERMS, str(TERMS))
    check(list(TERMS.items()), str(list(TERMS.items())))
    check([(c, label) for label, c in TERMS.items()])
    check((list(TERMS), np.array(list(TERMS.values()))))
    refused({"ZZ": None}, "expected a number")
    refused([("ZZ", 1.0), ("X", 0.5)], "a label of 2 letters")


def test_qiskit(check):
    info, circuit = pytest.importorskip("qiskit.quantum_info"), pytest.importorskip("qiskit.circuit")
    operator = info.SparsePauliOp.from_list(TERMS.items())
    check(operator, repr(operator), str(operator.to_list()), f"{operator.paulis}\n{operator.coeffs}")
    check(info.Operator(operator), repr(info.Operator(operator)))
    check(info.SparseObservable(operator))
    refused(info.SparsePauliOp(["X"], [circuit.Parameter("a")]), "unbound parameter")
    refused(info.SuperOp(np.eye(4)), "superoperator")


def test_qutip(check, matrix):
    qutip = pytest.importorskip("qutip")
    operator = qutip.Qobj(matrix(TERMS), dims=[[2, 2, 2]] * 2)
    for layout in ("dense", "csr", "dia"):
        check(operator.to(layout), str(operator.to(layout)))
    joules = qutip.Qobj([[3e-24, 6e-25], [6e-25, -3e-24]])
    assert zeno.System(joules, states=[0]).coupling == pytest.approx(6e-25, rel=1e-14, abs=0)
    refused([qutip.sigmaz(), [qutip.sigmax(), "cos(t)"]], "time-dependent")
    refused(qutip.spre(qutip.sigmax()), "superoperator")
    refused(qutip.QobjEvo([qutip.sigmax(), lambda t: t]), "time-dependent")


def test_pennylane(check, matrix):
    qml = pytest.importorskip("pennylane")
    parts = list(TERMS.values()), [qml.pauli.string_to_pauli_word(label) for label in TERMS]
    total = qml.dot(*parts)
    for operator in (total, qml.Hamiltonian(*parts), total.pauli_rep, qml.pauli_decompose(matrix(TERMS))):
        check(operator, str(operator), repr(operator))
    check(qml.numpy.array(matrix(TERMS)), repr(qml.numpy.array(matrix(TERMS))))
    refused(qml.X("a"), "map_wires")
    refused(qml.Hadamard(0), "qml.matrix")


def test_cirq(check, load):
    cirq = pytest.importorskip("cirq")
    qubits = cirq.LineQubit.range(3)
    operator = sum(cirq.DensePauliString(label, coefficient=c).on(*qubits) for label, c in TERMS.items())
    with pytest.warns(UserWarning, match="three decimals"):
        check(operator, str(operator))
    refused(cirq.Z(cirq.GridQubit(0, 1)), "LineQubit")
    with pytest.raises(ValueError, match="Cirq's JSON"):
        load(cirq.to_json(operator))


def test_openfermion(check, tmp_path):
    openfermion = pytest.importorskip("openfermion")
    operator = openfermion.QubitOperator()
    for label, c in TERMS.items():
        operator += openfermion.QubitOperator([(i, p) for i, p in enumerate(label) if p != "I"], c)
    for name in ("text", "binary"):
        openfermion.save_operator(operator, name, str(tmp_path), plain_text=name == "text")
    check(operator, str(operator), str(operator.terms), (tmp_path / "text.data").read_bytes())
    refused(openfermion.FermionOperator("0^ 1"), "jordan_wigner")
    with pytest.raises(ValueError, match="plain_text=True"):
        zeno.load_operator(tmp_path / "binary.data")


def test_stim(matrix):
    string = pytest.importorskip("stim").PauliString("-Z_Y")
    for value in (string, str(string), repr(string)):
        np.testing.assert_array_equal(zeno.System(value, states=[0]).hamiltonian, matrix({"ZIY": -1}))


def test_quspin(check):
    hamiltonian = pytest.importorskip("quspin.operators").hamiltonian
    static = [[label.lower().replace("i", "I"), [[c, 0, 1, 2]]] for label, c in TERMS.items()]
    options = {"N": 3, "check_herm": False, "check_symm": False}
    check(hamiltonian(static, [], **options))
    refused(hamiltonian(static, [["x", [[1, 0]], np.cos, []]], **options), "time-dependent")


@pytest.mark.parametrize("labels", [None, [f"|{i:03b}>" for i in range(8)], list("gefhabcd")])
def test_pandas_matrix(labels, check, matrix):
    frame = pytest.importorskip("pandas").DataFrame(matrix(TERMS), index=labels, columns=labels)
    check(frame, frame.to_string(), frame.rename_axis("state").to_csv())
    check(
        frame, frame.to_csv(), frame.to_csv(index=False), frame.to_csv(header=False), frame.to_csv(sep="\t")
    )
    refused(frame.iloc[::-1], "label")


def test_pandas_terms(check):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"pauli": list(TERMS), "coeff": list(TERMS.values())})
    check(
        frame, str(frame), frame.to_csv(), frame.to_csv(sep=";", decimal=","), frame.to_json(orient="records")
    )
    check(pandas.Series(TERMS), pandas.Series(TERMS).to_csv())
