"""The Hilbert space of a system, as its inputs describe it, and the check that they agree."""

import warnings
from dataclasses import dataclass

import numpy as np

from zeno_lib.operators import conversion
from zeno_lib.operators.origins import Origin, check_dims


@dataclass
class Space:
    """`origins` holds what each input so far has said of subsystems and of the numbering of qubits."""

    dimension: int
    origins: dict[str, Origin]

    @property
    def counts_from_right(self) -> bool:
        return any(origin.first_qubit == "right" for origin in self.origins.values())

    @property
    def dims(self) -> tuple[int, ...]:
        """The finest division into subsystems that any input states."""
        return max((origin.dims for origin in self.origins.values()), key=len)

    def copy(self) -> "Space":
        return Space(self.dimension, dict(self.origins))

    def operator(self, name: str, value: object) -> conversion.Operator:
        operator, origin = conversion.operand(name, value, self.dimension, self.dims)
        self.admit(name, origin)
        return operator

    def vector(self, name: str, value: object) -> np.ndarray:
        vector, origin = conversion.ket(name, value, self.dimension)
        self.admit(name, origin)
        return vector

    def admit(self, name: str, origin: Origin) -> None:
        """Refuse other subsystems than before, and warn of the opposite numbering."""
        check_dims(name, origin.dims, self.dims)
        sides = {known.first_qubit: other for other, known in self.origins.items()}
        opposite = sides.get("left" if origin.first_qubit == "right" else "right")
        if origin.first_qubit and opposite and self.dimension > 2:
            qiskit, indexed = (name, opposite) if origin.first_qubit == "right" else (opposite, name)
            warnings.warn(
                f"the numbering of qubits is mixed: {qiskit} follows Qiskit, whose qubit 0 is the rightmost "
                f"letter of a label, and {indexed} is by index, where qubit 0 is the leftmost; "
                "write full labels such as 'IZ', which mean the same in both",
                stacklevel=2,
            )
        # Several inputs may share a name, as stabilizers do.
        before = self.origins.get(name, Origin())
        side = "right" if before.first_qubit == "right" else origin.first_qubit or before.first_qubit
        self.origins[name] = Origin(max(origin.dims, before.dims, key=len), side)
