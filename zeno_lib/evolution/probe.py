"""The question that is put to a run, and the answer."""

from dataclasses import dataclass, field

import numpy as np

from zeno_lib._checks import InputError, choice
from zeno_lib.evolution.metrics import Metric, OperatorNorm, TraceDistance
from zeno_lib.evolution.run import Run
from zeno_lib.operators import operators
from zeno_lib.systems import subspace
from zeno_lib.systems.system import System

SIX_DIGITS = 5e-7
# What is smaller than this cannot be told from zero in a double.
ZERO = 1e-300


@dataclass(frozen=True)
class Probe:
    """A metric, for one `state` or for the worst."""

    state: np.ndarray | None = None
    metric: Metric = field(default_factory=OperatorNorm)


@dataclass(frozen=True)
class Point:
    error: float
    uncertainty: float
    failure_probability: float = 0.0
    failure_uncertainty: float = 0.0
    bits: int = 53
    uncoupled: bool = False

    @property
    def exact(self) -> bool:
        return self.uncoupled or self.error + self.uncertainty < ZERO

    @property
    def resolved(self) -> bool:
        pairs = (self.error, self.uncertainty), (self.failure_probability, self.failure_uncertainty)
        return self.uncoupled or all(
            bound <= SIX_DIGITS * value or value + bound < ZERO for value, bound in pairs
        )


def outside_p(system: System, state: np.ndarray) -> float:
    """‖Qψ‖."""
    return float(np.linalg.norm(state - system.subspace.project(state)))


def make_probe(system: System, run: Run, state: object, distance: str = "norm") -> Probe:
    trace = choice("distance", distance, ("norm", "trace")) == "trace"
    if trace and (state is None or run.protocol.measurements):
        raise InputError("distance: 'trace' needs a state, and a mode without measurements")
    if state is None:
        return Probe()
    if isinstance(state, str | int | np.integer):
        index, state = subspace.basis_index("state", state, system.dimension), np.zeros(system.dimension)
        state[index] = 1
    vector = operators.unit_vector("state", state, system.dimension)
    return Probe(vector, TraceDistance() if trace or run.protocol.coin else OperatorNorm())
