"""A study's outcome in a few words, for the terminal and for its page."""

import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from zeno_lib._numbers import stated
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.jobs import read_json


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


def lines(targets: Collection[str], studies: Collection[str], asked_for_studies: bool) -> Iterator[str]:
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
