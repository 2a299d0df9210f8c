"""One style for every figure, and how a figure is laid out and saved."""

import math
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import matplotlib.style
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from zeno_lib._files import replacing

Data = Mapping[str, xr.Dataset]

# Inches: one column of a journal page, and the full page.
COLUMN, PAGE = 3.4, 7.0
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
NO_DATE = {"pdf": {"CreationDate": None}, "png": {}}


def render(draw: Callable[[Data], Figure], data: Data, folder: str | os.PathLike[str]) -> None:
    """Write the figure as PDF and PNG, named after the function that draws it."""
    with matplotlib.style.context(["default", Path(__file__).with_name("zeno.mplstyle")]):
        figure = draw(data)
        for ax in figure.axes:
            _label_decades(ax)
        for suffix, metadata in NO_DATE.items():
            with replacing(Path(folder, f"{draw.__name__}.{suffix}")) as draft, warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing|Data has no positive values")
                figure.savefig(draft, format=suffix, metadata=metadata)
            figure.set_layout_engine("none")


class Panels(NamedTuple):
    figure: Figure
    axes: list[Axes]


def panels(*titles: str, height: float = 2.7, columns: int | None = None) -> Panels:
    """Lettered panels across the page, or a single one in a column."""
    across = columns or len(titles)
    rows = math.ceil(len(titles) / across)
    figure = Figure(figsize=(PAGE if len(titles) > 1 else COLUMN, height * rows), layout="constrained")
    axes = [figure.add_subplot(rows, across, place + 1) for place in range(len(titles))]
    for letter, ax, title in zip("abcdefgh", axes, titles, strict=False):
        ax.set_title(f"({letter}) {title}" if len(titles) > 1 else title)
    return Panels(figure, axes)


def logarithmic(ax: Axes, x: str, y: str) -> None:
    ax.set(xscale="log", yscale="log", xlabel=x, ylabel=y)


def legend(figure: Figure, columns: int = 6) -> None:
    """One legend under all the panels, so that it never covers a curve."""
    entries = {line.get_label(): line for ax in figure.axes for line in ax.lines}
    shown = {str(label).strip(): line for label, line in entries.items() if not str(label).startswith("_")}
    if shown:
        figure.legend(shown.values(), shown, loc="outside lower center", ncols=columns)


def power(value: float, _: float | None = None) -> str:
    """A tick's label, such as 2×10⁻⁶."""
    digit, exponent = f"{value:.0e}".split("e")
    decade = "10" + str(int(exponent)).translate(SUPERSCRIPTS)
    return decade if digit == "1" else f"{digit}×{decade}"


def _label_decades(ax: Axes) -> None:
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        if axis.get_scale() == "log":
            if not math.isfinite(axis.get_minpos()):  # nothing to draw, as for a system with no error
                ax.set(**{f"{name}lim": (1, 10)})
            low, high = axis.get_view_interval()
            axis.set_major_locator(LogLocator(subs=(1,) if high > 50 * low else (1, 2, 5), numticks=8))
            axis.set_major_formatter("{x:g}" if low > 5e-4 and high < 5e3 else power)
            axis.set_minor_locator(NullLocator())
