"""The worst state of a large system, approached from below with no operator formed.

The metric is taken on the span of a few states. The run's adjoint then gives the direction in which the worst
of them can do worse, and that joins the span. For the norm of K − V this is Lanczos's method.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property

import numpy as np

from zeno_lib.evolution.backends.base import Backend, backend
from zeno_lib.evolution.backends.states import States
from zeno_lib.evolution.metrics import METRICS, Metric
from zeno_lib.evolution.metrics.distances import Estimate
from zeno_lib.evolution.metrics.outcomes import Branches, Lost
from zeno_lib.evolution.probe import Point, Probe, WorstStates
from zeno_lib.evolution.run import Run

# Up to here the operator is always formed, unless a lower bound will do; and up to half as many even then.
EXACT_DIMENSION = 512
# The search ends once a step gains less than this share, and its goal is not within reach.
GAIN = 0.004
MIN_STATES, MAX_STATES = 4, 40
# The span, and the remembered worst states, each hold as many states as fit in these bytes.
MEMORY = 2**29
MIN_SPAN, MAX_SPAN = 3, 16


class WorstStateSearch(Backend):
    rough, above, typical_runs = False, EXACT_DIMENSION, 16

    def takes(self, run: Run, probe: Probe) -> bool:
        wanted = probe.state is None and probe.worst_states is not None and probe.metric.has_worst_state
        large = self._system.dimension > self.above and not self._system.bath
        return wanted and large and probe.rough == self.rough and not run.mixes

    @cached_property
    def _states(self) -> States:
        return backend(self._system, States)

    def check(self, run: Run) -> None:
        self._states.check(run)

    def cost(self, run: Run) -> float:
        return self.typical_runs * self._states.cost(run)

    def point(self, run: Run, probe: Probe) -> Point:
        worst_states = probe.worst_states
        assert worst_states is not None
        error = self._worst(run, probe, probe.metric, worst_states.tolerance)
        failure = Estimate(0.0, 0.0)
        if probe.wants_failure(run):
            leakage = METRICS["leakage"]
            failure = (
                error
                if probe.metric is leakage
                else self._worst(run, probe, leakage, worst_states.max_failure)
            )
        return Point(*error, *failure, from_below=True)

    def _worst(self, run: Run, probe: Probe, metric: Metric, goal: float) -> Estimate:
        """Roughly, that of the worst state so far. In full, the search starts afresh from a random state."""
        assert probe.worst_states is not None
        in_p = replace(probe, metric=metric).starts_in_p(run)
        confine = self._system.subspace.project if in_p else np.asarray
        known = _recall(probe.worst_states, metric, run.source)
        if probe.rough and known is not None:
            return metric.of_branches(self._states.of_state(run, known))

        start = confine(np.random.default_rng(0).normal(size=(self._system.dimension, 2)) @ [1, 1j])
        span = (start / np.linalg.norm(start))[:, None]
        outcome, values = self._states.of_state(run, span[:, 0]), [0.0]
        room = int(np.clip(MEMORY // (4 * start.nbytes), MIN_SPAN, MAX_SPAN))
        while True:
            found = metric.of_branches(outcome)
            values.append(found.value)
            ranked, pull = self._directions(run, outcome, metric)
            if _converged(values, found.uncertainty, goal, probe.rough):
                break
            direction = confine(pull())
            if span.shape[1] >= room:
                span, outcome = span @ ranked[:, : room - 1], _combined(outcome, ranked[:, : room - 1])
                ranked = np.eye(room - 1)
            length = np.linalg.norm(direction)
            for _ in range(2):  # the second pass removes the round-off of the first
                direction = confine(direction - span @ (span.conj().T @ direction))
            if not np.linalg.norm(direction) > 1e-14 * length:
                break
            direction /= np.linalg.norm(direction)
            span, outcome = (
                np.column_stack([span, direction]),
                _joined(outcome, self._states.of_state(run, direction)),
            )
        _remember(probe.worst_states, metric, run.source, span @ ranked[:, 0])
        return found

    def _directions(
        self, run: Run, outcome: Branches, metric: Metric
    ) -> tuple[np.ndarray, Callable[[], np.ndarray]]:
        """The states of the span, worst first, and a function for X†X on the worst.

        X is Σ zⱼKⱼ − V with the metric's z. For leakage, X†X is the mean of K†QK, or P − K†K if measured.
        """
        ideal, factors = outcome.ideal, metric.factors(outcome)
        back = self._states.adjoint
        if factors is not None:
            misfit = sum(z * error for z, error in zip(factors, outcome.errors, strict=True))
            misfit = misfit + (sum(factors) - 1) * ideal
            squares, ranked = _descending(misfit.conj().T @ misfit)
            # Where z is free, the two worst states are tied at its best value, and both must improve.
            tied = factors != [1] and len(squares) > 1 and squares[1] > squares[0] / 2
            image = misfit @ (ranked[:, 0] + ranked[:, 1] if tied else ranked[:, 0])
            return (
                ranked,
                lambda: back(run, [np.conj(z) * image for z in factors]) - self._states.undone(image, run),
            )
        if outcome.lost:
            ranked = _descending(outcome.lost.matrix)[1]
            return ranked, lambda: back(run, [(ideal + outcome.errors[0]) @ ranked[:, 0]])
        leaks = [outcome.outside(error) for error in outcome.errors]
        ranked = _descending(np.sum([leak.conj().T @ leak for leak in leaks], axis=0))[1]
        return ranked, lambda: back(run, [leak @ ranked[:, 0] for leak in leaks])


class WorstStateBound(WorstStateSearch):
    """The same for a rough probe, which mostly takes one run of the worst state so far."""

    rough, above, typical_runs = True, EXACT_DIMENSION // 2, 1


def _descending(hermitian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values, vectors = np.linalg.eigh(hermitian)
    return values[::-1], vectors[:, ::-1]


def _converged(values: list[float], uncertainty: float, goal: float, rough: bool) -> bool:
    """At the edge of a continuous spectrum gains fall as 1/n³, so less is left than n times the last."""
    count, value, gain = len(values) - 1, values[-1], abs(values[-1] - values[-2])
    if count < MIN_STATES:
        return False
    undecided = value <= goal < value + count * gain
    return rough or count >= MAX_STATES or gain <= uncertainty or (gain <= GAIN * value and not undecided)


def _with_columns(
    outcome: Branches, ideal: np.ndarray, errors: list[np.ndarray], roundoff: float
) -> Branches:
    """What is discarded is taken as A†A − (A + Δ)†(A + Δ), which is good to the round-off of Δ."""
    lost = None
    if outcome.lost:
        cross = ideal.conj().T @ errors[0]
        lost = Lost(-(cross + cross.conj().T + errors[0].conj().T @ errors[0]), 2 * roundoff)
    return replace(outcome, errors=errors, evolved=lambda: ideal, roundoff=roundoff, lost=lost)


def _joined(first: Branches, second: Branches) -> Branches:
    errors = [np.hstack(pair) for pair in zip(first.errors, second.errors, strict=True)]
    roundoff = float(np.hypot(first.roundoff, second.roundoff))
    return _with_columns(first, np.hstack([first.ideal, second.ideal]), errors, roundoff)


def _combined(outcome: Branches, weights: np.ndarray) -> Branches:
    errors = [error @ weights for error in outcome.errors]
    return _with_columns(outcome, outcome.ideal @ weights, errors, outcome.roundoff)


def _recall(worst_states: WorstStates, metric: Metric, source: Hashable) -> np.ndarray | None:
    """The worst state for this sequence, or else for the latest."""
    return worst_states.states.get((metric, source), worst_states.states.get(metric))


def _remember(worst_states: WorstStates, metric: Metric, source: Hashable, state: np.ndarray) -> None:
    worst_states.states[metric] = state
    if (metric, source) in worst_states.states or len(worst_states.states) * state.nbytes < MEMORY:
        worst_states.states[metric, source] = state
