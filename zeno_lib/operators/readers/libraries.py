"""The operators of other libraries, read through their public attributes. None of them is required.

No conversion drops small entries.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, SupportsComplex

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.operators.origins import Origin, check_dims, library
from zeno_lib.operators.pauli import PauliSum

if TYPE_CHECKING:
    import cirq
    import openfermion
    import pandas as pd
    import pennylane
    import quspin.operators
    import qutip
    import stim
    from qiskit import circuit, quantum_info


class Found(NamedTuple):
    """A Pauli sum, or something that NumPy or SciPy can take as a matrix."""

    operator: object
    origin: Origin = Origin()


def convert(value: object) -> Found:
    """The value as it is, if it is from none of the libraries."""
    if isinstance(value, list | tuple):
        parts = (part for item in value for part in (item[:2] if isinstance(item, list | tuple) else [item]))
        if any(library(part) == "qutip" for part in parts):
            raise InputError("expected one constant operator, found a list, as for a time-dependent one")
    if isinstance(value, type):
        raise InputError(f"expected an operator, found the class {value.__name__}; call it to make one")
    reader = _READERS.get(library(value))
    return reader(value) if reader else Found(value)


def _is_a(value: object, *names: str) -> bool:
    return any(kind.__name__ in names for kind in type(value).__mro__)


def _coefficient(value: SupportsComplex) -> complex:
    try:
        return complex(value)
    except (TypeError, ValueError, RuntimeError):
        raise InputError(
            f"the coefficient {' '.join(str(value).split())[:60]} has an unbound parameter, "
            "or is no single number; assign it a value first"
        ) from None


def _index(qubit: object, advice: str) -> int:
    if not isinstance(qubit, numbers.Integral) or int(qubit) < 0:
        raise InputError(f"expected qubits numbered from 0, found {qubit!r}; {advice}")
    return int(qubit)


def _indexed(terms: Iterable[tuple[dict[int, str], SupportsComplex]]) -> Found:
    listed = [(letters, _coefficient(coefficient)) for letters, coefficient in terms]
    return Found(PauliSum.from_indexed(listed or [({}, 0)]))


def ket(value: qutip.Qobj | quantum_info.Statevector) -> Found:
    """The amplitudes of a library's state. A value from none of them stays as it is."""
    if library(value) == "qutip":
        kind = getattr(value, "type", type(value).__name__)
        if kind != "ket":
            words = {"bra": "a bra; pass its .dag()", "oper": "an operator or a density matrix"}
            raise InputError(f"expected a ket, found {words.get(kind, kind)}")
        return Found(value.full(), Origin(_qutip_dims(value)))
    if library(value) == "qiskit" and hasattr(value, "dims"):
        return Found(value, Origin(tuple(value.dims()[::-1]), "right"))
    return Found(value)


def _qiskit(value: quantum_info.SparsePauliOp | quantum_info.Pauli | quantum_info.Operator) -> Found:
    if _is_a(value, "QuantumChannel"):
        raise InputError(f"expected an operator, found a superoperator, Qiskit's {type(value).__name__}")
    if _is_a(value, "SparsePauliOp", "SparseObservable", "Pauli"):
        from qiskit.quantum_info import SparsePauliOp

        is_observable = _is_a(value, "SparseObservable")
        total = SparsePauliOp.from_sparse_observable(value) if is_observable else SparsePauliOp(value)
        # Not to_list, which turns coefficients into complex numbers before we can name a parameter.
        terms = zip(total.paulis.to_labels(), map(_coefficient, total.coeffs), strict=True)
        return Found(replace(PauliSum.from_labels(terms), from_qiskit=True))
    if _is_a(value, "Operation", "QuantumCircuit", "CNOTDihedral", "ScalarOp"):
        value = _qiskit_operator(value)
    if _is_a(value, "Operator"):
        return Found(value.data, Origin(tuple(value.input_dims()[::-1]), "right"))
    return Found(value, Origin((), "right"))


def _qiskit_operator(value: circuit.Operation | circuit.QuantumCircuit) -> quantum_info.Operator:
    """The matrix of a gate, an instruction, a circuit or a Clifford, as Qiskit forms it."""
    from qiskit.exceptions import QiskitError
    from qiskit.quantum_info import Operator

    kind = "circuit" if _is_a(value, "QuantumCircuit") else "gate"
    unbound = f"the {kind} has an unbound parameter; assign it a value first"
    if getattr(value, "num_parameters", 0) or getattr(value, "is_parameterized", bool)():
        raise InputError(unbound)
    if 2 ** (value.num_qubits or 0) > MAX_DENSE_DIMENSION:
        raise InputError(
            f"the {kind} has {value.num_qubits} qubits, and a dense matrix may have "
            f"{MAX_DENSE_DIMENSION:,} rows at most; give a Pauli or a SparsePauliOp"
        )
    try:
        return Operator(value)
    except TypeError:  # a parameter deeper within it
        raise InputError(unbound) from None
    except QiskitError as error:
        raise InputError(
            f"the {kind} has no matrix, as with a measurement, a reset or a gate without a definition; "
            f"Qiskit says: {error.message}"
        ) from None


