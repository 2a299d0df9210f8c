"""Error against operations for the whole catalogue."""

import json

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from zeno_lib.display import looks, marks
from zeno_lib.display.style import Data, logarithmic, panels
from zeno_lib.paper.captions import Caption

PAPER = ["standard", "echo", "compact3", "compact4", "suzuki4", "suzuki6", "suzuki8"]
# How the names of the sequences that were found here begin.
OURS = ("short", "tuned")


def errors_at(table: xr.Dataset, costs: ArrayLike) -> np.ndarray:
    """For each sequence, the errors that its curve passes through. NaN beyond its resolved points."""
    logs = np.full((table.sizes["sequence"], np.size(costs)), np.nan)
    usable = (table.resolved & (table.error > 0)).values
    for place, good in enumerate(usable):
        if good.any():
            x, y = table.operations.values[place, good], table.error.values[place, good]
            logs[place] = np.interp(np.log(costs), np.log(x), np.log(y), left=np.nan, right=np.nan)
    return np.exp(logs)


def _ranking(axes: list[Axes], table: xr.Dataset, budgets: list[int]) -> None:
    """A row for each sequence, in the order of the errors at the last budget."""
    errors = errors_at(table, budgets)
    ranked = np.argsort(errors[:, -1].astype(np.float32), kind="stable")  # round-off does not break a tie
    rows = [table.isel(sequence=index) for index in ranked]
    for ax, values in zip(axes, errors[ranked].T, strict=True):
        for place, (row, error) in enumerate(zip(rows, values, strict=True)):
            ax.plot(error, place, **looks.look_of(row.sequence.item(), ax))
        ax.set(xscale="log", xlabel=marks.ERROR, ylim=(len(rows) - 0.3, -0.7))
        ax.set_yticks(range(len(rows)), map(marks.sequence_label, rows), fontsize=6.5)
        ax.tick_params(labelleft=ax is axes[0])
    for label, row in zip(axes[0].get_yticklabels(), rows, strict=True):
        label.set_fontweight("bold" if row.sequence.item().startswith(OURS) else "normal")


@Caption(
    "Error against cost, for the whole catalogue",
    "(a, b) A higher order costs more for each step, and pays at small errors. The dashed line ends at the "
    "budget of (d), which every curve reaches. (c, d) Every sequence at two budgets, interpolated along its "
    "curve and sorted by (d). Further left is better, and bold names were found here. A row is empty if one "
    "step exceeds the budget. (−H, ×1.9) marks negative durations, and 1.9 times the elapsed time.",
    columns=0,
)
def operations(data: Data) -> Figure:
    table = data["operations"]
    settings = json.loads(table.attrs["parameters"])
    budgets = [max(1, settings["operations"] // share) for share in (30, 3)]  # every curve reaches a third
    titles = ["The paper's sequences", "Found by this project", *(f"With {n:,} operations" for n in budgets)]
    figure, (paper, ours, *ranks) = panels(*titles, columns=2, height=4, row_heights=(3, 5))
    size = f"{settings['dimension']} levels, rank {settings['rank']}, seed {table.system_seed}"
    size += f", t‖H‖ = {settings['time']:g}"
    figure.suptitle(f"Projective mode, random system: {size}", fontsize="medium")
    own = np.array([name.startswith(OURS) for name in table.sequence.values])
    marks.curves(paper, table.sel(sequence=PAPER), "operations", markersize=2.5)
    marks.curves(ours, table.isel(sequence=own), "operations", markersize=2.5)
    costs = np.geomspace(1, budgets[-1], 200)
    best = np.fmin.reduce(errors_at(table.isel(sequence=~own), costs))
    ours.plot(costs, best, label="best of all the others", **marks.GUIDE)
    ours.sharey(paper)
    for ax in (paper, ours):
        logarithmic(ax, marks.OPERATIONS, marks.ERROR)
        ax.legend(loc="lower left", fontsize=6.5)
    _ranking(ranks, table, budgets)
    return figure
