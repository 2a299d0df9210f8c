"""Figures for what this project adds to the paper."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.style import Data, logarithmic, panels, power
from zeno_lib.paper.beyond.claims import mean_operations
from zeno_lib.paper.beyond.controls.figures import lifted, penalties, weak, winners  # noqa: F401
from zeno_lib.paper.beyond.memory.figures import antizeno, reversal  # noqa: F401
from zeno_lib.paper.captions import Caption
from zeno_lib.theory.fit import fit

# The largest ratio of costs that the race shows in its place. Larger ones would crowd the rest together.
OFF_SCALE = 16


@Caption(
    "Orders from the algebra",
    "(a) In each mode, the order that the Lyndon words give is the one measured. (b) At orders 4, 5 and "
    "6, the shortest sequence in the catalogue is one found here.",
)
def orders(data: Data) -> Figure:
    table = data["orders"]
    figure, (left, right) = panels(
        "The algebra against measurement", "Reflections for an order, projective", height=3
    )
    for index, mode in enumerate(table["mode"].values):
        rows = [table.sel(mode=mode, sequence=name) for name in table.sequence.values]
        fits = [fit(1 / row.steps.values, row.error.values, row.resolved.values) for row in rows]
        slopes = [found.slope if found else np.nan for found in fits]
        left.plot(
            table.order.sel(mode=mode),
            slopes,
            label=mode,
            **looks.look(index),
            linestyle="none",
            markersize=8 - 2.5 * index,
        )
    left.axline((1, 1), slope=1, zorder=1, **marks.GUIDE)
    left.set(xlabel="order from the algebra", ylabel="measured order")
    measured = table.sel(mode="projective").isel(sequence=table.reflections.values > 0)
    own = measured.sequence.isin(data["certificates"].sequence).values
    for index, (chosen, label) in enumerate(((~own, "known sequences"), (own, "found by this project")), 3):
        part = measured.isel(sequence=chosen)
        right.plot(part.order, part.reflections, label=label, **looks.look(index), linestyle="none")
    right.set(yscale="log", xlabel="order", ylabel="reflections per step")
    return figure


def _ratios(ax: Axes, costs: xr.DataArray) -> None:
    """Each cost over the least published one. A ratio that is off the scale is written at its edge."""
    ratios = costs / costs.isel(sequence=~costs.searched.values).min("sequence")
    for index, tolerance in enumerate(ratios.tolerance.values):
        values, style = ratios.isel(tolerance=index).values, looks.look(index)
        places = np.arange(len(values)) + 0.7 * ((index + 0.5) / ratios.sizes["tolerance"] - 0.5)
        shown = np.where(values <= OFF_SCALE, values, np.nan)
        ax.plot(shown, places, label=f"error {power(tolerance)}", **style, linestyle="none")
    for place, values in enumerate(ratios.transpose("sequence", ...).values):
        if beyond := " and ".join(f"{value:,.0f}" for value in values if value > OFF_SCALE):
            ax.text(OFF_SCALE, place, f"{beyond} →", ha="right", va="center", fontsize=6.5)
    ax.axvline(1, label="best published", zorder=1, **marks.GUIDE)
    ax.set(xscale="log", xlim=(min(0.6, 0.9 * float(ratios.min())), 1.1 * OFF_SCALE))


@Caption(
    "Operations to reach an error",
    r"The operations at $t \|H\| = 10$, over those of the best published sequence for that error. Both are "
    "geometric means over each kind of system. Bold names were found here, and win left of the dashed line. "
    "They were tuned on systems like those of (a), and can lose on chains of 3 to 5 spins. Ratios that are "
    "off the scale are written at its edge, in the order of the legend. (−H, ×1.7) marks negative "
    "durations, and 1.7 times the elapsed time.",
)
def race(data: Data) -> Figure:
    kinds = {"random": "Random, 8 levels", "ising": "Ising chains", "heisenberg": "Heisenberg chains"}
    figure, axes = panels(*kinds.values(), height=4.8)
    names = mean_operations(data["race"], "random").prod("tolerance").to_series().sort_values().index
    for ax, kind in zip(axes, kinds, strict=True):
        costs = mean_operations(data["race"], kind).sel(sequence=list(names))
        _ratios(ax, costs)
        ax.set(xlabel="relative cost", ylim=(len(names) - 0.5, -0.5))
        ax.set_yticks(
            range(len(names)),
            [marks.sequence_label(costs.sel(sequence=n).to_dataset(name="_")) for n in names],
        )
        ax.tick_params(labelleft=ax is axes[0])
    for label, searched in zip(axes[0].get_yticklabels(), costs.searched.values, strict=True):
        label.set_fontweight("bold" if searched else "normal")
    return figure


@Caption(
    "The limit of forward time",
    "(a) For each forward sequence and field, the coefficient read from the evolution (cross) is the "
    "predicted integral (disc), and is never zero. (b) The least value found with $n$ reflections is "
    "$1/(12n^2)$.",
)
def forward(data: Data) -> Figure:
    terms, least = data["obstructions"], data["forward"]
    figure, (left, right) = panels("The term that forward time cannot remove", "Its least value", height=3.1)
    places = range(terms.sizes["sequence"])
    left.plot(terms.predicted, places, "o", markersize=7, color="C5", label="predicted, ∫|G|²")
    left.plot(terms.measured, places, "k+", label="measured coefficient")
    left.set_yticks(places, terms.sequence.values)
    left.set(xscale="log", xlabel="minus the coefficient of PHQHQHP")
    right.plot(least.reflections, least.found, label="least found", **looks.look(1), linestyle="none")
    right.plot(least.reflections, 1 / (12 * least.reflections**2), label="1/(12n²)", **marks.GUIDE)
    right.set(yscale="log", xlabel="reflections n", ylabel="∫G²")
    return figure


@Caption(
    "Any order from forward runs",
    "(a) Each run that joins the sum steepens the error of an expectation value by two powers of $N$. (b) "
    "The deepest run then hardly grows as the tolerance tightens. Each point is one random system.",
)
def extrapolation(data: Data) -> Figure:
    sums, depths = data["combinations"].isel(system=0), data["depths"]
    figure, (left, right) = panels("Sums of forward runs", "The depth that a tolerance needs", height=3)
    marks.curves(left, sums, "steps", "runs", label=lambda row: f"sum of {int(row.runs)}")
    logarithmic(left, "steps N of the deepest run", "error in ⟨O⟩")
    depths = depths.isel(system=depths.generic.values).stack(case=("system", "tolerance"))
    for index, (key, label) in enumerate(
        (("single", "one run"), ("combined", "extrapolated")), sums.sizes["runs"]
    ):
        right.plot(
            depths.tolerance, depths[key], label=label, **looks.look(index), linestyle="none", alpha=0.6
        )
    logarithmic(right, "tolerance", "reflections in the deepest run")
    right.invert_xaxis()
    return figure


@Caption(
    "Fields",
    "(a) A higher order takes a larger amplitude. (b) At weak coupling one period errs with slope 3 for "
    "sine, optimal2 and square, 5 for smooth4 and 7 for smooth6.",
)
def fields(data: Data) -> Figure:
    table = data["smooth"]
    figure, (left, right) = panels("Waveforms", "One period at weak coupling", height=2.9)
    for index, name in enumerate(table.sequence.values):
        style = looks.look_of(name, left) | {"linestyle": ["-", "--", ":", "-."][index % 4]}
        row = table.sel(sequence=name)
        left.plot(row.fraction, row.waveform, color=style["color"], linestyle=style["linestyle"])
        marks.curve(right, row.length, row, name, **style)
    left.set(xlabel="t / T", ylabel="T φ(t)")
    logarithmic(right, "period T", marks.ERROR)
    return figure
