"""How noise with a memory is stated, read from a file, and refused."""

import gzip
import math

import numpy as np
import pytest
from scipy.integrate import quad

import zeno_lib as zeno
from zeno_lib import InputError, Noise, System
from zeno_lib.operators.readers import spectrum_table
from zeno_lib.systems import spectrum_fit
from zeno_lib.systems.spectra import Spectrum

ROWS = [[0.001, 1.5], [2.5, 0.25], [100, 1e-5]]


@pytest.mark.parametrize(
    "text",
    [
        "0.001,1.5\n2.5,0.25\n100,1e-5\n",
        "# taken with a 10 kHz clock\nomega,S\r\n0.001, 1.5\r\n2.5, 0.25\r\n100, 1e-5",
        "\ufeffω (rad/µs)\tS (MHz)\n100\t1E-05\n2.5\t.25\n1e-3\t1.5\n\n",
        '"w";"S"\n0,001;1,5\n2,5;0,25\n100;1e-5\n',
        "| omega | S |\n|---|---|\n| 0.001 | 1.5 |\n| 2.5 | 0.25 |\n| 100 | 1e−5 |\n",
        "Power spectrum of 3 May\nomega,S\n(rad/s),(1/s)\n0.001,1.5\n2.5,0.25\n100,1e-5\n",
        "  1.0D-3   1.5  # low\n 2.5 1/4\n 100 1*^-5\n",
    ],
)
def test_text_files(text, tmp_path):
    for name, data in {
        "a": text.encode(),
        "b": text.encode("utf-16"),
        "c.gz": gzip.compress(text.encode()),
    }.items():
        (tmp_path / name).write_bytes(data)
        assert spectrum_table.read(tmp_path / name).tolist() == ROWS


