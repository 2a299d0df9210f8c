"""The back end for noise on a few levels. A step is a superoperator, so N steps cost log N products.

A Hermitian ρ is held as the real matrix x = Re ρ + Im ρ, read row by row, in the adapted basis. Every
superoperator is then a real matrix, and a measurement is diagonal.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache, partial, reduce

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_CHANNEL_DIMENSION
from zeno_lib.evolution.actions import (
    Action,
    Depolarise,
    Drive,
    Flow,
    Measure,
    actions,
    last_action,
    lindbladian,
    sandwich,
)
from zeno_lib.evolution.backends import taylor
from zeno_lib.evolution.backends.base import Backend, ideal_of, judged
from zeno_lib.evolution.backends.deviations import exp_change, repeat, then
from zeno_lib.evolution.backends.dyson import MAX_REACH, check_reach
from zeno_lib.evolution.backends.plain import start_columns
from zeno_lib.evolution.metrics.distances import TINY, spectral
from zeno_lib.evolution.metrics.outcomes import Channel, mean
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Event, Run
from zeno_lib.operators import operators
from zeno_lib.sequences.fields import PiecewiseField
from zeno_lib.sequences.group import Moves
from zeno_lib.systems.generators import Generator
from zeno_lib.systems.noise import Jumps, NoiseModel
from zeno_lib.systems.system import EPS, System, levels_in_p

# Beyond this elapsed time × ‖L‖ no digit is left.
MAX_PHASE = 1e12
# exp(Lτ) − 1 is summed to this order for τ‖L‖ up to SHORT, which leaves out 0.5¹⁵/15! = 2e-17.
ORDER, SHORT = 14, 0.5
KEPT_EXPONENTIALS = 32


class Channels(Backend):
    """Forms the superoperator of a step, less the identity, and squares it."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._series = lru_cache(2)(self._taylor_terms)
        self._fault = lru_cache(KEPT_EXPONENTIALS)(self._fault_superoperator)
        self._turning = lru_cache(KEPT_EXPONENTIALS)(self._turning_about)
        self._dissipator = lru_cache(2)(self._dissipator_of)
        self._frame = lru_cache(KEPT_EXPONENTIALS)(self._frame_superoperator)

    def takes(self, run: Run, probe: Probe) -> bool:
        small = probe.state is None or self._system.dimension <= MAX_CHANNEL_DIMENSION
        return run.mixes and small and run.protocol.group.tabulated

    def check(self, run: Run) -> None:
        if self._system.dimension > MAX_CHANNEL_DIMENSION:
            raise InputError(
                f"system: with noise or nonselective measurements, all of P is followed up to dimension "
                f"{MAX_CHANNEL_DIMENSION}, found {self._system.dimension:,}; "
                "give a state to follow that alone"
            )
        if (phase := run.elapsed * run.rate(self._system)) > MAX_PHASE:
            raise InputError(
                f"time: with noise or nonselective measurements, expected elapsed time × (2‖H‖ + decay rate) "
                f"up to {MAX_PHASE:g}, found {phase:.3g}"
            )
        if run.field:
            check_reach(run.length * self._system.centred_norm)
            if (decay := run.length * run.noise.rate) > MAX_REACH:
                raise InputError(
                    f"steps: expected a period × decay rate up to {MAX_REACH:g}, found {decay:.3g}"
                )

    def cost(self, run: Run) -> float:
        """Under a smooth field, each Taylor term takes a product and a sum over some twenty earlier terms."""
        size = self._system.dimension**2
        product = 15 + size**3 / 30_000
        each = 1 if self._system.group.is_reflection else 2
        products = each * len(run.protocol.kinds) * len(run.sections) + 2 * run.steps.bit_length() + ORDER
        if isinstance(field := run.sections[0].field, PiecewiseField):
            squarings = math.log2(1 + self._stretches(run) / len(field.turns))
            return product * (products + len(field.turns) * (ORDER + squarings))
        terms = taylor.TERMS * self._stretches(run) * len(run.sections)
        return products * product + terms * (product + size**2 / 50)

    def _stretches(self, run: Run) -> float:
        """An estimate of how many Taylor series make one period of a field."""
        if not (field := run.sections[0].field):
            return 0
        return (
            taylor.fewest(field, self._system.drive.gap)
            + run.length * run.rate(self._system) / taylor.MAX_SIZE
        )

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

    def _frame_superoperator(self, frame: Moves) -> np.ndarray:
        """ρ ↦ gρg†. It is orthogonal, so its transpose undoes it."""
        unitary = self._local(self._system.pulses.matrix(frame))
        return self._real(sandwich(unitary, unitary))

    def _moved(self, x: np.ndarray, frame: Moves, back: bool = False) -> np.ndarray:
        """gρg† or, going `back`, g†ρg. R only changes signs."""
        if not frame:
            return x
        if self._system.group.is_reflection:
            return np.where(self._charges, -1.0, 1.0) * x
        return (self._frame(frame).T if back else self._frame(frame)) @ x

    def _dissipator_of(self, jumps: Jumps) -> np.ndarray:
        no_hamiltonian = np.zeros((self._system.dimension,) * 2)
        return self._real(lindbladian(no_hamiltonian, map(self._local, jumps.operators)))

    def _turning_about(self, axis: Generator) -> np.ndarray:
        """−i[A, ρ]."""
        return self._real(lindbladian(self._local(axis.matrix(self._system.dimension))))

    def _decay(self, noise: NoiseModel) -> np.ndarray:
        return noise.decay * self._dissipator(noise.jumps)

    def _taylor_terms(self, noise: NoiseModel, backward: bool, rate: float) -> np.ndarray:
        """(L/rate)ⁿ/n!, from n = 1."""
        terms = np.empty((ORDER, *self._commutator.shape))
        terms[0] = ((-self._commutator if backward else self._commutator) + self._decay(noise)) / rate
        for n in range(1, ORDER):
            terms[n] = terms[n - 1] @ terms[0] / (n + 1)
        return terms

    def _free(self, run: Run, time: float) -> np.ndarray:
        """exp(L|τ|) − 1. The terms of its series are kept, so a short time costs no product."""
        rate = run.rate(self._system) or 1.0
        halvings = int(abs(time) * rate / SHORT).bit_length()
        powers = (abs(time) * rate / 2**halvings) ** np.arange(1, ORDER + 1)
        return repeat(np.tensordot(powers, self._series(run.noise, time < 0, rate), 1), 2**halvings, then)

    def _period(self, run: Run, drive: Drive) -> np.ndarray:
        """The superoperator of a smooth field. In this basis, [G, ρ] only multiplies each entry."""
        stretches = list(taylor.period(drive.field, drive.time * run.rate(self._system), drive.axis.gap))
        free, one = self._commutator + self._decay(run.noise), np.eye(len(self._commutator))
        turning = np.flatnonzero(self._charges)
        factors, transposed = -self._charges[turning], np.searchsorted(turning, self._transposed[turning])
        return taylor.advance(
            free.__matmul__, lambda x: factors * x[transposed], drive.time, stretches, one, turning
        )

    def _fault_superoperator(self, flow: Flow, noise: NoiseModel, rate: float) -> np.ndarray:
        """A flow with a turn, less 1. A pulse's ideal turn is first undone, as the frame follows that."""
        assert flow.rotation
        exponent = flow.exponent(self._commutator, self._turning) + abs(flow.time) * self._decay(noise)
        size = abs(flow.time) * rate + abs(flow.angle()) * flow.rotation.axis.gap
        change = exp_change(np.zeros(len(exponent)), exponent, size)
        if not flow.is_pulse:
            return change
        ideal = self._local(flow.rotation.apply(np.eye(self._system.dimension, dtype=complex)))
        one = np.eye(len(change))
        return self._real(sandwich(ideal, ideal)).T @ (one + change) - one

    def _kept(self, action: Action) -> np.ndarray:
        """The entries that an action leaves."""
        return (
            action.kept(self._in_p).ravel()
            if isinstance(action, Measure)
            else np.ones(len(self._in_p) ** 2, bool)
        )

    def _change(
        self, run: Run, action: Action, x: np.ndarray, free: Callable[[float], np.ndarray]
    ) -> np.ndarray:
        """What an action adds to x."""
        if isinstance(action, Flow) and action.rotation:
            return self._fault(action, run.noise, run.rate(self._system)) @ x
        if isinstance(action, Flow):
            return free(action.time) @ x
        if isinstance(action, Drive):
            return self._period(run, action) @ x - x
        if isinstance(action, Depolarise):
            return action.change(x.reshape(len(self._in_p), len(self._in_p), -1)).reshape(x.shape)
        return np.where(self._kept(action)[:, None], 0.0, -x)

    def _deviation(self, run: Run, events: list[Event], start: np.ndarray) -> np.ndarray:
        """What the events add to `start`, each seen from its frame. Ideal pulses then add no round-off."""
        deviation, free = np.zeros_like(start), lru_cache(KEPT_EXPONENTIALS)(partial(self._free, run))
        for event in events:
            for action in actions(self._system, run, event):
                if isinstance(action, Flow) and action.is_ideal_pulse:
                    continue
                # Depolarising is the same in every frame.
                frame = () if isinstance(action, Depolarise) else run.protocol.group.routes[event.frame]
                change = self._change(run, action, self._moved(start + deviation, frame), free)
                deviation += self._moved(change, frame, back=True)
        return deviation

    def _apply(self, run: Run, start: np.ndarray) -> np.ndarray:
        """The whole run on columns that lie in P. Only the entries that a step can leave are squared."""
        live = self._kept(last_action(self._system, run)) | run.protocol.coin
        units = np.eye(len(live))[:, live]
        steps = (repeat(self._deviation(s, s.events(), units)[live], s.steps, then) for s in run.sections)
        total = reduce(then, steps)

        def tossed(toss: Moves) -> np.ndarray:
            before, after = run.around(toss)
            x = start + self._deviation(run, before, start)
            x = x + self._moved(units @ (total @ self._moved(x, toss)[live]), toss, back=True)
            return x + self._deviation(run, after, x)

        return mean(list(map(tossed, run.protocol.tosses)))

    def _roundoff(self, run: Run) -> float:
        """An estimate, with a margin that the tests check against high precision.

        A product rounds in proportion to the deviation that it acts on, and each squaring doubles what came
        before. Real pulses and fields round in proportion to 1.
        """
        protocol, rate = run.protocol, run.rate(self._system)
        faults = run.noise.faults(protocol.pulses, protocol.measurements)
        gap = self._system.pulses.gap
        turns = protocol.pulses * math.pi * abs(run.pulse.over_rotation) * gap
        sizes = 1 + run.elapsed * rate + run.steps * (faults + turns)
        products = math.sqrt(len(protocol.kinds)) + math.log2(run.steps)
        roundoff = EPS * (8 + self._system.dimension) * sizes * products + 4 * self._system.defect * sizes
        if field := run.sections[0].field:
            slip = field.phase_error * self._system.drive.gap
            return roundoff + run.steps * (self._stretches(run) * taylor.ROUNDOFF + slip)
        return roundoff + (
            0 if run.pulse.ideal else run.operations * (gap * taylor.ROUNDOFF + self._system.defect)
        )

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
        start = (rho.real + rho.imag).reshape(size**2, -1)
        images = self._images(self._apply(run, start))
        return self._channel(run, columns, images, self._roundoff(run))

    def point(self, run: Run, probe: Probe) -> Point:
        return judged(self._system, self.outcome, run, probe)

    def strayed(self, run: Run, columns: np.ndarray, leak: np.ndarray, radius: float) -> Channel:
        """The part of a nonselective run without noise that is found outside P at least once.

        A step E takes what has never left P on by its block K within P, or out by Λρ = LρL†. So this part is
        the lower left block of [[K, 0], [Λ, E]]ᴺ. It is linear in Λ, and keeps the relative accuracy of the
        `leak` L = QWP, which is good to `radius`. That and the `columns` are in the user's basis.
        """
        live, in_p = self._kept(Measure(discards=False)), self._kept(Measure(discards=True))
        units, count, leak = np.eye(len(live))[:, live], self._system.rank**2, self._local(leak)
        step = self._deviation(run, run.events(), units)
        out = self._real(sandwich(leak, leak))[live][:, in_p]
        joint = np.block([[step[in_p][:, :count], np.zeros_like(out.T)], [out, step[live]]])
        images = self._images(units @ repeat(joint, run.steps, then)[count:, :count])

        columns = self._system.blocks.basis.conj().T @ columns
        inside = columns[: self._system.rank]
        images = np.einsum("ik,jl,ijab->klab", inside, inside.conj(), images, optimize=True)
        size = spectral(leak).value
        roundoff = run.steps * (2 * self._roundoff(run) * size**2 + radius * (2 * size + radius)) + TINY
        return self._channel(run, columns, images, roundoff)
