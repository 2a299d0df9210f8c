"""Figures for the short sequences."""

from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.style import Data, legend, logarithmic, panels


def convergence(data: Data) -> Figure:
    rows, system = marks.generic(data["convergence"])
    figure, axes = panels(f"Measured: {system}", "Not measured. R closes all but the pair, x2", height=2.9)
    for ax, mode in zip(axes, ("projective", "kick"), strict=True):
        marks.curves(ax, rows.sel(mode=mode).assign(fraction=1 / rows.steps), "fraction", of="step_error")
        logarithmic(ax, "step length Δt / t", "error of one step")
    axes[1].sharey(axes[0])
    legend(figure)
    return figure


def counts(data: Data) -> Figure:
    rows = data["general"]
    figure, (ax,) = panels("Order m + 1 from 2m − 1 reflections", height=3.1)
    labels = {
        "equations": "equations, as counted",
        "conditions": "independent conditions",
        "unknowns": "durations",
    }
    for index, (name, label) in enumerate(labels.items()):
        ax.plot(rows.m, rows[name], label=label, **marks.look(index))
    solved = rows.isel(m=(rows.order > rows.m).values)
    ax.plot(
        solved.m, solved.unknowns, "k*", markersize=9, markerfacecolor="none", label="a solution is known"
    )
    ax.set(yscale="log", xlabel="m", ylabel="count")
    legend(figure, 2)
    return figure
