"""The noise of qubits whose T1, T2 and T2* are known."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.operators.operators import Operator, scaled
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.systems.fluctuations import Fluctuation, time_or_infinity
from zeno_lib.systems.spectra import Term

if TYPE_CHECKING:
    from zeno_lib.systems.system import System

# T2 = 2 T1 to this share leaves no dephasing, and T2* = T2 no constant noise.
ROUNDING = 1e-12


def _per_qubit(system: System, key: str, stated: object, limits: list[float], limit: str = "") -> list[float]:
    """From qubit 0 on. None takes the longest time that is possible, which is the `limit`."""
    stated = stated.tolist() if isinstance(stated, np.ndarray) else stated
    given = list(stated) if isinstance(stated, list | tuple | Iterator) else [stated] * len(limits)
    if len(given) != len(limits):
        raise InputError(
            f"{key}: expected one time, or one for each of {len(limits)} qubits, found {len(given)}"
        )
    times = [None if time is None else time_or_infinity(key, time) for time in given]
    if len(set(times)) > 1:
        system.check_numbering(key)
    for qubit, (time, longest) in enumerate(zip(times, limits, strict=True)):
        if time and (1 - ROUNDING) * time > longest:
            raise InputError(
                f"{key}: expected at most {limit} = {longest:g}, found {time:g} for qubit {qubit}"
            )
    return [time or longest for time, longest in zip(times, limits, strict=True)]


def noise_of(system: System, times: dict[str, object]) -> tuple[list[Operator], list[Fluctuation]]:
    """The jumps are σ− = (X + iY)/2 at the rate 1/T1, and Z at γ, so that 1/T2 = 1/(2 T1) + 2γ.

    A constant noise σ on Z/2 makes a Ramsey signal exp(−t/T2 − σ²t²/2), which is to be 1/e at T2*.
    """
    jumps, constant, qubits = list[Operator](), list[Fluctuation](), system.dimension.bit_length() - 1
    if not (key := next((key for key, time in times.items() if time is not None), None)):
        return jumps, constant
    if 2**qubits != system.dimension:
        instead = "noise" if key == "T2_star" else "jumps"
        raise InputError(f"{key}: is for qubits, found dimension {system.dimension}; state {instead} instead")
    t1 = _per_qubit(system, "T1", times["T1"], [math.inf] * qubits)
    t2 = _per_qubit(system, "T2", times["T2"], [2 * each for each in t1], "2 T1")
    ramsey = _per_qubit(system, "T2_star", times["T2_star"], t2, "T2")
    for factor in range(qubits):
        qubit = system.qubit(factor)
        x, y, z = ("I" * factor + letter + "I" * (qubits - factor - 1) for letter in "XYZ")
        decay, coherence = 1 / t1[qubit], 1 / t2[qubit]
        if decay:
            jumps.append(scaled(PauliSum({x: 0.5, y: 0.5j}, qubits), math.sqrt(decay)))
        if coherence > (1 + ROUNDING) * decay / 2:
            jumps.append(PauliSum({z: math.sqrt((coherence - decay / 2) / 2)}, qubits))
        if ramsey[qubit] < (1 - ROUNDING) * t2[qubit]:
            variance = 2 * (1 - ramsey[qubit] / t2[qubit]) / ramsey[qubit] ** 2
            constant.append(
                Fluctuation(f"T2_star of qubit {qubit}", PauliSum({z: 0.5}, qubits), Term(variance))
            )
    return jumps, constant
