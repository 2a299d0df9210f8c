"""Figures for Uhrig's spacing."""

import json
from itertools import product

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.marks import ERROR, LENGTH
from zeno_lib.display.style import Data, logarithmic, panels
from zeno_lib.paper.captions import Caption
from zeno_lib.paper.log_log import DOTTED, Curves, Panel, curves, log_log
from zeno_lib.paper.udd.terms import ruled
from zeno_lib.theory.fit import fit


def _k(row: xr.Dataset) -> str:
    return f"k = {int(row.k)}"


def _each_k(data: xr.Dataset, of: str) -> list[Curves]:
    return curves(data, "length", each="k", family="udd", of=of, label=_k, markersize=2.5)


def _fitted_line(ax: Axes, row: xr.Dataset, ends: np.ndarray, style: looks.Style) -> str:
    """Draw the power law that `udd.figure-slopes` fits to a branch. Returns words for its slope."""
    found = fit(row.length.values, row.error.values, row.resolved.values)
    if found is None:
        return "no slope"
    ax.plot(ends, np.exp(found.intercept) * ends**found.slope, **marks.GUIDE | style)
    return f"slope {found.slope:.2f}"


@Caption(
    "Error of one Uhrig step",
    r"(a) As in the paper, which has $\beta = 1$ and $J = 10^{-4}$. Odd $k$ is closed by $R$. Dashed lines "
    "are fitted at long steps, and the dotted line at short steps for the largest $k$. The table of "
    "udd.figure-slopes has the windows; that of $k = 6$ is short. (b) Our addition: the slope between "
    r"neighbouring points, sampled on both sides of each crossover. For $k \geq 3$ it rises from 3 towards "
    "$k + 1$, at a longer step for each larger $k$.",
    paper=1,
    columns=4,
)
def errors(data: Data) -> Figure:
    table = data["errors"].sortby("length")
    settings = json.loads(table.attrs["parameters"])
    title = f"Two qubits, β = {settings['beta']:g}, J = {settings['coupling']:g}"
    figure, (left, right) = panels(title, "Local slope", height=3.4)
    marks.curves(left, table, "length", "k", label=lambda _: "", family="udd", linestyle="none", markersize=3)
    logarithmic(left, LENGTH, ERROR)
    left.set_ylim(left.get_ylim())
    ends = table.length.values[[0, -1]]
    for k in table.k.values:
        sampled, look = data["branches"].sel(k=k), looks.look_of(f"udd{k}", left)
        slope = _fitted_line(left, ruled(sampled, "long"), ends, {"color": look["color"]})
        left.plot([], [], label=f"{_k(sampled)}: {slope}", **marks.GUIDE | look)
        lengths, sizes = np.log(sampled.length.values), np.log(sampled.error.where(sampled.resolved).values)
        middles = np.exp(lengths[:, 1:] + lengths[:, :-1]) ** 0.5
        right.plot(middles.T, (np.diff(sizes) / np.diff(lengths)).T, markersize=2, **look)
    if (last := table.k.values.max()) >= 3:
        dotted: looks.Style = {"color": "black", "linestyle": ":"}
        slope = _fitted_line(left, ruled(data["branches"].sel(k=last), "short"), ends, dotted)
        left.plot([], [], label=f"short steps: {slope}", **dotted)
    right.set(xscale="log", xlabel=LENGTH, ylabel="d log ε / d log Δt")
    return figure


@Caption(
    "The closing reflection",
    "(a) As printed, every odd $k$ stays at an error of 2, so their curves coincide at the top. (b) With "
    "one more $R$, all converge.",
)
def printed(data: Data) -> Figure:
    return log_log(
        Panel("As printed", LENGTH, ERROR, _each_k(data["errors"], "printed_error")),
        Panel("With a closing R for odd k", LENGTH, ERROR, _each_k(data["errors"], "error")),
        share_y=True,
    )


@Caption(
    "The two terms, one variable at a time",
    "Top: at very weak coupling the slopes are $k + 1$, 1 and $k$, and Suzuki's sequences (dotted) run "
    "parallel to Uhrig's of the same number. Bottom: at very short steps the slopes are 3, 2 and 1 for "
    r"every $k \geq 3$.",
    columns=5,
)
def weak(data: Data) -> Figure:
    symbols = {"length": "Δt", "coupling": "J", "beta": "β"}
    regimes = {"weak": "Weak coupling", "subleading": "Short steps"}
    titles = [f"{regime}: {symbol}" for regime in regimes.values() for symbol in symbols.values()]
    figure, axes = panels(*titles, columns=3, height=2.4)
    figure.suptitle(f"One step: {marks.generic(data['weak']).words}", fontsize="medium")
    for ax, (regime, variable) in zip(axes, product(regimes, symbols), strict=True):
        for name in data[regime].sequence.values:
            row = marks.generic(data[regime]).rows.sel(variable=variable, sequence=name)
            style = looks.look_of(name, ax) | ({} if name.startswith("udd") else DOTTED)
            marks.curve(ax, row.factor, row, marks.sequence_label(row), **style)
        logarithmic(ax, f"factor on {symbols[variable]}", ERROR)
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
            marks.curve(ax, row.predicted, row, _k(row), **looks.look_of(f"udd{k}", ax))
        ends = [float(rows.predicted.min()), float(rows.predicted.max())]
        ax.plot(ends, ends, label="equality", **marks.GUIDE)
        logarithmic(ax, "the paper's scale for Δt", "Δt at which the terms cross")
    return figure


@Caption(
    "A dephasing qubit with a bath",
    "(a) The qubit keeps its state with slope $k + 1$, down to the shortest step. (b) For qubit and bath "
    "together, the cubic term holds the slope at 3 or less.",
)
def pure(data: Data) -> Figure:
    return log_log(
        Panel("The dephasing qubit alone", LENGTH, "trace distance", _each_k(data["pure"], "error")),
        Panel("Qubit and bath together", LENGTH, ERROR, _each_k(data["pure"], "whole_error")),
    )
