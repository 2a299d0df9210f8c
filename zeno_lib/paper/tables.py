"""What the experiments share: their systems, and tables of errors over labelled axes."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.probe import SIX_DIGITS, make_probe
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import IDEAL, Run
from zeno_lib.evolution.sweeps import LONG_NAMES, POINT_VARIABLES, labelled
from zeno_lib.sequences.catalogue import sequence
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.models import model
from zeno_lib.systems.system import System

Settings = Mapping[str, Any]
Row = dict[str, Any]

NAMES = LONG_NAMES | {
    "system": "two_qubit, or random_<dimension>_<rank>",
    "generic": "the system is random, so an exponent should be attained",
    "sequence": "sequence or field",
    "mode": "mode",
    "trial": "seeded random case",
    "dimension": "dimension of H",
    "norm": "norm of H",
    "time": "total time t",
    "length": "length of a step",
    "coupling": "J, the norm of H_PQ",
    "beta": "beta, the norm of H_Z",
    "bound": "the paper's bound on error",
    "variable": "the quantity that is scaled",
    "factor": "factor on the base value of that quantity",
    "order": "order of the sequence",
}
PREFIXES = {
    "step": "one step of length time/steps",
    "paired": "2N kicks",
    "printed": "the sequence without a closing R",
    "odd": "the part that is odd in J",
    "even": "the part that is even in J",
    "whole": "qubit and bath together",
    "mean": "the mean of the two unitaries",
}
ESTIMATE = ("error", "uncertainty", "resolved", "exact")
NAMES |= {f"{prefix}_{key}": f"{key} of {what}" for prefix, what in PREFIXES.items() for key in ESTIMATE}


def table(row: Callable[..., Row], long_names: Mapping[str, str] = {}, **axes: Iterable[Any]) -> xr.Dataset:
    """`row` at each combination of the axes' labels, which it takes in their order."""
    labels = {name: list(values) for name, values in axes.items()}
    rows = [row(*combination) for combination in itertools.product(*labels.values())]
    shape = [len(values) for values in labels.values()]
    variables = {key: (list(labels), np.reshape([each[key] for each in rows], shape)) for key in rows[0]}
    dataset = xr.Dataset(variables, labels)
    if "system" in labels:
        dataset.coords["generic"] = "system", [name.startswith("random") for name in labels["system"]]
    return labelled(dataset, NAMES | dict(long_names))


def column(along: str | tuple[str, ...], values: ArrayLike, long_name: str) -> xr.Variable:
    """Values that depend on only some of a table's axes, to be assigned to it."""
    return xr.Variable(along, np.asarray(values), {"long_name": long_name})


def prefixed(prefix: str, row: Row) -> Row:
    """A second error for the same row; `PREFIXES` says what it is."""
    return {f"{prefix}_{key}": row[key] for key in ESTIMATE}


def point(
    settings: Settings,
    system: System,
    source: object,
    mode: str,
    time: float,
    steps: int = 1,
    state: object = None,
    metric: str | None = None,
    pulse: Pulse = IDEAL,
) -> Row:
    """The worst case or, for a `state`, the trace distance."""
    run = Run(as_source(source, mode, system), mode, time, steps, pulse, system.noise_with(0, 0))
    result = evaluate(
        system,
        run,
        settings["precision"],
        make_probe(system, run, state, "norm" if state is None else "trace", metric),
    )
    return {name: getattr(result, name) for name in POINT_VARIABLES}


def fixed_bits(settings: Settings, bits: int) -> Settings:
    """For errors whose size is known beforehand: `bits` in place of the search for a precision."""
    return {"precision": bits if settings["precision"] == "auto" else settings["precision"]}


def estimate(error: float, uncertainty: float) -> Row:
    """A row for an error that was not computed by `point`."""
    return {
        "error": error,
        "uncertainty": uncertainty,
        "resolved": uncertainty <= SIX_DIGITS * error,
        "exact": False,
    }


def system_names(settings: Settings) -> list[str]:
    return ["two_qubit", *(f"random_{size['dimension']}_{size['rank']}" for size in settings["generic"])]


def named_system(settings: Settings, name: str, **norms: float) -> System:
    """`norms` may set `beta` and `coupling`. Otherwise a random system has ‖H‖ = 1."""
    if name == "two_qubit":
        return model(name, **({"coupling": settings["coupling"]} | norms))
    dimension, rank = map(int, name.split("_")[1:])
    return model("random", dimension=dimension, rank=rank, seed=settings["seed"] + dimension + rank, **norms)


