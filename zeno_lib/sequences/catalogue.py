"""Every sequence that has a name."""

import json
import re
from functools import cache, partial
from pathlib import Path
from typing import Any

from flint import arb

from zeno_lib._checks import InputError, choice, integer, refuse
from zeno_lib._limits import MAX_SUZUKI_ORDER
from zeno_lib.sequences import families
from zeno_lib.sequences.conditions import MODES
from zeno_lib.sequences.roots import STRUCTURES, Root
from zeno_lib.sequences.sequence import Sequence

FORMAT_VERSION = 1
PAPER = "Dizaji, Kim, Marvian, Arenz"

# Prefix: durations from the number, the largest number, the listed numbers, the source.
FAMILIES = {
    "suzuki": (families.suzuki, MAX_SUZUKI_ORDER, (2, 4, 6, 8), f"Suzuki 1991; {PAPER}"),
    "udd": (families.uhrig, 10_000, (1, 2, 3, 4, 5, 6), f"Uhrig 2007; {PAPER}"),
    "cpmg": (families.cpmg, 10_000, (4, 8, 16), "Carr-Purcell-Meiboom-Gill spacing"),
}
SIMPLE = {"standard": ["1"], "echo": ["1/2", "1/2"]}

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


def sequence_names() -> list[str]:
    """The catalogue. `sequence` also takes `suzuki`, `udd` and `cpmg` with other numbers."""
    numbered = [f"{prefix}{n}" for prefix, (_, _, listed, _) in FAMILIES.items() for n in listed]
    return [*SIMPLE, *COMPACT, "compact4x2", *numbered, *published(), *searched()]


def sequence(name: str) -> Sequence:
    """A sequence by name. The ending `x2` joins two steps with no reflection between them.

    >>> sequence("suzuki4")
    Sequence('suzuki4', 10 reflections, elapsed 1.901, needs −H)
    """
    if not isinstance(name, str):
        raise refuse("sequence", "a name", name)
    return _named(name)


@cache
def _named(name: str) -> Sequence:
    if name.endswith("x2") and not name.endswith("x2x2"):
        single = _named(name.removesuffix("x2"))
        return Sequence._derived(name, lambda: families.doubled(single.balls()), single.source)
    match = re.fullmatch(r"([a-z]+)([0-9]{1,30})", name)
    if match and match[1] in FAMILIES:
        build, largest, _, source = FAMILIES[match[1]]
        number = integer(f"sequence {name}", int(match[2]), 1, largest)
        if match[1] == "suzuki" and number % 2:
            other = "compact3" if number == 3 else f"suzuki{number + 1}"
            raise InputError(f"sequence: Suzuki orders are even, found {name!r}; use {other!r}")
        return Sequence._derived(name, partial(build, number), source)
    choice("sequence", name, sequence_names())
    if name in SIMPLE:
        return Sequence._derived(name, Sequence(SIMPLE[name])._enclose, PAPER)
    entry = solved()[name]
    if name not in rounded():
        return from_entry(name, entry)
    return Sequence._derived(name, partial(_enclosure, name), entry["source"], rounded()[name])


@cache
def _root(name: str) -> Root:
    return root(solved()[name])


def _enclosure(name: str) -> list[arb]:
    return _root(name).enclose()


def recorded_order(name: str) -> int:
    """A first guess at the order, from the name alone. Most that have none on record are of order 2."""
    if match := re.fullmatch("suzuki([0-9]{1,2})", name):
        return max(1, int(match[1]))
    entry = solved().get(name.removesuffix("x2"))
    return entry["order"] if entry else 1 if name == "standard" else 2


def as_sequence(value: object) -> Sequence:
    if not isinstance(value, Sequence | str):
        raise refuse("sequence", "a Sequence or its name", value)
    return value if isinstance(value, Sequence) else sequence(value)
