"""A sequence expanded in words.

Between reflections the system evolves under a + b or a − b, with a = H_Z and b = H_PQ. The step is then
Σ (−iΔt)^n c_w w over words w of n letters, written with the first to act on the left. The coefficients c_w
depend on the durations alone. Zeno dynamics has c_w = 0 for each word that holds a b.
"""

import itertools
from collections.abc import Iterable

import numpy as np


def all_words(length: int) -> list[str]:
    return ["".join(letters) for letters in itertools.product("ab", repeat=length)]


def lyndon_words(length: int) -> list[str]:
    """The words that come before all their own rotations. They label a basis of nested commutators."""
    return [w for w in all_words(length) if all(w < w[i:] + w[:i] for i in range(1, length))]


def projector_word(word: str, start: str = "P") -> str:
    """The product that a word gives from `start`, as printed: `"ab"` is QHPHP, returned as `"QPP"`."""
    sides = start
    for letter in word:
        sides = (sides[0] if letter == "a" else "PQ"[sides[0] == "P"]) + sides
    return sides


class Expansion:
    """The coefficients of some words. Works on floats, and on object arrays of balls or polynomials.

    `signs` are those of b in the segments, repeated as often as needed.
    """

    def __init__(self, words: Iterable[str], signs: Iterable[int] = (1, -1)) -> None:
        self.words, self._signs = list(words), tuple(signs)
        nodes = sorted({w[:i] for w in self.words for i in range(len(w) + 1)}, key=lambda w: (len(w), w))
        index = {node: i for i, node in enumerate(nodes)}
        self._rows = [index[word] for word in self.words]
        self._parents = np.array([index[node[:-1]] for node in nodes])
        self._last_letters = np.array([["", "a", "b"].index(node[-1:]) for node in nodes])
        self._ends = np.searchsorted([len(n) for n in nodes], range(1, len(nodes[-1]) + 1), side="right")

    def coefficients(self, durations: np.ndarray) -> np.ndarray:
        return self.with_derivatives(durations, np.zeros((len(durations), 0)))[0]

    def with_derivatives(
        self, durations: np.ndarray, directions: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients, and their derivatives along each column of `directions`."""
        table = np.zeros((len(self._parents), 1 + directions.shape[1]), durations.dtype)
        table[0, 0] = 1
        for duration, direction, sign in zip(durations[:, None], directions, itertools.cycle(self._signs)):
            weights = np.array([0, 1, sign])  # of no letter, a and b
            table = self._advance(table, weights * duration)
            table[:, 1:] += table[self._parents, :1] * np.outer(weights, direction)[self._last_letters]
        return table[self._rows, 0], table[self._rows, 1:]

    def _advance(self, table: np.ndarray, exponent: np.ndarray) -> np.ndarray:
        """Multiply by one segment's exponential, in Horner's form."""
        inner = table
        for k, end in zip(range(len(self._ends), 0, -1), self._ends, strict=True):
            inner = table[:end] + (exponent / k)[self._last_letters[:end], None] * inner[self._parents[:end]]
        return inner
