"""What the report says under a figure. It is declared on the function that draws it."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.figure import Figure

from zeno_lib.display.style import Data

Drawing = Callable[[Data], Figure]


@dataclass(frozen=True)
class Caption:
    """A decorator. `text` says what to see, and may hold $LaTeX$. `paper` is the figure's number there.

    The words are arguments and not a docstring, which the digest of the code would ignore.
    """

    title: str
    text: str
    paper: int | None = None

    def __call__(self, draw: Drawing) -> Drawing:
        vars(draw)["caption"] = self
        return draw


def caption_of(family: str, figure: str) -> Caption:
    return getattr(importlib.import_module(f"zeno_lib.paper.{family}.figures"), figure).caption
