"""Filling a page's template. Every value is escaped, and the page needs no other file to be read."""

import base64
import os
import re
from pathlib import Path

import jinja2
from markupsafe import Markup

from zeno_lib._files import write_text
from zeno_lib._version import __version__
from zeno_lib.display.formulas import formula

HOME = Path(__file__).parent
# A number with its sign, exponent and uncertainty, unless it is the end of a name such as `suzuki4`.
_DECIMAL = r"\d+(?:[.,]\d+)*(?:[eE][-+−]?\d+)?"
NUMBER = re.compile(rf"((?<!\w)[-+−]?{_DECIMAL}(?: ± {_DECIMAL})?)")
FORMULA = re.compile(r"\$([^$]+)\$([.,;:]?)")
SETTING = re.compile(r"`(\w+(?:: [^`]+)?)`")
CODE = Markup("<code>{}</code>")
WHOLE = Markup('<span class="whole">{}</span>')


def whole_numbers(text: object) -> Markup:
    """Any plain text, a user's too, as HTML in which no line ends inside a number."""
    parts = NUMBER.split(str(text))
    return Markup("").join(WHOLE.format(part) if place % 2 else part for place, part in enumerate(parts))


def with_settings(text: str) -> Markup:
    """The same, with code type for the settings that an answer advises."""
    parts = SETTING.split(text)
    return Markup("").join(
        CODE.format(part) if place % 2 else whole_numbers(part) for place, part in enumerate(parts)
    )


def mathematics(text: str) -> Markup:
    """Text with $LaTeX$ in it, as HTML with whole numbers. For this project's own text, never a user's."""
    html, done = Markup(""), 0
    for match in FORMULA.finditer(text):
        latex, punctuation = match.groups()
        html += whole_numbers(text[done : match.start()])
        html += Markup('<span class="inline">{}{}</span>').format(formula(latex), punctuation)
        done = match.end()
    return html + whole_numbers(text[done:])


def embedded(path: str) -> str:
    return "data:image/png;base64," + base64.b64encode(Path(path).read_bytes()).decode()


def write_page(page: str | os.PathLike[str], template: Path, **values: object) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, HOME]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )

    def link(path: str) -> str:
        return Path(os.path.relpath(path, Path(page).parent)).as_posix()

    environment.filters |= {"mathematics": mathematics, "whole_numbers": whole_numbers}
    environment.filters |= {"with_settings": with_settings, "embedded": embedded, "link": link}
    shared = {"base": "base.html", "style": Markup((HOME / "page.css").read_text(encoding="utf-8"))}
    write_text(page, environment.get_template(template.name).render(shared | values, version=__version__))
