"""What the back ends share that hold all the entries of ρ as one vector.

A Hermitian ρ is held as the real matrix x = Re ρ + Im ρ, read row by row, in the adapted basis. Every
superoperator is then a real matrix, and a measurement is diagonal. The tiers of a noise with a memory are
Hermitian too, and lie one below the other.
"""

import math
from abc import abstractmethod
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_CHANNEL_DIMENSION, MAX_TIER_ENTRIES
from zeno_lib._numbers import counted
from zeno_lib.evolution.actions import Action, Depolarise, Flow, Measure, lindbladian, sandwich
from zeno_lib.evolution.backends.base import Backend, ideal_of, judged
from zeno_lib.evolution.backends.plain import start_columns
from zeno_lib.evolution.metrics.outcomes import Channel
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.operators import operators
from zeno_lib.systems.fluctuations import Fluctuation
from zeno_lib.systems.generators import Generator, Turn
from zeno_lib.systems.noise import Jumps, NoiseModel
from zeno_lib.systems.system import System, levels_in_p

KEPT_MATRICES = 32


def on_each_tier(matrix: np.ndarray, x: np.ndarray) -> np.ndarray:
    if len(x) == len(matrix):
        return matrix @ x
    return (matrix @ x.reshape(-1, len(matrix), x.shape[1])).reshape(x.shape)


def too_large(system: System, run: Run) -> InputError:
    """The refusal of a noise with a memory, with what to reduce."""
    if system.dimension > MAX_CHANNEL_DIMENSION:
        return InputError(
            f"noise: with a memory it is followed up to {MAX_CHANNEL_DIMENSION} levels, "
            f"found {system.dimension:,}; leave out some qubits"
        )
    tiers = run.noise.tiers
    return InputError(
        f"noise: {counted(tiers.ladders, 'term')} on {system.dimension} levels need more than the limit of "
        f"{MAX_TIER_ENTRIES:,} entries; give fewer noises, an rms and a memory in place of a spectrum, "
        "fewer qubits, or a state to follow that alone"
    )


