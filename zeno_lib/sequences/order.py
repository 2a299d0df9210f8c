"""The order of a sequence, from the algebra alone."""

import numpy as np
from flint import ctx

from zeno_lib._checks import InputError, choice, real
from zeno_lib.sequences.catalogue import as_sequence
from zeno_lib.sequences.conditions import MODES
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.sequences.words import Expansion, all_words, projector_word

MAX_WORD = 13
MAX_WORK = 2**25


class Order(int):
    """An order p: the error of N steps falls as N^−p.

    `coefficients` maps words such as `"PQQP"` (for PHQHQHP) to c in the leading error of one step,
    Σ c (−iΔt)^(letters − 1) × word.
    """

    coefficients: dict[str, float]


def order(sequence: Sequence | str, mode: str = "projective", *, tolerance: float = 1e-13) -> Order:
    """The order for a generic Hamiltonian.

    Catalogue sequences are expanded in 256-bit balls. For a user's own durations, a coefficient counts as
    zero if changing each duration by `tolerance`, relatively, could make it so.

    >>> order("compact4"), order("compact4", mode="kick")
    (4, 3)
    >>> round(order("echo").coefficients["PQQP"] * 12, 9)
    -1.0
    """
    choice("mode", mode, MODES)
    real("tolerance", tolerance, 0, 1)
    steps = as_sequence(sequence)
    leaving: dict[str, float] = {}
    for length in range(1, MAX_WORD + 1):
        if len(steps.durations) << length > MAX_WORK:
            break
        errors = _errors(steps, length, tolerance)
        staying = {word: c for word, c in errors.items() if word.count("b") % 2 == 0}
        if mode == "kick" and errors:
            return _result(length - 1, errors, "PQ")
        if staying:
            return _result(length - 1, staying, "P" if mode == "projective" else "PQ")
        leaving = leaving or errors
        # Averaging leaves the square of the whole run's leak, which no measurement has cut short.
        if mode == "randomized" and leaving and 2 * (len(next(iter(leaving))) - 1) < length:
            return _result(length - 1, leaving, "PQ")
    raise InputError(
        f"sequence: the order of {steps.name} is at least {length - 1}, and too costly to expand"
    )


def _errors(sequence: Sequence, length: int, tolerance: float) -> dict[str, float]:
    """The words of one length that hold a b and do not vanish."""
    expansion = Expansion(all_words(length)[1:])
    with ctx.workprec(256):
        balls = expansion.coefficients(np.array(sequence.balls()))
    slack = np.zeros(len(balls))
    if sequence.rounded:
        derivatives = expansion.with_derivatives(sequence.durations, np.diag(sequence.durations))[1]
        slack = tolerance * np.abs(derivatives).sum(axis=1)
    listed = zip(expansion.words, balls, slack.tolist(), strict=True)
    return {word: float(ball) for word, ball, allowed in listed if ball.abs_lower() > allowed}


def _result(value: int, errors: dict[str, float], starts: str) -> Order:
    result = Order(value)
    result.coefficients = {projector_word(word, start): c for start in starts for word, c in errors.items()}
    return result
