"""The errors of sweeps and plans, against what they cost."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from zeno_lib._checks import InputError, choice, refuse
from zeno_lib._numbers import ROUGHLY
from zeno_lib.display import looks, marks
from zeno_lib.display.style import FAILS, SCALED, as_axes, label_empty, logarithmic
from zeno_lib.evolution.metrics import metric_noun
from zeno_lib.planning.descriptions import cost_heading
from zeno_lib.planning.first_row import idle_meets
from zeno_lib.planning.traces import MOST_DRAWN, curve_of, worth_drawing

AXES = {"operations": "operations", "steps": marks.STEPS, "elapsed": "elapsed time"}


def plot_errors(
    results: xr.Dataset | Iterable[xr.Dataset] | Mapping[str, xr.Dataset],
    against: str = "operations",
    *,
    colours: Iterable[str] = (),
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the errors of sweeps or of a plan, on logarithmic axes.

    A sweep is a curve. A plan has a curve for each of its best few rows, your own and some familiar ones.
    Choose up to eight yourself with `plan.sel(sequence=[...])`; those that lost early have few points.

    A plan also has a line for the tolerance, a large dot at each row's own run, and a star at the cheapest.
    Its curves are for H as stated. A cross marks a run below the tolerance that fails too often, or that
    misses the goal under the plan's `calibration`.

    Hollow points are uncertain: by over 10% in a plan or if the noise has a memory, and otherwise within
    their first six digits. An error of zero is not drawn. A sequence of the catalogue has one colour and one
    marker in all figures.

    Args:
        results: What `sweep` or `plan` returns, or the plan, steps or curves that a study stored. Several may
            be given as a list, or as a dictionary from the label of each sweep to the sweep.
        against: The horizontal axis: `"operations"`, `"steps"` or `"elapsed"`.
        colours: Names of sequences, in the order in which they take the palette's colours in place of
            their own. Give several figures the same list, and your own sequences look the same in all.
        legend: Whether to add a legend to the axes.
        ax: The axes to draw in. By default a new figure is made with pyplot.

    Returns:
        The axes.

    Example:
        >>> import zeno_lib as zeno
        >>> from matplotlib.figure import Figure
        >>> system = zeno.System("ZZ + 0.3 XI", reflection="ZZ")
        >>> sweeps = [zeno.sweep(system, name) for name in ("standard", "suzuki4")]
        >>> ax = plot_errors(sweeps, ax=Figure().add_subplot())
        >>> [text.get_text() for text in ax.get_legend().get_texts()]
        ['standard', 'suzuki4 (−H)']
    """
    tables = list(_tables(results, choice("against", against, AXES)))
    swept = [name for table in tables if "met" not in table for name in table["sequence"].values.tolist()]
    if len(set(swept)) < len(swept):
        raise InputError("results: two sweeps have one name; give a dictionary with a label for each")
    beside = ax is None and legend and any("met" in table for table in tables)  # it would cover the curves
    ax = as_axes(ax, height=3.6, columns=2 if beside else 1.5)
    looks.assign(ax, colours, own=False)
    looks.assign(ax, [name for table in tables for name in table["sequence"].values.tolist()])
    for table in tables:
        for place in range(table.sizes["sequence"]):
            _draw(ax, table.isel(sequence=place), against, place, swept)
    for table in tables:
        _mark_goal(ax, table, against)
    across = dict.fromkeys(
        cost_heading(table.attrs) if against == "operations" else AXES[against] for table in tables
    )
    upward = dict.fromkeys(metric_noun(table.attrs.get("metric", "operator")) for table in tables)
    logarithmic(ax, " or ".join(across), " or ".join(upward))
    label_empty(ax)
    if legend:
        marks.axes_legend(ax, beside)
    return ax


def _draw(ax: Axes, row: xr.Dataset, against: str, place: int, swept: list[str]) -> None:
    """A sweep, or a row of a plan. That has its own curve unless it is one of those `swept`."""
    name, curve = row["sequence"].item(), row
    # Where curves coincide, the first stays on top.
    style: looks.Style = looks.look_of(name, ax) | {
        "markersize": 3.5,
        "zorder": 2 - 0.1 * place / (place + 1),
    }
    if "met" in row:
        if not row[against] > 0:
            return
        run = row.expand_dims("point")
        alone: looks.Style = {**style, "markersize": 6, "linestyle": "none"}
        ax.plot(run[against], run.error.where(run.error > 0), **alone)
        if name in swept:
            return
        curve = curve_of(row, name.removeprefix(row.attrs.get("prefix", ""))) or run
    marks.curve(ax, curve[against], curve, marks.sequence_label(row), **style)
    for label, misses in _misses(row, curve).items():
        if (crossed := misses & (curve.error <= row.tolerance)).any():
            colour = "red" if label == FAILS else "darkorange"
            look: looks.Style = {"color": colour, "markersize": 6, "markeredgewidth": 0.8, "label": label}
            ax.plot(curve[against][crossed], curve.error[crossed], "x", **look)


