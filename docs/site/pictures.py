"""Draws timelines.png, kdd.png and padded.png in docs/images. The others come from the workflow."""

import contextlib
import re
import tempfile
from pathlib import Path

from matplotlib import pyplot

import zeno_lib as zeno

pyplot.rcParams["font.size"] = 9
figure, axes = pyplot.subplots(
    3, sharex=True, figsize=(6.4, 3.9), height_ratios=[2, 2.6, 3.8], layout="constrained"
)
for ax, name in zip(axes, ["standard", "echo", "suzuki4"], strict=True):
    zeno.plot_sequence(name, ax=ax).label_outer()
figure.savefig(Path(__file__).parents[1] / "images/timelines.png", dpi=150, metadata={"Software": None})

figure, ax = pyplot.subplots(figsize=(6.4, 1.7), layout="constrained")
zeno.plot_sequence("kdd", system=zeno.System("0.3 Z", pulses=["X", "Y"]), ax=ax)
figure.savefig(Path(__file__).parents[1] / "images/kdd.png", dpi=150, metadata={"Software": None})

page, names = (Path(__file__).parents[1] / "processor.md").read_text(encoding="utf-8"), {}
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    exec("".join(re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)), names)
figure, ax = pyplot.subplots(figsize=(6.4, 1.9), layout="constrained")
circuit, backend = names["protected"], names["backend"]
looks = {"x": ("added pulse", "C3"), "sx": ("your gates", "C0"), "measure": ("measurement", "0.5")}
looks["cx"], labels = looks["sx"], iter(["Y", "inverse of Y"])
for step, start in zip(circuit.data, circuit.op_start_times, strict=True):
    if step.name in looks:
        (label, colour), qubits = looks[step.name], tuple(circuit.find_bit(q).index for q in step.qubits)
        length, start = 1e6 * backend.target[step.name][qubits].duration, 1e6 * backend.dt * start
        ax.barh(qubits, length, 0.6, start, color=colour, label=label, linewidth=0.3, edgecolor="w")
        if step.name == "x":
            ax.annotate(
                next(labels), (start + length, qubits[0]), (3, 0), textcoords="offset points", va="center"
            )
handles = dict(zip(*reversed(ax.get_legend_handles_labels()), strict=True))
figure.legend(handles.values(), handles, loc="outside upper center", ncols=3, frameon=False)
ax.set(xlabel="time in µs", yticks=range(3), yticklabels=[f"qubit {n}" for n in range(3)], ylim=(2.6, -0.6))
figure.savefig(Path(__file__).parents[1] / "images/padded.png", dpi=150, metadata={"Software": None})
