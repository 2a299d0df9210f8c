"""Progress lines on standard error, for work that turns out to be long."""

import sys
import time

QUIET_SECONDS = 5.0


class Progress:
    """Counts up to `total`. Silent for the first seconds, and between lines."""

    def __init__(self, label: str, total: int) -> None:
        self._label, self._total, self._done = label, total, 0
        self._start = self._shown = time.monotonic()

    def advance(self) -> None:
        self._done += 1
        now = time.monotonic()
        if now - self._shown >= QUIET_SECONDS:
            self._shown = now
            line = f"{self._label}: {self._done:,} of {self._total:,} after {now - self._start:.0f} s"
            print(line, file=sys.stderr, flush=True)
