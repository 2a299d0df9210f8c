"""One figure of every exponent that the verdicts rest on, against its prediction."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from zeno_lib.display import looks, marks
from zeno_lib.display.style import legend, panels
from zeno_lib.paper.declaration import CONFIRMED, FindingRecord, Record
from zeno_lib.paper.evidence import TOLERANCE
from zeno_lib.paper.summary import by_origin

# An exponent that agrees is drawn by who claims it, and any other by how it differs. Small lies on large.
LOOKS: dict[str, looks.Style] = {
    "paper": {"label": "the paper's", "color": "C0", "marker": "o", "markersize": 6.5},
    "correction": {"label": "our corrections", "color": "C4", "marker": "s", "markersize": 3.4},
    "beyond": {"label": "beyond the paper", "color": "C6", "marker": "+", "markersize": 4.5},
    "faster": {"label": "faster than an upper bound", "color": "C2", "marker": "D", "markersize": 4.5},
    "rounded": {"label": "the paper's “≈”, rounded", "color": "C5", "marker": "v", "markersize": 5},
    "refuted": {"label": "refuted", "color": "C1", "marker": "X", "markersize": 6.5},
    "inconclusive": {"label": "inconclusive", "color": "C7", "marker": "^", "markersize": 5},
}


class Exponent(NamedTuple):
    predicted: float
    measured: float
    kind: str  # a key of `LOOKS`


def _kind(finding: FindingRecord, origin: str) -> str:
    if finding["verdict"] != CONFIRMED:
        return str(finding["verdict"])
    if abs(finding["value"] - finding["expected"]) <= TOLERANCE:
        return origin
    return "rounded" if "rounded" in finding else "faster"


def fitted(verdicts: Sequence[Record]) -> list[Exponent]:
    """Only a fitted exponent has a window."""
    return [
        Exponent(finding["expected"], finding["value"], _kind(finding, origin))
        for origin, records in by_origin(verdicts).items()
        for record in records
        for finding in record["findings"]
        if "window" in finding and finding["verdict"]
    ]


def exponents(points: Sequence[Exponent]) -> Figure:
    figure, (left, right) = panels("Every fitted exponent", "Its distance from the prediction", height=3.1)
    for kind, look in LOOKS.items():
        if own := [point for point in points if point.kind == kind]:
            predicted = [point.predicted for point in own]
            style: looks.Style = {"linestyle": "none", **look}
            left.plot(predicted, [point.measured for point in own], **style)
            right.plot(predicted, [point.measured - point.predicted for point in own], **style)
    left.axline((0, 0), slope=1, zorder=1, **marks.GUIDE)
    left.set(xlabel="predicted exponent", ylabel="measured exponent")
    right.axhspan(-TOLERANCE, TOLERANCE, color="0.92", zorder=0)
    right.set_yscale("symlog", linthresh=TOLERANCE)
    reach = 2 * max([1.0, *(abs(point.measured - point.predicted) for point in points)])
    ticks = [-1, -0.2, -TOLERANCE, 0, TOLERANCE, 0.2, 1]
    right.set_yticks(ticks, [f"{tick:g}".replace("-", "−") for tick in ticks])
    right.set(xlabel="predicted exponent", ylabel="measured − predicted", ylim=(-reach, reach))
    right.minorticks_off()
    legend(figure, columns=4)
    return figure
