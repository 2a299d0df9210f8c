"""What the paper says of short sequences (Sec. III, Appendix C)."""

from collections.abc import Iterator
from dataclasses import replace

import xarray as xr

from zeno_lib.paper.declaration import COMPUTED, CONFIRMED, INCONCLUSIVE, REFUTED, Claim, Finding
from zeno_lib.paper.evidence import cases, equal, exponents, vanishes

ROUNDING = 1e-14
# What `compact.fewest` states: the reflections that each order needs.
FEWEST = {2: 1, 3: 3, 4: 4, 5: 7, 6: 11}
NO_ROOT = ("no solution", "none real")
STALE = "the record is of other polynomials, and must be recomputed"
FROM_THE_RECORD = (
    "A Gröbner basis {1} modulo a prime rules out every solution except those with that prime in a "
    "denominator, so it is strong evidence and not a proof. The bases are read from a record that zeno "
    "ships, once the hash of their polynomials is checked. To recompute them, install Giac and run the "
    "workflow's target “fewest”."
)


def _one_step(data: xr.Dataset, name: str, mode: str, power: int) -> Iterator[Finding]:
    rows = data.sel(sequence=name, mode=mode)
    return exponents(rows, "steps", power, of="step_error", against="length", name="one step")


def _third(data: xr.Dataset) -> Iterator[Finding]:
    yield from _one_step(data, "compact3", "projective", 4)
    yield from exponents(data.sel(sequence="compact3", mode="projective"), "steps", -3)
    a, b, _ = data.duration.sel(sequence="compact3").values
    yield equal("α + β", a + b, 1 / 2, ROUNDING)
    yield equal("8αβ²", 8 * a * b**2, 1 / 6, ROUNDING)
    yield equal("α, as printed", a, 0.675604, 5e-7)
    yield equal("β, as printed", b, -0.175604, 5e-7)
    yield equal("reflections a step", data.reflections.sel(sequence="compact3"), 3)


def _fourth(data: xr.Dataset) -> Iterator[Finding]:
    yield from _one_step(data, "compact4", "projective", 5)
    yield from exponents(data.sel(sequence="compact4", mode="projective"), "steps", -4)
    a, b, c = data.duration.sel(sequence="compact4").values
    yield equal("Eq. (35)", a + b + c, 1 / 2, ROUNDING)
    yield equal("Eq. (36)", 8 * b * (a * b + 2 * a * c + c**2), 1 / 6, ROUNDING)
    yield equal("Eq. (37)", 8 * b * (a**2 * b + 2 * a**2 * c + 2 * a * c**2 + b * c**2), 1 / 24, ROUNDING)
    yield equal("reflections a step", data.reflections.sel(sequence="compact4"), 5)


def _example(data: xr.Dataset) -> str:
    rows = data.sel(sequence="compact3", mode="kick", system="two_qubit").sortby("steps")
    first, second = (rows.isel(steps=i) for i in (-2, -1))
    shrink = float(second.steps / first.steps)
    return (
        f"On the paper's two qubits, shortening the step by a factor {shrink:.3g} takes its error from "
        f"{first.step_error:.3g} to {second.step_error:.3g}. That is a factor "
        f"{first.step_error / second.step_error:.3g}, where $\\Delta t^3$ would give {shrink**3:.3g}."
    )


def _counts(data: xr.Dataset) -> Iterator[Finding]:
    for case, row in cases(data, "equations"):
        yield equal(f"{case}, equations", row.equations, 2 ** (int(row.m) + 1) - 1)
        outcome = CONFIRMED if row.conditions < row.equations else REFUTED
        yield Finding(
            f"{case}, independent ones", f"< {int(row.equations)}", f"{int(row.conditions)}", outcome
        )


def _on_record(row: xr.Dataset) -> str:
    """Results of earlier releases have no record."""
    return row.record.item() if "record" in row else "absent"


def _evidence(row: xr.Dataset) -> str:
    where = f"modulo {row.primes.item()}" if row.get("primes") else "over the rationals"
    return {
        "absent": "not computed",
        "stale": STALE,
        "no solution": f"the basis is {{1}} {where}",
        "none real": "no solution is real",
        "solvable": f"there are solutions {where}",
    }[_on_record(row)]


def _general(data: xr.Dataset) -> Iterator[Finding]:
    """An example confirms one m, and polynomials without a root refute it."""
    for case, row in cases(data, "order"):
        note = f"{int(row.conditions)} conditions on {int(row.unknowns)} unknowns"
        if row.order > row.m:
            measured, outcome = f"order {int(row.order)} ({row.example.item()})", CONFIRMED
        elif _on_record(row) in NO_ROOT:
            measured, outcome = "none", REFUTED
        else:
            measured, outcome = "none known", INCONCLUSIVE
        if outcome != CONFIRMED:
            note += f"; {_evidence(row)}"
        numbers = {"conditions": int(row.conditions), "unknowns": int(row.unknowns)}
        yield Finding(case, f"order {int(row.m) + 1}", measured, outcome, note, numbers)


def _no_root(data: xr.Dataset) -> str:
    row = next(row for _, row in cases(data, "order") if _on_record(row) in NO_ROOT)
    return (
        f"For m = {int(row.m)}, {row.program.item().capitalize()} finds no common root of the "
        f"{int(row.conditions)} conditions on the {int(row.unknowns)} durations: {_evidence(row)}."
    )


