"""Every field that has a name."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from flint import arb, ctx

from zeno_lib._checks import InputError, choice, integer, real
from zeno_lib.sequences.catalogue import as_sequence
from zeno_lib.sequences.fields import Field, HarmonicField, PiecewiseField, pulse_train
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.sequences.solutions import PAPER, read_entries

SINE = "a {} that varies as a sine wave"
# One line on each, for `zeno sequences` and the manual's catalogue.
ABOUT = {
    "constant": "a steady field, which is the usual static penalty",
    "square": "a fixed strength whose sign changes every half period",
    "sine": "the paper's sine wave, with the amplitude that cancels the leak",
    "optimal2": "a smooth field with the peak strength of sine, better for a strong leak",
    "smooth4": "a smooth field that cancels a weak leak up to power 4 of the period",
    "smooth6": "a smooth field that cancels a weak leak up to power 6 of the period",
    "pulses": "suzuki2 with narrow square pulses of the field as its reflections",
}


def bessel_root(index: int) -> arb:
    """A ball around the index-th positive root of J₀, by Newton's method and a change of sign."""
    radius = arb(2) ** -ctx.prec
    with ctx.workprec(ctx.prec + 64 + 8 * index):
        root = (arb.pi() * (index - 0.25)).mid()
        for _ in range(ctx.prec.bit_length() + 2):
            root = (root + root.bessel_j(0) / root.bessel_j(1)).mid()
        if not (root - radius).bessel_j(0) * (root + radius).bessel_j(0) < 0:
            raise ArithmeticError("the root of J₀ did not converge")
        return root + arb(0, radius)


def _described(made: Field, description: str) -> Field:
    made.description = description
    return made


def _constant() -> Field:
    return _described(PiecewiseField("constant", lambda: [(arb(1), 2 * arb.pi())], PAPER), "a steady {}")


def _square() -> Field:
    """The second half undoes the phase of the first, so the period is symmetric in time for every gap."""
    square = PiecewiseField("square", lambda: [(arb(0.5), sign * 2 * arb.pi()) for sign in (1, -1)], "zeno")
    return _described(square, "a {} of fixed strength that changes sign every half period")


def _sine(amplitude: float | None = None, root: int | None = None) -> Field:
    if amplitude is None:
        index = integer("root", 1 if root is None else root, 1, 100)
        return _described(HarmonicField("sine", lambda: [bessel_root(index)], PAPER), SINE)
    if root is not None:
        raise InputError("root: the amplitude is stated, so no root of J₀ is used; give one of them")
    value = real("amplitude", amplitude, -1000, 1000)
    return _described(HarmonicField("sine", lambda: [arb(value)], PAPER), SINE)


def _pulses(sequence: object = "suzuki2", width: float = 1e-3) -> Field:
    return pulse_train(as_sequence(sequence), width)


@cache
def stored() -> dict[str, dict[str, Any]]:
    """The fields that a search found.

    They are stored to 60 digits and meet their moment conditions to 1e-55, with no interval proof.
    """
    return read_entries(Path(__file__).with_name("fields.json"), "fields")


def from_entry(name: str, entry: dict[str, Any]) -> Field:
    return HarmonicField(name, lambda: [arb(a) for a in entry["harmonics"]], entry["source"])


def field_names() -> list[str]:
    """The fields that a plan ranks in control mode.

    Returns:
        Their names. `field` also makes `pulses`.

    Example:
        >>> field_names()[:2]
        ['constant', 'sine']
    """
    return ["constant", "sine", *stored(), "square"]


def field(name: str, **parameters: float | str | Sequence) -> Field:
    """A built-in control field, with the period T.

    Args:
        name: `constant` is φ = 2π/T. `square` is 4π/T for half a period and −4π/T for the rest. `sine` is
            α(2π/T) sin(2πt/T), the paper's Eq. (29). `pulses` is a square π pulse at each reflection of a
            sequence. The other `field_names()` were found by a search.
        **parameters: For `sine`, α is the `root`-th root of J₀ or a stated `amplitude`. For `pulses`, the
            `sequence` and the `width`, as a fraction of the period.

    Returns:
        The field, for use in control mode.

    Example:
        >>> field("sine")
        Field('sine', peak 15.11/T)
    """
    builders: dict[str, Callable[..., Field]] = {
        "constant": _constant,
        "square": _square,
        "sine": _sine,
        "pulses": _pulses,
    }
    name = name.lower() if isinstance(name, str) else name
    if name not in list(builders):
        builders |= {key: partial(from_entry, key, entry) for key, entry in stored().items()}
    build = builders[choice("field", name, builders)]
    for key in parameters:
        choice(f"parameter of {name}", key, inspect.signature(build).parameters)
    with ctx.workprec(128):
        return build(**parameters)
