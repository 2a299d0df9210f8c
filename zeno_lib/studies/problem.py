"""The library objects that a study's settings describe."""

import re
import warnings
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from zeno_lib._checks import InputError, choice, refuse
from zeno_lib.evolution.protocol import Source, as_source, source_names, takes_fields
from zeno_lib.evolution.run import Noise, Run
from zeno_lib.operators import conversion, operators
from zeno_lib.operators.readers.numerals import number
from zeno_lib.operators.readers.syntax import located, plain
from zeno_lib.planning.request import Request, Subject, choose_subject, prepare
from zeno_lib.sequences import catalogue, field_catalogue
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.studies.decay import jumps
from zeno_lib.systems import models, subspace
from zeno_lib.systems.system import System

Settings = Mapping[str, Any]
# The keys that `plan` takes as they stand.
PLAN_KEYS = (
    *("time", "tolerance", "mode", "backward", "max_failure", "calibration"),
    *("metric", "over_rotation", "width", "pulse_error", "measurement_error"),
)


def _vector(name: str, entries: list[str]) -> np.ndarray:
    with located(name):
        return np.array([number(plain(entry).strip()) for entry in entries])


def _basis_state(text: str, dimension: int) -> str | int:
    """One 0 or 1 for each qubit is a bit string. Any other plain number is an index."""
    bits = re.fullmatch("[01]{1,64}", text) and 2 ** len(text) == dimension
    return int(text) if re.fullmatch("0|[1-9][0-9]{0,18}", text) and not bits else text


def model_of(settings: Settings) -> str | None:
    """The built-in model that H is, if any. A mapping without one holds Pauli terms."""
    stated = settings["hamiltonian"]
    return stated.get("model") if isinstance(stated, dict) else None


def _system(settings: Settings) -> System:
    stated = settings["hamiltonian"]
    natural: Mapping[str, object] = {}
    if model := model_of(settings):
        stated, natural = models.parts(model, {key: stated[key] for key in stated if key != "model"})
    hamiltonian = conversion.operand("hamiltonian", stated)
    forms = {form: settings[form] for form in subspace.FORMS if form in settings}
    if len(forms or natural) != 1:
        found = " and ".join(forms) or "none"
        raise InputError(f"expected one of {', '.join(subspace.FORMS)}; found {found}")
    if "states" in forms:
        forms["states"] = [_basis_state(text, hamiltonian.operator.shape[0]) for text in forms["states"]]
    if "vectors" in forms:
        forms["vectors"] = [_vector("vectors", entries) for entries in forms["vectors"]]
    closed = System(hamiltonian, **(forms or natural))
    return closed.with_jumps(jumps(closed, settings))


def _custom(name: str, value: list[str] | str, mode: str) -> Source:
    if isinstance(value, list):
        return Sequence(value, name)
    section, home = ("fields", field_catalogue) if takes_fields(mode) else ("sequences", catalogue)
    try:
        entries = catalogue.read_entries(Path(value), section)
        entry = entries[choice(f"{value}: {section}", name, entries)]
        with located(f"custom: {value}"):
            return home.from_entry(name, entry)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{value}: cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{value}: not a sequence file, as the search writes one: {error}") from None


class Problem:
    """`warnings` are what the readers had to say, such as that a title was skipped."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            self.system = _system(settings)
            self.observable = None
            if "observable" in settings:
                stated = self.system.operand("observable", settings["observable"])
                self.observable = operators.scaled(stated, 1)  # a copy that has no numbering to warn of again
        self.warnings = list(dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning))

    @property
    def state(self) -> np.ndarray | str | int | None:
        stated = self.settings.get("state")
        if isinstance(stated, list):
            return _vector("state", stated)
        return _basis_state(stated, self.system.dimension) if stated else None

    @cached_property
    def sources(self) -> dict[str, Source]:
        """By name: the catalogue as far as `backward` allows, or a choice from it, and the study's own."""
        mode, backward = self.settings["mode"], self.settings["backward"]
        listed = source_names(mode)
        own = {name: _custom(name, value, mode) for name, value in self.settings.get("custom", {}).items()}
        for name in set(own) & set(listed):
            raise refuse("custom", "a name that is not in the catalogue", name)
        named = self.settings.get("sequences")
        chosen = {name: own.get(name) or as_source(name, mode) for name in named or listed}
        if not (named or backward):
            chosen = {name: each for name, each in chosen.items() if not getattr(each, "backward", False)}
        return chosen | {name: as_source(source, mode) for name, source in own.items()}

    @property
    def plan_arguments(self) -> dict[str, Any]:
        stated = {key: self.settings[key] for key in PLAN_KEYS if key in self.settings}
        sequences = list(self.sources.values())
        return stated | {"state": self.state, "observable": self.observable, "sequences": sequences}

    def request(self, dry: bool = False) -> Request:
        return prepare(self.system, **self.plan_arguments, dry=dry)

    def run(self, name: str, steps: int = 1) -> Run:
        settings = self.settings
        pulse = Pulse(settings["over_rotation"], settings["width"])
        noise = Noise(settings.get("pulse_error", 0.0), settings.get("measurement_error", 0.0))
        return Run(self.sources[name], settings["mode"], float(settings["time"]), steps, pulse, noise)

    def subject(self, dry: bool = False) -> Subject:
        """What errors refer to. With a tolerance, a ceiling on failure may add to it."""
        if "tolerance" in self.settings:
            return self.request(dry).subject
        run, metric = self.run(next(iter(self.sources))), self.settings.get("metric")
        return choose_subject(self.system, run, self.state, metric, self.observable, dry)
