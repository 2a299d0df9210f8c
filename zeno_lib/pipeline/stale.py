"""Files that a job puts out of date are removed as it starts, so that none stays beside its result."""

import glob
import shutil
from collections.abc import Collection, Mapping
from pathlib import Path

from zeno_lib._files import drafts
from zeno_lib.pipeline import layout

_REPORT = (layout.REPORT, layout.ALL_VERDICTS, *layout.OVERVIEW)
_PAGE = (layout.STUDY_PAGE, layout.STUDY_FIGURES)
_PLAN, _CURVES, _ORDERS, _SWEEP = map(layout.study_result, ("plan", "curves", "orders", "sweep"))
_STEPS, _EXTRAPOLATION = map(layout.study_result, ("steps", "extrapolation"))
# An output of each rule, and all that is made from it.
MADE_FROM: dict[str, tuple[str, ...]] = {
    layout.RESULT: (layout.VERDICTS, layout.FIGURES, *_REPORT),
    layout.VERDICTS: _REPORT,
    layout.FIGURES: _REPORT,
    _PLAN: (_CURVES, _ORDERS, layout.STUDY_EXPORT, *_PAGE),
    _STEPS: (layout.STUDY_EXPORT, *_PAGE),
    _EXTRAPOLATION: (layout.STUDY_EXPORT, *_PAGE),
    layout.STUDY_POINT: (_SWEEP, *_PAGE),
    _SWEEP: _PAGE,
    _CURVES: _PAGE,
    layout.STUDY_EXPORT: _PAGE,
    layout.SEARCH_RESULT: (layout.SEARCH_SUMMARY,),
}


def _remove(path: Path) -> None:
    """Jobs that run side by side may remove the same thing."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def clear(output: str, wildcards: Mapping[str, str]) -> None:
    """What was made from the old `output`, and any draft of it that a killed job left."""
    for draft in drafts(Path(output)):
        _remove(draft)
    for pattern, derived in MADE_FROM.items():
        if (home := layout.home(output, pattern, wildcards)) is not None:
            for each in derived:
                _remove(home / each.format_map(wildcards))


def clear_unasked(home: Path, study: str, asked: Collection[str]) -> None:
    """The results of a study that it no longer asks for."""
    for result in {"plan", "curves", "orders", "steps", "extrapolation"} - set(asked):
        _remove(home / layout.STUDY_RESULT.format(study=study, result=result))
    if "sweep" not in asked:
        clear_points(home, study, kept=[])


def clear_points(home: Path, study: str, kept: Collection[str]) -> None:
    """The points that have left a study's sweep. If none is kept, the sweep goes too."""
    current = {Path(path).name for path in kept}
    pattern = layout.STUDY_POINT.format(study=glob.escape(study), point="[0-9a-f]" * layout.POINT_DIGITS)
    for point in home.glob(pattern):
        if point.name not in current:
            _remove(point)
    if not kept:
        _remove(home / _SWEEP.format(study=study))


def unconfigured(studies: Collection[str], families_off: Collection[str]) -> list[str]:
    """Results that this configuration does not cover. They may be another's, so they are never removed."""
    stored = Path().glob(layout.STUDY_RESULT.format(study="*", result="*"))
    others = sorted({result.parent.name for result in stored} - set(studies))
    return [
        name for name in families_off if Path(layout.VERDICTS.format(family=name)).parent.is_dir()
    ] + others
