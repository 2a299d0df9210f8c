"""Following one state, and its agreement with the back ends that form operators."""

from functools import partial, reduce

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

import zeno_lib as zeno
from zeno_lib.evolution.evaluate import engine, evaluate
from zeno_lib.evolution.measure import Point
from zeno_lib.evolution.run import Pulse, Run, as_source
from zeno_lib.evolution.states import States
from zeno_lib.evolution.sweeps import make_probe
from zeno_lib.systems.matrix_free import product
from zeno_lib.systems.pauli import PauliSum

PAULIS = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": np.diag([1, -1])}
REAL = Pulse(0.02, 0.003)
RUNS = [
    *(
        (name, mode, pulse)
        for name in ("compact3", "suzuki4")
        for mode in ("projective", "kick", "randomized")
        for pulse in (Pulse(), Pulse(0.02), REAL)
    ),
    ("sine", "control", Pulse()),
    ("constant", "control", Pulse()),
]
SYSTEMS = {
    "dense": lambda: zeno.model("random", dimension=6, rank=2),
    "diagonal string": lambda: zeno.model("ising", qubits=3, disorder=0.3),
    "string": lambda: zeno.System("XYZ + 0.3*ZIX - 0.6*IYI + 0.2*XXI + 2*III", reflection="-XZI"),
    "code": lambda: zeno.model("heisenberg", qubits=3, disorder=1, stabilizers=["XXI", "IXZ"]),
    "vectors": lambda: zeno.System(sparse.diags([[1.0, 2.0]] * 2, [-1, 1]), vectors=[[1, 1j, 2]]),
    "printed reflection": lambda: zeno.System("Y + 0.4*X", reflection="0.7071067812*X + 0.7071067812*Z"),
}


def matrix(terms):
    kron = partial(sparse.kron, format="csr")  # the default format stores the zeros of every factor
    return sum(c * reduce(kron, [sparse.csr_array(PAULIS[x]) for x in label]) for label, c in terms)


def random_state(size):
    vector = np.random.default_rng(0).normal(size=(size, 2)) @ [1, 1j]
    return vector / np.linalg.norm(vector)


def assert_agree(first, second):
    assert abs(first.error - second.error) <= first.uncertainty + second.uncertainty < 1e-9
    slack = first.failure_uncertainty + second.failure_uncertainty
    assert abs(first.failure_probability - second.failure_probability) <= slack < 1e-9


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize(("name", "mode", "pulse"), RUNS, ids=str)
def test_back_ends_agree(system, name, mode, pulse):
    system, run = SYSTEMS[system](), Run(as_source(name, mode), mode, 1.3, 3, pulse)
    state = random_state(system.dimension)
    state = system.projector @ state if run.measured else state
    probe = make_probe(system, mode, state / np.linalg.norm(state))
    fine = evaluate(system, run, 80, probe)
    assert_agree(Point(*engine(system, States).measure(run, probe)), fine)
    assert_agree(evaluate(system, run, "double", probe), fine)


@pytest.mark.parametrize(("time", "steps"), [(1e-3, 300), (1.0, 1000), (300.0, 20), (2e4, 1)])
def test_uncertainty_of_long_runs(time, steps):
    system = zeno.model("random", dimension=4)
    run, probe = Run(zeno.sequence("suzuki2"), "projective", time, steps), make_probe(system, "projective", 0)
    assert_agree(Point(*engine(system, States).measure(run, probe)), evaluate(system, run, 256, probe))


def test_a_user_field_with_an_open_cycle():
    system = SYSTEMS["string"]()
    run = Run(zeno.Field(lambda tau: 9 * tau + (tau > 0.5)), "control", 2.0, 3)
    probe = make_probe(system, "control", random_state(8), "trace")
    assert_agree(Point(*engine(system, States).measure(run, probe)), evaluate(system, run, "double", probe))


@pytest.mark.parametrize("precision", ["double", 128])
def test_state_errors_follow_their_definitions(literal, precision):
    case, durations = literal.random(), [0.2, 0.5, 0.3]
    state, system = case.state(), zeno.System(case.h, case.p)

    def sweep(mode, **options):
        return zeno.sweep(
            system, zeno.Sequence(durations), mode, 2, 3, state=state, precision=precision, **options
        )

    kept = case.run(durations, "projective", 2, 3) @ state
    measured = sweep("projective")
    assert measured.error.item() == pytest.approx(np.linalg.norm(kept - case.ideal("projective", 2) @ state))
    assert measured.failure_probability.item() == pytest.approx(1 - np.linalg.norm(kept) ** 2)
    run, ideal = case.run(durations, "kick", 2, 3), case.ideal("kick", 2) @ state
    assert sweep("kick").error.item() == pytest.approx(np.linalg.norm(run @ state - ideal))
    pair = [run @ state, case.r @ run @ case.r @ state]
    assert sweep("kick", distance="trace").error.item() == pytest.approx(case.trace_distance(pair[:1], ideal))
    assert sweep("randomized").error.item() == pytest.approx(case.trace_distance(pair, ideal))


@pytest.mark.parametrize("qubits", [9, 10, 13])
def test_compiled_product_against_kronecker_products(qubits):
    rng = np.random.default_rng(qubits)
    labels = ["".join(rng.choice(list(letters), qubits)) for letters in ["IXYZ", "IIIXZ", "IIX", "IZ"] * 6]
    labels += [
        ("I" * i + pair).ljust(qubits, "I")[:qubits] for i in range(qubits) for pair in ("X", "XX", "YY")
    ]
    terms, vector = list(zip(labels, rng.normal(size=len(labels)), strict=True)), random_state(2**qubits)
    operator, expected = PauliSum.from_labels(terms), matrix(terms) @ vector
    np.testing.assert_allclose(product(operator)(vector), expected, atol=1e-14)
    np.testing.assert_allclose(operator @ vector, expected, atol=1e-14)


@pytest.mark.parametrize("reflection", ["Z" + 12 * "I", "IX" + 10 * "I" + "Y"])
@pytest.mark.parametrize("form", [PauliSum.from_labels, matrix], ids=["Pauli sum", "sparse"])
def test_a_system_too_large_for_operators(form, reflection):
    bonds = (("ZZ", -1), ("XI", 0.7), ("YX", 0.2))
    terms = [(("I" * i + pair).ljust(13, "I"), c) for i in range(12) for pair, c in bonds]
    h, r, state = matrix(terms), matrix([(reflection, 1)]), random_state(2**13)
    vector = state
    for _ in range(4):
        vector = r @ expm_multiply(-0.125j * h, vector)
    expected = np.linalg.norm(vector - expm_multiply(-0.25j * (h + r @ h @ r), state))
    given = state.copy()
    result = zeno.sweep(zeno.System(form(terms), reflection=reflection), "echo", "kick", 0.5, 2, state=given)
    assert result.error.item() == pytest.approx(expected, rel=1e-10)
    assert result.resolved.item() and np.array_equal(given, state)


def test_endless_runs_are_refused_at_once():
    system = zeno.model("ising", qubits=13)
    for options in ({"steps": [10**5, 10**9]}, {"time": 1e12}):
        with pytest.raises(ValueError, match="one state"):
            zeno.sweep(system, "suzuki4", state=0, **options)
