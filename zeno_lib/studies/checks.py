"""Everything that can be refused about a study before it is simulated."""

import inspect

from zeno_lib._checks import InputError
from zeno_lib.planning.plans import prepare
from zeno_lib.planning.schedules import check_grid
from zeno_lib.studies import problem
from zeno_lib.systems.models import MODELS


def check(settings: problem.Settings, grid: float | None) -> int:
    """Returns the dimension."""
    system = problem.system(settings)
    prepare(system, **problem.plan_arguments(settings, system.dimension))
    if grid is not None:
        check_grid(grid, settings["width"])
        if grid > settings["time"]:
            raise InputError(f"grid: expected at most the time {settings['time']:g}, found {grid:g}")
    return system.dimension


def model_parameters(settings: problem.Settings) -> list[str]:
    stated = settings["hamiltonian"]
    return list(inspect.signature(MODELS[stated["model"]]).parameters) if isinstance(stated, dict) else []
