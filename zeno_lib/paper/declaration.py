"""A claim, the findings for and against it, and its verdict."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypedDict, cast

import xarray as xr

CONFIRMED, REFUTED, INCONCLUSIVE = VERDICTS = ("confirmed", "refuted", "inconclusive")
# The standing of a claim that rests on the shipped record of Gröbner bases.
COMPUTED = "computed"

Number = float | list[float] | None


class FindingRecord(TypedDict, total=False):
    """A finding in verdicts.json: its five fields, and those of its numbers that the report reads."""

    case: str
    predicted: str
    measured: str
    verdict: str | None
    note: str
    expected: float
    value: float
    window: list[float]
    rounded: int


class Record(TypedDict, total=False):
    """A claim in verdicts.json, which docs/data.md describes. `verify` adds the keys from `family` on."""

    id: str
    title: str
    headline: str
    verdict: str
    place: str
    statement: str
    remark: str
    standing: str | None
    instead: str | None
    counterexample: str | None
    findings: list[FindingRecord]
    family: str
    part: str
    origin: str
    data: list[str]
    figure: str
    format_version: int


@dataclass(frozen=True)
class Finding:
    """One comparison. Without a verdict it is a remark. `numbers` repeats it for programs."""

    case: str
    predicted: str
    measured: str
    verdict: str | None
    note: str = ""
    numbers: Mapping[str, Number] = field(default_factory=dict)


@dataclass(frozen=True)
class Claim:
    """`test` and `example` take the datasets that `data` names, in that order. Text may hold $LaTeX$.

    `title` is a few plain words. A main result has a `headline`, a clause that the report opens with if the
    claim is confirmed. A statement that is wrong as printed gives an `example`, and names the claim that
    holds `instead`, which makes that one a correction.
    """

    id: str
    place: str
    statement: str
    data: tuple[str, ...]
    figure: str
    test: Callable[..., Iterable[Finding]]
    remark: str = ""
    instead: str | None = None
    example: Callable[..., str] | None = None
    standing: str | None = None
    title: str = ""
    headline: str = ""


def verdict(findings: Iterable[Finding]) -> str:
    """One counterexample refutes. To confirm, every finding must agree."""
    verdicts = {finding.verdict for finding in findings} - {None}
    if REFUTED in verdicts:
        return REFUTED
    return CONFIRMED if verdicts == {CONFIRMED} else INCONCLUSIVE


def _plain(value: Number) -> Number:
    """Strict JSON has no NaN or infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _stored(finding: Finding) -> FindingRecord:
    words = {key: value for key, value in vars(finding).items() if key != "numbers"}
    numbers = {key: _plain(value) for key, value in finding.numbers.items()}
    return cast(FindingRecord, words | numbers)


def judge(claim: Claim, datasets: Mapping[str, xr.Dataset]) -> Record:
    data = [datasets[name] for name in claim.data]
    findings = list(claim.test(*data))
    outcome = verdict(findings)
    return {
        "id": claim.id,
        "title": claim.title,
        "headline": claim.headline,
        "verdict": outcome,
        "place": claim.place,
        "statement": claim.statement,
        "remark": claim.remark,
        "standing": claim.standing,
        "instead": claim.instead,
        "counterexample": claim.example(*data) if claim.example and outcome == REFUTED else None,
        "findings": [_stored(finding) for finding in findings],
    }
