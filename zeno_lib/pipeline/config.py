"""The configuration: its layers merged, converted as the schema says, and validated."""

import difflib
import math
import os
import reprlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any, TypeAlias, cast

import jsonschema
import yaml

from zeno_lib._checks import InputError, suggestion
from zeno_lib.pipeline import settings_text
from zeno_lib.pipeline.layout import USER_FILE
from zeno_lib.pipeline.settings_text import Entry
from zeno_lib.pipeline.study_keys import Schema, flag_of, study_schema

# Their shape is known only from the schema, against which they are checked as the workflow starts.
Section: TypeAlias = dict[str, Any]

# Settings at the top level that only the paper's families read.
SHARED = ("seed", "precision")
# How alike two keys must be, from 0 to 1, for one to pass as a slip for the other.
LIKENESS = 0.75
_SCHEMA_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Config:
    """`values` are plain and valid. `text` knows where each was written. `warnings` name what is unused."""

    values: Section
    text: Entry
    warnings: tuple[str, ...] = ()

    def refuse(self, path: Iterable[str | int], cause: object) -> InputError:
        steps = list(path)
        key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
        line = ": ".join(filter(None, [self.text.at(*steps).where, key, str(cause)]))
        return InputError(" ".join(line.splitlines()))

    def family(self, name: str) -> Section:
        """All that a family's results depend on."""
        return self.values[name] | {key: self.values[key] for key in SHARED}


class _Flags(Config):
    """One study, whose keys were typed as flags."""

    def refuse(self, path: Iterable[str | int], cause: object) -> InputError:
        _, _, *keys = path
        flag = f"{flag_of(str(keys[0]))}: " if keys else ""
        field = f"{keys[-1]}: " if keys[1:] and keys[0] == "noise" and isinstance(keys[-1], str) else ""
        return InputError(" ".join(f"{flag}{field}{cause}".splitlines()))


def whole_schema(root: Path) -> Schema:
    """The workflow's schema, with the keys of a study."""
    schema = yaml.load((root / "workflow/schemas/config.schema.yaml").read_bytes(), _SCHEMA_LOADER)
    schema["properties"]["studies"]["additionalProperties"] = study_schema()
    return schema


def _validate(config: Config, schema: Schema) -> None:
    errors = jsonschema.Draft202012Validator(schema).iter_errors(config.values)
    # A mistyped key also shows as a missing one, so it comes first.
    if first := min(errors, key=lambda error: error.validator != "additionalProperties", default=None):
        raise config.refuse(*_explain(first, schema))


def of_flags(root: Path, name: str, flags: Mapping[str, object]) -> Config:
    """A config of one study and nothing else. No config file is read, and a refusal names the flag."""
    schema, text = whole_schema(root), settings_text.from_values({"studies": {name: flags}}, "")
    config = _Flags(_convert(text, schema), text)
    _validate(config, {**schema, "required": []})
    return config


def load(
    root: Path,
    files: Iterable[Path] = (),
    overrides: Mapping[str, object] = {},
    *,
    imported: Mapping[str, object] | None = None,
    defaults: bool = True,
) -> Config:
    """The defaults under `root`, then zeno.yaml if there is one, then `files`, then `overrides`.

    The config of a workflow that has `imported` this one takes the place of zeno.yaml, and may hold keys of
    its own. Without `defaults`, only `files` and `overrides` count.
    """
    schema = whole_schema(root)
    shipped, known = settings_text.read(root / "config/config.yaml"), schema["properties"]
    layers, warnings = [shipped] if defaults else [], []
    if imported is not None:
        ours = {key: value for key, value in imported.items() if key in known}
        layers.append(settings_text.from_values(ours, "the module's config"))
        if theirs := [_with_guess(str(key), known) for key in imported if key not in known]:
            warnings.append(f"the module's config: left to the importing workflow: {', '.join(theirs)}")
    elif defaults and os.path.lexists(USER_FILE):
        layers.append(settings_text.read(Path(USER_FILE)))
    elif defaults and (misnamed := Path(USER_FILE).with_suffix(".yml")).exists() and not files:
        warnings.append(f"{misnamed} is not read; name it {USER_FILE}")
    layers += [settings_text.read(Path(path)) for path in files]
    for layer in layers:
        if not isinstance(layer.value, dict):
            raise InputError(f"{layer.where}: expected keys with values, such as 'studies:'")
    text = reduce(Entry.under, [*layers, settings_text.from_values(overrides, "--config")])
    config = Config(_convert(text, schema), text)
    _validate(config, schema)
    _check_together(config)
    warnings += _unshared(config, _convert(shipped, schema))
    return Config(config.values, text, tuple(warnings))


