"""What a program can see of zeno. tests/data/release-4dfe0dd.json holds what these gave at that commit."""

import inspect
import tempfile

import numpy as np
import yaml

import zeno_lib as zeno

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

    return sorted(paths(yaml.safe_load((root / "workflow/schemas/config.schema.yaml").read_bytes()), ""))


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
