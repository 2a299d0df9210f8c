"""The verdicts in a few words, for the terminal and for the report."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from zeno_lib.paper.family import NAMES
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.jobs import read_json

PARTS = {"paper": "The paper's claims and their corrections", "beyond": "Beyond the paper"}


def tally(verdicts: Iterable[Mapping[str, Any]]) -> str:
    counts = Counter(record["verdict"] for record in verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in ("confirmed", "refuted", "inconclusive"))


def lines(targets: Collection[str]) -> Iterator[str]:
    """Of the files that the run was asked for, and so are up to date."""
    paths = (layout.VERDICTS.format(family=family) for family in NAMES)
    verdicts = [record for path in paths if path in targets for record in read_json(path)]
    for part, title in PARTS.items():
        if records := [record for record in verdicts if record["part"] == part]:
            yield f"{title}: {tally(records)}"
    if layout.REPORT in targets:
        yield f"Report: {Path(layout.REPORT).absolute()}"
