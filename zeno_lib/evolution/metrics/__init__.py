"""The metrics, by name. `base.py` says what one is."""

from zeno_lib.evolution.metrics.base import Metric as Metric
from zeno_lib.evolution.metrics.norms import DiamondNorm as DiamondNorm
from zeno_lib.evolution.metrics.norms import OperatorNorm, Subspace
from zeno_lib.evolution.metrics.norms import TraceDistance as TraceDistance
from zeno_lib.evolution.metrics.observable import Observable
from zeno_lib.evolution.metrics.probabilities import Infidelity
from zeno_lib.evolution.metrics.probabilities import Leakage as Leakage

METRICS: dict[str, Metric] = {
    each.name: each for each in (OperatorNorm(), Subspace(), Infidelity(), Leakage())
}


def _named(name: str) -> Metric | type[Metric]:
    return Observable if name == Observable.name else METRICS[name]


def metric_words(name: str) -> str:
    """As in "for an error of 1e-3", for the metric with this name."""
    return _named(name).words


def metric_noun(name: str) -> str:
    """The same without the article."""
    return metric_words(name).partition(" ")[2]


def metric_meaning(name: str) -> str:
    return _named(name).meaning
