"""Whatever users hold as an operator, turned into an array, a sparse array or a Pauli sum."""

import os
from typing import Any, TypeAlias

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib._limits import MAX_DENSE_DIMENSION, MAX_DIMENSION
from zeno_lib.operators.pauli import PauliSum

Operator: TypeAlias = Any  # numpy.ndarray, scipy.sparse.csr_array or PauliSum

# Enough for a matrix printed with ten decimals, and no more.
ROUNDING = 2e-9


def as_operator(name: str, value: Any) -> Operator:
    """A finite square operator that shares no memory with `value`."""
    operator = _convert(name, value)
    if not np.isfinite(_entries(operator)).all():
        raise InputError(f"{name}: expected finite entries, found NaN or infinity")
    return operator


def _convert(name: str, value: Any) -> Operator:
    if isinstance(value, str | os.PathLike):
        from zeno_lib.operators.readers.load import load_operator

        value = load_operator(value)
    if isinstance(value, PauliSum):
        return value
    if hasattr(value, "paulis") and hasattr(value, "to_list"):  # Qiskit SparsePauliOp
        return PauliSum.from_labels(value.to_list())
    if hasattr(value, "to_label") and hasattr(value, "phase"):  # Qiskit Pauli
        return PauliSum.from_labels([(value.to_label().lstrip("-i"), (-1j) ** int(value.phase))])
    if hasattr(value, "data_as"):  # QuTiP
        value = value.to("csr").data_as("csr_matrix")
    elif hasattr(value, "to_matrix"):  # Qiskit Operator
        value = value.to_matrix()
    if hasattr(value, "tocsr"):
        from scipy.sparse import csr_array

        _check_shape(name, value.shape, MAX_DIMENSION)
        return csr_array(value, dtype=complex, copy=True)
    try:
        matrix = np.asarray(value)
        if matrix.ndim == 2:
            _check_shape(name, matrix.shape, MAX_DENSE_DIMENSION)
            return matrix.astype(complex)
    except InputError:
        raise
    except (TypeError, ValueError):
        pass
    raise refuse(name, "a square matrix of numbers", value)


def _check_shape(name: str, shape: tuple[int, ...], limit: int) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or not 2 <= shape[0] <= limit:
        raise InputError(f"{name}: expected a square matrix of 2 to {limit:,} rows, found shape {shape}")


def _entries(operator: Operator) -> np.ndarray:
    if isinstance(operator, PauliSum):
        return np.array(list(operator.terms.values()))
    return operator if isinstance(operator, np.ndarray) else operator.data


def size(operator: Operator) -> int:
    """The multiplications in one product with a vector."""
    return _entries(operator).size * (operator.shape[0] if isinstance(operator, PauliSum) else 1)


def hermitian(name: str, operator: Operator) -> Operator:
    """The Hermitian part, if the rest is no more than the rounding of printed entries."""
    scale = np.abs(_entries(operator)).max(initial=0)
    if isinstance(operator, PauliSum):
        defect = 2 * np.abs(_entries(operator).imag).max()
        terms = {label: c.real for label, c in operator.terms.items()}
        part = PauliSum(terms, operator.qubits, operator.indexed)
    else:
        adjoint = operator.conj().T
        defect = abs(operator - adjoint).max()
        part = (operator + adjoint) / 2
    if defect > min(ROUNDING * max(scale, 1), 1e-6 * scale):
        raise InputError(
            f"{name}: expected a Hermitian operator, found one that is not Hermitian: "
            f"it differs from its adjoint by {defect:.3g}"
        )
    return part


def matching(name: str, value: Any, dimension: int) -> Operator:
    """`value` as an operator of the Hamiltonian's size."""
    operator = as_operator(name, value)
    qubits = dimension.bit_length() - 1
    if isinstance(operator, PauliSum) and operator.indexed and operator.qubits < qubits:
        operator = operator.padded(qubits) if 2**qubits == dimension else operator
    if operator.shape[0] != dimension:
        raise InputError(
            f"{name}: expected dimension {dimension}, the size of the Hamiltonian, found {operator.shape[0]}"
        )
    return operator


def unitary(name: str, value: Any, dimension: int | None = None) -> np.ndarray:
    matrix = dense(as_operator(name, value) if dimension is None else matching(name, value, dimension))
    defect = np.abs(matrix.conj().T @ matrix - np.eye(len(matrix))).max()
    if defect > ROUNDING:
        raise InputError(f"{name}: expected a unitary, found U†U − 1 of size {defect:.3g}")
    return matrix


def dense(operator: Operator) -> np.ndarray:
    check_dense(operator.shape[0])
    return operator if isinstance(operator, np.ndarray) else operator.toarray()


def check_dense(dimension: int) -> None:
    if dimension > MAX_DENSE_DIMENSION:
        raise InputError(
            f"system: operators are formed up to dimension {MAX_DENSE_DIMENSION}, found {dimension}; "
            "pass state= to follow one state instead"
        )


def diagonal(operator: Operator) -> np.ndarray | None:
    """The diagonal of a Hermitian operator that has nothing else, or None."""
    if isinstance(operator, PauliSum):
        return None if any(flip for flip, _, _ in operator.actions()) else operator.diagonal()
    values = operator.diagonal()
    return values.real if np.count_nonzero(_entries(operator)) == np.count_nonzero(values) else None


def trace(operator: Operator) -> float:
    if isinstance(operator, PauliSum):
        return operator.terms.get("I" * operator.qubits, 0).real * operator.shape[0]
    return float(operator.diagonal().sum().real)


def norm_bound(operator: Operator) -> float:
    """No less than the spectral norm: the sum of the coefficients, or the root of ‖·‖₁‖·‖∞."""
    if isinstance(operator, PauliSum):
        return float(np.abs(list(operator.terms.values())).sum())
    sizes = abs(operator)
    return float(np.sqrt(sizes.sum(axis=0).max()) * np.sqrt(sizes.sum(axis=1).max()))


def spectral_interval(operator: Operator) -> tuple[float, float]:
    """An interval that holds every eigenvalue, by Gershgorin's theorem."""
    centres = operator.diagonal().real
    if isinstance(operator, PauliSum):
        radii = sum(abs(weight) for flip, _, weight in operator.actions() if flip)
    else:
        radii = abs(operator).sum(axis=1) - np.abs(centres)
    return float((centres - radii).min()), float((centres + radii).max())


def unit_vector(name: str, value: Any, dimension: int) -> np.ndarray:
    """A state, from an array, a QuTiP ket or a Qiskit statevector."""
    try:
        vector = np.asarray(value.full() if hasattr(value, "full") else value, dtype=complex)
    except (TypeError, ValueError):
        raise refuse(name, "a vector of numbers", value) from None
    if vector.shape not in {(dimension,), (dimension, 1)}:
        raise InputError(f"{name}: expected a vector of length {dimension}, found shape {vector.shape}")
    length = float(np.linalg.norm(vector))
    if not abs(length - 1) < 1e-6:
        raise refuse(name, "a vector of norm 1", length)
    return vector.ravel() / length
