"""A logger plugin for Snakemake that shows progress in place of its running commentary.

Snakemake's log file keeps all of it.
"""

import logging
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from zeno_lib._progress import Progress
from zeno_lib.pipeline.jobs import FAILED, last_line
from zeno_lib.pipeline.snakemake_workarounds import says_nothing_to_do

SILENT_JOB = "the job ended without saying why"
SILENT_GROUP = "a group of jobs was rejected or ended, and none of them says why"
NO_CLUSTER_LOG = "the scheduler's messages; `zeno run -n` lists the time and memory that each job asks for"


def _cause(job: dict[str, Any]) -> str:
    """What a job that failed has said in its own log, if anything."""
    return last_line(job["log"][0]).partition(FAILED)[2] if job["log"] else ""


class LogHandler(LogHandlerBase):
    """Follows the jobs by Snakemake's events. Once a run has started, it shows only warnings and errors."""

    # It is given every record, and Snakemake's own formatter.
    writes_to_stream = has_filter = True
    writes_to_file = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._started = self._job_failed = False
        # A remark waits for the next record: if that starts a run, the remark was only its preamble.
        self._remark = ""
        self._logs: dict[int, str] = {}  # of the running jobs, oldest first
        self._errors: set[str] = set()
        self._progress, self._clock = Progress("jobs"), ExitStack()

    def emit(self, record: logging.LogRecord) -> None:
        # Older releases pass the details of a group's error as an argument.
        details = vars(record) | (record.args if isinstance(record.args, dict) else {})
        if self._follow(details.get("event"), details):
            return
        if says_nothing_to_do(record):
            self._clock.close()
            self._show(self.format(record))
        elif record.levelno >= logging.WARNING and not self._repeats_a_failure(record):
            self._show(self.format(record))
        elif not self._started:
            self._show()
            self._remark = self.format(record)

    def _follow(self, event: LogEvent | None, details: dict[str, Any]) -> bool:
        """Whether this is one of the events that mark a run's course."""
        if event == LogEvent.WORKFLOW_STARTED:
            self._started, self._remark = True, ""
            self._progress = self._clock.enter_context(Progress("finding the jobs"))
        elif event == LogEvent.RUN_INFO and "stats" in details:
            total = details["stats"]["total"]
            self._clock.close()
            self._show(f"Running {total:,} {'job' if total == 1 else 'jobs'}")
            self._progress = self._clock.enter_context(Progress("jobs", total, self._activity))
        elif event == LogEvent.JOB_INFO and details["log"]:
            self._logs[details["jobid"]], self._job_failed = details["log"][0], False
        elif event == LogEvent.JOB_FINISHED:
            self._logs.pop(details["job_id"], None)
            self._progress.advance()
        elif event == LogEvent.GROUP_ERROR:
            self._group_failed(details["job_error_info"], details["aux_logs"])
        elif event == LogEvent.JOB_ERROR and details["log"]:
            if not details["indent"]:  # or it is of a group
                self._job_ended(details, _cause(details) or details["rule_msg"] or SILENT_JOB)
        else:
            return False
        return True

    def _job_ended(self, job: dict[str, Any], cause: str) -> None:
        self._logs.pop(job["jobid"], None)
        if cause:
            self._error(f"Error in rule {job['rule_name']}: {cause} (see {', '.join(job['log'])})")

    def _group_failed(self, members: list[dict[str, Any]], cluster_logs: list[str]) -> None:
        """Snakemake blames every job of the group. Only those that failed themselves are named."""
        for job in members:
            self._job_ended(job, _cause(job))
        if not any(map(_cause, members)):
            where = ", ".join(map(str, cluster_logs)) or NO_CLUSTER_LOG
            self._error(f"Error: {SILENT_GROUP} (see {where})")

    def _error(self, line: str) -> None:
        """Each line is shown once, however often the job is tried."""
        self._job_failed = True
        if line not in self._errors:
            self._errors.add(line)
            self._show(line)

    def _repeats_a_failure(self, record: logging.LogRecord) -> bool:
        """Snakemake reports a script's exit status before the job's error, and that error again after it."""
        exit_status = self._logs and getattr(record, "exception", None) == "RuleException"
        return bool(exit_status) or (self._job_failed and record.levelno >= logging.ERROR)

    def _show(self, text: str = "") -> None:
        self._progress.clear()
        for lines in filter(None, [self._remark, text]):
            print(lines, file=sys.stderr, flush=True)
        self._remark = ""

    def _activity(self) -> str:
        """The job that has run longest, and how far it says it is."""
        for log in list(self._logs.values()):
            name = str(Path(log).with_suffix("")).removeprefix("logs/")
            return ", ".join(filter(None, [name, last_line(log).rpartition(" after ")[0]]))
        return ""

    def close(self) -> None:
        self._clock.close()
        self._show()
        super().close()
