"""A claim, the findings for and against it, and its verdict."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import xarray as xr

CONFIRMED, REFUTED, INCONCLUSIVE = VERDICTS = ("confirmed", "refuted", "inconclusive")


@dataclass(frozen=True)
class Finding:
    """One comparison. Without a verdict it is a remark. `numbers` repeats it for programs."""

    case: str
    predicted: str
    measured: str
    verdict: str | None
    note: str = ""
    numbers: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Claim:
    """`test` and `example` take the datasets that `data` names, in that order. Text may hold $LaTeX$.

    A statement that is wrong as printed names the claim that holds `instead`, and gives an `example`.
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


def verdict(findings: Iterable[Finding]) -> str:
    """One counterexample refutes. To confirm, every finding must agree."""
    verdicts = {finding.verdict for finding in findings} - {None}
    return REFUTED if REFUTED in verdicts else CONFIRMED if verdicts == {CONFIRMED} else INCONCLUSIVE


def _plain(value: Any) -> Any:
    """Strict JSON has no NaN or infinity."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def judge(claim: Claim, datasets: Mapping[str, xr.Dataset]) -> dict[str, Any]:
    data = [datasets[name] for name in claim.data]
    findings = list(claim.test(*data))
    outcome = verdict(findings)
    rows = [asdict(finding) for finding in findings]
    for row in rows:
        row |= {key: _plain(value) for key, value in row.pop("numbers").items()}
    return {
        "id": claim.id,
        "verdict": outcome,
        "place": claim.place,
        "statement": claim.statement,
        "remark": claim.remark,
        "standing": claim.standing,
        "instead": claim.instead,
        "counterexample": claim.example(*data) if claim.example and outcome == REFUTED else None,
        "findings": rows,
    }
