"""The run or its conjugate by R, at random (Sec. IV B, Appendix E)."""

from functools import partial

import numpy as np
import xarray as xr

from zeno_lib.evolution.backends.doubles import Doubles
from zeno_lib.evolution.metrics import distances
from zeno_lib.evolution.run import Run
from zeno_lib.paper import tables
from zeno_lib.paper.tables import Row, Settings
from zeno_lib.sequences.catalogue import sequence
from zeno_lib.sequences.group import REFLECTION
from zeno_lib.systems.models import model
from zeno_lib.systems.system import System

MODES = ["kick", "randomized"]
TRACE = {"error": "trace distance from the ideal state"}
MEAN = {"error": "diamond norm of the difference of the channels"}
# Weak enough that the lowest power of J is all that is seen.
WEAK = {"length": 0.25, "beta": 1.0, "coupling": 1e-8}


def _panel(settings: Settings, axis: str) -> xr.Dataset:
    """Trace distances from |00⟩, as `coupling` or `length` varies and the other keeps its value."""

    def row(name: str, mode: str, value: float) -> Row:
        values = {**settings, axis: value}
        system = model("two_qubit", beta=values["beta"], coupling=values["coupling"])
        return tables.point(settings, system, name, mode, values["length"], 1, "00")

    span = {axis: tables.logarithmic(settings[f"{axis}s"])}
    return tables.described(
        tables.table(row, TRACE, sequence=tables.suzuki_names(settings), mode=MODES, **span)
    )


def couplings(settings: Settings) -> xr.Dataset:
    """The left panel of the paper's second figure."""
    return _panel(settings, "coupling")


def lengths(settings: Settings) -> xr.Dataset:
    """Its right panel."""
    return _panel(settings, "length")


def states(settings: Settings) -> xr.Dataset:
    """The same on every system, from a state with weight on each level."""

    def scan(mode: str) -> xr.Dataset:
        def row(system: System, name: str, time: float, steps: int) -> Row:
            state = np.random.default_rng(settings["seed"]).normal(size=(system.dimension, 2)) @ [1, 1j]
            return tables.point(settings, system, name, mode, time, steps, state / np.linalg.norm(state))

        return tables.power_scan(settings, tables.suzuki_names(settings), WEAK, row)

    return tables.by_mode(scan, MODES, TRACE)


def diamond(settings: Settings) -> xr.Dataset:
    """N steps, randomized and not."""
    base, variables = WEAK | {"spacing": 0.25}, ("length", "coupling", "beta", "spacing")

    def scan(mode: str) -> xr.Dataset:
        row = partial(tables.point, settings, mode=mode)
        return tables.power_scan(settings, tables.suzuki_names(settings), base, row, variables)

    return tables.by_mode(scan, MODES, {"error": "spectral norm for kicks, diamond norm if randomized"})


def _mixture(settings: Settings, system: System, name: str, time: float, steps: int) -> Row:
    run, engine = Run(sequence(name), "randomized", time, steps), Doubles(system)
    error = engine.difference(run)
    mean = distances.spectral((error + engine.conjugated(error, REFLECTION.listed)) / 2, engine.roundoff(run))
    return tables.point(settings, system, name, "randomized", time, steps) | tables.prefixed(
        "mean", tables.estimate(*mean)
    )


def mixing(settings: Settings) -> xr.Dataset:
    def row(system: System, time: float, steps: int, rng: np.random.Generator) -> Row:
        return _mixture(settings, system, str(rng.choice(["standard", "echo", "suzuki2"])), time, steps)

    return tables.trial_table(settings, row, MEAN)


def rotations(settings: Settings) -> xr.Dataset:
    """A case to check by hand: exp(∓iθX) with probability ½ each, against the identity."""
    system = System("X", reflection="Z")
    long_names = MEAN | {"angle": "theta"}
    angles = np.geomspace(1e-3, 1.5, 20).tolist()
    return tables.table(
        lambda angle: _mixture(settings, system, "standard", angle, 1), long_names, angle=angles
    )
