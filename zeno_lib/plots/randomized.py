"""Figures for randomization."""

import json

from matplotlib.figure import Figure

from zeno_lib.plots import marks
from zeno_lib.plots.marks import LENGTH
from zeno_lib.plots.style import Data, legend, logarithmic, panels


def trace_distance(data: Data) -> Figure:
    """The paper's second figure."""
    settings = json.loads(data["couplings"].attrs["parameters"])
    figure, axes = panels(f"Δt = {settings['length']:g}", f"J = {settings['coupling']:g}", height=3)
    for ax, along, words in zip(axes, ("coupling", "length"), ("coupling J", LENGTH), strict=True):
        for mode, kind, marker, line in (
            ("kick", "deterministic", "o", "-"),
            ("randomized", "randomized", "^", "--"),
        ):
            marks.curves(
                ax,
                data[f"{along}s"].sel(mode=mode),
                along,
                label=lambda row, kind=kind: f"{marks.sequence_label(row)}, {kind}",  # type: ignore[misc]
                marker=marker,
                linestyle=line,
                markersize=4.5,
            )
        logarithmic(ax, words, "trace distance, from |00⟩")
    legend(figure, 2)
    return figure


def diamond(data: Data) -> Figure:
    rows, system = marks.generic(data["diamond"])
    symbols = {"length": "t", "coupling": "J", "beta": "β", "spacing": "1/N"}
    figure, axes = panels(*(f"Against {symbol}" for symbol in symbols.values()), height=2.6)
    figure.suptitle(f"The randomized channel: {system}", fontsize="medium")
    for ax, (variable, symbol) in zip(axes, symbols.items(), strict=True):
        marks.curves(ax, rows.sel(variable=variable), "factor")
        logarithmic(ax, f"factor on {symbol}", "diamond distance" * (ax is axes[0]))
    legend(figure)
    return figure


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
    ax.set(
        xscale="log", xlabel="‖mean unitary − ideal‖", ylabel="diamond distance over that norm", ylim=(0, 4.4)
    )
    legend(figure, 3)
    return figure
