"""A measured number, as it is printed."""

from typing import NamedTuple


class Figure(NamedTuple):
    label: str
    value: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.label:<66}{self.value:>9.3g} {self.unit}".rstrip()
