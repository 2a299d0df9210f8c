"""Powers and products of sums, against dense algebra."""

import random
import warnings
from functools import reduce

import numpy as np
import pytest

import zeno_lib as zeno

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SINGLE = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
    "sm": np.array([[0, 1], [0, 0]]),
    "sp": np.array([[0, 0], [1, 0]]),
}
ONE = np.eye(8)


def kron(letters):
    return reduce(np.kron, [SINGLE[letter] for letter in letters])


def by_index(rng):
    letter, qubit = rng.choice(list(SINGLE)), rng.randrange(3)
    return f"{letter}{qubit}", kron(letter if place == qubit else "I" for place in range(3))


def by_label(rng):
    label = "".join(rng.choices("IXYZ", k=3))
    return label, kron(label)


def by_entry(rng):
    row, column = rng.randrange(3), rng.randrange(3)
    return f"|{row}><{column}|", np.outer(ONE[row], ONE[column])


def formula(rng, atom, depth):
    """A random sum as text, and its matrix."""
    text, total = "", 0 * ONE
    for _ in range(rng.randint(1, 3)):
        sign, number = rng.choice([1, -1]), rng.choice([1, 2, 0.3, 0.5j])
        text, product = f"{text} {'+' if sign > 0 else '-'} {number}", sign * number * ONE
        for _ in range(rng.randint(0, 2) if depth else 0):
            inner, factor = formula(rng, atom, depth - 1)
            power = rng.choice([0, 1, 1, 2, 3])
            spelling = rng.choice(
                [f"^{power}", f" ** {power}", f"^({power})", f"^{{{power}}}", "⁰¹²³"[power]]
            )
            text += f"{rng.choice(['', ' ', '*', ' @ '])}({inner}){'' if power == 1 else spelling}"
            product = product @ np.linalg.matrix_power(factor, power)
        if rng.random() < 0.8:
            word, factor = atom(rng)
            text, product = f"{text} {word}", product @ factor
        total = total + product
    return text, total


@pytest.mark.parametrize(("atom", "size"), [(by_index, "Z2"), (by_label, "ZZZ"), (by_entry, "|7><7|")])
def test_random_formulas(atom, size):
    rng = random.Random(0)
    warnings.filterwarnings("ignore", ".*side by side")
    for _ in range(150):
        text, expected = formula(rng, atom, depth=2)
        found = zeno.load_operator(f"{text} + 0 {size}").toarray()
        np.testing.assert_allclose(found, expected, atol=1e-13 * (1 + abs(expected).max()), err_msg=text)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("-(X0 + Z0)^2", {"I": -2}),
        ("(-X0 - Z0)^2/4", {"I": 0.5}),
        ("-2^2 Z0", {"Z": -4}),
        ("Z0/2^2", {"Z": 0.25}),
        ("10² Z + 10^-2 X + 5×10⁻¹ Y", {"Z": 100, "X": 0.01, "Y": 0.5}),
        ("5*10^2 Z + 2*^3 X + σ^+ + σ^-", {"Z": 500, "X": 2001, "Y": 0}),
        ("X0 Z1^2 Y2", {"XIY": 1}),
        ("X0Z1²", {"XI": 1}),
        ("(X0 + Z0)(X0 - Z0)", {"Y": 2j}),
        ("Z0 (X0)", {"Y": 1j}),
        ("(1 + ZZ)(1 + XX)/4", {"II": 0.25, "XX": 0.25, "ZZ": 0.25, "YY": -0.25}),
        ("(I - Z0)(I + Z0)", {"I": 0}),
        ("(X + Z)^2", {"I": 2}),
        ("((1 + Z0)/2)^100", {"I": 0.5, "Z": 0.5}),
        ("2 (Z0 + Z1)^2\n3 (Z0 - Z1)^2", {"II": 10, "ZZ": -2}),
    ],
)
def test_exact_terms(text, terms, load):
    assert zeno.load_operator(text).terms == load(text).terms == terms


@pytest.mark.parametrize("text", ["(X + Z)(X - Z)", "(|0><1| - |1><0|)(|1><1| + |0><0|)*2"])
def test_what_may_be_a_tensor_product(text):
    with pytest.warns(UserWarning, match="multiplied as matrices"):
        assert abs(zeno.load_operator(text).toarray()).tolist() == [[0, 2], [2, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *[(f"(1 + Z0){p}", "a whole power from 0 to 100") for p in ("^1000000", "^-1", "^0.5", "^1/2", "^")],
        *[(f"(1 + Z0){p}", "a whole power") for p in ("^(1/2)", "^Z1", "^2j", "⁻¹", "^" + "9" * 5000)],
        *[(text, "two ways") for text in ("Z^1 + Z^2", "XZ^2", "2j^2 Z", "2*10^2^2 Z", "(1 + Z0)^2^3")],
        ("((1 + Z0)^100)^100", "too large for a finite number"),
        ("(10^100)^100 Z", "too large for a finite number"),
        ("0^-1 Z", "division by zero"),
        ("Z0/(1 + Z1)^2", "a number to divide by"),
        ("(" + " + ".join(f"X{i} + Z{i}" for i in range(26)) + ")^50", "expand to more than"),
        ("(1 + Z0)^2\n(1 + Z1)^2", r"expected \+ or - between this line"),
        ("(2 Z0 + 3 Z1)^2\n(2 Z0 + Z1)^2", r"expected \+ or - between this line"),
        ("Z0 + X1\n² Z0", "line 2: .*found '²'"),
        ("(1 + ZZ)(1 + Z0)", "cannot be mixed"),
        ("(1 + ZZ)(1 + X)", "a label of 2 letters"),
        ("(1 + X0)(1 + Z0)", "not Hermitian"),
        ("x0 x0 + x1", "qubit 0 appears twice"),
        ("(|0><1| + |1><0|)^2 + (|5><01|)^2", "expected levels below"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_refusals(text, message, refused):
    refused(text, message)