def _misses(row: xr.Dataset, curve: xr.Dataset) -> dict[str, xr.DataArray]:
    """By their label, the points that miss a part of the goal which the axes do not show."""
    found = {}
    if "failure_probability" in curve and "max_failure" in row.attrs:
        found[FAILS] = curve.failure_probability > row.max_failure
    if row.attrs.get("calibration") and {"met", "steps", "tried"} <= set(row):
        missed = (curve.steps <= row.tried) & ~(row.met & (curve.steps >= row.steps))
        found[SCALED] = missed & ~found.get(FAILS, np.False_)
    return found


def _mark_goal(ax: Axes, table: xr.Dataset, against: str) -> None:
    """The tolerance, the error of doing nothing, and the best run of a plan unless it needs none."""
    if "tolerance" not in table.attrs:
        return
    ax.axhline(table.tolerance, label="tolerance", **marks.GUIDE)
    ax.update_datalim([(1, table.tolerance / 3), (1, table.tolerance * 3)], updatex=False)
    if not ({"met", "operations"} <= set(table) and table.sizes["sequence"]):
        return
    if 0 < table.attrs.get("idle_error", 0) - table.attrs.get("idle_uncertainty", 0) < math.inf:
        ax.axhline(table.idle_error, label="doing nothing", color="0.35", linestyle="-.", linewidth=0.8)
    failure = table.get("failure_probability", 0) / table.attrs.get("max_failure", math.inf)
    excess = np.fmax(table.error / table.tolerance, failure)
    best = table.isel(sequence=np.lexsort((excess.round(4), table.operations.where(table.met == 1)))[0])
    if best.operations > 0 and best.error > 0 and not idle_meets(table):
        label = f"{'cheapest' if best.met else 'nearest'}: {best['sequence'].item()[: marks.NAME_SHOWN]}"
        ax.plot(best[against], best.error, "k*", markersize=11, label=label)


def _labelled(results: object) -> list[tuple[object, object]]:
    """Several plans in a list are numbered, as they have the same sequences."""
    if isinstance(results, Mapping) and not isinstance(results, xr.Dataset):
        return list(results.items())
    if not isinstance(results, Iterable) or isinstance(results, xr.Dataset | xr.DataArray | str):
        return []
    listed = list(results)
    plans = [
        at
        for at, each in enumerate(listed)
        if isinstance(each, xr.Dataset) and "met" in each and each.met.ndim == 1
    ]
    return [
        (plans.index(at) + 1 if at in plans and plans[1:] else None, each) for at, each in enumerate(listed)
    ]


def _tables(results: object, against: str) -> Iterator[xr.Dataset]:
    """Each with a dimension `sequence`, which a sweep gains from its label or its name.

    A plan keeps only the rows that are to be drawn.
    """
    for label, table in _labelled(results) or [(None, results)]:
        if not (
            isinstance(table, xr.Dataset) and {"error", "resolved"} <= set(table) and table.error.ndim < 3
        ):
            raise refuse("results", "what sweep or plan returns, or several of them", table)
        choice("against", against, [name for name in AXES if name in table.variables])
        if table.attrs.get("noises") and "uncertainty" in table:
            table = table.assign(resolved=table.uncertainty <= ROUGHLY * table.error)
        if "sequence" not in table.dims:
            name = table["sequence"].item() if "sequence" in table.coords else table.attrs.get("sequence")
            backward = table.get("backward", bool(table.attrs.get("backward")))
            table = table.assign(backward=backward).drop_vars("sequence", errors="ignore")
            yield table.expand_dims(sequence=[str(name if label is None else label)])
            continue
        if "met" in table and table.met.ndim > 1:  # a study's sweep, whose rows are curves along its axis
            table = table.drop_vars("met").isel(sequence=slice(MOST_DRAWN))
        elif "met" in table:
            table = table.isel(sequence=table["sequence"].isin(worth_drawing(table)).values)
        prefix = "" if label is None else f"{label}: "
        names = [f"{prefix}{name}" for name in table["sequence"].values]
        yield table.assign_coords(sequence=names).assign_attrs(prefix=prefix)
