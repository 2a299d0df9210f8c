"""Whether a number of reflections can reach an order, by computer algebra."""

from typing import TypedDict

from zeno_lib.discovery import giac
from zeno_lib.discovery.polynomials import digest, durations, polynomials

FORMAT_VERSION = 1
DIGITS = 15


class Outcome(TypedDict):
    """One computation. docs/data.md describes the keys."""

    order: int
    reflections: int
    prime: int
    polynomials: str
    program: str
    basis_size: int
    solutions: int | None
    real: list[list[str]] | None


def decide(order: int, reflections: int, prime: int) -> Outcome:
    """Modulo `prime`, or over the rationals if that is 0."""
    system = polynomials(order, reflections)
    basis = giac.basis(system, prime)
    real = [[each.str(DIGITS, radius=False) for each in durations(sums)] for sums in basis.real or []]
    return {
        "order": order,
        "reflections": reflections,
        "prime": prime,
        "polynomials": digest(system),
        "program": basis.program,
        "basis_size": basis.size,
        "solutions": basis.solutions,
        "real": None if basis.real is None else sorted(real, key=lambda found: float(found[0])),
    }
