"""The Gröbner bases that the `fewest` target computes, and the record of them that zeno ships."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from zeno_lib.pipeline import layout
from zeno_lib.pipeline.jobs import read_json

if TYPE_CHECKING:
    from zeno_lib.discovery.existence import Outcome
    from zeno_lib.pipeline.config import Config

# Each is an order and a number of reflections. Real solutions can be told only over the rationals.
OVER_THE_RATIONALS = ((2, 0), (3, 2), (5, 7))
MODULO_PRIMES = ((4, 3), (5, 5), (5, 6), (6, 9), (6, 10))


def stored() -> list["Outcome"]:
    """The summary of a whole run of the target."""
    return read_json(layout.PACKAGE / "discovery" / "fewest.json")["cases"]


def name(order: int, reflections: int, prime: int) -> str:
    return f"order{order}_{reflections}_" + (f"mod{prime}" if prime else "rational")


def requested(config: "Config") -> dict[str, dict[str, int]]:
    """The settings of each job, by name."""
    if not (section := config.values.get("fewest")):
        return {}
    jobs = [(*case, 0) for case in OVER_THE_RATIONALS]
    jobs += [(*case, prime) for case in MODULO_PRIMES for prime in section["primes"]]
    return {
        name(order, reflections, prime): {"order": order, "reflections": reflections, "prime": prime}
        for order, reflections, prime in sorted(jobs)
        if reflections <= section["max_reflections"]
    }
