"""The flags of `zeno plan`. Each is a key of a study, and is checked as one."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from zeno_lib._checks import InputError


class Flag(NamedTuple):
    """`values` names what follows it: one word, two words at each use, or "…" for a list."""

    values: str
    help: str


GROUPS = {
    "the subspace, in one way": {
        "reflection": Flag("R", "R = P - Q, as a file or a sum"),
        "projector": Flag("P", "P, as a file or a sum"),
        "states": Flag("STATE…", "basis states, as indices or bit strings"),
        "vectors": Flag("VECTOR…", "vectors that span P, each as '[1, 0, 0, 1]'"),
        "stabilizers": Flag("STRING…", "commuting Pauli strings"),
        "constraints": Flag("CONDITION…", "on bits, such as '2 x0 + 3 x1 + x2 <= 4'"),
    },
    "the goal": {
        "time": Flag("T", "in the inverse of the units of H"),
        "tolerance": Flag("ERROR", "the error to meet"),
        "steps": Flag("N…", "evaluate these step counts; needs no tolerance"),
        "metric": Flag("NAME", "operator, subspace, infidelity or leakage"),
        "observable": Flag("O", "the error is that of <O>"),
        "state": Flag("STATE", "worst, random, a basis state or '[1, 0, 0, 1]'"),
        "max_failure": Flag("P", "a ceiling on being discarded or ending outside P"),
        "calibration": Flag("FRACTION", "hold for H scaled by up to this much"),
        "extrapolate": Flag("", "also combine forward runs for <O>"),
        "overhead": Flag("SUM", "the most that their absolute weights may add up to"),
    },
    "the laboratory": {
        "mode": Flag("NAME", "projective (default), nonselective, kick, randomized or control"),
        "backward": Flag("", "whether evolution under -H is allowed (default: it is)"),
        "sequences": Flag("NAME…", "rank these in place of the catalogue"),
        "custom": Flag("NAME DURATIONS", "one more, as '[0.25, 0.5, 0.25]' or a sequence file"),
        "jumps": Flag("OPERATOR RATE", "one Lindblad operator; repeat for more"),
        "T1": Flag("T…", "for all qubits, or for each"),
        "T2": Flag("T…", "for all qubits, or for each"),
        "pulse_error": Flag("P", "depolarising after each reflection"),
        "measurement_error": Flag("P", "depolarising before each measurement"),
        "over_rotation": Flag("FRACTION", "each reflection turns by pi (1 + this)"),
        "width": Flag("T", "each reflection lasts this long"),
        "grid": Flag("T", "round the schedule to this tick"),
        "time_unit": Flag("UNIT", "dt, ns (default), us, ms or s; labels the schedule"),
    },
}
FLAGS = {key: flag for group in GROUPS.values() for key, flag in group.items()}
_MODEL = re.compile(r"\{.*\bmodel\b", re.DOTALL)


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


def add_to(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "hamiltonian",
        metavar="HAMILTONIAN",
        help="a file, a sum such as 'Z0 Z1 + 0.3 X0', or '{model: ising, qubits: 6}'",
    )
    for title, flags in GROUPS.items():
        add = parser.add_argument_group(title).add_argument
        for key, (values, words) in flags.items():
            name = "--" + key.replace("_", "-")
            if not values:
                add(name, action=argparse.BooleanOptionalAction, help=words)
            elif values.endswith("…"):
                add(name, nargs="+", action="extend", metavar=values[:-1], help=words)
            elif " " in values:
                add(name, nargs=2, action="append", metavar=tuple(values.split()), help=words)
            else:
                add(name, action=_Once, metavar=values, help=words)
    output = parser.add_argument_group("the answer")
    output.add_argument("--json", action="store_true", help="print every row, as JSON")
    output.add_argument("--out", action=_Once, metavar="DIR", help="write the schedule and the table there")


def shielded(arguments: Sequence[str]) -> list[str]:
    """With a space before it, a value such as -ZZ or -1e-3 is not taken for a flag."""
    return [f" {word}" if re.match(r"-(?!-|h$)", word) else word for word in arguments]


def _written(key: str, text: str) -> object:
    """A list or a mapping, written as in a config. Its numbers stay text."""
    import yaml

    try:
        return yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{key}: expected brackets that close, with commas between the items") from None


def _listed(key: str, text: str) -> object:
    return _written(f"--{key}", text) if text.startswith("[") else text


def settings(options: argparse.Namespace) -> dict[str, object]:
    """The keys of a study, as a config would hold them."""

    def unshielded(value: object) -> object:
        if isinstance(value, list):
            return [unshielded(item) for item in value]
        return value.removeprefix(" ") if isinstance(value, str) and value.startswith(" -") else value

    stated: dict[str, Any] = {key: unshielded(getattr(options, key)) for key in ("hamiltonian", *FLAGS)}
    stated = {key: value for key, value in stated.items() if value is not None}
    if _MODEL.match(stated["hamiltonian"]):
        stated["hamiltonian"] = _written("HAMILTONIAN", stated["hamiltonian"])
    if "state" in stated:
        stated["state"] = _listed("state", stated["state"])
    if "vectors" in stated:
        stated["vectors"] = [_listed("vectors", text) for text in stated["vectors"]]
    if "jumps" in stated:
        stated["jumps"] = [{"operator": operator, "rate": rate} for operator, rate in stated["jumps"]]
    if "custom" in stated:
        own = {name: _listed("custom", text) for name, text in stated["custom"]}
        if len(own) < len(stated["custom"]):
            raise InputError("--custom: a name is given twice")
        stated["custom"] = own
    for key in ("T1", "T2"):
        if len(stated.get(key, ())) == 1:
            (stated[key],) = stated[key]
    return stated
