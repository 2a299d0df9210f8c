"""The plain back end. Read this page, with `actions.py`, to see what zeno computes.

Each action of a step becomes a matrix. The step W is their product, and the run is Wᴺ. Without noise the
matrices act on states. With noise, or with measurements that keep every outcome, they act on density
matrices, read row by row. Noise with a memory makes that one density matrix for each of its tiers, which
`systems/tiers.py` explains. A metric then compares the run with the ideal V = exp(−iH_Z t). By default

    error = ‖(Wᴺ − V)C‖,

where the columns of C are the states in which the run may start. H is taken less its mean energy, which
changes no error.

It runs the events of any mode. Its round-off grows with the number of events.
The other back ends compute the same numbers faster or more accurately, and the tests compare each with this.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import groupby

import numpy as np
from numpy.linalg import matrix_power

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_CHANNEL_DIMENSION, MAX_DENSE_DIMENSION
from zeno_lib._progress import tracked
from zeno_lib.evolution.actions import (
    Action,
    Depolarise,
    Drive,
    Flow,
    Measure,
    all_actions,
    lindbladian,
    sandwich,
)
from zeno_lib.evolution.backends.base import Backend, ideal_of, judged
from zeno_lib.evolution.backends.deviations import kept_matrices
from zeno_lib.evolution.backends.dyson import check_reach
from zeno_lib.evolution.metrics.many import Many
from zeno_lib.evolution.metrics.outcomes import Branches, Channel
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import dense
from zeno_lib.systems.generators import Generator
from zeno_lib.systems.noise import NO_NOISE, NoiseModel
from zeno_lib.systems.system import EPS, System, levels_in_p

# The tolerance to which a smooth field is integrated, and what that may leave of each radian that it turns.
TOLERANCE, DRIVE_ERROR = 1e-13, 1e-11
# An exponential takes about as long as this many products, and a radian under a smooth field this many.
PRODUCTS_IN_EXP, PRODUCTS_IN_RADIAN = 15, 200


class Plain(Backend):
    def __init__(self, system: System) -> None:
        super().__init__(system)
        self.unitary = lru_cache(kept_matrices(system.dimension))(self._unitary)

    def point(self, run: Run, probe: Probe) -> Point:
        return judged(self._system, self.outcome, run, probe)

    def outcome(self, run: Run, probe: Probe) -> Branches | Channel:
        """A randomized run is one of several, each with its own pulses before and after the N steps."""
        system, finals = self._system, []
        matrices = Matrices(system, system.centred(), run.noise, run.mixes)
        columns = start_columns(system, run, probe)
        for toss in run.protocol.tosses:
            x = run.noise.tiers.started(matrices.lifted(columns))
            for section, events, count in tracked(f"{run.source.name}, stretches", run.stretches(toss)):
                if events:
                    x = _repeated(self._step(all_actions(system, section, events), matrices), count, x)
            # No error counts the phase that the ideal pulses of each step multiply to.
            finals.append(
                x[: system.dimension**2] if run.mixes else x / run.closing_phase(system) ** run.steps
            )
        ideal = ideal_of(system).after(run, columns)
        return Many(system, run, np.array([finals]), ideal[None], np.array([self._roundoff(run)])).one(0)

    def _step(self, actions: list[Action], matrices: Matrices) -> np.ndarray:
        """Their product. Where no noise acts, neighbouring flows are multiplied as the smaller unitaries."""
        factors, matrix_of = [], lru_cache(kept_matrices(matrices.size))(matrices.of)
        for flows, group in groupby(actions, lambda action: isinstance(action, Flow | Drive)):
            if flows and not matrices.noise.acts_in_time:
                factors.append(matrices.lifted(_product(map(self.unitary, group))))
            else:
                factors.append(_product(map(matrix_of, group)))
        return _product(factors)

    def _unitary(self, action: Action) -> np.ndarray:
        return Matrices(self._system, self._system.centred(), NO_NOISE, mixed=False).of(action)

    # The rest of the class is bookkeeping.

    def takes(self, run: Run, probe: Probe) -> bool:
        return True

    def check(self, run: Run) -> None:
        size, most = self._system.dimension, MAX_CHANNEL_DIMENSION if run.mixes else MAX_DENSE_DIMENSION
        if size > most:
            raise InputError(f"system: {run.mode} mode takes up to {most:,} levels, found {size:,}")
        if run.mixes and run.noise.tiers.count * size**2 > most**2:
            raise InputError(f"noise: expected up to {most**2:,} entries in all the tiers of a state")
        if run.field:
            check_reach(run.length * run.rate(self._system))

    def _radians(self, run: Run) -> float:
        """How far H and the controls turn the system in all, with one more radian for each event."""
        gap = self._system.drive.gap if run.field else self._system.pulses.gap
        turns = run.elapsed * run.rate(self._system) + 2 * np.pi * gap * run.operations
        return turns + run.steps * len(run.protocol.kinds)

    def _roundoff(self, run: Run) -> float:
        """An estimate, with a margin that the tests check against high precision."""
        each = 4 * EPS * (8 + self._system.dimension) + self._system.defect
        return (each + DRIVE_ERROR if run.field else each) * self._radians(run)

    def cost(self, run: Run) -> float:
        size = run.noise.tiers.count * self._system.dimension ** (2 if run.mixes else 1)
        products = PRODUCTS_IN_EXP * len(run.protocol.kinds) * len(run.sections) + 2 * run.steps.bit_length()
        driving = PRODUCTS_IN_RADIAN * self._radians(run) / run.steps if run.field else 0
        return len(run.protocol.tosses) * (products + driving) * (10 + size**3 / 8000)


class Matrices:
    """The matrix of each action, in the basis in which P comes first. It acts on ρ if `mixed`, and else on ψ.

    `hamiltonian` may be a stack of several. The matrices are then stacks too.
    """

    def __init__(self, system: System, hamiltonian: np.ndarray, noise: NoiseModel, mixed: bool) -> None:
        self._system, self.hamiltonian, self._mixed = system, hamiltonian, mixed
        self.jumps = [np.sqrt(noise.decay) * system.blocks.local(dense(j)) for j in noise.jumps.operators]
        self.noise, self.size = noise, noise.tiers.count * system.dimension ** (2 if mixed else 1)

    def lifted(self, operator: np.ndarray) -> np.ndarray:
        """ψ → Kψ, or ρ → KρK†."""
        return sandwich(operator, operator) if self._mixed else operator

    def generator(self, hamiltonian: np.ndarray, time: float) -> np.ndarray:
        """−iH, or the master equation's, in which the noise acts for `time`."""
        if not self._mixed:
            return -1j * hamiltonian
        tiers, local = self.noise.tiers, self._system.blocks.local
        matrix = tiers.on_each(lindbladian(hamiltonian, [np.sqrt(time) * jump for jump in self.jumps]))
        if tiers.depth:
            memory = tiers.generator(lambda noise: lindbladian(local(dense(noise.operator))))
            matrix += time * self.noise.decay * memory.toarray()
        return matrix

    def _axis(self, axis: Generator) -> np.ndarray:
        return self._system.blocks.local(axis.matrix(self._system.dimension))

    def of(self, action: Action) -> np.ndarray:
        if isinstance(action, Drive):
            return self._integrated(action)
        if isinstance(action, Flow) and action.time and self.noise.acts_in_time:
            from scipy.linalg import expm  # it is slow to import

            return expm(self.generator(action.exponent(self.hamiltonian, self._axis), abs(action.time)))
        return self.noise.tiers.on_each(self._noiseless(action))

    def _noiseless(self, action: Flow | Depolarise | Measure) -> np.ndarray:
        size, in_p = self._system.dimension, levels_in_p(self._system)
        if isinstance(action, Measure):
            return np.sum([self.lifted(k(np.eye(size))) for k in action.outcomes(in_p.__mul__)], axis=0)
        if isinstance(action, Depolarise):
            units = np.eye(size**2).reshape(size, size, -1)
            return (units + action.change(units)).reshape(size**2, -1)
        if action.rotation and action.is_ideal_pulse:
            return self.lifted(self._system.blocks.local(action.rotation.apply(np.eye(size, dtype=complex))))
        angles, vectors = np.linalg.eigh(action.exponent(self.hamiltonian, self._axis))
        return self.lifted((vectors * np.exp(-1j * angles)[..., None, :]) @ vectors.conj().mT)

    def _integrated(self, drive: Drive) -> np.ndarray:
        """The equation of motion under H + φ(t)A, by Runge–Kutta between the jumps of φ."""
        from scipy.integrate import solve_ivp

        free = self.generator(drive.time * self.hamiltonian, drive.time)
        turning = self.generator(self._axis(drive.axis), 0)

        def slope(now: float, flat: np.ndarray, start: float, end: float) -> np.ndarray:
            strength = drive.field(np.clip(now, np.nextafter(start, end), np.nextafter(end, start)))
            return ((free + strength * turning) @ flat.reshape(free.shape)).ravel()

        flat, start = np.eye(len(free), dtype=complex).ravel(), 0.0
        for end in np.cumsum([panel.width for panel in drive.field.panels]):
            span, start = (start, end), end
            flat = solve_ivp(slope, span, flat, "DOP853", args=span, rtol=TOLERANCE, atol=TOLERANCE).y[:, -1]
        return flat.reshape(free.shape)


def start_columns(system: System, run: Run, probe: Probe) -> np.ndarray:
    """The states C in which a run may start: one state, a basis of P, or a whole basis."""
    in_p = probe.starts_in_p(run) or run.mixes
    levels = np.eye(system.dimension, system.rank if in_p else system.dimension, dtype=complex)
    if (starts := system.starts(probe.state)) is None:
        return levels
    return levels @ (levels.T @ system.blocks.basis.conj().T @ starts)


def _product(matrices: Iterable[np.ndarray]) -> np.ndarray:
    """The first acts first."""
    return reduce(lambda earlier, later: later @ earlier, matrices)


def _repeated(step: np.ndarray, count: int, x: np.ndarray) -> np.ndarray:
    """stepᴺ x. After the first step, only the entries that a step can leave take part."""
    x, left = step @ x, step.any(axis=1)
    x[left] = matrix_power(step[np.ix_(left, left)], count - 1) @ x[left]
    return x
