"""What each event does to the system. This is the physics of a run, and it is stated nowhere else.

An event is one or two *actions*, of which there are four kinds:

    Flow        exp(−i(τH + θA)): H acts for a time τ, while the system is turned by θ about an axis A.
    Drive       the same under H + φ(t)A, for a field φ that varies smoothly.
    Depolarise  ρ → (1 − p)ρ + p tr(ρ) 1/d, where 1/d is the fully mixed state.
    Measure     ρ → PρP, or PρP + QρQ if the runs found outside P are kept.

Free evolution is a flow with no turn, and an ideal pulse is one that takes no time. The reflection R, for
example, has θ = π and A = −Q. Jumps and noise with a memory act during flows and drives, for the time |τ|, so
evolving under −H does not undo them. A back end only carries out actions, in its own arithmetic.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from zeno_lib._progress import tracked
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.operators.products import Map
from zeno_lib.sequences.fields import Field, PiecewiseField
from zeno_lib.sequences.group import Moves
from zeno_lib.systems.generators import Generator, Turn
from zeno_lib.systems.system import System


class Flow(NamedTuple):
    """A negative `time` is evolution under −H. The real angle is the `rotation`'s times 1 + `over_rotation`.

    A flow with a rotation either `is_pulse`, or is a piece of a field. Its numbers may be doubles, arrays, or
    the intervals of ball arithmetic.
    """

    time: Any
    rotation: Turn | None = None
    over_rotation: Any = 0.0
    is_pulse: bool = False

    @property
    def is_ideal_pulse(self) -> bool:
        return self.is_pulse and not (self.time or self.over_rotation)

    def angle(self, pi: Any = math.pi) -> Any:
        """θ, as it really is."""
        meant = pi * self.rotation.half_turns if self.rotation else 0.0
        return meant + meant * self.over_rotation

    def exponent(self, hamiltonian: Any, matrix_of: Callable[[Generator], Any], pi: Any = math.pi) -> Any:
        """τH + θA, from H and the matrix of an axis."""
        free = hamiltonian * self.time
        return free + matrix_of(self.rotation.axis) * self.angle(pi) if self.rotation else free


class Drive(NamedTuple):
    """One period of a field, which lasts for `time`."""

    time: float
    field: Field
    axis: Generator


class Depolarise(NamedTuple):
    chance: float

    def change(self, rho: np.ndarray) -> np.ndarray:
        """What it adds to ρ. Further axes hold further matrices."""
        change, levels = -self.chance * rho, np.arange(len(rho))
        change[levels, levels] += self.chance * rho.trace() / len(rho)
        return change


class Measure(NamedTuple):
    """It `discards` the runs that are found outside P, or goes on with them."""

    discards: bool

    def outcomes(self, project: Map) -> list[Map]:
        """The projectors K of the outcomes that are kept, given v ↦ Pv. Then ρ → Σ KρK."""
        return [project] if self.discards else [project, lambda vectors: vectors - project(vectors)]

    def kept(self, in_p: np.ndarray) -> np.ndarray:
        """Which entries of ρ are left, in a basis whose states are each `in_p` or outside it."""
        diagonals = np.array([outcome(np.ones(len(in_p))) for outcome in self.outcomes(in_p.__mul__)])
        return diagonals.T @ diagonals > 0


Action = Flow | Drive | Depolarise | Measure


def actions(system: System, run: Run, event: Event) -> tuple[Action, ...]:
    """What an event of the run does, in order."""
    if event.kind is Kind.EVOLVE:
        return (Flow(event.time),)
    if event.move:
        pulse = Flow(event.time, system.pulses.turn(event.move), run.pulse.over_rotation, is_pulse=True)
        return pulse, *_fault(run.noise.pulse_error)
    if event.kind is Kind.DRIVE:
        assert run.field
        if isinstance(run.field, PiecewiseField):
            return pieces(zip(run.field.widths, run.field.turns, strict=True), event.time, system.drive)
        return (Drive(event.time, run.field, system.drive),)
    return *_fault(run.noise.measurement_error), Measure(discards=event.kind is Kind.SELECT)


def _fault(chance: float) -> tuple[Action, ...]:
    return (Depolarise(chance),) if chance else ()


def pieces(listed: Iterable[Any], period: Any, axis: Generator, pi: Any = math.pi) -> tuple[Flow, ...]:
    """A field that is constant on pieces, each listed as (share of the period, ∫φ dt)."""
    return tuple(Flow(share * period, Turn(axis, turn / pi)) for share, turn in listed)


def all_actions(system: System, run: Run, events: Iterable[Event]) -> list[Action]:
    return [action for event in events for action in actions(system, run, event)]


def last_action(system: System, run: Run) -> Action:
    """The last action of a step. If it is a measurement, the next step starts from fewer entries."""
    return actions(system, run, Event(run.protocol.kinds[-1], 0.0, run.protocol.moves[-1]))[-1]


def walk(system: System, run: Run, toss: Moves, direction: int = 1) -> Iterator[Action]:
    """Every action of the run, for one side of the coin. With `direction` −1 they come from the end."""
    stretches = [(all_actions(system, each, events), count) for each, events, count in run.stretches(toss)]
    listed = (chain.from_iterable(repeat(step[::direction], count)) for step, count in stretches[::direction])
    total = sum(len(step) * count for step, count in stretches)
    return tracked(f"{run.source.name}, {run.steps} steps", chain.from_iterable(listed), total)


def lindbladian(hamiltonian: np.ndarray, jumps: Iterable[np.ndarray] = ()) -> np.ndarray:
    """The matrix of ρ ↦ −i[H, ρ] + Σ (LρL† − ½{L†L, ρ}), for a ρ that is read row by row."""
    one = np.eye(hamiltonian.shape[-1])
    matrix = sandwich(-1j * hamiltonian, one) + sandwich(one, -1j * hamiltonian)
    for jump in jumps:
        decay = jump.conj().T @ jump / 2
        matrix += sandwich(jump, jump) - sandwich(decay, one) - sandwich(one, decay)
    return matrix


def sandwich(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The matrix A ⊗ B̄ of ρ ↦ AρB†. Leading axes hold further pairs."""
    product = left[..., :, None, :, None] * right.conj()[..., None, :, None, :]
    return product.reshape(*product.shape[:-4], left.shape[-2] ** 2, left.shape[-1] ** 2)