def _qutip_dims(value: qutip.Qobj) -> tuple[int, ...]:
    """Empty in a restricted space, whose size is not the product of its dims."""
    dims = tuple(value.dims[0])
    return dims if math.prod(dims) == value.shape[0] else ()


def _qutip(value: qutip.Qobj) -> Found:
    from scipy.sparse import csr_array

    if _is_a(value, "QobjEvo"):
        raise InputError(
            "expected a constant operator, found a time-dependent QobjEvo; pass its value at one time"
        )
    if not _is_a(value, "Qobj"):
        return Found(value)
    if value.issuper:
        raise InputError("expected an operator, found a superoperator")
    if value.shape[0] != value.shape[1]:
        raise InputError(f"expected a square operator, found a QuTiP {value.type} of shape {value.shape}")
    check_dims("its columns", tuple(value.dims[1]), tuple(value.dims[0]))
    # Not value.to("csr"), which drops entries below an absolute threshold.
    stored = value.data.as_scipy() if hasattr(value.data, "as_scipy") else value.full()
    return Found(csr_array(stored), Origin(_qutip_dims(value)))


def _pennylane(value: pennylane.operation.Operator) -> Found:
    if _is_a(value, "ndarray"):
        return Found(value)
    sentence = getattr(value, "pauli_rep", None)
    if sentence is None:
        raise InputError(
            f"PennyLane's {type(value).__name__} is not a sum of Pauli words; "
            "pass qml.matrix(operator, wire_order=range(n))"
        )
    advice = "rename the wires with qml.map_wires"
    idle = {_index(wire, advice): "I" for wire in value.wires}
    return _indexed(
        (idle | {int(wire): letter for wire, letter in word.items()}, c) for word, c in sentence.items()
    )


def _cirq(value: cirq.PauliSum | cirq.PauliString | cirq.DensePauliString) -> Found:
    if _is_a(value, "BaseDensePauliString"):
        label = "".join("IXYZ"[code] for code in value.pauli_mask)
        return Found(PauliSum.from_labels([(label, _coefficient(value.coefficient))]), Origin((), "left"))
    if not _is_a(value, "PauliSum", "PauliString"):
        raise InputError(
            f"Cirq's {type(value).__name__} is not a sum of Pauli strings; pass cirq.unitary of it"
        )

    def index(qubit: cirq.Qid) -> int:
        return _index(qubit.x if _is_a(qubit, "LineQubit") else qubit, "map them to cirq.LineQubit")

    strings = value if _is_a(value, "PauliSum") else [value]
    return _indexed(({index(q): str(gate) for q, gate in s.items()}, s.coefficient) for s in strings)


def _openfermion(value: openfermion.QubitOperator) -> Found:
    if not _is_a(value, "QubitOperator", "IsingOperator"):
        raise InputError(
            f"found OpenFermion's {type(value).__name__}; map it to qubits first, as with jordan_wigner"
        )
    return _indexed((dict(factors), coefficient) for factors, coefficient in value.terms.items())


def _quspin(value: quspin.operators.hamiltonian) -> Found:
    if not _is_a(value, "hamiltonian"):
        raise InputError(
            f"found QuSpin's {type(value).__name__}; pass a hamiltonian, with every parameter set"
        )
    if value.dynamic:
        raise InputError("expected a constant operator, found a time-dependent one; pass H.tocsr(time=...)")
    return Found(value.static)


def _stim(value: stim.PauliString) -> Found:
    if not _is_a(value, "PauliString"):
        raise InputError(f"expected a PauliString, found Stim's {type(value).__name__}")
    label = "".join("IXYZ"[value[qubit]] for qubit in range(len(value)))
    return Found(replace(PauliSum.from_labels([(label, value.sign)]), indexed=True))


def _pandas(value: pd.DataFrame | pd.Series) -> Found:
    from zeno_lib.operators.readers import labels

    if not _is_a(value, "DataFrame"):
        return Found(list(value.items()) if _is_a(value, "Series") else value)
    rows = value.to_numpy().tolist()
    if rows and any(isinstance(cell, str) for cell in rows[0]):
        return Found(rows)
    labels.check(list(map(str, value.index)), list(map(str, value.columns)))
    return Found(value.to_numpy())


_READERS: dict[str, Callable[[object], Found]] = {
    "qiskit": _qiskit,
    "qutip": _qutip,
    "pennylane": _pennylane,
    "cirq": _cirq,
    "openfermion": _openfermion,
    "quspin": _quspin,
    "stim": _stim,
    "pandas": _pandas,
}
