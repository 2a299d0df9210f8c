"""All that the workflow does because Snakemake offers no option, hook or event for it. Each says why."""

import asyncio
import logging
import os
import shlex
import sys
from collections.abc import Callable, Collection, Sequence, Set
from functools import partial
from logging.handlers import QueueHandler
from pathlib import Path
from typing import TYPE_CHECKING

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.io import IOFile
from snakemake.logging import logger
from snakemake.rules import Rule
from snakemake.settings.enums import RerunTrigger
from snakemake_interface_logger_plugins.common import LogEvent

from zeno_lib._checks import InputError

if TYPE_CHECKING:
    from snakemake.jobs import Job
    from snakemake.workflow import Workflow

# Older releases take one priority for all jobs of a rule.
PRIORITY_BY_JOB = hasattr(Rule, "expand_priority")


def refuse_repeated_options(arguments: Sequence[str]) -> None:
    """Snakemake silently keeps only the last use of each of these."""
    for spellings in (("--config", "-C"), ("--configfile", "--configfiles")):
        if sum(argument.partition("=")[0] in spellings for argument in arguments) > 1:
            raise InputError(f"{spellings[0]}: only its last use would count; put all values after one")


def deletes_all_output(arguments: Sequence[str]) -> bool:
    """That command removes whatever lies at an output's path, and calls no hook first."""
    return any(argument.startswith("--delete-a") for argument in arguments)


def folder_targets(folders: Collection[str], arguments: Sequence[str]) -> dict[str, str]:
    """Names for the rules that let a folder be a target, each with its folder.

    Snakemake wipes a `directory()` output before its job, with whatever the user keeps there. So a job's
    output is a flag file in the folder, and a rule named like the folder asks for that. A rule's name has to
    match exactly, so spellings such as `./figures/udd/` among the `arguments` get a rule too.
    """
    spelled = {name: os.path.relpath(name) for name in [*folders, *arguments] if name}
    return {name: folder for name, folder in spelled.items() if folder in folders}


class _Listener(logging.Handler):
    def __init__(
        self, wanted: Callable[[logging.LogRecord], bool], action: Callable[[logging.LogRecord], None]
    ) -> None:
        super().__init__()
        self.addFilter(wanted)
        self._action = action

    def emit(self, record: logging.LogRecord) -> None:
        try:
            self._action(record)
        except (InputError, OSError) as error:
            sys.exit(f"Error: {error}")


def with_the_jobs_found(workflow: "Workflow", action: Callable[[], None]) -> None:
    """Call `action` when the jobs are known, and it can still `redo` some.

    Snakemake finds the jobs and settles which are due in one go. So that is done once in advance.
    """

    def look_ahead(_: logging.LogRecord) -> None:
        asyncio.run(workflow.dag.init())
        action()

    logger.handlers.insert(0, _Listener(lambda record: record.msg == "Building DAG of jobs...", look_ahead))


def follows_settings(workflow: "Workflow") -> bool:
    """`--rerun-triggers` can say that a change of settings is no reason to run a job."""
    return RerunTrigger.PARAMS in workflow.rerun_triggers


def _fed_the_jobs_after_it(workflow: "Workflow", job: "Job") -> bool:
    """Whether their results came from the job's last recorded run, which a rerun would repeat."""
    if not workflow.persistence.has_metadata(job):
        return False
    ended = max(workflow.persistence.metadata(path)["endtime"] for path in job.output)
    results = (Path(path) for later in workflow.dag.depending[job] for path in later.output)
    return all(path.stat().st_mtime >= ended for path in results if path.exists())


def redo(workflow: "Workflow", stale: Set["Job"], lost: Set["Job"]) -> None:
    """As --forcerun does, but without making new targets.

    The jobs after a forced one would run too. But a job whose files are merely `lost` will give them again.
    So the run stops short of the jobs after it, as with --until.
    """
    dag = workflow.dag
    dag.forcefiles.update(path for job in stale | lost for path in job.output)
    repeated = {job for job in lost if _fed_the_jobs_after_it(workflow, job)}
    if repeated and workflow.execution_settings is not None:
        due = {*dag.needrun_jobs(), *repeated, *dag.bfs(dag.depending, *(stale | lost) - repeated)}
        needed = set(dag.bfs(dag.dependencies, *(job for job in due if not job.is_norun)))
        last = [job for job in needed if needed.isdisjoint(dag.depending[job])]
        dag.untilfiles = {path for job in last for path in job.output}
        dag.untilrules = {job.rule.name for job in last if not job.output}


def runs_jobs(workflow: "Workflow") -> bool:
    """A dry run and --touch announce their jobs as a real run does."""
    return not (workflow.dryrun or workflow.touch)


def before_jobs(action: Callable[[], None]) -> None:
    """Call `action` when the jobs are settled and none has started, and before the run is announced.

    `onstart` would not do: it is skipped in a module, in a dry run and with --no-hooks.
    """
    logger.handlers.insert(0, _Listener(_reports(LogEvent.RUN_INFO), lambda _: action()))


def round_each_job(before: Callable[[int], None], after_failure: Callable[[int], None]) -> None:
    """Each is given a job's number, just before Snakemake removes that job's files."""
    for event, action in ((LogEvent.JOB_INFO, before), (LogEvent.JOB_ERROR, after_failure)):
        logger.handlers.insert(0, _Listener(_reports(event), partial(_with_job_number, action)))


def _with_job_number(action: Callable[[int], None], record: logging.LogRecord) -> None:
    action(vars(record)["jobid"])


def _reports(event: LogEvent) -> Callable[[logging.LogRecord], bool]:
    return lambda record: getattr(record, "event", None) == event


def says_nothing_to_do(record: logging.LogRecord) -> bool:
    """Snakemake has no event for this, only a message."""
    return record.msg == NOTHING_TO_BE_DONE_MSG


def says_group_failed(record: logging.LogRecord) -> bool:
    """Older releases do not attach their event for this."""
    return str(record.msg).startswith("Error in group ")


def when_nothing_to_do(action: Callable[[], None]) -> None:
    """`onsuccess` is not called then."""
    logger.addHandler(_Listener(says_nothing_to_do, lambda _: action()))


def prefix(workflow: "Workflow") -> Path:
    """The folder under which an importing workflow puts this one's files. Call it while the rules load."""
    return Path(workflow.modifier.path_modifier.modify("file", "output")).parent


def recorded_inputs(workflow: "Workflow", output: str) -> list[str]:
    """What an output was last made from. Only --detailed-summary tells, and only for a run's targets."""
    return workflow.persistence.input(IOFile(output)) or []


def wait_for_logger() -> None:
    """A logger plugin writes from a thread of its own, so what is printed could overtake it."""
    for handler in logger.handlers:
        if isinstance(handler, QueueHandler):
            handler.queue.join()  # type: ignore[attr-defined]


def quote_python() -> None:
    """Snakemake pastes the interpreter's path into shell commands, where a space would split it."""
    if Path(sys.executable).is_file():
        sys.executable = shlex.quote(sys.executable)


def quote_scripts(executor_settings: object) -> None:
    """The same for a script in a profile's folder, whose full path Snakemake fills in."""
    for name in ("submit_cmd", "status_cmd", "sidecar_cmd"):
        command = getattr(executor_settings, name, None)
        if command and os.path.isfile(command):  # noqa: PTH113 (may be long)
            setattr(executor_settings, name, shlex.quote(command))
