"""A family: one part of the report, in a folder of its own."""

import importlib
from dataclasses import dataclass

from zeno_lib.pipeline import layout

NAMES = ("projective", "kick", "control", "compact", "udd", "randomized", "comparison", "beyond")


@dataclass(frozen=True)
class Family:
    """Each name is a function in the folder's `experiments.py` or `figures.py`."""

    name: str
    title: str
    experiments: tuple[str, ...]
    figures: tuple[str, ...]
    claims: bool = True

    @property
    def results(self) -> dict[str, str]:
        """The file of each experiment."""
        return {each: layout.RESULT.format(family=self.name, experiment=each) for each in self.experiments}


def families() -> dict[str, Family]:
    """In the order of the report."""
    return {name: importlib.import_module(f"zeno_lib.paper.{name}").FAMILY for name in NAMES}
