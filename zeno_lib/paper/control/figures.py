"""Figures for control fields."""

import numpy as np
from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.marks import ERROR
from zeno_lib.display.style import Data, legend, logarithmic, panels


def convergence(data: Data) -> Figure:
    rows, system = marks.generic(data["convergence"])
    scan = data["amplitudes"].sel(steps=64)
    figure, (left, right) = panels(
        f"Fields: {system}", f"The sine field after {int(scan.steps):,} periods", height=3
    )
    marks.curves(left, rows, "steps")
    logarithmic(left, "periods N", ERROR)
    for index, (root, label) in enumerate(((False, "α is not a root of J₀"), (True, "α is a root")), 3):
        part = scan.isel(amplitude=scan.root.values == root)
        marks.curve(right, part.amplitude, part, label, **marks.look(index), linestyle="none")
    right.set(yscale="log", xlabel="amplitude α", ylabel=ERROR)
    legend(figure)
    return figure


def magnus(data: Data) -> Figure:
    rows, system = marks.generic(data["magnus"])
    rows = rows.assign(error=np.maximum(rows["size"], 1e-20), resolved=rows["size"] > rows.uncertainty)
    figure, (ax,) = panels(f"Magnus terms: {system}", height=3.1)
    marks.curves(ax, rows, "term", linestyle="none", markersize=5)
    ax.set(yscale="log", xlabel="term n", ylabel="‖Ωₙ‖ / ‖H‖ at T‖H‖ = 1", xticks=rows.term.values)
    legend(figure, 2)
    return figure


def pulses(data: Data) -> Figure:
    rows, system = marks.generic(data["pulses"])
    figure, (ax,) = panels(f"Narrow π pulses: {system}", height=3)
    marks.curves(ax, rows, "width")
    logarithmic(ax, "pulse width / period", "distance from the kick sequence")
    legend(figure)
    return figure
