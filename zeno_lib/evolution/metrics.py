"""The metrics. Each compares what a run did with the ideal, whichever back end propagated it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from zeno_lib.evolution import distances
from zeno_lib.evolution.distances import Estimate
from zeno_lib.evolution.outcomes import Branches, in_doubles, norm


class Metric(ABC):
    @abstractmethod
    def of_branches(self, outcome: Branches) -> Estimate: ...


@dataclass(frozen=True)
class OperatorNorm(Metric):
    """The paper's: ‖(K − V)C‖, and for a mixture of two operators the diamond norm, to within `accuracy`."""

    accuracy: float = 1e-10

    def of_branches(self, outcome: Branches) -> Estimate:
        if len(outcome.errors) == 1:
            return norm(outcome.errors[0], outcome.roundoff)
        # The channel commutes with R, so only the Kraus operator that is even in H_PQ enters its distance.
        mean, radius = in_doubles(outcome.ideal.conj().T @ (outcome.errors[0] + outcome.errors[1]) * 0.5)
        value, bound = distances.diamond(mean, [], self.accuracy)
        return Estimate(value, bound + 4 * (radius + outcome.roundoff))


class TraceDistance(Metric):
    """½‖ρ − V|ψ⟩⟨ψ|V†‖₁ for one state ψ."""

    def of_branches(self, outcome: Branches) -> Estimate:
        first, last = outcome.errors[0], outcome.errors[-1]
        ideal, mean, spread = map(in_doubles, (outcome.ideal, (first + last) * 0.5, (first - last) * 0.5))
        return distances.trace(ideal[0], mean[0], spread[0], outcome.roundoff + mean[1] + spread[1])
