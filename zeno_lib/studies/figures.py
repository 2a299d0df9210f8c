"""Figures for a user's study."""

import os
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zeno_lib._numbers import counted
from zeno_lib.display import looks, marks
from zeno_lib.display.error_plot import plot_errors
from zeno_lib.display.sequence_plot import plot_sequence
from zeno_lib.display.style import Data, legend, panels, render
from zeno_lib.evolution.metrics import metric_noun
from zeno_lib.planning.descriptions import cost_heading, states_judged
from zeno_lib.studies.summary import Schedule

MAX_AXES = 4
SHOWN = 6
STEPS_DRAWN = 2
MOST_NOISES = 10
# Errors are drawn down to this share of the tolerance.
DEPTH, NOISY_DEPTH = 1e-7, 1e-3
# A filter is drawn down to this share of its peak.
FILTER_DEPTH = 1e-7


class Drawn(NamedTuple):
    """The results, cut down to the sequences that are drawn. `names` lists them, for their colours."""

    data: Data
    schedule: Schedule
    names: list[str]

    def panels(self, *titles: str, height: float, columns: int | None = None) -> tuple[Figure, list[Axes]]:
        """In which the user's own sequences look as they do in the study's other figures."""
        figure, axes = panels(*titles, height=height, columns=columns, wide=True)
        looks.assign(axes[0], self.names)
        return figure, axes


def _title(table: xr.Dataset) -> str:
    quantity = metric_noun(table.metric)
    return f"{quantity[0].upper()}{quantity[1:]} {states_judged(table.attrs)}"


def operations(drawn: Drawn) -> Figure:
    """The curves around the recommendation. With noise, also without it."""
    plan, table = drawn.data["plan"], drawn.data["curves"]
    figure, (ax,) = drawn.panels(_title(plan), height=3.8)
    plot_errors([table.assign_attrs(plan.attrs), plan.sel(sequence=table.sequence)], legend=False, ax=ax)
    for name in table.sequence.values if "noiseless_error" in table else []:
        row, colour = table.sel(sequence=name), looks.look_of(name, ax)["color"]
        if row.noiseless_error.max() > NOISY_DEPTH * plan.tolerance:
            ax.plot(row.operations, row.noiseless_error, ":", color=colour, linewidth=1)
            ax.plot([], [], ":", color="0.35", linewidth=1, label="without noise")
    low, high = ax.get_ylim()
    depth = NOISY_DEPTH if "noiseless_error" in table else DEPTH
    ax.set_ylim(max(low, min(plan.tolerance, high) * depth), min(high, max(5, 2 * plan.tolerance)))
    if plan.operations[0] and plan.met[0] and plan.error[0] < (bottom := ax.get_ylim()[0]):
        ax.plot(plan.operations[0], bottom, "kv", clip_on=False, label="its error is below the axis")
    legend(figure, 4)
    return figure


def spectrum(drawn: Drawn) -> Figure:
    """Each noise with a memory, above the filter that the recommended run has for its operator."""
    plan, table = drawn.data["plan"], drawn.data["curves"]
    count = counted(int(plan.steps[0]), "period" if "peak" in plan else "step")
    run = f"{plan.sequence.values[0][: marks.NAME_SHOWN]} with {count}"
    titles = ["Spectrum"] * bool(table.density.any()) + [f"Filter of {run}"]
    figure, axes = drawn.panels(*titles, height=2.3 if titles[1:] else 2.8, columns=1)
    noises = [table.sel(noise=name) for name in table.noise.values[:MOST_NOISES]]
    _spectra(axes[0], noises)
    _filters(axes[-1], noises)
    for ax in axes:
        ax.set(xscale="log", xlim=table.omega[[0, -1]])
    if table.density.any():
        axes[0].set(yscale="log", ylabel="S(ω)")
    if (top := float(table["filter"].max())) > 0:
        least = float(table["filter"].where(table["filter"] > 0).min())
        axes[-1].set(yscale="log", ylim=(max(FILTER_DEPTH * top, least / 3), 3 * top))
    quantity = (
        f"({metric_noun(plan.metric)} + failure)"
        if table["filter"].with_discards
        else metric_noun(plan.metric)
    )
    axes[-1].set(xlabel="angular frequency ω", ylabel=f"{quantity} / rms²")
    legend(figure, 2)
    return figure


def _spectra(ax: Axes, noises: list[xr.Dataset]) -> None:
    """A noise that never forgets has all its weight at one ω, and gets a mark there."""
    for at, noise in enumerate(noises):
        name, frequency = noise.noise.item(), float(noise.frequency)
        if noise.density.any():
            ax.plot(noise.omega, noise.density.where(noise.density > 0), color=f"C{at}", label=name)
        else:
            place = max(frequency, 1.1 * float(noise.omega[0])), 0.93 - 0.07 * at
            look: looks.Style = {"color": f"C{at}", "label": f"{name}: all at ω = {frequency:.3g}"}
            ax.plot(*place, "^" if frequency else "<", transform=ax.get_xaxis_transform(), **look)


