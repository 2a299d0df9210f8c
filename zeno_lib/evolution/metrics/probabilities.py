"""The metrics that are probabilities, and so also judge a noisy run."""

import math

import numpy as np

from zeno_lib.evolution.metrics import distances
from zeno_lib.evolution.metrics.base import UNKNOWN, WORST_STATE, Metric, mean_overlap
from zeno_lib.evolution.metrics.distances import Estimate
from zeno_lib.evolution.metrics.many import Many, Range, hermitian_norms, norms
from zeno_lib.evolution.metrics.outcomes import Branches, Channel, Matrix, along_ideal, in_doubles, stacked
from zeno_lib.systems.system import EPS


def _amplitude(matrices: list[Matrix], columns: float, roundoff: float) -> Estimate:
    """The root of the mean of ‖·‖²/k, in the Frobenius norm."""
    arrays, radii = zip(*map(in_doubles, matrices), strict=True)
    value = distances.spectral(np.reshape(arrays, (-1, 1))).value / math.sqrt(columns * len(arrays))
    return Estimate(value, max(radii) + roundoff + (8 + len(arrays[0])) * EPS * value)


class _Probability(Metric):
    """The square of an amplitude, over all runs or `among_kept`."""

    among_kept = False

    def moved(self, error: float, slip: float) -> float:
        return slip * (2 * math.sqrt(error) + slip)

    def least_with_noise(
        self, error: np.ndarray, kept: np.ndarray, drift: np.ndarray, faults: np.ndarray
    ) -> np.ndarray:
        """A probability is at least its part in the runs with no jump and no fault."""
        of_all_runs = error * kept if self.among_kept else error
        return np.fmax(0, 1 - faults) * np.fmax(0, np.sqrt(of_all_runs) - drift) ** 2


class Infidelity(_Probability):
    """1 − ⟨Φ_V|(E ⊗ 1)(Φ)|Φ_V⟩ / tr E(CC†/k), with Φ maximally entangled on C."""

    name, words = "infidelity", "an infidelity"
    meaning = "1 minus the entanglement fidelity, or 1 minus the fidelity if you give a state"
    is_mean = limits_discards = among_kept = takes_bath = True

    def of_branches(self, outcome: Branches) -> Estimate:
        """With z = tr(A†KC)/k this is ‖KC − zA‖²/‖KC‖², in which nothing cancels.

        With a bath, z is a matrix on its levels.
        """
        ideal, columns, bath = outcome.ideal, outcome.columns, outcome.bath
        misses = [
            error - (along_ideal(ideal, error, bath) if bath > 1 else ideal * mean_overlap(ideal, error))
            for error in outcome.errors
        ]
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
        count = len(outcome.images)
        fidelity, kept = outcome.overlap() / count**2, outcome.pulled_back().trace().real / count
        if not kept > 2 * outcome.roundoff:
            return UNKNOWN
        return Estimate(abs(float(1 - fidelity / kept)), float(4 * outcome.roundoff / kept))

    def of_many(self, many: Many) -> Range:
        ideal, kept, count = many.ideal, many.kept, many.ideal.shape[2]
        if many.run.mixes:
            ideal = ideal.reshape(*ideal.shape[:2], -1, many.bath)
            overlap = np.einsum("naic,nabij,nbjc->n", ideal.conj(), many.images, ideal).real
            return Range.around(1 - overlap / ideal.shape[2] ** 2 / kept, 4 * many.slip / kept)
        misses = np.linalg.norm(
            many.finals - along_ideal(ideal[:, None], many.finals, many.bath), axis=(2, 3)
        )
        amplitude = np.sqrt((misses**2).mean(1) / count / kept)
        return Range.around(amplitude, 2 * many.slip / np.sqrt(kept) + (kept <= EPS)).squared()


class Leakage(_Probability):
    """‖C†(1 − E†(P))C‖: the worst probability of being discarded or of ending outside P."""

    name, words, has_worst_state = "leakage", "a leakage", True
    meaning = "the probability of being discarded or of ending outside the subspace"
    needs_subspace, takes_bath, covers = True, True, WORST_STATE

    def of_branches(self, outcome: Branches) -> Estimate:
        if strayed := outcome.strayed:
            outside = np.eye(len(strayed.ideal)) - strayed.projector()
            return distances.spectral(strayed.pulled_back(outside), strayed.roundoff)
        if outcome.lost:
            value, bound = outcome.failure()
            return Estimate(value, bound + outcome.returning * value)
        leaks, radii = zip(*(in_doubles(outcome.outside(error)) for error in outcome.errors), strict=True)
        root, slip = distances.spectral(
            stacked(np.vstack(leaks), outcome.bath) / math.sqrt(len(leaks)), outcome.roundoff + max(radii)
        )
        return Estimate(root**2, slip * (2 * root + slip))

    def of_channel(self, outcome: Channel) -> Estimate:
        inside = outcome.pulled_back(outcome.projector())
        return distances.spectral(np.eye(len(inside)) - inside, outcome.roundoff)

    def of_many(self, many: Many) -> Range:
        (runs, _, count), sides = many.ideal.shape, many.finals.shape[1]
        if many.run.mixes or many.run.protocol.discards:
            inside = many.pulled_back(np.diag(many.in_p).astype(complex))
            return Range.around(hermitian_norms(np.eye(inside.shape[1]) - inside), 4 * many.slip)
        leaks = many.errors[:, :, ~many.in_p].reshape(runs, -1, count)
        return Range.around(norms(stacked(leaks, many.bath)) / np.sqrt(sides), many.slip).squared()
