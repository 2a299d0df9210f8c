"""Figures for Uhrig's spacing."""

import json

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.marks import ERROR, LENGTH
from zeno_lib.display.style import Data, legend, logarithmic, panels
from zeno_lib.paper.captions import Caption
from zeno_lib.theory.fit import fit


def _k(row: xr.Dataset) -> str:
    return f"k = {int(row.k)}"


def _fitted_line(ax: Axes, row: xr.Dataset, part: str, style: marks.Style) -> str:
    """Draw the power law of the `part` of the error that is odd or even in J. Returns words for its slope."""
    found = fit(row.length.values, row[f"{part}_error"].values, row[f"{part}_resolved"].values)
    if found is None:
        return "no slope"
    ax.plot(row.length, np.exp(found.intercept) * row.length**found.slope, **marks.GUIDE | style)
    return f"slope {found.slope:.2f}"


@Caption(
    "Error of one Uhrig step",
    r"(a) As in the paper, which has $\beta = 1$ and $J = 10^{-4}$. Odd $k$ is closed by $R$. Dashed lines "
    "are fitted to the part of the error that is odd in $J$, and the dotted line to the even part at the "
    "largest $k$. (b) Our addition: the slope between neighbouring points rises from 3 towards $k + 1$, "
    r"at a longer step for each larger $k \geq 3$.",
    paper=1,
)
def errors(data: Data) -> Figure:
    table = data["errors"].sortby("length")
    settings = json.loads(table.attrs["parameters"])
    title = f"Two qubits, β = {settings['beta']:g}, J = {settings['coupling']:g}"
    figure, (left, right) = panels(title, "Local slope of the whole error", height=3.5)
    marks.curves(left, table, "length", "k", label=lambda _: "", linestyle="none", markersize=3)
    logarithmic(left, LENGTH, ERROR)
    left.set_ylim(left.get_ylim())
    lengths = table.length.values
    middles = np.sqrt(lengths[1:] * lengths[:-1])
    for index in range(table.sizes["k"]):
        row, look = table.isel(k=index), marks.look(index)
        slope = _fitted_line(left, row, "odd", {"color": look["color"]})
        left.plot([], [], label=f"{_k(row)}: {slope}", **marks.GUIDE | look)
        logarithms = np.log(row.error.where(row.resolved & (row.error > 0)).values)
        right.plot(middles, np.diff(logarithms) / np.diff(np.log(lengths)), markersize=3, **look)
    dotted: marks.Style = {"color": "black", "linestyle": ":"}
    slope = _fitted_line(left, table.isel(k=int(np.argmax(table.k.values))), "even", dotted)
    left.plot([], [], label=f"even: {slope}", **dotted)
    right.set(xscale="log", xlabel=LENGTH, ylabel="d log ε / d log Δt")
    legend(figure, 4, "lines: the part odd in J for each k, and the even part")
    return figure


@Caption(
    "The closing reflection",
    "(a) As printed, every odd $k$ stays at an error of 2, so their curves coincide at the top. (b) With "
    "one more $R$, all converge.",
)
def printed(data: Data) -> Figure:
    figure, axes = panels("As printed", "With a closing R for odd k")
    for ax, of in zip(axes, ("printed_error", "error"), strict=True):
        marks.curves(ax, data["errors"], "length", "k", of, _k, markersize=2.5)
        logarithmic(ax, LENGTH, ERROR)
    axes[1].sharey(axes[0])
    legend(figure)
    return figure


@Caption(
    "The two terms, one variable at a time",
    "Top: at very weak coupling the slopes are $k + 1$, 1 and $k$, and Suzuki's sequences (dotted) run "
    "parallel to Uhrig's of the same number. Bottom: at very short steps the slopes are 3, 2 and 1 for "
    r"every $k \geq 3$.",
)
def weak(data: Data) -> Figure:
    symbols = {"length": "Δt", "coupling": "J", "beta": "β"}
    regimes = {"weak": "Weak coupling", "subleading": "Short steps"}
    titles = [f"{regime}: {symbol}" for regime in regimes.values() for symbol in symbols.values()]
    figure, axes = panels(*titles, columns=3, height=2.4)
    figure.suptitle(f"One step: {marks.generic(data['weak']).words}", fontsize="medium")
    names = list(dict.fromkeys(name for regime in regimes for name in data[regime].sequence.values))
    for ax, (regime, variable) in zip(axes, ((r, v) for r in regimes for v in symbols), strict=True):
        for name in data[regime].sequence.values:
            row = marks.generic(data[regime]).rows.sel(variable=variable, sequence=name)
            style = marks.look(names.index(name))
            if not name.startswith("udd"):
                style |= {"linestyle": ":", "markersize": 2}
            marks.curve(ax, row.factor, row, marks.sequence_label(row), "error", **style)
        logarithmic(ax, f"factor on {symbols[variable]}", ERROR)
    legend(figure, 5)
    return figure


@Caption(
    "Where the two terms cross",
    r"Each line is parallel to the dashed one, so the crossover scales as $(J / \beta^{k-1})^{1/(k-2)}$. "
    "The offset is a constant that grows with $k$.",
)
def crossover(data: Data) -> Figure:
    figure, axes = panels("As J falls", "As β grows")
    for ax, variable in zip(axes, ("coupling", "beta"), strict=True):
        rows = data["crossover"].sel(variable=variable)
        for k in rows.k.values:
            row = rows.sel(k=k)
            marks.curve(ax, row.predicted, row, _k(row), **marks.look(k - 1))
        ends = [float(rows.predicted.min()), float(rows.predicted.max())]
        ax.plot(ends, ends, label="equality", **marks.GUIDE)
        logarithmic(ax, "the paper's scale for Δt", "Δt at which the terms cross")
    legend(figure)
    return figure


@Caption(
    "A dephasing qubit with a bath",
    "(a) The qubit keeps its state with slope $k + 1$, down to the shortest step. (b) For qubit and bath "
    "together, the cubic term holds the slope at 3 or less.",
)
def pure(data: Data) -> Figure:
    figure, axes = panels("The dephasing qubit alone", "Qubit and bath together")
    for ax, of, words in zip(axes, ("error", "whole_error"), ("trace distance", ERROR), strict=True):
        marks.curves(ax, data["pure"], "length", "k", of, _k, markersize=2.5)
        logarithmic(ax, LENGTH, words)
    legend(figure)
    return figure
