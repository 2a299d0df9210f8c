"""The files that the first release refused or misread."""

import json
from pathlib import Path

import numpy as np
import pytest

import zeno_lib as zeno

CASES = Path(__file__).parents[1] / "data/cases"
LOWEST = json.loads((CASES / "lowest.json").read_bytes())
SUM = {"ZZ": 1, "XI": 0.5, "IY": -0.25}
REAL_SUM = {"ZZ": 1, "XI": 0.5, "IX": -0.25}
QUBIT, REAL_QUBIT = {"Z": 1, "Y": 0.5}, {"Z": 1, "X": 0.5}
# The spectrum cannot tell a matrix from its transpose, or one order of the qubits from the other.
TERMS = {
    **dict.fromkeys(["qiskit_print.txt", "qiskit_to_list.txt", "paulis_coeffs.json", "cirq_str.txt"], SUM),
    **dict.fromkeys(["pennylane_str.txt", "label_then_coeff.txt", "alternating.txt", "pauli_table.csv"], SUM),
    **dict.fromkeys(["qutip_print.txt", "hamlib.hdf5", "matlab73.mat"], SUM),
    **dict.fromkeys(["numpy_print_real.txt", "numpy_repr.txt"], REAL_SUM),
    **dict.fromkeys(["pandas_default.csv", "pandas_named.csv"], REAL_SUM),
    **dict.fromkeys(["octave_complex.txt", "julia_writedlm.txt", "mathematica_complex.csv"], QUBIT),
    **dict.fromkeys(["matlab_literal.txt", "mathematica_list.m"], REAL_QUBIT),
    "mathematica_exponent.csv": {"Z": 1, "X": 2.5e-7},
    "matlab_scale_factor.txt": {"Z": 1200, "X": 50},
    "pennylane_fields.txt": {"XI": 0.5, "ZI": 0.3, "IZ": 0.8},
    "pennylane_one_qubit.txt": {"Z": 1, "X": 0.2},
}


@pytest.mark.filterwarnings("ignore:Cirq prints three decimals", "error::UserWarning:.*titles")
@pytest.mark.parametrize("name", LOWEST)
def test_file(name, matrix):
    found = zeno.System(CASES / name, states=[0]).hamiltonian
    np.testing.assert_allclose(found, matrix(TERMS[name]), rtol=1e-15, atol=0)
    assert np.linalg.eigvalsh(found)[0] == pytest.approx(LOWEST[name], rel=1e-11)


def test_two_operators_in_one_file():
    path = CASES / "H_P.npz"
    system = zeno.System(f"{path}:H", f"{path}:P")
    with np.load(path) as saved:
        np.testing.assert_array_equal(system.hamiltonian, saved["H"])
        np.testing.assert_array_equal(system.projector, saved["P"])
    with pytest.raises(ValueError, match=r"found 2: \['H', 'P'\].*FILE:H"):
        zeno.load_operator(path)
