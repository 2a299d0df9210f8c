"""Penalties in bits and in Pauli letters. Expected values come from counting over bit strings."""

import itertools
import json
import warnings

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

import zeno_lib as zeno
from zeno_lib.studies.inputs import StudyInputs

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

H = "X0 + 0.7 X1 + 0.4 X2"
BITS = np.array(list(itertools.product([0, 1], repeat=3))).T
x0, x1, x2 = BITS
AS_BITS = "x is read as a bit.*write X0"


def matrix(penalty, hamiltonian=H, **options):
    return zeno.System(hamiltonian, penalty=penalty, **options).penalty.operator.toarray()


@pytest.mark.parametrize(
    "text",
    [
        "((1-Z0)/2 + (1-Z1)/2 + (1-Z2)/2 - 1)^2",
        "((1-Z0)/2 + (1-Z1)/2 + (1-Z2)/2 - 1)**2",
        "((1-Z0)/2 + (1-Z1)/2 + (1-Z2)/2 - 1)" * 2,
        "((1-z0)/2 + (1-z1)/2 + (1-z2)/2 - 1)²",
        "((III-ZII)/2 + (III-IZI)/2 + (III-IIZ)/2 - 1)^2",
    ],
)
def test_a_squared_constraint(text):
    assert zeno.System(H, penalty=text).rank == 3
    np.testing.assert_array_equal(matrix(text), np.diag((x0 + x1 + x2 - 1) ** 2))


@pytest.mark.parametrize(
    "penalty",
    [
        "1 - x0 - x1 + x0 x1",
        "1 - x_0 - x_1 + x_0*x_1",
        "1 - x[0] - x[1] + x[0]*x[1]",
        "1 − x₀ − x₁ + x₀·x₁",
        "1-x0-x1+x0x1",
        "(1 - x_{0})(1 - x_{1})",
        "1 - x1 - x0(1 - x1)",
        {"": 1, "x0": -1, "x1": -1, "x0 x1": 1},
        zeno.load_operator("1 - x0 - x1 + x0 x1"),
    ],
    ids=str,
)
def test_bits_are_taken_with_a_warning_if_paulis_fit_too(penalty):
    expected = np.diag((1 - x0) * (1 - x1))
    with pytest.warns(UserWarning, match=AS_BITS):
        np.testing.assert_array_equal(matrix(penalty), expected)
    np.testing.assert_array_equal(matrix(penalty, constraints="x0 + x1 >= 1"), expected)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("(x0 + x1 + x2 - 1)^2", (x0 + x1 + x2 - 1) ** 2),
        ("(x0 - x1)²", (x0 - x1) ** 2),
        ("1 - x0 - x1 + x0 x1 + (1 - Z2)/2", (1 - x0) * (1 - x1) + x2),
    ],
)
def test_powers_and_capitals_beside_bits(text, values):
    with pytest.warns(UserWarning, match=AS_BITS):
        np.testing.assert_array_equal(matrix(text), np.diag(values))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x0", x0),
        ("x0 x1 + 2x1x2", x0 * x1 + 2 * x1 * x2),
        ("x0^2 + x1**2 - 2 x0 x1 + x2²", (x0 - x1) ** 2 + x2),
        ("x0*x0 + x1 x1 - 2 x0 x1", (x0 - x1) ** 2),
        ("(x0 + x1 - 1)^2", (x0 + x1 - 1) ** 2),
        ("4 (x0/2 + x1 + 2^1 x2 - 1)^2", (x0 + 2 * x1 + 4 * x2 - 2) ** 2),
    ],
)
def test_what_is_a_penalty_only_in_bits(text, values):
    np.testing.assert_array_equal(matrix(text), np.diag(values))


@pytest.mark.parametrize(
    "text",
    [
        "(1 - z0 z1)/2",
        "(1 - x0 x1)/2",
        "(1 - x0 x1)/2 + (1 - z0 z1)/2",
        "(1 - x0 x1)/2 + (1 - Z0 Z1)/2",
        "2 - x0 x1 - z0 z1",
        "1 + x0",
        "1 - xxi",
        "1 [] - 1 [x0 x1]",
        "0 x0 + 1 - Z1",
    ],
)
def test_what_is_a_penalty_only_in_paulis(text):
    np.testing.assert_array_equal(matrix(text), matrix(text.upper()))


