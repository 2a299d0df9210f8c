"""Figures for several pulses and for penalties."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.marks import ERROR, STEPS
from zeno_lib.display.style import SUPERSCRIPTS, Data, logarithmic, panels, power
from zeno_lib.paper.captions import Caption
from zeno_lib.paper.log_log import DOTTED, Curves, Panel, curves, log_log

# The colours of a contest span this many powers of ten to each side.
GAIN_DECADES = 4


def _with_slope(row: xr.Dataset) -> str:
    return f"{row.sequence.item()}: N{f'-{int(row.order)}'.translate(SUPERSCRIPTS)}"


@Caption(
    "Sequences keep their order with other pulses",
    r"Random Hamiltonians at $t \|H\| = 10$, with no measurement. Each reflection of a sequence is replaced "
    "by a round of the pulses named above the panel. The error then falls as it does with the reflection. "
    "In (a), the echo becomes the usual XY4. Without measurements, the echo has order 1 and compact4 order "
    "3. The last three need evolution under −H.",
    key="sequence: how its error should fall",
)
def lifted(data: Data) -> Figure:
    titles = ("Pulses X and Y on one of two qubits", "One pulse U with U³ = 1, on six levels")
    shown = [
        Panel(title, STEPS, ERROR, curves(data["lifted"].isel(system=index), "steps", label=_with_slope))
        for index, title in enumerate(titles)
    ]
    return log_log(*shown, share_y=True, height=3)


@Caption(
    "Kim and Marvian's sequences",
    "A qubit with a bath, under the pulses X and Y. Dotted lines are the mirror images. (a) At weak coupling "
    "one step errs with slope $k + 1$. (b) At short steps the slope is 2, or 3 for a mirror image. (c) With "
    "720 pulses in $t = 10$, weak4 loses to XY8 at strong coupling. All pulses are ideal.",
    columns=8,
)
def weak(data: Data) -> Figure:
    figure, (*scans, right) = panels(
        "Weak coupling, J = 10⁻³²", "Short steps, J = 10⁻⁴", "At equal cost", height=3.2
    )
    panes = [(ax, data["weak"].isel(regime=i).sel(variable="length"), "value") for i, ax in enumerate(scans)]
    for ax, table, along in [*panes, (right, data["budgets"], "coupling")]:
        for name in table.sequence.values:
            row, style = table.sel(sequence=name), looks.look_of(name.removesuffix("_mirror"), ax)
            if name.endswith("_mirror"):
                marks.curve(ax, row[along], row, **style | DOTTED)
            else:
                marks.curve(ax, row[along], row, name, **style)
        logarithmic(ax, "coupling J" if ax is right else "step length T", ERROR)
    right.plot([], [], "k:", label="mirror image")
    return figure


def _contest(ax: Axes, table: xr.Dataset) -> QuadMesh:
    standard, timed = (table.error.where(table.is_standard == each).min("sequence") for each in (True, False))
    gains = np.log10(standard / timed).transpose("coupling", "over_rotation").values
    mesh = ax.pcolormesh(gains, cmap="RdBu", vmin=-GAIN_DECADES, vmax=GAIN_DECADES, edgecolor="w")
    # Rounding keeps round-off from choosing between sequences that are equally good.
    names = np.log10(table.error).round(4).idxmin("sequence").transpose("coupling", "over_rotation").values
    for (row, place), gain in np.ndenumerate(gains):
        times = 10 ** abs(gain)
        words = f"{names[row, place].replace('_mirror', ' m')}\n×{float(f'{times:.2g}'):,g}"
        colour = "w" if abs(gain) > 0.6 * GAIN_DECADES else "k"
        ax.text(place + 0.5, row + 0.5, words, ha="center", va="center", fontsize=6, color=colour)
    ax.set_xticks(np.arange(gains.shape[1]) + 0.5, list(map(power, table.over_rotation.values)))
    ax.set_yticks(np.arange(gains.shape[0]) + 0.5, [f"{value:g}" for value in table.coupling.values])
    ax.set(xlabel="over-rotation", ylabel="coupling J")
    ax.tick_params(length=0)
    ax.minorticks_off()
    ax.grid(False)
    return mesh


@Caption(
    "Who wins: standard sequences, or those with chosen times",
    "Each sequence has up to 240 pulses in $t = 10$, and runs forward. A cell names the one with the least "
    "infidelity, and by what factor it beats the best of the other sort; m is a mirror image. Red is a "
    "standard sequence: XY4, XY8, XY16, KDD or UR. Blue is Suzuki's, Uhrig's or Kim and Marvian's times.",
)
def winners(data: Data) -> Figure:
    figure, axes = panels("A qubit with a bath", "The [[4,2,2]] code", height=3)
    meshes = [_contest(ax, data["winners"].isel(system=index)) for index, ax in enumerate(axes)]
    bar = figure.colorbar(meshes[0], ax=axes, location="bottom", shrink=0.5, aspect=35, extend="both")
    bar.set_ticks([-GAIN_DECADES, 0, GAIN_DECADES], labels=["standard wins", "tie", "chosen times win"])
    return figure


def _penalty_label(row: xr.Dataset) -> str:
    kind = {"constant": "static", "square": "alternating"}[row.sequence.item()]
    return kind if row.gain == 1 else f"{kind}, 1% too strong"


def _gains(data: xr.Dataset) -> list[Curves]:
    gain = partial(curves, along="peak", label=_penalty_label)
    return gain(data.isel(gain=0)) + gain(data.isel(gain=1), **DOTTED)


@Caption(
    "Static and alternating penalties",
    r"At $t = 10$, the infidelity on $P$ as a whole falls as $\lambda^{-2}$ under a static penalty, and as "
    r"$\lambda^{-4}$ under an alternating one. The alternating one can lose where it is weak, and levels off "
    "if its strength is 1% too large (dotted).",
)
def penalties(data: Data) -> Figure:
    words = "strength λ of the penalty", "infidelity"
    return log_log(
        Panel("The [[4,2,2]] code", *words, _gains(data["penalties"].isel(system=0))),
        Panel("Random H, penalties 0, 1 and 2", *words, _gains(data["penalties"].isel(system=1))),
        height=3,
    )
