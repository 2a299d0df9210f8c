"""Finding the files that a study names. Each is an input of its jobs, and their results record its hash."""

import itertools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from zeno_lib.operators.readers.names import is_file, split_name
from zeno_lib.pipeline.settings_text import KeyPath
from zeno_lib.pipeline.study_keys import EACH


def replaced(value: Any, place: tuple[str, ...], change: Callable[[KeyPath, str], str], keys: KeyPath) -> Any:
    """`value`, with any text at `place` within it changed. `change` is told the keys that lead there."""
    if not place or not isinstance(value, dict | list):
        return change(keys, value) if isinstance(value, str) else value
    items = dict(value if isinstance(value, dict) else enumerate(value))
    for key in items.keys() if place[0] == EACH else items.keys() & set(place[0].split("|")):
        items[key] = replaced(items[key], place[1:], change, (*keys, key))
    return items if isinstance(value, dict) else list(items.values())


def locate(text: str, folder: Path | None) -> tuple[str, str] | None:
    """A file in the `folder` of the config that names it, or else in the working directory.

    With its path comes the suffix that chooses within it, as `:H` does in `H_P.npz:H`.
    """
    for home, spelling in itertools.product(filter(None, [folder, Path()]), (text, text.replace("\\", "/"))):
        name = split_name(spelling, home).path
        if is_file(name, home):
            path = Path(home, os.path.expanduser(name)).resolve()  # noqa: PTH111 (pathlib's may raise)
            shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
            return str(shown), text[len(name) :]
    return None
