"""A pulse as its user states it, and what it turns about.

A Pauli string turns each of its qubits by π. Any other unitary turns along its principal logarithm. A
`Rotation` says so itself. The difference shows only in a real pulse, which takes time or turns too far.
"""

from __future__ import annotations

import math
import re
import warnings
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from zeno_lib._checks import InputError, real, refuse
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib._types import OperatorLike
from zeno_lib.operators import operators
from zeno_lib.operators.pauli import PauliSum, commute
from zeno_lib.operators.readers.numerals import number
from zeno_lib.systems.generators import (
    CommutingStrings,
    Diagonal,
    Generator,
    OnEachQubit,
    Turn,
    half_turn_axes,
)
from zeno_lib.systems.kicks import diagonalised
from zeno_lib.systems.space import Space

# A matrix of up to so many levels is tested for whether it turns each qubit on its own.
MAX_TESTED_LEVELS = 256
# An eigenvalue of a unitary that is this near to −1 has the phase π, and not −π.
NEAR_MINUS_ONE = 1e-7
# The most that a pulse may turn one level against another. The work of following it grows in proportion.
MAX_RADIANS = 1e4


@dataclass(frozen=True, eq=False)
class Rotation:
    """A pulse exp(−i `angle` G/2), for the list `pulses` of a `System`.

    A real one is exp(−i(`width` H + (1 + `over_rotation`) `angle` G/2)). So the pulse `"XX"` is
    `Rotation("X0 + X1", pi)`. Rotations need not commute.

    Args:
        generator: The Hermitian operator G.
        angle: In radians, as a number or as text such as `"pi/2"`.

    Example:
        >>> from math import pi
        >>> import zeno_lib as zeno
        >>> quarters = [Rotation("X0 + X1", pi / 2), Rotation("Y0 + Y1", pi / 2)]
        >>> round(zeno.System("2 ZZ - XX - YY", pulses=quarters).beta, 12)  # nothing of H is left
        0.0
    """

    generator: OperatorLike
    angle: float

    def __init__(self, generator: OperatorLike, angle: float | str) -> None:
        radians = real("angle", _from_text(angle) if isinstance(angle, str) else angle)
        if not radians:
            raise refuse("angle", "a number other than 0", angle)
        if abs(radians) >= 30 and not radians % 15:
            warnings.warn(f"angle: {radians:g} is taken as radians, and not as degrees", stacklevel=2)
        object.__setattr__(self, "generator", generator)
        object.__setattr__(self, "angle", radians)


def _from_text(text: str) -> complex | float:
    with_factor = re.sub(r"(?i)(?<=[\d.)])\s*(?=pi|π)", "*", text.strip().replace("−", "-"))
    try:
        value = number(re.sub(r"(?i)pi|π", f"({math.pi!r})", with_factor))
    except InputError:
        raise refuse("angle", "a number of radians, such as 1.2, pi/2 or 2pi/3", text) from None
    return value if value.imag else value.real


def read_pulse(name: str, value: object, space: Space) -> Turn:
    """`name` is what messages about this one pulse call it."""
    if isinstance(value, Rotation):
        generator = operators.hermitian(name, space.operator("pulses", value.generator))
        axis = _axis(name, operators.scaled(generator, 0.5))
        if (radians := axis.gap * abs(value.angle)) > MAX_RADIANS:
            raise InputError(
                f"{name}: expected it to turn by up to {MAX_RADIANS:g} radians, found {radians:.3g}"
            )
        return Turn(axis, value.angle / math.pi, isinstance(generator, PauliSum))
    unitary = space.operator("pulses", value)
    terms = [term for term in unitary.terms.items() if term[1]] if isinstance(unitary, PauliSum) else []
    if len(terms) != 1 or abs(abs(terms[0][1]) - 1) > operators.ROUNDING:
        return Turn(_logarithm(name, unitary), 1, exact=False)
    ((label, factor),) = terms
    return Turn(OnEachQubit.along(half_turn_axes(label) * (-1 if factor.real < 0 else 1)), 1)


def _on_each_qubit(operator: operators.Operator) -> OnEachQubit | None:
    """The operator less any constant, which only adds a phase, if its terms each act on one qubit."""
    size = operator.shape[0]
    if not isinstance(operator, PauliSum):
        if size.bit_count() > 1 or size > MAX_TESTED_LEVELS:
            return None
        operator = PauliSum.from_matrix(operators.dense(operator), operators.ROUND_OFF)
    vectors = np.zeros((operator.qubits, 3))
    for label, c in operator.terms.items():
        if len(letters := label.strip("I")) > 1 and c:
            return None
        if len(letters) == 1:
            vectors[label.index(letters), "XYZ".index(letters)] = c.real
    return OnEachQubit.along(vectors)


def _axis(name: str, half: operators.Operator) -> Generator:
    if local := _on_each_qubit(half):
        return local
    if half.shape[0] > MAX_DENSE_DIMENSION:
        raise InputError(f"{name}: above {MAX_DENSE_DIMENSION:,} levels, expected terms on single qubits")
    if isinstance(half, PauliSum) and all(commute(*pair) for pair in combinations(half.terms, 2)):
        return CommutingStrings(half)
    return Diagonal(*np.linalg.eigh(operators.dense(half)))


def _logarithm(name: str, unitary: operators.Operator) -> Generator:
    """A with exp(−iπA) = U, from the phases of U in (−π, π]."""
    if (size := unitary.shape[0]) > MAX_DENSE_DIMENSION:
        raise InputError(
            f"{name}: above {MAX_DENSE_DIMENSION:,} levels, expected a single Pauli string, "
            "or a Rotation of single qubits"
        )
    try:
        values, basis = diagonalised(name, unitary)
    except InputError as error:
        if not isinstance(unitary, PauliSum):
            raise
        raise InputError(f"{error}; to turn about a sum such as X0 + X1, give a rotation") from None
    axis = Diagonal(np.where(np.abs(values + 1) < NEAR_MINUS_ONE, -1, -np.angle(values) / np.pi), basis)
    return (size <= MAX_TESTED_LEVELS and _on_each_qubit(axis.matrix(size))) or axis
