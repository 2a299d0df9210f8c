"""What a program can see of zeno. tests/data/release-*.json hold what these gave at each released commit."""

import csv
import inspect
import io
import json
import re
import tempfile
from contextlib import redirect_stdout
from unittest.mock import patch

import numpy as np

import zeno_lib as zeno
from zeno_lib.cli import main
from zeno_lib.pipeline.config import whole_schema

HAMILTONIAN = "ZZ + 0.3 XI + 0.2 IY + 0.4 XX + 0.1 ZI"
PULSE = {"over_rotation": 0.01, "width": 0.002}
NAMES = {"control": ["constant", "sine", "smooth4"]}
NAMES |= {mode: ["standard", "udd3", "suzuki4", "short5"] for mode in ("projective", "kick", "randomized")}


def signature(function):
    """[name, kind, default] of each parameter."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def attributes():
    objects = zeno.model("two_qubit"), zeno.sequence("echo"), zeno.field("sine"), zeno.load_operator("Z")
    return {type(each).__name__: [name for name in dir(each) if name[0] != "_"] for each in objects}


def config_keys(root):
    def paths(schema, above):
        for key, inner in schema.get("properties", {}).items():
            yield f"{above}{key}"
            yield from paths(inner, f"{above}{key}.")
        if isinstance(schema.get("additionalProperties"), dict):
            yield from paths(schema["additionalProperties"], f"{above}*.")

    return sorted(paths(whole_schema(root), ""))


def _columns(data, *names):
    return {name: data[name].values.tolist() for name in names}


def sweeps(mode):
    small, large = zeno.System(HAMILTONIAN, reflection="ZZ"), zeno.model("ising", qubits=13)
    cases = {
        "operator": (small, {}),
        "rotated": (zeno.System(HAMILTONIAN, reflection="XZ"), {}),
        "balls": (small, {"precision": 128}),
        "state": (small, {"state": "00"}),
    }
    if mode in ("projective", "kick"):
        cases["pulses"] = small, PULSE
    found = {
        f"{name}, {label}": zeno.sweep(system, name, mode, 3.0, [1, 6, 40], **options)
        for name in NAMES[mode]
        for label, (system, options) in cases.items()
    }
    found["large"] = zeno.sweep(large, NAMES[mode][1], mode, 0.5, [2], state=0)
    # A failure probability outside projective mode was a placeholder, and not a result.
    failure = ["failure_probability"] if mode == "projective" else []
    return {
        label: _columns(data, "error", "operations", "elapsed", *failure) for label, data in found.items()
    }


def plans(mode):
    system = zeno.System(HAMILTONIAN, reflection="ZZ")
    table = zeno.plan(system, 3.0, 1e-4, mode, sequences=NAMES[mode][1:]).sel(sequence=NAMES[mode][1:])
    with tempfile.TemporaryDirectory() as folder:
        record = zeno.export(system, NAMES[mode][1], folder, time=3.0, steps=5, mode=mode, grid=0.001)
    exported = {key: record[key] for key in ("error", "unrounded_error", "operations", "elapsed", "repeats")}
    return {"plan": _columns(table, "steps", "operations", "error"), "export": exported}


def theory():
    system = zeno.System(HAMILTONIAN, reflection="ZZ")
    kicked = zeno.System(HAMILTONIAN, kick=np.diag([1, 1j, 1j, -1]))
    bounds = ("standard", "standard-failure", "echo", "echo-failure", "kick", "commutator")
    turn = np.diag(np.exp([0.1j, -0.1j]))
    return {
        "system": {"norms": [system.norm, system.beta, system.coupling]},
        "general kick": _columns(zeno.sweep(kicked, "standard", "kick", 2.0, [3, 50]), "error", "operations"),
        "bounds": {name: zeno.bound(name, system, 2.0, 7) for name in bounds},
        "orders": {name: int(zeno.order(name)) for name in zeno.sequence_names() if "8" not in name},
        "others": {
            "alpha": zeno.commutator_sum(system, 3),
            "magnus": float(np.linalg.norm(zeno.magnus_terms(system, "sine", 0.3)[2])),
            "diamond": zeno.diamond_distance([turn, turn.conj()], np.eye(2)),
        },
    }


NOISE = {"pulse_error": 1e-4, "over_rotation": 0.01}
QUESTION = ["Z0 Z1 + 0.3 X0 + 0.2 Y1", "--reflection", "ZZ", "--time", "2", "--sequences", "echo", "udd3"]
COMMANDS = {
    "plan": ["--tolerance", "1e-4", "--grid", "0.001"],
    "noisy": ["--tolerance", "1e-2", "--mode", "kick", "--T1", "1e4", "--calibration", "0.01"],
    "steps": ["--steps", "3", "9", "--observable", "Z0", "--state", "00"],
    "extrapolation": ["--tolerance", "1e-5", "--observable", "Z0", "--state", "00", "--extrapolate"],
}


def metrics():
    closed = zeno.System(HAMILTONIAN, reflection="ZZ")
    noisy = zeno.System(HAMILTONIAN, reflection="ZZ", jumps=["0.02 σ-0", "0.01 Z1"])
    questions = {name: {"metric": name} for name in ("infidelity", "leakage")}
    questions["observable"] = {"observable": "Z0", "state": "00"}
    found = {"subspace": zeno.sweep(closed, "udd3", "kick", 3.0, [2, 9], metric="subspace")}
    for mode in ("projective", "nonselective", "kick", "randomized"):
        for label, question in questions.items():
            found[f"{mode}, {label}"] = zeno.sweep(closed, "udd3", mode, 3.0, [2, 9], **question)
            found[f"{mode}, {label}, noisy"] = zeno.sweep(
                noisy, "udd3", mode, 3.0, [2, 9], **question, **NOISE
            )
    return {label: _columns(data, "error", "failure_probability") for label, data in found.items()}


def zeno_command(*arguments):
    """What the command prints. It runs in this process, which has the libraries loaded already."""
    printed = io.StringIO()
    with patch("sys.argv", ["zeno", *arguments]), patch("gc.freeze"), redirect_stdout(printed):
        try:
            main()
        except SystemExit as end:
            assert not end.code
    return printed.getvalue()


def flags():
    return sorted(set(re.findall(r"(?<![\w-])--[A-Za-z][\w-]*", zeno_command("plan", "--help"))))


def _key_paths(value, above=""):
    if isinstance(value, list):
        return {path for item in value for path in _key_paths(item, above)}
    if not isinstance(value, dict):
        return set()
    return {above + key for key in value}.union(*(_key_paths(v, f"{above}{k}.") for k, v in value.items()))


def answer(command, folder):
    """The keys that `zeno plan --json` prints, the files that it writes, and the columns of its tables."""
    arguments = CONTROL_COMMANDS.get(command) or [*QUESTION, *COMMANDS[command]]
    record = json.loads(zeno_command("plan", *arguments, "--json", "--out", str(folder)))
    tables = {path.name: path.read_text(encoding="utf-8").splitlines() for path in folder.glob("*.csv")}
    return {
        "keys": sorted(_key_paths(record)),
        "files": sorted(path.name for path in folder.iterdir() if path.is_file()),
        "columns": {name: next(csv.reader(lines)) for name, lines in sorted(tables.items())},
        "schedule": sorted(_key_paths(json.loads((folder / "schedule.json").read_bytes()))),
    }


CODE = "0.2 Z0 - 0.13 Z1 + 0.05 X0 - 0.04 X1 + 0.03 Y1 + 0.047 Z0 Z1"
CHECKS = {"stabilizers": ["XX", "ZZ"], "pulses": ["XX", "ZZ"]}
PENALTY = "(1 - XX)/2 + (1 - ZZ)/2"
GOAL = [CODE, "--time", "3", "--tolerance", "1e-4"]
CONTROL_COMMANDS = {
    "pulses": [*GOAL, "--pulses", "XX", "ZZ", "--mode", "kick", "--sequences", "periodic", "nudd2"],
    "frames": [*GOAL, "--pulses", "XX", "ZZ", "--mode", "randomized", "--sequences", "suzuki2"],
    "penalty": [*GOAL, "--penalty", PENALTY, "--mode", "control", "--sequences", "constant", "square"],
}


def controls():
    """Several pulses, and a penalty."""
    code, penalised = zeno.System(CODE, **CHECKS), zeno.System(CODE, penalty=PENALTY)
    own = zeno.Sequence([0.25] * 4, "own", pulses=[0, 1, 0, 1])
    found = {
        f"{mode}, {getattr(name, 'name', name)}, {label}": zeno.sweep(
            code, name, mode, 3.0, [2, 9], **options
        )
        for mode in ("projective", "kick", "randomized")
        for name in ("periodic", "suzuki2", "suzuki4", "weak4", "weak2_mirror", "nudd3", own)
        for label, options in {"ideal": {}, "real": PULSE}.items()
    }
    found |= {name: zeno.sweep(penalised, name, "control", 3.0, [2, 9]) for name in ("constant", "square")}
    return {label: _columns(data, "error", "operations", "elapsed") for label, data in found.items()}


def datasets():
    """The variables of each kind of dataset in their order, and its attributes."""
    system = zeno.System(HAMILTONIAN, reflection="ZZ")
    found = {
        "sweep": zeno.sweep(system, "echo", "projective", 3.0, [2]),
        "plan": zeno.plan(system, 3.0, 1e-3, sequences=["echo"]),
        "field": zeno.plan(system, 3.0, 1e-3, "control", sequences=["sine"]),
        "extrapolate": zeno.extrapolate(system, "Z0", 3.0, 1e-4, state="00"),
    }
    return {name: {"variables": list(data), "attributes": sorted(data.attrs)} for name, data in found.items()}


def circuits():
    """The registers of a circuit, the names of its operations, and the keys of its metadata."""
    system = zeno.System("ZZ + 0.3 XI", reflection="ZZ")
    built = {
        mode: zeno.circuit(system, "suzuki2", time=1, steps=3, mode=mode) for mode in ("projective", "kick")
    }
    return {
        mode: {
            "registers": [f"{register.name}[{register.size}]" for register in [*each.qregs, *each.cregs]],
            "operations": sorted(each.count_ops()),
            "metadata": sorted(_key_paths(each.metadata)),
        }
        for mode, each in built.items()
    }
