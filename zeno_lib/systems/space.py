"""The Hilbert space of a system, as its inputs describe it, and the check that they agree."""

import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from zeno_lib._checks import InputError, choice
from zeno_lib.operators import conversion
from zeno_lib.operators.origins import Origin, Side, check_dims
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.systems.bath import Bath

_ADVICE = "state which end of a label is qubit 0, by setting qubit_order to left or right"


@dataclass
class Space:
    """Labels, bit strings and matrices are Kronecker products from left to right, whatever the order.

    The order says which end is qubit 0 for whatever numbers the qubits: `Z0`, `x0`, a list of T1.
    `stated` is the user's choice. `sides` holds what the inputs suggest, each with the first input
    that did, and `dims` is the finest division into subsystems that any of them gives.
    """

    dimension: int
    stated: str | None = None
    dims: tuple[int, ...] = ()
    sides: dict[Side, str] = field(default_factory=dict)
    bath: Bath | None = None

    @classmethod
    def of(cls, hamiltonian: object, qubit_order: str | None) -> tuple["Space", conversion.Operator]:
        """The space that a Hamiltonian acts on, and the Hamiltonian in it."""
        stated = None if qubit_order is None else choice("qubit_order", qubit_order, ("left", "right"))
        operand = conversion.operand("hamiltonian", hamiltonian)
        space = cls(operand.operator.shape[0], stated)
        return space, space._placed("hamiltonian", operand)

    @property
    def qubit_order(self) -> str:
        return self.stated or ("right" if "right" in self.sides else "left")

    def copy(self) -> "Space":
        return replace(self, sides=dict(self.sides))

    def operator(self, name: str, value: object) -> conversion.Operator:
        return self._placed(name, conversion.operand(name, value, self.dimension, self.dims))

    def judged(self) -> "Space":
        """That of the qubits outside the bath."""
        return Space(self.bath.judged_levels, self.stated) if self.bath else self

    def outside_bath(self, name: str, value: object) -> conversion.Operator:
        """An operator that belongs to those qubits. It has their size, or that of the whole system."""
        try:
            whole = self.operator(name, value)
        except InputError as refusal:
            if not self.bath:
                raise
            try:
                return self.bath.extended(self.judged().operator(name, value))
            except InputError:
                raise refusal from None
        if self.bath:
            self.bath.check_untouched(name, whole)
        return whole

    def vector(self, name: str, value: object) -> np.ndarray:
        vector, origin = conversion.ket(name, value, self.dimension)
        self._admit(name, origin)
        return vector

    def check_numbering(self, name: str) -> None:
        """Warn if `name`, which numbers the qubits, may count them from the wrong end."""
        if self.qubit_order == "left":
            self._admit(name, Origin((), "left"))

    def _placed(self, name: str, operand: conversion.Operand) -> conversion.Operator:
        operator, origin = operand
        self._admit(name, origin)
        if self.stated == "right" and origin.first_qubit == "left" and isinstance(operator, PauliSum):
            return operator.mirrored()
        return operator

    def _admit(self, name: str, origin: Origin) -> None:
        """Refuse other subsystems than before, and warn of a numbering that may be the opposite."""
        check_dims(name, origin.dims, self.dims)
        self.dims = max(self.dims, origin.dims, key=len)
        side = origin.first_qubit
        if side is None:
            return
        self.sides.setdefault(side, name)
        if not self.stated and self.dimension > 2:
            self._warn_of_sides(name, side)

    def _warn_of_sides(self, name: str, side: Side) -> None:
        named = self.sides | {side: name}
        if "left" in named and "right" in named and side != "unknown":
            doubt = f"the numbering of qubits is mixed: {named['right']} follows Qiskit, which counts"
        elif "left" in named and "unknown" in named and side != "right":
            doubt = f"{named['unknown']} lists labels that may be Qiskit's, which counts qubits"
        else:
            return
        warnings.warn(
            f"{doubt} from the right, but those of {named['left']} are counted from the left; {_ADVICE}",
            stacklevel=2,
        )
