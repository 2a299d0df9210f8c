"""Writing files so that a reader never sees half of one."""

import csv
import glob
import io
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

# Characters of a name that its draft keeps. At 4 bytes each they stay within a file system's 255.
NAME_KEPT = 50


def _draft_name(name: str, mark: str) -> str:
    return f".{name}.{mark}.draft"


def drafts(target: Path) -> list[Path]:
    """Those of `target` that are being written, or that a killed process left."""
    return list(target.parent.glob(_draft_name(glob.escape(target.name[:NAME_KEPT]), "*")))


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A draft beside `path` that takes its place once it is complete and on disk."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(_draft_name(target.name[:NAME_KEPT], uuid.uuid4().hex))
    try:
        yield draft
        with draft.open("rb+") as stream:
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(text.encode("utf-8"))


def write_csv(path: str | os.PathLike[str], rows: Iterable[Mapping[str, object]]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    for number, row in enumerate(rows):
        if not number:
            writer.writerow(row)
        writer.writerow(
            f"'{v}" if isinstance(v, str) and v.lstrip().startswith(tuple("=+-@")) else v
            for v in row.values()
        )
    write_text(path, stream.getvalue())
