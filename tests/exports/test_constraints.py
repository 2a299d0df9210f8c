"""Reflections and measurements for constraints, with and without ancillas."""

import itertools
import operator

import numpy as np
import pytest
from laboratory import Laboratory, channel, kraus_operators
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer import AerSimulator

import zeno_lib as zeno
from zeno_lib.exports import arithmetic, gates, guards, transpiling
from zeno_lib.exports.constructions import Diagonal

BASIS = ["rz", "sx", "x", "cx"]
RELATIONS = {"<=": operator.le, "<": operator.lt, "==": operator.eq, ">=": operator.ge, ">": operator.gt}
# Weights, capacity, and the CX gates of one diagonal gate and of a textbook Fourier adder.
KNAPSACKS = [
    ("8 1 2 3 2 8", 12, 62, 140),
    ("8 6 1 1 3 4 6 5 3 2", 19, 1022, 286),
    ("7 7 1 2 5 4 8 5 4 4 6 6 2 7", 34, 16_382, 442),
    ("7 9 8 3 3 6 6 7 8 3 9 1 1 9 9 3 2 3", 48, None, 570),
]
# R between two evolutions, and then a measurement.
ONCE = {"sequence": "echo", "time": 1, "steps": 1}


def text(weights, relation, bound):
    return " + ".join(f"{weight} x{qubit}" for qubit, weight in enumerate(weights)) + f" {relation} {bound}"


def mixer(qubits):
    return " + ".join(f"X{qubit}" for qubit in range(qubits))


def inside(constraints, from_right=False):
    states = np.array(list(itertools.product((0, 1), repeat=len(constraints[0][0]))))
    bits = states[:, ::-1] if from_right else states
    return np.all([RELATIONS[relation](bits @ weights, bound) for weights, relation, bound in constraints], 0)


@pytest.mark.filterwarnings("ignore:circuit. a reflection takes")
@pytest.mark.parametrize(("weights", "capacity", "diagonal", "adder"), KNAPSACKS)
def test_a_knapsack_takes_no_more_gates_than_the_textbook(weights, capacity, diagonal, adder):
    system = zeno.System(mixer(len(weights.split())), constraints=text(weights.split(), "<=", capacity))
    for ancillas in (True, False) if diagonal else (True,):
        built = zeno.circuit(system, **ONCE, ancillas=ancillas)
        counts = built.metadata["two_qubit_gates"]
        most = min(adder, diagonal or adder) if ancillas else diagonal
        assert (
            counts["evolution"] == 0 and counts["reflections"] <= most and counts["measurements"] <= most + 2
        )
        assert transpile(built, basis_gates=BASIS, optimization_level=1).count_ops()["cx"] <= counts["total"]
        assert ancillas or built.num_ancillas == 1


def test_the_option_is_named_where_it_saves_much(recwarn):
    small, large = (
        zeno.System(mixer(len(weights.split())), constraints=text(weights.split(), "<=", capacity))
        for weights, capacity, *_ in KNAPSACKS[:2]
    )
    zeno.circuit(small, **ONCE)
    assert not recwarn
    with pytest.warns(
        UserWarning, match=r"takes 1,022 two-qubit gates; `ancillas=True` takes \d+, with 6 more"
    ):
        zeno.circuit(large, "standard", time=1, steps=1)
    with pytest.raises(zeno.InputError, match=r"^ancillas: .*`ancillas=True` takes"):
        zeno.circuit(zeno.System(mixer(20), constraints=text([1] * 20, "<=", 10)), **ONCE)
    with pytest.warns(UserWarning, match="^ancillas: this changes nothing"):
        zeno.circuit(zeno.System("X", reflection="Z"), **ONCE, ancillas=True)


def drawn(seed):
    """One or two constraints on three bits, which some states meet and some do not."""
    generator = np.random.default_rng(seed)
    while True:
        relations = [list(RELATIONS)[seed % 5], *generator.choice(list(RELATIONS), seed % 2)]
        unit = generator.choice([1, 3])
        found = [(unit * generator.integers(-3, 4, 3), each, generator.integers(-4, 5)) for each in relations]
        if 0 < inside(found).sum() < 8:
            return found


@pytest.mark.parametrize("seed", range(30))
def test_every_construction_is_exact_and_returns_its_ancillas(seed):
    constraints, order = drawn(seed), ("left", "right")[seed % 3 == 0]
    system = zeno.System("XXX", constraints=[text(*each) for each in constraints], qubit_order=order)
    p = np.diag(inside(constraints, order == "right").astype(float))
    for way in gates.constructions(system, ancillas=True):
        (reflection,) = kraus_operators(way.reflection(False), p, order == "right", clean=True)
        assert reflection == pytest.approx(2 * p - np.eye(8), abs=1e-12)
        measurement = way.measurement()
        both = kraus_operators(measurement.decompose(), p, order == "right", clean=True)
        assert channel(*both) == pytest.approx(channel(p, np.eye(8) - p), abs=1e-12)
        (kept,) = kraus_operators(measurement.decompose(), p, order == "right", measurement.clbits)
        assert kept == pytest.approx(p, abs=1e-12)


