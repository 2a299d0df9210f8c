"""Sums of Pauli strings. Qubit 0 is the leftmost letter of a label and the leftmost Kronecker factor."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION, MAX_QUBITS
from zeno_lib.operators.origins import Origin

_FLIPS = str.maketrans("IXYZ", "0110")
_SIGNS = str.maketrans("IXYZ", "0011")
MATRICES = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}
_LETTERS = str.maketrans("0123", "IZXY")


def masks(label: str) -> tuple[int, int]:
    """The bits of a basis index that a string flips, and those that set its sign."""
    return int(label.translate(_FLIPS), 2), int(label.translate(_SIGNS), 2)


def commute(first: str, second: str) -> bool:
    return sum(a != b and "I" not in (a, b) for a, b in zip(first, second, strict=True)) % 2 == 0


def times(first: tuple[int, int], second: tuple[int, int]) -> tuple[tuple[int, int], int]:
    """The product of two strings as (flip, sign) of `PauliSum.actions`, and the ±1 that it gains."""
    exchanges = (first[0] & second[1]).bit_count()
    return (first[0] ^ second[0], first[1] ^ second[1]), -1 if exchanges % 2 else 1


def labelled(flip: int, sign: int, weight: complex, qubits: int) -> tuple[str, complex]:
    """The label and the coefficient of one of `PauliSum.actions`."""
    digits = 2 * int(f"{flip:b}") + int(f"{sign:b}")  # in base ten, one for each qubit
    label = str(digits).zfill(qubits).translate(_LETTERS)
    return label, weight * (1, 1j, -1, -1j)[label.count("Y") % 4]


def parity(indices: np.ndarray, mask: int) -> np.ndarray:
    """(−1) to the number of bits that each index shares with `mask`."""
    return 1 - 2 * (np.bitwise_count(indices & mask) & 1).astype(np.int8)


def check_qubits(qubits: int) -> None:
    if not 1 <= qubits <= MAX_QUBITS:
        raise InputError(f"expected 1 to {MAX_QUBITS} qubits, found {qubits}")


def check_dense(size: int) -> int:
    if size > MAX_DENSE_DIMENSION:
        raise InputError(f"a dense matrix may have {MAX_DENSE_DIMENSION} rows at most, found {size}")
    return size


@dataclass(frozen=True)
class PauliSum:
    """Σ coefficient × string, held without a matrix.

    `terms` maps labels of `qubits` letters to coefficients. `indexed` marks a sum written by qubit
    index (`Z0`), which says nothing of later qubits and may be padded to a larger system.
    `from_qiskit` marks a sum whose user calls the rightmost letter qubit 0; the matrix is the same.
    `listed` marks a list or a table of labels, whose writer may have counted from either end.
    """

    terms: Mapping[str, complex]
    qubits: int
    indexed: bool = False
    from_qiskit: bool = False
    listed: bool = False

    @classmethod
    def from_labels(cls, terms: Iterable[tuple[str, complex]]) -> "PauliSum":
        """From (`"XIZ"`, coefficient) pairs. Repeated labels add up."""
        total: dict[str, complex] = {}
        for label, coefficient in terms:
            total[label] = total.get(label, 0) + complex(coefficient)
        if not total:
            raise InputError("expected at least one Pauli term, found none")
        check_qubits(qubits := len(next(iter(total))))
        for label in total:
            if len(label) != qubits or label.strip("IXYZ"):
                raise InputError(f"expected a label of {qubits} letters from IXYZ, found {label!r}")
        return cls(total, qubits)

    @classmethod
    def from_indexed(cls, terms: Iterable[tuple[Mapping[int, str], complex]]) -> "PauliSum":
        """From (`{0: "X", 2: "Z"}`, coefficient) pairs, on as many qubits as the highest index needs."""
        listed = list(terms)
        qubits = 1 + max((max(letters) for letters, _ in listed if letters), default=0)
        check_qubits(qubits)
        labels = [("".join(map(letters.get, range(qubits), "I" * qubits)), c) for letters, c in listed]
        return cls(cls.from_labels(labels).terms, qubits, indexed=True)

    @classmethod
    def from_matrix(cls, matrix: np.ndarray, negligible: float) -> "PauliSum":
        """The coefficients tr(S A)/d, one qubit at a time. Those below a share of the largest go."""
        qubits, letters = len(matrix).bit_length() - 1, np.array(list(MATRICES.values())) / 2
        parts = matrix[None]
        for _ in range(qubits):
            size = parts.shape[1] // 2
            parts = np.einsum("lba,naibj->nlij", letters, parts.reshape(-1, 2, size, 2, size))
            parts = parts.reshape(-1, size, size)
        parts = parts.reshape([4] * qubits)
        kept = np.argwhere(np.abs(parts) > negligible * np.abs(parts).max()).tolist() or [[0] * qubits]
        return cls({"".join("IXYZ"[each] for each in at): complex(parts[*at]) for at in kept}, qubits)

    @property
    def shape(self) -> tuple[int, int]:
        return 2**self.qubits, 2**self.qubits

    @property
    def origin(self) -> Origin:
        if self.indexed:
            return Origin((), "left" if any(label.strip("I") for label in self.terms) else None)
        return Origin((), "right" if self.from_qiskit else "unknown" if self.listed else None)

    def padded(self, qubits: int) -> "PauliSum":
        return PauliSum({label.ljust(qubits, "I"): c for label, c in self.terms.items()}, qubits)

    def mirrored(self) -> "PauliSum":
        """The sum with each label written backwards."""
        return PauliSum({label[::-1]: c for label, c in self.terms.items()}, self.qubits)

    def actions(self) -> Iterator[tuple[int, int, complex]]:
        """Each term as (flip, sign, weight): (term @ v)[i] = weight × parity(i, sign) × v[i ^ flip]."""
        for label, coefficient in self.terms.items():
            yield *masks(label), coefficient * (1, -1j, -1, 1j)[label.count("Y") % 4]

    def square(self) -> dict[tuple[int, int], complex]:
        """The weights of the operator's square by (flip, sign), as in `actions`."""
        weights: dict[tuple[int, int], complex] = {}
        actions = [((flip, sign), weight) for flip, sign, weight in self.actions()]
        for first, weight in actions:
            for second, next_weight in actions:
                key, phase = times(first, second)
                weights[key] = weights.get(key, 0) + phase * weight * next_weight
        return weights

    def diagonal(self) -> np.ndarray:
        """The real part of the matrix's diagonal: the Walsh–Hadamard transform of the strings of I and Z."""
        total = np.zeros(self.shape[0])
        for flip, sign, weight in self.actions():
            if not flip:
                total[sign] = weight.real
        for _ in range(self.qubits):
            even, odd = total[::2], total[1::2]
            total = np.concatenate([even + odd, even - odd])
        return total

    def __matmul__(self, vectors: np.ndarray) -> np.ndarray:
        indices = np.arange(self.shape[0], dtype=np.int32)
        total = np.zeros(vectors.shape, complex)
        for flip, sign, weight in self.actions():
            total += (weight * parity(indices, sign) * vectors[indices ^ flip].T).T
        return total

    def toarray(self) -> np.ndarray:
        size = check_dense(self.shape[0])
        indices = np.arange(size)
        matrix = np.zeros(self.shape, complex)
        for flip, sign, weight in self.actions():
            matrix[indices, indices ^ flip] += weight * parity(indices, sign)
        return matrix
