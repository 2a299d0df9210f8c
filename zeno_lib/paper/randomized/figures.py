"""Figures for randomization."""

import json

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.marks import LENGTH
from zeno_lib.display.style import Data, legend, logarithmic, panels
from zeno_lib.paper.captions import Caption


def _label(row: xr.Dataset) -> str:
    return f"{marks.sequence_label(row)}, {'deterministic' if row['mode'] == 'kick' else 'randomized'}"


def _both(ax: Axes, data: xr.Dataset, along: str) -> None:
    for mode, marker, line in (("kick", "o", "-"), ("randomized", "^", "--")):
        marks.curves(
            ax, data.sel(mode=mode), along, label=_label, marker=marker, linestyle=line, markersize=4
        )


@Caption(
    "Deterministic against randomized steps",
    "One step on two qubits; the paper's $k = 1, 2$ are suzuki2 and suzuki4. (a) Randomizing (triangles) "
    r"doubles the slope in $J$, from 1 to 2. (b) It leaves the slope in $\Delta t$ at $2k + 1$.",
    paper=2,
)
def trace_distance(data: Data) -> Figure:
    settings = json.loads(data["couplings"].attrs["parameters"])
    figure, axes = panels(f"Δt = {settings['length']:g}", f"J = {settings['coupling']:g}", height=3)
    for ax, along, words in zip(axes, ("coupling", "length"), ("coupling J", LENGTH), strict=True):
        _both(ax, data[f"{along}s"], along)
        logarithmic(ax, words, "trace distance, from |00⟩")
    legend(figure, 2)
    return figure


@Caption(
    "Whole runs, deterministic and randomized",
    "The distance is the spectral norm for deterministic runs and the diamond norm for randomized ones. "
    r"Randomizing trades one power of $\beta$ for one of $J$, in (b) and (c), and keeps the slopes in (a) "
    "and (d).",
)
def diamond(data: Data) -> Figure:
    rows, system = marks.generic(data["diamond"])
    symbols = {"length": "t", "coupling": "J", "beta": "β", "spacing": "1/N"}
    figure, axes = panels(*(f"Against {symbol}" for symbol in symbols.values()), height=2.4, columns=2)
    figure.suptitle(f"N steps at weak coupling: {system}", fontsize="medium")
    for ax, (variable, symbol) in zip(axes, symbols.items(), strict=True):
        _both(ax, rows.sel(variable=variable), "factor")
        logarithmic(ax, f"factor on {symbol}", "distance from Zeno dynamics")
    legend(figure, 2)
    return figure


@Caption(
    "The constant in the mixing lemma",
    "Ratios above the dashed line break the lemma as printed. The rotations approach 4, and nothing "
    "exceeds it.",
)
def mixing(data: Data) -> Figure:
    figure, (ax,) = panels("The mixing lemma", height=3.2)
    trials, turns = (
        data[name].assign(resolved=lambda d: d.resolved & d.mean_resolved) for name in ("mixing", "rotations")
    )
    marks.cloud(ax, trials.mean_error, trials.error / trials.mean_error, trials.resolved, "random systems", 0)
    turns = turns.assign(error=turns.error / turns.mean_error)
    marks.curve(ax, turns.mean_error, turns, "exp(±iθX)", **marks.look(1), markersize=2.5)
    ax.axhline(2, label="as printed: 2", **marks.GUIDE)
    ax.axhline(4, label="corrected: 4", color="0.35", linestyle=":")
    ax.set(xscale="log", xlabel="δ = ‖mean unitary − ideal‖", ylabel="diamond norm / δ", ylim=(0, 4.4))
    legend(figure, 3)
    return figure
