"""The keys of a study. Each is declared here and nowhere else.

Its check, its flag, the results that it reruns and its row on the study's page follow from the declaration.
A key with the name of an argument of `System`, `plan` or `extrapolate` is passed to it.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

# JSON Schema, in which each `description` completes the message "expected …".
Schema: TypeAlias = Mapping[str, Any]

# The results of a study, each with the key that asks for it.
ASKED_BY = {"plan": "tolerance", "steps": "steps", "extrapolation": "extrapolate"}
# In a path through a value, any item of a list or a mapping.
EACH = "*"


class Key(NamedTuple):
    type: Schema
    # What follows the flag: a word, two words at each use, a list if it ends in "…", or nothing for a switch.
    # None is for a key that has no flag.
    flag: str | None
    # {modes} and {metrics} stand for the names that the library has.
    help: str
    default: object = None
    # The results that are computed again when it changes.
    affects: tuple[str, ...] = tuple(ASKED_BY)
    # The keys without which it would do nothing.
    needs: tuple[str, ...] = ()
    # Where in its value text may name a file: () is the value itself, and "a|b" either of two fields.
    file_at: tuple[str, ...] | None = None
    # Whether a word in brackets after its flag is a list or a mapping, written as in a config.
    brackets: bool = False
    sweepable: bool = False
    # Whether it is a fault of the laboratory, for which an extrapolation does not allow.
    fault: bool = False


def _type(types: str, description: str, **rules: object) -> Schema:
    return {"type": types.split(), "description": description, **rules}


def _number(description: str, low: float, high: float = 1e100, types: str = "number") -> Schema:
    return _type(types, description, minimum=low, maximum=high)


def _record(types: str, description: str, **fields: Schema) -> Schema:
    """Where the value is a mapping, it has exactly these fields."""
    return _type(types, description, properties=fields, required=list(fields), additionalProperties=False)


def _or_null(schema: Schema) -> Schema:
    word, null = ("enum", None) if "enum" in schema else ("type", "null")
    return {**schema, word: [*schema[word], null]}


TEXT, SWITCH = _type("string", "text", minLength=1), _type("boolean", "true or false")
NUMBER, POSITIVE = _type("number", "a finite number"), _number("a positive number", 1e-100)
PROBABILITY = _number("a probability from 0 to 1", 0, 1)
WHOLE = _number("a whole number from 0 to 4,294,967,295", 0, 2**32 - 1, "integer")
TEXTS = _type("array", "a list, such as [a, b]", minItems=1, items=TEXT)
ROW = _type("array", "a list of numbers", items=TEXT)
OPERATOR = _type(
    "string array object",
    "a file, a sum, labels with their coefficients, or a matrix as a list of rows",
    items=ROW,
    additionalProperties=TEXT,
)
PULSE = {**OPERATOR, "properties": {"generator": OPERATOR, "angle": TEXT}}
LIFETIME = {
    **_number("a positive time, inf or null", 1e-100, types="number string null"),
    "pattern": r"(?i)^\+?(\.?inf|infinity|∞)\Z",
}
LIFETIMES = {**LIFETIME, **_type("number string array", "a time, or one for each qubit", items=LIFETIME)}
NOISE = {
    **_record(
        "object",
        "{operator: …, rms: …, memory: …, frequency: …} or {operator: …, spectrum: …}",
        operator=OPERATOR,
        rms=_number("a number from 0 on", 0),
        memory={**LIFETIME, **_type("number string", "a positive time, or inf")},
        frequency=_number("an angular frequency from 0 on", 0),
        spectrum=_type("string array", "a file, or rows such as [[0.001, 1], [100, 1e-5]]", items=ROW),
    ),
    "required": ["operator"],
}
AXIS = {
    **_record(
        "array object null", "a list of different numbers, or {from: …, to: …}", to=WHOLE, **{"from": WHOLE}
    ),
    "uniqueItems": True,
}

# By the heading under which `zeno plan --help` lists them.
GROUPS: dict[str, dict[str, Key]] = {
    "the system": {
        "hamiltonian": Key(
            {
                **OPERATOR,
                "description": f"{{model: …}}, {OPERATOR['description']}",
                "properties": {"model": TEXT},
                "additionalProperties": NUMBER,
            },
            "HAMILTONIAN",
            "H, as a file, a sum such as 'Z0 Z1 + 0.3 X0', or a model such as '{model: ising, qubits: 6}'",
            file_at=(),
        ),
        "qubit_order": Key(
            {"enum": ["left", "right"]},
            "END",
            "which end of a label or a bit string is qubit 0: left, or right as in Qiskit",
        ),
    },
    "the subspace P to protect, in one of these ways": {
        "reflection": Key(OPERATOR, "R", "the operator that is +1 on P and -1 outside it", file_at=()),
        "projector": Key(OPERATOR, "P", "the projector onto P", file_at=()),
        "states": Key(TEXTS, "STATE…", "basis states that span P, as indices or bit strings"),
        "vectors": Key(
            _type("array", "a list of vectors", items=ROW),
            "VECTOR…",
            "vectors that span P, each as '[1, 0, 0, 1]'",
            brackets=True,
        ),
        "stabilizers": Key(TEXTS, "STRING…", "commuting Pauli strings that are +1 on P"),
        "constraints": Key(
            {**TEXTS, **_type("string array", "a condition such as x0 + x1 <= 1, or a list")},
            "CONDITION…",
            "conditions that the bits meet in P, such as '2 x0 + 3 x1 + x2 <= 4'",
        ),
    },
    "the goal": {
        "target": Key(
            OPERATOR,
            "OPERATOR",
            "the Hamiltonian that should act, or 0 for a memory; by default, what the controls leave of H",
            file_at=(),
        ),
        "bath": Key(
            _type(
                "array",
                "a list of different qubits, such as [1, 2]",
                minItems=1,
                items=WHOLE,
                uniqueItems=True,
            ),
            "QUBIT…",
            "the qubits that start fully mixed, and whose fate does not matter",
        ),
        "time": Key(POSITIVE, "T", "how long H acts, in the inverse of its units", sweepable=True),
        "tolerance": Key(
            POSITIVE, "ERROR", "the error to meet", affects=("plan", "extrapolation"), sweepable=True
        ),
        "steps": Key(
            _type(
                "array",
                "a list of 1 to 1,000 different step counts",
                items=_number("a whole number of steps from 1 to 1e12", 1, 10**12, "integer"),
                minItems=1,
                maxItems=1000,
                uniqueItems=True,
            ),
            "N…",
            "step counts to evaluate as they are, which need no tolerance",
            affects=("steps",),
        ),
        "metric": Key(TEXT, "NAME", "how the error is measured: {metrics}"),
        "observable": Key(OPERATOR, "O", "the error is that of this operator's mean value", file_at=()),
        "state": Key(
            _type("string array", "worst, random, a basis state or a vector", items=TEXT),
            "STATE",
            "the first state: worst, random, a basis state, or a vector such as '[1, 0, 0, 1]'",
            brackets=True,
        ),
        "max_failure": Key(
            POSITIVE,
            "P",
            "the highest probability of being discarded or ending outside P",
            affects=("plan",),
            needs=("tolerance",),
            sweepable=True,
        ),
        "calibration": Key(
            _number("a fraction from 0 to 0.5", 0, 0.5),
            "FRACTION",
            "the goal must hold if H is too strong or too weak by up to this fraction",
            affects=("plan", "extrapolation"),
            needs=("tolerance",),
            sweepable=True,
            fault=True,
        ),
        "extrapolate": Key(
            SWITCH,
            "",
            "whether to look for a weighted sum of several runs too",
            affects=("extrapolation",),
            needs=("tolerance", "observable"),
        ),
        "overhead": Key(
            _number("a number from 1 to 1e6", 1, 1e6),
            "SUM",
            "the most that the absolute weights of those runs may add up to",
            affects=("extrapolation",),
            needs=("extrapolate",),
        ),
    },
    "what the laboratory can do": {
        "mode": Key(TEXT, "NAME", "how the state is held: {modes}", "projective"),
        "pulses": Key(
            _type("array", "a list of operators, such as [X0, Y0]", minItems=1, items=PULSE),
            "PULSE…",
            "what can be applied in place of the reflection, each a unitary or a rotation such as "
            "'{generator: X0 + X1, angle: pi/2}'; P may then be left out",
            file_at=(EACH, "generator"),
        ),
        "penalty": Key(
            OPERATOR,
            "OPERATOR",
            "what the field multiplies in control mode: 0 on P, and a whole number on each level, "
            "in Pauli letters or in bits, such as '(x0 + x1 + x2 - 1)^2'",
            file_at=(),
        ),
        "backward": Key(SWITCH, "", "whether evolution under -H is allowed", True),
        "sequences": Key(
            TEXTS, "NAME…", "the sequences to compare, in place of the catalogue", affects=("plan", "steps")
        ),
        "custom": Key(
            _type(
                "object",
                "names, each with its sequence",
                additionalProperties={
                    **_record(
                        "array object string null",
                        "a list of durations, {durations: …, pulses: …}, or a file",
                        durations=ROW,
                        pulses=_type("array", "a list of indices and nulls", items=_or_null(WHOLE)),
                    ),
                    "items": TEXT,
                },
            ),
            "NAME SEQUENCE",
            "your own sequences, each as '[0.25, 0.5, 0.25]', as '{durations: [0.5, 0.5], pulses: [0, 0]}' "
            "or as a sequence file",
            affects=("plan", "steps"),
            file_at=(EACH,),
            brackets=True,
        ),
    },
    "noise": {
        "noise": Key(
            _type("array", "a list, such as [{operator: 0.5 Z0, rms: 0.1}]", items=NOISE, maxItems=1000),
            "NOISE…",
            "noise with a memory, which pulses can undo, each as '{operator: 0.5 Z0, rms: 3.6, memory: 25}' "
            "with any frequency, or as '{operator: 0.5 Z0, spectrum: FILE}'; the file has rows of ω, angular "
            "and in the units of H, and of S(ω), such that rms² is 1/π times the area under S for ω > 0",
            file_at=(EACH, "operator|spectrum"),
            brackets=True,
            fault=True,
        ),
        "jumps": Key(
            _type(
                "array",
                "a list, such as [{operator: Z0, rate: 0.01}]",
                items=_record(
                    "object", "{operator: …, rate: …}", operator=OPERATOR, rate=_number("a rate from 0 on", 0)
                ),
                maxItems=1000,
            ),
            "OPERATOR RATE",
            "Lindblad operators, each with its rate; they have no memory",
            file_at=(EACH, "operator"),
            fault=True,
        ),
        "T1": Key(
            LIFETIMES,
            "T…",
            "the relaxation time of all qubits, or of each from qubit 0 on; inf for none",
            sweepable=True,
            fault=True,
        ),
        "T2": Key(
            LIFETIMES,
            "T…",
            "the coherence time of all qubits, or of each from qubit 0 on; null for 2 T1",
            sweepable=True,
            fault=True,
        ),
        "T2_star": Key(
            LIFETIMES,
            "T…",
            "the Ramsey time of all qubits, or of each from qubit 0 on, which an echo can extend to T2",
            sweepable=True,
            fault=True,
        ),
        "pulse_error": Key(
            PROBABILITY, "P", "the probability of depolarising after each pulse", sweepable=True, fault=True
        ),
        "measurement_error": Key(
            PROBABILITY,
            "P",
            "the probability of depolarising before each measurement",
            sweepable=True,
            fault=True,
        ),
    },
    "real pulses": {
        "over_rotation": Key(
            _number("a number from -1 to 1", -1, 1),
            "FRACTION",
            "each pulse turns too far by this fraction",
            0,
            sweepable=True,
            fault=True,
        ),
        "width": Key(
            _number("a number from 0 on", 0),
            "T",
            "how long each pulse lasts, while H acts",
            0,
            sweepable=True,
            fault=True,
        ),
    },
    "the schedule": {
        "grid": Key(POSITIVE, "T", "the tick to which the schedule is rounded", affects=()),
        "time_unit": Key(
            {"enum": ["dt", "ns", "us", "ms", "s"]},
            "UNIT",
            "the unit written in OpenQASM: dt, ns, us, ms or s",
            "ns",
            affects=(),
        ),
    },
    "the page": {
        "title": Key(
            _type("string", "text of up to 300 characters", minLength=1, maxLength=300),
            None,
            "the heading of the page",
            affects=(),
        ),
        "sweep": Key(
            _type(
                "object",
                "keys, each with its values",
                properties={"seed": {**AXIS, "items": WHOLE}},
                additionalProperties={**AXIS, "items": NUMBER},
            ),
            None,
            "values of other keys, or of a model's parameters, at which to plan again",
            affects=(),
            needs=("tolerance",),
        ),
    },
}
KEYS = {name: key for group in GROUPS.values() for name, key in group.items()}
REQUIRED = ["hamiltonian", "time"]


def study_schema() -> Schema:
    """Null turns off a whole study, or any key that it can do without."""
    types = {name: key.type if name in REQUIRED else _or_null(key.type) for name, key in KEYS.items()}
    return {**_record("object null", "keys with values", **types), "required": REQUIRED}


def explained(name: str) -> str:
    """A key's help, with the names that the library has today."""
    from zeno_lib.evolution.metrics import METRICS
    from zeno_lib.evolution.protocol import MODES

    return KEYS[name].help.replace("{modes}", ", ".join(MODES)).replace("{metrics}", ", ".join(METRICS))


def flag_of(name: str) -> str:
    """What a key is called on the command line."""
    return "HAMILTONIAN" if name == "hamiltonian" else "--" + name.replace("_", "-")