def test_a_halved_penalty_in_bits_does_not_turn_into_paulis_unnoticed():
    for text in ("0.5 (x0 + x1 + x2 - 1)^2", "(x0 - x1)^2/2", "(1 - x0)(1 - x1)/4"):
        with pytest.warns(UserWarning, match="read as Pauli X.*as a bit, expected whole eigenvalues"):
            np.testing.assert_array_equal(matrix(text), matrix(text.upper()))


def test_a_sum_of_checks_needs_its_subspace():
    with pytest.raises(zeno.InputError, match=r"a bit or Pauli X.*write X0.*\(1 - Z0\)/2"):
        matrix("1 - x0 x1")
    np.testing.assert_array_equal(matrix("1 - x0 x1", stabilizers=["XXI"]), matrix("1 - XXI"))
    np.testing.assert_array_equal(matrix("1 - x0 x1", constraints="x0 + x1 == 2"), np.diag(1 - x0 * x1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.3 x0 - x1", "as a bit, .*found 0.3.*as Pauli X, .*found -?[01].[37]"),
        ("x0 x3", "^penalty: expected dimension 8"),
        ("(x0 + x1 - 5)^2", "^penalty: the states .* it has none"),
        ("x0 + q1", "^penalty: Pauli sum .* found 'q1'"),
    ],
)
def test_what_is_a_penalty_in_neither(text, message):
    with pytest.raises(zeno.InputError, match=message):
        matrix(text)


def test_a_linear_penalty_in_bits():
    """A reading that counts violations comes first, so `x0 + x1` has no second one to warn of."""
    np.testing.assert_array_equal(matrix("x0 + x1 - 1"), np.diag(x0 + x1 - 1))
    np.testing.assert_array_equal(matrix("x0 + x1"), np.diag(x0 + x1))
    with pytest.warns(UserWarning, match=AS_BITS):
        np.testing.assert_array_equal(matrix("x0 - x1"), np.diag(x0 - x1))


def test_other_operators_have_no_bits():
    lower = zeno.System("x0 + z0 z1", penalty="x0 x1", jumps=["x1"])
    np.testing.assert_array_equal(lower.hamiltonian, zeno.load_operator("XI + ZZ").toarray())
    assert lower.jumps[0].terms == {"IX": 1} and lower.rank == 3
    assert zeno.System("x0 + x1", projector="(1 + x0)/2").projector[0, 2] == 0.5


@pytest.mark.parametrize(
    ("hamiltonian", "order", "values"),
    [
        (H, "right", x2 * (1 - x1)),
        (SparsePauliOp("XXX"), None, x2 * (1 - x1)),
        (SparsePauliOp("XXX"), "left", x0 * (1 - x1)),
    ],
)
def test_bits_are_counted_as_in_a_constraint(hamiltonian, order, values):
    np.testing.assert_array_equal(matrix("x0 (1 - x1)", hamiltonian, qubit_order=order), np.diag(values))
    stated = zeno.System(hamiltonian, constraints="x0 <= x1", qubit_order=order)
    np.testing.assert_array_equal(stated.projector, np.diag(values == 0))


def test_listed_labels_leave_the_order_in_doubt():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        zeno.System({"XXI": 1}, penalty="x0 x1")
    assert ["may be Qiskit's" in str(each.message) for each in caught] == [True]


@pytest.mark.parametrize(
    "content",
    [
        "# at most one\nP = x0 x1\n + 2 x1 x2\n",
        "term,weight\nx0 x1,1\nx1*x2,2\n",
        json.dumps({"x0x1": 1, "x1x2": 2}),
    ],
)
def test_bits_in_a_file(content, tmp_path):
    (tmp_path / "p.txt").write_text(content)
    np.testing.assert_array_equal(matrix(tmp_path / "p.txt"), np.diag(x0 * x1 + 2 * x1 * x2))


def test_a_study_keeps_the_warning():
    study = StudyInputs({"hamiltonian": H, "penalty": "1 - x0 - x1 + x0 x1"})
    assert study.system.rank == 6 and ["read as a bit" in each for each in study.warnings] == [True]


def test_many_bits_need_no_matrix():
    with pytest.warns(UserWarning, match=AS_BITS):
        system = zeno.System("X14", penalty=f"({' + '.join(f'x{i}' for i in range(15))} - 1)^2")
    assert system.rank == 15