def _unshared(config: Config, defaults: Section) -> list[str]:
    """Beside a study or a search, a seed or a precision looks as if it were theirs."""
    beside = any((config.values["studies"] or {}).values()) or (config.values["search"] or {}).get("new")
    cause = "applies to the paper's families, not to studies or searches"
    return [
        str(config.refuse([key], cause)) for key in SHARED if beside and config.values[key] != defaults[key]
    ]


def _convert(entry: Entry, schema: Schema | bool | None) -> Any:
    """Text that is not what the schema wants stays text, for the validator to refuse."""
    schema = schema if isinstance(schema, dict) else {}
    value, types = entry.value, schema.get("type", ())
    if isinstance(value, dict):  # sorted, so that writing the keys in another order reruns nothing
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {key: _convert(value[key], known.get(key, other)) for key in sorted(value)}
    if isinstance(value, list):
        return [_convert(item, schema.get("items")) for item in value]
    if value is None:
        return None
    if "boolean" in types:
        return BOOLEANS.get(value.lower(), value)
    if "number" in types or "integer" in types:
        return _number(value)
    return value


def _number(text: str) -> int | float | str:
    """Whole numbers are ints, so that `1` and `1.0` are the same setting."""
    try:
        number = float(text.replace("−", "-"))
    except ValueError:
        return text
    if not math.isfinite(number):
        return text
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number


def _near(key: str, known: Collection[str]) -> list[str]:
    spelled = {each.lower(): each for each in known}
    return [
        spelled[near]
        for near in difflib.get_close_matches(key.lower().replace("*", "_star")[:100], spelled, 1, LIKENESS)
    ]


def _with_guess(key: str, known: Collection[str]) -> str:
    return f"{key!r} (did you mean {near[0]!r}?)" if (near := _near(key, known)) else repr(key)


def unknown_key(key: str, known: Collection[str], homes: Collection[str] = ()) -> str:
    """A guess is made only for a slip of the hand, and not for a key that has `homes` elsewhere."""
    if not homes and (near := _near(key, known)):
        return f"unknown key; did you mean {near[0]!r}?"
    elsewhere = f" here, though known in {', '.join(homes)}" if homes else ""
    return f"unknown key{elsewhere}; expected one of: {', '.join(known)}"


def _homes(key: str, whole: Schema) -> list[str]:
    """The parts of the config that have this key."""
    parts = {"the top level": whole, **whole["properties"]}
    parts["a study"] = parts["studies"]["additionalProperties"]
    return [name for name, part in parts.items() if key in part.get("properties", {})]


def _explain(error: jsonschema.ValidationError, whole: Schema) -> tuple[list[str | int], str]:
    path, schema = list(error.absolute_path), cast(Schema, error.schema)
    instance, wanted = cast(Any, error.instance), cast(list[str], error.validator_value)
    if error.validator == "additionalProperties":
        key = next(key for key in instance if key not in schema["properties"])
        known = list(schema["properties"])
        # The singular of a key that belongs here is a slip, wherever else it is known.
        return [*path, key], unknown_key(key, known, () if f"{key}s" in known else _homes(key, whole))
    if error.validator == "required":
        key = next(key for key in wanted if key not in instance)
        return path, f"expected a value for {key!r}, found none"
    if "propertyNames" in error.schema_path:
        path.append(instance)
    found = "nothing" if error.instance is None else reprlib.repr(error.instance)
    if error.validator == "enum":
        return path, f"unknown name {found}; {suggestion(instance, filter(None, wanted))}"
    return path, f"expected {schema.get('description', 'keys with values')}, found {found}"


def _check_together(config: Config) -> None:
    """What a schema cannot say."""
    for family, section in config.values.items():
        if not isinstance(section, dict) or family in ("studies", "search"):
            continue
        for key in {"lengths", "couplings"} & set(section):
            if section[key]["from"] >= section[key]["to"]:
                raise config.refuse([family, key], "expected 'from' to be less than 'to'")
        sizes = {(family, "generic", place): size for place, size in enumerate(section.get("generic", []))}
        for path, size in [((family,), section), *sizes.items()]:
            if "rank" in size and size["rank"] >= size["dimension"]:
                found = f"{size['rank']} of {size['dimension']}"
                raise config.refuse(path, f"expected a rank below the dimension, found {found}")
