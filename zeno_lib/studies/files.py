"""Finding the files that a study names. Each is an input of its jobs, and their results record its hash."""

import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from zeno_lib._checks import InputError
from zeno_lib.pipeline.settings_text import KeyPath, Value

EACH = "*"
# Every place in a study where text may name a file. EACH stands for any item of a list or a mapping.
PLACES: tuple[tuple[str, ...], ...] = (
    ("hamiltonian",),
    ("projector",),
    ("reflection",),
    ("observable",),
    ("jumps", EACH, "operator"),
    ("custom", EACH),
)


class Found(NamedTuple):
    """`suffix` chooses within the file, as `:H` does in `H_P.npz:H`. It is empty if there is none."""

    path: str
    suffix: str


def _texts(value: Value, place: tuple[str, ...], keys: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    if not place:
        if isinstance(value, str):
            yield keys, value
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if place[0] in (key, EACH):
                yield from _texts(item, place[1:], (*keys, key))


def candidates(settings: Value) -> list[tuple[KeyPath, str]]:
    """The text at each of the PLACES, after the keys that lead to it."""
    return [found for place in PLACES for found in _texts(settings, place, ())]


def put(settings: Any, keys: KeyPath, text: str) -> None:
    """Replace the text that `keys` lead to, through nested lists and mappings."""
    for key in keys[:-1]:
        settings = settings[key]
    settings[keys[-1]] = text


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """A name and a suffix, longest name first, since a file's own name may hold a colon."""
    yield text, ""
    end = len(text)
    while (end := text.rfind(":", 0, end)) > 0:
        yield text[:end], text[end:]


def locate(text: str, folder: Path | None) -> Found | None:
    """A file in the `folder` of the config that names it, or else in the working directory."""
    for home, (name, suffix) in itertools.product(filter(None, [folder, Path()]), _splits(text)):
        for spelling in (name, name.replace("\\", "/")):
            candidate = os.path.join(home, os.path.expanduser(spelling))  # noqa: PTH111, PTH118
            if os.path.isfile(candidate):  # noqa: PTH113 (pathlib's raises for a long name, as a sum may be)
                path = Path(candidate).resolve()
                path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
                if "{" in str(path):
                    raise InputError(f"{path}: Snakemake cannot follow a path with braces; rename it")
                return Found(str(path), suffix)
    return None


def neighbours(text: str, folder: Path) -> list[str]:
    """The names in the folder where a file that was not found would be."""
    try:
        return [] if (folder / text).is_dir() else [path.name for path in (folder / text).parent.iterdir()]
    except (OSError, ValueError):
        return []
