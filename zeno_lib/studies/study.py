"""A study as the workflow sees it: its files, the points of its sweep, and its size.

The numerical libraries are imported only to check a study, so that cluster jobs start quickly.
"""

import hashlib
import itertools
import json
import math
import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any

from zeno_lib._checks import InputError, choice, suggestion
from zeno_lib._limits import MAX_SWEEP_POINTS
from zeno_lib.pipeline.config import Config

DEFAULTS = {"mode": "projective", "backward": True, "over_rotation": 0, "width": 0, "time_unit": "ns"}
OPERATORS = ("hamiltonian", "projector", "reflection")
# Keys that a plan does not depend on.
PRESENTATION = ("title", "grid", "time_unit", "sweep")
SWEPT_KEYS = ("time", "tolerance", "max_failure", "over_rotation", "width")
SIZES = ("qubits", "dimension", "rank", "levels", "bath")


class Study:
    def __init__(self, config: Config, name: str) -> None:
        self.name, self._config = name, config
        self.files: list[str] = []
        self._dimensions: dict[tuple[Any, ...], int] = {}
        stated = config.values["studies"][name]
        self.settings: dict[str, Any] = DEFAULTS | {k: v for k, v in stated.items() if v is not None}
        self.title = self.settings.get("title", name)
        self._find_files()

    def _refuse(self, cause: object, *path: Any) -> InputError:
        return self._config.refuse(["studies", self.name, *path], cause)

    def _located(self, text: str, *path: Any) -> str:
        """A file beside the config that names it, or else in the working directory. Other text stays."""
        folder = self._config.text.at("studies", self.name, *path).folder
        for home, spelling in itertools.product(
            filter(None, [folder, Path()]), [text, text.replace("\\", "/")]
        ):
            candidate = os.path.join(home, os.path.expanduser(spelling))  # noqa: PTH111, PTH118
            if os.path.isfile(candidate):  # noqa: PTH113 (pathlib's raises for a long name, as a sum may be)
                found = Path(candidate).resolve()
                self.files.append(
                    str(found.relative_to(Path.cwd()) if found.is_relative_to(Path.cwd()) else found)
                )
                if "{" in self.files[-1]:
                    raise self._refuse(
                        f"{self.files[-1]}: Snakemake cannot follow a path with braces; rename it", *path
                    )
                return self.files[-1]
        return text

    def _find_files(self) -> None:
        for key in OPERATORS:
            if isinstance(self.settings.get(key), str):
                self.settings[key] = self._located(self.settings[key], key)
        stated = self.settings["hamiltonian"]
        if isinstance(stated, str) and stated not in self.files and re.fullmatch("[A-Za-z_-]+", stated):
            self.settings["hamiltonian"] = {"model": stated} if re.search("[^IXYZixyz-]", stated) else stated
        if "custom" in self.settings:
            self.settings["custom"] = {
                name: self._located(value, "custom", name) if isinstance(value, str) else value
                for name, value in self.settings["custom"].items()
                if value is not None
            }

    def at(self, point: dict[str, Any]) -> dict[str, Any]:
        """What the plan depends on, at one point of the sweep. The study itself is the empty point."""
        settings = {key: self.settings[key] for key in sorted(self.settings) if key not in PRESENTATION}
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
    def points(self) -> dict[str, dict[str, Any]]:
        """Each point under a name made from its values alone, so that new points leave the old ones be."""
        points = (
            dict(zip(self.axes, values, strict=True)) for values in itertools.product(*self.axes.values())
        )
        return {
            hashlib.sha256(json.dumps(p, sort_keys=True).encode()).hexdigest()[:16]: p for p in points if p
        }

    def dimension(self, point: dict[str, Any]) -> int:
        sizes = {key: value for key, value in point.items() if key in SIZES}
        if tuple(sizes.items()) not in self._dimensions:
            from zeno_lib.studies.checks import check

            self._dimensions[tuple(sizes.items())] = check(self.at(sizes), self.settings.get("grid"))
        return self._dimensions[tuple(sizes.items())]

    def check(self) -> None:
        """Build the system, at each size and at the ends of each axis, and refuse what a job would."""
        from zeno_lib.studies import checks

        axes = self.axes
        path: tuple[str, ...] = ()
        try:
            self._check_missing_file()
            self.dimension({})
            for key, values in axes.items():
                path = ("sweep", key)
                choice("sweep", key, [*SWEPT_KEYS, *checks.model_parameters(self.settings)])
                for value in [] if key in SIZES else sorted({values[0], values[-1]}):
                    checks.check(self.at({key: value}), None)
            path = ("sweep",)
            for point in self.points.values():
                self.dimension(point)
        except InputError as error:
            key, _, cause = str(error).partition(": ")
            key = {"model": "hamiltonian", "sequence": "sequences", "durations": "custom"}.get(key, key)
            if not path and key in self.settings:
                raise self._refuse(cause, key) from None
            raise self._refuse(error, *path) from None

    def _check_missing_file(self) -> None:
        """The readers look for a near name in the working directory. Look beside the config first."""
        from zeno_lib.operators.readers.inline import looks_like_path

        for key in OPERATORS:
            text, folder = self.settings.get(key), self._config.text.at("studies", self.name, key).folder
            if isinstance(text, str) and folder and text not in self.files and looks_like_path(text):
                names = os.listdir(home) if os.path.isdir(home := (folder / text).parent) else []  # noqa: PTH112, PTH208
                if (hint := suggestion(Path(text).name, names)).startswith("did") and not (
                    folder / text
                ).is_dir():
                    raise InputError(f"{key}: {text}: no such file; {hint}")


def studies(config: Config) -> dict[str, Study]:
    return {name: Study(config, name) for name, value in (config.values["studies"] or {}).items() if value}
