"""Draws timelines.png and kdd.png in docs/images. The other pictures there are figures of the workflow."""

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
