"""The library objects that a study's settings describe."""

import inspect
import math
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from zeno_lib._checks import InputError, choice, refuse
from zeno_lib.evolution.protocol import Source, as_source, source_names, takes_fields
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.subject import Subject, choose_subject, most_demanding
from zeno_lib.operators import conversion, operators
from zeno_lib.operators.readers.numerals import number
from zeno_lib.operators.readers.syntax import located, plain
from zeno_lib.planning.question import Question, check
from zeno_lib.planning.wording import Spelling
from zeno_lib.sequences import field_catalogue, registry, solutions
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems import models, subspace
from zeno_lib.systems.fluctuations import Noise
from zeno_lib.systems.rotations import Rotation
from zeno_lib.systems.system import System

Settings = Mapping[str, Any]


def arguments(function: Callable[..., object], values: Settings) -> dict[str, Any]:
    """Those of the `values` that have the name of an argument. This is how a key reaches the library."""
    return {name: values[name] for name in inspect.signature(function).parameters if name in values}


@contextmanager
def collected(messages: list[str]) -> Iterator[list[str]]:
    """The library's warnings are added to `messages`, each once and on one line, and are not shown."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield messages
    said = (" ".join(str(each.message).split()) for each in caught if issubclass(each.category, UserWarning))
    messages[:] = dict.fromkeys([*messages, *said])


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


def _pulse(value: object) -> object:
    if not (isinstance(value, dict) and value.keys() & {"generator", "angle"}):
        return value
    if value.keys() != {"generator", "angle"}:
        raise refuse("pulses", "a rotation as {generator: …, angle: …}", value)
    with located("pulses"):
        return Rotation(**value)


def _noise(at: int, stated: Settings) -> Noise:
    with located(f"noise: number {at}"):
        if isinstance(table := stated.get("spectrum"), list):
            return Noise(**{**stated, "spectrum": [_vector("spectrum", row) for row in table]})
        return Noise(**stated)


def _system(settings: Settings) -> System:
    stated = settings["hamiltonian"]
    natural: Mapping[str, object] = {}
    if model := model_of(settings):
        stated, natural = models.parts(model, {key: stated[key] for key in stated if key != "model"})
    hamiltonian = conversion.operand("hamiltonian", stated)
    forms = {form: settings[form] for form in subspace.FORMS if form in settings}
    if not (forms or "penalty" in settings):
        forms = dict(natural)
    if len(forms) > 1 or not (forms or settings.keys() & {"pulses", "penalty"}):
        found = " and ".join(forms) or "none"
        raise InputError(f"the subspace: expected one of {', '.join(subspace.FORMS)}; found {found}")
    if "states" in settings:
        levels = hamiltonian.operator.shape[0] >> len(settings.get("bath", ()))
        forms["states"] = [_basis_state(text, levels) for text in forms["states"]]
    if "vectors" in settings:
        forms["vectors"] = [_vector("vectors", entries) for entries in forms["vectors"]]
    pulses = {"pulses": list(map(_pulse, settings["pulses"]))} if "pulses" in settings else {}
    noise = [_noise(*each) for each in enumerate(settings.get("noise", []))]
    built = {"hamiltonian": hamiltonian, "jumps": None, "noise": noise}
    system = System(**arguments(System, {**settings, **forms, **pulses, **built}))
    rated = [(system.operand("jumps", jump["operator"]), jump["rate"]) for jump in settings.get("jumps", [])]
    jumps = [operators.scaled(operator, math.sqrt(rate)) for operator, rate in rated if rate]
    return system.with_jumps([*jumps, *system.jumps])


def _custom(name: str, value: list[str] | dict[str, Any] | str, mode: str) -> Source:
    if not isinstance(value, str):
        stated: dict[str, Any] = value if isinstance(value, dict) else {"durations": value}
        with located(f"custom: {name}"):
            return Sequence(stated["durations"], name, pulses=stated.get("pulses"))
    section, home = ("fields", field_catalogue) if takes_fields(mode) else ("sequences", solutions)
    try:
        entries = solutions.read_entries(Path(value), section)
        if not entries:
            raise InputError(f"custom: {value}: holds no {section}, as after a search without a winner")
        entry = entries[choice(f"{value}: {section}", name, entries)]
        with located(f"custom: {value}"):
            if takes_fields(mode) or ("order" in entry and "pulses" not in entry):  # as the search writes one
                return home.from_entry(name, entry)
            for key in entry:
                choice(name, key, ("durations", "pulses", "source"))
            return Sequence(entry.get("durations", ()), name, pulses=entry.get("pulses"))
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{value}: cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{value}: not a sequence file: {error}") from None


class StudyInputs:
    """The system, state and sequences of a study. `warnings` gathers what the library says of them."""

    # How its answers spell the settings that they advise.
    spelling: Spelling = "study"

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        with collected([]) as self.warnings:
            self.system = _system(settings)
            self.observable = None
            if "observable" in settings:
                stated = self.system.judged_operand("observable", settings["observable"])
                self.observable = operators.scaled(stated, 1)  # a copy that has no numbering to warn of again

    @property
    def state(self) -> np.ndarray | str | int | None:
        stated = self.settings.get("state")
        if isinstance(stated, list):
            return _vector("state", stated)
        return _basis_state(stated, self.system.dimension // self.system.bath_levels) if stated else None

    @cached_property
    def sources(self) -> dict[str, Source]:
        """By name: the catalogue as far as `backward` allows, or a choice from it, and the study's own."""
        mode, backward = self.settings["mode"], self.settings["backward"]
        listed = source_names(mode, self.system)
        own = {name: _custom(name, value, mode) for name, value in self.settings.get("custom", {}).items()}
        # The name of a standard sequence may be a study's own, and then means that.
        for name in set(own) & set(listed) - set(
            registry.listed(lambda family: family.for_pulses and family.is_standard(self.system.group))
        ):
            raise refuse("custom", "a name that is not in the catalogue", name)
        named = self.settings.get("sequences")
        found = (own.get(name) or as_source(name, mode, self.system) for name in named or listed)
        chosen = {source.name: source for source in found}
        if not (named or backward):
            chosen = {name: each for name, each in chosen.items() if not getattr(each, "backward", False)}
        with located("custom"):
            return chosen | {name: as_source(source, mode, self.system) for name, source in own.items()}

    @cached_property
    def values(self) -> Settings:
        """The settings, with the library's objects in place of their descriptions."""
        built = {"system": self.system, "state": self.state, "observable": self.observable}
        return {**self.settings, **built, "sequences": list(self.sources.values())}

    @cached_property
    def question(self) -> Question:
        return Question(**arguments(Question, self.values))

    def run(self, name: str, steps: int = 1) -> Run:
        """A plan may add rows, such as nudd4[1,0], that are none of the `sources`."""
        return self.question.run(self.sources.get(name, name), steps)

    def subject(self) -> Subject:
        """What errors refer to. With a tolerance, a ceiling on failure may add to it."""
        if "tolerance" in self.settings:
            return check(self.question).subject
        run, metric = most_demanding(map(self.run, self.sources)), self.settings.get("metric")
        return choose_subject(self.system, run, self.state, metric, self.observable)
