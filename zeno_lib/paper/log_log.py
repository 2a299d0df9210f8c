"""The usual figure: panels of curves on logarithmic axes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.style import logarithmic, panels

# For a curve that is set beside another of its colour.
DOTTED: looks.Style = {"linestyle": ":", "markersize": 2}

Curves = Callable[[Axes], object]


class Panel(NamedTuple):
    """`x` and `y` are the words on the axes."""

    title: str
    x: str
    y: str
    drawn: list[Curves]


def curves(data: xr.Dataset, along: str, **options: Any) -> list[Curves]:
    """`marks.curves`, for axes that are yet to be made. Add two such lists to draw both in one panel."""
    return [lambda ax: marks.curves(ax, data, along, **options)]


def log_log(*shown: Panel, share_y: bool = False, **layout: Any) -> Figure:
    """With `share_y`, the second panel has the first one's y axis. `layout` is that of `panels`."""
    figure, axes = panels(*(panel.title for panel in shown), **layout)
    for ax, panel in zip(axes, shown, strict=True):
        for draw in panel.drawn:
            draw(ax)
        logarithmic(ax, panel.x, panel.y)
    if share_y:
        axes[1].sharey(axes[0])
    return figure
