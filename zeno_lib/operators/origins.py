"""What an operator or a vector says of the space that it belongs to, besides its entries."""

import itertools
import operator
from dataclasses import dataclass
from typing import Literal

from zeno_lib._checks import InputError

Side = Literal["left", "right", "unknown"]


@dataclass(frozen=True)
class Origin:
    """`dims` are the sizes of the subsystems from the left, or empty.

    `first_qubit` is the side on which the user's tool has qubit 0: the right for Qiskit, the left for
    anything written by qubit index, and unknown for a list of labels, which any tool may have written.
    It is None for matrices and for sums of labels, which number nothing.
    """

    dims: tuple[int, ...] = ()
    first_qubit: Side | None = None


def check_dims(name: str, found: tuple[int, ...], expected: tuple[int, ...]) -> None:
    """One list may join neighbours that the other keeps apart: [2, 4] fits [2, 2, 2], but not [4, 2]."""
    cuts, others = ({1, *itertools.accumulate(dims, operator.mul)} for dims in (found, expected))
    if not (cuts <= others or others <= cuts):
        raise InputError(f"{name}: expected subsystems of sizes {list(expected)}, found dims {list(found)}")


def library(value: object) -> str:
    """The package that defines a value's class, or one of its bases, among those that are read."""
    # The classes of Qiskit's fixed gates have None for a module.
    packages = (str(kind.__module__).partition(".")[0] for kind in type(value).__mro__)
    known = ("qiskit", "qutip", "pennylane", "cirq", "openfermion", "quspin", "stim", "pandas")
    return next((package for package in packages if package in known), "")
