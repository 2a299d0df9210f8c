"""Progress in place of Snakemake's running commentary. Snakemake's log file keeps all of it."""

import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from zeno_lib._progress import Meter, latest_line
from zeno_lib.pipeline.jobs import WATCHED

TICK_SECONDS = 0.5
# How Snakemake begins to execute or to sign off. Commands that only inform say none of it.
OPENING = "Assuming unrestricted shared filesystem"
# The few remarks, below the level of a warning, that explain a wait or an early end.
REMARKS = ("Nothing to be done", "Terminating processes", "Will exit after", "Creating conda", "Waiting at")


class _Watcher:
    """Follows the jobs through Snakemake's log records, and picks the records for the terminal."""

    def __init__(self) -> None:
        self._executing = self._failed = False
        self._meter: Meter | None = None
        self._done = 0
        self._logs: dict[int, str] = {}  # of the running jobs, oldest first
        self._lock = threading.RLock()

    def observe(self, record: logging.LogRecord) -> bool:
        """A filter for the logger itself, which lets every record pass."""
        for handler in logger.handlers:  # Snakemake makes them after we start
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self._shows)
        event, details = getattr(record, "event", None), vars(record)
        with self._lock:
            if event == LogEvent.WORKFLOW_STARTED or str(record.msg).startswith(OPENING):
                self._executing = True
            elif event == LogEvent.RUN_INFO and self._executing and "stats" in details:
                self._start(details["stats"]["total"])
            elif event == LogEvent.JOB_INFO and details["log"]:
                self._logs[details["jobid"]] = details["log"][0]
            elif event == LogEvent.JOB_FINISHED:
                self._logs.pop(details["job_id"], None)
            elif event == LogEvent.PROGRESS:
                self._done = details["done"]
                if details["done"] == details["total"]:
                    self.stop()
            if record.levelno >= logging.ERROR:
                self._failed = True
                self.stop()
        return True

    def _start(self, jobs: int) -> None:
        print(f"Running {jobs:,} {'job' if jobs == 1 else 'jobs'}", file=sys.stderr, flush=True)
        self._meter = Meter("jobs", jobs, sys.stderr)

    def _shows(self, record: logging.LogRecord) -> bool:
        """From the first failure on, everything."""
        if self._failed or not self._executing:
            return True
        if record.levelno < logging.WARNING and not str(record.msg).startswith(REMARKS):
            return False
        with self._lock:
            if self._meter:
                self._meter.clear()
        return True

    def tick(self) -> None:
        with self._lock:
            if self._meter and self._meter.due():
                self._meter.show(self._done, self._activity())

    def _activity(self) -> str:
        """The job that has run longest, and how far it says it is."""
        for log in self._logs.values():
            name = str(Path(log).with_suffix("")).removeprefix("logs/")
            return ", ".join(filter(None, [name, latest_line(Path(log))]))
        return ""

    def stop(self) -> None:
        with self._lock:
            if self._meter:
                self._meter.close()
            self._meter = None


@contextmanager
def brief_output() -> Iterator[None]:
    watcher, ended = _Watcher(), threading.Event()

    def keep_ticking() -> None:
        while not ended.wait(TICK_SECONDS):
            watcher.tick()

    os.environ[WATCHED] = "1"
    logger.addFilter(watcher.observe)
    threading.Thread(target=keep_ticking, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        watcher.stop()
        logger.removeFilter(watcher.observe)
