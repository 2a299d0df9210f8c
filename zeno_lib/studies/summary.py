"""A study's outcome in a few words, for the terminal and for its page."""

import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from zeno_lib._answers import NO_SCHEDULE, RECORD
from zeno_lib._numbers import number, stated
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.jobs import read_json
from zeno_lib.pipeline.study_keys import ASKED_BY
from zeno_lib.planning.wording import laid_out, parts

if TYPE_CHECKING:
    import xarray as xr

# What schedule.json holds.
Schedule: TypeAlias = Mapping[str, Any]


def read_schedule(folder: str | os.PathLike[str]) -> Schedule | str:
    """The exported record, or the reason why there is none."""
    if Path(folder, RECORD).exists():
        return read_json(Path(folder, RECORD))
    return Path(folder, NO_SCHEDULE).read_text(encoding="utf-8").strip()


def misses_goal(plan: "xr.Dataset", schedule: Schedule) -> bool:
    """Whether the files as written do."""
    error = schedule["error"] + schedule["uncertainty"]
    return not (error <= plan.tolerance and schedule["failure_probability"] <= plan.max_failure)


def rounding(plan: "xr.Dataset | None", schedule: Schedule | str) -> str:
    """What a grid does to the run, and whether the files as written miss a goal that the run meets."""
    from zeno_lib.evolution.metrics import metric_noun

    if isinstance(schedule, str):
        return ""
    failure, grid = schedule["failure_probability"], schedule["grid"]
    where = f"With all times rounded to {grid:g}," if grid else "As written in the files,"
    size = stated(schedule["error"], schedule["uncertainty"])
    words = f"{where} the {metric_noun(schedule.get('metric', 'operator'))} is {size}"
    if failure:
        words += f" and the failure probability {number(failure)}"
    if plan is None:
        return f"{words}." if grid else ""
    if not misses_goal(plan, schedule):
        return f"{words}, which meets the goal." if grid else ""
    if not (grid or plan.met[0]):
        return ""
    words += ", which misses the goal."
    if abs(schedule["scheduled_time"] - plan.time) > 1e-12 * plan.time:
        words += f" The rounded run covers a time of {schedule['scheduled_time']:.12g}, not {plan.time:g}."
    if plan.met[0]:
        words += " Try a finer grid, or plan for a tighter goal." if grid else " Plan for a tighter goal."
    return words


def answers(tables: Mapping[str, "xr.Dataset"], schedule: Schedule | str) -> list[str]:
    """The summary of each result. The first is that of the run which was exported."""
    openings = {"extrapolation": "Or extrapolate. "}
    first, *others = (
        f"{openings.get(name, '')}{tables[name].summary}" for name in ASKED_BY if name in tables
    )
    lead, caveats = parts(first)
    return [laid_out(lead, filter(None, [rounding(tables.get("plan"), schedule), *caveats])), *others]


def numbering(tables: Mapping[str, "xr.Dataset"]) -> list[str]:
    """Which end is qubit 0, in one sentence, or in none if the system is not made of several qubits."""
    orders = {table.qubit_order for table in tables.values() if "qubit_order" in table.attrs}
    return [f"Qubit 0 is the {order}most letter of a label or a bit string." for order in orders]


def warnings_of(tables: Mapping[str, "xr.Dataset"]) -> list[str]:
    """What the library warned of while it computed these, each once."""
    lines = (line for table in tables.values() for line in table.attrs.get("warnings", "").splitlines())
    return list(dict.fromkeys(lines))


def lines(
    targets: Collection[str], studies: Mapping[str, list[str]], asked_for_studies: bool
) -> Iterator[str]:
    """Of the files that the run was asked for, and so are up to date. Each study comes with its results."""
    for name, results in studies.items():
        if (page := layout.STUDY_PAGE.format(study=name)) in targets:
            from zeno_lib.pipeline.storage import load_result

            tables = {
                each: load_result(layout.STUDY_RESULT.format(study=name, result=each)) for each in results
            }
            schedule = read_schedule(layout.STUDY_EXPORT.format(study=name))
            said = [*answers(tables, schedule), *numbering(tables)]
            said += [f"There is no schedule: {schedule}."] if isinstance(schedule, str) else []
            yield f"{name}: " + "\n\n".join(said)
            yield f"Page: {Path(page).absolute()}"
    if asked_for_studies and not studies:
        yield "No study is configured. `zeno init` writes one to zeno.yaml."
