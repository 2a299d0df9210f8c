"""Figures for control fields."""

import numpy as np
from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.marks import ERROR
from zeno_lib.display.style import Data, logarithmic, panels
from zeno_lib.paper.captions import Caption
from zeno_lib.paper.log_log import Panel, curves, log_log


@Caption(
    "Convergence under a periodic field",
    "(a) The constant field has slope $-1$, and the sine field $-2$. (b) The sine field's error is small "
    "only where its amplitude is a root of $J_0$, at 2.4048 and 5.5201.",
)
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
        marks.curve(right, part.amplitude, part, label, **looks.look(index), linestyle="none")
    right.set(yscale="log", xlabel="amplitude α", ylabel=ERROR)
    return figure


@Caption(
    "Magnus terms of three fields",
    "For the two antisymmetric fields the even terms are zero to round-off (hollow). For the constant "
    "field they are not.",
    columns=2,
)
def magnus(data: Data) -> Figure:
    rows, system = marks.generic(data["magnus"])
    rows = rows.assign(error=np.maximum(rows["size"], 1e-20), resolved=rows["size"] > rows.uncertainty)
    figure, (ax,) = panels(f"Magnus terms: {system}", height=3.1)
    styles = looks.assign(ax, rows.sequence.values)
    for index, name in enumerate(rows.sequence.values):
        row = rows.isel(sequence=index)
        beside = row.term + 0.2 * (index - 1)  # so that equal terms do not hide each other
        marks.curve(ax, beside, row, marks.sequence_label(row), **styles[name], linestyle="none")
    ax.set(yscale="log", xlabel="term n", ylabel="‖Ωₙ‖ / ‖H‖ at T‖H‖ = 1", xticks=rows.term.values)
    return figure


@Caption(
    "From pulses to kicks",
    "The distance from the kick sequence falls in proportion to the width of the pulses.",
)
def pulses(data: Data) -> Figure:
    rows, system = marks.generic(data["pulses"])
    words = "pulse width / period", "distance from the kick sequence"
    return log_log(Panel(f"Narrow π pulses: {system}", *words, curves(rows, "width")), height=3)
