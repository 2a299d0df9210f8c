"""Numbers in sentences, with no more digits than are good."""

import math

# The relative uncertainties up to which a number has three good digits, and is given with a ±.
THREE_DIGITS, ROUGHLY = 5e-4, 0.1


def number(value: float, digits: int = 3) -> str:
    """With an exponent only if it is very small or very large.

    >>> number(0.000252), number(0.0248), number(15_551.2, 4), number(1e-4)
    ('2.52e-4', '0.0248', '15,550', '1e-4')
    """
    rounded = float(f"{value:.{digits}g}")
    if not rounded or not math.isfinite(rounded) or 1e-3 <= abs(rounded) < 1e9:
        return f"{rounded:,.15g}"
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def with_uncertainty(value: float, uncertainty: float, style: str = "g") -> str:
    """Three digits, and an uncertainty that is rounded up and covers the rounding of those.

    >>> with_uncertainty(0.010243, 2.3e-4)
    '0.0102 ± 3%'
    """
    text = number(value) if style == "g" else f"{value:.2e}"
    rounded = float(f"{value:.3g}")
    percent = 100 * (uncertainty + abs(rounded - value)) / rounded
    return f"{text} ± {math.ceil(percent) if percent > 1 else math.ceil(10 * percent) / 10:g}%"


def stated(value: float, uncertainty: float) -> str:
    """Three digits, with the uncertainty if that shows in them, or a ceiling where it would spoil them.

    >>> stated(1.234e-5, 1e-13), stated(1.234e-5, 2e-8), stated(3e-16, 1e-13)
    ('1.23e-5', '1.23e-5 ± 0.5%', 'at most 1.1e-13')
    """
    if uncertainty <= THREE_DIGITS * value:
        return number(value)
    if uncertainty <= ROUGHLY * value:
        return with_uncertainty(value, uncertainty)
    return f"at most {number(1.05 * (value + uncertainty), 2)}"


def counted(count: int, noun: str) -> str:
    """The number with its noun.

    >>> counted(1, "step"), counted(1200, "step")
    ('1 step', '1,200 steps')
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
