"""The outcome of a run in words, for the terminal and for the pages."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from zeno_lib._numbers import stated
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.jobs import read_json

PARTS = {"paper": "The paper's claims and their corrections", "beyond": "Beyond the paper"}


def tally(verdicts: Iterable[Mapping[str, Any]]) -> str:
    counts = Counter(record["verdict"] for record in verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in ("confirmed", "refuted", "inconclusive"))


def read_schedule(folder: str | os.PathLike[str]) -> dict[str, Any] | str:
    """The exported record, or the reason why there is none."""
    reason = Path(folder, "no-schedule.txt")
    return (
        reason.read_text(encoding="utf-8").strip()
        if reason.exists()
        else read_json(Path(folder, "schedule.json"))
    )


def rounding(plan: Any, schedule: Mapping[str, Any] | str) -> str:
    """What a grid does to the recommendation, if there is a grid."""
    if isinstance(schedule, str) or not schedule["grid"]:
        return ""
    error, failure = schedule["error"], schedule["failure_probability"]
    words = f"On a grid of {schedule['grid']:g} the error is {stated(error, schedule['uncertainty'])}"
    words += f" and the failure probability {failure:.3g}" * (schedule["mode"] == "projective")
    if error + schedule["uncertainty"] <= plan.tolerance and failure <= plan.max_failure:
        return f"{words}, which meets the goal."
    words += ", which misses the goal."
    if abs(schedule["scheduled_time"] - plan.time) > 1e-12 * plan.time:
        words += f" The rounded run covers a time of {schedule['scheduled_time']:.12g}, not {plan.time:g}."
    return words + " Try a finer grid, or plan for a tighter goal." * bool(plan.met[0])


def lines(targets: Collection[str], studies: Iterable[str], asked_for_studies: bool) -> Iterator[str]:
    """Of the files that the run was asked for, and so are up to date."""
    for name in studies:
        if (page := layout.STUDY_PAGE.format(study=name)) in targets:
            from zeno_lib.pipeline.storage import load_result

            plan = load_result(layout.STUDY_RESULT.format(study=name, result="plan"))
            schedule = read_schedule(layout.STUDY_EXPORT.format(study=name))
            yield f"{name}: {plan.summary} {rounding(plan, schedule)}".rstrip()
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
