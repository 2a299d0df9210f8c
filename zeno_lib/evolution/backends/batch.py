"""Many runs of one sequence at once, for a quick range around each of their errors.

For a small system, nearly all the time of one run is Python's. Here the step count is an axis of the arrays,
and so is the *variant*: a factor on H, or on the strength of a field. Each action is then one product for all
the runs. The matrices are those of the plain back end, but free evolution is only a phase, because the
arrays are held in its eigenbasis.
"""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from zeno_lib.evolution.actions import Action, Flow, Measure, actions, last_action
from zeno_lib.evolution.backends.base import ideal_of
from zeno_lib.evolution.backends.plain import Matrices, start_columns
from zeno_lib.evolution.metrics import METRICS
from zeno_lib.evolution.metrics.many import Many
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.sequences.fields import PiecewiseField
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems.noise import NoiseModel
from zeno_lib.systems.system import EPS, System, levels_in_p

# The most levels for states and for density matrices. Above them products take the time, batched or not.
MAX_LEVELS, MAX_MIXED_LEVELS = 16, 8
# With jumps, each scale of H has an eigenbasis of its own. Finding them all pays up to this many levels.
MAX_RESCALED_LEVELS = 4
# The arrays for one group of counts hold about this many entries, and so stay in the processor's cache.
ENTRIES = 2**15
KEPT_MATRICES = 256


class Spectrum(NamedTuple):
    """Of the generator of free evolution. The first axis of each array is the variant, or has length 1."""

    rates: np.ndarray
    vectors: np.ndarray
    inverse: np.ndarray


def batchable(system: System, run: Run, variants: int = 1) -> bool:
    """The matrices of a field depend on the count, so only its variants are batched, one count at a time."""
    if run.noise.has_memory:
        return False
    if run.field:
        in_pieces = isinstance(run.field, PiecewiseField) and not run.mixes
        return in_pieces and variants > 1 and system.dimension <= MAX_LEVELS
    if run.noise.jumps.operators and variants > 1:
        return system.dimension <= MAX_RESCALED_LEVELS
    return system.dimension <= (MAX_MIXED_LEVELS if run.mixes else MAX_LEVELS)


def _left(system: System, run: Run) -> np.ndarray:
    """The entries of ψ or of ρ that a step can leave."""
    last, in_p = last_action(system, run), levels_in_p(system)
    kept = last.kept(in_p) if isinstance(last, Measure) else np.ones((len(in_p),) * 2, bool)
    return kept.ravel() if run.mixes else kept.diagonal()


def cost(system: System, run: Run, counts: np.ndarray) -> np.ndarray:
    """The estimated microseconds for each count, in one variant."""
    left = _left(system, run)
    size, kept = len(left), left.sum()
    step = len(run.protocol.kinds) * kept * size * (size + 50) / 8000
    if isinstance(run.field, PiecewiseField):
        step += len(run.field.turns) * (30 + size**3 / 100)
    judging = 5 * len(run.protocol.tosses)
    return judging + step + np.log2(2 * counts) * (0.4 + kept**3 / 2500)


