"""Sphinx's settings. The source is the whole repository, so that links work both built and unbuilt."""

import html
import re

import latex2mathml.converter
from docutils import nodes

import zeno_lib

project, release = "zeno", zeno_lib.__version__
root_doc = "docs/site/contents"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "config/README.md",
    "docs/*.md",
    "docs/site/*.rst",
]
include_patterns += ["examples/*.ipynb"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_in_temp = True
nb_execution_timeout = 300

default_role = "literal"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
python_use_unqualified_type_names = True

html_theme = "furo"
html_title = f"zeno {release}"
html_static_path = html_css_files = ["style.css"]
html_extra_path = ["index.html"]
html_show_copyright = html_copy_source = False
html_math_renderer = "mathml"


LONG_CELL = (
    40  # characters; on a phone, a table with a longer cell is shown one row at a time
)


def _mathml(latex, display):
    """Formulas become MathML when the site is built, so that it needs no script and no network."""
    text = latex2mathml.converter.convert(latex, display=display)
    text = re.sub(
        r"<mi>(&#x003(?:9.|A.);)", r'<mi mathvariant="normal">\1', text
    )  # upright Greek capitals
    # A browser would stretch a plain bar or slash, and space it as it does a plus sign.
    text = re.sub(
        r'<mo(?: stretchy="false")?>(&#x0(?:002F|007C|2016);)</mo>',
        r'<mo stretchy="false" lspace="0" rspace="0">\1</mo>',
        text,
    )
    # It would also take the sign in (-x), or in y = -x, for a subtraction.
    return re.sub(
        r"(&#x000(?:28|3D|5B);</mo><mo)(>&#x0(?:2212|002B);)",
        r'\1 form="prefix"\2',
        text,
    )


def _visit_inline_formula(translator, node):
    before, formula, after = (
        node.get("before", ""),
        _mathml(node.astext(), "inline"),
        node.get("after", ""),
    )
    translator.body.append(f'<span class="formula">{before}{formula}{after}</span>')
    raise nodes.SkipNode


def _visit_displayed_formula(translator, node):
    r"""A browser cannot break a formula, so each part between \qquad is one, and may get its own line."""
    latex = node.astext()
    parts = [latex] if r"\begin" in latex else latex.split(r"\qquad")
    translator.body.append(
        f'<div class="equation">{"".join(_mathml(part, "block") for part in parts)}</div>'
    )
    raise nodes.SkipNode


def _hold_punctuation(formula):
    """Moves the punctuation that touches a formula into it, so that no line starts with a comma."""
    for side, offset, pattern in (
        ("before", -1, r"\(\Z"),
        ("after", 1, r"\A[.,;:?)]+"),
    ):
        siblings, index = formula.parent, formula.parent.index(formula) + offset
        is_text = 0 <= index < len(siblings) and isinstance(siblings[index], nodes.Text)
        if is_text and (found := re.search(pattern, siblings[index])):
            formula[side] = found[0]
            siblings[index] = nodes.Text(re.sub(pattern, "", siblings[index]))


def _keep_numbers_whole(text):
    """A browser would end a line at the minus sign of 1e-4."""
    parts = re.split(r"(\b[\d.]+e-\d+)", text)
    if parts[1:] and not isinstance(
        text.parent, nodes.FixedTextElement | nodes.literal | nodes.math
    ):
        pieces = [
            nodes.inline("", part, classes=["formula"])
            if place % 2
            else nodes.Text(part)
            for place, part in enumerate(parts)
        ]
        place = next(
            at for at, child in enumerate(text.parent.children) if child is text
        )
        text.parent[place : place + 1] = pieces


def _holds_only(node, kind):
    return (
        isinstance(node, nodes.paragraph)
        and len(node) == 1
        and isinstance(node[0], kind)
    )


def _add_caption(picture):
    """A paragraph that is wholly in italics is the caption of the picture above it."""
    below = picture.next_node(descend=False, siblings=True)
    if _holds_only(below, nodes.emphasis):
        below.parent.remove(below)
        caption = nodes.caption("", "", *below[0].children)
        picture.replace_self(
            nodes.figure(
                "", picture[0], caption, ids=[nodes.make_id(picture[0]["uri"])]
            )
        )


def _reflow(output):
    """zeno wraps an answer for the terminal, and indents each continuation by two spaces. This undoes it."""
    lines = re.sub(r"\n  (?=\S)", " ", output.astext()).splitlines()
    spans = "".join(f"<span>{html.escape(line)}\n</span>" for line in lines)
    block = f'<div class="highlight-text printed"><div class="highlight"><pre>{spans}</pre></div></div>'
    output.replace_self(nodes.raw("", block, format="html"))


def _label_cells(table):
    """Lets a phone stack the cells of each row. With over two columns, each cell then repeats its heading."""
    headings, *rows = table.findall(nodes.row)
    if not any(len(cell.astext()) > LONG_CELL for row in rows for cell in row):
        return
    table["classes"].append("stacked")
    if len(headings) > 2:
        table["classes"].append("labelled")
        for row in rows:
            for heading, cell in zip(headings, row, strict=True):
                if heading.astext() and cell.astext():
                    label = nodes.inline(
                        "", "", *heading[0].deepcopy().children, classes=["cell-label"]
                    )
                    label += nodes.Text(" " if heading.astext().endswith("?") else ": ")
                    cell[0].insert(0, label)


def _lay_out(app, page, name):
    for picture in list(page.findall(lambda node: _holds_only(node, nodes.image))):
        _add_caption(picture)
    for block in list(page.findall(nodes.literal_block)):
        if block.get("language") == "text":
            _reflow(block)
    for table in list(page.findall(nodes.table)):
        _label_cells(table)
    for formula in list(page.findall(nodes.math)):
        _hold_punctuation(formula)
    for text in list(page.findall(nodes.Text)):
        _keep_numbers_whole(text)


def setup(app):
    app.add_html_math_renderer(
        "mathml", (_visit_inline_formula, None), (_visit_displayed_formula, None)
    )
    app.connect("doctree-resolved", _lay_out)
