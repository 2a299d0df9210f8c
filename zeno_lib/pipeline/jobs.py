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
from typing import Any, TextIO

from zeno_lib._checks import InputError
from zeno_lib._files import write_text


class _Both(io.TextIOBase):
    def __init__(self, *streams: TextIO) -> None:
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
            stream.flush()
        return len(text)


@contextmanager
def logged(log: str, threads: int = 1) -> Iterator[None]:
    """Progress and errors go to the terminal and to `log`. Refused input is one line, not a traceback."""
    os.environ["NUMBA_NUM_THREADS"] = str(threads)  # Snakemake limits only BLAS and OpenMP
    start = time.monotonic()
    with Path(log).open("w", encoding="utf-8") as stream:
        try:
            with redirect_stderr(_Both(sys.stderr, stream)):
                yield
        except InputError as error:
            print(f"Error: {error}", file=stream)
            raise SystemExit(f"Error: {error}") from None
        except Exception:
            traceback.print_exc(file=stream)
            raise
        print(f"Done in {time.monotonic() - start:.1f} s", file=stream)


def read_json(path: str | os.PathLike[str]) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def write_json(path: str | os.PathLike[str], value: Any) -> None:
    write_text(path, json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n")
