"""Progress on standard error, for work that turns out to be long: a bar on a terminal, or else lines."""

import re
import sys
import time
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from tqdm import tqdm

# The silence before the first line. It doubles after each, up to a limit.
QUIET_SECONDS = 5.0
MOST_DOUBLINGS = 4
# A bar appears, and is redrawn, after these fractions of that silence.
BAR_DELAY, BAR_INTERVAL = 0.2, 0.02
BAR_FORMAT = "{desc}: {n_fmt}/{total_fmt} |{bar:16}| {elapsed}{postfix}"

# Where progress goes, if not to standard error.
destination: ContextVar[TextIO | None] = ContextVar("destination", default=None)


class Meter:
    """Shows a count out of `total`. It estimates no time left, as the parts differ widely in cost."""

    def __init__(self, label: str, total: int, stream: TextIO) -> None:
        self._label, self._total, self._stream = label, total, stream
        self._start = time.monotonic()
        self._terminal = stream is not None and stream.isatty()
        self._next = self._start + QUIET_SECONDS * (BAR_DELAY if self._terminal else 1)
        self._lines = 0
        self._bar: tqdm | None = None

    def due(self) -> bool:
        return time.monotonic() >= self._next

    def show(self, done: int, note: str = "") -> None:
        now = time.monotonic()
        if self._terminal:
            self._draw(done, note, now - self._start)
            self._next = now + QUIET_SECONDS * BAR_INTERVAL
            return
        line = f"{self._label}: {done:,} of {self._total:,} after {now - self._start:.0f} s"
        print(f"{line} ({note})" if note else line, file=self._stream, flush=True)
        self._lines += 1
        self._next = now + QUIET_SECONDS * 2 ** min(self._lines, MOST_DOUBLINGS)

    def _draw(self, done: int, note: str, elapsed: float) -> None:
        if self._bar is None:
            from tqdm import tqdm

            options = {"leave": False, "dynamic_ncols": True, "bar_format": BAR_FORMAT}
            self._bar = tqdm(desc=self._label, total=self._total, initial=done, file=self._stream, **options)
            self._bar.start_t -= elapsed
        self._bar.n = done
        self._bar.set_postfix_str(note)

    def clear(self) -> None:
        """Make room for a line of other text."""
        if self._bar is not None:
            self._bar.clear()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None


class Progress:
    """Counts up to `total`, silently at first. A bar goes when the count is full or the counter dropped."""

    def __init__(self, label: str, total: int) -> None:
        self._meter = Meter(label, total, destination.get() or sys.stderr)
        self._total, self._done = total, 0

    def advance(self) -> None:
        self._done += 1
        if self._meter.due():
            self._meter.show(self._done)
        if self._done >= self._total:
            self._meter.close()


def latest_line(log: Path) -> str:
    """The last count that was written to a file, if there is one."""
    try:
        with log.open("rb") as stream:
            stream.seek(max(0, log.stat().st_size - 2000))
            tail = stream.read().decode(errors="replace")
    except OSError:
        return ""
    counts = re.findall(r"^(.*: [\d,]+ of [\d,]+) after \d+ s$", tail, re.MULTILINE)
    return counts[-1] if counts else ""
