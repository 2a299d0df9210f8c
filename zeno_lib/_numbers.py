"""Numbers in sentences, with no more digits than are good."""

import math

# The relative uncertainties up to which a number has three good digits, and is given with a ±.
THREE_DIGITS, ROUGHLY = 5e-4, 0.1


def with_uncertainty(value: float, uncertainty: float, style: str = "g") -> str:
    """Three digits, and an uncertainty that is rounded up and covers the rounding of those.

    >>> with_uncertainty(0.010243, 2.3e-4)
    '0.0102 ± 3%'
    """
    text = f"{value:.3g}" if style == "g" else f"{value:.2e}"
    percent = 100 * (uncertainty + abs(float(text) - value)) / float(text)
    return f"{text} ± {math.ceil(percent) if percent > 1 else math.ceil(10 * percent) / 10:g}%"


def stated(value: float, uncertainty: float) -> str:
    """Three digits, with the uncertainty if that shows in them, or a ceiling where it would spoil them.

    >>> stated(1.234e-5, 1e-13), stated(1.234e-5, 2e-8), stated(3e-16, 1e-13)
    ('1.23e-05', '1.23e-05 ± 0.5%', 'at most 1.1e-13')
    """
    if uncertainty <= THREE_DIGITS * value:
        return f"{value:.3g}"
    if uncertainty <= ROUGHLY * value:
        return with_uncertainty(value, uncertainty)
    return f"at most {1.05 * (value + uncertainty):.2g}"


def counted(count: int, noun: str) -> str:
    """The number with its noun.

    >>> counted(1, "step"), counted(1200, "step")
    ('1 step', '1,200 steps')
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
