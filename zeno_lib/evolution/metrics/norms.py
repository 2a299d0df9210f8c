"""The metrics that compare operators: the paper's, and the same within P."""

from dataclasses import dataclass

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.metrics import distances
from zeno_lib.evolution.metrics.base import WORST_STATE, Metric, mean_overlap
from zeno_lib.evolution.metrics.distances import Estimate
from zeno_lib.evolution.metrics.many import Many, Range, hermitian_norms, norms
from zeno_lib.evolution.metrics.outcomes import Branches, in_doubles, norm
from zeno_lib.evolution.protocol import Protocol
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import adjoints
from zeno_lib.systems.system import EPS

# The microseconds of a diamond norm with one unknown, on a few levels.
DIAMOND_COST = 4e3


class OperatorNorm(Metric):
    """‖Δ‖, the paper's Eqs. (8) and (22)."""

    name, words, has_worst_state, in_p = "operator", "an error", True, False
    meaning = "the distance from the ideal evolution; it is an amplitude, not a probability"
    covers = WORST_STATE

    def of_branches(self, outcome: Branches) -> Estimate:
        (error,) = outcome.errors
        return norm(error, outcome.roundoff)

    def of_many(self, many: Many) -> Range:
        return Range.around(norms(many.errors[:, 0]), many.slip)

    def factors(self, outcome: Branches) -> list[complex]:
        return [1]


def _entangled(many: Many) -> tuple[np.ndarray, np.ndarray]:
    """The trace distance for the state that is maximally entangled on the columns, and the states' overlaps.

    It is worked in the few dimensions that the states span. Only one eigenvalue is negative, so that is it.
    """
    runs, sides, _, columns = many.finals.shape
    states = np.hstack([many.ideal[:, None], many.finals / np.sqrt(sides)]).reshape(runs, sides + 1, -1)
    span = np.linalg.qr(states.mT).R / np.sqrt(columns)
    return hermitian_norms(span * np.array([-1, *[1] * sides]) @ adjoints(span)), adjoints(span) @ span


@dataclass(frozen=True)
class DiamondNorm(OperatorNorm):
    """What the operator norm becomes for a random mixture: the paper's Eq. (43), to a relative `accuracy`."""

    accuracy: float = 1e-10

    def of_branches(self, outcome: Branches) -> Estimate:
        ideal, mean, spreads, roundoff = outcome.mixture()
        # A channel that is the same in every frame owes its distance to the mean of its branches alone.
        others = [] if outcome.symmetric else spreads
        # Digits that round-off has already taken are not worth solving for.
        known_to = roundoff / float(np.linalg.norm(mean) or 1)
        value, bound = distances.diamond(ideal, mean, others, max(self.accuracy, known_to / 100))
        return Estimate(value, bound + 4 * roundoff)

    def of_many(self, many: Many) -> Range:
        """One state gives the low end. Its best z, put into the formula of `diamond.py`, gives the high."""
        (distance, overlaps), sides = _entangled(many), many.finals.shape[1]
        shifted = overlaps[:, 1:, 1:] + (distance + many.slip)[:, None, None] * np.eye(sides)
        z = np.linalg.solve(shifted, overlaps[:, 1:, :1])[..., 0]
        misfit = (
            norms(many.ideal - np.einsum("ns,nsai->nai", z, many.finals) / np.sqrt(sides)) + 2 * many.slip
        )
        room = 1 - np.linalg.norm(z, axis=1) ** 2 - 4 * sides * EPS
        high = np.divide(2 * misfit**2, room, out=np.full(len(room), np.inf), where=room > 0)
        return Range(np.fmax(0, 2 * distance - 4 * many.slip), high)

    def cost(self, run: Run) -> float:
        """The work grows as the square of the unknowns."""
        return DIAMOND_COST * (1 if run.pulse.ideal else len(run.protocol.tosses)) ** 2

    def floor(self, outcome: Branches) -> Estimate | None:
        if not outcome.symmetric:
            return None
        ideal, mean, _, roundoff = outcome.mixture()
        value, bound = distances.entangled_distance(ideal, mean)
        return Estimate(value, bound + 4 * roundoff)

    def factors(self, outcome: Branches) -> list[complex]:
        ideal, mean, spreads, _ = outcome.mixture()
        point = distances.diamond_point(ideal, mean, [] if outcome.symmetric else spreads)
        return np.fft.fft(point, len(outcome.errors), norm="forward").tolist()


class TraceDistance(OperatorNorm):
    """½‖ρ − |A⟩⟨A|‖₁ for one state."""

    def of_branches(self, outcome: Branches) -> Estimate:
        return distances.trace(*outcome.mixture())

    def of_many(self, many: Many) -> Range:
        return Range.around(_entangled(many)[0], 4 * many.slip)


class Subspace(Metric):
    """min over θ of ‖(K − exp(iθ)V)C‖."""

    name, words, has_worst_state = "subspace", "an error within P", True
    meaning = "the distance from the ideal evolution, for states in the subspace and up to a global phase"
    covers = WORST_STATE

    def check(self, protocol: Protocol, mixing: bool, has_state: bool) -> None:
        super().check(protocol, mixing, has_state)
        if protocol.coin:
            raise InputError("metric: 'subspace' needs one operator, not a random mixture; use 'infidelity'")

    def _least(self, outcome: Branches) -> tuple[Estimate, complex]:
        """The mean phase goes first, at the working precision, since it may be nearly all of Δ."""
        (error,), ideal = outcome.errors, outcome.ideal
        mean = 1 + mean_overlap(ideal, error)
        phase = mean / abs(mean) if abs(complex(mean)) > 0.5 else 1
        rest, radius = in_doubles(error - ideal * (phase - 1))
        least, angle = distances.up_to_phase(in_doubles(ideal)[0] * complex(phase), rest)
        roundoff = radius + outcome.roundoff + (4 * EPS if outcome.roundoff else 0)
        return Estimate(least.value, least.uncertainty + roundoff), complex(phase) * np.exp(1j * angle)

    def of_branches(self, outcome: Branches) -> Estimate:
        return self._least(outcome)[0]

    def of_many(self, many: Many) -> Range:
        """At the mean phase, the root mean square over the columns is too low, and the norm too high."""
        finals = many.finals[:, 0]
        phases = np.exp(1j * np.angle(np.einsum("nai,nai->n", many.ideal.conj(), finals)))
        errors = finals - phases[:, None, None] * many.ideal
        typical = np.linalg.norm(errors, axis=(1, 2)) / np.sqrt(finals.shape[2])
        return Range(np.fmax(0, typical - 2 * many.slip), norms(errors) + 2 * many.slip)

    def factors(self, outcome: Branches) -> list[complex]:
        return [self._least(outcome)[1].conjugate()]
