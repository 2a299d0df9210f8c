"""What every script of the workflow runs inside."""

import gc
import io
import json
import logging
import os
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from logging import StreamHandler
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, cast

from zeno_lib import _files, _ownership, _progress
from zeno_lib._checks import InputError
from zeno_lib.pipeline import input_hashes, stamps

if TYPE_CHECKING:
    from snakemake.script import Snakemake

# Set while `zeno run` shows the jobs' progress and errors, which it reads from their logs.
WATCHED = "ZENO_WATCHED"
FAILED = "Error: "


class _Log(io.TextIOBase):
    """A file that grows, with its hash noted at every stage. So it is zeno's own wherever a job is killed."""

    def __init__(self, path: Path) -> None:
        self._path, self._content, self._lock = path, b"", threading.Lock()

    def write(self, text: str) -> int:
        added = text.encode("utf-8", "backslashreplace")
        with self._lock, _files.naming(self._path):
            _ownership.note(self._path, self._content + added)
            with self._path.open("ab") as stream:
                stream.write(added)
            self._content += added
        return len(text)


def _cause(error: BaseException, log: TextIO) -> str:
    """One line. An error that zeno does not expect leaves its traceback in the log."""
    if isinstance(error, MemoryError):
        return "out of memory; use a smaller system, or give the job more"
    if isinstance(error, KeyboardInterrupt):
        return "interrupted"
    if isinstance(error, InputError | OSError):
        return str(error)
    traceback.print_exception(error, file=log)
    return traceback.format_exception_only(error)[0].splitlines()[0]


@contextmanager
def _logged(path: str) -> Iterator[None]:
    """Warnings go to the terminal and to the log, whose last line says how the job ended."""
    start, watched = time.monotonic(), WATCHED in os.environ
    log = cast(TextIO, _Log(Path(path)))
    logging.basicConfig(format="%(message)s", handlers=[StreamHandler(), StreamHandler(log)])
    logging.captureWarnings(True)
    _progress.destination.set(log if watched else None)
    try:
        yield
        print(f"Done in {time.monotonic() - start:.1f} s", file=log)
    except (Exception, KeyboardInterrupt) as error:
        try:
            line = FAILED + _cause(error, log)
            log.write(f"{line}\n")
        except OSError as failure:  # the log cannot be written either
            sys.exit(FAILED + str(error if isinstance(error, OSError) else failure))
        sys.exit(1 if watched else line)


def last_line(log: str) -> str:
    """How far a job is, or how it ended. Empty if it has no log yet."""
    try:
        return Path(log).read_text(encoding="utf-8", errors="replace").rstrip().rpartition("\n")[2]
    except OSError:
        return ""


def folder_files(job: "Snakemake") -> list[Path]:
    """What a job may write beside the flag of its folder. Its rule names them in `params.writes`."""
    return [Path(job.output.flag).with_name(name) for name in job.params.get("writes", [])]


def _write_flag(job: "Snakemake", written: list[Path]) -> None:
    """The folder keeps, of zeno's files, only those that this job has written. The flag lists them."""
    new = [path for path in folder_files(job) if path in written]
    _files.remove_own(path for path in folder_files(job) if path not in new)
    lines = (f"{_ownership.noted(path)[-1]}  {path.name}\n" for path in new)
    _files.write_text(job.output.flag, "".join(lines))


def read_flag(flag: Path) -> dict[Path, str]:
    """The hash of each file that a job wrote beside its flag."""
    lines = (line.split("  ") for line in flag.read_text(encoding="utf-8").splitlines())
    return {flag.with_name(name): value for value, name in lines}


@contextmanager
def job(snakemake: "Snakemake") -> Iterator[None]:
    """A script's whole body. Its imports belong inside, so that the limit on threads holds for them."""
    os.environ["NUMBA_NUM_THREADS"] = str(snakemake.threads)  # Snakemake limits only BLAS and OpenMP
    hashes = snakemake.params.get("settings", {}).get(input_hashes.HASHES, {})
    written: list[Path] = []
    _files.journal.set(written)
    with _logged(snakemake.log[0]):
        try:
            with input_hashes.unchanged(hashes):
                yield
        except BaseException:
            _files.remove_own(written)
            raise
        if snakemake.output.get("flag"):
            _write_flag(snakemake, written)
        stamps.write(snakemake)
    gc.freeze()  # the process ends here, so there is no need to search it for garbage


def read_json(path: str | os.PathLike[str]) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def write_json(path: str | os.PathLike[str], value: object) -> None:
    _files.write_text(path, json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n")
