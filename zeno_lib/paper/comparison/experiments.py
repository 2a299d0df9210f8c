"""Every sequence of the catalogue on one system."""

import xarray as xr

from zeno_lib.discovery.settings import HELD_OUT
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.run import Run
from zeno_lib.paper.tables import Settings
from zeno_lib.planning.curves import curves
from zeno_lib.sequences.catalogue import sequence, sequence_names
from zeno_lib.systems.models import model


def operations(settings: Settings) -> xr.Dataset:
    seed = HELD_OUT + settings["seed"]  # not one that a search was trained on
    system = model("random", dimension=settings["dimension"], rank=settings["rank"], seed=seed)
    runs = [Run(sequence(name), "projective", settings["time"], 1) for name in sequence_names()]
    return curves(system, runs, Probe(), settings["operations"], ratio=1.4).assign_attrs(system_seed=seed)
