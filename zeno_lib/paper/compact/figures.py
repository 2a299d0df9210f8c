"""Figures for the short sequences."""

from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.style import Data, panels
from zeno_lib.paper.captions import Caption
from zeno_lib.paper.log_log import Panel, curves, log_log


@Caption(
    "One step of the compact sequences",
    "(a) With measurements the slopes are 3 for the echo, 4 for compact3 and 5 for compact4. (b) Without "
    "them compact3 has slope 2, like the echo beside it. Two of its steps with no closing $R$, "
    "compact3x2, have slope 3.",
)
def convergence(data: Data) -> Figure:
    rows, system = marks.generic(data["convergence"].assign(fraction=lambda table: 1 / table.steps))
    words = "step length Δt / t", "error of one step"
    return log_log(
        Panel(
            f"With measurements: {system}",
            *words,
            curves(rows.sel(mode="projective"), "fraction", of="step_error"),
        ),
        Panel("Without measurements", *words, curves(rows.sel(mode="kick"), "fraction", of="step_error")),
        share_y=True,
        height=2.9,
    )


@Caption(
    "How many reflections an order needs",
    "(a) Far fewer conditions are independent than the paper counts. The independent ones still outnumber "
    "the durations from $m = 5$ on. (b) Order $m + 1$ takes at most the paper's $2m - 1$ reflections up to "
    "order 5, and two more at order 6. From order 4 on, the lower limits are computed modulo primes, which "
    "is strong evidence and not a proof.",
    columns=3,
)
def counts(data: Data) -> Figure:
    rows, least = data["general"], data["fewest"]
    figure, (left, right) = panels("Conditions on 2m durations", "Reflections for an order", height=3.1)
    labels = {
        "equations": "the paper's equations",
        "conditions": "independent conditions",
        "unknowns": "durations",
    }
    for index, (name, label) in enumerate(labels.items()):
        left.plot(rows.m, rows[name], label=label, **looks.look(index))
    left.set(yscale="log", xlabel="m", ylabel="count")
    right.plot(least.order, 2 * (least.order - 1) - 1, label="the paper's 2m − 1", **marks.GUIDE)
    right.plot(least.order, least.reflections, "k*", markersize=8, label="fewest reflections")
    for name, x, y in zip(least.example.values, least.order.values, least.reflections.values, strict=True):
        right.annotate(name, (x, y), (4, -9), textcoords="offset points")
    right.set(xlabel="order m + 1", ylabel="reflections per step", xticks=least.order)
    right.set_yticks(range(1, int(least.reflections.max()) + 1))
    right.margins(0.2, 0.1)
    return figure
