"""Sequences that are stored as entries of JSON files. Each entry points to a root of the order conditions."""

import json
from functools import cache, partial
from pathlib import Path
from typing import Any

from flint import arb

from zeno_lib._checks import InputError, choice, integer
from zeno_lib._limits import MAX_SUZUKI_ORDER
from zeno_lib.sequences.conditions import MODES
from zeno_lib.sequences.roots import STRUCTURES, Root
from zeno_lib.sequences.sequence import Sequence

FORMAT_VERSION = 1
PAPER = "Dizaji, Kim, Marvian, Arenz"

# Rough starting points that select a root. The durations themselves are solved for.
COMPACT: dict[str, dict[str, Any]] = {
    f"compact{order}": {
        "order": order,
        "mode": "projective",
        "structure": "symmetric",
        "source": PAPER,
        "durations": half + half[::-1],
    }
    for order, half in ((3, ["0.7", "-0.2"]), (4, ["0.13", "0.46", "-0.09"]))
}


def read_entries(path: Path, section: str = "sequences") -> dict[str, dict[str, Any]]:
    """One section of a sequence or field file, by name."""
    limit = 32 * 2**20  # bytes: room for the most durations that a sequence may have, with 100 digits each
    with path.open("rb") as stream:
        data = stream.read(limit + 1)
    if len(data) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit:,} bytes for a sequence file")
    stored = json.loads(data)
    integer(f"{path}: format_version", stored.get("format_version"), 1, FORMAT_VERSION)
    return stored.get(section, {})


@cache
def published() -> dict[str, dict[str, Any]]:
    return read_entries(Path(__file__).with_name("published.json"))


@cache
def searched() -> dict[str, dict[str, Any]]:
    return read_entries(Path(__file__).with_name("searched.json"))


def solved() -> dict[str, dict[str, Any]]:
    """The entries whose durations are roots of the order conditions."""
    return COMPACT | published() | searched()


@cache
def rounded() -> dict[str, list[float]]:
    """Those roots in doubles, which a test recomputes. Solving for them takes longer than a small plan."""
    return json.loads(Path(__file__).with_name("rounded.json").read_bytes())


def not_found() -> dict[str, dict[str, Any]]:
    """The stored searches that ended without a root."""
    return read_entries(Path(__file__).with_name("searched.json"), "not_found")


def root(entry: dict[str, Any]) -> Root:
    order, mode = integer("order", entry["order"], 1, MAX_SUZUKI_ORDER), choice("mode", entry["mode"], MODES)
    return Root(entry["durations"], order, mode, choice("structure", entry["structure"], STRUCTURES))


def from_entry(name: str, entry: dict[str, Any]) -> Sequence:
    """The exact solution of the order conditions that an entry's decimals point to."""
    solution = root(entry)
    return Sequence._derived(name, solution.enclose, entry["source"], solution.approximate())


def stored(name: str) -> Sequence:
    """One of those that are `solved`. Its root is found only if doubles are not enough."""
    entry = solved()[name]
    if name not in rounded():
        return from_entry(name, entry)
    return Sequence._derived(name, partial(_enclosure, name), entry["source"], rounded()[name])


@cache
def _root(name: str) -> Root:
    return root(solved()[name])


def _enclosure(name: str) -> list[arb]:
    return _root(name).enclose()
