"""Figures for unitary kicks."""

from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.marks import ERROR, STEPS
from zeno_lib.display.style import Data, logarithmic, panels
from zeno_lib.paper.captions import Caption
from zeno_lib.paper.log_log import Panel, curves, log_log


@Caption(
    "Convergence with kicks alone",
    "Suzuki's order $2k$ has slope $-2k$ with no measurement, on (a) the paper's two qubits and (b) a "
    "generic system.",
)
def convergence(data: Data) -> Figure:
    generic, system = marks.generic(data["convergence"])
    return log_log(
        Panel(
            "Kicks: two qubits", STEPS, ERROR, curves(data["convergence"].sel(system="two_qubit"), "steps")
        ),
        Panel(f"Kicks: {system}", STEPS, ERROR, curves(generic, "steps")),
    )


@Caption(
    "The older bounds for kicks",
    "Each dot is a random case, and one above the dashed line would break the bound. Both bounds loosen "
    "in long runs.",
)
def bounds(data: Data) -> Figure:
    figure, axes = panels("Any kick, Eq. (19)", "Reflections, Eq. (20)")
    for ax, rows in zip(axes, (data["general"], data["reflections"]), strict=True):
        ratio = rows.error / rows.bound
        marks.cloud(ax, rows.time * rows.norm, ratio, rows.resolved, "a random system", looks.look(0))
        marks.ceiling(ax, "t‖H‖", "error over its bound")
    return figure


@Caption(
    "The commutator bound counts 2N kicks",
    "With $2N$ kicks (triangles) the error reaches the dashed bound and stays under it. With $N$ kicks it "
    "exceeds the bound, by up to a factor 2 for even $N$ (circles) and by far more for odd $N$ (squares).",
)
def commutator(data: Data) -> Figure:
    qubit, trials = data["qubit"], data["reflections"]
    figure, (left, right) = panels(qubit.attrs["system"], "Random systems", height=3)
    for parity, name in enumerate(("even", "odd")):
        label, style = f"as printed: N kicks, N {name}", looks.look(parity)
        rows = qubit.isel(steps=qubit.steps.values % 2 == parity)
        marks.curve(left, rows.steps, rows, label, **style, linestyle="none")
        rows = trials.isel(trial=trials.steps.values % 2 == parity)
        marks.cloud(right, rows.steps, rows.error / rows.commutator_bound, rows.resolved, "", style)
    marks.curve(
        left, qubit.steps, qubit, "as derived: 2N kicks", "paired_error", **looks.look(2), linestyle="none"
    )
    left.plot(qubit.steps, qubit.commutator_bound, label="bound", **marks.GUIDE)
    logarithmic(left, "N", ERROR)
    ratio = trials.paired_error / trials.commutator_bound
    marks.cloud(right, trials.steps, ratio, trials.paired_resolved, "", looks.look(2))
    marks.ceiling(right, "N", "error over the bound of Eq. (21)")
    return figure
