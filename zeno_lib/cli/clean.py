"""`zeno clean`: remove what the workflow wrote in this folder, as far as its hashes prove that."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from zeno_lib import _files, _ownership
from zeno_lib._checks import InputError
from zeno_lib._numbers import counted
from zeno_lib._ownership import LEDGER, OLD_NOTES
from zeno_lib.pipeline import layout, stamps


def _is_in_use() -> bool:
    """Whether a run has locked a file here. One that imports the workflow with a prefix starts further up."""
    here = Path.cwd()
    return any(
        folder == here or (folder / name).is_relative_to(here)
        for folder in [here, *here.parents]
        for lock in folder.glob(".snakemake/locks/*.lock")
        for name in lock.read_text(errors="replace").split("\n")
    )


def _in_ledger(home: Path) -> Iterator[Path]:
    """The paths under `home` that the workflow has written to."""
    for note in (home / LEDGER).rglob("*.sha256"):
        yield home / note.relative_to(home / LEDGER).with_suffix("")


def _with_old_notes(home: Path) -> Iterator[Path]:
    """Old notes are copied along with their folder, and `--out` wrote them too.

    So they count only in a folder that a job has written to, which its folder of logs tells.
    """
    for note in home.rglob(f"{OLD_NOTES}/*.sha256"):
        folder = note.parents[1]
        if Path("logs", folder.relative_to(home)).is_dir():
            yield folder / note.stem


def _remove(path: Path) -> bool:
    """Only the workflow's notes count. An answer's record does not, as the user may have exported it here."""
    proved = _ownership.hash_of(path) in _ownership.noted(path)
    if proved:
        path.unlink()
    _files.remove_drafts(path)
    if not os.path.lexists(path):
        _files.remove_old_note(path)
        _ownership.note_of(path).unlink(missing_ok=True)
        stamps.stamp_of(path).unlink(missing_ok=True)
    return proved


def _others(home: Path) -> list[Path]:
    """The files under `home` that a listing would show, but for the README of a clone."""
    shown = (path for path in home.rglob("*") if "/." not in path.as_posix() and path.name != "README.md")
    return [path for path in shown if not path.is_dir()]


def clean() -> None:
    """Folders go only if they are left empty."""
    if _is_in_use():
        raise InputError(
            "a run has locked this folder, so nothing is removed. "
            "Wait for it to end; if it was killed, run `zeno run --unlock` first"
        )
    homes = [Path(name) for name in layout.HOMES]
    written = sorted({path for home in homes for path in [*_in_ledger(home), *_with_old_notes(home)]})
    folders = {
        up for path in written for each in (path, _ownership.note_of(path)) for up in each.parents[:-1]
    }
    print(f"Removed {sum(map(_remove, written)):,} of zeno's files")
    for folder in sorted(folders, reverse=True):
        with suppress(OSError):
            folder.rmdir()
    changed = [path for path in written if os.path.lexists(path)]
    for path in changed:
        print(f"Kept {path}, which has changed since the workflow wrote it")
    if others := sorted({path for home in homes for path in _others(home)} - set(changed)):
        print(f"Kept {counted(len(others), 'file')} that the workflow holds no hash of, such as {others[0]}")
