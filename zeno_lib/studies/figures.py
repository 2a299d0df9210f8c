"""Figures for a user's study."""

import math
import os

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.style import PAGE, Data, legend, logarithmic, panels, render
from zeno_lib.evolution.metrics import metric_words
from zeno_lib.evolution.protocol import takes_fields
from zeno_lib.planning.advice import idle_is_best
from zeno_lib.studies.summary import Schedule

MAX_AXES = 4
SHOWN = 6
STEPS_DRAWN = 2


def _wide(title: str, height: float) -> tuple[Figure, Axes]:
    figure, (ax,) = panels(title, height=height)
    figure.set_figwidth(PAGE)
    return figure, ax


def metric_noun(name: str) -> str:
    """Without its article."""
    return metric_words(name).partition(" ")[2]


def _cost(table: xr.Dataset) -> str:
    return "pulse area / π" if takes_fields(table.mode) else marks.OPERATIONS


def operations(data: Data) -> Figure:
    plan, table = data["plan"], data["curves"]
    quantity = metric_noun(plan.metric)
    figure, ax = _wide(f"{quantity[0].upper()}{quantity[1:]} for {plan.state}", 3.8)
    marks.curves(ax, table, "operations", markersize=2.5)
    if "noiseless_error" in table:
        for index in range(table.sizes["sequence"]):
            row, colour = table.isel(sequence=index), marks.look(index)["color"]
            ax.plot(row.operations, row.noiseless_error, ":", color=colour, linewidth=1)
        ax.plot([], [], ":", color="0.35", linewidth=1, label="without noise")
        ax.axhline(plan.idle_error, label="doing nothing", color="0.35", linestyle="-.", linewidth=0.8)
    ax.axhline(plan.tolerance, label="tolerance", **marks.GUIDE)
    if plan.operations[0] and plan.error[0] > 0:
        label = "recommended" if plan.met[0] and not idle_is_best(plan) else "best run"
        ax.plot(plan.operations[0], plan.error[0], "k*", markersize=11, label=label)
    logarithmic(ax, _cost(plan), quantity)
    low, high = ax.get_ylim()
    depth = 1e-3 if "noiseless_error" in table else 1e-7
    ax.set_ylim(max(low, min(plan.tolerance, high) * depth), min(high, max(5, 2 * plan.tolerance)))
    legend(figure, 4)
    return figure


def steps(data: Data) -> Figure:
    """The best few at the stated steps, and ⟨O⟩ beside its error."""
    table = data["steps"]
    table = table.isel(sequence=np.argsort(table.error.min("steps").values, kind="stable")[:SHOWN])
    quantity = metric_noun(table.metric)
    titles = [f"{quantity[0].upper()}{quantity[1:]} for {table.state}", "Expectation value"]
    figure, axes = panels(*titles[: 2 if "value" in table else 1], height=3.2)
    figure.set_figwidth(PAGE)
    marks.curves(axes[0], table.assign(resolved=table.uncertainty < table.error / 100), "steps")
    logarithmic(axes[0], marks.STEPS, quantity)
    if "value" in table:
        for index in range(table.sizes["sequence"]):
            axes[1].plot(table.steps, table.value[index], **marks.look(index))
        axes[1].set(xscale="log", xlabel=marks.STEPS, ylabel="⟨O⟩")
    legend(figure, 3)
    return figure


def _events(ax: Axes, schedule: Schedule) -> None:
    events = [event for event in schedule["events"] if event["step"] <= STEPS_DRAWN]
    for index, (sign, label) in enumerate(((1, "evolve under H"), (-1, "evolve under −H"))):
        spans = [(e["start"], e["duration"]) for e in events if (e["event"], e["sign"]) == ("evolve", sign)]
        if spans:
            ax.broken_barh(spans, (0, sign), color=f"C{index}", alpha=0.55, linewidth=0)
            ax.plot([], [], color=f"C{index}", alpha=0.55, linewidth=6, label=label)
    for kind, height, style in (
        ("reflect", 1.25, {"color": "k"}),
        ("measure", 1.6, {"color": "C2", "marker": "v"}),
    ):
        if pulses := [e for e in events if e["event"] == kind]:
            middles = [e["start"] + e["duration"] / 2 for e in pulses]
            ax.broken_barh(
                [(e["start"], e["duration"]) for e in pulses],
                (-1, 1 + height),
                color=style["color"],
                linewidth=0.8,
            )
            ax.plot(
                middles,
                [height] * len(middles),
                linestyle="none",
                marker=style.get("marker", "o"),
                color=style["color"],
                label=kind,
            )
    ax.set(xlabel="laboratory time", ylim=(-1.2, 1.9))
    ax.set_yticks([-0.5, 0.5], ["−H", "H"])
    ax.grid(False)


def _timeline(schedule: Schedule) -> Figure:
    name, steps = schedule["sequence"][:40], schedule["steps"]
    if "waveform" in schedule:
        figure, ax = _wide(f"{name}: one period of {steps:,}", 2.2)
        starts, amplitudes = ([row[key] for row in schedule["waveform"]] for key in ("start", "amplitude"))
        ax.plot(starts, amplitudes, drawstyle="steps-post")
        ax.set(xlabel="time", ylabel="amplitude φ")
    else:
        drawn = min(STEPS_DRAWN, schedule["events"][-1]["step"])
        figure, ax = _wide(f"{name}: {drawn} of {steps:,} step{'s' * (steps > 1)}", 2)
        _events(ax, schedule)
    legend(figure)
    return figure


def sweep(data: Data) -> Figure:
    """Along each axis, the geometric mean over the others. A sequence that misses the goal leaves a gap."""
    table = data["sweep"]
    swept = [str(name) for name in table.cheapest.dims]
    logs = np.log(table.operations.where(table.met & (table.operations > 0)))
    possible = table.met.any("sequence")
    ranking = np.lexsort((logs.fillna(0).mean(swept).values, -table.met.sum(swept).values))[:SHOWN]
    shown = ([name for name in swept if name != "seed" and table.sizes[name] > 1] or swept)[:MAX_AXES]
    figure, axes = panels(*(f"Cost against {name}" for name in shown), columns=min(2, len(shown)), height=3.2)
    figure.set_figwidth(PAGE)
    for ax, name in zip(axes, shown, strict=True):
        others = [other for other in swept if other != name]
        means = math.e ** (logs.where(possible, 0).sum(others, skipna=False) / possible.sum(others))
        for index, place in enumerate(ranking):
            label = marks.sequence_label(table.isel(sequence=place))
            ax.plot(table[name], means.isel(sequence=place), label=label, **marks.look(index))
        wide = 0 < 10 * table[name].min() < table[name].max() and name != "seed"
        ax.set(
            xscale="log" if wide else "linear",
            yscale="log",
            xlabel=name,
            ylabel=_cost(data["plan"]).split(" (")[0],
        )
        if table[name].dtype.kind == "i" and not wide:
            ax.locator_params("x", integer=True)
    legend(figure, 3)
    return figure


def render_study(data: Data, schedule: Schedule | str, folder: str | os.PathLike[str]) -> None:
    """`schedule` is the exported record, or the reason why there is none."""
    for result, draw in {"plan": operations, "steps": steps, "sweep": sweep}.items():
        if result in data:
            render(draw, data, folder)
    if not isinstance(schedule, str):

        def timeline(_: Data) -> Figure:
            return _timeline(schedule)

        render(timeline, data, folder)
