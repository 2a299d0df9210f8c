"""The verdicts in a few words, for the terminal and for the report."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from zeno_lib.paper.declaration import COMPUTED, CONFIRMED, VERDICTS, Record
from zeno_lib.paper.family import NAMES
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.jobs import read_json

ORIGINS = {"paper": "The paper's claims", "correction": "Our corrections", "beyond": "Beyond the paper"}
# For each origin: whose claims they are, what they are called, which are meant, and the sentence for none.
WORDS = {
    "paper": ("the paper's", "claim", "tested here", "This run tests none of the paper's claims."),
    "correction": ("our", "correction", "to its printed statements", "No correction to the paper is tested."),
    "beyond": ("our", "claim", "beyond the paper", "Nothing beyond the paper is tested."),
}


def origin(record: Record, verdicts: Iterable[Record]) -> str:
    """Who makes the claim. A correction is what another claim names to hold `instead`."""
    return "correction" if any(other["instead"] == record["id"] for other in verdicts) else record["part"]


def by_origin(verdicts: Sequence[Record]) -> dict[str, list[Record]]:
    return {name: [record for record in verdicts if origin(record, verdicts) == name] for name in ORIGINS}


def tally(verdicts: Iterable[Record]) -> str:
    counts = Counter(record["verdict"] for record in verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)


def _listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def _outcomes(records: Sequence[Record], whose: str, noun: str, which: str) -> str:
    """Such as 'Of our 4 claims beyond the paper, 3 are confirmed and 1 is refuted'."""
    counts = Counter(record["verdict"] for record in records)
    if len(records) == 1:
        return f"{whose.capitalize()} one {noun} {which} is {records[0]['verdict']}"
    subject = f"{whose} {len(records)} {noun}s {which}"
    if len(counts) == 1:
        return f"{subject.capitalize()} are all {records[0]['verdict']}"
    parts = [f"{counts[v]} {'is' if counts[v] == 1 else 'are'} {v}" for v in VERDICTS if counts[v]]
    return f"Of {subject}, {_listed(parts)}"


def _sentence(records: Sequence[Record], whose: str, noun: str, which: str, if_none: str) -> str:
    """The verdicts, and the headline of each main result that this run confirms."""
    if not records:
        return if_none
    told = [r["headline"] for r in records if r["verdict"] == CONFIRMED and r.get("headline")]
    ending = f"; we find that {', and that '.join(told)}." if told else "."
    return _outcomes(records, whose, noun, which) + ending


def sentences(verdicts: Sequence[Record]) -> list[str]:
    """What the run found: of the paper's claims, of our corrections, and beyond the paper."""
    return [_sentence(records, *WORDS[name]) for name, records in by_origin(verdicts).items()]


def lines(targets: Collection[str]) -> Iterator[str]:
    """Of the files that the run was asked for, and so are up to date."""
    paths = (layout.VERDICTS.format(family=family) for family in NAMES)
    verdicts = [record for path in paths if path in targets for record in read_json(path)]
    for name, records in by_origin(verdicts).items():
        if records:
            yield f"{ORIGINS[name]}: {tally(records)}"
    if read := [record["id"] for record in verdicts if record["standing"] == COMPUTED]:
        yield f"Read from a shipped record, which the target `fewest` recomputes: {_listed(read)}"
    if layout.REPORT in targets:
        yield f"Report: {Path(layout.REPORT).absolute()}"
