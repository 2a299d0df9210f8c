"""Draws the pictures of the manual's Python examples. The others in docs/images come from the workflow."""

import contextlib
import re
import tempfile
from pathlib import Path

from matplotlib import pyplot

import zeno_lib as zeno

DOCS = Path(__file__).parents[1]
# An example, and the picture that follows it or its output.
EXAMPLE = re.compile(
    r"(?s)```python\n(.*?)```(?:\n\n```(?:text|none)\n.*?```)?(?:\n\n!\[.*?\]\((.*?)\))?"
)


def save(figure, path):
    figure.savefig(DOCS / path, dpi=150, metadata={"Software": None})


def follow(page):
    """Runs a page's examples, saves what they draw, and returns their variables."""
    names = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for code, picture in EXAMPLE.findall((DOCS / page).read_text(encoding="utf-8")):
            pyplot.close("all")
            exec(code, names)
            if picture and pyplot.get_fignums():
                save(pyplot.gcf(), picture)
    return names


pyplot.rcParams["font.size"] = 9
for page in ("subspace.md", "idle.md", "penalty.md", "custom.md", "catalogue.md"):
    follow(page)

figure, axes = pyplot.subplots(
    3,
    sharex=True,
    figsize=(6.4, 3.9),
    height_ratios=[2, 2.6, 3.8],
    layout="constrained",
)
for ax, name in zip(axes, ["standard", "echo", "suzuki4"], strict=True):
    zeno.plot_sequence(name, ax=ax).label_outer()
save(figure, "images/timelines.png")

names = follow("processor.md")
figure, ax = pyplot.subplots(figsize=(6.4, 1.9), layout="constrained")
circuit, backend = names["protected"], names["backend"]
looks = {
    "x": ("added pulse", "C3"),
    "sx": ("your gates", "C0"),
    "measure": ("measurement", "0.5"),
}
looks["cx"], labels = looks["sx"], iter(["Y", "inverse of Y"])
for step, start in zip(circuit.data, circuit.op_start_times, strict=True):
    if step.name in looks:
        (label, colour), qubits = (
            looks[step.name],
            tuple(circuit.find_bit(q).index for q in step.qubits),
        )
        length, start = (
            1e6 * backend.target[step.name][qubits].duration,
            1e6 * backend.dt * start,
        )
        ax.barh(
            qubits,
            length,
            0.6,
            start,
            color=colour,
            label=label,
            linewidth=0.3,
            edgecolor="w",
        )
        if step.name == "x":
            ax.annotate(
                next(labels),
                (start + length, qubits[0]),
                (3, 0),
                textcoords="offset points",
                va="center",
            )
handles = dict(zip(*reversed(ax.get_legend_handles_labels()), strict=True))
figure.legend(
    handles.values(), handles, loc="outside upper center", ncols=3, frameon=False
)
ax.set(
    xlabel="time in µs",
    yticks=range(3),
    yticklabels=[f"qubit {n}" for n in range(3)],
    ylim=(2.6, -0.6),
)
save(figure, "images/padded.png")
