"""A study as the workflow sees it: its files, the points of its sweep, and its size.

The numerical libraries are imported only to check a study, so that cluster jobs start quickly.
"""

import hashlib
import itertools
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_SWEEP_POINTS
from zeno_lib._ownership import noted
from zeno_lib._progress import Progress
from zeno_lib.operators.readers.names import looks_like_path, near_name
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.config import Config, Section, of_flags, unknown_key
from zeno_lib.pipeline.input_hashes import HASHES, file_hash
from zeno_lib.pipeline.resources import Work
from zeno_lib.pipeline.searches import requested
from zeno_lib.pipeline.settings_text import KeyPath
from zeno_lib.pipeline.study_keys import ASKED_BY, GROUPS, KEYS
from zeno_lib.studies import files

if TYPE_CHECKING:
    from zeno_lib.studies.inputs import StudyInputs

# A value for each axis of a sweep, or for some of them.
Point: TypeAlias = dict[str, float]

DEFAULTS: Section = {name: key.default for name, key in KEYS.items() if key.default is not None}
SWEPT_KEYS = [name for name, key in KEYS.items() if key.sweepable]
# What Snakemake would replace in the name of a file: a wildcard or a path variable.
PLACEHOLDER = re.compile(r"[{}]|<[a-z][a-z0-9_]*>")
SIZES = ("qubits", "dimension", "rank", "levels", "bath")


