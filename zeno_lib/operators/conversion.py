"""Whatever users hold as an operator or a vector, turned into arrays and Pauli sums of our own."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from zeno_lib._checks import InputError, refuse, within_memory
from zeno_lib._limits import MAX_DENSE_DIMENSION, MAX_DIMENSION
from zeno_lib.operators.entries import EntrySum
from zeno_lib.operators.origins import Origin
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers import libraries, sums
from zeno_lib.operators.readers.matrices import DenseMatrix
from zeno_lib.operators.readers.syntax import located

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Operator: TypeAlias = "np.ndarray | csr_array | PauliSum"


class Operand(NamedTuple):
    operator: Operator
    origin: Origin


def operand(name: str, value: object, dimension: int | None = None, dims: tuple[int, ...] = ()) -> Operand:
    """A finite square operator that shares no memory with `value`, of `dimension` if that is given.

    `dims` are the system's subsystems, which can make the digits of an entry |ij⟩⟨kl| ambiguous.
    """
    if isinstance(value, Operand) and dimension is None:
        return value
    with within_memory(name), located(name):
        value, origin = read(value)
        sums.check_letters(value)
        origin = value.origin if isinstance(value, PauliSum | DenseMatrix) and origin == Origin() else origin
        operator = _sized(value, dimension, dims)
        if not np.isfinite(entries(operator)).all():
            raise InputError("expected finite entries, found NaN or infinity")
        if dimension is not None and operator.shape[0] != dimension:
            raise InputError(
                f"expected dimension {dimension}, the size of the Hamiltonian, found {operator.shape[0]}"
            )
    return Operand(operator, origin)


def read(value: object) -> libraries.Found:
    """What a text, a file or a library's object holds, before it is given a size. It may be read again."""
    if isinstance(value, libraries.Found):
        return value
    if isinstance(value, str | os.PathLike):
        from zeno_lib.operators.readers.load import load_operator

        value = load_operator(value)
    value, origin = libraries.convert(value)
    if _holds_text(value):
        from zeno_lib.operators.readers import nested

        value = nested.read(value)
    return libraries.Found(value, origin)


def entries(operator: Operator) -> np.ndarray:
    """The numbers that an operator stores."""
    if isinstance(operator, PauliSum):
        return np.array(list(operator.terms.values()))
    return operator if isinstance(operator, np.ndarray) else operator.data


def _holds_text(value: object) -> bool:
    """Whether a value is a mapping or a list of terms, and not rows of numbers that NumPy can take."""
    rows = [row for row in value if isinstance(row, list | tuple)] if isinstance(value, list | tuple) else []
    is_mapping = isinstance(value, Mapping) and not hasattr(value, "tocsr")
    return is_mapping or any(isinstance(cell, str | Mapping | tuple) for row in rows for cell in row[:3])


def _sized(value: object, dimension: int | None, dims: tuple[int, ...]) -> Operator:
    if isinstance(value, PauliSum):
        qubits = (dimension or 1).bit_length() - 1
        return value.padded(qubits) if value.indexed and value.shape[0] < 2**qubits == dimension else value
    if isinstance(value, EntrySum):
        if value.width == len(dims) > 1 and set(dims) != {2}:
            raise InputError(
                f"|{value.labels[0]}> may be one level, or a digit for each subsystem of {list(dims)}; "
                "give a matrix"
            )
        return value.sized(dimension or value.shape[0])
    if hasattr(value, "tocsr") and hasattr(value, "shape"):
        from scipy.sparse import csr_array

        _check_shape(value.shape, MAX_DIMENSION)
        return csr_array(value, dtype=complex, copy=True)
    if np.ma.is_masked(value):
        raise InputError("found masked entries; fill them first")
    try:
        matrix = np.asarray(value.to_matrix() if hasattr(value, "to_matrix") else value)
        if matrix.ndim == 2:
            _check_shape(matrix.shape, MAX_DENSE_DIMENSION)
            return matrix.astype(complex)
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError):
        pass
    if symbols := getattr(value, "free_symbols", None):
        raise InputError(
            f"found the unbound parameters {sorted(map(str, symbols))}; assign them values first"
        )
    raise InputError(f"expected a square matrix of numbers, found {' '.join(reprlib.repr(value).split())}")


def _check_shape(shape: tuple[int, ...], limit: int) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or not 2 <= shape[0] <= limit:
        raise InputError(f"expected a square matrix of 2 to {limit:,} rows, found shape {shape}")


def ket(name: str, value: object, dimension: int) -> tuple[np.ndarray, Origin]:
    """A vector of any length, from an array, a QuTiP ket or a Qiskit statevector."""
    with located(name):
        value, origin = libraries.ket(value)
    try:
        vector = np.asarray(value, dtype=complex)
    except (TypeError, ValueError):
        raise refuse(name, "a vector of numbers", value) from None
    if vector.shape not in {(dimension,), (dimension, 1)}:
        kinds = {(1, dimension): ", a bra", (dimension, dimension): ", an operator or a density matrix"}
        hint = kinds.get(vector.shape, "")
        raise InputError(f"{name}: expected a vector of length {dimension}, found shape {vector.shape}{hint}")
    return vector.ravel(), origin
