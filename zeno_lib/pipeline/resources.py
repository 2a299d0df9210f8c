"""What a job asks of a cluster. The estimates are generous, and a retry doubles memory and time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from zeno_lib._limits import MAX_DENSE_DIMENSION

# Python with NumPy, SciPy, xarray and Matplotlib, and room for Snakemake beside it.
BASE_MB = 900
SMALL_DIMENSION = 128


@dataclass(frozen=True)
class Needs:
    """Jobs that are `small` share one cluster job."""

    megabytes: float = BASE_MB
    minutes: float = 2
    threads: int = 1
    small: bool = True

    def mem_mb(self, attempt: int) -> int:
        return round(self.megabytes * 2 ** (attempt - 1))

    def runtime(self, attempt: int) -> int:
        return round(self.minutes * 2 ** (attempt - 1))


def for_family(settings: Mapping[str, Any]) -> Needs:
    """One thread always, so that the numbers do not depend on the cores."""
    sizes = [size["dimension"] for size in settings.get("generic", [])] + [settings.get("dimension", 0)]
    work = max(1, settings.get("trials", 0) / 2000, settings.get("systems", 0) / 40)
    work *= max(1, (max(sizes) / 16) ** 3)
    return Needs(BASE_MB + 0.002 * max(sizes) ** 2 + 0.02 * settings.get("trials", 0), 3 * work, 1, work < 4)


def for_study(dimension: int) -> Needs:
    """A dense plan holds some 40 complex matrices; one that follows a state holds some 24 vectors."""
    if dimension <= SMALL_DIMENSION:
        return Needs(minutes=5)
    dense = dimension**2 * (dimension <= MAX_DENSE_DIMENSION)
    megabytes = BASE_MB + 16e-6 * (40 * dense + 24 * dimension)
    return Needs(megabytes, 20 + dense / 2e5 + dimension / 2000, 2 if dimension < 2**10 else 4, small=False)


def for_gathering(points: int) -> Needs:
    return Needs(BASE_MB + 0.1 * points, 3 + points / 500)


def for_search(settings: Mapping[str, Any]) -> Needs:
    descents = settings.get("starts", 200) + settings.get("hops", 0)
    unknowns = settings.get("reflections", settings.get("harmonics", 0)) + 1
    return Needs(minutes=10 + descents * unknowns / (200 if settings.get("tuning") else 5000), small=False)
