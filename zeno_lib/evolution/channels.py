"""The back end for noise on a few levels. A step is a superoperator, so N steps cost log N products.

A Hermitian ρ is held as the real matrix x = Re ρ + Im ρ, read row by row, in the adapted basis. Every
superoperator is then a real matrix, and an ideal reflection or measurement is diagonal.
"""

import math
from functools import cached_property, lru_cache, partial, reduce

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.evolution import taylor
from zeno_lib.evolution.backend import Backend, judged_channel
from zeno_lib.evolution.deviations import repeat, then
from zeno_lib.evolution.distances import TINY, spectral
from zeno_lib.evolution.dyson import MAX_REACH, check_reach
from zeno_lib.evolution.outcomes import Channel
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.operators import operators
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import EPS, System

MAX_DIMENSION = 32
# Beyond this elapsed time × ‖L‖ no digit is left.
MAX_PHASE = 1e12
# exp(Lτ) − 1 is summed to this order for τ‖L‖ up to SHORT, which leaves out 0.5¹⁵/15! = 2e-17.
ORDER, SHORT = 14, 0.5
KEPT_EXPONENTIALS = 32


class Channels(Backend):
    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._series: dict[tuple[bool, float], np.ndarray] = {}
        self._faults: dict[tuple[Pulse, float], np.ndarray] = {}

    def takes(self, run: Run, probe: Probe) -> bool:
        return run.mixes(self._system) and (probe.state is None or self._system.dimension <= MAX_DIMENSION)

    def check(self, run: Run) -> None:
        if self._system.dimension > MAX_DIMENSION:
            raise InputError(
                f"system: with noise or nonselective measurements, all of P is followed up to dimension "
                f"{MAX_DIMENSION}, found {self._system.dimension:,}; give a state to follow that alone"
            )
        if (phase := run.elapsed * self._rate(run)) > MAX_PHASE:
            raise InputError(
                f"time: with noise or nonselective measurements, expected elapsed time × (2‖H‖ + decay rate) "
                f"up to {MAX_PHASE:g}, found {phase:.3g}"
            )
        if run.field:
            check_reach(run.length * self._system.centred_norm)
            if (decay := run.length * run.noise.decay * self._system.decay_rate) > MAX_REACH:
                raise InputError(
                    f"steps: expected a period × decay rate up to {MAX_REACH:g}, found {decay:.3g}"
                )

    def cost(self, run: Run) -> float:
        """A term under a field is a product, and a sum over some twenty earlier terms."""
        size = self._system.dimension**2
        product = 15 + size**3 / 30_000
        products = len(run.protocol.kinds) * len(run.blocks) + 2 * run.steps.bit_length() + ORDER
        terms = taylor.TERMS * self._stretches(run) * len(run.blocks)
        return products * product + terms * (product + size**2 / 50)

    def _stretches(self, run: Run) -> float:
        """Those of one period of a field, roughly."""
        field = run.blocks[0].field
        return taylor.fewest(field) + run.length * self._rate(run) / taylor.MAX_SIZE if field else 0

    def _rate(self, run: Run) -> float:
        """A bound on ‖L‖."""
        return 2 * self._system.centred_norm + run.noise.decay * self._system.decay_rate

    def _local(self, operator: operators.Operator) -> np.ndarray:
        basis = self._system.blocks.basis
        return basis.conj().T @ operators.dense(operator) @ basis

    @cached_property
    def _in_p(self) -> np.ndarray:
        return np.arange(self._system.dimension) < self._system.rank

    @cached_property
    def _transposed(self) -> np.ndarray:
        """The place of each entry of xᵀ."""
        size = self._system.dimension
        return np.arange(size**2).reshape(size, size).T.ravel()

    @cached_property
    def _charges(self) -> np.ndarray:
        """[P, ρ] is ρ times these, entry by entry."""
        return np.subtract.outer(self._in_p.astype(float), self._in_p).reshape(-1, 1)

    def _real(self, superoperator: np.ndarray) -> np.ndarray:
        """Since ρ = ((1 + i)x + (1 − i)xᵀ)/2, S takes x to (Re S)x + (Im S)xᵀ."""
        return superoperator.real + superoperator.imag[:, self._transposed]

    @cached_property
    def _commutator(self) -> np.ndarray:
        """−i[H, ·]. Row by row, AρB is (A ⊗ Bᵀ)ρ."""
        h, one = self._system.centred(), np.eye(self._system.dimension)
        return self._real(-1j * (np.kron(h, one) - np.kron(one, h.T)))

    @cached_property
    def _dissipator(self) -> np.ndarray:
        """Σ LρL† − ½{L†L, ρ}."""
        one = np.eye(self._system.dimension, dtype=complex)
        total, decay = 0 * np.kron(one, one), 0 * one
        for jump in map(self._local, self._system.jumps):
            total += np.kron(jump, jump.conj())
            decay += jump.conj().T @ jump
        return self._real(total - (np.kron(decay, one) + np.kron(one, decay.T)) / 2)

    def _generator(self, run: Run, backward: bool = False) -> np.ndarray:
        return (-self._commutator if backward else self._commutator) + run.noise.decay * self._dissipator

    def _free(self, run: Run, time: float) -> np.ndarray:
        """exp(L|τ|) − 1. The powers of L/‖L‖ are kept, so a short time costs no product."""
        key, rate = (time < 0, run.noise.decay), self._rate(run) or 1.0
        if key not in self._series:
            self._series = {k: v for k, v in self._series.items() if k[1] == run.noise.decay}
            terms = self._series[key] = np.empty((ORDER, *self._commutator.shape))
            terms[0] = self._generator(run, backward=time < 0) / rate
            for n in range(1, ORDER):
                terms[n] = terms[n - 1] @ terms[0] / (n + 1)
        halvings = int(abs(time) * rate / SHORT).bit_length()
        powers = (abs(time) * rate / 2**halvings) ** np.arange(1, ORDER + 1)
        return repeat(np.tensordot(powers, self._series[key], 1), 2**halvings, then)

    def _driven(self, run: Run, time: float, stretches: list[taylor.Stretch]) -> np.ndarray:
        def rotate(x: np.ndarray) -> np.ndarray:
            return -self._charges * x[self._transposed]

        return taylor.advance(
            self._generator(run).__matmul__, rotate, time, stretches, np.eye(len(self._charges))
        )

    def _fault(self, run: Run) -> np.ndarray:
        """F such that the real pulse is 1 + F, then the ideal one. Its −θQ is +θP, but for a phase."""
        pulse, key = run.pulse, (run.pulse, run.noise.decay)
        if key not in self._faults:
            stretch, count = taylor.even(pulse.width * self._rate(run), pulse.angle)
            real = np.linalg.matrix_power(self._driven(run, pulse.width, [stretch]), count)
            self._faults = {key: np.where(self._charges, -real, real) - np.eye(len(real))}
        return self._faults[key]

    def _depolarising(self, probability: float, x: np.ndarray) -> np.ndarray:
        """What ρ → (1 − p)ρ + p tr(ρ) 1/d adds."""
        size = self._system.dimension
        change = -probability * x
        change[:: size + 1] += probability * x[:: size + 1].sum(axis=0) / size
        return change

    def _surviving(self, kind: Kind) -> np.ndarray:
        """The entries that an event leaves."""
        if kind is Kind.SELECT:
            return np.outer(self._in_p, self._in_p).ravel()
        return self._system.blocks.inside.ravel() | (kind is not Kind.MEASURE)

    def _deviation(self, run: Run, events: list[Event], start: np.ndarray) -> np.ndarray:
        """What the events add to `start`. The state is frame + deviation; ideal operations move the frame."""
        frame, deviation = start, np.zeros_like(start)
        signs, free = (
            np.where(self._charges, -1.0, 1.0),
            lru_cache(KEPT_EXPONENTIALS)(partial(self._free, run)),
        )
        for kind, time in events:
            if kind is Kind.EVOLVE:
                deviation += free(time) @ (frame + deviation)
            elif kind is Kind.REFLECT:
                if not run.pulse.ideal:
                    deviation += self._fault(run) @ (frame + deviation)
                frame, deviation = signs * frame, signs * deviation
                if run.noise.pulse_error:
                    deviation += self._depolarising(run.noise.pulse_error, frame + deviation)
            elif kind is Kind.DRIVE:
                assert run.field
                stretches = list(taylor.period(run.field, time * self._rate(run)))
                deviation = self._driven(run, time, stretches) @ (frame + deviation) - frame
            else:
                deviation += self._depolarising(run.noise.measurement_error, frame + deviation)
                kept = self._surviving(kind)[:, None]
                frame, deviation = kept * frame, kept * deviation
        return deviation + (frame - start)

    def _apply(self, run: Run, start: np.ndarray) -> np.ndarray:
        """The whole run on columns that lie in P. Only the entries that a step can leave are squared."""
        live = self._surviving(run.protocol.kinds[-1]) | run.protocol.coin
        units = np.eye(len(live))[:, live]
        steps = (repeat(self._deviation(b, b.events(), units)[live], b.steps, then) for b in run.blocks)
        total = reduce(then, steps)

        def tails(x: np.ndarray) -> np.ndarray:
            return x + units @ (total @ x[live])

        def flip(x: np.ndarray) -> np.ndarray:
            return x + self._deviation(run, [Event(Kind.REFLECT, run.pulse.width)], x)

        return (tails(start) + flip(tails(flip(start)))) / 2 if run.protocol.coin else tails(start)

    def _roundoff(self, run: Run) -> float:
        """An estimate, with a margin that the tests check against high precision.

        A product rounds in proportion to the deviation that it acts on, and each squaring doubles what came
        before. Real pulses and fields round in proportion to 1.
        """
        noise, protocol, rate = run.noise, run.protocol, self._rate(run)
        faults = protocol.reflections * noise.pulse_error + protocol.measurements * noise.measurement_error
        turns = 0 if run.pulse.ideal else protocol.reflections * math.pi * abs(run.pulse.over_rotation)
        sizes = 1 + run.elapsed * rate + run.steps * (faults + turns)
        products = math.sqrt(len(protocol.kinds)) + math.log2(run.steps)
        roundoff = EPS * (8 + self._system.dimension) * sizes * products
        if field := run.blocks[0].field:
            return roundoff + run.steps * (self._stretches(run) * taylor.ROUNDOFF + field.phase_error)
        return roundoff + (0 if run.pulse.ideal else run.operations * taylor.ROUNDOFF)

    def _images(self, x: np.ndarray) -> np.ndarray:
        """E(|i⟩⟨j|), from columns that hold the image of each x with a single 1."""
        size, count = self._system.dimension, math.isqrt(x.shape[1])
        x = x.T.reshape(count, count, size, size)
        hermitian = ((1 + 1j) * x + (1 - 1j) * x.swapaxes(2, 3)) / 2
        # |i⟩⟨j| is this sum of the two Hermitian matrices whose x has its 1 at ij and at ji.
        return ((1 - 1j) * hermitian + (1 + 1j) * hermitian.swapaxes(0, 1)) / 2

    def _outcome(self, run: Run, columns: np.ndarray, images: np.ndarray, roundoff: float) -> Channel:
        energies, vectors = self._zeno
        ideal = (vectors * np.exp(-1j * run.time * energies)) @ vectors.conj().T @ columns
        projector = partial(np.diag, self._in_p.astype(float))
        return Channel(images, ideal, roundoff, run.protocol.discards, projector, self._local)

    def point(self, run: Run, probe: Probe) -> Point:
        size, rank = self._system.dimension, self._system.rank
        if probe.state is None:
            columns, start = np.eye(size, rank), np.eye(size**2)[:, self._surviving(Kind.SELECT)]
        else:
            columns = (self._in_p * (self._system.blocks.basis.conj().T @ probe.state))[:, None]
            rho = columns @ columns.conj().T
            start = (rho.real + rho.imag).reshape(-1, 1)
        images = self._images(self._apply(run, start))
        return judged_channel(self._outcome(run, columns, images, self._roundoff(run)), probe)

    def strayed(self, run: Run, columns: np.ndarray, leak: np.ndarray, radius: float) -> Channel:
        """The part of a nonselective run without noise that is found outside P at least once.

        A step E takes what has never left P on by its block K within P, or out by Λρ = LρL†. So this part is
        the lower left block of [[K, 0], [Λ, E]]ᴺ. It is linear in Λ, and keeps the relative accuracy of the
        `leak` L = QWP, which is good to `radius`. That and the `columns` are in the user's basis.
        """
        live, in_p = self._surviving(Kind.MEASURE), self._surviving(Kind.SELECT)
        units, count, leak = np.eye(len(live))[:, live], self._system.rank**2, self._local(leak)
        step = self._deviation(run, run.events(), units)
        out = self._real(np.kron(leak, leak.conj()))[live][:, in_p]
        joint = np.block([[step[in_p][:, :count], np.zeros_like(out.T)], [out, step[live]]])
        images = self._images(units @ repeat(joint, run.steps, then)[count:, :count])

        columns = self._system.blocks.basis.conj().T @ columns
        inside = columns[: self._system.rank]
        images = np.einsum("ik,jl,ijab->klab", inside, inside.conj(), images, optimize=True)
        size = spectral(leak).value
        roundoff = run.steps * (2 * self._roundoff(run) * size**2 + radius * (2 * size + radius)) + TINY
        return self._outcome(run, columns, images, roundoff)

    @cached_property
    def _zeno(self) -> tuple[np.ndarray, np.ndarray]:
        return np.linalg.eigh(self._system.centred() * self._system.blocks.inside)
