"""The content of input files, as hashes. Snakemake misses a file that is replaced by an older one."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from zeno_lib._checks import InputError

# In a job's settings, and so in its result's `parameters`: the hash of each file, by path.
HASHES = "sha256"


def _read_hash(path: str) -> str:
    try:
        with Path(path).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "unreadable"


@cache
def _remembered(path: str, state: tuple[int, ...]) -> str:
    return _read_hash(path)


def file_hash(path: str) -> str:
    """The file is read again only if it has been written or replaced."""
    try:
        status = Path(path).stat()
    except OSError:
        return _read_hash(path)
    return _remembered(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


def _check(hashes: Mapping[str, str]) -> None:
    for path, expected in hashes.items():
        if _read_hash(path) != expected:
            raise InputError(f"{path}: changed during the run; run again for results of its new content")


@contextmanager
def unchanged(hashes: Mapping[str, str]) -> Iterator[None]:
    """Refuses work that may have read other content than it records."""
    _check(hashes)
    try:
        yield
    finally:  # a file that is half saved can make the work fail in any way
        _check(hashes)
