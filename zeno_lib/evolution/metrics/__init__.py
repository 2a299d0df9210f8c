"""The metrics, by name. `base.py` says what one is."""

from zeno_lib.evolution.metrics.base import Metric as Metric
from zeno_lib.evolution.metrics.norms import DiamondNorm as DiamondNorm
from zeno_lib.evolution.metrics.norms import OperatorNorm, Subspace
from zeno_lib.evolution.metrics.norms import TraceDistance as TraceDistance
from zeno_lib.evolution.metrics.observable import Observable
from zeno_lib.evolution.metrics.probabilities import Infidelity, Leakage

METRICS: dict[str, Metric] = {
    each.name: each for each in (OperatorNorm(), Subspace(), Infidelity(), Leakage())
}


def metric_words(name: str) -> str:
    """As in "for an error of 1e-3", for the metric with this name."""
    return Observable.words if name == Observable.name else METRICS[name].words
