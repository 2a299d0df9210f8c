"""What a job asks of a cluster. The estimates are generous, and a retry doubles memory and time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from zeno_lib._limits import MAX_DENSE_DIMENSION

# Python with NumPy, SciPy, xarray and Matplotlib, and room for Snakemake beside it.
BASE_MB = 900
# A job is small up to this dimension, unless its estimate passes these seconds.
SMALL_DIMENSION, SMALL_SECONDS = 128, 240

# Up to this dimension a plan multiplies matrices. Above it, it follows states.
MATRIX_DIMENSION = 512
# Complex matrices held by the first kind of plan, and vectors by the second.
MATRICES, VECTORS = 40, 24
# Several pulses keep a matrix for each route to a frame in this many caches, each of at most so many numbers.
FRAME_CACHES, CACHED_NUMBERS = 3, 2**24
# Finding the worst state takes this many times the cost of following one. It holds up to so many more
# vectors, as far as they fit in so many numbers, and never fewer than the least.
WORST_FACTOR, WORST_VECTORS, WORST_NUMBERS, LEAST_WORST_VECTORS = 3, 64, 2**25, 12
# Seconds on a slow core: for one amplitude and term of Hv, and for each of the d³ steps of a matrix product.
TERM_SECONDS, MATRIX_SECONDS = 1e-9, 3e-10
# Matrix products in one sequence's search, and runs of the cheapest sequence's cost in it for states.
SEARCH_PRODUCTS, SEARCH_RUNS = 100, 4
# The products with H that even a short evolution takes, and the operations at which a search gives up.
LEAST_PRODUCTS, MOST_OPERATIONS = 10, 2**14
# C in `Work.operations`.
ERROR_CONSTANT = 0.01
# Few queues take a longer job. A retry still doubles it.
MOST_MINUTES = 7 * 24 * 60
# The cost of a field's period, which is cut in pieces, over that of a step.
FIELD_EFFORT = 10
# With noise: the dimension up to which a job is small, that up to which it multiplies superoperators, the
# runs in one sequence's search, and the products with ρ for each operation.
SMALL_NOISY_DIMENSION, CHANNEL_DIMENSION, NOISY_RUNS, NOISY_PRODUCTS = 8, 32, 20, 25
# With a memory: the seconds of a sequence for each tier and each of d³, and room for the greatest depths.
TIER_SECONDS, TIER_MEGABYTES = 1e-3, 1000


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


class Size(NamedTuple):
    """Of H less its mean energy: Pauli strings or entries in a row, a bound on ‖H‖, and √(tr H²/d)."""

    terms: float
    norm: float
    typical: float


@dataclass(frozen=True)
class Work:
    """What a study's cost depends on.

    `effort` is that of a run over a plain one, `worst` is false if one given state is followed, and `mixing`
    runs are channels. `stated_operations` add up over the stated steps of the longest sequence. `frames`
    is the size of the group of the pulses, and `penalty_levels` counts those of the operator that a field
    multiplies. Both are 2 for one reflection. A noise with a memory has at least so many `tiers`.
    """

    dimension: int
    size: Size
    time: float
    tolerance: float
    sequences: int
    effort: float = 1
    backward: bool = True
    worst: bool = True
    mixing: bool = False
    stated_operations: float = 0
    frames: int = 2
    penalty_levels: int = 2
    tiers: int = 1

    @property
    def operations(self) -> float:
        """For an error of C r (r/N)ᵏ, with r = t × the typical energy. Only −H allows an order k above 2."""
        reach = min(self.time * self.size.typical, MOST_OPERATIONS)
        order = 4 if self.backward else 2
        planned = 1 + reach * (ERROR_CONSTANT * reach / self.tolerance) ** (1 / order)
        return min(planned, MOST_OPERATIONS) + self.stated_operations

    @property
    def seconds(self) -> float:
        if self.tiers > 1:
            each = TIER_SECONDS * self.dimension**3 * self.tiers
        elif self.mixing and self.dimension <= CHANNEL_DIMENSION:
            each = NOISY_RUNS * SEARCH_PRODUCTS * MATRIX_SECONDS / 4 * self.dimension**6  # real matrices
        elif self.mixing:
            products = NOISY_RUNS * NOISY_PRODUCTS * (self.time * self.size.norm + self.operations)
            each = products * TERM_SECONDS * self.dimension**2 * self.size.terms
        elif self.dimension <= MATRIX_DIMENSION:
            products = SEARCH_PRODUCTS * math.log10(10 + self.operations)
            each = products * MATRIX_SECONDS * self.dimension**3
        else:
            products = SEARCH_RUNS * (self.time * self.size.norm + LEAST_PRODUCTS * self.operations)
            each = (
                products
                * TERM_SECONDS
                * self.dimension
                * self.size.terms
                * (WORST_FACTOR if self.worst else 1)
            )
        # A step visits every frame, and a field winds the phase between every two levels.
        return each * self.sequences * self.effort * max(1, self.frames - 1, self.penalty_levels - 1)

    @property
    def megabytes(self) -> float:
        """Matrices are allowed for wherever the library may choose them."""
        numbers = self.dimension * VECTORS
        if self.worst:
            numbers += max(
                LEAST_WORST_VECTORS * self.dimension, min(WORST_VECTORS * self.dimension, WORST_NUMBERS)
            )
        if self.dimension <= MAX_DENSE_DIMENSION:
            numbers += MATRICES * self.dimension**2
            routes = max(0, self.frames - 2) ** 2  # each choice of the pulses has its own
            numbers += FRAME_CACHES * min(routes * self.dimension**2, CACHED_NUMBERS)
        if self.mixing and self.dimension <= CHANNEL_DIMENSION:
            numbers += MATRICES * self.dimension**4
        return 16e-6 * numbers + (TIER_MEGABYTES if self.tiers > 1 else 0)


def for_study(work: Work) -> Needs:
    largest = SMALL_NOISY_DIMENSION if work.mixing else SMALL_DIMENSION
    if work.dimension <= largest and work.seconds <= SMALL_SECONDS:
        return Needs(BASE_MB + work.megabytes, minutes=5)
    threads = 2 if work.dimension < 2**10 else 4
    minutes = min(10 + work.seconds / 60, MOST_MINUTES)
    return Needs(BASE_MB + work.megabytes, minutes, threads, small=False)


def for_gathering(points: int) -> Needs:
    return Needs(BASE_MB + 0.1 * points, 3 + points / 500)


def for_search(settings: Mapping[str, Any]) -> Needs:
    descents = settings.get("starts", 200) + settings.get("hops", 0)
    unknowns = settings.get("reflections", 0) + settings.get("harmonics", 0) + 1
    return Needs(minutes=10 + descents * unknowns / (200 if settings.get("tuning") else 5000), small=False)


def for_basis(reflections: int) -> Needs:
    """A Gröbner basis takes seconds with 9 reflections. With 10 it took 23 minutes and up to 1.7 GB."""
    return Needs(minutes=5) if reflections <= 9 else Needs(4000, 120, small=False)
