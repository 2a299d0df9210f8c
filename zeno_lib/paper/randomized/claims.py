"""What the paper says of randomization (Sec. IV B, Appendix E)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from zeno_lib.paper.declaration import Claim, Finding
from zeno_lib.paper.evidence import bounded, exponents, order_of


def _power(row: xr.Dataset, variable: str | None = None) -> int:
    order = order_of(row)
    powers = {"coupling": 1, "beta": order, "length": order + 1, "spacing": -order}
    if row["mode"].item() == "randomized":
        powers |= {"coupling": 2, "beta": order - 1}
    return powers[variable or row["variable"].item()]


def _traces(panel: xr.Dataset, states: xr.Dataset, *variables: str) -> Iterator[Finding]:
    """The paper's own panel, from |00⟩, and then every system from a random state."""
    special = panel.assign_coords(generic=False)
    yield from exponents(
        special, variables[0], lambda row: _power(row, variables[0]), name="distance from |00⟩"
    )
    yield from exponents(states.sel(variable=list(variables)), "factor", _power, name="distance")


def _lemma(constant: int, mixing: xr.Dataset, rotations: xr.Dataset) -> Iterator[Finding]:
    for case, data in (("random systems", mixing), ("exp(±iθX) against the identity", rotations)):
        limit = constant * data.mean_error.where(data.mean_resolved)
        yield bounded(case, data, limit, slack=constant * data.mean_uncertainty)


def _example(_: xr.Dataset, rotations: xr.Dataset) -> str:
    row = rotations.isel(angle=int(np.argmin(np.abs(rotations.angle.values - 0.1))))
    return (
        r"Mix $e^{\pm i \theta X}$ equally, and compare with the identity. The left side is "
        r"$2 \sin^2 \theta$ and the right side is $2 (1 - \cos \theta)$. "
        f"At θ = {float(row.angle):.3g} they are {row.error:.4g} and {2 * row.mean_error:.4g}."
    )


MEAN = r"\|\Sigma_j\, p_j U_j - V\|"
CLAIMS = [
    Claim(
        "randomized.coupling",
        "Sec. IV B; Appendix E, Fig. 2 (left)",
        r"The trace distance is $O(J \beta^{2k})$ for Suzuki's order $2k$, and $O(J^2 \beta^{2k-1})$ once "
        r"randomized.",
        ("couplings", "states"),
        "trace_distance",
        lambda panel, states: _traces(panel, states, "coupling", "beta"),
        title="Randomizing squares the coupling",
    ),
    Claim(
        "randomized.step",
        "Appendix E, Fig. 2 (right)",
        r"With or without randomization, the trace distance of one step is $O(\Delta t^{2k+1})$.",
        ("lengths", "states"),
        "trace_distance",
        lambda panel, states: _traces(panel, states, "length"),
        title="Randomizing keeps the order in Δt",
    ),
    Claim(
        "randomized.deterministic",
        "Sec. IV B, Eq. (42)",
        r"Without randomization, $N$ steps err by $O(J \beta^{2k} t^{2k+1} / N^{2k})$ at weak coupling.",
        ("diamond",),
        "diamond",
        lambda data: exponents(data.sel(mode="kick"), "factor", _power),
        title="N steps at weak coupling",
    ),
    Claim(
        "randomized.diamond",
        "Sec. IV B, Eq. (43); Appendix E",
        r"The randomized channel is within $O(J^2 \beta^{2k-1} t^{2k+1} / N^{2k})$ of Zeno dynamics in "
        r"diamond norm.",
        ("diamond",),
        "diamond",
        lambda data: exponents(data.sel(mode="randomized"), "factor", _power, name="distance"),
        title="The randomized channel in diamond norm",
    ),
    Claim(
        "randomized.mixing-lemma",
        "Appendix E 1",
        rf"A mixture of unitaries obeys $\|\mathcal{{E}} - \mathcal{{V}}\|_\diamond \leq 2 {MEAN}$.",
        ("mixing", "rotations"),
        "mixing",
        partial(_lemma, 2),
        remark="The printed constant is right for half the diamond norm, which some authors call the diamond "
        "distance. The paper quotes this lemma and uses it only inside O(·), so none of its scalings "
        "changes.",
        instead="randomized.mixing-lemma-corrected",
        example=_example,
        title="The mixing lemma with a factor 2",
    ),
    Claim(
        "randomized.mixing-lemma-corrected",
        "Appendix E 1, corrected",
        rf"A mixture of unitaries obeys $\|\mathcal{{E}} - \mathcal{{V}}\|_\diamond \leq 4 {MEAN}$.",
        ("mixing", "rotations"),
        "mixing",
        partial(_lemma, 4),
        remark="docs/claims.md proves it. The rotations approach equality, so the 4 cannot be lowered.",
        title="The mixing lemma with a factor 4",
    ),
]
