"""All the noise of a run, as one value.

There are three kinds. *Jumps* act all the time, as the Lindblad operators L of the master equation

    dρ/dt = −i[H, ρ] + Σ (LρL† − ½{L†L, ρ}).

*Fluctuations* of H act all the time too, but have a memory. They are followed as `tiers`, to some depth.
*Faulty operations* depolarise the system with some probability at each pulse or measurement. A system brings
the first two, a question adds the faults, and the run carries all. Back ends read noise from nowhere else.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from zeno_lib._checks import real
from zeno_lib.operators.operators import Operator, norm_bound
from zeno_lib.systems.fluctuations import Fluctuation
from zeno_lib.systems.tiers import ONE_TIER, Tiers


@dataclass(frozen=True, eq=False)
class Jumps:
    """Each operator has the root of its rate folded in. Back ends recognise a set by its identity."""

    operators: Sequence[Operator] = ()

    @cached_property
    def rate(self) -> float:
        """2Σ‖L‖² or more, which bounds the norm of their part of the master equation."""
        return 2 * sum(norm_bound(jump) ** 2 for jump in self.operators)


NO_JUMPS = Jumps()


@dataclass(frozen=True)
class NoiseModel:
    """It is true if there is any noise. `decay` multiplies every rate, frequency and rms of it."""

    jumps: Jumps = NO_JUMPS
    pulse_error: float = 0.0
    measurement_error: float = 0.0
    decay: float = 1.0
    fluctuations: tuple[Fluctuation, ...] = ()
    tiers: Tiers = ONE_TIER

    def __post_init__(self) -> None:
        real("pulse_error", self.pulse_error, 0, 1)
        real("measurement_error", self.measurement_error, 0, 1)

    def __bool__(self) -> bool:
        return bool(self.acts_in_time or self.pulse_error or self.measurement_error)

    @property
    def has_memory(self) -> bool:
        return bool(self.fluctuations or self.tiers.depth)

    @property
    def acts_in_time(self) -> bool:
        return bool(self.jumps.operators) or self.has_memory

    @property
    def rate(self) -> float:
        """A bound on the norm of what the jumps and the tiers add to the master equation."""
        return self.decay * (self.jumps.rate + self.tiers.rate)

    @property
    def strength(self) -> float:
        """Σ rms × ‖[B, ·]‖: how fast the fluctuations can turn one level against another."""
        return self.decay * sum(each.rms * each.gap for each in self.fluctuations)

    @property
    def highest_line(self) -> float:
        """The highest frequency at which a fluctuation oscillates."""
        return self.decay * max(
            (t.frequency for each in self.fluctuations for t in each.fit.terms), default=0
        )

    @property
    def fastest(self) -> float:
        """Controls that are much faster than this find every fluctuation slow and weak."""
        rate = max((term.rate for each in self.fluctuations for term in each.fit.terms), default=0)
        return self.decay * rate + self.highest_line + self.strength

    def without_memory(self) -> "NoiseModel":
        return replace(self, fluctuations=())

    def expanded(self, tiers: Tiers) -> "NoiseModel":
        """With these tiers in place of the fluctuations."""
        return replace(self, fluctuations=(), tiers=tiers)

    def with_faults(self, pulse_error: float, measurement_error: float) -> "NoiseModel":
        return replace(self, pulse_error=pulse_error, measurement_error=measurement_error)

    def without_faults(self) -> "NoiseModel":
        """What is left if every operation is perfect, or none is applied."""
        return self.with_faults(0.0, 0.0)

    def slowed(self, factor: float) -> "NoiseModel":
        """The noise that does as much in `factor` times the time."""
        return replace(self, decay=self.decay / factor) if self.acts_in_time else self

    def faults(self, pulses: float, measurements: float) -> float:
        """The mean number of faults in so many operations, which bounds the chance that there is any."""
        return pulses * self.pulse_error + measurements * self.measurement_error

    def attributes(self) -> dict[str, float | str]:
        """What a result records of it."""
        understood = ", ".join(f"{each.rms:.3g}" for each in self.fluctuations if each.spectrum)
        return {
            "jumps": len(self.jumps.operators),
            "pulse_error": float(self.pulse_error),
            "measurement_error": float(self.measurement_error),
            **({"noises": len(self.fluctuations)} if self.fluctuations else {}),
            **({"spectrum_rms": understood} if understood else {}),
        }


NO_NOISE = NoiseModel()
