import numpy as np
import pytest
import qutip
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp, Statevector
from scipy import sparse
from scipy.sparse.linalg import eigsh

import zeno_lib as zeno

ONE, X, Y, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
H = np.kron(Z, X) + 0.5 * np.kron(Y, ONE) - 0.25 * np.kron(X, Y) + 0.75 * np.kron(Z, Z)
QISKIT = SparsePauliOp(["ZX", "YI", "XY", "ZZ"], [1, 0.5, -0.25, 0.75])
BELL = np.array([[1, 0, 0, 1], [0, 1, 1, 0]]) / np.sqrt(2)


@pytest.mark.parametrize(
    "hamiltonian",
    [
        H.tolist(),
        sparse.csr_array(H),
        sparse.coo_matrix(H),
        sparse.dia_array(H),
        sparse.lil_matrix(H),
        qutip.Qobj(H, dims=[[2, 2], [2, 2]]),
        qutip.Qobj(H).to("dia"),
        QISKIT,
        Operator(QISKIT),
        "ZX + 0.5*YI - 0.25*XY + 0.75*ZZ",
        "Z0 X1 + 0.5 Y0 - 0.25 X0 Y1 + 0.75 Z0 Z1",
    ],
    ids=lambda value: type(value).__name__,
)
def test_forms_of_a_hamiltonian(literal, hamiltonian):
    system = zeno.System(hamiltonian, reflection="ZI")
    np.testing.assert_array_equal(system.hamiltonian, H)
    expected = literal(H, np.diag([1, 1, 0, 0])).error([0.5, 0.5], "projective", 1, 3)
    assert zeno.sweep(system, "echo", steps=3).error.item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("subspace", "projector"),
    [
        ({"projector": np.diag([True, False, True, False])}, np.diag([1, 0, 1, 0])),
        ({"projector": sparse.csr_array(BELL.T @ BELL)}, BELL.T @ BELL),
        ({"projector": "0.5*II + 0.5*XX"}, BELL.T @ BELL),
        ({"projector": qutip.basis(4, 1).proj()}, np.diag([0, 1, 0, 0])),
        ({"reflection": "X0 X1"}, BELL.T @ BELL),
        ({"reflection": "Z0"}, np.diag([1, 1, 0, 0])),
        ({"reflection": "-IZ"}, np.diag([0, 1, 0, 1])),
        ({"reflection": Pauli("-YI")}, (np.eye(4) - np.kron(Y, ONE)) / 2),
        ({"reflection": qutip.sigmax() & qutip.sigmax()}, BELL.T @ BELL),
        ({"states": [3, 0, 3]}, np.diag([1, 0, 0, 1])),
        ({"states": ["01", "|11>"]}, np.diag([0, 1, 0, 1])),
        ({"vectors": [[2, 0, 0, 2], [1j, 1, 1, 1j], [0, 3, 3, 0]]}, BELL.T @ BELL),
        ({"vectors": [[1, 1j, 0, 0]]}, np.kron(np.diag([1, 0]), (ONE + Y) / 2)),
        ({"vectors": [qutip.bell_state("00"), Statevector(BELL[1])]}, BELL.T @ BELL),
        ({"stabilizers": ["XX"]}, BELL.T @ BELL),
        ({"stabilizers": ["XX", "ZZ", "-YY"]}, np.outer(BELL[0], BELL[0])),
        ({"stabilizers": ["-Z0", "Z1"]}, np.diag([0, 0, 1, 0])),
    ],
)
def test_forms_of_a_subspace(literal, subspace, projector):
    system, case = zeno.System(H, **subspace), literal(H, projector)
    np.testing.assert_allclose(system.projector, projector, atol=1e-15)
    assert system.rank == round(np.trace(projector).real)
    norms = np.linalg.norm([H, case.zeno, H - case.zeno], 2, axis=(1, 2))
    np.testing.assert_allclose([system.norm, system.beta, system.coupling], norms)
    error = zeno.sweep(system, "echo", "kick", steps=3).error.item()
    assert error == pytest.approx(case.error([0.5, 0.5], "kick", 1, 3))


def test_five_qubit_code():
    assert zeno.System("XIIII", stabilizers=["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ", "ZZXIX"]).rank == 2


def test_forms_of_a_state():
    forms = [2, "10", [0, 0, 1, 0], qutip.basis(4, 2), Statevector.from_label("10"), 1]
    errors = [zeno.sweep(zeno.System(H, states=[0, 2]), "echo", steps=2, state=s).error.item() for s in forms]
    assert len(set(errors[:-1])) == 1 and errors[0] != errors[-1]


def test_qubit_zero_is_the_leftmost_factor():
    assert zeno.System("ZII + 0.1*XII", reflection="Z2").coupling == 0
    assert zeno.System("ZII + 0.1*XII", reflection="Z0").coupling == pytest.approx(0.1)


