"""The metrics. Each compares what a run did with the ideal, whichever back end propagated it.

Below, C holds the k columns in which a run may start, A = VC is their ideal fate, and Δ = (K − V)C.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution import distances
from zeno_lib.evolution.distances import Estimate
from zeno_lib.evolution.outcomes import Branches, Channel, Matrix, in_doubles, norm
from zeno_lib.evolution.protocol import Protocol
from zeno_lib.operators.operators import Operator
from zeno_lib.systems.system import EPS

UNKNOWN = Estimate(math.nan, math.inf)


class Metric(ABC):
    name: ClassVar[str]
    words: ClassVar[str]  # as in "for an error of 1e-3"
    in_p: bool = True  # whether runs start in P
    is_mean: ClassVar[bool] = False  # over P, so that it has no worst state
    limits_discards: ClassVar[bool] = False  # whether its tolerance is also the default ceiling on failure
    has_worst_state: ClassVar[bool] = False  # whether a search among states finds it

    def check(self, protocol: Protocol, mixing: bool, has_state: bool) -> None:  # noqa: B027
        """Refuse what it is not defined for. A `mixing` run has noise, or nonselective measurements."""

    @abstractmethod
    def of_branches(self, outcome: Branches) -> Estimate: ...

    def of_channel(self, outcome: Channel) -> Estimate:
        raise NotImplementedError

    def floor(self, outcome: Branches) -> Estimate | None:
        """A lower bound, where one is much cheaper."""
        return None

    def factors(self, outcome: Branches) -> list[complex] | None:
        """z such that Σ zⱼKⱼ − V stretches the worst state most, or None if that is the leakiest."""
        return None

    def moved(self, error: float, slip: float) -> float:
        """How far the error can move if the run's operators do by `slip`."""
        return 2 * slip

    def value(self, outcome: Branches | Channel) -> float:
        """The quantity that is measured, where the error is that of a number."""
        return math.nan


def _refuse_mixing(metric: Metric, mixing: bool) -> None:
    if mixing:
        raise InputError(
            f"metric: {metric.name!r} compares operators, so it takes no noise and no nonselective mode; "
            "use 'infidelity' or 'leakage'"
        )


@dataclass(frozen=True)
class OperatorNorm(Metric):
    """The paper's: ‖Δ‖, and for a mixture of two operators the diamond norm, to within `accuracy`."""

    name, words, has_worst_state = "operator", "an error", True
    accuracy: float = 1e-10
    in_p: bool = False

    def check(self, protocol: Protocol, mixing: bool, has_state: bool) -> None:
        _refuse_mixing(self, mixing)

    def of_branches(self, outcome: Branches) -> Estimate:
        if len(outcome.errors) == 1:
            return norm(outcome.errors[0], outcome.roundoff)
        ideal, mean, spread, roundoff = outcome.mixture()
        # A channel that commutes with R owes its distance to the Kraus operator that is even in H_PQ alone.
        others = [] if outcome.symmetric else [spread]
        value, bound = distances.diamond(ideal, mean, others, self.accuracy)
        return Estimate(value, bound + 4 * roundoff)

    def floor(self, outcome: Branches) -> Estimate | None:
        if len(outcome.errors) == 1 or not outcome.symmetric:
            return None
        ideal, mean, _, roundoff = outcome.mixture()
        value, bound = distances.entangled_distance(ideal, mean)
        return Estimate(value, bound + 4 * roundoff)

    def factors(self, outcome: Branches) -> list[complex]:
        if len(outcome.errors) == 1:
            return [1]
        ideal, mean, spread, _ = outcome.mixture()
        even, odd = (*distances.diamond_point(ideal, mean, [] if outcome.symmetric else [spread]), 0)[:2]
        return [(even + odd) / 2, (even - odd) / 2]


