"""The error of an expectation value."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.metrics import distances
from zeno_lib.evolution.metrics.base import UNKNOWN, WORST_STATE, Metric, mean_overlap
from zeno_lib.evolution.metrics.distances import Estimate
from zeno_lib.evolution.metrics.many import Many, Range, hermitian_norms
from zeno_lib.evolution.metrics.outcomes import Branches, Channel, in_doubles, mean, norm, over_bath, stacked
from zeno_lib.evolution.protocol import Protocol
from zeno_lib.operators.operators import Operator, adjoints
from zeno_lib.systems.system import EPS


class Change(NamedTuple):
    """A change in ⟨O⟩ times the probability of being `kept`, as a matrix that may be off by `roundoff`."""

    matrix: np.ndarray
    roundoff: float
    kept: Estimate

    def among_kept(self) -> Estimate:
        (size, bound), (kept, slip) = distances.spectral(self.matrix, self.roundoff), self.kept
        if not kept > 2 * slip:
            return UNKNOWN
        return Estimate(size / kept, (bound + size / kept * (slip + 8 * EPS)) / (kept - slip))


@dataclass(frozen=True, eq=False)
class Observable(Metric):
    """‖C†(E†(O) − V†OV)C‖. For one state it is the error of ⟨O⟩, among the runs kept. `size` bounds ‖O‖."""

    name, words, covers = "observable", "an error in ⟨O⟩", WORST_STATE
    meaning = "how far the mean value of your observable is from its ideal value"
    takes_bath = True
    operator: Operator
    size: float

    def check(self, protocol: Protocol, mixing: bool, has_state: bool) -> None:
        if protocol.discards and not has_state:
            raise InputError("observable: needs a state in a mode that discards runs")

    def moved(self, error: float, slip: float) -> float:
        return 2 * self.size * slip

    def change(self, outcome: Branches) -> Change:
        """The mean of A†OΔ + Δ†OA + Δ†OΔ, with what has strayed from P added.

        Where runs are discarded, O less its ideal value stands for O, so that their loss is no error.
        """
        ideal, terms = outcome.ideal, []
        for error in outcome.errors:
            image = outcome.act(self.operator, error)
            if outcome.discards:
                image = image - error * mean_overlap(ideal, outcome.act(self.operator, ideal))
            terms.append((ideal + error).conj().T @ image + image.conj().T @ ideal)
        change, radius = in_doubles(over_bath(mean(terms), outcome.bath))
        roundoff = radius + 4 * self.size * outcome.roundoff
        if strayed := outcome.strayed:
            change = change + strayed.pulled_back(strayed.local(self.operator))
            roundoff += self.size * strayed.roundoff
        elif not outcome.discards:
            roundoff += self.size * sum(outcome.failure())
        if not outcome.discards:
            return Change(change, roundoff, Estimate(1.0, 0.0))
        root, slip = norm(stacked(ideal + outcome.errors[0], outcome.bath), outcome.roundoff)
        return Change(change, roundoff, Estimate(root**2, slip * (2 * root + slip)))

    def of_branches(self, outcome: Branches) -> Estimate:
        return self.change(outcome).among_kept()

    def _channel_change(self, outcome: Channel) -> Change:
        local = outcome.local(self.operator)
        kept = float(outcome.pulled_back().real.item()) if outcome.discards else 1.0
        wanted = over_bath(outcome.ideal.conj().T @ local @ outcome.ideal, outcome.bath)
        change = outcome.pulled_back(local) - kept * wanted
        return Change(change, 2 * self.size * outcome.roundoff, Estimate(kept, outcome.roundoff))

    def of_channel(self, outcome: Channel) -> Estimate:
        return self._channel_change(outcome).among_kept()

    def of_many(self, many: Many) -> Range:
        local, kept = many.local(self.operator), many.kept
        wanted = over_bath(adjoints(many.ideal) @ local @ many.ideal, many.bath)
        change = many.pulled_back(local) / kept[:, None, None] - wanted
        return Range.around(hermitian_norms(change), 6 * self.size * many.slip / kept)

    def least_with_noise(
        self, error: np.ndarray, kept: np.ndarray, drift: np.ndarray, faults: np.ndarray
    ) -> np.ndarray:
        """⟨O⟩ moves no further than the channel does, which in the diamond norm is 4 × drift + 2 × faults."""
        return np.fmax(0, error - 2 * self.size * (4 * drift + 2 * faults) / kept)

    def value(self, outcome: Branches | Channel) -> float:
        if isinstance(outcome, Channel):
            image, change = outcome.local(self.operator) @ outcome.ideal, self._channel_change(outcome)
        else:
            image, change = outcome.act(self.operator, outcome.ideal), self.change(outcome)
        if math.isnan(change.among_kept().value):
            return math.nan
        ideal = complex((outcome.ideal.conj().T @ image).trace()) / outcome.bath
        return float((ideal + change.matrix.item() / change.kept.value).real)
