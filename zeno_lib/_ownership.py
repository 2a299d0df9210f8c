"""Which files zeno may destroy: those whose SHA-256 it holds, and no others.

An edit changes a file's hash, and so makes it the user's. A link is always the user's. Hashes are held in
two places:

- The workflow keeps a *note* on each path that it writes, in the nearest *ledger* folder above it. A copy
  elsewhere has no note. Each path has a note of its own, because cluster jobs write at the same time.
- An answer lists its hashes in its JSON *record*, so that a plain copy of it is still an answer. The record
  is *sealed* by its own hash, which is that of its text with this one entry left empty.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

LEDGER = ".zeno-hashes"
# One release kept its notes in a folder of this name beside each file.
OLD_NOTES = ".zeno"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def hash_of(path: Path) -> str | None:
    """None for a link, a folder, and a file that is missing or cannot be read."""
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            return digest(path.read_bytes())
    return None


def note_of(path: Path) -> Path:
    home = next((folder for folder in path.parents if (folder / LEDGER).is_dir()), path.parent)
    return home / LEDGER / f"{path.relative_to(home)}.sha256"


def old_note_of(path: Path) -> Path:
    return path.parent / OLD_NOTES / f"{path.name}.sha256"


def noted(path: Path) -> list[str]:
    """The hash of all that the workflow has written to `path`, with the latest last."""
    notes = filter(Path.is_file, [old_note_of(path), note_of(path)])
    return [line for note in notes for line in note.read_text(encoding="latin-1").split()]


def note(path: Path, content: bytes) -> None:
    """Call this before the content is at `path`, so that a kill in between leaves no file unknown."""
    file, line = note_of(path), f"{digest(content)}\n"
    if not (file.exists() and file.read_text(encoding="latin-1").endswith(line)):
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("a") as stream:
            stream.write(f"\n{line}")  # a full disk may have cut the last line short


def _recorded(folder: Path) -> Iterator[tuple[str, str]]:
    """Names with their hashes, from sealed records. These include the drafts of a writer that was killed."""
    for record in filter(hash_of, folder.glob("*schedule.json*")):
        with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
            text = record.read_bytes()
            *others, (name, seal) = json.loads(text)["sha256"].items()
            if digest(text.replace(seal.encode(), b"")) == seal:
                yield from [*others, (name, digest(text))]


def own(paths: Iterable[Path]) -> dict[Path, str]:
    """Those of `paths` that zeno may destroy now, each with the hash that proves it."""
    recorded = cache(lambda folder: set(_recorded(folder)))
    found = {path: value for path in paths if (value := hash_of(path))}
    return {
        p: value for p, value in found.items() if value in noted(p) or (p.name, value) in recorded(p.parent)
    }