class TraceDistance(OperatorNorm):
    """½‖ρ − |A⟩⟨A|‖₁ for one state."""

    def of_branches(self, outcome: Branches) -> Estimate:
        return distances.trace(*outcome.mixture())

    def floor(self, outcome: Branches) -> None:
        return None


def _overlap(ideal: Matrix, error: Matrix) -> Matrix:
    """tr(A†Δ)/k, a number at the working precision."""
    return (ideal.conj().T @ error).trace() / (ideal.conj().T @ ideal).trace()


class Subspace(Metric):
    """min over θ of ‖(K − exp(iθ)V)C‖."""

    name, words, has_worst_state = "subspace", "an error within P", True

    def check(self, protocol: Protocol, mixing: bool, has_state: bool) -> None:
        _refuse_mixing(self, mixing)
        if protocol.coin:
            raise InputError("metric: 'subspace' needs one operator, not a random mixture; use 'infidelity'")

    def _least(self, outcome: Branches) -> tuple[Estimate, complex]:
        """The mean phase goes first, at the working precision, since it may be nearly all of Δ."""
        (error,), ideal = outcome.errors, outcome.ideal
        mean = 1 + _overlap(ideal, error)
        phase = mean / abs(mean) if abs(complex(mean)) > 0.5 else 1
        rest, radius = in_doubles(error - ideal * (phase - 1))
        least, angle = distances.up_to_phase(in_doubles(ideal)[0] * complex(phase), rest)
        roundoff = radius + outcome.roundoff + (4 * EPS if outcome.roundoff else 0)
        return Estimate(least.value, least.uncertainty + roundoff), complex(phase) * np.exp(1j * angle)

    def of_branches(self, outcome: Branches) -> Estimate:
        return self._least(outcome)[0]

    def factors(self, outcome: Branches) -> list[complex]:
        return [self._least(outcome)[1].conjugate()]


def _amplitude(matrices: list[Matrix], columns: float, roundoff: float) -> Estimate:
    """The root of the mean of ‖·‖²/k, in the Frobenius norm."""
    arrays, radii = zip(*map(in_doubles, matrices), strict=True)
    value = distances.spectral(np.reshape(arrays, (-1, 1))).value / math.sqrt(columns * len(arrays))
    return Estimate(value, max(radii) + roundoff + (8 + len(arrays[0])) * EPS * value)


class _Probability(Metric):
    """The square of an amplitude."""

    def moved(self, error: float, slip: float) -> float:
        return slip * (2 * math.sqrt(error) + slip)


class Infidelity(_Probability):
    """1 − ⟨Φ_V|(E ⊗ 1)(Φ)|Φ_V⟩ / tr E(CC†/k), with Φ maximally entangled on C."""

    name, words = "infidelity", "an infidelity"
    is_mean = limits_discards = True

    def of_branches(self, outcome: Branches) -> Estimate:
        """With z = tr(A†KC)/k this is ‖KC − zA‖²/‖KC‖², in which nothing cancels."""
        ideal, columns = outcome.ideal, outcome.columns
        misses = [error - ideal * _overlap(ideal, error) for error in outcome.errors]
        miss = _amplitude(misses, columns, outcome.roundoff)
        if outcome.lost and not outcome.discards:  # what has left P stays, and is wrong unless it returns
            left = abs(complex(outcome.lost.matrix.trace())) / columns
            back = Estimate(0.0, outcome.returning * left)
            if outcome.strayed:
                back = Estimate(outcome.strayed.overlap() / columns**2, outcome.strayed.roundoff)
            bound = miss.uncertainty * (2 * miss.value + miss.uncertainty) + outcome.failure().uncertainty
            return Estimate(abs(miss.value**2 + left - back.value), bound + back.uncertainty)
        kept = _amplitude([ideal + error for error in outcome.errors], columns, outcome.roundoff)
        if not kept.value > 2 * kept.uncertainty:
            return UNKNOWN
        ratio = miss.value / kept.value
        slip = (miss.uncertainty + ratio * kept.uncertainty) / (kept.value - kept.uncertainty)
        return Estimate(ratio**2, slip * (2 * ratio + slip))

    def of_channel(self, outcome: Channel) -> Estimate:
        count = outcome.ideal.shape[1]
        fidelity, kept = outcome.overlap() / count**2, outcome.pulled_back().trace().real / count
        if not kept > 2 * outcome.roundoff:
            return UNKNOWN
        return Estimate(abs(float(1 - fidelity / kept)), float(4 * outcome.roundoff / kept))


