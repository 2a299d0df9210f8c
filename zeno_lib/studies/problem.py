"""The library objects that a study's settings describe."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from zeno_lib._checks import InputError, choice, refuse
from zeno_lib.evolution.protocol import source_names, takes_fields
from zeno_lib.operators import operators
from zeno_lib.operators.readers.load import load_operator
from zeno_lib.sequences import catalogue, field_catalogue
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems import models, subspace
from zeno_lib.systems.system import System

Settings = Mapping[str, Any]
PLAN_KEYS = ("time", "tolerance", "mode", "backward", "max_failure", "over_rotation", "width")


def _numbers(name: str, value: Any) -> Any:
    """Nested lists of text as complex numbers."""
    if isinstance(value, list):
        return [_numbers(name, item) for item in value]
    try:
        return complex(re.sub(r"\s", "", value).replace("−", "-").lower().replace("i", "j"))
    except (TypeError, ValueError):
        raise refuse(name, "finite numbers, such as 0.5 or 1+2j", value) from None


def _basis_state(text: str, dimension: int) -> str | int:
    """One 0 or 1 for each qubit is a bit string. Any other plain number is an index."""
    bits = re.fullmatch("[01]{1,64}", text) and 2 ** len(text) == dimension
    return int(text) if re.fullmatch("0|[1-9][0-9]{0,18}", text) and not bits else text


def _operator(name: str, value: Any) -> Any:
    if isinstance(value, list):
        return _numbers(name, value)
    try:
        return load_operator(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def system(settings: Settings) -> System:
    stated = settings["hamiltonian"]
    natural: dict[str, Any] = {}
    if isinstance(stated, dict):
        hamiltonian, natural = models.parts(stated["model"], {k: stated[k] for k in stated if k != "model"})
    else:
        hamiltonian = operators.as_operator("hamiltonian", _operator("hamiltonian", stated))
    forms = {form: settings[form] for form in subspace.FORMS if form in settings}
    if len(forms or natural) != 1:
        found = " and ".join(forms) or "none"
        raise InputError(f"expected one of {', '.join(subspace.FORMS)}; found {found}")
    for form, value in forms.items():
        if form == "states":
            forms[form] = [_basis_state(text, hamiltonian.shape[0]) for text in value]
        elif form != "stabilizers":
            forms[form] = _operator(form, value)
    return System(hamiltonian, **(forms or natural))


def state(settings: Settings, dimension: int) -> Any:
    stated = settings.get("state")
    if isinstance(stated, list):
        return np.array(_numbers("state", stated))
    return _basis_state(stated, dimension) if stated else None


def _custom(name: str, value: Any, mode: str) -> Any:
    if isinstance(value, list):
        return Sequence(value, name)
    section, home = ("fields", field_catalogue) if takes_fields(mode) else ("sequences", catalogue)
    try:
        entries = catalogue.read_entries(Path(value), section)
        return home.from_entry(name, entries[choice(f"{value}: {section}", name, entries)])
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{value}: cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{value}: not a sequence file, as the search writes one: {error}") from None


def sources(settings: Settings) -> dict[str, Any]:
    """The sequences or fields to rank, by name: the catalogue or a choice from it, and the study's own."""
    mode = settings["mode"]
    listed = source_names(mode)
    own = {name: _custom(name, value, mode) for name, value in settings.get("custom", {}).items()}
    for name in set(own) & set(listed):
        raise refuse("custom", "a name that is not in the catalogue", name)
    return {name: name for name in settings.get("sequences", listed)} | own


def plan_arguments(settings: Settings, dimension: int) -> dict[str, Any]:
    stated = {key: settings[key] for key in PLAN_KEYS if key in settings}
    return stated | {"state": state(settings, dimension), "sequences": list(sources(settings).values())}
