"""Formulas and text files, checked against Kronecker products and the programs that write them."""

import contextlib
import gzip
import json
import random
import subprocess
import sys
from functools import reduce

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from zeno_lib._checks import InputError
from zeno_lib.operators.readers import inline
from zeno_lib.operators.readers.load import load_operator
from zeno_lib.operators.readers.names import looks_like_path
from zeno_lib.operators.readers.syntax import content_lines
from zeno_lib.operators.readers.text import decode

PAULI = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
MARKET = "%%MatrixMarket matrix "
pytestmark = pytest.mark.filterwarnings("ignore:.*the title")
REAL = [[1.5, -2], [-2, 0.25]]
COMPLEX = [[1, 0.5 - 2j], [0.5 + 2j, 3]]


def kron(**terms):
    return sum(c * reduce(np.kron, [np.array(PAULI[p]) for p in label]) for label, c in terms.items())


FORMULAS = [
    ("ZZ + 0.005*XI", kron(ZZ=1, XI=0.005)),
    ("Z0 Z1 - 0.5 X0", kron(ZZ=1, XI=-0.5)),
    ("-Z0", kron(Z=-1)),
    ("(0.2+0.7j) Z", kron(Z=0.2 + 0.7j)),
    ("(0.2+0.7i)*z + 2i X", kron(Z=0.2 + 0.7j, X=2j)),
    ("1e-4*X0", kron(X=1e-4)),
    ("2.5", kron(I=2.5)),
    ("ZZ - 2 + 0.5*I", kron(ZZ=1, II=-1.5)),
    ("zz − 1e−3 xi", kron(ZZ=1, XI=-1e-3)),
    ("0.5ix", kron(IX=0.5)),
    ("H = Z_0*Z₁ +  # coupling\r\n\r\n -0.5X0Y1\n - X1", kron(ZZ=1, XY=-0.5, IX=-1)),
    ("0.5 Z0\n0.25 X1", kron(ZI=0.5, IX=0.25)),
    ("ZZ/4 - 0.5*(XI - IX) + YY*-2", kron(ZZ=0.25, XI=-0.5, IX=0.5, YY=-2)),
    ("X0 + X0 + I2", kron(XII=2, III=1)),
    ("X0 (Z1 + 2 Z2)", kron(XZI=1, XIZ=2)),
]


@pytest.mark.parametrize(("text", "expected"), FORMULAS)
def test_formula(text, expected):
    assert not looks_like_path(text)
    np.testing.assert_array_equal(load_operator(text).toarray(), expected)


def test_only_sums_without_labels_may_be_padded():
    assert [load_operator(text).indexed for text in ("Z0", "2", "Z0 + I", "Z")] == [True, True, True, False]


