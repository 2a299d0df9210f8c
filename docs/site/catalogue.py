"""Writes the tables of docs/catalogue.md, in the words that `zeno sequences` prints."""

import re
from pathlib import Path

import zeno_lib as zeno
from zeno_lib.cli.catalogue import kind_of
from zeno_lib.sequences import field_catalogue, registry

PAGE = Path(__file__).parents[1] / "catalogue.md"


def _sentence(words):
    words = (
        re.sub(r"\bH\b", "$H$", words).replace("1e-#", "$10^{-k}$").replace("#", "$k$")
    )
    return f"{words[0].upper()}{words[1:]}."


def _row(family, names):
    """Names that differ only in their number, or in their authors, share a row."""
    words = _sentence(family.about + f" ({family.source})" * family.for_pulses)
    if family.number:
        words += f" The number{' $k$' * ('#' in family.about)} is {family.number}."
    shown = [f"`{name}`" for name in names]
    shown = [*shown[:2], "…", shown[-1]] if family.listed[4:] else shown
    cells = ["<br>".join(shown), words]
    if not family.for_pulses:
        backward = {zeno.sequence(name).backward for name in names}
        orders = dict.fromkeys(int(zeno.order(name)) for name in names)
        cells.append(", ".join(map(str, orders)))
        cells.append(
            "above order 2" if len(backward) > 1 else "yes" if any(backward) else "no"
        )
    return cells


def _table(kind):
    rows, named = (
        [["name", "what it is"] + ["order", "needs $-H$"] * (kind == "reflections")],
        {},
    )
    for name in registry.listed(lambda family: kind_of(family) == kind):
        named.setdefault(registry.family(name).about, []).append(name)
    rows += [_row(registry.family(names[0]), names) for names in named.values()]
    if kind == "fields":
        rows += [
            [f"`{name}`", _sentence(field_catalogue.ABOUT[name])]
            for name in zeno.field_names()
        ]
    lines = [f"| {' | '.join(cells)} |" for cells in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def rewritten(page):
    """With each table between its two comments made anew."""
    marked = r"(?s)<!-- (\w+) -->\n.*?<!-- end -->"
    return re.sub(
        marked,
        lambda found: f"<!-- {found[1]} -->\n\n{_table(found[1])}\n\n<!-- end -->",
        page,
    )


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
