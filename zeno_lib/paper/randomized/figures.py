"""Figures for randomization."""

import json
from functools import partial

import xarray as xr
from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.marks import LENGTH
from zeno_lib.display.style import Data, panels
from zeno_lib.paper.captions import Caption
from zeno_lib.paper.log_log import Curves, Panel, curves, log_log


def _label(row: xr.Dataset) -> str:
    return f"{marks.sequence_label(row)}, {'deterministic' if row['mode'] == 'kick' else 'randomized'}"


def _both(data: xr.Dataset, along: str) -> list[Curves]:
    mode = partial(curves, along=along, label=_label, markersize=4)
    return mode(data.sel(mode="kick"), marker="o") + mode(
        data.sel(mode="randomized"), marker="^", linestyle="--"
    )


@Caption(
    "Deterministic against randomized steps",
    "One step on two qubits; the paper's $k = 1, 2$ are suzuki2 and suzuki4. (a) Randomizing (triangles) "
    r"doubles the slope in $J$, from 1 to 2. (b) It leaves the slope in $\Delta t$ at $2k + 1$.",
    paper=2,
    columns=2,
)
def trace_distance(data: Data) -> Figure:
    settings = json.loads(data["couplings"].attrs["parameters"])
    distance = "trace distance, from |00⟩"
    return log_log(
        Panel(f"Δt = {settings['length']:g}", "coupling J", distance, _both(data["couplings"], "coupling")),
        Panel(f"J = {settings['coupling']:g}", LENGTH, distance, _both(data["lengths"], "length")),
        height=3,
    )


@Caption(
    "Whole runs, deterministic and randomized",
    "The distance is the spectral norm for deterministic runs and the diamond norm for randomized ones. "
    r"Randomizing trades one power of $\beta$ for one of $J$, in (b) and (c), and keeps the slopes in (a) "
    "and (d).",
    columns=2,
)
def diamond(data: Data) -> Figure:
    rows, system = marks.generic(data["diamond"])
    symbols = {"length": "t", "coupling": "J", "beta": "β", "spacing": "1/N"}
    shown = [
        Panel(
            f"Against {x}",
            f"factor on {x}",
            "distance from Zeno dynamics",
            _both(rows.sel(variable=name), "factor"),
        )
        for name, x in symbols.items()
    ]
    figure = log_log(*shown, height=2.4, columns=2)
    figure.suptitle(f"N steps at weak coupling: {system}", fontsize="medium")
    return figure


@Caption(
    "The constant in the mixing lemma",
    "Ratios above the dashed line break the lemma as printed. The rotations approach 4, and nothing "
    "exceeds it.",
    columns=3,
)
def mixing(data: Data) -> Figure:
    figure, (ax,) = panels("The mixing lemma", height=3.2)
    trials, turns = (
        data[name].assign(resolved=lambda d: d.resolved & d.mean_resolved) for name in ("mixing", "rotations")
    )
    ratio = trials.error / trials.mean_error
    marks.cloud(ax, trials.mean_error, ratio, trials.resolved, "random systems", looks.look(0))
    turns = turns.assign(error=turns.error / turns.mean_error)
    marks.curve(ax, turns.mean_error, turns, "exp(±iθX)", **looks.look(1), markersize=2.5)
    ax.axhline(2, label="as printed: 2", **marks.GUIDE)
    ax.axhline(4, label="corrected: 4", color="0.35", linestyle=":")
    ax.set(xscale="log", xlabel="δ = ‖mean unitary − ideal‖", ylabel="diamond norm / δ", ylim=(0, 4.4))
    return figure
