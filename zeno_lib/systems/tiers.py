"""Noise with a memory, as a larger equation that has none (Kubo's stochastic Liouville equation).

Take one term, with ⟨b(t)b(0)⟩ = σ² exp(−γ|t|), and expand the state in Hermite polynomials of b/σ. The part
ρₙ with the nth polynomial is *tier* n. Tier 0 is the mean over the noise, and at the start the rest are zero:

    dρₙ/dt = (L − nγ)ρₙ − iσ[B, √n ρₙ₋₁ + √(n + 1) ρₙ₊₁],

where L is the generator without this noise. Each term is such a *ladder*. A line is two, which turn into each
other at its frequency, and of which only one acts on the system. With several ladders a tier has one n for
each, and the *depth* limits their sum. Pulses and measurements act on each tier alike.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from zeno_lib.systems.spectra import Term, Terms

if TYPE_CHECKING:
    from zeno_lib.systems.fluctuations import Fluctuation

# The rows, the columns and the values of a matrix between tiers.
Entries = tuple[np.ndarray, np.ndarray, np.ndarray]


@lru_cache(32)
def _levels(apart: tuple[bool, ...], depth: int) -> tuple[np.ndarray, np.ndarray]:
    """The n of each tier on each ladder, and the tier that is one rung up that ladder, or −1 for none."""
    tiers: list[tuple[int, ...]] = [(0,) * len(apart)]
    places, above = {tiers[0]: 0}, list[list[int]]()
    for tier in tiers:  # which grows
        shared = sum(tier) - sum(compress(tier, apart))
        above.append([-1] * len(apart))
        for at in (at for at, alone in enumerate(apart) if (tier[at] if alone else shared) < depth):
            higher = (*tier[:at], tier[at] + 1, *tier[at + 1 :])
            above[-1][at] = places.setdefault(higher, len(tiers))
            tiers += [higher] * (len(places) - len(tiers))
    return np.array(tiers), np.array(above)


@dataclass(frozen=True)
class Tiers:
    """Those of these `noises`, each given with its terms.

    At `first_order`, the depth is 1, and the noise acts on one more tier, which holds the state as it would
    be without any. Tier 0 is then linear in the spectrum, as in the method of filter functions.

    Each constant term that is `apart` has the whole depth to itself. That is Gauss's rule for the mean over
    its values, so an echo undoes it at any depth, however strong it is and whatever other noise there is.
    """

    noises: tuple[tuple[Fluctuation, Terms], ...] = ()
    depth: int = 0
    first_order: bool = False
    apart: Terms = ()

    @cached_property
    def _ladders_apart(self) -> tuple[bool, ...]:
        return tuple(term in self.apart for _, term, _ in self._terms() for _ in range(term.ladders))

    @property
    def ladders(self) -> int:
        return len(self._ladders_apart)

    def count_at(self, depth: int) -> int:
        apart = sum(self._ladders_apart)
        return (depth + 1) ** apart * math.comb(self.ladders - apart + depth, depth)

    @cached_property
    def count(self) -> int:
        return self.count_at(self.depth) + self.first_order

    @cached_property
    def rate(self) -> float:
        """A bound on the norm of their part of the generator."""
        own = max((term.rate + term.frequency for _, terms in self.noises for term in terms), default=0)
        sizes = (noise.gap * math.sqrt(sum(term.variance for term in terms)) for noise, terms in self.noises)
        return self.depth * own + 2 * math.sqrt(self.depth) * sum(sizes)

    def started(self, states: np.ndarray) -> np.ndarray:
        """Columns on all the tiers, from states that know nothing of the noise."""
        tiers = np.zeros((self.count, *states.shape), states.dtype)
        tiers[[0, -1] if self.first_order else 0] = states
        return tiers.reshape(-1, states.shape[1])

    def on_each(self, matrix: np.ndarray) -> np.ndarray:
        """The matrix that does the same to every tier."""
        return np.kron(np.eye(self.count), matrix) if self.depth else matrix

    def generator(self, commutator: Callable[[Fluctuation], np.ndarray]) -> Any:
        """Their part, as a sparse matrix on (tier, entry of ρ), given the matrix of −i[B, ·] for a noise."""
        from scipy import sparse  # it is slow to import

        parts = []
        for noise, (rows, columns, values) in self._between_tiers():
            block = commutator(noise) if noise else np.eye(len(commutator(self.noises[0][0])))
            (down, across), size = block.nonzero(), len(block)
            places = np.add.outer(size * rows, down), np.add.outer(size * columns, across)
            parts.append([each.ravel() for each in (np.outer(values, block[down, across]), *places)])
        values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_array((values, (rows, columns)), shape=(size * self.count,) * 2)

    def _between_tiers(self) -> Iterator[tuple[Fluctuation | None, Entries]]:
        """The equation above, piece by piece. Each piece multiplies −i[B, ·] of its noise, or else 1."""
        levels, above = _levels(self._ladders_apart, self.depth)
        every = np.arange(len(levels))
        for noise, term, at in self._terms():
            below = np.flatnonzero(above[:, at] >= 0)
            higher, roots = above[below], np.sqrt(levels[below] + 1)
            source = below + self.count - 1 if self.first_order else below
            yield noise, (below, higher[:, at], math.sqrt(term.variance) * roots[:, at])
            yield noise, (higher[:, at], source, math.sqrt(term.variance) * roots[:, at])
            yield None, (every, every, -term.rate * levels[:, at : at + term.ladders].sum(1))
            if term.frequency:
                turning = term.frequency * roots[:, at] * roots[:, at + 1]
                yield None, (higher[:, at], higher[:, at + 1], turning)
                yield None, (higher[:, at + 1], higher[:, at], -turning)

    def _terms(self) -> Iterator[tuple[Fluctuation, Term, int]]:
        """Each with the number of its first ladder."""
        ladder = 0
        for noise, terms in self.noises:
            for term in terms:
                yield noise, term, ladder
                ladder += term.ladders


ONE_TIER = Tiers()
