"""Output that any terminal can show."""

import codecs
import io
import re
import shutil
import sys
import textwrap
import unicodedata

# Longer lines are hard to read.
WIDEST = 100
# A space at which no line ends.
TIE = "\N{NO-BREAK SPACE}"
# What stands for a sign that the terminal lacks. A Greek letter is spelled out, and the rest is escaped.
PLAIN = {
    "−": "-",
    "–": "-",
    "⟨": "<",
    "⟩": ">",
    "‖": "||",
    "…": "...",
    "±": "+/-",
    "×": "x",
    "⁻": "-",
    "≥": ">=",
    "≤": "<=",
    "†": "+",
    "⊗": "(x)",
    "∞": "inf",
}


def _spelled(sign: str) -> str:
    name = unicodedata.name(sign, "").split()
    if name[:1] == ["GREEK"]:
        return name[-1].title() if "CAPITAL" in name else name[-1].lower()
    return PLAIN.get(sign) or unicodedata.normalize("NFKC", sign).encode("ascii", "backslashreplace").decode()


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def tolerate_any_encoding() -> None:
    """From now on, standard output and standard error write in ASCII what their encoding lacks."""
    codecs.register_error(__name__, _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=__name__)


def filled(text: str, width: int) -> str:
    """Each line broken between words, and indented where it goes on. What is to be typed stays whole."""
    tied = re.sub(r"`[^`\n]{1,60}`", lambda typed: typed[0].replace(" ", TIE), text)
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
    )
    return "\n".join(map(wrapper.fill, tied.split("\n"))).replace(TIE, " ")


def wrapped(text: str) -> str:
    """To the width of a terminal. For a program that reads it, each statement stays one line."""
    return filled(text, min(shutil.get_terminal_size().columns, WIDEST)) if sys.stdout.isatty() else text
