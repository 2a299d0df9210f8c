"""A number in a sentence, with no more digits than are good."""


def stated(value: float, uncertainty: float) -> str:
    """Three digits, or a ceiling where round-off would spoil them.

    >>> stated(1.234e-5, 1e-13), stated(3e-16, 1e-13)
    ('1.23e-05', 'at most 1.1e-13')
    """
    return f"{value:.3g}" if uncertainty <= 5e-4 * value else f"at most {1.05 * (value + uncertainty):.2g}"
