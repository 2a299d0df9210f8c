"""What stands between Snakemake and the files in the working directory.

Snakemake takes any file at an output's path for a result, overlooks a missing one unless another job needs
it, and removes a job's files before it starts and if it fails, whoever wrote them. So each run is checked
against the ledgers at three moments: when the jobs are found, before the first starts, and round each one.
"""

import re
import shutil
import tempfile
import time
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from snakemake.logging import logger

from zeno_lib import _answers, _files, _ownership
from zeno_lib.pipeline import jobs, layout, stamps
from zeno_lib.pipeline import snakemake_workarounds as workarounds

if TYPE_CHECKING:
    from snakemake.jobs import Job
    from snakemake.workflow import Workflow

# Earlier releases kept no hashes. Their results, pages, figures and flags have one of these marks.
MARKS = re.compile(rb'zeno_lib|Made by zeno|Matplotlib|"format_version"|"findings"|\A\Z')


def _not_as_written(job: "Job") -> list[Path]:
    """Its files that are not the last thing which the workflow wrote there. A flag lists further ones."""
    expected = {path: "".join(_ownership.noted(path)[-1:]) for path in map(Path, job.output)}
    for flag in [path for path in expected if path.name == layout.FOLDER_FLAG]:
        if _ownership.hash_of(flag) == expected[flag]:
            expected |= jobs.read_flag(flag)
    return [path for path, value in expected.items() if _ownership.hash_of(path) != value]


def _may_be_of_earlier_release(path: Path) -> bool:
    """A guess, which decides only between setting a file aside and refusing it."""
    if _ownership.noted(path) or not _ownership.hash_of(path):
        return False
    if path.name in _answers.ANSWER_FILES:
        return path in _answers.of_earlier_release(path.parent)
    return path.suffix == ".log" or bool(MARKS.search(path.read_bytes()))


def _paths(job: "Job") -> list[Path]:
    """All that a job may write."""
    return [*map(Path, [*job.output, *job.log]), *jobs.folder_files(job)]


class Custody:
    """For the jobs whose rules are in the folder `rules`. They write under `prefix`."""

    def __init__(self, workflow: "Workflow", rules: str, prefix: Path) -> None:
        self._workflow, self._rules, self._prefix = workflow, rules, prefix
        self._numbered: dict[int, Job] = {}
        self._lost: dict[Job, list[Path]] = {}
        # Every job that the targets need, whether or not it has to run.
        self.asked: list[Job] = []

    def _ours(self, found: Iterable["Job"]) -> list["Job"]:
        return [job for job in found if str(job.rule.basedir) == self._rules and job.output]

    def redo_lost_jobs(self) -> None:
        """A job is done again if a file of it is missing, is not what it wrote, or is of other settings."""
        self.asked = list(self._workflow.dag.jobs)
        resting = [job for job in self._ours(self.asked) if not self._workflow.dag.needrun(job)]
        follows = workarounds.follows_settings(self._workflow)
        stale = {job for job in resting if follows and not stamps.is_current(job)}
        self._lost = {job: files for job in resting if (files := _not_as_written(job))}
        workarounds.redo(self._workflow, stale, self._lost.keys() - stale)

    def check_outputs(self) -> None:
        """Refuse if any output is not zeno's own."""
        outputs = [Path(path) for job in self._ours(self._workflow.dag.jobs) for path in job.output]
        _files.refuse_to_replace(_files.foreign(outputs))

    def before_run(self) -> None:
        """Refuse a user's file that is in the way. If there is none, set those of earlier releases aside."""
        paths = sorted(path for job in self._ours(self._workflow.dag.needrun_jobs()) for path in _paths(job))
        for folder in sorted({path.parent for path in paths}):
            _files.check_writable(folder)
        found = _files.foreign(paths)
        _files.refuse_to_replace([path for path in found if not _may_be_of_earlier_release(path)])
        if lost := sorted(path for files in self._lost.values() for path in files):
            others = f", and so are {len(lost) - 1:,} more" if lost[1:] else ""
            logger.warning(f"{lost[0]} is missing or not as the workflow left it{others}")
        if workarounds.runs_jobs(self._workflow):
            self._set_aside(found, "which zeno holds no hash of")

    def before_job(self, number: int) -> None:
        """The log goes at once, so that an old error is not taken for that of a job which never starts."""
        for job in self._job(number):
            paths, log = _paths(job), Path(job.log[0])
            for home in (self._prefix / name for name in layout.HOMES):
                if any(path.is_relative_to(home) for path in paths):
                    (home / _ownership.LEDGER).mkdir(parents=True, exist_ok=True)
            self._set_aside(_files.foreign(paths), "which changed during the run")
            _files.remove_own([log])
            _ownership.note_of(log).unlink(missing_ok=True)
            _ownership.note(log, b"")  # Snakemake leaves an empty log for a job that wrote none

    def after_failure(self, number: int) -> None:
        for job in self._job(number):
            self._set_aside(_files.foreign(map(Path, job.output)), "which changed during the run")

    def _job(self, number: int) -> list["Job"]:
        """The job of that number, if it is ours and really runs."""
        if number not in self._numbered:
            self._numbered = {self._workflow.dag.jobid(job): job for job in self._workflow.dag.jobs}
        return self._ours([self._numbered[number]]) if workarounds.runs_jobs(self._workflow) else []

    def _set_aside(self, paths: Collection[Path], why: str) -> None:
        """Each keeps its path, within a folder that is new so that nothing there is overwritten."""
        if not paths:
            return
        home = self._prefix / layout.SET_ASIDE
        home.mkdir(exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d-"), dir=home))
        for path in paths:
            target = folder / path.relative_to(self._prefix)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(path, target)
        what = next(iter(paths)) if len(paths) == 1 else f"{len(paths):,} files"
        logger.warning(f"Moved {what}, {why}, to {folder.absolute()}")
