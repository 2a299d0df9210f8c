"""What this project claims for several pulses and for penalties."""

from collections.abc import Iterator
from dataclasses import replace

import xarray as xr

from zeno_lib.paper.declaration import Claim, Finding
from zeno_lib.paper.evidence import cases, exponents, order_of, smaller


def _weak_power(row: xr.Dataset) -> int:
    """Each term is (its power of T, its power of J). At short steps the lower power of T rules."""
    k, mirrored = order_of(row), row["sequence"].item().endswith("mirror")
    linear = (k + 2 if mirrored and k % 2 else k + 1, 1)
    quadratic = (3 if mirrored else 2, 2)
    length, coupling = linear if row.regime == "weak coupling" else min(linear, quadratic)
    return length if row["variable"] == "length" else coupling


def _budgets(data: xr.Dataset) -> Iterator[Finding]:
    weakest, strongest = data.isel(coupling=0), data.isel(coupling=-1)
    for name in ("weak4", "weak4_mirror"):
        yield smaller(f"J = {weakest.coupling:g}", weakest, name, "xy8")
    yield smaller(f"J = {strongest.coupling:g}", strongest, "xy8", "weak4")
    for name in ("weak4_mirror", "suzuki2"):
        yield replace(
            smaller(f"J = {strongest.coupling:g}", strongest, name, "xy8"), predicted="", verdict=None
        )


def _winners(data: xr.Dataset) -> Iterator[Finding]:
    """The best of one sort against the best of the other. Two good digits decide such a ratio."""
    data = data.assign(resolved=data.uncertainty < data.error / 100)
    for over_rotation in (1e-2, 1e-6):
        for case, row in cases(data.sel(over_rotation=over_rotation), "error", "sequence"):
            standard, timed = (row.error.where(row.is_standard == x).idxmin().item() for x in (True, False))
            found = smaller(f"{case}, over-rotation {over_rotation:g}", row, standard, timed)
            yield found if over_rotation == 1e-2 else replace(found, predicted="", verdict=None)


def _miscalibrated(data: xr.Dataset) -> Iterator[Finding]:
    wrong = data.sel(gain=1.01)
    yield from exponents(wrong.sel(sequence=["square"]), "peak", 0, name="infidelity")
    for case, row in cases(wrong.isel(peak=-1), "error", "sequence"):
        yield smaller(f"{case}, λ = {row.peak:,.0f}", row, "constant", "square")


CLAIMS = [
    Claim(
        "beyond.lifted",
        "Several pulses",
        r"Spread over the frames of a group of pulses, a sequence of reflections keeps the order that it "
        r"has in kick mode.",
        ("lifted",),
        "lifted",
        lambda data: exponents(data, "steps", lambda row: -int(row.order)),
        remark="With n frames, each reflection costs n − 1 pulses. Order that rests on a measurement is not "
        "claimed: compact4 has order 4 when it is measured, and 3 here.",
        standing="measured",
        title="Sequences keep their order with several pulses",
    ),
    Claim(
        "beyond.weak",
        "Several pulses",
        r"One step of length $T$ of Kim and Marvian's sequence of order $k$ errs by "
        r"$O(J T^{k+1}) + O(J^2 T^2)$. Its mirror image has $J^2 T^3$ in place of $J^2 T^2$, and for odd $k$ "
        r"gains one power of $T$ in the first term too.",
        ("weak",),
        "weak",
        lambda data: exponents(data, "factor", _weak_power),
        remark="The sequences are those of arXiv:2602.05343, with durations that are solved for here. They "
        "act on one qubit with the pulses X and Y, which a second qubit disturbs.",
        standing="measured",
        title="Kim and Marvian's orders are reproduced",
    ),
    Claim(
        "beyond.weak-loses",
        "Several pulses",
        r"At an equal number of pulses, weak4 and its mirror image beat XY8 at weak coupling. At "
        r"$J = \beta$, weak4 loses to it.",
        ("budgets",),
        "weak",
        _budgets,
        remark="The runs last t = 10 and have up to 720 ideal pulses. With those, XY16 is the same as XY8.",
        standing="measured",
        title="Those sequences need a weak coupling",
    ),
    Claim(
        "beyond.standard-wins",
        "Several pulses",
        r"At an equal number of pulses, a standard sequence has the least infidelity if pulses turn 1% too "
        r"far.",
        ("winners",),
        "winners",
        _winners,
        remark="The runs last t = 10 and have up to 240 pulses, which take no time. With nearly ideal "
        "pulses, the winner depends on the system and the coupling.",
        standing="measured",
        title="With 1% over-rotation, the standard sequences win",
    ),
    Claim(
        "beyond.penalty",
        "Penalties",
        r"The infidelity under a penalty of strength $\lambda$ falls as $\lambda^{-2}$ if it is static, and "
        r"as $\lambda^{-4}$ if its sign alternates as the field square.",
        ("penalties",),
        "penalties",
        lambda data: exponents(
            data.sel(gain=1), "peak", lambda row: -4 if row.sequence == "square" else -2, name="infidelity"
        ),
        remark="Each run lasts t = 10, and holds a whole number of periods.",
        standing="measured",
        title="An alternating penalty squares the gain",
    ),
    Claim(
        "beyond.penalty-loses",
        "Penalties",
        r"If the strength is 1% too large, the alternating penalty levels off, and a strong static one "
        r"beats it.",
        ("penalties",),
        "penalties",
        _miscalibrated,
        remark=r"Each half period must turn the phase by exactly $2\pi$. A static one needs no tuning.",
        standing="measured",
        title="The alternating penalty needs calibration",
    ),
]