def _times(matrices: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Each variant's matrix on the levels of x."""
    product = matrices @ x.reshape(*x.shape[:2], -1)
    return product.reshape(*product.shape[:2], *x.shape[2:])


class Batch:
    """Variant j has the factors `scales[j]` on H, `strengths[j]` on a field, and `targets[j]` on a target.

    Arrays have the axes (variant, level, column, count). A level is an entry of ρ if the runs are `mixed`.
    """

    def __init__(
        self,
        system: System,
        noise: NoiseModel,
        mixed: bool,
        scales: np.ndarray,
        strengths: np.ndarray,
        targets: np.ndarray,
    ) -> None:
        self._ideal_scales = targets if system.has_target else scales
        self._system, self._mixed, self._scales, self._strengths = system, mixed, scales, strengths
        self._matrices = Matrices(system, np.multiply.outer(scales, system.centred()), noise, mixed)
        self._matrix = lru_cache(KEPT_MATRICES)(self._in_eigenbasis)

    def _spectrum(self, sign: int) -> Spectrum:
        if self._matrices.jumps:
            rates, vectors = np.linalg.eig(self._matrices.generator(sign * self._matrices.hamiltonian, 1))
            return Spectrum(rates, vectors, np.linalg.pinv(vectors, 0))
        energies, basis = np.linalg.eigh(self._system.centred())
        energies = np.subtract.outer(energies, energies).ravel() if self._mixed else energies
        vectors = self._matrices.lifted(basis)[None]
        return Spectrum(-1j * sign * np.outer(self._scales, energies), vectors, vectors.conj().mT)

    @cached_property
    def _forward(self) -> Spectrum:
        return self._spectrum(1)

    @cached_property
    def _backward(self) -> Spectrum:
        """Under −H."""
        return self._spectrum(-1)

    @cached_property
    def _change_of_basis(self) -> tuple[np.ndarray, np.ndarray]:
        """To the eigenbasis under −H, and back. Only jumps make the two differ."""
        return self._backward.inverse @ self._forward.vectors, self._forward.inverse @ self._backward.vectors

    def _in_eigenbasis(self, action: Action) -> np.ndarray:
        if isinstance(action, Flow) and not action.is_pulse:  # a piece of a field
            action = action._replace(over_rotation=self._strengths[:, None, None] - 1)
        return (self._forward.inverse @ self._matrices.of(action) @ self._forward.vectors).astype(complex)

    def _through(self, run: Run, events: list[Event], x: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """The events of `run`, with their free times stretched to make steps for each of the `counts`."""
        durations = iter(run.source.durations if isinstance(run.source, Sequence) else ())

        @lru_cache(KEPT_MATRICES)
        def phases(time: float, duration: float) -> np.ndarray:
            times = np.abs(time + duration * (run.time / counts - run.length))
            rates = (self._backward if time < 0 else self._forward).rates
            return np.exp(rates[:, :, None, None] * times)

        for event in events:
            if event.kind is not Kind.EVOLVE:
                for action in actions(self._system, run, event):
                    x = _times(self._matrix(action), x)
            elif event.time < 0 and self._matrices.jumps:
                there, back = self._change_of_basis
                x = _times(back, phases(event.time, next(durations)) * _times(there, x))
            else:
                x = phases(event.time, next(durations)) * x
        return x

    def _repeated(self, run: Run, x: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """All the steps, by squaring the matrix of one on the entries that it can leave."""
        (_, vectors, inverse), left = self._forward, _left(self._system, run) | run.protocol.coin
        step = self._through(run, run.events(), inverse[:, :, left, None], counts)
        step, x = (np.moveaxis(_times(vectors[:, left], each), 3, 0).copy() for each in (step, x))
        for bit in range(int(counts.max()).bit_length()):
            odd = (counts >> bit) % 2 == 1
            x[odd], step = step[odd] @ x[odd], step @ step
        return _times(inverse[:, :, left], np.moveaxis(x, 0, 3))

    def _outcomes(self, run: Run, probe: Probe, counts: np.ndarray) -> Many:
        """The runs are listed variant by variant."""
        run, (_, vectors, inverse) = replace(run, steps=int(counts.max())), self._forward
        columns = start_columns(self._system, run, probe)
        ones = np.ones((len(self._scales), 1, 1, len(counts)), complex)
        start = (inverse @ self._matrices.lifted(columns))[..., None] * ones
        sides = [run.around(toss) for toss in run.protocol.tosses]
        starts = np.concatenate([self._through(run, before, start, counts) for before, _ in sides], 2)
        ends = np.split(self._repeated(run, starts, counts), len(sides), 2)
        ends = [self._through(run, after, end, counts) for (_, after), end in zip(sides, ends, strict=True)]

        phase = 1 if self._mixed else run.closing_phase(self._system)
        finals = _times(vectors, np.stack(ends, 2) / phase**counts).transpose(0, 4, 2, 1, 3)
        ideal = columns + ideal_of(self._system).change(run.time * self._ideal_scales) @ columns
        finals, ideal = finals.reshape(-1, *finals.shape[2:]), ideal.repeat(len(counts), 0)
        return Many(self._system, run, finals, ideal, np.tile(self._slip(run, counts), len(self._scales)))

    def _slip(self, run: Run, counts: np.ndarray) -> np.ndarray:
        """The round-off, with a margin that the tests check. Skew eigenvectors magnify it."""
        spectra = (self._forward, self._backward) if run.backward else (self._forward,)
        size = self._forward.rates.shape[1]
        skew = max(np.linalg.norm(each.inverse, axis=(1, 2)).max() ** 2 / size for each in spectra)
        turns = np.pi * run.field.operations * self._system.drive.gap if run.field else 0
        products = counts * (len(run.protocol.kinds) + 2 + turns)
        roundings = products + 2 * run.elapsed * np.abs(self._forward.rates).max()
        of_ideal = ideal_of(self._system).roundoff(run.time * self._scales.max())
        return of_ideal + 16 * EPS * np.sqrt(size) * skew * roundings

    def ranges(self, run: Run, probe: Probe, counts: np.ndarray) -> np.ndarray:
        """Its axes are (error or failure probability, low or high end, variant, count)."""
        entries = len(self._scales) * self._matrices.lifted(start_columns(self._system, run, probe)).size
        together = 1 if run.field else max(16, ENTRIES // entries)
        found = []
        for first in range(0, len(counts), together):
            many = self._outcomes(run, probe, counts[first : first + together])
            errors = probe.metric.of_many(many)
            failures = (
                METRICS["leakage"].of_many(many.started_in_p())
                if probe.wants_failure(run)
                else np.zeros_like(errors)
            )
            found.append(np.reshape([errors, failures], (2, 2, len(self._scales), -1)))
        return np.concatenate(found, -1)
