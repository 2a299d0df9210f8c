"""Higher-order quantum Zeno sequences. The names listed here are the public interface; see docs/api.md.

They load on first use, so that the workflow and the launcher start quickly.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from zeno_lib._checks import InputError as InputError
from zeno_lib._moved import OldNames as _OldNames
from zeno_lib._version import __version__ as __version__

if TYPE_CHECKING:
    from zeno_lib.discovery.search import search as search
    from zeno_lib.display.error_plot import plot_errors as plot_errors
    from zeno_lib.display.sequence_plot import plot_sequence as plot_sequence
    from zeno_lib.evolution.metrics.distances import diamond_distance as diamond_distance
    from zeno_lib.evolution.sweeps import sweep as sweep
    from zeno_lib.exports.circuits import circuit as circuit
    from zeno_lib.exports.export import export as export
    from zeno_lib.operators.readers.load import load_operator as load_operator
    from zeno_lib.pipeline.storage import load_result as load_result
    from zeno_lib.planning.extrapolation import extrapolate as extrapolate
    from zeno_lib.planning.plans import plan as plan
    from zeno_lib.sequences.catalogue import sequence as sequence
    from zeno_lib.sequences.catalogue import sequence_names as sequence_names
    from zeno_lib.sequences.field_catalogue import field as field
    from zeno_lib.sequences.field_catalogue import field_names as field_names
    from zeno_lib.sequences.fields import Field as Field
    from zeno_lib.sequences.sequence import Sequence as Sequence
    from zeno_lib.systems.fluctuations import Noise as Noise
    from zeno_lib.systems.models import model as model
    from zeno_lib.systems.rotations import Rotation as Rotation
    from zeno_lib.systems.system import System as System
    from zeno_lib.theory.bounds import bound as bound
    from zeno_lib.theory.bounds import commutator_sum as commutator_sum
    from zeno_lib.theory.magnus import magnus_terms as magnus_terms
    from zeno_lib.theory.order import order as order

_HOMES = {
    "Field": "sequences.fields",
    "Noise": "systems.fluctuations",
    "Rotation": "systems.rotations",
    "Sequence": "sequences.sequence",
    "System": "systems.system",
    "bound": "theory.bounds",
    "circuit": "exports.circuits",
    "commutator_sum": "theory.bounds",
    "diamond_distance": "evolution.metrics.distances",
    "export": "exports.export",
    "extrapolate": "planning.extrapolation",
    "field": "sequences.field_catalogue",
    "field_names": "sequences.field_catalogue",
    "load_operator": "operators.readers.load",
    "load_result": "pipeline.storage",
    "magnus_terms": "theory.magnus",
    "model": "systems.models",
    "order": "theory.order",
    "plan": "planning.plans",
    "plot_errors": "display.error_plot",
    "plot_sequence": "display.sequence_plot",
    "search": "discovery.search",
    "sequence": "sequences.catalogue",
    "sequence_names": "sequences.catalogue",
    "sweep": "evolution.sweeps",
}
__all__ = ["InputError", *_HOMES]
sys.meta_path.append(_OldNames())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
