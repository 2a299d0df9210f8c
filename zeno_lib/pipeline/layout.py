"""Where every file goes."""

import re
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# A checkout keeps workflow/ and config/ beside the package, and a wheel inside it.
ROOT = PACKAGE if (PACKAGE / "workflow").is_dir() else PACKAGE.parent
USER_FILE = "zeno.yaml"
# The folders that the workflow writes into. Each has a ledger of what it wrote there.
HOMES = ("data/results", "figures", "report", "logs")
SET_ASIDE = "set-aside"
# The file that stands for a folder of figures or schedules. It lists their hashes, as sha256sum does.
FOLDER_FLAG = ".complete"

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
STUDY_FIGURE_NAMES = ("operations", "spectrum", "steps", "sweep", "timeline")
STUDY_EXPORT = "report/studies/{study}"
STUDY_SWEEP_TABLE = STUDY_EXPORT + "/sweep.csv"
STUDY_PAGE = "report/studies/{study}.html"

SEARCH_RESULT = "data/results/search/{search}.json"
SEARCH_SUMMARY = "report/search.json"
FEWEST_RESULT = "data/results/fewest/{basis}.json"
FEWEST_SUMMARY = "report/fewest.json"


def study_result(result: str) -> str:
    """The pattern of one kind of result, for any study."""
    return STUDY_RESULT.format(study="{study}", result=result)


def flag(folder: str) -> str:
    """The output that stands for all that a job writes into `folder`, where users may keep files too."""
    return f"{folder}/{FOLDER_FLAG}"


def figure_files(figures: tuple[str, ...]) -> list[str]:
    """The name of each figure in each format."""
    return [f"{figure}.{suffix}" for figure in figures for suffix in ("pdf", "png")]


# Every output of a rule, other than the paper's simulations.
OUTPUTS = (
    *(VERDICTS, REPORT, ALL_VERDICTS, *OVERVIEW, STUDY_POINT, STUDY_PAGE, SEARCH_RESULT, SEARCH_SUMMARY),
    *map(study_result, ("plan", "curves", "orders", "steps", "extrapolation", "sweep")),
    *map(flag, (FIGURES, STUDY_FIGURES, STUDY_EXPORT)),
    *(STUDY_SWEEP_TABLE, FEWEST_RESULT, FEWEST_SUMMARY),
)


def wildcard(pattern: str, **values: str) -> str:
    """`pattern` for `Path.glob`. A field that is not among the `values` matches any name."""
    known = {"point": "[0-9a-f]" * POINT_DIGITS} | values
    return re.sub(r"\{(\w+)\}", lambda field: known.get(field[1], "*"), pattern)


def existing(pattern: str, **values: str) -> list[Path]:
    """The files that match `pattern` in the working directory."""
    return [path for path in Path().glob(wildcard(pattern, **values)) if path.exists()]


def prefix(output: str, pattern: str) -> Path:
    """The folder in which `pattern` leads to `output`: the `prefix:` of an importing workflow, if any."""
    return Path(output).absolute().parents[pattern.count("/")]
