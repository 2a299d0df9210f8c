"""Where every file goes."""

from collections.abc import Mapping
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# A checkout keeps workflow/ and config/ beside the package, and a wheel inside it.
ROOT = PACKAGE if (PACKAGE / "workflow").is_dir() else PACKAGE.parent
USER_FILE = "zeno.yaml"

RESULT = "data/results/{family}/{experiment}.nc"
VERDICTS = "data/results/{family}/verdicts.json"
FIGURES = "figures/{family}"
FIGURE = FIGURES + "/{figure}.{format}"
REPORT = "report/index.html"
ALL_VERDICTS = "report/verdicts.json"
OVERVIEW = ("report/exponents.png", "report/exponents.pdf")

STUDY_RESULT = "data/results/studies/{study}/{result}.nc"
STUDY_POINT = "data/results/studies/{study}/points/{point}.nc"
POINT_DIGITS = 16
STUDY_FIGURES = "figures/studies/{study}"
STUDY_EXPORT = "report/studies/{study}"
NO_SCHEDULE = "no-schedule.txt"  # in that folder
STUDY_PAGE = "report/studies/{study}.html"

SEARCH_RESULT = "data/results/search/{search}.json"
SEARCH_SUMMARY = "report/search.json"


def study_result(result: str) -> str:
    """The pattern of one kind of result, for any study."""
    return STUDY_RESULT.format(study="{study}", result=result)


def home(output: str, pattern: str, wildcards: Mapping[str, str]) -> Path | None:
    """The folder in which `pattern` leads to `output`, if any: the `prefix:` of an importing workflow."""
    try:
        parts = Path(pattern.format_map(wildcards)).parts
    except KeyError:
        return None
    return Path(output).parents[len(parts) - 1] if Path(output).parts[-len(parts) :] == parts else None
