"""The Gröbner bases that the `fewest` target computes, and the record of them that zeno ships."""

import math
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from zeno_lib._numbers import counted
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.jobs import read_json

if TYPE_CHECKING:
    from zeno_lib.discovery.existence import Outcome
    from zeno_lib.pipeline.config import Config

# Each is an order and a number of reflections. Real solutions can be told only over the rationals.
OVER_THE_RATIONALS = ((2, 0), (3, 2), (5, 7))
MODULO_PRIMES = ((4, 3), (5, 5), (5, 6), (6, 9), (6, 10))


def _selected(cases: list["Outcome"], order: int, reflections: int) -> list["Outcome"]:
    return [case for case in cases if (case["order"], case["reflections"]) == (order, reflections)]


def recorded(order: int, reflections: int) -> list["Outcome"]:
    """One case of the shipped record, which gathers the results of the target's jobs."""
    return _selected(read_json(layout.PACKAGE / "discovery" / "fewest.json")["cases"], order, reflections)


def name(order: int, reflections: int, prime: int) -> str:
    return f"order{order}_{reflections}_" + (f"mod{prime}" if prime else "rational")


def requested(config: "Config") -> dict[str, dict[str, int]]:
    """The settings of each job, by name."""
    if not (section := config.values.get("fewest")):
        return {}
    for index, number in enumerate(section["primes"]):
        if factor := next((n for n in range(2, math.isqrt(number) + 1) if number % n == 0), None):
            cause = f"expected a prime, found {number}, which is divisible by {factor}"
            raise config.refuse(["fewest", "primes", index], cause)
    jobs = [(*case, 0) for case in OVER_THE_RATIONALS]
    jobs += [(*case, prime) for case in MODULO_PRIMES for prime in section["primes"]]
    return {
        name(order, reflections, prime): {"order": order, "reflections": reflections, "prime": prime}
        for order, reflections, prime in sorted(jobs)
        if reflections <= section["max_reflections"]
    }


def _found(case: "Outcome") -> str:
    if case["real"] is None:
        return "there are solutions"
    return f"{case['solutions']} solutions, {len(case['real'])} real" if case["solutions"] else "no solution"


def _agrees(case: "Outcome") -> bool:
    """With the record, whose primes may be others."""
    results = [
        (each["polynomials"], each["solutions"], each["real"])
        for each in (case, *recorded(case["order"], case["reflections"]))
    ]
    return len(results) > 1 and results.count(results[0]) == len(results)


def lines(targets: Collection[str]) -> Iterator[str]:
    """What Giac found, if the run was asked for it."""
    if layout.FEWEST_SUMMARY not in targets:
        return
    cases = read_json(layout.FEWEST_SUMMARY)["cases"]
    for order, reflections in sorted(OVER_THE_RATIONALS + MODULO_PRIMES):
        own = _selected(cases, order, reflections)
        differing = [case for case in own if not _agrees(case)]
        words = f"Order {order} with {reflections} reflections"
        if not own:
            yield f"{words}: left out; add --config 'fewest={{max_reflections: {reflections}}}'"
        elif not differing:
            primes = f" modulo {counted(len(own), 'prime')}" if own[0]["prime"] else ""
            yield f"{words}: {_found(own[0])}{primes}, as in the record"
        for case in differing:
            prime = f" modulo {case['prime']}" if case["prime"] else ""
            yield f"{words}: {_found(case)}{prime}, which DIFFERS from the record"
    if any(case["prime"] for case in cases):
        yield "Modulo a prime, a solution that has that prime in a denominator would be missed."
    yield f"Gröbner bases: {Path(layout.FEWEST_SUMMARY).absolute()}"
