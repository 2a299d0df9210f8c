"""The order of a sequence, from the algebra alone."""

from functools import lru_cache

import numpy as np
from flint import ctx

from zeno_lib._checks import InputError, real, refuse
from zeno_lib.evolution.protocol import Kind, Protocol, protocol, takes_fields
from zeno_lib.sequences import registry
from zeno_lib.sequences.catalogue import as_sequence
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
    """The power of the number of steps N at which the error falls, for a generic Hamiltonian.

    No system is simulated: one step is expanded in powers of its length, as in the paper's Appendix C.
    In a mode that measures, the order is that for states in P.

    Args:
        sequence: A `Sequence` of reflections, or a name from the catalogue. The order of a sequence of
            several pulses depends on those pulses, so measure it with `sweep`.
        mode: Any mode that takes sequences.
        tolerance: For your own durations, a term counts as zero if changing each duration by this fraction
            could make it so. Those of the catalogue are known exactly.

    Returns:
        The order p, an `int` whose `coefficients` give the leading error of one step.

    Example:
        >>> order("compact4"), order("compact4", mode="kick")
        (4, 3)
        >>> round(order("echo").coefficients["PQQP"] * 12, 9)
        -1.0
    """
    if takes_fields(mode):
        raise refuse("mode", "one that takes sequences; for a field, use magnus_terms", mode)
    real("tolerance", tolerance, 0, 1)
    if isinstance(sequence, str) and registry.family(registry.Name.read(sequence).entry).for_pulses:
        raise InputError(f"sequence: the order of {sequence} depends on the pulses, so measure it with sweep")
    steps = as_sequence(sequence)
    if not steps.is_splitting:
        raise InputError(
            f"sequence: the order of {steps.name} depends on its pulses, and is found only for reflections; "
            "measure it with sweep"
        )
    events = protocol(steps, mode)
    signs, leaving = _signs(events), dict[str, float]()
    for length in range(1, MAX_WORD + 1):
        if len(signs) << length > MAX_WORK:
            break
        errors = _errors(steps, signs, length, tolerance)
        # A measurement, or the average over a coin, lets only the words that return to their subspace count.
        returning = {word: c for word, c in errors.items() if word.count("b") % 2 == 0}
        if counted := returning if events.measurements or events.coin else errors:
            return _result(length - 1, counted, "P" if events.measurements else "PQ")
        leaving = leaving or errors
        # Averaging leaves the square of the whole run's leak, which no measurement has cut short.
        if not events.measurements and leaving and 2 * (len(next(iter(leaving))) - 1) < length:
            return _result(length - 1, leaving, "PQ")
    raise InputError(
        f"sequence: the order of {steps.name} is at least {length - 1}, and too costly to expand"
    )


def _signs(events: Protocol) -> tuple[int, ...]:
    """For each duration, the sign F that the reflections before it give H_PQ: the paper's Eq. (D1)."""
    if events.measures_midway:
        raise InputError("mode: the order is known only for steps that are measured once, at their end")
    if events.pulses % 2 and not events.measurements:
        raise InputError("mode: the order of an unmeasured step needs an even number of reflections")
    starts = zip(events.kinds, events.frames, strict=False)
    return tuple((-1) ** frame for kind, frame in starts if kind is Kind.EVOLVE)


@lru_cache(4 * MAX_WORD)
def _errors(sequence: Sequence, signs: tuple[int, ...], length: int, tolerance: float) -> dict[str, float]:
    """The words of one length that hold a b and do not vanish. Most modes share them."""
    expansion = Expansion(all_words(length)[1:], signs)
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
