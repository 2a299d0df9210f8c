"""A measured number and its target."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """The target is to lie from `least` to `most`."""

    label: str
    value: float
    unit: str = ""
    least: float = -math.inf
    most: float = math.inf

    @property
    def met(self) -> bool:
        return self.least <= self.value <= self.most

    def __str__(self) -> str:
        limits = [f"{sign} {x:g}" for sign, x in ((">=", self.least), ("<=", self.most)) if math.isfinite(x)]
        verdict = f"target {' and '.join(limits)}: {'met' if self.met else 'MISSED'}" if limits else ""
        return f"{self.label:<66}{self.value:>9.3g} {self.unit:<4}{verdict}".rstrip()
