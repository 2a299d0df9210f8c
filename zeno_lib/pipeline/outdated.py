"""Stored results that are not up to date. They are named at the end of a run, and never removed."""

import os
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from pathlib import Path

from zeno_lib._ownership import note_of
from zeno_lib.pipeline import layout


def unconfigured(studies: Collection[str], families_off: Collection[str]) -> list[str]:
    """The families and studies that have results here, but are not in this configuration."""
    stored = {path.parent.name for path in layout.existing(layout.STUDY_RESULT)}
    families = [name for name in families_off if layout.existing(layout.RESULT, family=name)]
    return families + sorted(stored - set(studies))


def unasked(results: Mapping[str, Collection[str]]) -> Iterator[Path]:
    """Stored results of each study other than the `results` that it asks for now."""
    for study, asked in results.items():
        for pattern in (layout.STUDY_RESULT, layout.STUDY_POINT, layout.STUDY_SWEEP_TABLE):
            yield from (path for path in layout.existing(pattern, study=study) if str(path) not in asked)


def _last_change(path: Path) -> float:
    """A note is touched only by new content, so a result that was computed again and is equal has none."""
    changed = path.stat().st_mtime
    return min(changed, note_of(path).stat().st_mtime) if note_of(path).exists() else changed


def overtaken(current: Collection[str], inputs_of: Callable[[str], list[str]]) -> Iterator[Path]:
    """Outputs that are not `current`, and were made from a file that has since been replaced.

    `inputs_of` is Snakemake's own record of what each was made from.
    """

    @cache
    def is_overtaken(path: str) -> bool:
        inputs = [] if path in current else filter(os.path.exists, inputs_of(path))
        made = Path(path).stat().st_mtime
        return any(_last_change(Path(each)) > made or is_overtaken(each) for each in inputs)

    for pattern in layout.OUTPUTS:
        yield from (path for path in layout.existing(pattern) if is_overtaken(str(path)))


def listed(paths: Collection[Path]) -> str:
    """Points are counted, and a folder's flag stands for the folder."""
    points = Counter(path.parent for path in paths if path.match(layout.wildcard(layout.STUDY_POINT)))
    others = (
        path.parent if path.name == layout.FOLDER_FLAG else path
        for path in paths
        if path.parent not in points
    )
    counted = (f"{count:,} of the points in {folder}" for folder, count in points.items())
    return ", ".join([*sorted(map(str, others)), *counted])
