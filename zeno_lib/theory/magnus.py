"""The Magnus expansion of one period, in the frame of the field."""

import numpy as np

from zeno_lib._checks import integer, positive
from zeno_lib.evolution.backends import dyson
from zeno_lib.evolution.protocol import as_field, check_mode
from zeno_lib.sequences.fields import Field
from zeno_lib.systems.system import System, as_closed_system


def _product(later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    """Of two power series of matrices that start at the first power."""
    total = np.zeros_like(later)
    for n in range(1, len(total)):
        total[n] = (later[:n] @ earlier[:n][::-1]).sum(axis=0)
    return total


def magnus_terms(system: System, field: Field | str, period: float, count: int = 4) -> np.ndarray:
    """The first terms of the effective Hamiltonian of one period of a field.

    In the frame of the field, H becomes the H̃ of the paper's Eq. (25). One period of that is
    exp(−iT ΣΩₙ), where Ωₙ is proportional to Tⁿ⁻¹. A field that meets Eq. (27) has Ω₁ = H_Z.

    Args:
        system: One without `jumps` or `pulses`. The field multiplies its `penalty`, or else P.
        field: A `Field`, or a name from `field_names()`.
        period: The period T.
        count: The number of terms, at most 12.

    Returns:
        Ω₁, Ω₂, … as an array of shape (count, dimension, dimension).

    Example:
        >>> system = System("Z + X", reflection="Z")
        >>> magnus_terms(system, "sine", 0.1)[0].real.round(9) + 0
        array([[ 1.,  0.],
               [ 0., -1.]])
    """
    check_mode("control", as_closed_system(system, "the Magnus expansion"))
    source, length = as_field(field), positive("period", period)
    orders = integer("count", count, 1, 12)
    hamiltonian = system.blocks.adapt(system.hamiltonian)
    series = np.zeros((orders, *hamiltonian.shape), complex)
    for width, phases, _ in dyson.parts(source, 0, np.ptp(system.charges)):
        part = dyson.matrix_terms(hamiltonian, system.charges, width, phases, orders)
        series += part + _product(part, series)
    logarithm, power = series.copy(), series
    for n in range(2, orders + 1):
        power = -_product(power, series)
        logarithm += power / n
    scaled = logarithm * ((-1j * length) ** np.arange(orders))[:, None, None]
    return system.blocks.basis @ scaled @ system.blocks.basis.conj().T
