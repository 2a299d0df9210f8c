"""Figures for unitary kicks."""

from matplotlib.figure import Figure

from zeno_lib.display import marks
from zeno_lib.display.marks import ERROR, STEPS
from zeno_lib.display.style import Data, legend, logarithmic, panels


def convergence(data: Data) -> Figure:
    generic, system = marks.generic(data["convergence"])
    figure, axes = panels("Kicks: two qubits", f"Kicks: {system}")
    for ax, rows in zip(axes, (data["convergence"].sel(system="two_qubit"), generic), strict=True):
        marks.curves(ax, rows, "steps")
        logarithmic(ax, STEPS, ERROR)
    legend(figure)
    return figure


def bounds(data: Data) -> Figure:
    figure, axes = panels("Any kick, Eq. (19)", "Reflections, Eq. (20)")
    for ax, rows in zip(axes, (data["general"], data["reflections"]), strict=True):
        marks.cloud(ax, rows.time * rows.norm, rows.error / rows.bound, rows.resolved, "a random system", 0)
        marks.ceiling(ax, "t‖H‖", "error over its bound")
    legend(figure)
    return figure


def commutator(data: Data) -> Figure:
    qubit, trials = data["qubit"], data["reflections"]
    figure, (left, right) = panels(qubit.attrs["system"], "Random systems", height=3)
    for parity, name in enumerate(("even", "odd")):
        label = f"as printed: N kicks, N {name}"
        rows = qubit.isel(steps=qubit.steps.values % 2 == parity)
        marks.curve(left, rows.steps, rows, label, **marks.look(parity), linestyle="none")
        rows = trials.isel(trial=trials.steps.values % 2 == parity)
        marks.cloud(right, rows.steps, rows.error / rows.commutator_bound, rows.resolved, "", parity)
    marks.curve(
        left, qubit.steps, qubit, "as derived: 2N kicks", "paired_error", **marks.look(2), linestyle="none"
    )
    left.plot(qubit.steps, qubit.commutator_bound, label="bound", **marks.GUIDE)
    logarithmic(left, "N", ERROR)
    marks.cloud(
        right, trials.steps, trials.paired_error / trials.commutator_bound, trials.paired_resolved, "", 2
    )
    marks.ceiling(right, "N", "error over the bound of Eq. (21)")
    legend(figure)
    return figure
