"""What the algebra asks of a sequence, as residuals of its free parameters."""

import math

import numpy as np

from zeno_lib.discovery.least_squares import Evaluation
from zeno_lib.sequences.words import Expansion, all_words


class Conditions:
    """The coefficients of `words` less their ideal values, each times the factorial of its length.

    `basis` turns parameters into durations. This is `Expansion` in doubles, with each segment's exponential
    as a dense matrix on the words' prefixes, which is much faster for the few words that fix an order.
    """

    def __init__(self, words: list[str], basis: np.ndarray) -> None:
        nodes = sorted({word[:i] for word in words for i in range(len(word) + 1)})
        self._basis = basis
        self._rows = [nodes.index(word) for word in words]
        self._ideal = np.array([word == "a" for word in words], float)
        self._scales = np.array([math.factorial(len(word)) for word in words], float)
        self._powers = np.zeros((len(nodes), len(nodes)), int)
        factors = np.zeros((2, len(nodes), len(nodes)))
        for row, node in enumerate(nodes):
            for cut in range(len(node) + 1):
                column, rest = nodes.index(node[:cut]), node[cut:]
                self._powers[row, column] = len(rest)
                factors[:, row, column] = np.array([1, (-1) ** rest.count("b")]) / math.factorial(len(rest))
        self._factors = factors[np.arange(len(basis)) % 2]
        self._generators = self._factors * (self._powers == 1)
        self._terms = max(map(len, words)) + 1

    def __call__(self, parameters: np.ndarray) -> Evaluation:
        powers = np.vander(self._basis @ parameters, self._terms, increasing=True)
        segments = powers.take(self._powers, axis=1) * self._factors
        states = [segments[0, :, 0]]
        for segment in segments[1:]:
            states.append(segment.dot(states[-1]))

        def jacobian() -> np.ndarray:
            sources = (self._generators @ np.array(states)[:, :, None]) * self._basis[:, None]
            table = sources[0]
            for segment, source in zip(segments[1:], sources[1:], strict=True):
                table = segment.dot(table) + source
            return table[self._rows] * self._scales[:, None]

        return Evaluation((states[-1][self._rows] - self._ideal) * self._scales, jacobian)


class LeadingError:
    """The coefficients of the words one letter longer than the order: all for kicks, else those that stay."""

    def __init__(self, order: int, mode: str, basis: np.ndarray) -> None:
        words = [word for word in all_words(order + 1)[1:] if mode == "kick" or word.count("b") % 2 == 0]
        self._expansion, self._basis = Expansion(words), basis

    def __call__(self, parameters: np.ndarray) -> Evaluation:
        durations = self._basis @ parameters
        return Evaluation(
            self._expansion.coefficients(durations),
            lambda: self._expansion.with_derivatives(durations, self._basis)[1],
        )
