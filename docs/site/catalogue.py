"""Writes the tables of docs/catalogue.md, in the words that `zeno sequences` prints."""

import re
from pathlib import Path

import zeno_lib as zeno
from zeno_lib.cli.catalogue import about, kind_of
from zeno_lib.sequences import field_catalogue, registry, solutions

PAGE = Path(__file__).parents[1] / "catalogue.md"


def _typeset(words):
    return re.sub(r"\bH\b", "$H$", words).replace("#", "$k$")


def _row(pattern, family):
    """A family with a number has one row for all its names."""
    names = [pattern.replace("#", str(k)) for k in family.listed or [""]]
    words = _typeset(family.about if family.listed else about(pattern))
    name = f"`{pattern}`".replace("#", "`$k$`").replace("``", "")
    if family.for_pulses or pattern in solutions.published():
        words += f" ({family.source})"
    if family.listed:
        words += f". A plan tries $k$ = {', '.join(map(str, family.listed))}"
    cells = [name, f"{words[0].upper()}{words[1:]}.", family.number]
    if not family.for_pulses:
        backward = {zeno.sequence(each).backward for each in names}
        cells.append(str(family.order or "$k$"))
        cells.append(
            "above order 2" if len(backward) > 1 else "yes" if backward.pop() else "no"
        )
    return cells


def _table(kind):
    if kind == "fields":
        rows = [["name", "what it is"]]
        rows += [
            [f"`{name}`", field_catalogue.ABOUT[name].capitalize() + "."]
            for name in zeno.field_names()
        ]
    else:
        rows = [
            ["name", "what it is", "the number is"]
            + ["order", "needs $-H$"] * (kind == "reflections")
        ]
        rows += [
            _row(*entry)
            for entry in registry.FAMILIES.items()
            if kind_of(entry[1]) == kind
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