def _filters(ax: Axes, noises: list[xr.Dataset]) -> None:
    """Noises with the same operator share one."""
    for at, noise in enumerate(noises):
        alike = [each for each in noises if each["filter"].variable.equals(noise["filter"].variable)]
        if alike[0] is noise:
            passed, names = noise["filter"].dropna("omega"), [each.noise.item() for each in alike]
            ax.plot(passed.omega, passed, color=f"C{at}", linewidth=1, label=f"filter for {', '.join(names)}")


def steps(drawn: Drawn) -> Figure:
    """The best few at the stated steps, and ⟨O⟩ beside its error."""
    table = drawn.data["steps"]
    figure, axes = drawn.panels(_title(table), *["Expectation value"] * ("value" in table), height=3.2)
    legible = table.assign(resolved=table.uncertainty < table.error / 100)
    plot_errors(legible, "steps", legend=False, ax=axes[0])
    if "value" in table:
        for name, values in zip(table.sequence.values, table.value, strict=True):
            axes[1].plot(table.steps, values, **looks.look_of(name, axes[1]))
        axes[1].set(xscale="log", xlabel=marks.STEPS, ylabel="⟨O⟩")
    legend(figure, 3)
    return figure


def timeline(drawn: Drawn) -> Figure:
    """The start of the exported run."""
    schedule = drawn.schedule
    count = min(STEPS_DRAWN, schedule["events"][-1]["step"]) if "events" in schedule else 1
    figure, (ax,) = drawn.panels("", height=2)
    plot_sequence(schedule, steps=count, ax=ax)
    whole = counted(schedule["steps"], "step" if "events" in schedule else "period")
    ax.set_title(f"{schedule['sequence'][: marks.NAME_SHOWN]}: {count} of {whole}")
    return figure


def sweep(drawn: Drawn) -> Figure:
    """Along each axis, the geometric mean over the others. A sequence that misses the goal leaves a gap."""
    table = drawn.data["sweep"]
    swept, possible = [str(name) for name in table.cheapest.dims], table.cheapest != ""
    shown = ([name for name in swept if name != "seed" and table.sizes[name] > 1] or swept)[:MAX_AXES]
    figure, axes = drawn.panels(
        *(f"Cost against {name}" for name in shown), columns=min(2, len(shown)), height=3.2
    )
    for ax, axis in zip(axes, shown, strict=True):
        others = [other for other in swept if other != axis]
        logs = _log_costs(table).where(possible, 0).sum(others, skipna=False) / possible.sum(others)
        for name in table.sequence.values:
            label = marks.sequence_label(table.sel(sequence=name))
            look = looks.look_of(name, ax)
            ax.plot(table[axis], np.exp(logs.sel(sequence=name)), label=label, **look)
        wide = 0 < 10 * table[axis].min() < table[axis].max() and axis != "seed"
        ax.set(xscale="log" if wide else "linear", xlabel=axis)
        ax.set(yscale="log", ylabel=cost_heading(drawn.data["plan"].attrs))
        if table[axis].dtype.kind == "i" and not wide:
            ax.locator_params("x", integer=True)
    legend(figure, 3)
    return figure


def _log_costs(table: xr.Dataset) -> xr.DataArray:
    return xr.apply_ufunc(np.log, table.operations.where(table.met & (table.operations > 0)))


def _best_few(data: Data) -> Data:
    """Of stated steps, the least errors. Of a sweep, those that meet the goal most often and most cheaply."""
    few = dict(data)
    if (table := data.get("steps")) is not None:
        few["steps"] = table.isel(sequence=np.argsort(table.error.min("steps").values, kind="stable")[:SHOWN])
    if (table := data.get("sweep")) is not None:
        swept = table.cheapest.dims
        ranking = np.lexsort((_log_costs(table).fillna(0).mean(swept).values, -table.met.sum(swept).values))
        few["sweep"] = table.isel(sequence=ranking[:SHOWN])
    return few


def render_study(data: Data, schedule: Schedule | str, folder: str | os.PathLike[str]) -> None:
    """`schedule` is the exported record, or the reason why there is none."""
    few, figures = _best_few(data), {"curves": operations, "steps": steps, "sweep": sweep}
    names = [name for result in figures if result in few for name in few[result].sequence.values.tolist()]
    drawn = Drawn(few, {} if isinstance(schedule, str) else schedule, names)
    more = [timeline] * bool(drawn.schedule) + [spectrum] * ("filter" in few.get("curves", ()))
    for draw in [figures[result] for result in figures if result in few] + more:
        render(draw, drawn, folder)
