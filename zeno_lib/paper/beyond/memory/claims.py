"""What this project claims for noise with a memory."""

from collections.abc import Iterator

import xarray as xr

from zeno_lib.paper.declaration import CONFIRMED, INCONCLUSIVE, REFUTED, Claim, Finding
from zeno_lib.paper.evidence import exponents


def _antizeno(data: xr.Dataset) -> Iterator[Finding]:
    plain = data.sel(sequence="standard")
    once, worst, last = (plain.isel(steps=at) for at in (0, int(plain.error.argmax("steps")), -1))
    for row, factor, predicted in ((worst, 10, "ratio > 10"), (last, 1, "ratio < 1")):
        ratio = float(row.error / once.error)
        holds = ratio > factor if row is worst else ratio < factor
        outcome = (CONFIRMED if holds else REFUTED) if row.resolved and once.resolved else INCONCLUSIVE
        case = f"{int(row.steps):,} measurements over one"
        yield Finding(case, predicted, f"{ratio:.3g}", outcome, "", {"value": ratio})
    yield from exponents(data.sel(sequence=["standard"]), "steps", -1, name="leakage")


def _power(row: xr.Dataset) -> int:
    """A leak of N⁻ᵏ in amplitude is a probability N⁻²ᵏ, and measurements gain one more power."""
    order, measured = (2 if row.sequence == "suzuki2" else 4), int(row["mode"] == "projective")
    if row.origin != "part of H" and row.sequence == "suzuki4":
        return -measured
    return -2 if row.origin == "noise with memory 2" else -2 * order - measured


def _reversal(data: xr.Dataset) -> Iterator[Finding]:
    """Under a constant noise, udd4 leaks too little for a slope in doubles."""
    for at, origin in enumerate(data.origin.values):
        names = ["suzuki4", "suzuki2", *([] if origin == "constant noise" else ["udd4"])]
        yield from exponents(data.isel(origin=[at]).sel(sequence=names), "steps", _power, name="leakage")


CLAIMS = [
    Claim(
        "beyond.anti-zeno",
        "Noise with a memory",
        r"If the noise lies away from a transition, measurements can make the leakage ten times larger. Only "
        r"faster ones make it fall, as $1/N$.",
        ("antizeno",),
        "antizeno",
        _antizeno,
        remark="This is known as the anti-Zeno effect. Measuring widens the "
        "transition until it overlaps the noise.",
        standing="measured",
        title="Measuring can speed a leak up before it slows it",
    ),
    Claim(
        "beyond.noise-order",
        "Noise with a memory",
        r"If the coupling is a noise, which does not reverse with $H$, the leakage of suzuki4 falls only as "
        r"$1/N$ with measurements, and not at all without. The forward sequence suzuki2 keeps its order "
        r"under a constant noise. With an exponential memory, suzuki2 and udd4 leak as $1/N^2$.",
        ("reversal",),
        "reversal",
        _reversal,
        remark="This limits the paper's method, and contradicts none of its statements: they assume that all "
        "of H can be reversed. The forward sequences lose order too under an exponential memory, whose "
        "spectrum has a tail ω⁻² that no step outruns. A steeper spectrum would do them less harm.",
        standing="measured",
        title="Noise that does not reverse spoils suzuki4",
    ),
]
