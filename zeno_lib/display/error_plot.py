"""The errors of sweeps and plans, against what they cost."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import xarray as xr
from matplotlib.axes import Axes

from zeno_lib._checks import InputError, choice, refuse
from zeno_lib._numbers import ROUGHLY
from zeno_lib.display import looks, marks
from zeno_lib.display.style import as_axes, logarithmic
from zeno_lib.evolution.metrics import metric_words
from zeno_lib.evolution.protocol import takes_fields

# As many rows of a plan as there are colours.
PLAN_ROWS = 8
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

    A sweep is a curve. A plan is its tolerance, and one point for each of its first eight rows; choose others
    with `plan.sel(sequence=[...])`. Hollow points have fewer than six good digits or, if the noise has a
    memory, are uncertain by over 10%. An error of zero is not drawn. A sequence of the catalogue has one
    colour and one marker in all figures.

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
    rows = [row for table in tables for row in _rows(table)]
    curves = [row["sequence"].item() for row in rows if row.error.ndim]
    if len(set(curves)) < len(curves):
        raise InputError("results: two sweeps have one name; give a dictionary with a label for each")
    ax = as_axes(ax, height=3.6)
    looks.assign(ax, colours, own=False)
    looks.assign(ax, [row["sequence"].item() for row in rows])
    for place, row in enumerate(rows):
        name = row["sequence"].item()
        style, label = looks.look_of(name, ax), marks.sequence_label(row)
        # Where curves coincide, the first stays on top.
        style |= {"markersize": 3.5 if row.error.ndim else 6, "zorder": 2 - place / len(rows) / 10}
        if not row.error.ndim:  # a row of a plan is a curve of one point
            row, label = row.expand_dims("point"), "" if name in curves else label
            style["linestyle"] = "none"
        marks.curve(ax, row[against], row, label, **style)
    for tolerance in {table.tolerance for table in tables if "tolerance" in table.attrs}:
        ax.axhline(tolerance, label="tolerance", **marks.GUIDE)
        ax.update_datalim([(1, tolerance / 10), (1, tolerance * 30)], updatex=False)
    across = dict.fromkeys(
        cost_words(table) if against == "operations" else AXES[against] for table in tables
    )
    upward = dict.fromkeys(metric_noun(table.attrs.get("metric", "operator")) for table in tables)
    logarithmic(ax, " or ".join(across), " or ".join(upward))
    if legend:
        marks.axes_legend(ax)
    return ax


def metric_noun(name: str) -> str:
    """What a metric measures, without the article."""
    return metric_words(name).partition(" ")[2]


def cost_words(table: xr.Dataset) -> str:
    """What `operations` counts in this result."""
    return "pulse area / π" if takes_fields(table.attrs.get("mode", "projective")) else "operations"


def _tables(results: object, against: str) -> Iterator[xr.Dataset]:
    """Each with a dimension `sequence`, which a sweep gains from its label or its name."""
    pairs: list[tuple[object, object]] = [(None, results)]
    if isinstance(results, Iterable) and not isinstance(results, xr.Dataset | xr.DataArray | str):
        pairs = list(results.items() if isinstance(results, Mapping) else ((None, each) for each in results))
    for label, table in pairs or [(None, results)]:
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
            table = table.expand_dims(sequence=[str(name if label is None else label)])
        elif label is not None:
            table = table.assign_coords(sequence=[f"{label}: {name}" for name in table["sequence"].values])
        yield table


def _rows(table: xr.Dataset) -> list[xr.Dataset]:
    count = table.sizes["sequence"]
    return [table.isel(sequence=place) for place in range(min(count, PLAN_ROWS) if "met" in table else count)]
