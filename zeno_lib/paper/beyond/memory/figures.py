"""Figures for noise with a memory."""

from matplotlib.figure import Figure

from zeno_lib.display.marks import GUIDE, STEPS
from zeno_lib.display.style import Data
from zeno_lib.paper.captions import Caption
from zeno_lib.paper.log_log import DOTTED, Panel, curves, log_log

# The leakages that are shown. A coupling within H goes far lower.
LEAKAGES = 1e-12, 1e-1


@Caption(
    "Measuring can speed a leak up",
    r"A qubit with the splitting 1 is held in $|0\rangle$ for $t = 20$. The noise on $X$ has an rms of 0.02, "
    "a memory of 10 and the frequency 4. Above the dashed line, measuring does more harm than good.",
    columns=2,
)
def antizeno(data: Data) -> Figure:
    table = data["antizeno"]
    unwatched = float(table.error.sel(sequence="standard", steps=1))
    drawn = [
        *curves(table, "steps"),
        lambda ax: ax.axhline(unwatched, label="only measured at the end", **GUIDE),
    ]
    return log_log(Panel("", "measurements N", "leakage", drawn), height=3)


@Caption(
    "Noise that does not reverse with H",
    r"Two qubits at $t = 5$, with $R = ZZ$. A coupling $X_0$ of size 0.05 leads out of $P$. For the solid "
    "lines it is a noise with a memory of 2. For the dotted ones it is part of $H$, as the paper assumes. "
    "Under the noise, suzuki4 falls no faster than the run without reflections.",
)
def reversal(data: Data) -> Figure:
    table, shown = data["reversal"], []
    for mode, title in (("projective", "With measurements"), ("kick", "Reflections alone")):
        noisy, fixed = (table.sel(mode=mode, origin=each) for each in ("noise with memory 2", "part of H"))
        drawn = curves(noisy, "steps") + curves(fixed, "steps", label=lambda row: "", **DOTTED)
        drawn.append(lambda ax: ax.plot([], [], "k:", label="no noise: coupling within H"))
        shown.append(Panel(title, STEPS, "leakage", drawn))
    figure = log_log(*shown, share_y=True, height=3)
    figure.axes[0].set_ylim(LEAKAGES)
    return figure
