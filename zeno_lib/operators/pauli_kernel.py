"""A Pauli sum applied without a matrix.

A state is read as an array x of doubles, so that the lowest bit of an index tells the real part from the
imaginary. Multiplying by i then flips that bit and sets a sign, as a Pauli string does to its qubits, and
every term off the diagonal is real arithmetic of one form:

    (term x)[i] = coefficient × parity(i, sign) × x[i ^ flip]

All terms are summed for one tile of indices before the next, so the sum never leaves the registers.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numba import types

from zeno_lib.operators import tiles
from zeno_lib.operators.compiled import CompiledProduct, kernel, reads
from zeno_lib.operators.pauli import PauliSum, parity
from zeno_lib.operators.tiles import LINE, TILE

# Entry sign × TILE + i is parity(i, sign), for the bits within a tile.
PARITIES = np.concatenate([parity(np.arange(TILE), sign) for sign in range(TILE)]).astype(float)

# The processor cannot guess what so many streams need next, so each is asked for this many doubles ahead.
AHEAD = 3 * TILE
# A smaller flip reads what is in the cache already.
FAR = 2**13


class _Term(NamedTuple):
    flip: int
    sign: int
    coefficient: float

    @property
    def plain(self) -> bool:
        """Whether it moves whole lines, with one sign for the whole tile."""
        return self.flip % LINE == 0 and self.sign % TILE == 0


def _real_terms(operator: PauliSum) -> list[_Term]:
    """The terms off the diagonal, the plain ones first."""
    terms = []
    for flip, sign, weight in operator.actions():
        if flip and weight.real:
            terms.append(_Term(2 * flip, 2 * sign, weight.real))
        if flip and weight.imag:  # i(a + ib) = −b + ia
            terms.append(_Term(2 * flip + 1, 2 * sign + 1, -weight.imag))
    return sorted(terms, key=lambda term: (not term.plain, -term.flip))


@kernel(
    reads(types.float64),
    reads(types.float64),
    types.int64,
    reads(types.int64),
    reads(types.int64),
    reads(types.float64),
)
def _rows(
    parities: np.ndarray,
    diagonal: np.ndarray,
    plain: int,
    flips: np.ndarray,
    signs: np.ndarray,
    coefficients: np.ndarray,
    weights: np.ndarray,
    scales: np.ndarray,
    centre: float,
    vector: np.ndarray,
    newer: np.ndarray,
    older: np.ndarray,
    first: int,
    end: int,
) -> None:
    for step in range(len(weights)):
        weight, scale = weights[step], scales[step]
        for at in range(2 * first, 2 * end, TILE):
            ahead = at + AHEAD
            tiles.prefetch(diagonal, ahead // 2)
            tiles.prefetch(vector, ahead)
            tiles.prefetch(newer, ahead)
            tiles.prefetch(older, ahead)
            # image = (H − centre) newer
            energies = tiles.subtract(tiles.load_doubled(diagonal, at // 2), centre)
            image = tiles.multiply(energies, tiles.load(newer, at))
            for term in range(plain):
                if flips[term] >= FAR:
                    tiles.prefetch(newer, ahead ^ (flips[term] & -TILE))
                coefficient = coefficients[2 * term + (tiles.count_bits(at & signs[term]) & 1)]
                image = tiles.multiply_add(coefficient, tiles.load_lines(newer, at ^ flips[term]), image)
            for term in range(plain, len(flips)):
                flip, sign = flips[term], signs[term]
                if flip >= FAR:
                    tiles.prefetch(newer, ahead ^ (flip & -TILE))
                moved = tiles.load_lines(newer, at ^ (flip & -LINE))
                if flip & 1:
                    moved = tiles.swap_1(moved)
                if flip & 2:
                    moved = tiles.swap_2(moved)
                if flip & 4:
                    moved = tiles.swap_4(moved)
                if sign % TILE:
                    moved = tiles.multiply(tiles.load(parities, sign % TILE * TILE), moved)
                coefficient = coefficients[2 * term + (tiles.count_bits(at & sign) & 1)]
                image = tiles.multiply_add(coefficient, moved, image)
            # older = scale × image − older + weight × vector
            total = tiles.subtract(tiles.multiply(scale, image), tiles.load(older, at))
            given = tiles.load(vector, at)
            times_minus_i = tiles.multiply(tiles.load(parities, TILE), tiles.swap_1(given))
            total = tiles.multiply_add(-weight.imag, times_minus_i, total)
            tiles.store(older, at, tiles.multiply_add(weight.real, given, total))
        newer, older = older, newer


class PauliProduct(CompiledProduct):
    def __init__(self, operator: PauliSum) -> None:
        terms, dimension = _real_terms(operator), operator.shape[0]
        if 2 * dimension < TILE:
            raise ValueError(f"expected a dimension of at least {TILE // 2}, found {dimension}")
        rows = partial(
            _rows,
            PARITIES,
            operator.diagonal(),
            sum(term.plain for term in terms),
            np.array([term.flip for term in terms], np.int64),
            np.array([term.sign for term in terms], np.int64),
            np.array([(term.coefficient, -term.coefficient) for term in terms], float).ravel(),
        )
        super().__init__(rows, dimension, dimension * (len(terms) + 1))