@pytest.mark.parametrize("mode", ["projective", "nonselective", "kick", "randomized"])
def test_a_run_with_arithmetic_has_its_error_after_transpiling(monkeypatch, mode):
    """On so few qubits a diagonal gate is cheaper, so that it has to be ruled out."""
    monkeypatch.setattr(gates, "MAX_LISTED_BITS", 0)
    constraints = [([1, 1, 1], "==", 1), ([1, 0, -1], "<=", 0)]
    h = SparsePauliOp(["IIX", "IXX", "YYI", "ZIZ"], [1, 0.5, 0.7, 0.3])
    system = zeno.System(h, constraints=[text(*each) for each in constraints])
    built = zeno.circuit(system, "echo", time=1, steps=2, mode=mode, ancillas=True, metric="infidelity")
    assert built.num_ancillas > 3
    lowered = transpile(built, basis_gates=BASIS, optimization_level=3)
    laboratory = Laboratory(h.to_matrix(), np.diag(inside(constraints, True)))
    failing = lowered.clbits if mode == "projective" else []
    run = channel(*kraus_operators(lowered, laboratory.h, True, failing, clean=mode != "randomized"))
    assert laboratory.infidelity(run, 1) <= 1.1 * built.metadata["stated_error"]
    assert laboratory.infidelity(run, 1) == pytest.approx(built.metadata["error"], rel=0.1)


def test_26_qubits_are_tested_without_a_list_of_their_states(monkeypatch):
    weights = np.random.default_rng(0).integers(1, 10, 26)
    start = np.arange(26) % 2
    capacity = int(weights @ start)
    system = zeno.System("0 Z25", constraints=[text(weights, "<=", capacity), text([0] + [1] * 25, "==", 13)])
    monkeypatch.setattr(gates, "feasible", None)
    monkeypatch.setattr(type(system.subspace), "mask", None)
    built = zeno.circuit(system, **ONCE, ancillas=True)
    assert built.metadata["two_qubit_gates"]["reflections"] < 1100

    def outcomes(run):
        """Qubit 0 starts in a superposition of a feasible state and one that is just too heavy."""
        whole = QuantumCircuit(*run.qregs, *run.cregs, last := ClassicalRegister(1 + run.num_ancillas))
        whole.x(np.flatnonzero(start).tolist())
        whole.h(0)
        whole.compose(run, inplace=True)
        return whole, last

    whole, last = outcomes(built)
    whole.measure([whole.qubits[0], *whole.ancillas], last)
    # The phase of R shows once the other R of a kick step is cut off.
    kicked = zeno.circuit(system, **ONCE, mode="kick", ancillas=True)
    del kicked.data[2:]
    signed, last = outcomes(kicked)
    signed.h(0)
    signed.measure([signed.qubits[0], *signed.ancillas], last)
    simulator = AerSimulator(method="matrix_product_state", seed_simulator=0, max_parallel_threads=1)
    result = simulator.run(transpile([whole, signed], basis_gates=BASIS, num_processes=1), shots=8).result()
    assert {tuple(int(bits, 2) for bits in key.split()) for key in result.get_counts(0)} == {(0, 0), (1, 1)}
    assert {int(key, 2) for key in result.get_counts(1)} == {1}


def test_large_weights_take_wide_registers():
    system = zeno.System("XXX", constraints=f"{10**30} x0 + {10**30 + 1} x1 + 7 x2 <= {10**30 + 7}")
    assert arithmetic.adders(system.subspace.constraints, [0, 1, 2]).basis.num_qubits == 3 + 101
    assert zeno.circuit(system, **ONCE, mode="kick", ancillas=True).num_qubits == 3


@pytest.mark.parametrize("states", [[0, 1, 2, 3, 4, 5], [0, 3, 5, 6], [1, 2, 4]])
def test_a_diagonal_gate_goes_between_barriers_even_if_it_is_a_clifford_gate(states):
    inside = np.isin(range(8), states)
    part = transpiling.packed("reflection", Diagonal(inside, [0, 1, 2], 3).reflection(False))
    gates = transpile(guards.guarded(part), basis_gates=BASIS, optimization_level=3)
    (reflection,) = kraus_operators(gates, np.eye(8), False)
    assert reflection == pytest.approx(np.diag(2.0 * inside - 1), abs=1e-12)