@pytest.mark.parametrize("seed", range(10))
def test_random_sum_in_every_notation(seed, load):
    rng = random.Random(seed)
    labels = ["".join(rng.choices("IXYZ", k=seed % 4)) + rng.choice("XYZ") for _ in range(5)]
    terms = {label: complex(rng.gauss(0, 1), rng.gauss(0, 1e-6)) for label in labels}
    letters = {label: {i: p for i, p in enumerate(label) if p != "I"} for label in terms}
    words = {label: " ".join(f"{p}{i}" for i, p in letters[label].items()) for label in terms}
    for text in (
        " + ".join(f"{c}*{label}" for label, c in terms.items()),
        " + ".join(f"{c} {words[label]}" for label, c in terms.items()),
        "QubitOperator:\n" + " +\n".join(f"{c} [{words[label]}]" for label, c in terms.items()),
        json.dumps({label: str(c) for label, c in terms.items()}),
        json.dumps([[label, [c.real, c.imag]] for label, c in terms.items()], indent=1),
        json.dumps([[letters[label], {"real": c.real, "imag": c.imag}] for label, c in terms.items()]),
    ):
        for form in (text, text.lower().replace("-", "−")):
            np.testing.assert_allclose(load(form).toarray(), kron(**terms), rtol=0, atol=1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found the end of the text"),
        ("Z0 Q1", "found 'Q1'"),
        ("Z0 +\nX1 +", "line 2: .*cut short"),
        ("ZZ + X", "a label of 2 letters"),
        ("ZZ + X0", "letters with indices"),
        ("Z0 X0", "qubit 0 appears twice"),
        ("Z Z", "a product is written as"),
        ("Z 0", r"expected \+ or -, found '0'"),
        ("Z0 0.5 X1", r"expected \+ or -"),
        ("Z0\nZ1", r"line 2: expected \+ or - between"),
        ("ZZ -0.5\nXI -0.3", r"line 2: expected \+ or - between"),
        ("0,5 Z", "decimals with a point"),
        ("Z + 2i", "two ways"),
        ("2iZ", "two ways"),
        ("Z/0", "division by zero"),
        ("1/Z", "expected a number"),
        ("(1 + 2j Z", r"expected '\)'"),
        ("Z0 + ² Z1", "found '²'"),
        ("nan*Z", "found 'nan'"),
        ("1e999 Z", "finite number"),
        ("1e308 Z + 1e308 Z", "finite number"),
        ("Z999", "qubit index from 0 to 25"),
        ("Z" + "9" * 5000, "qubit index from 0 to 25"),
        ("Z" * 27, "1 to 26 qubits"),
        ("(" * 5000, "nested more than"),
        ("__import__('os')", "found '__import__'"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_formula(text, message):
    with pytest.raises(InputError, match=message):
        inline.read(list(content_lines(text)))


def test_paths_and_formulas_are_told_apart():
    paths = ["h2.data", "dir/h", "hamiltonian", "H", "zz.txt", "x/y", "../z", "h (1).csv", "z2_gauge", "a\\b"]
    formulas = ["Z0 Q1", "Q0 Q1", "ZZ + 0.1*QQ", "ZQ", "ZZ-XI", "0.5 Q", "1.e-3 Z", "Z/2", "0.1.2 Z", "1e3"]
    assert [text for text in paths + formulas if looks_like_path(text)] == paths


TABLES = [
    ("1.5,-2\n-2,0.25", REAL),
    ("1.5, -2,\n\n-2, .25,\n,,\n", REAL),
    ("1,5;-2;\n-2;0,25;\n", REAL),
    ("1,5\t-2\n-2\t0,25\n", REAL),
    ("1,5 -2\n-2 0,25\n", REAL),
    ('"1,5",-2\n-2,"0,25"\n', REAL),
    ("sep=;\nXY model, 2 levels;;\n;;\n;1,5;−2\n;−2;2,5E-01\n", REAL),
    ("x y\n  1.5D0   -2 ; % first\n -2  0.25 ;\n", REAL),
    ("1,0.5-2i\n0.5+2i,3\n", COMPLEX),
    ("1;0,5-2i\n0,5+2i;3\n", COMPLEX),
    (" (1+0j)  (0.5+-2j)\n (0.5+2j)  (3+0j)\n", COMPLEX),
    ("1.0 + 0.0i   0.5 - 2.0i\n0.5 + 2.0i   3.0 + 0.0i\n", COMPLEX),
    ("# Generated by QuTiP: 2x2 complex matrix\n1.00+0.00j,0.50-2.00j\n0.50+2.00j,3.00-0.00j\n", COMPLEX),
    ("0 -1j\n1j 0\n", PAULI["Y"]),
    ("0,-i\ni,0\n", PAULI["Y"]),
    ("[[1.5, -2], [-2, 0.25]]", REAL),
    ('[[1, "0.5-2j"], [[0.5, 2], 3]]', COMPLEX),
    ('# note\n[[0.5, "Z"], ["Z", 1]]', kron(Z=1.5)),
    ("0.5 [] +\n-1 [Z1]", kron(II=0.5, IZ=-1)),
    (MARKET + "coordinate complex hermitian\n%\n2 2 3\n1 1 1 0\n2 1 0.5 2\n2 2 3 0", COMPLEX),
    (MARKET.upper() + "COORDINATE PATTERN SYMMETRIC\n2 2 1\n1 2\n", PAULI["X"]),
    (MARKET + "array real symmetric\n2 2\n1.5\n-2\n0.25\n", REAL),
]


@pytest.mark.parametrize(("text", "expected"), TABLES)
def test_text_file(text, expected, load):
    np.testing.assert_array_equal(load(text).toarray(), expected)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_encodings_and_line_ends(encoding, mark):
    assert decode(f"{mark}a: −1²\r\nb\rc\n".encode(encoding)) == "a: −1²\nb\nc\n"


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "shift_jis", "utf-16"])
def test_title_in_any_encoding(encoding, load):
    np.testing.assert_array_equal(load("Matrix §1\n1.5,-2\n-2,0.25\n".encode(encoding)), REAL)


