"""A Pauli sum applied without a matrix. The only module that imports Numba."""

import numba
import numpy as np

from zeno_lib.operators.pauli import PauliSum, parity
from zeno_lib.operators.products import Product

# Amplitudes are worked in blocks that stay in the first-level cache.
BLOCK = 512
# Plain terms are added this many at a time, to save loading and storing the sum.
GROUP = 4


@numba.njit(cache=True, fastmath=True, inline="always")
def _odd(bits: int) -> bool:
    for shift in (16, 8, 4, 2, 1):
        bits ^= bits >> shift
    return bool(bits & 1)


@numba.njit(cache=True, fastmath=True, inline="always")
def _source(flat: np.ndarray, start: int, flip: int) -> tuple[np.ndarray, np.uint64]:
    """The block that a flip brings to `start`, and the flip within it, both counted in reals."""
    origin = start ^ (flip - flip % BLOCK)
    return flat[2 * origin : 2 * (origin + BLOCK)], np.uint64(2 * (flip % BLOCK))


@numba.njit(cache=True, fastmath=True)
def _add_group(
    image: np.ndarray, flat: np.ndarray, start: int, flips: np.ndarray, signs: np.ndarray, weights: np.ndarray
) -> None:
    """Four terms with real weights and no sign within a block."""
    (a, fa), (b, fb) = _source(flat, start, flips[0]), _source(flat, start, flips[1])
    (c, fc), (d, fd) = _source(flat, start, flips[2]), _source(flat, start, flips[3])
    wa = -weights[0].real if _odd(start & signs[0]) else weights[0].real
    wb = -weights[1].real if _odd(start & signs[1]) else weights[1].real
    wc = -weights[2].real if _odd(start & signs[2]) else weights[2].real
    wd = -weights[3].real if _odd(start & signs[3]) else weights[3].real
    run = np.uint64(32)
    if (fa | fb | fc | fd) % run == 0:
        for chunk in range(np.uint64(0), np.uint64(2 * BLOCK), run):
            at = np.uint64(chunk)
            for k in range(32):
                i = np.uint64(k)
                image[at + i] += (
                    wa * a[(at ^ fa) + i]
                    + wb * b[(at ^ fb) + i]
                    + wc * c[(at ^ fc) + i]
                    + wd * d[(at ^ fd) + i]
                )
    else:
        one = np.uint64(1)
        for k in range(BLOCK):
            i = np.uint64(2 * k)
            ia, ib, ic, id_ = i ^ fa, i ^ fb, i ^ fc, i ^ fd
            real = image[i] + wa * a[ia] + wb * b[ib] + wc * c[ic] + wd * d[id_]
            imag = image[i + one] + wa * a[ia + one] + wb * b[ib + one] + wc * c[ic + one] + wd * d[id_ + one]
            image[i], image[i + one] = real, imag


@numba.njit(cache=True, fastmath=True)
def _recur(
    plain: int,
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
        for term in range(0, plain, GROUP):
            _add_group(flat_image, flat, start, flips[term:], signs[term:], weights[term:])
        for term in range(plain, len(flips)):
            low = np.uint64(flips[term] % BLOCK)
            origin = start ^ (flips[term] - flips[term] % BLOCK)
            factor = -weights[term] if _odd(start & signs[term]) else weights[term]
            amplitudes, pattern = current[origin : origin + BLOCK], patterns[signs[term] % BLOCK]
            for i in range(BLOCK):
                image[i] += factor * pattern[i] * amplitudes[np.uint64(i) ^ low]
        others, totals = other[start : start + BLOCK], total[start : start + BLOCK]
        flat_others = others.view(np.float64)
        for i in range(2 * BLOCK):
            flat_others[i] = scale * flat_image[i] - flat_others[i]
        for i in range(BLOCK):
            totals[i] += weight * others[i]


class PauliProduct(Product):
    def __init__(self, operator: PauliSum) -> None:
        moving = [action for action in operator.actions() if action[0]]
        plain = sorted(((f, s, w) for f, s, w in moving if not (w.imag or s % BLOCK)), key=lambda t: -t[0])
        plain += [(0, 0, 0j)] * (-len(plain) % GROUP)
        moving = plain + [(f, s, w) for f, s, w in moving if w.imag or s % BLOCK]
        offsets = np.arange(BLOCK)
        self._tables = (
            len(plain),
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
