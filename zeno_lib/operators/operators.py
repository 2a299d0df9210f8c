"""What the physics asks of an operator, be it an array, a sparse array or a Pauli sum."""

import warnings
from dataclasses import replace

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.operators.conversion import Operator as Operator
from zeno_lib.operators.conversion import entries, ket, operand
from zeno_lib.operators.pauli import PauliSum

# Enough for a matrix printed with ten decimals, and no more.
ROUNDING = 2e-9
# The same for seven significant digits, as in single precision.
COARSE_ROUNDING = 1e-6
# What forming an operator in doubles can leave, relative to its largest entry.
ROUND_OFF = 64 * float(np.finfo(float).eps)


def size(operator: Operator) -> int:
    """The multiplications in one product with a vector."""
    return entries(operator).size * (operator.shape[0] if isinstance(operator, PauliSum) else 1)


def adjoints(matrices: np.ndarray) -> np.ndarray:
    """Of each matrix on the last two axes."""
    return matrices.conj().mT


def scaled(operator: Operator, factor: float) -> Operator:
    if isinstance(operator, PauliSum):
        return PauliSum({label: factor * c for label, c in operator.terms.items()}, operator.qubits)
    return factor * operator


def hermitian(name: str, operator: Operator) -> Operator:
    """The Hermitian part, if the rest is no more than the rounding of printed entries.

    Every threshold is relative, so units change nothing. Where the rest would pass only because of a large
    diagonal or of few digits, it is dropped with a warning.
    """
    part: Operator
    if isinstance(operator, PauliSum):
        defect = 2 * np.abs(entries(operator).imag).max()
        part = replace(operator, terms={label: c.real for label, c in operator.terms.items()})
    else:
        adjoint = operator.conj().T
        defect = abs(operator - adjoint).max()
        part = (operator + adjoint) / 2
    largest = np.abs(entries(operator)).max(initial=0)
    if defect <= ROUND_OFF * largest:
        return part
    splitting, coupling = _scales(operator)
    scale = max(splitting, coupling)
    if defect > max(COARSE_ROUNDING * scale, ROUNDING * largest):
        hint = "; if it was printed with few digits, save it with more" if defect < 1e-2 * scale else ""
        raise InputError(
            f"{name}: expected a Hermitian operator, found one that is not Hermitian: "
            f"it differs from its adjoint by {defect:.3g}{hint}"
        )
    if defect > min(ROUNDING * scale, COARSE_ROUNDING * coupling):
        warnings.warn(
            f"{name}: it differs from its adjoint by {defect:.3g}; its Hermitian part is used", stacklevel=2
        )
    return part


def _scales(operator: Operator) -> tuple[float, float]:
    """The largest entry on the diagonal, less any energy offset, and the largest off it."""
    if isinstance(operator, PauliSum):
        on = [abs(weight) for flip, sign, weight in operator.actions() if sign and not flip]
        off = [abs(weight) for flip, _, weight in operator.actions() if flip]
        return max(on, default=0), max(off, default=0)
    levels = operator.diagonal().real
    if isinstance(operator, np.ndarray):
        rest = operator[~np.eye(len(operator), dtype=bool)]
    else:
        listed = operator.tocoo()
        rest = listed.data[listed.row != listed.col]
    return float(np.abs(levels - levels.mean()).max()), float(np.abs(rest).max(initial=0))


def unitary(name: str, value: object, dimension: int | None = None) -> np.ndarray:
    matrix = dense(operand(name, value, dimension).operator)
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
            "give a state to follow that alone"
        )


def diagonal(operator: Operator) -> np.ndarray | None:
    """The diagonal of a Hermitian operator that has nothing else, or None."""
    if isinstance(operator, PauliSum):
        return None if any(flip and weight for flip, _, weight in operator.actions()) else operator.diagonal()
    values = operator.diagonal()
    return values.real if np.count_nonzero(entries(operator)) == np.count_nonzero(values) else None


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


def shifted(operator: Operator, energy: float) -> Operator:
    """The operator plus `energy` times the identity."""
    if not energy:
        return operator
    if isinstance(operator, PauliSum):
        one = "I" * operator.qubits
        return PauliSum({**operator.terms, one: operator.terms.get(one, 0) + energy}, operator.qubits)
    if isinstance(operator, np.ndarray):
        return operator + energy * np.eye(len(operator))
    from scipy.sparse import eye_array

    return operator + energy * eye_array(operator.shape[0], format="csr")


def spectral_interval(operator: Operator) -> tuple[float, float]:
    """An interval that holds every eigenvalue, by Gershgorin's theorem."""
    centres = operator.diagonal().real
    if isinstance(operator, PauliSum):
        radii = sum(abs(weight) for flip, _, weight in operator.actions() if flip)
    else:
        radii = abs(operator).sum(axis=1) - np.abs(centres)
    return float((centres - radii).min()), float((centres + radii).max())


def unit_vector(name: str, value: object, dimension: int) -> np.ndarray:
    """A state, from an array, a QuTiP ket or a Qiskit statevector. `System.state` checks its dims too."""
    vector = ket(name, value, dimension)[0]
    length = float(np.linalg.norm(vector))
    if not abs(length - 1) < 1e-6:
        raise refuse(name, "a vector of norm 1", length)
    return vector / length
