"""Figures for measurements."""

from functools import partial

import xarray as xr
from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.marks import ERROR, STEPS
from zeno_lib.display.style import Data, panels
from zeno_lib.paper.captions import Caption
from zeno_lib.paper.log_log import Curves, Panel, curves, log_log

FAILURE = "failure probability 1 − p"
ALPHA = "nested-commutator sum α"


@Caption(
    "Convergence with measurements",
    "(a) The error falls as $1/N$ with plain measurements, as $N^{-2}$ with the echo, and as $N^{-2k}$ "
    "with Suzuki's order $2k$. (b) The failure probability falls as $1/N$, $N^{-3}$ and $N^{-(4k+1)}$.",
)
def convergence(data: Data) -> Figure:
    rows, system = marks.generic(data["convergence"])
    return log_log(
        Panel(f"Error: {system}", STEPS, ERROR, curves(rows, "steps")),
        Panel("Failure probability", STEPS, FAILURE, curves(rows, "steps", of="failure_probability")),
        height=3,
    )


@Caption(
    "The bounds for measurements",
    "Each dot is a random system with its own $t$ and $N$. A dot above the dashed line would break the "
    "bound on (a) the error, (b) the failure probability or (c) the sum of the steps' errors. The last is "
    "nearly an equality in short runs.",
)
def bounds(data: Data) -> Figure:
    figure, axes = panels("Error", "Failure probability", "Sum of the steps")
    table = data["bounds"]
    ratios = {
        "ε / bound": table.error / table.bound,
        "(1 − p) / bound": table.failure_probability / table.failure_bound,
        "ε / (N × one step's error)": table.error / (table.steps * table.step_error),
    }
    for ax, (words, ratio) in zip(axes, ratios.items(), strict=True):
        for name in table.sequence.values:
            own, style = {"sequence": name}, looks.look_of(name, ax)
            marks.cloud(ax, table.time * table.norm, ratio.sel(own), table.resolved.sel(own), name, style)
        marks.ceiling(ax, "t‖H‖", words)
    return figure


@Caption(
    "Uneven measurements",
    "The lines are parallel, with slope $-1$: the spacing changes the constant and not the order.",
    columns=4,
)
def spacing(data: Data) -> Figure:
    rows, system = marks.generic(data["spacing"])
    patterns = curves(rows, "steps", each="pattern", label=lambda row: row.pattern.item())
    return log_log(Panel(f"Uneven measurements: {system}", "measurements N", ERROR, patterns), height=3)


def _scan_label(row: xr.Dataset) -> str:
    return f"order {int(row.order)}, scaling {row.scan.item()}"


def _scans(rows: xr.Dataset, of: str) -> list[Curves]:
    scan = partial(curves, along="alpha", each="order", family="suzuki", of=of, label=_scan_label)
    return scan(rows.sel(scan="commutator")) + scan(rows.sel(scan="all of H"), linestyle=":")


@Caption(
    "The error against the nested commutators",
    r"At small $\alpha$, (a) the error is proportional to $\alpha$ and (b) the failure probability to "
    r"$\alpha^2$. Solid lines scale the part of $H$ that does not commute with $RHR$; dotted lines scale "
    "all of $H$.",
    columns=4,
)
def commutators(data: Data) -> Figure:
    rows = data["commutators"].drop_sel(strength=0)
    return log_log(
        Panel(f"Error at N = {int(rows.steps)}", ALPHA, ERROR, _scans(rows, "error")),
        Panel("Failure probability", ALPHA, FAILURE, _scans(rows, "failure_probability")),
    )
