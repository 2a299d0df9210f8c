"""Figures for Uhrig's spacing."""

import json

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.marks import ERROR, LENGTH
from zeno_lib.display.style import Data, legend, logarithmic, panels
from zeno_lib.theory.fit import fit


def _k(row: xr.Dataset) -> str:
    return f"k = {int(row.k)}"


def errors(data: Data) -> Figure:
    """The paper's first figure. The lines are fitted to the parts that are odd and even in J."""
    table = data["errors"]
    settings = json.loads(table.attrs["parameters"])
    title = f"Two qubits, β = {settings['beta']:g}, J = {settings['coupling']:g}; odd k closed by R"
    figure, (ax,) = panels(title, height=3.9)
    marks.curves(ax, table, "length", "k", label=_k, linestyle="none", markersize=3)
    logarithmic(ax, LENGTH, ERROR)
    ax.set_ylim(ax.get_ylim())
    ax.plot([], [], " ", label=" ")  # so that each k has its line beside it in the legend
    for index in range(table.sizes["k"]):
        row = table.isel(k=index)
        if found := fit(row.length.values, row.odd_error.values, row.odd_resolved.values):
            line, style = (
                np.exp(found.intercept) * row.length**found.slope,
                {"color": marks.look(index)["color"]},
            )
            ax.plot(
                row.length,
                line,
                label=f"odd in J, k = {int(row.k)}: slope {found.slope:.2f}",
                **marks.GUIDE | style,
            )
    row = table.isel(k=-1)
    if found := fit(row.length.values, row.even_error.values, row.even_resolved.values):
        label = f"even in J, k = {int(row.k)}: slope {found.slope:.2f}"
        ax.plot(row.length, np.exp(found.intercept) * row.length**found.slope, "k:", label=label)
    legend(figure, 2)
    return figure


def printed(data: Data) -> Figure:
    figure, axes = panels("As printed", "With a closing R for odd k")
    for ax, of in zip(axes, ("printed_error", "error"), strict=True):
        marks.curves(ax, data["errors"], "length", "k", of, _k, markersize=2.5)
        logarithmic(ax, LENGTH, ERROR)
    axes[1].sharey(axes[0])
    legend(figure)
    return figure


def weak(data: Data) -> Figure:
    symbols = {"length": "Δt", "coupling": "J", "beta": "β"}
    regimes = {"weak": "Weak coupling", "subleading": "Short steps"}
    titles = [f"{regime}: {symbol}" for regime in regimes.values() for symbol in symbols.values()]
    figure, axes = panels(*titles, columns=3, height=2.4)
    figure.suptitle(
        f"Uhrig sequences: {marks.generic(data['weak']).words}. Equal exponents overlap", fontsize="medium"
    )
    names = list(dict.fromkeys(name for regime in regimes for name in data[regime].sequence.values))
    for ax, (regime, variable) in zip(axes, ((r, v) for r in regimes for v in symbols), strict=True):
        for name in data[regime].sequence.values:
            row = marks.generic(data[regime]).rows.sel(variable=variable, sequence=name)
            scaled = row.assign(error=row.error / row.error.sel(factor=1))
            style = marks.look(names.index(name)) | (
                {} if "udd" in name else {"linestyle": ":", "markersize": 2}
            )
            marks.curve(ax, row.factor, scaled, marks.sequence_label(row), "error", **style)
        logarithmic(ax, f"factor on {symbols[variable]}", "factor on ε")
    legend(figure, 5)
    return figure


def crossover(data: Data) -> Figure:
    figure, axes = panels("As J falls", "As β grows")
    for ax, variable in zip(axes, ("coupling", "beta"), strict=True):
        rows = data["crossover"].sel(variable=variable)
        marks.curves(ax, rows, "predicted", "k", label=_k)
        ends = [float(rows.predicted.min()), float(rows.predicted.max())]
        ax.plot(ends, ends, label="equality", **marks.GUIDE)
        logarithmic(ax, "the paper's scale for Δt", "Δt at which the two terms are equal")
    legend(figure)
    return figure


def pure(data: Data) -> Figure:
    figure, axes = panels("The dephasing qubit alone", "Qubit and bath together")
    for ax, of, words in zip(axes, ("error", "whole_error"), ("trace distance", ERROR), strict=True):
        marks.curves(ax, data["pure"], "length", "k", of, _k, markersize=2.5)
        logarithmic(ax, LENGTH, words)
    legend(figure)
    return figure
