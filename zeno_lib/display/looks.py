"""The colour of each sequence, which its curve has in every figure, and its usual marker."""

from collections.abc import Iterable
from typing import Any
from weakref import WeakKeyDictionary

from matplotlib.axes import Axes

from zeno_lib.display.style import PALETTE

# Keywords of Matplotlib's `plot`, which it leaves untyped.
Style = dict[str, Any]

MARKERS = "os^Dv<>P"
BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, BLACK, GREY = PALETTE
INDIGO, WINE, OLIVE, BROWN, VIOLET = "#332288", "#882255", "#999933", "#8C510A", "#9D6BFF"
# There are more sequences than colours that can be told apart. So a colour is shared, by sequences that are
# seldom drawn together, and then the markers differ. udd1 is the echo, and udd2 is suzuki2.
COLOURS = {
    BLACK: ("standard", "constant", "malezic_ostmeyer6"),
    VERMILION: ("echo", "udd1", "periodic", "square", "xy4"),
    GREEN: ("suzuki2", "udd2", "optimal2", "omelyan4", "tuned9", "kdd"),
    BLUE: ("suzuki4", "sine", "cpmg16", "weak2"),
    PINK: ("suzuki6", "smooth4", "cpmg8", "morales8"),
    ORANGE: ("suzuki8", "udd3", "smooth6", "weak3", "blanes_moan4"),
    INDIGO: ("compact3x2", "udd4", "weak4", "malezic_ostmeyer4", "tuned6"),
    SKY: ("compact3", "udd5", "weak8", "yoshida6"),
    WINE: ("compact4", "udd6", "weak6", "sofroniou_spaletta10"),
    OLIVE: ("compact4x2", "cpmg4", "kahan_li8", "short4"),
    BROWN: ("blanes_moan6", "tuned3", "xy16"),
    GREY: ("omelyan2", "yoshida4", "short5", "euler"),
    VIOLET: ("short6", "xy8"),
}
OWN: dict[str, Style] = {
    name: {"color": colour, "marker": MARKERS[(row + place) % 8]}
    for row, (colour, names) in enumerate(COLOURS.items())
    for place, name in enumerate(names)
}
_TAKEN: WeakKeyDictionary[object, dict[str, Style]] = WeakKeyDictionary()


def look(index: int) -> Style:
    """Colour and marker. Past the palette's end the pairs shift, so that 64 curves differ."""
    return {"color": PALETTE[index % 8], "marker": MARKERS[(index + index // 8) % 8]}


def _spare(taken: list[Style]) -> Style:
    """A colour that is not in use, or else a pair."""
    colours = [each["color"] for each in taken]
    return min(map(look, range(64)), key=lambda each: (taken.count(each), colours.count(each["color"])))


def assign(ax: Axes, names: Iterable[str], own: bool = True) -> dict[str, Style]:
    """The looks in the figure of `ax`, once these names have theirs. Its other panels use the same.

    A name without a look of its `own` takes the next spare one.
    """
    taken = _TAKEN.setdefault(ax.figure.figure, {})  # the whole figure, if the axes are in a subfigure
    for name in sorted(names, key=lambda name: own and name not in OWN):
        if name not in taken:
            free = own and name in OWN and OWN[name] not in taken.values()
            taken[name] = OWN[name] if free else _spare(list(taken.values()))
    return taken


def look_of(name: str, ax: Axes) -> Style:
    return dict(assign(ax, [name])[name])