def test_hermitian_up_to_rounding_is_accepted(literal):
    assert zeno.System("IIII + YYYY", reflection="Z0").norm == pytest.approx(2)
    case = literal.random()
    blur = 4e-11 * np.triu(np.ones((5, 5)))
    printed = zeno.System((case.h + blur).round(10), (case.p + blur).round(10))
    errors = [zeno.sweep(s, "suzuki8", steps=64).error.item() for s in (printed, zeno.System(case.h, case.p))]
    assert errors[0] == pytest.approx(errors[1], rel=1e-6, abs=0) and errors[0] < 1e-20


def test_a_system_shares_no_memory_with_its_caller():
    given = H.copy()
    system = zeno.System(given, states=[0])
    given[:] = system.hamiltonian[:] = 0
    np.testing.assert_array_equal(system.hamiltonian, H)


@pytest.mark.parametrize("reflection", ["Z0", "X1", "0.6*X0 + 0.8*Z0"])
def test_norms_of_a_large_system_against_arpack(reflection):
    rng, text = np.random.default_rng(0), "0.3*X0 + 0.2*Z1"
    text += "".join(f" + {rng.random()}*{a}{i} {a}{i + 1}" for i in range(10) for a in "XYZ")
    h = sparse.csr_array(zeno.load_operator(text).toarray())
    r = sparse.csr_array(zeno.load_operator(reflection).padded(11).toarray())
    parts = (h, (h + r @ h @ r) / 2, (h - r @ h @ r) / 2)
    expected = [abs(eigsh(part, 1, v0=rng.normal(size=2048))[0][0]) for part in parts]
    for system in (zeno.System(text, reflection=reflection), zeno.System(h, reflection=r)):
        np.testing.assert_allclose([system.norm, system.beta, system.coupling], expected, rtol=1e-7)


@pytest.mark.parametrize(
    ("hamiltonian", "subspace", "message"),
    [
        ((0.2 + 0.7j) * Z, {"states": [0]}, "not Hermitian"),
        ("(0.2+0.7j)*Z", {"states": [0]}, "not Hermitian"),
        (sparse.csr_array(np.triu(H)), {"states": [0]}, "not Hermitian"),
        (1e-12 * np.triu(H), {"states": [0]}, "not Hermitian"),
        (H + 1e-4j * np.eye(4), {"states": [0]}, "not Hermitian"),
        (Pauli("iX"), {"states": [0]}, "not Hermitian"),
        (H * np.nan, {"states": [0]}, "NaN"),
        (sparse.diags([1, np.inf]), {"states": [0]}, "NaN or infinity"),
        (np.ones((2, 3)), {"states": [0]}, "square"),
        ([[1, 2], [3]], {"states": [0]}, "square"),
        (qutip.basis(2, 0), {"states": [0]}, "square"),
        (None, {"states": [0]}, "square"),
        ("Z999", {"states": [0]}, "qubit"),
        (np.broadcast_to(0.0, (10**5, 10**5)), {"states": [0]}, "4,096 rows"),
        (sparse.coo_array((10**10, 10**10)), {"states": [0]}, "rows"),
        (H, {}, "found none"),
        (H, {"states": [0], "reflection": "ZZ"}, "found reflection and states"),
        (H, {"projector": np.eye(4)}, "P = 1"),
        (H, {"projector": np.zeros((4, 4))}, "P = 0"),
        (H, {"projector": np.diag([1, 0.5, 0, 0])}, "not a projector"),
        (H, {"projector": np.kron(X, X)}, "not a projector"),
        (H, {"projector": np.kron([[1, 1], [0, 0]], ONE)}, "not Hermitian"),
        (H, {"projector": np.diag([1, 0])}, "dimension 4"),
        (H, {"reflection": "XI + ZI"}, "not a reflection"),
        (H, {"reflection": "Z2"}, "dimension 4"),
        (H, {"reflection": "-II"}, "P = 0"),
        (H, {"states": [4]}, "0 to 3"),
        (H, {"states": ["0"]}, "one bit for each qubit"),
        (H, {"states": []}, "one or more"),
        (H, {"states": range(4)}, "P = 1"),
        (H, {"vectors": [[1, 0]]}, "length 4"),
        (H, {"vectors": [[0, 0, 0, 0]]}, "not zero"),
        (H, {"vectors": [[1, 0, 0, 0], [1, 1e-9, 0, 0]]}, "nearly dependent"),
        (H, {"stabilizers": ["XI", "ZI"]}, "commuting"),
        (H, {"stabilizers": ["XX", "ZZ", "YY"]}, "P = 0"),
        (H, {"stabilizers": ["XX + ZZ"]}, "single Pauli strings"),
        (H, {"kick": H}, "a unitary"),
        (H, {"kick": 1j * np.eye(4)}, "two distinct"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_one_line(hamiltonian, subspace, message):
    with pytest.raises(ValueError, match=message) as caught:
        zeno.System(hamiltonian, **subspace)
    assert "\n" not in str(caught.value)
