"""Figures for the short sequences."""

from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.style import Data, legend, logarithmic, panels
from zeno_lib.paper.captions import Caption


@Caption(
    "One step of the compact sequences",
    "(a) With measurements the slopes are 3 for the echo, 4 for compact3 and 5 for compact4. (b) Without "
    "them compact3 has slope 2, like the echo beside it. Two of its steps with no closing $R$, "
    "compact3x2, have slope 3.",
)
def convergence(data: Data) -> Figure:
    rows, system = marks.generic(data["convergence"])
    figure, axes = panels(f"With measurements: {system}", "Without measurements", height=2.9)
    for ax, mode in zip(axes, ("projective", "kick"), strict=True):
        marks.curves(ax, rows.sel(mode=mode).assign(fraction=1 / rows.steps), "fraction", of="step_error")
        logarithmic(ax, "step length Δt / t", "error of one step")
    axes[1].sharey(axes[0])
    legend(figure)
    return figure


@Caption(
    "Conditions against unknowns",
    "Far fewer conditions are independent than the paper counts. They still outnumber the durations from "
    "$m = 5$ on, which is where the known solutions end.",
)
def counts(data: Data) -> Figure:
    rows = data["general"]
    figure, (ax,) = panels("Order m + 1 from 2m − 1 reflections", height=3.1)
    labels = {
        "equations": "the paper's equations",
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
