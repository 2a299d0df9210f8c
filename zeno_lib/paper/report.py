"""The report: what was found, and then every claim with its verdict and its evidence, on one page."""

import itertools
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from zeno_lib.display.markup import write_page
from zeno_lib.display.style import render
from zeno_lib.paper import overview, summary
from zeno_lib.paper.captions import Caption, caption_of
from zeno_lib.paper.declaration import INCONCLUSIVE, REFUTED, Record
from zeno_lib.paper.evidence import TOLERANCE
from zeno_lib.paper.family import Family, families
from zeno_lib.pipeline import layout
from zeno_lib.theory.fit import AGREEMENT, MIN_POINTS

# Pixels: a figure narrower than this is drawn for one column of a journal.
COLUMN_WIDTH = 1000
# The findings that decide a verdict come first.
URGENCY: dict[str | None, int] = {REFUTED: 0, INCONCLUSIVE: 1}


@dataclass(frozen=True)
class Picture:
    number: int
    caption: Caption
    png: str

    @property
    def pdf(self) -> str:
        return self.png.removesuffix("png") + "pdf"

    @property
    def column(self) -> bool:
        width = int.from_bytes(Path(self.png).read_bytes()[16:20])
        return width < COLUMN_WIDTH


@dataclass(frozen=True)
class Section:
    family: Family
    claims: list[Record]
    pictures: list[Picture]


def _shown(record: Record, verdicts: Sequence[Record]) -> Record:
    return record | {
        "title": record.get("title") or record["id"],
        "origin": summary.origin(record, verdicts),
        "findings": sorted(record["findings"], key=lambda finding: URGENCY.get(finding["verdict"], 2)),
    }


def _overview_caption(points: Sequence[overview.Exponent]) -> Caption:
    kinds = Counter(point.kind for point in points)
    agreeing = sum(kinds[origin] for origin in summary.ORIGINS)
    others = {"faster": "Faster than an upper bound", "rounded": "Outside it, but within the paper's ≈"}
    others |= {REFUTED: "Refuted", INCONCLUSIVE: "Inconclusive"}
    rest = "".join(f"{words}: {kinds[kind]:,}. " for kind, words in others.items() if kinds[kind])
    return Caption(
        "Measured exponents against their predictions",
        f"Within {TOLERANCE} of the prediction, the grey band in (b): {agreeing:,} of {len(points):,}. {rest}"
        "Each point is one fit in the tables below, and many coincide. Negative exponents are powers of "
        "$N$, for which faster is downward. Outside the band, the scale of (b) is logarithmic.",
    )


def write_report(page: str | os.PathLike[str], verdicts: Sequence[Record], names: Sequence[str]) -> None:
    """Also draws the figure of all exponents, beside the page. `names` are the families that were run."""
    points = overview.fitted(verdicts)
    render(overview.exponents, points, Path(page).parent)
    numbers = itertools.count(1)
    opening = None
    if points:
        png = Path(page).with_name(f"{overview.exponents.__name__}.png")
        opening = Picture(next(numbers), _overview_caption(points), str(png))

    claims = {record["id"]: _shown(record, verdicts) for record in verdicts}
    sections = []
    for name in names:
        family = families()[name]
        own = [claim for claim in claims.values() if claim["family"] == name]
        paths = {layout.FIGURE.format(family=name, figure=f, format="png"): f for f in family.figures}
        # A figure stands under the first claim that uses it, or else at the end.
        in_order = dict.fromkeys([*(claim["figure"] for claim in own), *paths])
        pictures = [Picture(next(numbers), caption_of(name, paths[path]), path) for path in in_order]
        sections.append(Section(family, own, pictures))
    write_page(
        page,
        Path(__file__).with_name("report.html"),
        title="Higher-order Zeno sequences, recomputed",
        sentences=summary.sentences(verdicts),
        opening=opening,
        left_out=[family.title for name, family in families().items() if name not in names],
        claims=claims,
        pictures={picture.png: picture for section in sections for picture in section.pictures},
        sections=sections,
        rule={"agreement": AGREEMENT, "points": MIN_POINTS, "tolerance": TOLERANCE},
    )