def test_files_from_savetxt(tmp_path):
    path, matrix = tmp_path / "h", np.random.default_rng(0).normal(size=(3, 6)).view(complex)
    for separator in ",; \t":
        for values in (matrix, matrix.real):
            np.savetxt(path, values, delimiter=separator, header="H")
            np.testing.assert_array_equal(load_operator(path), values)


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "hermitian", "skew-symmetric"])
def test_files_from_mmwrite(layout, symmetry, tmp_path, load):
    a = np.random.default_rng(1).normal(size=(4, 8)).view(complex)
    a = a + {"general": 0, "symmetric": a.T, "hermitian": a.T.conj(), "skew-symmetric": -a.T}[symmetry]
    path = tmp_path / "h.mtx"
    for values in (a, a.real, (9 * a.real).astype(int)):
        scipy.io.mmwrite(path, layout(values), symmetry=symmetry)
        np.testing.assert_array_equal(load_operator(path).toarray(), values)
        np.testing.assert_array_equal(load(gzip.compress(path.read_bytes())).toarray(), values)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "the file is empty"),
        ("# nothing\n", "only comments"),
        ("hello", "line 1: expected a row of numbers or a Pauli sum"),
        (b"\1\0\0\2\3\4\5\6", "binary data"),
        ("1 2\n3 4".encode("utf-16")[:-1], "line 2: not valid UTF-16"),
        ("1 2\n\n3", "line 3: expected 2 numbers as on line 1, found 1"),
        ("1 2 3\n4 5 6", "line 2: expected a square matrix, found 2×3"),
        ("1,5,2,5\n2,5,1,5", "decimal commas"),
        ("1,5;2.5\n2.5;1", "line 1: .*also has decimal points"),
        ("1,234\t0\n0\t1", "decimals or thousands"),
        ("1 (0,1)\n(0,1) 1", "decimals or an imaginary part"),
        ("1,,3\n4,5,6\n7,8,9", "line 1: .*an empty cell"),
        ("1,O\n0,1", "line 1: .*found 'O'"),
        ("1,0\n0,1_0", "line 2: .*found '1_0'"),
        ("#DIV/0!,0\n0,1", "line 1: .*found '#DIV/0!'"),
        ("1,(2)\n(2),1", "line 1: .*negative number"),
        ("sp0I[]", "between two operators"),
        ("NaN,0\n0,1", "line 1: expected a finite number"),
        ("1,0\n0,-inf", "line 2: expected a finite number"),
        ("1\n" * 5000, "4,096 rows at most"),
        ("1 " * 9000, "4,096 columns at most"),
        ("# type: sparse matrix\n1 1 1\n2 2 1\n3 3 1", "Octave"),
        ("0.5 [X0] +\n0.5 [Z0] +\n", "line 2: .*cut short"),
        ("0.5 [X0] +\n0.2", "line 2: .*cut short"),
        ("0.5 [X0] +\n0.2 [Z0 Z", "line 2: .*cut short"),
        ("QubitOperator:\n", "cut short"),
        ("FermionOperator:\n1.0 [0^ 1]", "map it to qubits"),
        ('{"ZZ": 1,\n"XI": 0.', "line 2: .*not closed.*cut short"),
        ('{"ZZ": 1,\n"zz": 2}', "line 2, item 2: the key 'ZZ' appears twice"),
        ('[[{"0": "X", "0": "Z"}, 1]]', "qubit 0 appears twice"),
        ('[[{"99999999999": "X"}, 1]]', "qubit index"),
        ('[[{"0": "Q"}, 1]]', "found 'Q'"),
        ('[[{"0": "X"}, 1], ["X", 1]]', "cannot be mixed"),
        ('{"ZZ": 1, "X": 1}', "a label of 2 letters"),
        ('{"ZQZ": 1}', "letters from IXYZ"),
        ('{"Z": NaN}', "finite number"),
        ('{"Z": true}', "expected a finite number"),
        ('[["Z", 1, 2]]', "expected a pair"),
        ("[[1, 2], [3]]", "item 2: expected a row of 2"),
        ("{}", "found none"),
        ("[" * 5000, "nested more than"),
        (MARKET + "coordinate real general\n2 2 999999999999\n1 1 1", "line 3: .*cut short"),
        (MARKET + "coordinate real general\n2 2 1\n1 1 1\n2 2 1", "line 4: more entries"),
        (MARKET + "coordinate real general\n2 2 1\n0 1 1", "line 3: expected an index from 1 to 2"),
        (MARKET + "coordinate real general\n2 2 1\n1 1 1 2", "line 3: expected 3 numbers"),
        (MARKET + "coordinate real general\n99999999999 99999999999 0", "line 2: .*rows at most"),
        (MARKET + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1", r"both \(1, 2\) and \(2, 1\)"),
        (MARKET + "array real general\n5000 5000", "4,096 rows at most"),
        (MARKET + "array real symmetric\n2 9\n1", "square matrix, found 2×9"),
        (MARKET + "array real symetric\n1 1\n1", "did you mean 'symmetric'"),
    ],
    ids=lambda value: ascii(value[-20:]),
)
def test_bad_file(content, message, load):
    with pytest.raises(InputError, match=rf"h\.txt: .*{message}") as caught:
        load(content)
    assert "\n" not in str(caught.value)


