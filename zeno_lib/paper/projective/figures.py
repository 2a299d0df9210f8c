"""Figures for measurements."""

import xarray as xr
from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.marks import ERROR, STEPS
from zeno_lib.display.style import Data, legend, logarithmic, panels
from zeno_lib.paper.captions import Caption

FAILURE = "failure probability 1 − p"


@Caption(
    "Convergence with measurements",
    "(a) The error falls as $1/N$ with plain measurements, as $N^{-2}$ with the echo, and as $N^{-2k}$ "
    "with Suzuki's order $2k$. (b) The failure probability falls as $1/N$, $N^{-3}$ and $N^{-(4k+1)}$.",
)
def convergence(data: Data) -> Figure:
    rows, system = marks.generic(data["convergence"])
    figure, (left, right) = panels(f"Error: {system}", "Failure probability", height=3)
    marks.curves(left, rows, "steps")
    marks.curves(right, rows, "steps", of="failure_probability")
    logarithmic(left, STEPS, ERROR)
    logarithmic(right, STEPS, FAILURE)
    legend(figure)
    return figure


@Caption(
    "The bounds for measurements",
    "Each dot is a random system with its own $t$ and $N$. A dot above the dashed line would break the "
    "bound on (a) the error, (b) the failure probability or (c) the sum of the steps' errors. The last is "
    "nearly an equality in short runs.",
)
def bounds(data: Data) -> Figure:
    figure, axes = panels("Error", "Failure probability", "Sum of the steps")
    for index, name in enumerate(data["bounds"].sequence.values):
        rows = data["bounds"].sel(sequence=name)
        ratios = (
            rows.error / rows.bound,
            rows.failure_probability / rows.failure_bound,
            rows.error / (rows.steps * rows.step_error),
        )
        for ax, ratio in zip(axes, ratios, strict=True):
            marks.cloud(ax, rows.time * rows.norm, ratio, rows.resolved, name, index)
    for ax, ratio_words in zip(
        axes, ("ε / bound", "(1 − p) / bound", "ε / (N × one step's error)"), strict=True
    ):
        marks.ceiling(ax, "t‖H‖", ratio_words)
    legend(figure)
    return figure


@Caption(
    "Uneven measurements",
    "The lines are parallel, with slope $-1$: the spacing changes the constant and not the order.",
)
def spacing(data: Data) -> Figure:
    rows, system = marks.generic(data["spacing"])
    figure, (ax,) = panels(f"Uneven measurements: {system}", height=3)
    marks.curves(ax, rows, "steps", "pattern", label=lambda row: row.pattern.item())
    logarithmic(ax, "measurements N", ERROR)
    legend(figure, 4)
    return figure


def _scan_label(row: xr.Dataset) -> str:
    return f"order {int(row.order)}, scaling {row.scan.item()}"


@Caption(
    "The error against the nested commutators",
    r"At small $\alpha$, (a) the error is proportional to $\alpha$ and (b) the failure probability to "
    r"$\alpha^2$. Solid lines scale the part of $H$ that does not commute with $RHR$; dotted lines scale "
    "all of $H$.",
)
def commutators(data: Data) -> Figure:
    rows = data["commutators"].drop_sel(strength=0)
    figure, axes = panels(f"Error at N = {int(rows.steps)}", "Failure probability")
    for ax, of, words in zip(axes, ("error", "failure_probability"), (ERROR, FAILURE), strict=True):
        for scan, line in (("commutator", "-"), ("all of H", ":")):
            part = rows.sel(scan=scan)
            marks.curves(ax, part, "alpha", "order", of, _scan_label, linestyle=line)
        logarithmic(ax, "nested-commutator sum α", words)
    legend(figure, 4)
    return figure
