"""Built-in models. Each has a natural subspace, which a caller may replace."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from zeno_lib._checks import InputError, choice, integer, real
from zeno_lib._limits import MAX_DENSE_DIMENSION, MAX_QUBITS
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.systems import subspace
from zeno_lib.systems.system import System


class Parts(NamedTuple):
    """A Hamiltonian, and the keyword of `System` that states its natural subspace."""

    hamiltonian: np.ndarray | PauliSum
    subspace: dict[str, object]


def _generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(integer("seed", seed, 0, 2**53))


def _unit(matrix: np.ndarray) -> np.ndarray:
    return matrix / np.abs(np.linalg.eigvalsh(matrix)).max()


def gaussian(rng: np.random.Generator, dimension: int) -> np.ndarray:
    """A matrix of the Gaussian unitary ensemble, scaled to norm 1."""
    entries = rng.normal(size=(dimension, dimension)) + 1j * rng.normal(size=(dimension, dimension))
    return _unit(entries + entries.conj().T)


def _string(letters: dict[int, str]) -> dict[str, object]:
    return {"reflection": PauliSum.from_indexed([(letters, 1)])}


def two_qubit(beta: float = 1.0, coupling: float = 0.01) -> Parts:
    """The paper's β ZZ + (J/2)(XI + IX), with R = ZZ."""
    terms = [("ZZ", beta), ("XI", coupling / 2), ("IX", coupling / 2)]
    return Parts(PauliSum.from_labels(terms), _string({0: "Z", 1: "Z"}))


def _chain(qubits: int, bonds: dict[str, float], field: float, disorder: float, seed: int) -> PauliSum:
    sites = range(integer("qubits", qubits, 2, MAX_QUBITS))
    offsets = disorder * _generator(seed).uniform(-1, 1, len(sites))
    terms = [({i: letter, i + 1: letter}, c) for i in sites[:-1] for letter, c in bonds.items()]
    terms += [({i: "X"}, field) for i in sites] + [({i: "Z"}, offsets[i]) for i in sites]
    return PauliSum.from_indexed((letters, c) for letters, c in terms if c or letters == {sites[-1]: "Z"})


def ising(
    qubits: int = 4, exchange: float = 1.0, field: float = 1.0, disorder: float = 0.0, seed: int = 0
) -> Parts:
    """The open chain −exchange Σ ZZ − field Σ X + Σ hᵢZᵢ, hᵢ uniform in ±disorder, with R = Z0."""
    return Parts(_chain(qubits, {"Z": -exchange}, -field, disorder, seed), _string({0: "Z"}))


def heisenberg(
    qubits: int = 4, exchange: float = 1.0, anisotropy: float = 1.0, disorder: float = 0.0, seed: int = 0
) -> Parts:
    """The open chain exchange Σ (XX + YY + anisotropy ZZ) + Σ hᵢZᵢ, hᵢ uniform in ±disorder, with R = Z0."""
    bonds = {"X": exchange, "Y": exchange, "Z": exchange * anisotropy}
    return Parts(_chain(qubits, bonds, 0.0, disorder, seed), _string({0: "Z"}))


def qubit_bath(bath: int = 4, beta: float = 1.0, coupling: float = 0.1, seed: int = 0) -> Parts:
    """A dephasing qubit, β 1⊗B + J Z⊗B′ with random B and B′ of norm 1 on `bath` levels, and R = X⊗1."""
    levels, rng = integer("bath", bath, 1, MAX_DENSE_DIMENSION // 2), _generator(seed)
    hamiltonian = beta * np.kron(np.eye(2), gaussian(rng, levels))
    hamiltonian += coupling * np.kron(np.diag([1, -1]), gaussian(rng, levels))
    return Parts(hamiltonian, {"reflection": np.kron([[0, 1], [1, 0]], np.eye(levels))})


def transmon(
    levels: int = 3, anharmonicity: float = -1.9, drive: float = 0.2, detuning: float = 0.0
) -> Parts:
    """detuning n + (anharmonicity/2) n(n − 1) + (drive/2)(a + a†), in the drive's frame.

    P holds levels 0 and 1.
    """
    n = np.arange(integer("levels", levels, 3, MAX_DENSE_DIMENSION))
    ladder = np.diag(drive / 2 * np.sqrt(n[1:]), 1)
    return Parts(
        np.diag(detuning * n + anharmonicity / 2 * n * (n - 1)) + ladder + ladder.T, {"states": [0, 1]}
    )


def random(
    dimension: int = 8,
    rank: int | None = None,
    seed: int = 0,
    beta: float | None = None,
    coupling: float | None = None,
) -> Parts:
    """A complex Gaussian H of norm 1; P holds the first `rank` levels, by default half.

    `beta` and `coupling`, where given, rescale H_Z and H_PQ to those norms.
    """
    size = integer("dimension", dimension, 2, MAX_DENSE_DIMENSION)
    kept = size // 2 if rank is None else integer("rank", rank, 1, size - 1)
    hamiltonian = gaussian(_generator(seed), size)
    in_p = np.arange(size) < kept
    inside = hamiltonian * (in_p[:, None] == in_p)
    parts = ((inside, beta), (hamiltonian - inside, coupling))
    scaled = [part if norm is None else norm * _unit(part) for part, norm in parts]
    return Parts(scaled[0] + scaled[1], {"states": range(kept)})


MODELS: dict[str, Callable[..., Parts]] = {
    build.__name__: build for build in (two_qubit, ising, heisenberg, qubit_bath, transmon, random)
}


_KEYWORDS = [*subspace.FORMS, "jumps", "pulses", "penalty", "noise", "T1", "T2", "T2_star"]


def parts(name: str, parameters: Mapping[str, object]) -> Parts:
    """The Hamiltonian of a model, and the keyword that states its subspace."""
    build = MODELS[choice("model", name, MODELS)]
    for key, value in parameters.items():
        choice(f"parameter of {name}", key, inspect.signature(build).parameters)
        real(key, value)
    return build(**parameters)


def model(name: str, **parameters: Any) -> System:
    """A built-in system.

    Args:
        name: `"two_qubit"`, `"ising"`, `"heisenberg"`, `"qubit_bath"`, `"transmon"` or `"random"`.
        **parameters: The model's own, such as `qubits`, and `pulses` or any noise as in `System`. A
            subspace keyword of `System`, or a `penalty`, replaces the model's subspace.

    Returns:
        The model's Hamiltonian with its subspace.

    Example:
        >>> model("ising", qubits=3, field=0.5)
        System(dimension=8, ranks=(4, 4))
    """
    if "kick" in parameters:
        raise InputError("kick: not a model parameter; use System(model(...).hamiltonian, kick=...)")
    stated = {key: parameters.pop(key) for key in _KEYWORDS if key in parameters}
    hamiltonian, natural = parts(name, parameters)
    replaced = stated.keys() & {*subspace.FORMS, "penalty"}
    return System(hamiltonian, **(stated if replaced else natural | stated))
