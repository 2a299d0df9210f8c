"""What the paper says of Uhrig's spacing (Sec. IV A, Appendix D)."""

from collections.abc import Iterator
from dataclasses import replace

import xarray as xr

from zeno_lib.paper.declaration import CONFIRMED, INCONCLUSIVE, REFUTED, Claim, Finding
from zeno_lib.paper.evidence import cases, equal, exponents, family, order_of, remark, vanishes
from zeno_lib.paper.udd.terms import DOMINANCE, ruled


def _weak_power(row: xr.Dataset) -> int:
    k = order_of(row)
    return {"length": k + 1, "coupling": 1, "beta": k}[row["variable"].item()]


def _example(errors: xr.Dataset) -> str:
    row = errors.sel(k=errors.k % 2 == 1).isel(k=0).sortby("length").isel(length=0)
    closed = f", and by {row.error:.2g} with a closing $R$" if row.resolved else ""
    return (
        f"On the paper's two qubits, with k = {int(row.k)} and Δt = {float(row.length):g}, the printed "
        f"sequence errs by {row.printed_error:.4f}{closed}."
    )


def _order(weak: xr.Dataset, errors: xr.Dataset) -> Iterator[Finding]:
    yield from exponents(family(weak, "udd"), "factor", _weak_power)
    yield from exponents(errors, "length", lambda row: int(row.k) + 1, of="odd_error", name="part odd in J")
    for case, row in cases(errors, "error", "length"):
        leading = row.length[row.odd_resolved & (row.odd_error > row.even_error + row.even_uncertainty)]
        where = f"Δt ≥ {float(leading.min()):.2g}" if leading.size else "none"
        yield remark(f"{case}, lengths in the figure at which that part is the larger", where)


def _slope(curve: xr.Dataset, branch: str, power: int) -> Finding:
    row = ruled(curve, branch)
    (finding,) = exponents(row, "fraction", power, x="length")
    finding = replace(finding, case=f"k = {int(row.k)}, {branch} steps")
    if finding.verdict == INCONCLUSIVE and "value" not in finding.numbers:
        note = f"no fit: its term rules at {int(row.resolved.sum())} of the {row.resolved.size} lengths"
        return replace(finding, note=note)
    return finding


def _rounded(finding: Finding, power: int) -> Finding:
    """The paper gives the slope with "≈", so it is judged as its nearest whole number."""
    if isinstance(slope := finding.numbers.get("value"), float):
        numbers = {**finding.numbers, "rounded": round(slope)}
        finding = replace(finding, verdict=CONFIRMED if round(slope) == power else REFUTED, numbers=numbers)
    return replace(finding, predicted=f"≈ {power}")


def _figure_slopes(branches: xr.Dataset) -> Iterator[Finding]:
    for _, row in cases(branches, "error", "branch", "fraction"):
        power = int(row.k) + 1
        yield _rounded(_slope(row, "long", power), power)
        if row.k >= 3:
            yield _slope(row, "short", 3)


def _crossover(data: xr.Dataset) -> Iterator[Finding]:
    def power(row: xr.Dataset) -> float:
        return (1 if row["variable"].item() == "coupling" else int(row.k) - 1) / (int(row.k) - 2)

    named = data.assign_coords(variable=["1/β" if v == "beta" else v for v in data["variable"].values])
    yield from exponents(named, "factor", power, name="crossover")
    for case, row in cases(data.sel(variable="coupling", factor=1), "error"):
        ratio = f"{row.error / row.predicted:.2f}" if row.resolved else "unresolved"
        yield remark(f"{case}, crossover over the paper's scale", ratio)


def _matches(weak: xr.Dataset) -> Iterator[Finding]:
    for order in (order_of(row) for _, row in cases(family(weak, "suzuki"), "reflections")):
        pair = weak.sel(sequence=[f"udd{order}", f"suzuki{order}"])
        yield from exponents(pair, "factor", _weak_power)
        yield equal(f"udd{order}, reflections a step", pair.reflections[0], order)


def _odd_words(words: xr.Dataset) -> Iterator[Finding]:
    for case, row in cases(words, "size", "letters"):
        short = row.sel(letters=row.letters <= row.k)
        yield vanishes(f"{case}, up to k factors", short["size"], short.uncertainty)
        yield remark(f"for contrast: {case}, k + 1 factors", f"{row['size'].sel(letters=row.k + 1):.1e}")


