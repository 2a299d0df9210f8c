"""All the noise of a run, as one value.

There are two kinds. *Jumps* act all the time, as the Lindblad operators L of the master equation

    dρ/dt = −i[H, ρ] + Σ (LρL† − ½{L†L, ρ}).

*Faulty operations* depolarise the system with some probability at each pulse or measurement. A system brings
its jumps, a question adds the faults, and the run carries both. Back ends read noise from nowhere else.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from zeno_lib._checks import real
from zeno_lib.operators.operators import Operator, norm_bound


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
    """It is true if there is any noise. `decay` multiplies the rate of every jump."""

    jumps: Jumps = NO_JUMPS
    pulse_error: float = 0.0
    measurement_error: float = 0.0
    decay: float = 1.0

    def __post_init__(self) -> None:
        real("pulse_error", self.pulse_error, 0, 1)
        real("measurement_error", self.measurement_error, 0, 1)

    def __bool__(self) -> bool:
        return bool(self.jumps.operators or self.pulse_error or self.measurement_error)

    @property
    def rate(self) -> float:
        """A bound on the norm of the jumps' part of the master equation."""
        return self.decay * self.jumps.rate

    def with_faults(self, pulse_error: float, measurement_error: float) -> "NoiseModel":
        return replace(self, pulse_error=pulse_error, measurement_error=measurement_error)

    def without_faults(self) -> "NoiseModel":
        """What is left if every operation is perfect, or none is applied."""
        return self.with_faults(0.0, 0.0)

    def slowed(self, factor: float) -> "NoiseModel":
        """The noise that does as much in `factor` times the time."""
        return replace(self, decay=self.decay / factor) if self.jumps.operators else self

    def faults(self, pulses: float, measurements: float) -> float:
        """The mean number of faults in so many operations, which bounds the chance that there is any."""
        return pulses * self.pulse_error + measurements * self.measurement_error

    def attributes(self) -> dict[str, float]:
        """What a result records of it."""
        return {
            "jumps": len(self.jumps.operators),
            "pulse_error": float(self.pulse_error),
            "measurement_error": float(self.measurement_error),
        }


NO_NOISE = NoiseModel()
