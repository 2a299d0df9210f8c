"""The one grammar for numbers, as Python, MATLAB, Fortran, Julia and Mathematica write them.

    number  = product, [ ("+" | "-"), product ] | "(", real, ",", real, ")"
    product = [ sign ], factor, { "*", factor }, [ "/", factor, { "*", factor } ]
    factor  = real, [ unit ] | unit | "(", number, ")"

Of two products, one is real and the other imaginary.
"""

import cmath
import re
import reprlib
from typing import NamedTuple

from zeno_lib._checks import InputError

_EXPONENT = r"[eEdDf]|\*\^|\*10\^"
REAL = rf"(?:\d++\.?\d*+|\.\d++)(?:(?:{_EXPONENT})[+-]?\d++)?"
PAIR = re.compile(rf"\(\s*+([+-]?{REAL})\s*+,\s*+([+-]?{REAL})\s*+\)")
SHORTENED = "the printout is shortened with '...'; save the whole matrix, as with numpy.savetxt"

_UNIT = r"im|[ijIⅈ]"
_TOKEN = re.compile(rf"({REAL})({_UNIT}|J)?|({_UNIT})|//|\S")
_TYPE = re.compile(r"^(?:(?:np|numpy)\.(?:float|complex|int)\d++|complex)(?=\()")
_PRECISION = re.compile(r"(?<=[\d.])`[\d.]*+")  # Mathematica's 0.5`16.
_SPACED_UNIT = re.compile(r"(?<=[\d.]) I\b")  # and its 0.5 I
_ELLIPSIS = re.compile(r"\.\.\.|[…⋮⋯⋱]|<<\d++>>")
_LONGEST = 200  # characters in a number that Python cannot read, which also bounds the recursion


class _Part(NamedTuple):
    value: complex
    imaginary: bool


def number(text: str) -> complex:
    """A finite number, such as `1.5D-3`, `2.5*^-7`, `1/2`, `1+2i`, `1.0 - 0.5im`, `0.5*I` or `(1,2)`."""
    value = _value(text)
    if value is not None and cmath.isfinite(value):
        return value
    if is_shortened(text):
        raise InputError(SHORTENED)
    raise InputError(f"expected a finite number, found {reprlib.repr(text) if text else 'an empty cell'}")


def is_number(text: str) -> bool:
    """NaN and infinity count, so that a row that holds one is refused as a row."""
    return _value(text) is not None


def is_shortened(text: str) -> bool:
    return bool(_ELLIPSIS.search(text))


def _value(text: str) -> complex | None:
    if "_" in text or text.strip("+-() ") == "J":  # Python would read 1_0, and a coupling J
        return None
    try:
        return complex(text[:-1] + "j" if text.endswith("i") else text)
    except ValueError:
        pass
    text = _SPACED_UNIT.sub("*I", _PRECISION.sub("", _TYPE.sub("", text.strip())))
    if pair := PAIR.fullmatch(text):
        return complex(_real(pair[1]), _real(pair[2]))
    if len(text) > _LONGEST:
        return None
    tokens = list(_TOKEN.finditer(text))[::-1]
    try:
        value = _sum(tokens).value
    except (ValueError, IndexError, ZeroDivisionError):
        return None
    return None if tokens else value


def _real(text: str) -> float:
    return float(re.sub(_EXPONENT, "e", text))


def _take(tokens: list[re.Match[str]], *marks: str) -> str:
    """Remove and return the next token if it is one of `marks`. The next token is the last of the list."""
    return tokens.pop()[0] if tokens and tokens[-1][0] in marks else ""


def _sum(tokens: list[re.Match[str]]) -> _Part:
    first = _product(tokens)
    if not tokens or tokens[-1][0] not in ("+", "-"):
        return first
    second = _product(tokens)
    if first.imaginary == second.imaginary:
        raise ValueError("a range or a date, such as 1-2")
    return _Part(first.value + second.value, imaginary=True)


def _product(tokens: list[re.Match[str]]) -> _Part:
    _take(tokens, "+")
    sign = -1 if _take(tokens, "-") else 1
    value, imaginary = _factor(tokens)
    divided = False
    while operation := _take(tokens, "*", "/", "//"):
        factor = _factor(tokens)
        if operation == "*":
            value *= factor.value
        elif divided or factor.imaginary:
            raise ValueError("a date such as 1/2/2020, or 1/2i, which has two readings")
        else:
            value, divided = value / factor.value, True
        imaginary |= factor.imaginary
    return _Part(value if sign > 0 else -value, imaginary)


def _factor(tokens: list[re.Match[str]]) -> _Part:
    if _take(tokens, "("):
        inner = _sum(tokens)
        if not _take(tokens, ")"):
            raise ValueError("an open parenthesis")
        return inner
    real, suffix, unit = tokens.pop().groups()
    if unit:
        return _Part(1j, imaginary=True)
    if not real:
        raise ValueError("not a number")
    return _Part(complex(0, _real(real)) if suffix else complex(_real(real)), bool(suffix))
