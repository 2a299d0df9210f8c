"""Writing and removing files. Nobody sees half of a change, and only zeno's own files are destroyed.

New content is written to hidden *drafts* first. Only then is each file in the way checked, and swapped for
its draft by renaming, which needs no space on the disk. A draft has the hash of its content in its name, so
that one which a killed process leaves behind can be proved to be zeno's too.
"""

import csv
import glob
import io
import os
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from zeno_lib import _ownership
from zeno_lib._checks import InputError

# Characters of a name that its draft keeps. At 4 bytes each they stay within a file system's 255.
NAME_KEPT = 40
# In a job of the workflow, the files that it has written. Only those get a note in a ledger.
journal: ContextVar[list[Path] | None] = ContextVar("journal", default=None)


def foreign(paths: Iterable[Path]) -> list[Path]:
    """Those of `paths` that hold something which zeno may not destroy."""
    present = list(filter(os.path.lexists, paths))
    own = _ownership.own(present)
    return [path for path in present if path not in own]


def refuse_to_replace(paths: Collection[Path]) -> None:
    if paths:
        first, *others = paths
        more = f". The same goes for {len(others):,} more, such as {others[0]}" if others else ""
        raise InputError(
            f"{first}: zeno would replace this file, but cannot prove that it wrote it as it is now; "
            f"move it, or use another folder{more}"
        )


def check_writable(folder: str | os.PathLike[str]) -> None:
    """Refuse a folder that cannot be written. Nothing is created."""
    if not os.fspath(folder):
        raise InputError("expected the name of a folder to write to, found none")
    home = Path(folder).absolute()
    try:
        tempfile.TemporaryFile(dir=next(filter(os.path.lexists, [home, *home.parents]))).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written as a folder: {error.strerror}") from None


def _draft(path: Path, value: str, age: str) -> Path:
    """Where the content with the hash `value` waits, on its way into `path` (new) or out of it (old)."""
    unique = _ownership.digest(os.fsencode(path.name))[:8]
    return path.with_name(f".{path.name[:NAME_KEPT]}.{unique}.{value}.{age}")


def remove_drafts(path: Path) -> None:
    """Those of `path` that have the hash which their name states."""
    start = _draft(path, "", "").name.removesuffix(".")
    for draft in path.parent.glob(f"{glob.escape(start)}*"):
        if _ownership.hash_of(draft) == draft.name.split(".")[-2]:
            draft.unlink(missing_ok=True)


def remove_old_note(path: Path) -> None:
    """With its folder, once that is empty."""
    with suppress(OSError):
        _ownership.old_note_of(path).unlink()
        _ownership.old_note_of(path).parent.rmdir()


def remove_own(paths: Iterable[Path]) -> list[Path]:
    """Remove those of `paths` that zeno wrote, and return them."""
    own = list(_ownership.own(paths))
    for path in own:
        path.unlink(missing_ok=True)
    return own


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """An error such as a full disk names the file that the user knows, and not a draft or a note."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None


def _rename_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    try:
        for source, target in moves:
            source.replace(target)
    except BaseException:
        for source, target in reversed(moves):
            if os.path.lexists(target) and not os.path.lexists(source):
                target.replace(source)
        raise


def replace(
    contents: Mapping[Path, bytes], obsolete: Collection[Path] = (), set_aside: Mapping[Path, Path] = {}
) -> None:
    """Make all of these changes, in this order, or none.

    Args:
        set_aside: Files that are kept under another name, whoever wrote them.
        obsolete: Files that go if they are zeno's own, and otherwise stay.
        contents: Files to write. A file in the way must be zeno's own, or have been set aside.
    """
    drafts = {path: _draft(path, _ownership.digest(content), "new") for path, content in contents.items()}
    leaving, written = [p for p in dict.fromkeys([*obsolete, *contents]) if p not in set_aside], journal.get()
    try:
        for path, content in contents.items():
            with naming(path), drafts[path].open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        own = _ownership.own(leaving)
        refuse_to_replace([p for p in leaving if p in contents and os.path.lexists(p) and p not in own])
        for path in contents if written is not None else ():
            with naming(path):
                _ownership.note(path, contents[path])
        old = {path: _draft(path, value, "old") for path, value in own.items()}
        _rename_all_or_none([*set_aside.items(), *old.items(), *((drafts[p], p) for p in contents)])
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    if written is not None:
        written += contents
    for path in leaving:
        remove_drafts(path)
        remove_old_note(path)


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    check_writable(Path(path).parent)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    replace({Path(path): content})


def write_text(path: str | os.PathLike[str], text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def csv_text(rows: Iterable[Mapping[str, object]]) -> str:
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
    return stream.getvalue()
