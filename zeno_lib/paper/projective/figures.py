"""Figures for measurements."""

import xarray as xr
from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.marks import ERROR, STEPS
from zeno_lib.display.style import Data, legend, logarithmic, panels

FAILURE = "failure probability 1 − p"


def convergence(data: Data) -> Figure:
    rows, system = marks.generic(data["convergence"])
    figure, (left, right) = panels(f"Error: {system}", "Failure probability", height=3)
    marks.curves(left, rows, "steps")
    marks.curves(right, rows, "steps", of="failure_probability")
    logarithmic(left, STEPS, ERROR)
    logarithmic(right, STEPS, FAILURE)
    legend(figure)
    return figure


def bounds(data: Data) -> Figure:
    figure, axes = panels("Error over its bound", "Failure over its bound", "N steps over N × one step")
    for index, name in enumerate(data["bounds"].sequence.values):
        rows = data["bounds"].sel(sequence=name)
        ratios = (
            rows.error / rows.bound,
            rows.failure_probability / rows.failure_bound,
            rows.error / (rows.steps * rows.step_error),
        )
        for ax, ratio in zip(axes, ratios, strict=True):
            marks.cloud(ax, rows.time * rows.norm, ratio, rows.resolved, name, index)
    for ax in axes:
        marks.ceiling(ax, "t‖H‖", "ratio")
    legend(figure)
    return figure


def spacing(data: Data) -> Figure:
    rows, system = marks.generic(data["spacing"])
    figure, (ax,) = panels(f"Uneven measurements: {system}", height=3)
    marks.curves(ax, rows, "steps", "pattern", label=lambda row: row.pattern.item())
    logarithmic(ax, "measurements N", ERROR)
    legend(figure, 4)
    return figure


def _scan_label(row: xr.Dataset) -> str:
    return f"order {int(row.order)}, scaling {row.scan.item()}"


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
