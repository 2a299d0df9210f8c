"""LaTeX as outlines in SVG, set by Matplotlib, so that a formula needs no font on the reader's side."""

from functools import cache

import numpy as np
from markupsafe import Markup
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

FONT = FontProperties(family="STIXGeneral", math_fontfamily="stix")
# Matplotlib draws outlines at 100 units to the em. A Times-like face needs more to match the text beside it.
UNITS_PER_EM = 86
MARGIN = 4
COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C", Path.CLOSEPOLY: "Z"}
PICTURE = Markup(
    '<svg class="formula" role="img" aria-label="{latex}" viewBox="{left:.0f} {top:.0f} {width:.0f} '
    '{height:.0f}" style="width: {ems:.2f}em; vertical-align: {depth:.2f}em"><path d="{outline}"/></svg>'
)


def _outline(path: Path) -> str:
    """SVG's y points down."""
    pieces = []
    for points, code in path.iter_segments(simplify=False):
        pieces.append(COMMANDS[code])
        if code != Path.CLOSEPOLY:
            pieces.append(" ".join(f"{x:.1f} {-y:.1f}" for x, y in points.reshape(-1, 2)))
    return "".join(pieces)


@cache
def formula(latex: str) -> Markup:
    """It sits on the line's baseline, and keeps its source as the label that a screen reader speaks."""
    vertices, codes = map(np.asarray, text_to_path.get_text_path(FONT, f"${latex}$", ismath=True))
    drawn = vertices[codes != Path.CLOSEPOLY]
    left, bottom = drawn.min(axis=0) - MARGIN
    right, top = drawn.max(axis=0) + MARGIN
    return PICTURE.format(
        latex=latex,
        left=left,
        top=-top,
        width=right - left,
        height=top - bottom,
        ems=(right - left) / UNITS_PER_EM,
        depth=bottom / UNITS_PER_EM,
        outline=_outline(Path(vertices, codes)),
    )
