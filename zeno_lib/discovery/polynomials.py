"""The order conditions of a measured sequence, as polynomials with whole coefficients.

The unknown s_i is d_i + d_(i−2) + …, a partial sum of every other duration. It makes the polynomials sparse.
"""

import hashlib
import math
from collections.abc import Iterable
from typing import TypeVar

import numpy as np
from flint import arb, fmpq_mpoly, fmpq_mpoly_ctx

from zeno_lib.sequences.conditions import conditions
from zeno_lib.sequences.words import Expansion

Value = TypeVar("Value", arb, fmpq_mpoly)


def durations(sums: Iterable[Value]) -> list[Value]:
    """The durations that have these partial sums."""
    values: list[Value] = list(sums)
    return [value - earlier for value, earlier in zip(values, [0, 0, *values], strict=False)]


def polynomials(order: int, reflections: int) -> list[fmpq_mpoly]:
    """Their real roots are the sequences of at least this order. One for each word of `conditions`."""
    sums = fmpq_mpoly_ctx.get([f"s{i}" for i in range(reflections + 1)], "lex").gens()
    symbols = np.empty(reflections + 1, object)  # np.array would take a polynomial for a list of its terms
    for index, duration in enumerate(durations(sums)):
        symbols[index] = duration
    words = conditions(order, "projective")
    residuals = Expansion(words).coefficients(symbols)
    residuals[words.index("a")] -= 1
    return [each * math.lcm(*(int(value.q) for value in each.coeffs())) for each in residuals]


def _written(polynomial: fmpq_mpoly) -> str:
    """Not `str`, whose form may change with the release of FLINT."""
    names = polynomial.context().names()
    terms = (
        f"{int(value):+}" + "".join(f"*{name}^{n}" for name, n in zip(names, powers, strict=True) if n)
        for powers, value in sorted(polynomial.to_dict().items())
    )
    return "".join(terms).removeprefix("+") or "0"


def text(system: Iterable[fmpq_mpoly]) -> str:
    """As any algebra program reads them, with commas between."""
    return ",\n".join(map(_written, system))


def digest(system: Iterable[fmpq_mpoly]) -> str:
    """The SHA-256 of `text`, which ties a result to its equations."""
    return hashlib.sha256(text(system).encode()).hexdigest()
