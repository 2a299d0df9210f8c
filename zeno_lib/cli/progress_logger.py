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
from zeno_lib.pipeline.snakemake_workarounds import says_group_failed, says_nothing_to_do

SILENT_JOB = "the job ended without saying why"
GROUP_FAILED = "Error: a group of cluster jobs failed. If none of them gives a cause below, see {}"
NO_CLUSTER_LOG = "the scheduler's messages and limits; `zeno run -n` lists what each job asks for"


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
        details = vars(record)
        if self._follow(details.get("event"), details):
            return
        if says_group_failed(record):
            self._error(
                GROUP_FAILED.format(", ".join(map(str, details.get("aux_logs", []))) or NO_CLUSTER_LOG)
            )
        elif says_nothing_to_do(record):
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
        elif event == LogEvent.JOB_ERROR and details["log"]:
            self._job_ended(details)
        else:
            return False
        return True

    def _job_ended(self, job: dict[str, Any]) -> None:
        """Snakemake blames every job of a group, which it indents. Only those with a cause are named."""
        self._logs.pop(job["jobid"], None)
        cause = last_line(job["log"][0]).partition(FAILED)[2] or job["rule_msg"]
        if cause or not job["indent"]:
            logs = ", ".join(map(str, job["log"]))
            self._error(f"Error in rule {job['rule_name']}: {cause or SILENT_JOB} (see {logs})")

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
