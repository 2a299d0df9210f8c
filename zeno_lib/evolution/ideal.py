"""The ideal: what should have happened, and so what every metric compares a run with.

It is V = exp(−iH_Z t), where H_Z is the part of H that the controls leave, unless the system has another
`target`. Back ends do not form V from H themselves. They ask here, as a matrix or as its action on a vector.
"""

import math
from functools import cached_property

import numpy as np

from zeno_lib.evolution.run import Run
from zeno_lib.operators import operators
from zeno_lib.operators.chebyshev import chebyshev
from zeno_lib.operators.matrix_free import product
from zeno_lib.operators.products import Product
from zeno_lib.systems.system import EPS, System


class Ideal:
    """Its Hamiltonian is `operator`, which is first `averaged` over the controls if it is H.

    Like H itself, it is taken less its mean energy, so that no constant counts as an error.
    """

    def __init__(self, system: System) -> None:
        self._system, self.averaged = system, system.target is None
        self.operator = system.operator if system.target is None else system.target
        self.mean_energy = operators.trace(self.operator) / system.dimension

    def time_of(self, run: Run) -> float:
        """How long it acts in this run."""
        return run.time * (run.target_share if self._system.has_target else 1)

    @cached_property
    def _size(self) -> float:
        return 0.0 if self.averaged else operators.norm_bound(self.operator)

    def roundoff(self, time: float) -> float:
        """That of V in doubles. Back ends allow for H_Z themselves, as it is no larger than H."""
        return 4 * EPS * (8 + math.sqrt(self._system.dimension)) * time * self._size

    @property
    def distance_from_h(self) -> float | None:
        """A bound on ‖H − H_Z‖ if the two are the same but for rounding, and else None."""
        return self._system.residual_coupling if self.averaged else None

    def matrix(self) -> np.ndarray:
        """Its Hamiltonian, in the adapted basis."""
        matrix = self._system.centred(self.operator)
        return self._system.zeno_part(matrix) if self.averaged else matrix

    @cached_property
    def spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        return np.linalg.eigh(self.matrix())

    @cached_property
    def spectrum_in_p(self) -> tuple[np.ndarray, np.ndarray]:
        return np.linalg.eigh(self.matrix()[: self._system.rank, : self._system.rank])

    def after(self, run: Run, columns: np.ndarray) -> np.ndarray:
        """V columns, in the adapted basis."""
        return columns + self.change(self.time_of(run)) @ columns

    def change(self, time: float | np.ndarray) -> np.ndarray:
        """V − 1, in the adapted basis. An array of times gives a matrix for each."""
        energies, vectors = self.spectrum
        return (vectors * np.expm1(-1j * np.multiply.outer(time, energies))[..., None, :]) @ vectors.conj().T

    @cached_property
    def _on_vectors(self) -> tuple[Product, tuple[float, float]]:
        """Its product with a vector, and an interval around its spectrum, which averaging cannot widen."""
        terms = self._system.zeno_terms if self.averaged else None
        operator = operators.shifted(terms or self.operator, -self.mean_energy)
        times = product(operator)
        if self.averaged and not terms:
            times = Product(self._system.zeno(times))
        return times, operators.spectral_interval(operator)

    def apply(self, time: float, vector: np.ndarray) -> np.ndarray:
        """V vector, in the user's basis. The argument may be overwritten."""
        return chebyshev(*self._on_vectors, time, vector)
