"""Filling a page's template. Every value is escaped, and the page needs no other file to be read."""

import base64
import os
from pathlib import Path

import jinja2
from markupsafe import Markup

from zeno_lib._files import write_text
from zeno_lib._version import __version__

HOME = Path(__file__).parent


def mathematics(text: str) -> Markup:
    """Text with $LaTeX$ in it, as HTML with MathML. For this project's own text, never a user's."""
    from latex2mathml.converter import convert

    parts = text.split("$")
    return Markup("").join(Markup(convert(part)) if n % 2 else part for n, part in enumerate(parts))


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

    environment.filters |= {"mathematics": mathematics, "embedded": embedded, "link": link}
    shared = {"base": "base.html", "style": Markup((HOME / "page.css").read_text(encoding="utf-8"))}
    write_text(page, environment.get_template(template.name).render(shared | values, version=__version__))
