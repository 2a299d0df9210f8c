"""The back end for noise on a few levels. A step is a superoperator, so N steps cost log N products."""

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial, reduce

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
    sandwich,
)
from zeno_lib.evolution.backends import taylor
from zeno_lib.evolution.backends.deviations import exp_change, kept_matrices, repeat, then
from zeno_lib.evolution.backends.dyson import MAX_REACH, check_reach
from zeno_lib.evolution.backends.superoperators import Superoperators, on_each_tier, too_large
from zeno_lib.evolution.metrics.distances import TINY, spectral
from zeno_lib.evolution.metrics.outcomes import Channel, mean
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.run import Event, Run
from zeno_lib.sequences.fields import PiecewiseField
from zeno_lib.sequences.group import Moves
from zeno_lib.systems.noise import NoiseModel
from zeno_lib.systems.system import EPS, System

# Beyond this elapsed time × ‖L‖ no digit is left.
MAX_PHASE = 1e12
# exp(Lτ) − 1 is summed to this order for τ‖L‖ up to SHORT, which leaves out 0.5¹⁵/15! = 2e-17.
ORDER, SHORT = 14, 0.5
KEPT_EXPONENTIALS = 32


class Channels(Superoperators):
    """Forms the superoperator of a step, less the identity, and squares it."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._series = cache(self._kept_series)
        self._fault = lru_cache(KEPT_EXPONENTIALS)(self._fault_superoperator)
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
        if self._size(run) > MAX_CHANNEL_DIMENSION**2:
            raise too_large(self._system, run)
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
        size = self._size(run)
        product = 15 + size**3 / 30_000
        each = 1 if self._system.group.is_reflection else 2
        products = each * len(run.protocol.kinds) * len(run.sections) + 2 * run.steps.bit_length() + ORDER
        if run.noise.tiers.depth and not run.field:  # fast terms make each free time many squarings
            times = np.unique(np.abs(run.sections[0].free_times))
            products += round(np.log2(1 + times * run.rate(self._system) / SHORT).sum())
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

    def _frame_superoperator(self, frame: Moves) -> np.ndarray:
        """ρ ↦ gρg†. It is orthogonal, so its transpose undoes it."""
        return self._conjugation(self._system.pulses.matrix(frame))

    def _moved(self, x: np.ndarray, frame: Moves, back: bool = False) -> np.ndarray:
        """gρg† or, going `back`, g†ρg. R only changes signs."""
        if not frame:
            return x
        if self._system.group.is_reflection:
            return (
                np.where(self._charges, -1.0, 1.0) * x.reshape(-1, len(self._charges), x.shape[1])
            ).reshape(x.shape)
        return on_each_tier(self._frame(frame).T if back else self._frame(frame), x)

    def _generator(self, noise: NoiseModel, flow: Flow) -> np.ndarray:
        """Its exponential is the flow's superoperator."""
        matrix = noise.tiers.on_each(self._exponent(noise, flow))
        return matrix + abs(flow.time) * self._memory(noise).toarray() if noise.tiers.depth else matrix

    def _kept_series(self, bits: int) -> Callable[[NoiseModel, bool, float], np.ndarray]:
        """A cache for the series with up to 2^bits rows. Noise with a memory has one for each depth."""
        return lru_cache(min(KEPT_EXPONENTIALS, max(2, kept_matrices(2**bits) // (4 * ORDER))))(
            self._taylor_terms
        )

    def _taylor_terms(self, noise: NoiseModel, backward: bool, rate: float) -> np.ndarray:
        """(L/rate)ⁿ/n!, from n = 1."""
        first = self._generator(noise, Flow(-1 if backward else 1)) / rate
        terms = np.empty((ORDER, *first.shape))
        terms[0] = first
        for n in range(1, ORDER):
            terms[n] = terms[n - 1] @ terms[0] / (n + 1)
        return terms

    def _free(self, run: Run, time: float) -> np.ndarray:
        """exp(L|τ|) − 1. The terms of its series are kept, so a short time costs no product."""
        rate = run.rate(self._system) or 1.0
        halvings = int(abs(time) * rate / SHORT).bit_length()
        powers = (abs(time) * rate / 2**halvings) ** np.arange(1, ORDER + 1)
        terms = self._series((self._size(run) - 1).bit_length())(run.noise, time < 0, rate)
        return repeat((powers @ terms.reshape(ORDER, -1)).reshape(terms.shape[1:]), 2**halvings, then)

    def _period(self, run: Run, drive: Drive) -> np.ndarray:
        """The superoperator of a smooth field. In this basis, [G, ρ] only multiplies each entry."""
        stretches = list(taylor.period(drive.field, drive.time * run.rate(self._system), drive.axis.gap))
        free, tiers = self._generator(run.noise, Flow(1)), np.arange(run.noise.tiers.count)
        charges = np.tile(self._charges, (len(tiers), 1))
        turning, transposed = (
            np.flatnonzero(charges),
            np.add.outer(len(self._charges) * tiers, self._transposed),
        )
        factors, transposed = -charges[turning], np.searchsorted(turning, transposed.ravel()[turning])
        return taylor.advance(
            free.__matmul__,
            lambda x: factors * x[transposed],
            drive.time,
            stretches,
            np.eye(len(free)),
            turning,
        )

    def _fault_superoperator(self, flow: Flow, noise: NoiseModel, rate: float) -> np.ndarray:
        """A flow with a turn, less 1. A pulse's ideal turn is first undone, as the frame follows that."""
        assert flow.rotation
        exponent = self._generator(noise, flow)
        size = abs(flow.time) * rate + abs(flow.angle()) * flow.rotation.axis.gap
        change = exp_change(np.zeros(len(exponent)), exponent, size)
        if not flow.is_pulse:
            return change
        one = np.eye(len(change))
        return on_each_tier(self._ideal_pulse(flow.rotation).T, one + change) - one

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
        return self._instant_change(run, action, x)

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
        live = self._kept(run, last_action(self._system, run)) | run.protocol.coin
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

    def strayed(self, run: Run, columns: np.ndarray, leak: np.ndarray, radius: float) -> Channel:
        """The part of a nonselective run without noise that is found outside P at least once.

        A step E takes what has never left P on by its block K within P, or out by Λρ = LρL†. So this part is
        the lower left block of [[K, 0], [Λ, E]]ᴺ. It is linear in Λ, and keeps the relative accuracy of the
        `leak` L = QWP, which is good to `radius`. That and the `columns` are in the user's basis.
        """
        live, in_p = (self._kept(run, Measure(discards)) for discards in (False, True))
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
