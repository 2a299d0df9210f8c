"""Everything that can be refused about a study before it is simulated."""

import inspect
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.evaluate import choose
from zeno_lib.evolution.run import IDEAL
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.pipeline.resources import FIELD_EFFORT, Size, Work
from zeno_lib.planning.extrapolation import Extrapolator
from zeno_lib.planning.request import INSTANT
from zeno_lib.planning.schedules import check_grid
from zeno_lib.studies.problem import Problem, Settings, model_of
from zeno_lib.systems.models import MODELS
from zeno_lib.systems.system import System

NOT_EXTRAPOLATED = (
    "jumps",
    "T1",
    "T2",
    "pulse_error",
    "measurement_error",
    "over_rotation",
    "width",
    "calibration",
)


class Checked(NamedTuple):
    work: Work
    warnings: list[str]


def _refuse_idle_keys(settings: Settings) -> None:
    """Those that would do nothing beside the others."""
    if "tolerance" not in settings:
        if "steps" not in settings:
            raise InputError("expected a value for 'tolerance', or 'steps' to evaluate, found none")
        for key in ("max_failure", "calibration", "extrapolate", "sweep"):
            if settings.get(key):
                raise InputError(f"{key}: needs a tolerance, as without one nothing is planned")
    if "overhead" in settings and not settings.get("extrapolate"):
        raise InputError("overhead: belongs to an extrapolation; set extrapolate to true")
    if settings.get("extrapolate"):
        if "observable" not in settings:
            raise InputError("extrapolate: needs an observable, as it combines expectation values")
        for key in NOT_EXTRAPOLATED:
            if settings.get(key):
                raise InputError(f"extrapolate: is for ideal runs of a closed system, so leave out {key}")


def _check_steps(problem: Problem) -> None:
    probe = problem.subject(dry=True).probe
    for name in problem.sources:
        run = problem.run(name)
        if run.backward and not problem.settings["backward"]:
            raise InputError(f"backward: is false, but {name} needs evolution under −H")
    choose(problem.system, replace(run, time=INSTANT * run.time, pulse=IDEAL), probe)


def check(settings: Settings) -> Checked:
    _refuse_idle_keys(settings)
    problem = Problem(settings)
    system = problem.system
    if "tolerance" in settings:
        problem.request(dry=True)
    if "steps" in settings:
        _check_steps(problem)
    if settings.get("extrapolate"):
        Extrapolator(system, problem.observable, settings["time"], problem.state, dry=True)
    if (grid := settings.get("grid")) is not None:
        check_grid(grid, settings["width"])
        if grid > settings["time"]:
            raise InputError(f"grid: expected at most the time {settings['time']:g}, found {grid:g}")
    runs = [problem.run(name) for name in problem.sources]
    work = Work(
        system.dimension,
        _size(system),
        settings["time"],
        settings.get("tolerance", math.inf),
        sequences=len(runs),
        effort=FIELD_EFFORT if runs[0].field else 1 + runs[0].protocol.coin,
        backward=any(run.backward for run in runs),
        worst=settings.get("state") in (None, "worst"),
        mixing=runs[0].mixes(system),
        stated_operations=sum(settings.get("steps", [])) * max(1.0, *(run.operations for run in runs)),
    )
    return Checked(work, problem.warnings)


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


def model_parameters(settings: Settings) -> list[str]:
    model = model_of(settings)
    return list(inspect.signature(MODELS[model]).parameters) if model else []
