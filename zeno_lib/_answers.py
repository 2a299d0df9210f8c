"""The folder of an answer: a schedule and its tables, which are replaced together or not at all.

The answer's record, schedule.json, holds the hash of each of its files. It is the first file to leave and the
last to arrive, so a folder that has a record has the whole of that answer.
"""

import itertools
import json
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from zeno_lib import _files, _ownership

RECORD = "schedule.json"
# Where there is no schedule: the reason, and the record.
NO_SCHEDULE, NO_SCHEDULE_RECORD = "no-schedule.txt", "no-schedule.json"
# How each table of results begins.
TABLES = {
    "plan.csv": b"sequence,met,",
    "steps.csv": b"sequence,steps,",
    "extrapolation.csv": b"steps,weight,",
}
# Every file that `export`, `--out` or a study can put into an answer.
ANSWER_FILES = (
    *(RECORD, NO_SCHEDULE_RECORD, NO_SCHEDULE),
    *("schedule.csv", "step.csv", "waveform.csv", "schedule.qasm"),
    *TABLES,
)


def sealed(
    record: Mapping[str, Any], texts: Mapping[str, str], name: str = RECORD
) -> tuple[dict[str, Any], dict[str, str]]:
    """The record with the hash of every file, and the text of every file. The record itself is the last."""
    hashes = {each: _ownership.digest(text.encode()) for each, text in texts.items()}
    start, _, end = json.dumps({**record, "sha256": hashes | {name: ""}}, indent=1).rpartition('""')
    seal = _ownership.digest(f'{start}""{end}\n'.encode())
    return {**record, "sha256": hashes | {name: seal}}, {**texts, name: f'{start}"{seal}"{end}\n'}


def of_earlier_release(folder: Path) -> list[Path]:
    """A guess at the files of an answer that has no hashes. It is only good for setting them aside."""
    names = []
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        record = json.loads((folder / RECORD).read_bytes())
        if "zeno_version" in record and "sha256" not in record:
            names = [RECORD, *record["files"]]
    tables = [name for name, start in TABLES.items() if _begins(folder / name, start)]
    if tables and (folder / NO_SCHEDULE).exists() and not (folder / NO_SCHEDULE_RECORD).exists():
        names.append(NO_SCHEDULE)
    paths = (folder / name for name in ANSWER_FILES if names and name in [*names, *tables])
    return [path for path in paths if _ownership.hash_of(path) and not _ownership.noted(path)]


def _begins(path: Path, start: bytes) -> bool:
    return bool(_ownership.hash_of(path)) and path.read_bytes().startswith(start)


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Wait for any other writer. Windows and some network file systems cannot lock a folder."""
    if sys.platform == "win32" or not folder.is_dir():
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _make_room(folder: Path, names: Iterable[str]) -> list[Path]:
    """What to set aside for these files. Refuses any other that is in the way, or would contradict them."""
    earlier = of_earlier_release(folder)
    needed = (folder / name for name in dict.fromkeys([RECORD, *names]))
    _files.refuse_to_replace([path for path in _files.foreign(needed) if path not in earlier])
    return earlier


def check_folder(folder: str | os.PathLike[str], names: Iterable[str]) -> None:
    """Refuse now what `write_answer` would, so that no work is wasted. Nothing is created."""
    _files.check_writable(folder)
    with _alone_in(Path(folder)):
        _make_room(Path(folder), names)


def write_answer(folder: str | os.PathLike[str], texts: Mapping[str, str]) -> None:
    """Write the `sealed` texts in place of whatever answer is in `folder`."""
    _files.check_writable(folder)
    home = Path(folder)
    home.mkdir(parents=True, exist_ok=True)
    with _alone_in(home):
        earlier = _make_room(home, texts)
        suffixes = (f".old{number}" for number in itertools.count(1))
        suffix = next(s for s in suffixes if not any(os.path.lexists(f"{path}{s}") for path in earlier))
        _files.replace(
            {home / name: text.encode() for name, text in texts.items()},
            obsolete=[home / name for name in ANSWER_FILES],
            set_aside={path: Path(f"{path}{suffix}") for path in earlier},
        )
    if earlier:
        kept = ", ".join(path.name + suffix for path in earlier)
        warnings.warn(f"{home}: the answer there had no hashes, so it is kept as {kept}", stacklevel=3)