def test_edited_text_is_read_or_refused(load):
    rng = random.Random(0)
    for text, _ in (FORMULAS + TABLES) * 20:
        at = rng.randrange(len(text))
        with contextlib.suppress(InputError):
            load(text[:at] + rng.choice(["", *'[]{}(),;"+-*/.09eiZ \n']) + text[at + rng.randrange(3) :])


@pytest.mark.parametrize("run", [" ", "\n", "1", "1.", "1 ", "[", '"', "\\", "i", "Z", "+", "a.", ",", "("])
def test_long_runs_are_refused(run, load):
    for prefix in ("1", "Z ", '{"'):
        text = prefix + run * 5000 + "?"
        looks_like_path(text)
        with pytest.raises(InputError):
            load(text)


def test_file_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "h2.data").write_text("X0")
    (tmp_path / "ZZ").write_text("X")
    assert load_operator("ZZ").terms == {"X": 1}
    assert load_operator(" + ".join(["Z0"] * 2000)).terms == {"Z": 2000}
    for source, message in [
        ("h2.dat", "h2.dat: no such file; did you mean 'h2.data'"),
        (tmp_path / "XX", "no such file"),
        (tmp_path, "found a folder"),
        ("h2.data/h", "cannot be read"),
        ("a\0.txt", "cannot be read"),
        (3, "a file name or a Pauli sum"),
    ]:
        with pytest.raises(InputError, match=message):
            load_operator(source)


def test_formulas_do_not_import_scipy():
    code = "import sys, zeno_lib.operators.readers.inline; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
