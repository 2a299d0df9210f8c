"""What a metric is: it compares what a run did with the ideal, whichever back end propagated it.

A metric sees neither H nor the sequence. C stands for the k columns in which a run may start. A metric is
given their ideal fate A = VC, and what the run made of them. With noise that is a channel. Without noise it
is the error Δ = (K − V)C, which the back end forms at its own precision, so that nothing is left to cancel.

A new metric is one class with a `name`, its `words` and `of_branches`. All the rest is optional.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.metrics.distances import Estimate
from zeno_lib.evolution.metrics.many import Many, Range
from zeno_lib.evolution.metrics.outcomes import Branches, Channel, Matrix
from zeno_lib.evolution.protocol import Protocol
from zeno_lib.evolution.run import Run

# The microseconds of judging one run of a batch on its own.
ONE_OF_MANY = 60
WORST_STATE = "the worst state"
UNKNOWN = Estimate(math.nan, math.inf)


class Metric(ABC):
    name: ClassVar[str]
    words: ClassVar[str]  # as in "for an error of 1e-3"
    meaning: ClassVar[str] = ""  # completes "error: …" under a table
    covers: ClassVar[str] = "P as a whole"  # a result's attribute `state`, where none is given
    in_p: ClassVar[bool] = True  # whether runs start in P
    needs_subspace: ClassVar[bool] = False
    takes_bath: ClassVar[bool] = False  # whether it takes the mean over a bath
    is_mean: ClassVar[bool] = False  # over P, so that it has no worst state
    limits_discards: ClassVar[bool] = False  # whether its tolerance is also the default ceiling on failure
    has_worst_state: ClassVar[bool] = False  # whether a search among states finds it

    def check(self, protocol: Protocol, mixing: bool, has_state: bool) -> None:
        """Refuse what it is not defined for. A `mixing` run needs density matrices."""
        if mixing and type(self).of_channel is Metric.of_channel:
            raise InputError(
                f"metric: {self.name!r} compares operators, so it takes no noise and no nonselective mode, "
                "nor any other that needs density matrices; use 'infidelity' or 'leakage'"
            )

    @abstractmethod
    def of_branches(self, outcome: Branches) -> Estimate:
        """The error of a run without noise."""

    def of_channel(self, outcome: Channel) -> Estimate:
        """A metric that leaves this out is refused for runs with noise, by `check`."""
        return UNKNOWN

    def of(self, outcome: Branches | Channel) -> Estimate:
        return self.of_branches(outcome) if isinstance(outcome, Branches) else self.of_channel(outcome)

    def of_many(self, many: Many) -> Range:
        """The errors of a batch of runs, one by one. A metric may do this faster, with a wider range."""
        values, uncertainties = np.transpose([self.of(many.one(at)) for at in range(len(many.slip))])
        return Range.around(values, uncertainties)

    @property
    def cost_among_many(self) -> float:
        """The estimated microseconds for each run of a batch, beyond what the batch allows for."""
        return ONE_OF_MANY if type(self).of_many is Metric.of_many else 0.0

    def least_with_noise(
        self, error: np.ndarray, kept: np.ndarray, drift: np.ndarray, faults: np.ndarray
    ) -> np.ndarray:
        """A lower bound with noise, from the `error` among the runs `kept` without it. Zero means unknown.

        While no jump occurs, amplitudes move by `drift` at most. `faults` bounds the chance of a fault.
        """
        return 0 * error

    def floor(self, outcome: Branches) -> Estimate | None:
        """A lower bound, where one is much cheaper."""
        return None

    def factors(self, outcome: Branches) -> list[complex] | None:
        """z such that Σ zⱼKⱼ − V stretches the worst state most, or None if that is the leakiest."""
        return None

    def cost(self, run: Run) -> float:
        """The estimated microseconds of judging a run, beyond what a back end allows for."""
        return 0.0

    def moved(self, error: float, slip: float) -> float:
        """How far the error can move if the run's operators do by `slip`."""
        return 2 * slip

    def value(self, outcome: Branches | Channel) -> float:
        """The quantity that is measured, where the error is that of a number."""
        return math.nan


def mean_overlap(ideal: Matrix, error: Matrix) -> Matrix:
    """tr(A†Δ)/k, a number at the working precision."""
    return (ideal.conj().T @ error).trace() / (ideal.conj().T @ ideal).trace()