def _fewest(data: xr.Dataset) -> Iterator[Finding]:
    """A duration may be zero, so what n reflections cannot do, fewer cannot."""
    for wanted, least in FEWEST.items():
        row = data.sel(order=wanted)
        count, outcome = int(row.reflections), INCONCLUSIVE
        if count < least or _on_record(row) in NO_ROOT:
            outcome = CONFIRMED if count == least else REFUTED
        measured, note = f"{count} ({row.example.item()})", f"with {count - 1}, {_evidence(row)}"
        numbers = {"expected": least, "value": count}
        yield Finding(f"order {wanted}, fewest reflections", str(least), measured, outcome, note, numbers)


def _solutions(data: xr.Dataset) -> Iterator[Finding]:
    """Each beside its reverse, which has the same elapsed time."""
    if data.solution_record == "stale":
        yield Finding("real solutions with 7 reflections", "", "unknown", INCONCLUSIVE, STALE)
        return
    for _, row in cases(data.sortby("solution_elapsed"), "solution_order"):
        name = f" ({row.solution_name.item()})" if row.solution_name else ""
        durations = ", ".join(f"{value:.6f}" for value in row.duration.values).replace("-", "−")
        found = equal(f"real solution with 7 reflections{name}, its order", row.solution_order, 5)
        yield replace(found, note=f"elapsed time {float(row.solution_elapsed):.3f}; durations {durations}")


CLAIMS = [
    Claim(
        "compact.third-order",
        "Sec. III, Eqs. (30) to (32)",
        r"Three reflections, with durations $(\alpha, \beta, \beta, \alpha)$, give a one-step error "
        r"$O(\Delta t^4)$.",
        ("convergence",),
        "convergence",
        _third,
        title="Third order from three reflections",
    ),
    Claim(
        "compact.third-order-expansion",
        "Appendix C",
        r"The Taylor coefficients of that sequence, up to $\Delta t^3$, are as printed for any $\alpha$ and "
        r"$\beta$.",
        ("expansion",),
        "convergence",
        lambda data: [
            vanishes(f"{case}, computed less printed", row.residual, row.uncertainty)
            for case, row in cases(data, "residual", "system", "trial")
        ],
        title="Taylor series of the third-order step",
    ),
    Claim(
        "compact.third-order-unprojected",
        "Sec. III, below Eq. (32)",
        r"Without measurements, one step of the three-reflection sequence errs by $O(\Delta t^3)$.",
        ("convergence",),
        "convergence",
        lambda data: _one_step(data, "compact3", "kick", 3),
        remark=r"A step leaks an amplitude of order $\Delta t^2$, which a measurement squares and a kick "
        r"does not. It is closed by a fourth $R$ here, since alone it tends to $R$. The printed exponent "
        r"does hold for two steps in a row with no closing $R$, whose leaks cancel.",
        instead="compact.third-order-kicks",
        example=_example,
        title="Three reflections, unmeasured, err as Δt³",
    ),
    Claim(
        "compact.third-order-kicks",
        "Sec. III, corrected",
        r"Without measurements, one such step errs by $O(\Delta t^2)$. Two in a row, with no closing $R$, "
        r"err by $O(\Delta t^3)$.",
        ("convergence",),
        "convergence",
        lambda data: [
            *exponents(
                data.sel(sequence=["compact3", "compact3x2"], mode="kick"),
                "steps",
                lambda row: 2 if row["sequence"] == "compact3" else 3,
                of="step_error",
                against="length",
            )
        ],
        title="Three reflections, unmeasured, err as Δt²",
    ),
    Claim(
        "compact.echo-unprojected",
        "Sec. III, Eq. (33)",
        r"Without measurements, one step of the echo errs by $O(\Delta t^2)$.",
        ("convergence",),
        "convergence",
        lambda data: _one_step(data, "echo", "kick", 2),
        title="The echo, unmeasured, errs as Δt²",
    ),
    Claim(
        "compact.fourth-order",
        "Sec. III, Eqs. (34) to (37)",
        r"Five reflections, with durations that solve the three printed equations, give a one-step error "
        r"$O(\Delta t^5)$.",
        ("convergence",),
        "convergence",
        _fourth,
        title="Fourth order from five reflections",
    ),
    Claim(
        "compact.equation-count",
        "Sec. III, below Eq. (38)",
        r"Order $m + 1$ poses $2^{m+1} - 1$ equations, which are not all independent.",
        ("general",),
        "counts",
        _counts,
        title="The number of order conditions",
    ),
    Claim(
        "compact.general",
        "Sec. III, Eq. (38)",
        r"For every $m$, some sequence of $2m - 1$ reflections has a one-step error $O(\Delta t^{m+2})$.",
        ("general",),
        "counts",
        _general,
        remark=FROM_THE_RECORD,
        instead="compact.fewest",
        example=_no_root,
        standing=COMPUTED,
        title="Order m + 1 from 2m − 1 reflections",
    ),
    Claim(
        "compact.fewest",
        "Sec. III, corrected",
        r"To hold for every $H$ and $P$, with a measurement after each step, orders 2 to 6 need 1, 3, 4, 7 "
        r"and 11 reflections. So $2m - 1$ give order $m + 1$ up to $m = 4$, and $m = 5$ takes two more.",
        ("fewest",),
        "counts",
        lambda data: [*_fewest(data), *_solutions(data)],
        remark="Order 5 with 7 reflections has finitely many solutions. The table lists all that are real, "
        "each beside its reverse. That none is missing rests on a probabilistic check by Giac. "
        + FROM_THE_RECORD,
        standing=COMPUTED,
        title="The fewest reflections for each order",
    ),
]
