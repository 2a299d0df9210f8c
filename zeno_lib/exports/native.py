"""Pulses in a processor's own gates.

A processor has two *drives*, x and sx, which turn a qubit about X by π and by π/2. It makes every other
axis by rz, which takes no time and only shifts the phase of later drives. So a pulse by π about
X cos φ + Y sin φ is rz(−φ), x, rz(φ). For φ = π that is the inverse of x: the same unitary, but one whose
over-rotation undoes that of x. A transpiler sees only the unitary, so each drive needs barriers round it.
"""

import cmath
import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from zeno_lib.exports.pulses import Gate
from zeno_lib.operators.operators import ROUND_OFF
from zeno_lib.operators.pauli import MATRICES
from zeno_lib.sequences.group import Move
from zeno_lib.systems.generators import OnEachQubit, Turn, half_turn_axes
from zeno_lib.systems.system import System

# Each drive, with the half turns that it makes about X.
DRIVES = {"x": 1, "sx": 0.5}
# A pulse keeps its axis up to one whole turn. More drives than two would only repeat themselves.
MAX_QUARTER_TURNS = 4


class Native(NamedTuple):
    """What a pulse does to one qubit: exp(iπ `phase`) times the `gates`, each taken as a rotation."""

    qubit: int
    gates: list[Gate]
    phase: float
    keeps_axis: bool

    @property
    def drives(self) -> int:
        return sum(gate.name in DRIVES for gate in self.gates)

    @property
    def has_own_phase(self) -> bool:
        """Whether it keeps its axis and is neither X, which is x, nor Y, which is rz(−π/2) x rz(π/2)."""
        angles = [gate.half_turns for gate in self.gates]
        return bool(self.keeps_axis and self.drives) and angles not in ([1], [-0.5, 1, 0.5])

    @property
    def missing_phase(self) -> float:
        """In half turns. As OpenQASM defines it, a drive is exp(iθ/2) times its rotation by θ."""
        return self.phase - sum(DRIVES.get(gate.name, 0) for gate in self.gates) / 2


def _is_near(value: float, other: float) -> bool:
    return abs(value - other) <= ROUND_OFF


def _by_euler_angles(unitary: np.ndarray) -> list[float | str]:
    """It is Rz(after) Rx(tilt) Rz(before). Two drives make any tilt, as Rx(θ) = H Rz(θ) H."""
    cosine, sine = unitary[1, 1], 1j * unitary[1, 0]
    tilt = 2 * math.atan2(abs(sine), abs(cosine)) / math.pi
    mean, half_gap = (0 if _is_near(abs(z), 0) else cmath.phase(z) / math.pi for z in (cosine, sine))
    before, after = mean - half_gap, mean + half_gap
    if _is_near(tilt, 0):
        return [before + after]
    one = [name for name, half_turns in DRIVES.items() if _is_near(tilt, half_turns)]
    return [before, *one, after] if one else [before + 0.5, "sx", tilt + 1, "sx", after + 0.5]


def _about_its_axis(vector: list[float]) -> list[float | str]:
    """Angles of rz in half turns and names of drives, for exp(−iπ v·σ). Empty if none keep its axis."""
    x, y, z = vector
    quarters = round(4 * (length := math.hypot(x, y)))
    if _is_near(length, 0):
        return [2 * z]
    if not (_is_near(z, 0) and _is_near(length, quarters / 4) and quarters <= MAX_QUARTER_TURNS):
        return []
    azimuth = math.atan2(y + 0.0, x) / math.pi  # adding 0 makes −0 positive, so −X always has the phase +π
    return [-azimuth, *["x"] * (quarters // 2), *["sx"] * (quarters % 2), azimuth]


def _rotation(gate: Gate) -> np.ndarray:
    half, axis = math.pi * gate.half_turns / 2, MATRICES["X" if gate.name in DRIVES else "Z"]
    return np.asarray(math.cos(half) * np.eye(2) - 1j * math.sin(half) * axis)


def _on_one_qubit(qubit: int, vector: list[float], unitary: np.ndarray) -> Native:
    direct = _about_its_axis(vector)
    gates = [
        Gate(part, DRIVES[part], qubit) if isinstance(part, str) else Gate("rz", part, qubit)
        for part in direct or _by_euler_angles(unitary)
        if isinstance(part, str) or not _is_near(part, 0)
    ]
    product = reduce(np.matmul, map(_rotation, reversed(gates)), np.eye(2))
    # Both have determinant 1, so they differ by a sign at most.
    return Native(qubit, gates, float(np.vdot(product, unitary).real < 0), bool(direct))


def natives(system: System, move: Move) -> list[Native]:
    """One for each qubit that a pulse turns. An R that is a Pauli string turns each by π about its letter."""
    turn, phase = system.pulses.turn(move), 0.0
    if not system.has_pulses and system.subspace.pauli:
        label, sign = system.subspace.pauli
        axes = half_turn_axes(label)
        axes[axes.any(axis=1).argmax()] *= sign  # one qubit turns backward for a negative string
        turn, phase = Turn(OnEachQubit.along(axes), 1), 0.5  # σ = i exp(−iπσ/2)
    found = [
        _on_one_qubit(system.qubit(factor), vector, turn.factors[factor])
        for factor, vector in enumerate(turn.vectors.tolist())
        if any(vector)
    ]
    return [each._replace(phase=each.phase + phase) for each in found]
