"""A Pauli sum applied without a matrix. The only module that imports Numba."""

import numba
import numpy as np

from zeno_lib.systems.matrix_free import Product
from zeno_lib.systems.pauli import PauliSum, parity

# Amplitudes are worked in blocks that stay in the first-level cache.
BLOCK = 512


@numba.njit(cache=True, fastmath=True, inline="always")
def _odd(bits: int) -> bool:
    for shift in (16, 8, 4, 2, 1):
        bits ^= bits >> shift
    return bool(bits & 1)


@numba.njit(cache=True, fastmath=True)
def _recur(
    diagonal: np.ndarray,
    flips: np.ndarray,
    signs: np.ndarray,
    weights: np.ndarray,
    patterns: np.ndarray,
    current: np.ndarray,
    other: np.ndarray,
    total: np.ndarray,
    scale: float,
    centre: float,
    weight: complex,
) -> None:
    image = np.empty(BLOCK, np.complex128)
    flat_image, flat = image.view(np.float64), current.view(np.float64)
    for start in range(0, len(current), BLOCK):
        here, energies = flat[2 * start : 2 * (start + BLOCK)], diagonal[start : start + BLOCK]
        for i in range(BLOCK):
            flat_image[2 * i] = (energies[i] - centre) * here[2 * i]
            flat_image[2 * i + 1] = (energies[i] - centre) * here[2 * i + 1]
        for term in range(len(flips)):
            low = np.uint64(flips[term] % BLOCK)
            origin = start ^ (flips[term] - flips[term] % BLOCK)
            factor = -weights[term] if _odd(start & signs[term]) else weights[term]
            source = flat[2 * origin : 2 * (origin + BLOCK)]
            real = factor.real
            if factor.imag != 0 or signs[term] % BLOCK:
                amplitudes, pattern = current[origin : origin + BLOCK], patterns[signs[term] % BLOCK]
                for i in range(BLOCK):
                    image[i] += factor * pattern[i] * amplitudes[np.uint64(i) ^ low]
            elif low == 0:
                for i in range(2 * BLOCK):
                    flat_image[i] += real * source[i]
            elif low % np.uint64(16) == 0:
                for chunk in range(0, 2 * BLOCK, 32):
                    at = np.uint64(chunk) ^ (low + low)
                    for i in range(32):
                        flat_image[np.uint64(chunk + i)] += real * source[at + np.uint64(i)]
            else:
                for i in range(BLOCK):
                    at = (np.uint64(i) ^ low) << np.uint64(1)
                    flat_image[2 * i] += real * source[at]
                    flat_image[2 * i + 1] += real * source[at + np.uint64(1)]
        others, totals = other[start : start + BLOCK], total[start : start + BLOCK]
        flat_others = others.view(np.float64)
        for i in range(2 * BLOCK):
            flat_others[i] = scale * flat_image[i] - flat_others[i]
        for i in range(BLOCK):
            totals[i] += weight * others[i]


class PauliProduct(Product):
    def __init__(self, operator: PauliSum) -> None:
        moving = [action for action in operator.actions() if action[0]]
        offsets = np.arange(BLOCK)
        self._tables = (
            operator.diagonal(),
            np.array([flip for flip, _, _ in moving], np.int64),
            np.array([sign for _, sign, _ in moving], np.int64),
            np.array([weight for _, _, weight in moving], complex),
            np.array([parity(offsets, sign) for sign in range(BLOCK)]),
        )

    def __call__(self, vector: np.ndarray) -> np.ndarray:
        image = np.zeros(len(vector), complex)
        self.recur(np.ascontiguousarray(vector, complex), image, image, 1.0, 0.0, 0)
        return image

    def recur(
        self,
        current: np.ndarray,
        other: np.ndarray,
        total: np.ndarray,
        scale: float,
        centre: float,
        weight: complex,
    ) -> None:
        _recur(*self._tables, current, other, total, float(scale), float(centre), complex(weight))
