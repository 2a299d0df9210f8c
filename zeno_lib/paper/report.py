"""The report: every claim with its verdict and its evidence, on one page."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from zeno_lib.display.markup import write_page
from zeno_lib.paper.evidence import TOLERANCE
from zeno_lib.paper.family import families
from zeno_lib.paper.summary import PARTS, tally
from zeno_lib.pipeline import layout
from zeno_lib.theory.fit import AGREEMENT, MIN_POINTS

# Pixels: a figure narrower than this is drawn for one column of a journal.
COLUMN_WIDTH = 1000
# The findings that decide a verdict come first.
URGENCY = {"refuted": 0, "inconclusive": 1}


def _figure(family: str, name: str, number: int) -> dict[str, Any]:
    png, pdf = (layout.FIGURE.format(family=family, figure=name, format=kind) for kind in ("png", "pdf"))
    width = int.from_bytes(Path(png).read_bytes()[16:20])
    return {
        "name": f"{family} {name}",
        "number": number,
        "png": png,
        "pdf": pdf,
        "column": width < COLUMN_WIDTH,
    }


def write_report(
    page: str | os.PathLike[str], verdicts: Sequence[Mapping[str, Any]], names: Iterable[str]
) -> None:
    claims = {
        record["id"]: {
            **record,
            "findings": sorted(record["findings"], key=lambda f: URGENCY.get(f["verdict"], 2)),
        }
        for record in verdicts
    }
    figures: dict[str, Any] = {}
    sections = []
    for family in names:
        known = len(figures)
        for name in families()[family].figures:
            figure = _figure(family, name, len(figures) + 1)
            figures[figure["png"]] = figure
        own = [claim for claim in claims.values() if claim["family"] == family]
        unused = [png for png in list(figures)[known:] if all(claim["figure"] != png for claim in own)]
        section = {"family": family, "title": families()[family].title, "claims": own, "figures": unused}
        sections.append(section | {"data": list(families()[family].results.values())})
    parts = {part: [claim for claim in verdicts if claim["part"] == part] for part in PARTS}
    write_page(
        page,
        Path(__file__).with_name("report.html"),
        title="Higher-order Zeno sequences, recomputed",
        claims=claims,
        figures=figures,
        sections=sections,
        tallies={PARTS[part]: tally(records) for part, records in parts.items() if records},
        rule={"agreement": AGREEMENT, "points": MIN_POINTS, "tolerance": TOLERANCE},
    )
