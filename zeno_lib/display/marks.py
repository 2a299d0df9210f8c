"""What the figures are drawn with: curves that show which points are resolved, and ratios to a bound."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from zeno_lib.display.looks import Style, assign, look
from zeno_lib.display.style import legend_entries, logarithmic

# The characters of a sequence's name that a figure has room for.
NAME_SHOWN = 40
GUIDE: Style = {"color": "0.35", "linestyle": "--", "linewidth": 0.8}
STEPS, LENGTH, ERROR = "steps N", "step length Δt", "error ε"
OPERATIONS = "operations (reflections + measurements)"


def axes_legend(ax: Axes, beside: bool = False) -> None:
    """A legend in which users' names are drawn as they are written."""
    entries = legend_entries([ax])
    place: Style = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if beside else {}
    for text in ax.legend(entries.values(), entries, fontsize="small", edgecolor="none", **place).get_texts():
        text.set_parse_math(False)


def sequence_label(row: xr.Dataset) -> str:
    """The name and, if it needs −H, the elapsed time of a step over its length.

    A space comes first, as Matplotlib hides a label that starts with an underscore.
    """
    label = f" {row['sequence'].item()[:NAME_SHOWN]}"
    if "backward" not in row.variables or not row.backward.any():
        return label
    if "step_elapsed" not in row.variables:
        return f"{label} (−H)"
    return f"{label} (−H, ×{float(row.step_elapsed):.2g})"


def curve(ax: Axes, x: ArrayLike, row: xr.Dataset, label: str = "", of: str = "error", **style: Any) -> None:
    """Resolved points are filled and joined. The others are hollow, and stand alone."""
    prefix = of.removesuffix("error") if of.endswith("error") else ""
    places, values = np.asarray(x, float), row[of].values
    order = np.argsort(places)
    places, values, good = places[order], values[order], row[f"{prefix}resolved"].values[order]
    (line,) = ax.plot(places, np.where(good & (values > 0), values, np.nan), label=label or "_", **style)
    if (lost := ~good & (values > 0)).any():
        hollow: Style = {"linestyle": "none", "markerfacecolor": "none"}
        alike: Style = {"color": line.get_color(), "markersize": max(line.get_markersize(), 2.5)}
        ax.plot(places[lost], values[lost], marker=style.get("marker", "o"), **alike, **hollow)
        ax.plot([], [], "o", color="0.35", label="unresolved", **hollow)


def curves(
    ax: Axes,
    data: xr.Dataset,
    along: str,
    each: str = "sequence",
    of: str = "error",
    label: Callable[[xr.Dataset], str] = sequence_label,
    family: str = "",
    **style: Any,
) -> None:
    """One curve for `each` label of a dimension. With a `family` such as "udd", they number its sequences."""
    names = [f"{family}{name}" for name in data[each].values] if family or each == "sequence" else []
    looks = assign(ax, names)
    for index in range(data.sizes[each]):
        row = data.isel({each: index})
        curve(ax, row[along], row, label(row), of, **(looks[names[index]] if names else look(index)) | style)


class Generic(NamedTuple):
    rows: xr.Dataset
    words: str


def generic(data: xr.Dataset) -> Generic:
    """The last random system, and the words for it."""
    rows = data.isel(system=np.flatnonzero(data.generic.values)[-1])
    return Generic(rows, system_label(rows))


def system_label(row: xr.Dataset) -> str:
    kind, *sizes = row["system"].item().split("_")
    return f"random, {sizes[0]} levels, rank {sizes[1]}" if kind == "random" else "two qubits"


def cloud(
    ax: Axes, x: xr.DataArray, y: xr.DataArray, resolved: xr.DataArray, label: str, style: Style
) -> None:
    """Many seeded cases, as small dots."""
    row = xr.Dataset({"error": y, "resolved": resolved})
    curve(ax, x, row, label, **style, linestyle="none", markersize=1.8, markeredgewidth=0.3)


def ceiling(ax: Axes, x: str, y: str) -> None:
    """Axes for a ratio that should stay below 1."""
    ax.axhline(1, label="bound", **GUIDE)
    logarithmic(ax, x, y)
