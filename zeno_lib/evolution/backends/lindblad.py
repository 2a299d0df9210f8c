"""The Lindblad generator on one Hermitian matrix.

Lρ = X + X†,    X = Gρ + ½ Σ LρL†,    G = ∓iH − ½ Σ L†L.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from zeno_lib.operators import operators
from zeno_lib.operators.products import Map
from zeno_lib.systems.noise import Jumps
from zeno_lib.systems.system import System

# Below this dimension dense products beat loading the compiled kernel.
COMPILED_FROM = 64
# So they do for an operator with more than this share of its entries set.
SPARSE_SHARE = 0.1
# The kernel's work on a jump is the square of its entries, so it takes those with up to this many to a row.
JUMP_ENTRIES = 4


class Lindbladian:
    def __init__(self, system: System, noise: Jumps) -> None:
        size = system.dimension
        self._hamiltonian = sparse.csr_array(
            operators.dense(system.operator) - system.mean_energy * np.eye(size)
        )
        jumps = [sparse.csr_array(operators.dense(jump)) for jump in noise.operators]
        self._decay = sum((jump.conj().T @ jump for jump in jumps), sparse.csr_array((size, size)))
        self._compiled = (
            size >= COMPILED_FROM and (self._hamiltonian + self._decay).nnz < SPARSE_SHARE * size**2
        )
        thin = [self._compiled and jump.nnz <= JUMP_ENTRIES * size for jump in jumps]
        self._thin = [jump for jump, is_thin in zip(jumps, thin, strict=True) if is_thin]
        self._dense = [jump.toarray() for jump, is_thin in zip(jumps, thin, strict=True) if not is_thin]
        self.generator = lru_cache(2)(self._generator)

    def _generator(self, sign: int, decay: float) -> Map:
        """Under `sign` × H, with every rate multiplied by `decay`."""
        drift = sparse.csr_array(-1j * sign * self._hamiltonian - decay / 2 * self._decay)
        jumps = [np.sqrt(decay) * jump for jump in self._dense if decay]
        if self._compiled:
            from zeno_lib.operators.kernels.dissipator import sparse_generator

            rest = sparse_generator(drift, [np.sqrt(decay) * jump for jump in self._thin if decay])
        else:
            matrix = drift.toarray()

            def rest(rho: np.ndarray) -> np.ndarray:
                half = matrix @ rho
                return half + half.conj().T

        def generator(rho: np.ndarray) -> np.ndarray:
            image = rest(rho)
            for jump in jumps:
                half = jump @ rho @ jump.conj().T / 2
                image += half + half.conj().T
            return image

        return generator
