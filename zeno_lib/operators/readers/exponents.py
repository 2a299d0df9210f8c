"""Whole powers, as people write them: `^2`, `**2`, `^(2)`, `^{2}` and `²`."""

import re
import reprlib

from zeno_lib._checks import InputError

MAX_EXPONENT = 100

_VALUE = r"\s*+[-+]?[\d.]++(?:[ijJ](?!\w))?"
# Whatever begins as a power is one token, so that a bad exponent is refused as that.
POWER = rf"(?:\^|\*\*)\s*+(?:{_VALUE}|\({_VALUE}\s*+\)|\{{{_VALUE}\s*+\}})?|⁻?[⁰¹²³⁴-⁹]++"
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def exponent(token: re.Match[str], *, of_number: bool) -> int:
    """The value of a token that matches `POWER`. Only a number may have a negative one."""
    text, lowest = token[0].translate(_SUPERSCRIPTS).strip("^*(){} \t"), -MAX_EXPONENT if of_number else 0
    is_root = text == "1" and token.string.startswith("/", token.end())  # ^1/2
    if is_root or not (re.fullmatch(r"[-+]?\d{1,9}", text) and lowest <= int(text) <= MAX_EXPONENT):
        found = reprlib.repr(token.string[token.start() :])
        raise InputError(f"expected a whole power from {lowest} to {MAX_EXPONENT}, found {found}")
    return int(text)


def raised(number: complex, power: int) -> complex:
    try:
        return number**power if number.imag else number.real**power
    except ZeroDivisionError:
        raise InputError("division by zero") from None
    except OverflowError:
        raise InputError("the power is too large for a finite number") from None
