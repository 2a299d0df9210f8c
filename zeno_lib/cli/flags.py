"""The flags of `zeno plan`. Each is a key of a study, and is checked as one."""

import argparse
import re
from collections.abc import Sequence
from typing import Any

from zeno_lib._checks import InputError
from zeno_lib.pipeline.study_keys import GROUPS, KEYS, Key, explained, flag_of

# The operators that are mappings as in a config: a model, and a rotation.
_MAPPINGS = {"hamiltonian": r"(?s)\{.*\bmodel\b", "pulses": r"(?s)\{.*\b(generator|angle)\b"}
# A flag may be shortened while no other begins alike. These were, down to this, before a newer one did.
SHORTEST = {"--pulse-error": "--pu", "--backward": "--b", "--no-backward": "--n"}


class _Once(argparse.Action):
    """A second value would silently replace the first."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        options: argparse.Namespace,
        value: object,
        flag: str | None = None,
    ) -> None:
        if getattr(options, self.dest) is not None:
            raise InputError(f"{flag}: is given twice")
        setattr(options, self.dest, value)


def _shape(values: str) -> dict[str, Any]:
    """The keywords with which argparse reads what follows a flag."""
    if not values:
        return {"action": argparse.BooleanOptionalAction}
    if values.endswith("…"):
        return {"nargs": "+", "action": "extend", "metavar": values[:-1]}
    if " " in values:
        return {"nargs": 2, "action": "append", "metavar": tuple(values.split())}
    return {"action": _Once, "metavar": values}


def add_to(parser: argparse.ArgumentParser) -> None:
    """Give the parser a flag for each key that has one, and those that shape the answer."""
    for title, keys in GROUPS.items():
        group = parser.add_argument_group(title)
        for name, key in keys.items():
            if key.flag is not None:
                default = "" if key.default is None else f" (default: {str(key.default).lower()})"
                flag = name if name == "hamiltonian" else flag_of(name)
                group.add_argument(flag, help=explained(name) + default, **_shape(key.flag))
    output = parser.add_argument_group("the answer")
    output.add_argument("--json", action="store_true", help="print every row, as JSON")
    output.add_argument("--out", action=_Once, metavar="DIR", help="write the schedule and the table there")


def _spelled_out(word: str) -> str:
    start, equals, value = word.partition("=")
    start = start.replace("_", "-") if start.startswith("--") else start  # as a study spells the key
    meant = (flag for flag, least in SHORTEST.items() if flag.startswith(start) and start.startswith(least))
    return next(meant, start) + equals + value


def shielded(arguments: Sequence[str]) -> list[str]:
    """With a space before it, a value such as -ZZ or -1e-3 is not taken for a flag."""
    return [f" {word}" if re.match(r"-(?!-|h$)", word) else _spelled_out(word) for word in arguments]


def _read(name: str, value: Any) -> Any:
    """Without the shields, and with what is in brackets read as in a config. Numbers stay text."""
    import yaml

    if not isinstance(value, str):
        return [_read(name, item) for item in value] if isinstance(value, list) else value
    is_mapping = name in _MAPPINGS and re.match(_MAPPINGS[name], value)
    if not (is_mapping or (KEYS[name].brackets and value.startswith(("[", "{")))):
        return value.removeprefix(" ") if value.startswith(" -") else value
    try:
        return yaml.load(value, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        raise InputError(
            f"{flag_of(name)}: expected brackets that close, with commas between items, all in quotes"
        ) from None


def _as_in_a_config(name: str, key: Key, value: Any) -> object:
    """Pairs of words become records or a mapping, and a list of one becomes a number where one is allowed."""
    types = key.type.get("type", ())
    if " " not in (key.flag or ""):
        return value[0] if isinstance(value, list) and len(value) == 1 and "number" in types else value
    if "array" in types:
        return [dict(zip(key.type["items"]["required"], pair, strict=True)) for pair in value]
    if len(named := {str(label): item for label, item in value}) < len(value):
        raise InputError(f"{flag_of(name)}: a name is given twice")
    return named


def settings(options: argparse.Namespace) -> dict[str, object]:
    """The keys of a study, as a config would hold them."""
    given = {name: value for name, value in vars(options).items() if name in KEYS and value is not None}
    return {name: _as_in_a_config(name, KEYS[name], _read(name, value)) for name, value in given.items()}
