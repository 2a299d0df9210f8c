"""What every script of the workflow runs inside."""

import io
import json
import os
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from zeno_lib import _progress
from zeno_lib._checks import InputError
from zeno_lib._files import write_text
from zeno_lib.pipeline import contents, layout, stale, workers

if TYPE_CHECKING:
    from snakemake.script import Snakemake

# Set while `zeno run` shows the jobs' progress, which it reads from their logs.
WATCHED = "ZENO_WATCHED"
CLEAR_LINE = "\r\033[K"


class _Both(io.TextIOBase):
    """The terminal and a log. On the terminal a new line first wipes the workflow's bar."""

    def __init__(self, terminal: TextIO, log: TextIO) -> None:
        self._terminal, self._log = terminal, log
        self._wipe = CLEAR_LINE if WATCHED in os.environ and terminal.isatty() else ""
        self._at_start = True

    def write(self, text: str) -> int:
        print(self._wipe + text if self._at_start else text, end="", file=self._terminal, flush=True)
        print(text, end="", file=self._log, flush=True)
        self._at_start = text.endswith("\n")
        return len(text)


@contextmanager
def logged(log: str, threads: int = 1) -> Iterator[None]:
    """Warnings and errors go to the terminal and to `log`. Refused input is one line, not a traceback."""
    os.environ["NUMBA_NUM_THREADS"] = str(threads)  # Snakemake limits only BLAS and OpenMP
    start = time.monotonic()
    with Path(log).open("w", encoding="utf-8") as stream:
        both = _Both(sys.stderr, stream)
        before = _progress.destination.set(stream if WATCHED in os.environ else None)
        try:
            with redirect_stderr(both):
                yield
        except InputError as error:
            both.write(f"Error: {error}\n")
            raise SystemExit(1) from None
        except Exception:
            traceback.print_exc(file=both)
            raise SystemExit(1) from None
        finally:
            _progress.destination.reset(before)
        print(f"Done in {time.monotonic() - start:.1f} s", file=stream)


@contextmanager
def job(snakemake: "Snakemake") -> Iterator[None]:
    """A script's whole body, its imports included, as it may be handed over to a worker."""
    workers.hand_over(snakemake.threads)
    hashes = snakemake.params.get("settings", {}).get(contents.HASHES, {})
    with logged(snakemake.log[0], snakemake.threads), contents.unchanged(hashes):
        for output in snakemake.output:
            stale.clear(output, dict(snakemake.wildcards.items()))
        yield


def home(snakemake: "Snakemake", pattern: str) -> Path:
    """The folder that the layout's paths start from, given the `pattern` of the job's first output."""
    found = layout.home(snakemake.output[0], pattern, dict(snakemake.wildcards.items()))
    return (found or Path()).absolute()


def read_json(path: str | os.PathLike[str]) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def write_json(path: str | os.PathLike[str], value: object) -> None:
    write_text(path, json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n")
