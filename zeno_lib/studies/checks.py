"""Everything that can be refused about a study before it is simulated."""

import inspect
import math

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution.backends.hierarchy import at_least_depth
from zeno_lib.exports.schedules import check_grid
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.pipeline.resources import FIELD_EFFORT, Size, Work
from zeno_lib.pipeline.study_keys import KEYS
from zeno_lib.planning import question
from zeno_lib.planning.extrapolation import Extrapolator
from zeno_lib.studies.inputs import Settings, StudyInputs, collected, model_of
from zeno_lib.systems.models import MODELS
from zeno_lib.systems.system import System


def _refuse_idle_keys(settings: Settings) -> None:
    """Those that would do nothing beside the others."""
    if "tolerance" not in settings and "steps" not in settings:
        raise InputError("expected a value for 'tolerance', or 'steps' to evaluate, found none")
    for name in filter(settings.get, KEYS):
        for needed in KEYS[name].needs:
            if not settings.get(needed):
                raise InputError(f"{name}: does nothing without {needed}; give that too")
        if KEYS[name].fault and settings.get("extrapolate"):
            raise InputError(f"extrapolate: is for ideal runs of a closed system, so leave out {name}")


def _check_results(inputs: StudyInputs) -> None:
    settings = inputs.settings
    left_out = question.check(inputs.question, dry=True).left_out
    if left_out and "steps" in settings:
        raise InputError(f"backward: is false, but {left_out[0]} needs evolution under −H")
    if settings.get("extrapolate"):
        Extrapolator(inputs.system, inputs.observable, settings["time"], inputs.state, dry=True)
    if (grid := settings.get("grid")) is not None:
        check_grid(grid, settings["width"])
        if grid > settings["time"]:
            raise InputError(f"grid: expected at most the time {settings['time']:g}, found {grid:g}")


def checked(settings: Settings) -> StudyInputs:
    """Refuse what a job would."""
    _refuse_idle_keys(settings)
    inputs = StudyInputs(settings)
    with collected(inputs.warnings):
        _check_results(inputs)
    return inputs


def work_of(inputs: StudyInputs) -> Work:
    """What the cost of the study's jobs depends on."""
    settings = inputs.settings
    system = inputs.system
    runs = [inputs.run(name) for name in inputs.sources]
    return Work(
        system.dimension,
        _size(system),
        settings["time"],
        settings.get("tolerance", math.inf),
        sequences=len(runs),
        effort=FIELD_EFFORT if runs[0].field else 1 + runs[0].protocol.coin,
        backward=any(run.backward for run in runs),
        worst=settings.get("state") in (None, "worst"),
        frames=system.group.size,
        penalty_levels=len(system.penalty.levels) if system.penalty else 2,
        mixing=runs[0].mixes,
        tiers=at_least_depth(system, runs[0]).noise.tiers.count if system.fluctuations else 1,
        stated_operations=sum(settings.get("steps", [])) * max(1.0, *(run.operations for run in runs)),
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


def model_parameters(settings: Settings) -> list[str]:
    model = model_of(settings)
    return list(inspect.signature(MODELS[model]).parameters) if model else []
