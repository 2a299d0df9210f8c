import numpy as np
import pytest
import qutip

import zeno_lib as zeno
from zeno_lib.systems.models import MODELS


def on(site, operator):
    return qutip.expand_operator(operator, dims=[2] * 3, targets=site).full()


X, Y, Z = ([on(i, pauli()) for i in range(3)] for pauli in (qutip.sigmax, qutip.sigmay, qutip.sigmaz))


@pytest.mark.parametrize("name", MODELS)
def test_every_model_converges_at_second_order(name):
    error = zeno.sweep(zeno.model(name), "suzuki2", "kick", steps=[64, 128]).error
    assert float(error[0] / error[1]) == pytest.approx(4, rel=0.01)


def test_two_qubit():
    system = zeno.model("two_qubit", beta=2, coupling=0.3)
    np.testing.assert_allclose(np.kron(system.hamiltonian, np.eye(2)), 2 * Z[0] @ Z[1] + 0.15 * (X[0] + X[1]))
    np.testing.assert_array_equal(system.projector, np.diag([1, 0, 0, 1]))


def test_chains():
    ising = zeno.model("ising", qubits=3, exchange=2, field=0.5)
    np.testing.assert_allclose(ising.hamiltonian, -2 * (Z[0] @ Z[1] + Z[1] @ Z[2]) - 0.5 * sum(X))
    np.testing.assert_allclose(2 * ising.projector - np.eye(8), Z[0])
    bonds = sum(X[i] @ X[i + 1] + Y[i] @ Y[i + 1] + 0.3 * Z[i] @ Z[i + 1] for i in range(2))
    np.testing.assert_allclose(
        zeno.model("heisenberg", qubits=3, exchange=2, anisotropy=0.3).hamiltonian, 2 * bonds
    )
    assert zeno.model("ising", qubits=3, exchange=0, field=0).dimension == 8


def test_disorder_is_a_bounded_field_along_z():
    added = (
        zeno.model("ising", qubits=3, disorder=0.2).hamiltonian - zeno.model("ising", qubits=3).hamiltonian
    )
    fields = np.array([np.trace(added @ z).real / 8 for z in Z])
    np.testing.assert_allclose(added, np.tensordot(fields, Z, 1), atol=1e-15)
    assert abs(fields).max() <= 0.2 and len(set(fields)) == 3


def test_transmon():
    a = qutip.destroy(4)
    expected = 0.1 * a.dag() * a - a.dag() ** 2 * a**2 + 0.15 * (a + a.dag())
    system = zeno.model("transmon", levels=4, anharmonicity=-2, drive=0.3, detuning=0.1)
    np.testing.assert_allclose(system.hamiltonian, expected.full())
    assert system.rank == 2 and system.coupling == pytest.approx(0.15 * np.sqrt(2))


@pytest.mark.parametrize("name", ["qubit_bath", "random"])
def test_random_models_have_the_stated_norms_and_follow_their_seed(name):
    first, again, other = (zeno.model(name, beta=2, coupling=0.03, seed=seed) for seed in (1, 1, 2))
    assert (first.beta, first.coupling) == pytest.approx((2, 0.03))
    assert np.array_equal(first.hamiltonian, again.hamiltonian)
    assert not np.allclose(first.hamiltonian, other.hamiltonian)


def test_a_stated_subspace_replaces_the_natural_one():
    assert zeno.model("ising", qubits=3, stabilizers=["ZZI", "IZZ"]).rank == 2


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("isng", {}, "did you mean 'ising'"),
        ("ising", {"qbits": 3}, "did you mean 'qubits'"),
        ("ising", {"qubits": 999}, "qubits: expected a whole"),
        ("ising", {"field": float("nan")}, "field: expected a finite"),
        ("random", {"dimension": 10**6}, "dimension: expected"),
        ("random", {"rank": 8}, "rank: expected"),
        ("random", {"seed": -1}, "seed: expected"),
        ("transmon", {"levels": 2}, "levels: expected"),
    ],
)
def test_bad_models_are_refused(name, parameters, message):
    with pytest.raises(ValueError, match=message):
        zeno.model(name, **parameters)
