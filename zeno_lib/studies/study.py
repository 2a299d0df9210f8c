"""A study as the workflow sees it: its files, the points of its sweep, and its size.

The numerical libraries are imported only to check a study, so that cluster jobs start quickly.
"""

import copy
import hashlib
import itertools
import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from zeno_lib._checks import InputError, suggestion
from zeno_lib._limits import MAX_SWEEP_POINTS
from zeno_lib.pipeline import contents, layout
from zeno_lib.pipeline.config import Config, Section, of_flags, unknown_key
from zeno_lib.pipeline.resources import Work
from zeno_lib.pipeline.settings_text import KeyPath
from zeno_lib.studies import files

# A value for each axis of a sweep, or for some of them.
Point: TypeAlias = dict[str, float]

DEFAULTS: Section = {
    "mode": "projective",
    "backward": True,
    "over_rotation": 0,
    "width": 0,
    "time_unit": "ns",
}
_PRESENTATION = ("title", "grid", "time_unit", "sweep")
_GOAL, _EXTRAPOLATION = ("tolerance", "max_failure", "calibration"), ("extrapolate", "overhead")
# The results that a study can ask for: the key that does, and the keys that the result does not depend on.
ASKED_BY = {"plan": "tolerance", "steps": "steps", "extrapolation": "extrapolate"}
IGNORED_BY = {
    "plan": (*_PRESENTATION, *_EXTRAPOLATION, "steps"),
    "steps": (*_PRESENTATION, *_EXTRAPOLATION, *_GOAL),
    "extrapolation": (*_PRESENTATION, "steps", "sequences", "custom", "max_failure"),
}
NOISE_KEYS = ("pulse_error", "measurement_error", "T1", "T2")
SWEPT_KEYS = ("time", *_GOAL, "over_rotation", "width", *NOISE_KEYS)
SIZES = ("qubits", "dimension", "rank", "levels", "bath")


class Study:
    def __init__(self, config: Config, name: str) -> None:
        self.name, self._config = name, config
        self.files: list[str] = []
        self.warnings: list[str] = []
        self._works: dict[tuple[tuple[str, float], ...], Work] = {}
        self._not_files: dict[KeyPath, str] = {}
        stated = copy.deepcopy(config.values["studies"][name])
        self.settings: Section = DEFAULTS | {k: v for k, v in stated.items() if v is not None}
        self.title: str = self.settings.get("title", name)
        if "custom" in self.settings:
            self.settings["custom"] = {k: v for k, v in self.settings["custom"].items() if v is not None}
        self._find_files()
        word = self._not_files.get(("hamiltonian",), "")
        if re.fullmatch("[A-Za-z_-]+", word) and re.search("[^IXYZixyz-]", word):
            self.settings["hamiltonian"] = {"model": self._not_files.pop(("hamiltonian",))}

    def _refuse(self, cause: object, *path: str | int) -> InputError:
        return self._config.refuse(["studies", self.name, *path], cause)

    def _folder(self, keys: KeyPath) -> Path | None:
        """That of the config in which a setting was written."""
        return self._config.text.at("studies", self.name, *keys).folder

    def _find_files(self) -> None:
        """Each file's name is replaced by its path from the working directory. Other text stays."""
        for keys, text in files.candidates(self.settings):
            try:
                found = files.locate(text, self._folder(keys))
            except InputError as error:
                raise self._refuse(error, *keys) from None
            if found is None:
                self._not_files[keys] = text
                continue
            files.put(self.settings, keys, found.path + found.suffix)
            if found.path not in self.files:
                self.files.append(found.path)

    def hashes(self) -> Section:
        """The content of the files as it is now, for a job's settings. Empty if there are none."""
        return (
            {contents.HASHES: {path: contents.file_hash(path) for path in self.files}} if self.files else {}
        )

    @property
    def asked(self) -> list[str]:
        """The results that it asks for."""
        return [result for result, key in ASKED_BY.items() if self.settings.get(key)]

    def is_current(self) -> bool:
        """Whether the stored results are of the study as it is now. Snakemake needs its records to tell."""
        from zeno_lib.pipeline.storage import load_result, made_with

        paths = {result: layout.STUDY_RESULT.format(study=self.name, result=result) for result in self.asked}
        return all(made_with(load_result(paths[each]), self.at({}, each) | self.hashes()) for each in paths)

    def at(self, point: Point, result: str | None = "plan") -> Section:
        """What a result depends on, or else every key, at a point of the sweep. The study itself is `{}`."""
        ignored = IGNORED_BY[result] if result else ()
        settings = {key: self.settings[key] for key in sorted(self.settings) if key not in ignored}
        if parameters := {key: value for key, value in point.items() if key not in SWEPT_KEYS}:
            settings["hamiltonian"] = dict(sorted((settings["hamiltonian"] | parameters).items()))
        return settings | {key: value for key, value in point.items() if key in SWEPT_KEYS}

    @cached_property
    def axes(self) -> dict[str, list[float]]:
        stated = {key: values for key, values in self.settings.get("sweep", {}).items() if values is not None}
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
            from zeno_lib.studies.checks import check

            self._works[model], warnings = check(self.at(dict(model), None))
            self.warnings = self.warnings or warnings
        work = self._works[model]
        return replace(
            work,
            time=point.get("time", work.time),
            tolerance=point.get("tolerance", work.tolerance),
            mixing=work.mixing or any(key in point for key in NOISE_KEYS),
        )

    def check(self) -> None:
        """Build the system, at each size and at the ends of each axis, and refuse what a job would."""
        from zeno_lib.studies import checks

        axes = self.axes
        path: tuple[str, ...] = ()
        try:
            self._check_missing_file()
            self.work({})
            for key, values in axes.items():
                path = ("sweep", key)
                if key not in (known := [*SWEPT_KEYS, *checks.model_parameters(self.settings)]):
                    raise InputError(unknown_key(key, known))
                for value in [] if key in SIZES else sorted({values[0], values[-1]}):
                    checks.check(self.at({key: value}, None) | {"grid": None})
            path = ("sweep",)
            for point in self.points.values():
                self.work(point)
        except InputError as error:
            key, _, cause = str(error).partition(": ")
            key = {"model": "hamiltonian", "sequence": "sequences", "durations": "custom"}.get(key, key)
            if not path and key in self.settings:
                raise self._refuse(cause, key) from None
            raise self._refuse(error, *path) from None

    def _check_missing_file(self) -> None:
        """The readers look for a near name in the working directory. Look beside the config first."""
        from zeno_lib.operators.readers.names import looks_like_path

        for keys, text in self._not_files.items():
            if (folder := self._folder(keys)) and looks_like_path(text):
                name = text.rpartition(":")[0] or text
                hint = suggestion(Path(name).name, files.neighbours(name, folder))
                if hint.startswith("did"):
                    raise InputError(f"{keys[0]}: {name}: no such file; {hint}")


def _name(point: Point) -> str:
    return hashlib.sha256(json.dumps(point, sort_keys=True).encode()).hexdigest()[: layout.POINT_DIGITS]


def studies(config: Config) -> dict[str, Study]:
    return {name: Study(config, name) for name, value in (config.values["studies"] or {}).items() if value}


def from_flags(flags: Mapping[str, object]) -> Study:
    """The checked study whose keys a command line gives, as text or lists of text. None is not given."""
    stated = {key: value for key, value in flags.items() if value is not None}
    study = Study(of_flags(layout.ROOT, "flags", stated), "flags")
    study.check()
    return study