class Leakage(_Probability):
    """‖C†(1 − E†(P))C‖: the worst probability of being discarded or of ending outside P."""

    name, words, has_worst_state = "leakage", "a leakage", True

    def of_branches(self, outcome: Branches) -> Estimate:
        if strayed := outcome.strayed:
            outside = np.eye(len(strayed.ideal)) - strayed.projector()
            return distances.spectral(strayed.pulled_back(outside), strayed.roundoff)
        if outcome.lost:
            value, bound = outcome.failure()
            return Estimate(value, bound + outcome.returning * value)
        leaks, radii = zip(*(in_doubles(outcome.outside(error)) for error in outcome.errors), strict=True)
        root, slip = distances.spectral(
            np.vstack(leaks) / math.sqrt(len(leaks)), outcome.roundoff + max(radii)
        )
        return Estimate(root**2, slip * (2 * root + slip))

    def of_channel(self, outcome: Channel) -> Estimate:
        inside = outcome.pulled_back(outcome.projector())
        return distances.spectral(np.eye(len(inside)) - inside, outcome.roundoff)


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

    name, words = "observable", "an error in ⟨O⟩"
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
                image = image - error * _overlap(ideal, outcome.act(self.operator, ideal))
            terms.append((ideal + error).conj().T @ image + image.conj().T @ ideal)
        change, radius = in_doubles((terms[0] + terms[-1]) * 0.5)
        roundoff = radius + 4 * self.size * outcome.roundoff
        if strayed := outcome.strayed:
            change = change + strayed.pulled_back(strayed.local(self.operator))
            roundoff += self.size * strayed.roundoff
        elif not outcome.discards:
            roundoff += self.size * sum(outcome.failure())
        if not outcome.discards:
            return Change(change, roundoff, Estimate(1.0, 0.0))
        root, slip = norm(ideal + outcome.errors[0], outcome.roundoff)
        return Change(change, roundoff, Estimate(root**2, slip * (2 * root + slip)))

    def of_branches(self, outcome: Branches) -> Estimate:
        return self.change(outcome).among_kept()

    def _channel_change(self, outcome: Channel) -> Change:
        local = outcome.local(self.operator)
        kept = float(outcome.pulled_back().real.item()) if outcome.discards else 1.0
        change = outcome.pulled_back(local) - kept * outcome.ideal.conj().T @ local @ outcome.ideal
        return Change(change, 2 * self.size * outcome.roundoff, Estimate(kept, outcome.roundoff))

    def of_channel(self, outcome: Channel) -> Estimate:
        return self._channel_change(outcome).among_kept()

    def value(self, outcome: Branches | Channel) -> float:
        if isinstance(outcome, Channel):
            image, change = outcome.local(self.operator) @ outcome.ideal, self._channel_change(outcome)
        else:
            image, change = outcome.act(self.operator, outcome.ideal), self.change(outcome)
        if math.isnan(change.among_kept().value):
            return math.nan
        ideal = complex((outcome.ideal.conj().T @ image).trace())
        return float((ideal + change.matrix.item() / change.kept.value).real)


METRICS: dict[str, Metric] = {
    each.name: each for each in (OperatorNorm(), Subspace(), Infidelity(), Leakage())
}
WITHIN_P = OperatorNorm(in_p=True)


def metric_words(name: str) -> str:
    """As in "for an error of 1e-3", for the metric with this name."""
    return Observable.words if name == Observable.name else METRICS[name].words