def systems(settings: Settings) -> dict[str, System]:
    return {name: named_system(settings, name) for name in system_names(settings)}


def convergence(settings: Settings, sources: Mapping[str, object], mode: str) -> xr.Dataset:
    """Errors against N on each system, with the error of one step of the same length."""
    built, time = systems(settings), settings["time"]

    def row(system: str, name: str, steps: int) -> Row:
        whole = point(settings, built[system], sources[name], mode, time, steps)
        if mode == "control":
            return whole
        return whole | prefixed("step", point(settings, built[system], sources[name], mode, time / steps))

    dataset = table(row, system=built, sequence=sources, steps=settings["steps"])
    return dataset if mode == "control" else described(dataset)


def described(dataset: xr.Dataset) -> xr.Dataset:
    """With what a reader must know of each sequence: its reflections, and whether it needs −H."""
    listed = [sequence(name) for name in dataset["sequence"].values]
    return dataset.assign_coords(
        reflections=column("sequence", [each.reflections for each in listed], NAMES["reflections"]),
        backward=column("sequence", [each.backward for each in listed], NAMES["backward"]),
        step_elapsed=column("sequence", [each.elapsed for each in listed], NAMES["step_elapsed"]),
    )


def suzuki_names(settings: Settings) -> list[str]:
    return [f"suzuki{order}" for order in settings["orders"]]


def trials(settings: Settings) -> Iterator[tuple[System, float, int, np.random.Generator]]:
    """Seeded (system, time, steps): 2 to 8 levels, any rank and coupling, t‖H‖ from 0.01 to 20."""
    for trial in range(settings["trials"]):
        rng = np.random.default_rng([settings["seed"], trial])
        dimension = int(rng.integers(2, 9))
        beta, coupling = 10 ** rng.uniform(-2, 0, 2)
        rank, seed = int(rng.integers(1, dimension)), int(rng.integers(2**53))
        system = model("random", dimension=dimension, rank=rank, seed=seed, beta=beta, coupling=coupling)
        yield system, 10 ** rng.uniform(-2, 1.3) / system.norm, int(2 ** rng.uniform(0, 8)), rng


def trial_table(
    settings: Settings, row: Callable[..., Row], long_names: Mapping[str, str] = {}, **axes: Any
) -> xr.Dataset:
    """`row(system, time, steps, rng, …)` for each trial."""
    cases = list(trials(settings))
    dataset = table(
        lambda trial, *labels: row(*cases[trial], *labels), long_names, trial=range(len(cases)), **axes
    )
    built, times, counts, _ = zip(*cases, strict=True)
    return dataset.assign_coords(
        dimension=column("trial", [system.dimension for system in built], NAMES["dimension"]),
        norm=column("trial", [system.norm for system in built], NAMES["norm"]),
        time=column("trial", times, NAMES["time"]),
        steps=column("trial", counts, NAMES["steps"]),
    )


FACTORS = [2.0**-n for n in range(6)]


def power_scan(
    settings: Settings,
    sequences: Iterable[str],
    base: Mapping[str, float],
    row: Callable[..., Row],
    variables: Iterable[str] = ("length", "coupling", "beta"),
) -> xr.Dataset:
    """`row(system, sequence, time=…, steps=…)` as one quantity at a time falls from its `base` value.

    The quantities are the `length` of a step, `coupling`, `beta`, and `spacing`, which is 1/N at a fixed
    time.
    """

    def scaled(name: str, source: str, variable: str, factor: float) -> Row:
        value = {"spacing": 1.0, **base}
        value[variable] *= factor
        system = named_system(settings, name, beta=value["beta"], coupling=value["coupling"])
        return row(system, source, time=value["length"], steps=round(1 / value["spacing"]))

    dataset = table(
        scaled, system=system_names(settings), sequence=sequences, variable=variables, factor=FACTORS
    )
    return described(dataset).assign_attrs({f"base_{name}": value for name, value in base.items()})


def by_mode(
    tabulate: Callable[[str], xr.Dataset], modes: list[str], long_names: Mapping[str, str] = {}
) -> xr.Dataset:
    """The table of each mode, joined into one."""
    joined = xr.concat([tabulate(mode) for mode in modes], "mode").assign_coords(mode=modes)
    return labelled(joined, NAMES | dict(long_names))


def logarithmic(span: Mapping[str, float]) -> list[float]:
    """From a config entry {from, to, points}."""
    return np.geomspace(span["from"], span["to"], int(span["points"])).tolist()
