"""The lines that end a run."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from zeno_lib.pipeline import layout
from zeno_lib.pipeline.jobs import read_json

PARTS = {"paper": "The paper's claims and their corrections", "beyond": "Beyond the paper"}


def tally(verdicts: Iterable[Mapping[str, Any]]) -> str:
    counts = Counter(record["verdict"] for record in verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in ("confirmed", "refuted", "inconclusive"))


def lines(targets: Collection[str], studies: Iterable[str], asked_for_studies: bool) -> Iterator[str]:
    """Of the files that the run was asked for, and so are up to date."""
    for name in studies:
        if (page := layout.STUDY_PAGE.format(study=name)) in targets:
            from zeno_lib.pipeline.storage import load_result

            yield f"{name}: {load_result(layout.STUDY_RESULT.format(study=name, result='plan')).summary}"
            yield f"Page: {Path(page).absolute()}"
    if asked_for_studies and not studies:
        yield "No study is configured. `zeno init` writes one to zeno.yaml."
    if layout.SEARCH_SUMMARY in targets:
        for search in read_json(layout.SEARCH_SUMMARY)["searches"]:
            yield _search(search)
        yield f"Searches: {Path(layout.SEARCH_SUMMARY).absolute()}"
    paths = (layout.VERDICTS.format(family=family) for family in layout.FAMILIES)
    verdicts = [record for path in paths if path in targets for record in read_json(path)]
    for part, title in PARTS.items():
        if records := [record for record in verdicts if record["part"] == part]:
            yield f"{title}: {tally(records)}"
    if layout.REPORT in targets:
        yield f"Report: {Path(layout.REPORT).absolute()}"


def _search(search: Mapping[str, Any]) -> str:
    line = f"{search['name']}: {search['found']:,} of {search['starts']:,} starts reached a root"
    if search["difference_from_shipped"] is not None:
        line += f"; the winner differs from the shipped one by {search['difference_from_shipped']:.1g}"
    return line
