"""Errors along a list of step counts, as a labelled dataset."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError, integer, positive, refuse
from zeno_lib._limits import MAX_STEPS, MAX_SWEEP_POINTS
from zeno_lib._progress import tracked
from zeno_lib._types import OperatorLike, SequenceLike, StateLike
from zeno_lib.evolution.evaluate import check_precision, choose, evaluate
from zeno_lib.evolution.metrics import Observable
from zeno_lib.evolution.probe import Point, Probe, make_probe
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import Run
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import System, as_system

POINT_VARIABLES = {
    "error": "distance from Zeno dynamics",
    "uncertainty": "bound on the numerical error in error",
    "failure_probability": "probability that a measurement fails",
    "failure_uncertainty": "bound on the numerical error in failure_probability",
    "resolved": "error and failure_probability each have six good digits",
    "exact": "the error is zero",
    "bits": "working precision",
}
LONG_NAMES = POINT_VARIABLES | {
    "value": "expectation value of the observable",
    "converged": "the noise with a memory was followed deep enough to give an error",
    "steps": "number of steps N",
    "operations": "pulses plus measurements",
    "elapsed": "laboratory time, with evolution under -H counted as positive",
    "reflections": "pulses in one step",
    "backward": "needs evolution under -H",
    "step_elapsed": "sum of the absolute durations of a step",
}


def point_variables(dimension: str, points: Sequence[Point], probe: Probe) -> dict[str, tuple[object, ...]]:
    has_value = isinstance(probe.metric, Observable) and probe.state is not None
    return {
        name: (dimension, [getattr(point, name) for point in points], {"long_name": LONG_NAMES[name]})
        for name in [*POINT_VARIABLES, *(["value"] if has_value else [])]
    }


def run_attributes(run: Run, probe: Probe) -> dict[str, str | float]:
    """What was asked, whatever the sequence and the steps."""
    return {
        "mode": run.mode,
        "time": run.time,
        "metric": probe.metric.name,
        "over_rotation": float(run.pulse.over_rotation),
        "width": float(run.pulse.width),
        **run.noise.attributes(),
    }


def system_attributes(system: System) -> dict[str, float]:
    """Its size, and the norms of H and of its two parts."""
    return {name: getattr(system, name) for name in ("dimension", "rank", "norm", "beta", "coupling")}


def step_count(steps: Any) -> int:
    """Also from an array with one entry, such as a cell of a plan."""
    one_entry = hasattr(steps, "item") and getattr(steps, "size", 0) == 1
    return integer("steps", steps.item() if one_entry else steps, 1, MAX_STEPS)


def step_counts(steps: Any) -> list[int]:
    several = np.iterable(steps) and not isinstance(steps, str)
    listed = list(islice(steps, MAX_SWEEP_POINTS + 1)) if several else [steps]
    if not listed:
        raise refuse("steps", "at least one step count", steps)
    if len(listed) > MAX_SWEEP_POINTS:
        raise InputError(f"steps: expected 1 to {MAX_SWEEP_POINTS:,} step counts, found more")
    return [step_count(count) for count in listed]


def sweep(
    system: System,
    sequence: SequenceLike,
    mode: str = "projective",
    time: float = 1.0,
    steps: Iterable[int] | int = (1, 4, 16, 64, 256),
    *,
    precision: str | int = "auto",
    state: StateLike | None = None,
    distance: str = "norm",
    over_rotation: float = 0.0,
    width: float = 0.0,
    metric: str | None = None,
    observable: OperatorLike | None = None,
    pulse_error: float = 0.0,
    measurement_error: float = 0.0,
) -> xr.Dataset:
    """The error of one sequence at each of several numbers of steps.

    Args:
        system: The Hamiltonian with its subspace, controls and noise.
        sequence: A `Sequence` or its name; in control mode, a `Field` or its name.
        mode: `"projective"` measures after each step and discards the runs found outside P, and
            `"nonselective"` keeps them. `"kick"` only pulses. `"randomized"` does so in a random frame.
            `"control"` drives a field.
        time: The whole time t, in the inverse of the units of H.
        steps: The numbers N of steps, or of periods, into which t is cut.
        precision: `"auto"` raises it until each point has six good digits, or marks the point as not
            `resolved`. Also `"double"`, or a number of bits of ball arithmetic.
        state: Follow this state alone. By default the error is that of the worst state, or a mean over P.
        distance: For a state and the metric `"operator"`: `"norm"` is the length of the difference from the
            ideal state, and `"trace"` the trace distance, which randomized mode always uses.
        over_rotation: The fraction by which each pulse turns too far.
        width: The time that each pulse takes, while H goes on acting.
        metric: What `error` is: `"operator"`, `"subspace"`, `"infidelity"` or `"leakage"`. The default is
            the first, which is the paper's, or `"infidelity"` where that does not apply.
        observable: Make `error` that of ⟨O⟩. With a state, `value` is ⟨O⟩.
        pulse_error: The probability of depolarising after each pulse.
        measurement_error: The probability of depolarising before each measurement.

    Returns:
        A dataset along `steps`, with `error`, its numerical `uncertainty`, `failure_probability`,
        `operations` (pulses plus measurements) and the `elapsed` laboratory time. If the noise has a memory,
        `converged` is false where it was too strong to follow. The error is then NaN.

    Example:
        >>> result = sweep(System("ZZ + 0.5*XI", reflection="ZZ"), "suzuki4", steps=[16, 32])
        >>> round(float(result.error[0] / result.error[1]))
        16
    """
    source, pulse = as_source(sequence, mode, as_system(system)), Pulse(over_rotation, width)
    counts, noise = step_counts(steps), system.noise_with(pulse_error, measurement_error)
    runs = [Run(source, mode, positive("time", time), count, pulse, noise) for count in counts]
    check_precision(precision)
    probe = make_probe(system, runs[0], state, distance, metric, observable)
    for run in runs:
        choose(system, run, probe)
    runs[0].warn_of_unused(system)

    distinct = tracked(f"sweep of {source.name}", sorted(set(runs), key=lambda run: run.steps))
    points = {run.steps: evaluate(system, run, precision, probe) for run in distinct}
    variables = point_variables("steps", [points[count] for count in counts], probe)
    variables["operations"] = "steps", [run.steps if system.kick else run.operations for run in runs]
    variables["elapsed"] = "steps", [run.elapsed for run in runs]
    attributes = run_attributes(runs[0], probe)
    attributes |= {"sequence": source.name, "precision": str(precision), "backward": int(runs[0].backward)}
    table = xr.Dataset(variables, {"steps": counts}, attributes)
    return labelled(with_convergence(table, runs[0], [points[count] for count in counts]), LONG_NAMES)


def with_convergence(table: xr.Dataset, run: Run, points: Sequence[Point]) -> xr.Dataset:
    """For noise with a memory, also say which of its `steps` have converged, and warn of the others."""
    if not run.noise.has_memory:
        return table
    table = table.assign(converged=("steps", [point.converged for point in points]))
    if strong := ", ".join(map(str, table.steps.values[~table.converged.values])):
        warnings.warn(
            f"steps: for {run.source.name} at {strong}, the noise is too strong for the calculation to "
            "converge, so no error is given",
            stacklevel=3,
        )
    return table


def labelled(dataset: xr.Dataset, long_names: dict[str, str]) -> xr.Dataset:
    """Give each variable and coordinate its long name."""
    for name, variable in dataset.variables.items():
        if name in long_names:
            variable.attrs["long_name"] = long_names[str(name)]
    return dataset
