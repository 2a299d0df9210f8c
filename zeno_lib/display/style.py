"""One style for every figure, and how a figure is laid out and saved."""

import io
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TypeVar

import matplotlib.style
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, LogLocator, NullLocator

from zeno_lib._checks import refuse
from zeno_lib._files import write_bytes

Data = Mapping[str, xr.Dataset]
Shown = TypeVar("Shown")

# Inches: one column of a journal page, and the full page.
COLUMN, PAGE = 3.4, 7.0
STYLE = Path(__file__).with_name("zeno.mplstyle")
_CYCLE = matplotlib.rc_params_from_file(STYLE, use_default_template=False)["axes.prop_cycle"]
PALETTE: list[str] = _CYCLE.by_key()["color"]
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
MOST_TICKS = 8
# The labels of runs that miss a part of their goal.
FAILS, SCALED = "fails too often", "misses with H scaled"
NO_DATE = {"pdf": {"CreationDate": None}, "png": {}}


def render(draw: Callable[[Shown], Figure], data: Shown, folder: str | os.PathLike[str]) -> None:
    """Write the figure as PDF and PNG, named after the function that draws it."""
    with matplotlib.style.context(["default", STYLE]):
        figure = draw(data)
        for ax in figure.axes:
            _label_decades(ax)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Data has no positive values")
            if engine := figure.get_layout_engine():
                engine.execute(figure)
            figure.set_layout_engine(None)  # or each file would be drawn twice
            for suffix, metadata in NO_DATE.items():
                figure.savefig(picture := io.BytesIO(), format=suffix, metadata=metadata)
                write_bytes(Path(folder, f"{draw.__name__}.{suffix}"), picture.getvalue())


def panels(
    *titles: str,
    height: float = 2.7,
    columns: int | None = None,
    wide: bool = False,
    row_heights: tuple[float, ...] | None = None,
) -> tuple[Figure, list[Axes]]:
    """Lettered panels across the page. A single one fills a column, unless it is to be `wide`.

    With `row_heights`, the rows share the height in these ratios, and each has margins of its own.
    """
    across = columns or len(titles)
    rows = math.ceil(len(titles) / across)
    figure = Figure(
        figsize=(PAGE if wide or len(titles) > 1 else COLUMN, height * rows), layout="constrained"
    )
    if row_heights:
        parts = figure.subfigures(rows, height_ratios=row_heights, squeeze=False)
        axes = [ax for part in parts.flat for ax in part.subplots(1, across)]
    else:
        axes = [figure.add_subplot(rows, across, place + 1) for place in range(len(titles))]
    for letter, ax, title in zip("abcdefgh", axes, titles, strict=False):
        ax.set_title(f"({letter}) {title}" if len(titles) > 1 else title)
    return figure, axes


def as_axes(ax: object, height: float, columns: float = 1.5) -> Axes:
    """The user's axes, or else those of a new figure that pyplot will show."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(columns * COLUMN, height), layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise refuse("ax", "one of Matplotlib's Axes", ax)
    return ax


def logarithmic(ax: Axes, x: str, y: str) -> None:
    ax.set(xscale="log", yscale="log", xlabel=x, ylabel=y)


def legend_entries(axes: Iterable[Axes]) -> dict[str, Line2D]:
    """Each label once."""
    entries = {line.get_label(): line for ax in axes for line in ax.lines}
    shown = {str(label).strip(): line for label, line in entries.items() if not str(label).startswith("_")}
    marks = ("unresolved", FAILS, SCALED)  # their key follows the curves
    return dict(sorted(shown.items(), key=lambda entry: entry[0] in marks))


def legend(figure: Figure, columns: int = 6, title: str | None = None) -> None:
    """One legend under all the panels, so that it never covers a curve."""
    if shown := legend_entries(figure.axes):
        figure.legend(shown.values(), shown, loc="outside lower center", ncols=columns, title=title)


def power(value: float, _: float | None = None) -> str:
    """A number to one digit, such as 2×10⁻⁶."""
    digit, exponent = f"{value:.0e}".split("e")
    decade = "10" + str(int(exponent)).translate(SUPERSCRIPTS)
    return decade if digit == "1" else f"{digit}×{decade}"


def label_empty(ax: Axes) -> None:
    """Give a range to a logarithmic axis with nothing on it, as for a system with no error."""
    for axis, limit in ((ax.xaxis, ax.set_xlim), (ax.yaxis, ax.set_ylim)):
        if axis.get_scale() == "log" and not math.isfinite(axis.get_minpos()):
            limit(1, 10, auto=None)


def _label_decades(ax: Axes) -> None:
    label_empty(ax)
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "log":
            _place_ticks(axis)


def _place_ticks(axis: Axis) -> None:
    """Labels at every decade, or at round multiples of one. A short axis has them at 2 and 5 too."""
    low, high = sorted(axis.get_view_interval())
    first, last = math.ceil(math.log10(low)), math.floor(math.log10(high))
    stride = next(n for n in (1, 2, 3, 5, 10, 20, 50, 100) if last - first < n * MOST_TICKS)
    if last - first < 2 and high < 200 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=MOST_TICKS))
    else:
        axis.set_major_locator(FixedLocator([10.0**n for n in range(first, last + 1) if n % stride == 0]))
    axis.set_major_formatter("{x:g}" if low > 5e-4 and high < 5e3 else power)
    axis.set_minor_locator(LogLocator(subs=range(2, 10), numticks=99) if last - first < 5 else NullLocator())
    axis.set_minor_formatter("")
