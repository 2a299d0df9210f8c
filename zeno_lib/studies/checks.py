"""Everything that can be refused about a study before it is simulated."""

import inspect
import math

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.pipeline.resources import Size, Work
from zeno_lib.planning.plans import prepare
from zeno_lib.planning.schedules import check_grid
from zeno_lib.studies import problem
from zeno_lib.systems.models import MODELS
from zeno_lib.systems.system import System


def check(settings: problem.Settings, grid: float | None) -> Work:
    """Returns the size of the job."""
    system = problem.system(settings)
    arguments = problem.plan_arguments(settings, system.dimension)
    prepare(system, **arguments)
    if grid is not None:
        check_grid(grid, settings["width"])
        if grid > settings["time"]:
            raise InputError(f"grid: expected at most the time {settings['time']:g}, found {grid:g}")
    return Work(
        system.dimension,
        _size(system),
        sequences=len(arguments["sequences"]),
        worst=settings.get("state") in (None, "worst"),
        **{key: settings[key] for key in ("time", "tolerance", "mode", "backward")},
    )


def _size(system: System) -> Size:
    """Without a product with H: the triangle inequality for a Pauli sum, and Gershgorin's discs otherwise."""
    operator, dimension = system.operator, system.dimension
    if isinstance(operator, PauliSum):
        sizes = [abs(weight) for label, weight in operator.terms.items() if weight and set(label) != {"I"}]
        return Size(len(sizes), sum(sizes), math.hypot(*sizes))
    centres, magnitudes = operator.diagonal().real, abs(operator)
    radii = np.asarray(magnitudes.sum(axis=1)).ravel() - abs(centres)
    norm = ((centres + radii).max() - (centres - radii).min()) / 2
    off_diagonal = max(0, (magnitudes * magnitudes).sum() - centres @ centres)
    typical = math.sqrt(centres.var() + off_diagonal / dimension)
    return Size(getattr(operator, "nnz", dimension**2) / dimension, float(norm), typical)


def model_parameters(settings: problem.Settings) -> list[str]:
    stated = settings["hamiltonian"]
    return list(inspect.signature(MODELS[stated["model"]]).parameters) if isinstance(stated, dict) else []
