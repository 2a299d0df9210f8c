"""The Magnus expansion of one period, in the frame of the field."""

import numpy as np

from zeno_lib._checks import integer, positive
from zeno_lib.evolution import dyson
from zeno_lib.evolution.protocol import as_field
from zeno_lib.systems.system import System, as_closed_system


def _product(later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    """Of two power series of matrices that start at the first power."""
    total = np.zeros_like(later)
    for n in range(1, len(total)):
        total[n] = (later[:n] @ earlier[:n][::-1]).sum(axis=0)
    return total


def magnus_terms(system: System, field: object, period: float, count: int = 4) -> np.ndarray:
    """Ω₁…Ω_count, of shape (count, dimension, dimension), with Ũ(T) = exp(−iT ΣΩₙ).

    >>> system = System("Z + X", reflection="Z")
    >>> np.allclose(magnus_terms(system, "sine", 0.1, 2), [np.diag([1, -1]), np.zeros((2, 2))])
    True
    """
    source, length = as_field(field), positive("period", period)
    orders = integer("count", count, 1, 12)
    hamiltonian = as_closed_system(system, "the Magnus expansion").blocks.adapt(system.hamiltonian)
    series = np.zeros((orders, *hamiltonian.shape), complex)
    for width, phases, _ in dyson.parts(source, 0):
        part = dyson.matrix_terms(hamiltonian, system.rank, width, phases, orders)
        series += part + _product(part, series)
    logarithm, power = series.copy(), series
    for n in range(2, orders + 1):
        power = -_product(power, series)
        logarithm += power / n
    scaled = logarithm * ((-1j * length) ** np.arange(orders))[:, None, None]
    return system.blocks.basis @ scaled @ system.blocks.basis.conj().T
