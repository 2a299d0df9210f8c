"""A result as rows of text, for the terminal and for the page."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import xarray as xr

from zeno_lib._numbers import ROUGHLY, THREE_DIGITS, number, with_uncertainty
from zeno_lib.evolution.metrics import Leakage, metric_meaning, metric_noun
from zeno_lib.evolution.probe import ZERO
from zeno_lib.evolution.protocol import takes_fields
from zeno_lib.planning.causes import DROPPED
from zeno_lib.planning.descriptions import cost_heading
from zeno_lib.planning.first_row import lucky_rows
from zeno_lib.studies.handover import Row, rows

NOTHING, LUCKY = "–", "met by coincidence"
# The headings of the columns that hold words, and not numbers.
TEXT_COLUMNS = ("sequence", "field", "status")
COSTS = {
    "operations": "how many pulses and measurements the whole run has",
    "pulse area / π": "the integral of the field's absolute strength over the whole run, divided by π",
}


class Column(NamedTuple):
    """In its heading and its meaning, {error}, {cost}, {kind} and {steps} depend on the result."""

    heading: str
    text: Callable[[Row], str]
    meaning: str = ""


def _estimate(value: float, uncertainty: float) -> str:
    """As `stated` gives it in a sentence."""
    if value + uncertainty < ZERO:
        return "0"
    if uncertainty <= THREE_DIGITS * value:
        return f"{value:.2e}"
    if uncertainty <= ROUGHLY * value:
        return with_uncertainty(value, uncertainty, "e")
    return f"< {1.05 * (value + uncertainty):.1e}" if math.isfinite(uncertainty) else NOTHING


def _count(value: float) -> str:
    """A field's operations need not be whole."""
    return f"{value:,.1f}" if value % 1 else f"{value:,.0f}"


# By the variable that each shows.
COLUMNS = {
    "sequence": Column("{kind}", lambda row: row["sequence"] + " (−H)" * row["backward"]),
    "steps": Column("{steps}", lambda row: _count(row["steps"])),
    "operations": Column("{cost}", lambda row: _count(row["operations"])),
    "peak": Column("peak strength", lambda row: number(row["peak"], 4)),
    "elapsed": Column("elapsed time", lambda row: f"{row['elapsed']:.4g}", "the time in the laboratory"),
    "error": Column(
        "{error}", lambda row: "≥ " * row["from_below"] + _estimate(row["error"], row["uncertainty"])
    ),
    "worst_error": Column(
        "with H scaled", lambda row: f"{row['worst_error']:.2e}", "the {error} at the worst scale of H"
    ),
    "failure_probability": Column(
        "failure",
        lambda row: _estimate(row["failure_probability"], row["failure_uncertainty"]),
        Leakage.meaning,
    ),
    "leakage": Column(
        "leakage", lambda row: _estimate(row["leakage"], row["failure_uncertainty"]), Leakage.meaning
    ),
    "value": Column("⟨O⟩", lambda row: f"{row['value']:.6g}"),
    "weight": Column("weight", lambda row: f"{row['weight']:.16g}"),
    "shots": Column(
        "shots", lambda row: f"{row['shots']:.1%}", "the share of all shots to spend on this run"
    ),
    "best_error": Column(
        "least {error}",
        lambda row: f"{row['best_error']:.2e}" if row["floor"] else NOTHING,
        "given only where more {steps} surely do worse",
    ),
    "best_steps": Column("at {steps}", lambda row: _count(row["best_steps"]) if row["floor"] else NOTHING),
    "status": Column(
        "status", lambda row: "not searched further" if row["status"] == DROPPED else row["status"]
    ),
}


def _text(name: str, row: Row) -> str:
    """A row with no steps has no run, and so no numbers."""
    known = isinstance(row[name], str) or (row["steps"] and math.isfinite(row[name]))
    return COLUMNS[name].text(row) if known else NOTHING


def _words(table: xr.Dataset) -> dict[str, str]:
    driven, error = takes_fields(table.mode), metric_noun(table.attrs.get("metric", "observable"))
    kind, steps = ("field", "periods") if driven else ("sequence", "steps")
    return {"error": error, "cost": cost_heading(table.attrs), "kind": kind, "steps": steps}


def cells(table: xr.Dataset, most: int, without: Iterable[str] = ()) -> list[dict[str, str]]:
    """The first `most` rows, by heading. A column that would say nothing is left out."""
    listed, words = rows(table)[:most], _words(table)
    if "status" in table:
        for row, lucky in zip(listed, lucky_rows(table), strict=False):
            row["status"] = LUCKY if lucky else row["status"]
    if "leakage" in table or words["error"] == "leakage":  # which the failure probability then repeats
        without = [*without, "failure_probability"]
    names = [name for name in COLUMNS if name in listed[0] and name not in without]
    texts = {name: [_text(name, row) for row in listed] for name in names}
    kept = {
        name: COLUMNS[name].heading.format(**words)
        for name in names
        if name in ("operations", "error") or set(texts[name]) - {NOTHING, "0", "met"}
    }
    return [{heading: texts[name][place] for name, heading in kept.items()} for place in range(len(listed))]


def meanings(table: xr.Dataset, lines: list[dict[str, str]]) -> dict[str, str]:
    """What the headings and the marks of these `cells` mean, where they do not say so themselves."""
    words = _words(table)
    known = {each.heading.format(**words): each.meaning.format(**words) for each in COLUMNS.values()}
    known |= COSTS | {words["error"]: metric_meaning(table.attrs.get("metric", "observable"))}
    found = {heading: known[heading] for heading in lines[0] if known.get(heading)}
    marks = {"(−H)": "needs evolution under −H", "≥": "an estimate from below"}
    marks[LUCKY] = "a small change spoils this run; the other rows were not tested for that"
    return found | {
        mark: meaning
        for mark, meaning in marks.items()
        if any(mark in c for row in lines for c in row.values())
    }
