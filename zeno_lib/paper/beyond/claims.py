"""This project's own claims. docs/conditions.md and docs/forward.md have the proofs."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from zeno_lib.paper.beyond.controls import claims as controls
from zeno_lib.paper.beyond.memory import claims as memory
from zeno_lib.paper.declaration import CONFIRMED, INCONCLUSIVE, REFUTED, Claim, Finding
from zeno_lib.paper.evidence import cases, equal, exponents, remark, smaller

# The most that the searched sequences may cost, over the best published one.
AIMS = {1e-3: 0.8, 1e-6: 0.8, 1e-9: 1.0}
# The least that extrapolation should divide the depth by.
SHALLOWER = {1e-6: 30}


def _orders(orders: xr.Dataset, counts: xr.Dataset) -> Iterator[Finding]:
    for case, row in cases(counts, "conditions", "order"):
        span = f"orders {int(row.order[0])} to {int(row.order[-1])}"
        yield remark(f"{case}, independent conditions at {span}", ", ".join(map(str, row.conditions.values)))
    yield from exponents(orders, "steps", lambda row: -int(row.order))


def _certificates(data: xr.Dataset) -> Iterator[Finding]:
    for case, row in cases(data, "contraction"):
        yield Finding(
            f"{case}: order {int(row.order)}, {int(row.reflections)} reflections",
            "< 1",
            f"{row.contraction:.1e}",
            CONFIRMED if row.contraction < 1 else INCONCLUSIVE,
            numbers={"value": float(row.contraction)},
        )


def mean_operations(race: xr.Dataset, kind: str) -> xr.DataArray:
    """The geometric mean over the systems of one kind."""
    chosen = race.operations.isel(system=[name.startswith(kind) for name in race.system.values])
    return np.e ** xr.apply_ufunc(np.log, chosen).mean("system")


def _cheapest(costs: xr.DataArray) -> xr.DataArray:
    return costs[costs.argmin("sequence")]


def _race(race: xr.Dataset) -> Iterator[Finding]:
    for kind in ("random", "ising", "heisenberg"):
        for tolerance, costs in mean_operations(race, kind).groupby("tolerance"):
            costs = costs.squeeze("tolerance")
            ours, theirs = _cheapest(costs[costs.searched]), _cheapest(costs[~costs.searched])
            note = " against ".join(f"{c.sequence.item()} {float(c):.1f}" for c in (ours, theirs))
            ratio = float(ours / theirs)
            aim = AIMS.get(tolerance) if kind == "random" else None
            yield Finding(
                f"{kind}, tolerance {tolerance:g}",
                f"ratio ≤ {aim:g}" if aim else "",
                f"{ratio:.3f}",
                (CONFIRMED if ratio <= aim else REFUTED) if aim else None,
                f"operations: {note}",
                {"expected": aim, "value": ratio},
            )


def _forward(forward: xr.Dataset) -> Iterator[Finding]:
    for case, row in cases(forward, "found"):
        yield equal(f"{case}, 12n² × the least ∫G² found", 12 * row.reflections**2 * row.found, 1, 1e-6)


def _resources(data: xr.Dataset) -> Iterator[Finding]:
    for case, row in cases(data, "error"):
        name = row["sequence"].item()
        rival = "sine" if row.driven else "suzuki2"
        other = data.sel(system=row.system, sequence=rival)
        if name != rival:
            measured = (
                f"{row.error / other.error:.3g} × {rival}" if row.resolved & other.resolved else "unresolved"
            )
            yield remark(case, measured, f"error {row.error:.2e} in {int(row.steps):,} steps")


def _combinations(data: xr.Dataset) -> Iterator[Finding]:
    yield from exponents(data, "steps", lambda row: -2 * int(row.runs))
    for runs, shots in data.shots.max(["system", "steps"]).to_series().items():
        yield remark(f"runs = {runs}, shots", f"{shots:.2f} × one run", value=shots)


def _depths(data: xr.Dataset) -> Iterator[Finding]:
    kinds = {"random": data.isel(system=data.generic.values)}
    kinds |= {name: data.sel(system=[name]) for name in data.system.values[~data.generic.values]}
    for kind, systems in kinds.items():
        for tolerance in systems.tolerance.values.tolist():
            rows = systems.sel({"tolerance": tolerance})  # as a keyword it would be one of `sel`'s own
            single, combined = (np.exp(np.log(rows[key].values).mean()) for key in ("single", "combined"))
            case, ratio = f"{kind}, tolerance {tolerance:g}", float(single / combined)
            aim = SHALLOWER.get(tolerance) if kind == "random" else None
            predicted = f"ratio ≥ {aim}" if aim else ""
            if np.isnan(ratio):
                yield Finding(case, predicted, "none", INCONCLUSIVE if aim else None, "lost in round-off")
                continue
            note = f"{single:,.0f} against {combined:,.0f} reflections"
            note += f", for up to {rows.shots.max():.1f} × the shots"
            if rows.sizes["system"] > 1:
                note += f"; the least ratio is {(rows.single / rows.combined).min():.1f}"
            outcome = (CONFIRMED if ratio >= aim else REFUTED) if aim else None
            yield Finding(case, predicted, f"{ratio:.1f}", outcome, note, {"expected": aim, "value": ratio})


def _optimal_field(obstructions: xr.Dataset, smooth: xr.Dataset, resources: xr.Dataset) -> Iterator[Finding]:
    """A peak amplitude A allows N ∝ A/peak periods, so the term in the error goes as ∫|G|² × peak²."""
    merit = obstructions.predicted * smooth.peak**2
    table = xr.Dataset({"error": merit, "resolved": merit > 0})
    for better, worse in (("optimal2", "sine"), ("square", "optimal2")):
        yield smaller("∫|G|² × peak²", table, better, worse)
    yield from _resources(resources.sel(sequence=resources.driven))


CLAIMS = [
    Claim(
        "beyond.orders",
        "Order conditions",
        r"The order of a sequence follows from its Lyndon words in $H_Z$ and $H_{PQ}$, in each mode.",
        ("orders", "counts"),
        "orders",
        _orders,
        standing="proved",
        title="The order follows from Lyndon words",
    ),
    Claim(
        "beyond.roots",
        "Short sequences",
        r"Each searched sequence points to an exact root of its order conditions.",
        ("certificates",),
        "orders",
        _certificates,
        remark="Krawczyk's interval Newton test, in ball arithmetic, encloses one root and no other if "
        "the contraction that is listed is below 1.",
        standing="certified",
        title="The sequences found are exact roots",
    ),
    Claim(
        "beyond.cheaper",
        "Against published splittings",
        r"At $t \|H\| = 10$, on random systems of 8 levels and rank 4, the searched sequences reach "
        r"$10^{-3}$ and $10^{-6}$ in 0.8 of the operations of the best published splitting, and $10^{-9}$ in "
        r"no more.",
        ("race",),
        "race",
        _race,
        remark="Costs are geometric means over systems that no search has seen. The rivals are the published "
        "splittings of the catalogue, Suzuki's and compact4. Spin chains of 3 to 5 qubits are shown for "
        "comparison: there the searched sequences do not always win.",
        standing="searched",
        title="Tuned sequences cost less",
        headline=r"our best sequences need fewer operations than the published splittings tried, on unseen "
        r"random systems at the $t \|H\|$ they were tuned for",
    ),
    Claim(
        "beyond.obstruction",
        "Forward time",
        r"With $G = \int\, e^{i\Phi}$, the coefficient of $PHQHQHP$ is $-\int\, |G|^2 < 0$. So no periodic "
        r"field $\phi(t) P$ and no repeated sequence without negative durations passes second order for "
        r"generic $H$.",
        ("obstructions",),
        "forward",
        lambda data: [
            equal(case, row.measured, float(row.predicted), float(row.uncertainty))
            for case, row in cases(data, "measured")
        ],
        remark="This limits the error within P. Forward time can still suppress leakage to any order.",
        standing="proved",
        title="Forward time stops at second order",
        headline="a repeated sequence passes second order for generic $H$ only by evolving under $-H$",
    ),
    Claim(
        "beyond.forward",
        "Forward time",
        r"With $n$ reflections and no negative duration, $\int\, G^2 \geq 1 / (12 n^2)$. CPMG spacing "
        r"attains it, and so does the repeated second-order Suzuki step.",
        ("forward", "resources"),
        "forward",
        lambda forward, resources: [
            *_forward(forward),
            *_resources(resources.sel(sequence=~resources.driven)),
        ],
        remark="The errors beside it are for t = 10 and 1,000 operations. A longer step gains by measuring "
        "less.",
        standing="proved",
        title="CPMG is the best forward spacing",
    ),
    Claim(
        "beyond.extrapolation",
        "Extrapolation",
        r"From a state in $P$, a weighted sum of $\langle O \rangle$ over $m$ kicked second-order runs, "
        r"all in forward time, errs by $O(N^{-2m})$. The weights depend on the step counts alone.",
        ("combinations",),
        "extrapolation",
        _combinations,
        remark="The runs have N, N/2, N/4, … steps. The sum is an expectation value, not a state, and costs "
        "more shots than one run.",
        standing="measured",
        title="Several forward runs reach any order",
    ),
    Claim(
        "beyond.shallower",
        "Extrapolation",
        r"At $t \|H\| = 10$, on random systems of 8 levels and rank 4, the deepest run of a sum that "
        r"reaches $10^{-6}$ is at least 30 times shallower than a single run, for at most 9 times "
        r"the shots.",
        ("depths",),
        "extrapolation",
        _depths,
        remark="Depths are geometric means over systems, each with a random observable of norm 1. The three "
        "spins of the starter study are shown for comparison: the gain depends on the observable.",
        standing="measured",
        title="Extrapolation shortens the deepest run",
    ),
    Claim(
        "beyond.optimal-field",
        "Fields",
        r"At equal peak amplitude, the field optimal2 has a smaller $\int\, |G|^2$ term than the sine field, "
        r"and the field square a smaller one still.",
        ("obstructions", "smooth", "resources"),
        "fields",
        _optimal_field,
        remark="Of these, only square has jumps. The errors beside it are for t = 10 and a peak amplitude of "
        "1,000. At weak coupling another term rules, and smooth4 is the best.",
        standing="searched",
        title="Fields that improve on the sine",
    ),
    Claim(
        "beyond.smooth",
        "Fields",
        r"A field with $e^{i\Phi(T)} = 1$ and $\int\, t^p e^{i\Phi} dt = 0$ for all $p < k$ errs by "
        r"$O(J T^{k+1})$ in a period, at first order in $J$. Smooth ones exist for $k = 4$ and $k = 6$.",
        ("smooth",),
        "fields",
        lambda data: exponents(data, "length", lambda row: int(row.moments) + 1),
        standing="searched",
        title="Smooth fields that act as Uhrig's spacing",
    ),
    *controls.CLAIMS,
    *memory.CLAIMS,
]
