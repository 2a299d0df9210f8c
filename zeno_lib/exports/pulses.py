"""Pulses as gates on single qubits, and the phase that a system's pulses leave on a run."""

import cmath
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import ROUND_OFF
from zeno_lib.sequences.group import Move
from zeno_lib.systems.generators import CommutingStrings, OnEachQubit, Turn
from zeno_lib.systems.stabilizers import Stabilizer
from zeno_lib.systems.system import System

# An angle is written as a multiple of π if its denominator is no larger.
MAX_DENOMINATOR = 64


class Gate(NamedTuple):
    """A rotation by `half_turns` × π, on the qubit that has this number for the user."""

    name: str
    half_turns: float
    qubit: int

    def __str__(self) -> str:
        if self.name not in ("rx", "ry", "rz"):  # its name implies its angle
            return f"{self.name} q[{self.qubit}];"
        near = Fraction(self.half_turns).limit_denominator(MAX_DENOMINATOR)
        angle = f"{near.numerator}*pi/{near.denominator}".removesuffix("/1")
        angle = angle.replace("1*", "") if abs(near.numerator) == 1 else angle
        is_near = abs(near - Fraction(self.half_turns)) <= ROUND_OFF * abs(self.half_turns)
        return f"{self.name}({angle if is_near else repr(math.pi * self.half_turns)}) q[{self.qubit}];"


def gates(system: System, turn: Turn) -> Iterator[Gate]:
    """A turn of single qubits. Any other axis than X, Y or Z is first brought to X, and then back."""
    for factor, vector in enumerate(turn.vectors.tolist()):
        qubit, (x, y, z) = system.qubit(factor), vector
        along = [
            Gate(f"r{letter}", 2 * part, qubit) for letter, part in zip("xyz", vector, strict=True) if part
        ]
        if len(along) < 2:
            yield from along
            continue
        longitude, latitude = math.atan2(y, x) / math.pi, math.atan2(z, math.hypot(x, y)) / math.pi
        there = [Gate("rz", -longitude, qubit), Gate("ry", latitude, qubit)]
        back = [gate._replace(half_turns=-gate.half_turns) for gate in reversed(there)]
        yield from (g for g in (*there, Gate("rx", 2 * math.hypot(*vector), qubit), *back) if g.half_turns)


def _string(turn: Turn) -> Stabilizer | None:
    """A string is negative if it turns every qubit backward. One that turns only some so has no name."""
    signs = set(np.sign(turn.vectors).ravel()) if turn.label else set()
    return Stabilizer(turn.label, -1 if -1 in signs else 1) if turn.label and not {-1, 1} <= signs else None


def names(system: System) -> list[str | None]:
    """The Pauli string of each pulse that is one. A system that states no pulses has R alone."""
    strings = map(_string, system.pulses.turns) if system.has_pulses else [system.subspace.pauli]
    return [string and "-" * (string.sign < 0) + string.label for string in strings]


def rotations(system: System) -> list[dict[str, Any]]:
    """Each pulse as exp(−i angle G/2), with the terms of G where it is a sum of commuting Pauli strings."""
    found = []
    for turn in system.pulses.turns:
        terms = turn.axis.strings.terms if isinstance(turn.axis, CommutingStrings) else {}
        generator = {label: 2 * c.real for label, c in terms.items()} or None
        found.append({"generator": generator, "angle": math.pi * turn.half_turns})
    return found


def letters(system: System, label: str) -> list[tuple[str, int]]:
    """Each letter but I, in lower case, with the user's number for its qubit."""
    return [(letter.lower(), system.qubit(factor)) for factor, letter in enumerate(label) if letter != "I"]


def as_qasm(system: System, move: Move) -> str:
    """The statements for a pulse that turns single qubits, or an R that is a Pauli string. Else none."""
    if system.has_pulses:
        turn = system.pulses.turn(move)
        return " ".join(map(str, gates(system, turn))) if isinstance(turn.axis, OnEachQubit) else ""
    label, sign = system.subspace.pauli or ("", 1)
    flips = [f"{letter} q[{qubit}];" for letter, qubit in letters(system, label)]
    return " ".join(flips + ["gphase(pi);"] * (sign < 0))


def stray_phase(system: System, run: Run) -> float:
    """The angle by which all the stated pulses of a run multiply a state in P. No error counts it."""
    angle = cmath.phase(run.closing_phase(system))
    return angle * (run.steps % 4 if system.pulses.is_local else run.steps)  # those leave a power of i
