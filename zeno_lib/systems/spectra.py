"""Noise spectra: those of the terms that zeno can follow, and those that a user has measured.

A spectrum is S(ω) = ∫⟨b(t)b(0)⟩ exp(iωt) dt. So ω is angular, and ⟨b²⟩ = (1/π)∫₀^∞ S dω.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np


class Term(NamedTuple):
    """A Gaussian noise with ⟨b(t)b(0)⟩ = `variance` exp(−`rate` |t|) cos(`frequency` t)."""

    variance: float
    rate: float = 0.0
    frequency: float = 0.0

    @property
    def ladders(self) -> int:
        """How many it takes among the tiers."""
        return 2 if self.frequency else 1

    def density(self, omega: np.ndarray) -> np.ndarray:
        """A Lorentzian at each of ±`frequency`. It is 0 if the noise never forgets, as S is then a spike."""
        if not self.rate:
            return 0.0 * omega
        widths = (((omega + side * self.frequency) / self.rate) ** 2 for side in (-1, 1))
        return self.variance / self.rate * np.sum([1 / (1 + each) for each in widths], axis=0)


Terms = tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """S has these `values` at the rising `omega`. It is flat below them, and falls as ω⁻² above them.

    Between two rows it is a power law. No power law passes through ω = 0 or S = 0, so there it is a line.
    """

    omega: np.ndarray
    values: np.ndarray

    @cached_property
    def _powers(self) -> np.ndarray:
        """The exponent from each row to the next, or NaN for a straight line."""
        logs = [np.log(np.where(each > 0, each, np.nan)) for each in (self.omega, self.values)]
        return np.diff(logs[1]) / np.diff(logs[0])

    def density(self, omega: np.ndarray) -> np.ndarray:
        found = np.interp(omega, self.omega, self.values)
        row = np.searchsorted(self.omega, omega, "right") - 1
        power = np.append(self._powers, -2)[row]
        curved = (row >= 0) & ~np.isnan(power)
        found[curved] = self.values[row[curved]] * (omega[curved] / self.omega[row[curved]]) ** power[curved]
        return found

    @cached_property
    def variance(self) -> float:
        """⟨b²⟩. Under a power law, the area is ln(ω₁/ω₀) times the logarithmic mean of ωS at the two ends."""
        from scipy.special import exprel  # (eˣ − 1)/x

        areas, curved = (
            np.diff(self.omega) * (self.values[:-1] + self.values[1:]) / 2,
            ~np.isnan(self._powers),
        )
        ends, spans = self.omega * self.values, np.log(self.omega[1:][curved] / self.omega[:-1][curved])
        larger = np.maximum(ends[:-1], ends[1:])[curved]
        areas[curved] = spans * larger * exprel(-np.abs(self._powers[curved] + 1) * spans)
        return float(ends[0] + areas.sum() + ends[-1]) / math.pi