def test_what_numpy_writes(tmp_path):
    np.save(tmp_path / "a.npy", ROWS)
    np.savetxt(tmp_path / "a.txt", ROWS, header="omega S")
    assert [spectrum_table.read(str(tmp_path / name)).tolist() for name in ("a.npy", "a.txt")] == [ROWS, ROWS]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "expected 1 to 20,000 rows of ω and S.ω., found 0"),
        (
            "f (Hz),PSD\n1,2\n",
            "line 1: the table seems to be in Hz, but ω is angular.* take ω = 2πf and S = 2π²G",
        ),
        ("# freq_MHz S\n1 2\n", "line 1: the table seems to be in MHz"),
        ("S,omega\n1,2\n", "line 1: expected ω in the first column"),
        ("1,2\n3,4,5\n", "line 2: expected two numbers, ω and S.ω., found 3"),
        ("1,2\nx,4\n", "line 2: expected a finite number, found 'x'"),
        ("O.1,2\n3,4\n", "line 1: expected a finite number, found 'O.1'"),
        ("omega,S\n,2\n3,4\n5,6\n", "line 2: expected a finite number, found an empty cell"),
        ("nan,2\n3,4\n", "line 1: expected a finite number"),
        ("1,2\n3,-40\n", "line 2: S: expected 0 or a number .* not its logarithm or decibels"),
        ("-1,2\n1,2\n", "line 1: ω: expected 0 or a number"),
        ("1,2\n3,4\n1,5\n", "line 3: ω = 1 is in line 1 too"),
        ("1,2j\n", "expected real numbers"),
        ("1,0\n2,0\n", "expected some ω above 0, and some S above 0"),
        ("1e-20,1\n1e20,1\n", "span up to 24 decades"),
    ],
)
def test_bad_files(text, message, tmp_path):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=f"spectrum: .*s.csv: .*{message}"):
        Noise("Z", spectrum=tmp_path / "s.csv")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Noise("Z"), "expected an rms or a spectrum for the noise, found neither"),
        (lambda: Noise("Z", 1, spectrum=ROWS), "found both"),
        (lambda: Noise("Z", memory=3, spectrum=ROWS), "spectrum: takes no memory and no frequency"),
        (lambda: Noise("Z", -1), "rms: expected a number from 0"),
        (lambda: Noise("Z", 1, 0), "memory: expected a positive number"),
        (lambda: Noise("Z", 1, 1, math.nan), "frequency: expected a finite number"),
        (
            lambda: Noise("Z", spectrum=np.transpose(ROWS)),
            "expected two columns, ω and S.ω., found 3; transpose it",
        ),
        (lambda: Noise("Z", spectrum=[1, 2]), "rows of two real numbers, ω and S.ω., where ω is angular"),
        (lambda: Noise("Z", spectrum=[[1, 2], [3]]), "rows of two real numbers"),
        (lambda: Noise("Z", spectrum="absent.csv"), "spectrum: absent.csv: no such file"),
        (lambda: System("Z", pulses=["X"], noise=Noise("Z", 1)), "noise: expected a list of Noise"),
        (lambda: System("Z", pulses=["X"], noise=["Z"]), "noise: expected a Noise, such as"),
        (lambda: System("Z", pulses=["X"], noise=[Noise("σ-0", 1)]), "noise: number 0: expected a Hermitian"),
        (lambda: System("Z", pulses=["X"], noise=[Noise("ZZ", 1)]), "noise: number 0"),
        (lambda: System("Z", pulses=["X"], T1=10, T2_star=30), "T2_star: expected at most T2 = 20, found 30"),
        (lambda: System("Z", pulses=["X"], T1=10, T2=30), "T2: expected at most 2 T1 = 20, found 30"),
        (lambda: System("ZZ", pulses=["XX"], T2_star=[1]), "one for each of 2 qubits, found 1"),
        (lambda: System("Z", pulses=["X"], T1="5 us"), "T1: expected a finite number"),
        (lambda: zeno.model("transmon", T2_star=1), "T2_star: is for qubits, found dimension 3; state noise"),
        (
            lambda: zeno.bound("echo", zeno.model("two_qubit", T2_star=1), 1, 1),
            "closed system, found one with noise",
        ),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    "table", [ROWS, [(0, 1), (1, 2), (2, 0), (3, 0), (4, 1)], [(1, 1), (10, 0.1)], [(2, 3)]]
)
def test_the_rms_is_the_area_under_the_spectrum(table):
    spectrum = Spectrum(*np.transpose(table).astype(float))
    edges = [0, *spectrum.omega, np.inf]
    areas = [
        quad(lambda x: spectrum.density(np.array([x]))[0], *edges[at : at + 2])[0]
        for at in range(len(table) + 1)
    ]
    assert Noise("Z", spectrum=table).rms ** 2 == pytest.approx(sum(areas) / np.pi, rel=1e-7)


def test_a_lifetime_may_be_as_short_as_studies_have_allowed():
    assert System("Z", pulses=["X"], T1=1e-100).decay_rate == pytest.approx(2e100)


def test_the_shape_between_and_beyond_the_rows():
    spectrum = Spectrum(np.array([1.0, 100, 200]), np.array([4, 0.04, 0.04]))
    assert spectrum.density(np.array([0, 0.5, 10, 150, 400])) == pytest.approx([4, 4, 0.4, 0.04, 0.01])


def density(terms, omega):
    return sum(term.density(omega) for term in terms)


@pytest.mark.parametrize("seed", range(12))
def test_the_envelope_covers_the_misfit_everywhere(seed):
    rng = np.random.default_rng(seed)
    rows = np.sort(10 ** rng.uniform(-3, 3, rng.integers(1, 12)))
    values = rows ** rng.uniform(-2.5, 0.5) * rng.lognormal(0, rng.choice([0.01, 2]), len(rows))
    spectrum, omega = Spectrum(rows, values), np.geomspace(1e-6, 1e6, 20_000)
    first = spectrum_fit.fit(spectrum)
    for fit in (first, spectrum_fit.refined(spectrum, first, 10, 3)):
        assert (
            abs(spectrum.density(omega) - density(fit.terms, omega)) <= 1.02 * density(fit.envelope, omega)
        ).all()
