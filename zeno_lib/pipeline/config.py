"""The configuration: its layers merged, converted as the schema says, and validated."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from zeno_lib._checks import InputError, suggestion
from zeno_lib.pipeline import settings_text
from zeno_lib.pipeline.settings_text import Entry

USER_FILE = "zeno.yaml"
BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Config:
    """`values` are plain and valid. `text` knows where each was written."""

    values: dict[str, Any]
    text: Entry

    def refuse(self, path: Iterable[Any], cause: object) -> InputError:
        steps = list(path)
        key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
        line = ": ".join(filter(None, [self.text.at(*steps).where, key, str(cause)]))
        return InputError(" ".join(line.splitlines()))

    def family(self, name: str) -> dict[str, Any]:
        """All that a family's results depend on."""
        return self.values[name] | {key: self.values[key] for key in ("seed", "precision")}


def load(root: Path, files: Iterable[Path] = (), overrides: Mapping[str, Any] = {}) -> Config:
    """The defaults under `root`, then zeno.yaml if there is one, then `files`, then `overrides`."""
    schema = yaml.safe_load((root / "workflow/schemas/config.schema.yaml").read_bytes())
    paths = [root / "config/config.yaml", *filter(Path.is_file, [Path(USER_FILE)]), *files]
    layers = [settings_text.read(Path(path)) for path in paths]
    for layer in layers:
        if not isinstance(layer.value, dict):
            raise InputError(f"{layer.where}: expected keys with values, such as 'studies:'")
    text = reduce(Entry.under, [*layers, settings_text.from_values(dict(overrides), "--config")])
    config = Config(_convert(text, schema), text)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(config.values)
    # A mistyped key also shows as a missing one, so it comes first.
    first = min(errors, key=lambda error: error.validator != "additionalProperties", default=None)
    if first:
        raise config.refuse(*_explain(first))
    _check_together(config)
    return config


def _convert(entry: Entry, schema: Any) -> Any:
    """Text that is not what the schema wants stays text, for the validator to refuse.

    Keys are sorted, so that writing them in another order reruns nothing.
    """
    schema = schema if isinstance(schema, dict) else {}
    value, types = entry.value, schema.get("type", ())
    if isinstance(value, dict):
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


def _number(text: str) -> Any:
    """Whole numbers are ints, so that `1` and `1.0` are the same setting."""
    try:
        number = float(text.replace("−", "-"))
    except ValueError:
        return text
    if not math.isfinite(number):
        return text
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number


def _explain(error: Any) -> tuple[list[Any], str]:
    path, schema = list(error.absolute_path), error.schema
    if error.validator == "additionalProperties":
        key = next(key for key in error.instance if key not in schema["properties"])
        return [*path, key], f"unknown key; {suggestion(key, schema['properties'])}"
    if error.validator == "required":
        key = next(key for key in error.validator_value if key not in error.instance)
        return path, f"expected a value for {key!r}, found none"
    if "propertyNames" in error.schema_path:
        path.append(error.instance)
    found = "nothing" if error.instance is None else reprlib.repr(error.instance)
    if error.validator == "enum":
        return (
            path,
            f"unknown name {found}; {suggestion(error.instance, filter(None, error.validator_value))}",
        )
    return path, f"expected {schema.get('description', 'keys with values')}, found {found}"


def _check_together(config: Config) -> None:
    """What a schema cannot say."""
    values = config.values
    sizes: list[Any] = [(["comparison"], values["comparison"])] if values["comparison"] else []
    for family, section in values.items():
        if isinstance(section, dict) and family not in ("studies", "search"):
            sizes += [([family, "generic", i], size) for i, size in enumerate(section.get("generic", []))]
            for key in {"lengths", "couplings"} & set(section):
                if section[key]["from"] >= section[key]["to"]:
                    raise config.refuse([family, key], "expected 'from' to be less than 'to'")
    for path, size in sizes:
        if size["rank"] >= size["dimension"]:
            found = f"{size['rank']} of {size['dimension']}"
            raise config.refuse(path, f"expected a rank below the dimension, found {found}")