class Superoperators(Backend):
    """Its matrices act on one tier, unless they say otherwise."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._turning = lru_cache(KEPT_MATRICES)(self._turning_about)
        self._shaking = lru_cache(KEPT_MATRICES)(self._shaking_by)
        self._ideal_pulse = lru_cache(KEPT_MATRICES)(self._ideal_pulse_of)
        self._dissipator = lru_cache(2)(self._dissipator_of)

    @abstractmethod
    def _apply(self, run: Run, start: np.ndarray) -> np.ndarray:
        """The whole run on columns that lie in P."""

    @abstractmethod
    def _roundoff(self, run: Run) -> float:
        """By how much the probability of any event may be off."""

    def _size(self, run: Run) -> int:
        return run.noise.tiers.count * self._system.dimension**2

    def _local(self, operator: operators.Operator) -> np.ndarray:
        """An operator in the adapted basis."""
        return self._system.blocks.local(operators.dense(operator)).astype(complex)

    @cached_property
    def _in_p(self) -> np.ndarray:
        return levels_in_p(self._system)

    @cached_property
    def _transposed(self) -> np.ndarray:
        """The place of each entry of xᵀ."""
        size = self._system.dimension
        return np.arange(size**2).reshape(size, size).T.ravel()

    @cached_property
    def _charges(self) -> np.ndarray:
        """[G, ρ] is ρ times these, entry by entry, where G is what a field multiplies."""
        return np.subtract.outer(self._system.charges, self._system.charges).reshape(-1, 1)

    def _real(self, superoperator: np.ndarray) -> np.ndarray:
        """Since ρ = ((1 + i)x + (1 − i)xᵀ)/2, S takes x to (Re S)x + (Im S)xᵀ."""
        return superoperator.real + superoperator.imag[:, self._transposed]

    @cached_property
    def _commutator(self) -> np.ndarray:
        return self._real(lindbladian(self._system.centred()))

    def _conjugation(self, unitary: np.ndarray) -> np.ndarray:
        """ρ ↦ UρU†, for a U in the user's basis."""
        local = self._local(unitary)
        return self._real(sandwich(local, local))

    def _ideal_pulse_of(self, rotation: Turn) -> np.ndarray:
        return self._conjugation(rotation.apply(np.eye(self._system.dimension, dtype=complex)))

    def _dissipator_of(self, jumps: Jumps) -> np.ndarray:
        no_hamiltonian = np.zeros((self._system.dimension,) * 2)
        return self._real(lindbladian(no_hamiltonian, map(self._local, jumps.operators)))

    def _turning_about(self, axis: Generator) -> np.ndarray:
        """−i[A, ρ]."""
        return self._real(lindbladian(self._local(axis.matrix(self._system.dimension))))

    def _shaking_by(self, noise: Fluctuation) -> np.ndarray:
        """−i[B, ρ]."""
        return self._real(lindbladian(self._system.centred(noise.operator)))

    def _exponent(self, noise: NoiseModel, flow: Flow) -> np.ndarray:
        """What H, the turn and the jumps put into the exponent of a flow."""
        decay = abs(flow.time) * noise.decay * self._dissipator(noise.jumps)
        return flow.exponent(self._commutator, self._turning) + decay

    def _memory(self, noise: NoiseModel) -> Any:
        """What the tiers add to the generator, as a sparse matrix on all of them."""
        return noise.decay * noise.tiers.generator(self._shaking)

    def _kept(self, run: Run, action: Action) -> np.ndarray:
        """The entries of all the tiers that an action leaves."""
        if isinstance(action, Measure):
            return np.tile(action.kept(self._in_p).ravel(), run.noise.tiers.count)
        return np.ones(self._size(run), bool)

    def _instant_change(self, run: Run, action: Depolarise | Measure, x: np.ndarray) -> np.ndarray:
        """What it adds to all the tiers."""
        if isinstance(action, Measure):
            return np.where(self._kept(run, action)[:, None], 0.0, -x)
        matrices = np.moveaxis(x.reshape(-1, len(self._in_p), len(self._in_p), x.shape[1]), 0, 2)
        return np.moveaxis(action.change(matrices), 2, 0).reshape(x.shape)

    def _images(self, x: np.ndarray) -> np.ndarray:
        """E(|i⟩⟨j|), from columns that hold the image of each x with a single 1."""
        size, count = self._system.dimension, math.isqrt(x.shape[1])
        x = x.T.reshape(count, count, size, size)
        hermitian = ((1 + 1j) * x + (1 - 1j) * x.swapaxes(2, 3)) / 2
        # |i⟩⟨j| is this sum of the two Hermitian matrices whose x has its 1 at ij and at ji.
        return ((1 - 1j) * hermitian + (1 + 1j) * hermitian.swapaxes(0, 1)) / 2

    def _channel(self, run: Run, columns: np.ndarray, images: np.ndarray, roundoff: float) -> Channel:
        ideal = ideal_of(self._system).after(run, columns)
        projector = partial(np.diag, self._in_p.astype(float))
        return Channel(images, ideal, roundoff, run.protocol.discards, projector, self._local)

    def outcome(self, run: Run, probe: Probe) -> Channel:
        """It starts from the Hermitian matrices that `_images` takes apart, each a mean over the bath."""
        columns, size = start_columns(self._system, run, probe), self._system.dimension
        levels = columns.reshape(size, -1, self._system.bath_levels)
        outer = np.einsum("aib,cjb->acij", levels, levels.conj()) / levels.shape[2]
        rho = ((1 + 1j) * outer + (1 - 1j) * outer.swapaxes(2, 3)) / 2
        start = run.noise.tiers.started((rho.real + rho.imag).reshape(size**2, -1))
        images = self._images(self._apply(run, start)[: size**2])
        return self._channel(run, columns, images, self._roundoff(run))

    def point(self, run: Run, probe: Probe) -> Point:
        return judged(self._system, self.outcome, run, probe)
