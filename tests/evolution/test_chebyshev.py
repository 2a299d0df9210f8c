"""The Chebyshev series and the compiled products beneath it, against exact arithmetic."""

import multiprocessing
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from exact import Exact, evolved, mp, pauli_product
from scipy import sparse

import zeno_lib as zeno
from zeno_lib.operators.chebyshev import chebyshev
from zeno_lib.operators.kernels import compiled
from zeno_lib.operators.kernels.pauli_sum import PauliProduct
from zeno_lib.operators.kernels.sparse_matrix import SparseProduct
from zeno_lib.operators.matrix_free import product
from zeno_lib.operators.pauli import PauliSum

EPS = np.finfo(float).eps
FORMS = {
    "Pauli sum": PauliProduct,
    "sparse": lambda operator: SparseProduct(sparse.csr_array(operator.toarray())),
    "dense": lambda operator: product(operator.toarray()),
}


def random_terms(qubits, letters="IIXYZ", count=12):
    """Real coefficients whose sizes add up to 1, and an offset of 1: the spectrum is within 0 and 2."""
    rng = np.random.default_rng(qubits)
    labels, sizes = ["".join(rng.choice(list(letters), qubits)) for _ in range(count)], rng.normal(size=count)
    return [("I" * qubits, 1.0), *zip(labels, sizes / np.abs(sizes).sum(), strict=True)]


def random_state(size):
    vector = np.random.default_rng(0).normal(size=2 * size).view(complex)
    return vector / np.linalg.norm(vector)


def stated_round_off(time, norm):
    return 8 * EPS * (1 + 2 * abs(time) * norm)


@pytest.mark.parametrize("letters", ["IIXYZ", "IIXZ", "IZ"], ids=["complex", "real", "diagonal"])
@pytest.mark.parametrize("time", [0, 1e-18, 1e-9, 0.03, -0.7, 9.0, -14.0])
def test_every_form_of_product_gives_the_exponential(time, letters):
    terms, vector = random_terms(7, letters), random_state(128)
    times = pauli_product(terms)
    expected = evolved(lambda v: times(v) * time, Exact.of(vector))
    for name, form in FORMS.items():
        found = chebyshev(form(PauliSum.from_labels(terms)), (0, 2), time, vector.copy())
        assert (Exact.of(found) - expected).length() <= stated_round_off(time, 2), name


@pytest.mark.parametrize("time", [1e-3, 1, 40, 999, -5000])
def test_long_series_hold_at_the_ends_of_the_interval(time):
    """Clenshaw's recurrence rounds worst there."""
    for energy in (-1, -1 + 1e-7, -0.999, 0, 0.3, 0.99999, 1):
        found = chebyshev(product(np.array([[energy]])), (-1, 1), time, np.ones(1))
        assert abs(found[0] - mp.expj(-mp.mpf(time) * energy)) <= stated_round_off(time, 1)


def test_every_letter_on_every_qubit():
    """Flips and signs within a line, within a tile and between tiles take different paths."""
    vector = random_state(256)
    for site, other in np.ndindex(8, 8):
        for first, second in ("XI", "YI", "XZ", "YZ", "XX", "XY", "YY"):
            letters = {other: second, site: first}
            terms = [("".join(letters.get(i, "I") for i in range(8)), 0.5)]
            operator = PauliSum.from_labels(terms)
            assert np.array_equal(PauliProduct(operator)(vector), operator @ vector), terms


@pytest.mark.parametrize("form", FORMS)
def test_strided_read_only_and_real_vectors(form):
    times, numbers = FORMS[form](PauliSum.from_labels(random_terms(7))), random_state(256)
    numbers.flags.writeable = False
    for vector in (numbers[::2], numbers[:128], numbers.real[:128]):
        plain = np.array(vector, complex)
        np.testing.assert_allclose(times(vector), times(plain), rtol=0, atol=4 * EPS)
        assert np.array_equal(chebyshev(times, (0, 2), 1, vector), chebyshev(times, (0, 2), 1, plain))


@pytest.mark.parametrize("form", FORMS)
def test_a_vector_of_the_wrong_length_is_refused(form):
    with pytest.raises(ValueError, match="128"):
        FORMS[form](PauliSum.from_labels(random_terms(7)))(np.ones(64))


@pytest.fixture
def eight_cores(monkeypatch):
    """With no limit set, and threads for work of any size."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(compiled, "WORK_PER_THREAD", 1)
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.usefixtures("eight_cores")
@pytest.mark.parametrize(
    ("numba", "openmp", "allowed"),
    [
        ("", "", 8),
        ("3", "", 3),
        ("", "2", 2),
        ("4", "2,1", 2),
        ("1", "6", 1),
        ("99", "", 8),
        ("0", "", 1),
        ("", "all", 1),
    ],
)
def test_threads_keep_to_the_allowance(monkeypatch, numba, openmp, allowed):
    monkeypatch.setenv("NUMBA_NUM_THREADS", numba)
    monkeypatch.setenv("OMP_NUM_THREADS", openmp)
    shares, before = [], threading.active_count()
    compiled.CompiledProduct(lambda *arguments: shares.append(arguments[-2:]), 1000, 1000)(np.ones(1000))
    assert len(shares) == allowed and threading.active_count() == before
    assert [row for share in sorted(shares) for row in range(*share)] == list(range(1000))


@pytest.mark.usefixtures("eight_cores")
@pytest.mark.parametrize("qubits", [7, 10])
@pytest.mark.parametrize("form", ["Pauli sum", "sparse"])
def test_no_bit_depends_on_the_threads(monkeypatch, form, qubits):
    times, vector = FORMS[form](PauliSum.from_labels(random_terms(qubits))), random_state(2**qubits)
    results = set()
    for threads in "1237":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        results.add(chebyshev(times, (0, 2), 12, vector.copy()).tobytes() + times(vector).tobytes())
    assert len(results) == 1


@pytest.mark.usefixtures("eight_cores")
def test_one_product_serves_several_threads_and_a_forked_process():
    times = PauliProduct(PauliSum.from_labels(random_terms(10)))

    def evolve(time):
        return chebyshev(times, (0, 2), time, random_state(1024)).tobytes()

    expected = [evolve(time) for time in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(evolve, range(8))) == expected
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(evolve(7) != expected[7]), daemon=True
    )
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_fourteen_qubits_run_where_nothing_can_be_cached(tmp_path):
    """A file stands where each folder of caches would be made. That stops root too, as permissions do not."""
    package = tmp_path / "zeno_lib"
    shutil.copytree(Path(zeno.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    home = tmp_path / "home"
    for blocked in (home, *(path.with_name("__pycache__") for path in package.rglob("__init__.py"))):
        blocked.touch()
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"HOME": str(home), "XDG_CACHE_HOME": str(home), "PYTHONPATH": str(tmp_path)}
    code = (
        "import sys, zeno_lib as zeno\n"
        "result = zeno.sweep(zeno.System('X0 X13', reflection='Z0'), 'standard', steps=1, state=0)\n"
        "print(result.error.item(), sys.modules['zeno_lib.operators.kernels.pauli_sum'].__file__)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    error, source = printed.strip().split(maxsplit=1)
    assert float(error) == pytest.approx(float(1 - mp.cos(1)), rel=1e-13, abs=0)
    assert Path(source).is_relative_to(package) and not list(tmp_path.rglob("*.nbi"))