CLAIMS = [
    Claim(
        "udd.as-printed",
        "Sec. IV A, Eqs. (39) and (40)",
        r"The product of Eq. (39), with its $k$ reflections, tends to $e^{-iH_Z \Delta t}$ for every $k$.",
        ("errors",),
        "printed",
        lambda data: exponents(data, "length", 1, of="printed_error", attained=False),
        remark=r"For odd $k$ the product tends to $Re^{-iH_Z \Delta t}$, so the distance is 2. Appendix D "
        r"works in the frame of the reflections, which includes the closing $R$. States in $P$ are not "
        r"affected.",
        instead="udd.order",
        example=_example,
        title="Uhrig's sequence with no closing reflection",
    ),
    Claim(
        "udd.order",
        "Sec. IV A; Appendix D",
        r"With a closing $R$ for odd $k$, the error at weak coupling is $O(J \beta^k \Delta t^{k+1})$.",
        ("weak", "errors"),
        "errors",
        _order,
        remark="The scaling is the paper's, and only the closing $R$ is ours. The three exponents are "
        "measured at a coupling far below every crossover. At the coupling of the paper's figure, the part "
        "of the error that is odd in $J$ is fitted alone.",
        title="Uhrig's sequence with a closing reflection",
    ),
    Claim(
        "udd.figure-slopes",
        "Sec. IV A, Fig. 1",
        r"In the paper's Fig. 1 the slope is $\approx k + 1$ at long steps and, for $k \geq 3$, is 3 at "
        "short ones.",
        ("branches",),
        "errors",
        _figure_slopes,
        remark="The whole error is fitted, with a closing $R$ for odd $k$. Each curve is sampled on both "
        r"sides of the paper's crossover $(J / \beta^{k-1})^{1/(k-2)}$: up to $\beta \Delta t = 1$, and down "
        "by three decades. Each slope belongs to one term, so it is fitted over the lengths at "
        f"which that term is {DOMINANCE} times the other or more. The paper gives k + 1 as approximate, so "
        "that slope is judged as its nearest whole number. The exact law is tested by udd.order.",
        title="The slopes of the paper's Fig. 1",
    ),
    Claim(
        "udd.subleading",
        "Sec. IV A; Appendix D",
        r"For $k \geq 3$ and short steps, the term $O(J^2 \beta \Delta t^3)$ takes over.",
        ("subleading",),
        "weak",
        lambda data: exponents(
            data, "factor", lambda row: {"length": 3, "coupling": 2, "beta": 1}[row["variable"].item()]
        ),
        title="A cubic term rules short steps",
    ),
    Claim(
        "udd.crossover",
        "Sec. IV A",
        r"The two terms cross at a step length that scales as $(J / \beta^{k-1})^{1/(k-2)}$.",
        ("crossover",),
        "crossover",
        _crossover,
        title="Where the two terms cross",
    ),
    Claim(
        "udd.matches-suzuki",
        "Sec. IV A",
        r"At first order in $J$, $2k$ Uhrig reflections scale as Suzuki's order $2k$ does: "
        r"$O(J \beta^{2k} \Delta t^{2k+1})$.",
        ("weak",),
        "weak",
        _matches,
        title="Uhrig matches Suzuki at weak coupling",
    ),
    Claim(
        "udd.odd-terms",
        "Appendix D",
        r"Every Dyson term that is odd in $H_{PQ}$ vanishes up to order $\Delta t^k$.",
        ("words",),
        "errors",
        _odd_words,
        title="Terms odd in the coupling vanish",
    ),
    Claim(
        "udd.pure",
        "Appendix D",
        r"A dephasing qubit with a bath keeps its state to $O(\Delta t^{k+1})$, with no $\Delta t^3$ term.",
        ("pure",),
        "pure",
        lambda data: exponents(data, "length", lambda row: int(row.k) + 1, name="trace distance"),
        remark=r"This is the case $A = 1$ of the appendix's $H_Z = A \otimes B$. Other $A$ are not tested.",
        title="A dephasing qubit has no cubic term",
    ),
]
