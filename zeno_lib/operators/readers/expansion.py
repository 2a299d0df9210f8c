"""Products and powers of sums, multiplied out within limits on size and on work."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from zeno_lib._checks import InputError
from zeno_lib.operators.readers.terms import Term

# Products of sums, and σ±, may expand to this many terms, and to so many more for each one written.
MAX_EXPANSION, MAX_GROWTH = 2**17, 16
# For each of those terms, so many pairs of terms may be multiplied on the way.
MAX_WORK = 16

Key = TypeVar("Key", bound=Hashable)


def check_expansion(count: int, written: int) -> None:
    if count > (limit := MAX_EXPANSION + MAX_GROWTH * written):
        raise InputError(f"the products of sums or of σ± expand to more than {limit:,} terms")


@dataclass
class Expansion(Generic[Key]):
    """Sums as weights of basis operators, which are Pauli strings or entries |i⟩⟨j|.

    `weights` gives those of a term that is no product. `times` multiplies two basis operators into a third
    and a sign, which is 0 if they annihilate each other. `written` counts the factors in the text.
    """

    weights: Callable[[Term], Iterable[tuple[Key, complex]]]
    times: Callable[[Key, Key], tuple[Key, int]]
    identity: Key
    written: int
    pairs: int = 0

    def of(self, term: Term) -> Iterable[tuple[Key, complex]]:
        if not term.factors:
            return self.weights(term)
        product = {self.identity: 1 + 0j}
        for terms, exponent in term.factors:
            factor = self._sum(terms)
            for _ in range(exponent):
                product = self._product(product, factor)
        return [(key, term.coefficient * weight) for key, weight in product.items()]

    def _sum(self, terms: list[Term]) -> dict[Key, complex]:
        total: dict[Key, complex] = {}
        for term in terms:
            for key, weight in self.of(term):
                total[key] = total.get(key, 0) + weight
            check_expansion(len(total), self.written)
        return total

    def _product(self, left: dict[Key, complex], right: dict[Key, complex]) -> dict[Key, complex]:
        """Like terms are collected, and those that cancel are left out."""
        self.pairs += len(left) * len(right)
        if self.pairs > (limit := MAX_WORK * (MAX_EXPANSION + MAX_GROWTH * self.written)):
            raise InputError(f"the products and powers of sums expand to more than {limit:,} multiplications")
        total: dict[Key, complex] = {}
        for first, weight in left.items():
            for second, other in right.items():
                key, sign = self.times(first, second)
                total[key] = total.get(key, 0) + sign * weight * other
            check_expansion(len(total), self.written)
        return {key: weight for key, weight in total.items() if weight}