class Study:
    """One entry under `studies:`. A study that is `tracked` has its files followed by Snakemake.

    It may use the winner of one of the `searches`, whose file the workflow makes first, under `prefix`.
    """

    def __init__(
        self,
        config: Config,
        name: str,
        tracked: bool = True,
        searches: Mapping[str, Section] = {},
        prefix: Path = Path(),
    ) -> None:
        self.name, self._config, self._tracked = name, config, tracked
        self._searches, self._prefix = searches, prefix
        self._awaited: dict[str, str] = {}  # the search behind each of its own sequences that has one
        self.files: list[str] = []
        self.warnings: list[str] = []
        self._works: dict[tuple[tuple[str, float], ...], Work] = {}
        self._not_files: dict[KeyPath, str] = {}
        self.settings: Section = DEFAULTS | _given(config.values["studies"][name])
        self.title: str = self.settings.get("title", name)
        for key, value in self.settings.items():
            if (place := KEYS[key].file_at) is not None:
                self.settings[key] = files.replaced(value, place, self._located, (key,))
        word = self._not_files.get(("hamiltonian",), "")
        if re.fullmatch("[A-Za-z_-]+", word) and re.search("[^IXYZixyz-]", word):
            self.settings["hamiltonian"] = {"model": self._not_files.pop(("hamiltonian",))}

    def _refuse(self, cause: object, *path: str | int) -> InputError:
        return self._config.refuse(["studies", self.name, *path], cause)

    def _folder(self, keys: KeyPath) -> Path | None:
        """That of the config in which a setting was written."""
        return self._config.text.at("studies", self.name, *keys).folder

    def _located(self, keys: KeyPath, text: str) -> str:
        """A file's name becomes its path from the working directory. Other text stays."""
        found = files.locate(text, self._folder(keys))
        if keys[0] == "custom" and (search := self._search_behind(found[0] if found else text, keys)):
            self._awaited[str(keys[1])] = search
            found = str(self._prefix / layout.SEARCH_RESULT.format(search=search)), ""
        if found is None:
            return self._not_files.setdefault(keys, text)
        path, suffix = found
        if self._tracked and (sign := PLACEHOLDER.search(path)):
            raise self._refuse(
                f"{path}: Snakemake cannot follow a path with {sign[0]!r} in it; rename it", *keys
            )
        self.files = sorted({*self.files, path})
        return path + suffix

    def _search_behind(self, text: str, keys: KeyPath) -> str | None:
        """The search that writes the file of this name, if any."""
        name = Path(text).stem
        result = self._prefix / layout.SEARCH_RESULT.format(search=name)
        meant = (
            os.path.realpath(Path(home or "", text)) for home in (self._folder(keys), None, self._prefix)
        )
        return name if name in self._searches and os.path.realpath(result) in meant else None

    def hashes(self) -> Section:
        """The content of the files as it is now, for a job's settings. Empty if there are none."""
        return {HASHES: {path: self._hash(path) for path in self.files}} if self.files else {}

    def _hash(self, path: str) -> str:
        """A search whose file is missing will give the same again."""
        last = [] if Path(path).exists() else noted(Path(path))[-1:]
        return last[0] if last else file_hash(path)

    @property
    def asked(self) -> list[str]:
        """The results that it asks for."""
        return [result for result, key in ASKED_BY.items() if self.settings.get(key)]

    def _checkable(self, point: Point) -> Section:
        """Every key at this point, without the sequences that are still to be searched for."""
        settings = self.at(point, None)
        if self._awaited:
            settings["custom"] = {k: v for k, v in settings["custom"].items() if k not in self._awaited}
            settings["sequences"] = [k for k in settings.get("sequences", []) if k not in self._awaited]
        return settings

    def at(self, point: Point, result: str | None = "plan") -> Section:
        """What a result depends on, or else every key, at a point of the sweep. The study itself is `{}`."""
        kept = [key for key in sorted(self.settings) if result is None or result in KEYS[key].affects]
        settings = {key: self.settings[key] for key in kept}
        if parameters := {key: value for key, value in point.items() if key not in SWEPT_KEYS}:
            settings["hamiltonian"] = dict(sorted((settings["hamiltonian"] | parameters).items()))
        return settings | {key: value for key, value in point.items() if key in SWEPT_KEYS}

    @cached_property
    def axes(self) -> dict[str, list[float]]:
        stated = self.settings.get("sweep", {})
        spans = {k: v if isinstance(v, list) else range(v["from"], v["to"] + 1) for k, v in stated.items()}
        count = math.prod(map(len, spans.values()))
        if not 0 < count <= MAX_SWEEP_POINTS:
            raise self._refuse(f"expected 1 to {MAX_SWEEP_POINTS:,} points, found {count:,}", "sweep")
        return {key: sorted(values) for key, values in spans.items()}

    @cached_property
    def points(self) -> dict[str, Point]:
        """Each point under a name made from its values alone, so that new points leave the old ones be."""
        points = (
            dict(zip(self.axes, values, strict=True)) for values in itertools.product(*self.axes.values())
        )
        return {_name(point): point for point in points if point}

    def work(self, point: Point) -> Work:
        """One system is built for each size, with its other swept parameters at their largest."""
        model = tuple(
            (key, value if key in SIZES else max(self.axes[key], key=abs))
            for key, value in point.items()
            if key not in SWEPT_KEYS
        )
        if model not in self._works:
            from zeno_lib.studies.checks import checked, work_of

            self._works[model] = work_of(checked(self._checkable(dict(model))))
        work = self._works[model]
        return replace(
            work,
            time=point.get("time", work.time),
            tolerance=point.get("tolerance", work.tolerance),
            mixing=work.mixing or any(key in point for key in GROUPS["noise"]),
        )

    def check(self) -> "StudyInputs":
        """Build the system, at each size and at the ends of each axis, and refuse what a job would."""
        from zeno_lib.studies import checks

        axes, label = self.axes, f"the study {self.name}" if self._tracked else "the input"
        with Progress(f"checking {label}"):
            with self._blaming():
                self._check_missing_file()
                self._check_awaited()
                inputs = checks.checked(self._checkable({}))
            self._works[()], self.warnings = checks.work_of(inputs), list(inputs.warnings)
            for key, values in axes.items():
                with self._blaming("sweep", key):
                    if key not in (known := [*SWEPT_KEYS, *checks.model_parameters(self.settings)]):
                        raise InputError(unknown_key(key, known))
                    for value in [] if key in SIZES else sorted({values[0], values[-1]}):
                        checks.checked(self._checkable({key: value}) | {"grid": None})
            with self._blaming("sweep"):
                for point in self.points.values():
                    self.work(point)
        return inputs

    @contextmanager
    def _blaming(self, *path: str) -> Iterator[None]:
        """A refusal gains the place where `path` was written, or else that of the key which it names."""
        try:
            yield
        except InputError as error:
            key, _, cause = str(error).partition(": ")
            key = {"model": "hamiltonian", "sequence": "sequences"}.get(key, key)
            named = not path and key in self.settings
            raise (self._refuse(cause, key) if named else self._refuse(error, *path)) from None

    def _check_awaited(self) -> None:
        """What can be told of a search's winner before the search has run."""
        from zeno_lib.evolution.protocol import takes_fields

        for name, search in self._awaited.items():
            if name != search:
                raise InputError(f"custom: expected the name of the search, {search!r}, found {name!r}")
            finds_field, mode = "moments" in self._searches[search], self.settings["mode"]
            if finds_field != takes_fields(mode):
                kind = "field" if finds_field else "sequence"
                raise InputError(
                    f"custom: the search {search!r} finds a {kind}, which {mode} mode cannot use"
                )

    def _check_missing_file(self) -> None:
        """The readers look for a near name in the working directory. Look beside the config first."""
        for keys, text in self._not_files.items():
            if (folder := self._folder(keys)) and looks_like_path(text):
                name = text.rpartition(":")[0] or text
                if hint := near_name(folder / name):
                    raise InputError(f"{keys[0]}: {name}: no such file{hint}")


def _given(values: Mapping[str, Any]) -> Section:
    """Without the keys, sequences and axes that null has turned off."""
    return {
        key: _given(value) if key in ("custom", "sweep") and isinstance(value, dict) else value
        for key, value in values.items()
        if value is not None
    }


def _name(point: Point) -> str:
    return hashlib.sha256(json.dumps(point, sort_keys=True).encode()).hexdigest()[: layout.POINT_DIGITS]


def studies(config: Config, prefix: Path = Path()) -> dict[str, Study]:
    names = [name for name, keys in (config.values["studies"] or {}).items() if keys]
    searches = requested(config)
    return {name: Study(config, name, searches=searches, prefix=prefix) for name in names}


def from_flags(flags: Mapping[str, object]) -> Study:
    """The study whose keys a command line gives, as text or lists of text. None is not given."""
    return Study(of_flags(layout.ROOT, "flags", _given(flags)), "flags", tracked=False)
