"""Numbers in sentences, with no more digits than are good."""


def stated(value: float, uncertainty: float) -> str:
    """Three digits, or a ceiling where round-off would spoil them.

    >>> stated(1.234e-5, 1e-13), stated(3e-16, 1e-13)
    ('1.23e-05', 'at most 1.1e-13')
    """
    return f"{value:.3g}" if uncertainty <= 5e-4 * value else f"at most {1.05 * (value + uncertainty):.2g}"


def counted(count: int, noun: str) -> str:
    """The number with its noun.

    >>> counted(1, "step"), counted(1200, "step")
    ('1 step', '1,200 steps')
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
