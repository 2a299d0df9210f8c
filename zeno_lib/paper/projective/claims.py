"""What the paper says of measurements (Sec. II A, Appendix A)."""

from collections.abc import Iterator

import xarray as xr

from zeno_lib.paper.declaration import Claim, Finding
from zeno_lib.paper.evidence import bounded, cases, equal, exponents, family, order_of, remark, vanishes

FAILURE = "failure_probability"


def _error_bound(bounds: xr.Dataset, name: str) -> Finding:
    rows = bounds.sel(sequence=name)
    return bounded("random systems, ε", rows, rows.bound)


def _failure_bound(bounds: xr.Dataset, name: str) -> Finding:
    rows = bounds.sel(sequence=name)
    return bounded("random systems, 1 − p", rows, rows.failure_bound, FAILURE)


def _suzuki_order(convergence: xr.Dataset) -> Iterator[Finding]:
    suzuki = family(convergence, "suzuki")
    yield from exponents(suzuki, "steps", lambda row: -order_of(row))
    for case, row in cases(suzuki, "reflections"):
        yield equal(f"{case}, reflections a step", row.reflections, 2 * 5 ** (order_of(row) // 2 - 1))


def _suzuki_success(convergence: xr.Dataset, commutators: xr.Dataset) -> Iterator[Finding]:
    suzuki = family(convergence, "suzuki")
    yield from exponents(suzuki, "steps", lambda row: -2 * order_of(row) - 1, of=FAILURE, name="1 − p")
    yield from exponents(commutators.drop_sel(strength=0), "strength", 2, of=FAILURE, name="1 − p", x="alpha")


def _telescoping(*datasets: xr.Dataset) -> Iterator[Finding]:
    for label, data in zip(("random systems", "systems of the convergence runs"), datasets, strict=True):
        for case, rows in cases(data, "error", "trial", "system", "steps"):
            limit = (rows.steps * rows.step_error).where(rows.step_resolved)
            yield bounded(f"{label}, {case}", rows, limit, slack=rows.steps * rows.step_uncertainty)


def _commutator_scaling(commutators: xr.Dataset) -> Iterator[Finding]:
    spoiled, commuting = commutators.drop_sel(strength=0), commutators.sel(strength=0, scan="commutator")
    yield from exponents(spoiled, "strength", 1, x="alpha")
    yield vanishes("ε where [H, RHR] = 0", commuting.error, commuting.uncertainty)
    scale = spoiled.alpha * spoiled.time ** (spoiled.order + 1) / spoiled.steps.astype(float) ** spoiled.order
    ratios = spoiled.assign(ratio=(spoiled.error / scale).where(spoiled.resolved))
    for case, row in cases(ratios, "ratio", "strength"):
        yield remark(f"{case}, the constant in O(·)", f"up to {float(row.ratio.max()):.2g}")


CLAIMS = [
    Claim(
        "projective.zeno-limit",
        "Sec. II A, Eq. (1)",
        r"$(Pe^{-iHt/N}P)^N$ tends to $e^{-iPHPt}P$, with an error $\epsilon = O(1/N)$.",
        ("convergence",),
        "convergence",
        lambda data: exponents(data.sel(sequence="standard"), "steps", -1),
        title="Plain measurements converge as 1/N",
    ),
    Claim(
        "projective.standard-bound",
        "Sec. II A, Eq. (3)",
        r"Plain measurements obey $\epsilon \leq t^2 \|H\|^2 / N$.",
        ("bounds",),
        "bounds",
        lambda data: [_error_bound(data, "standard")],
        title="Error bound for plain measurements",
    ),
    Claim(
        "projective.standard-success",
        "Sec. II A, below Eq. (3)",
        r"Plain measurements fail with probability $1 - p \leq 2 t^2 \|H\|^2 / N$.",
        ("bounds",),
        "bounds",
        lambda data: [_failure_bound(data, "standard")],
        title="Failure bound for plain measurements",
    ),
    Claim(
        "projective.uneven-spacing",
        "Sec. II A, below Eq. (3)",
        r"Spacing the measurements unevenly leaves $\epsilon \propto 1/N$.",
        ("spacing",),
        "spacing",
        lambda data: exponents(data.drop_vars("generic"), "steps", -1),
        remark="Falling faster would refute this claim, so here the two-qubit system must attain −1 too.",
        title="Uneven spacing gains no order",
    ),
    Claim(
        "projective.echo-bound",
        "Sec. II A, Eq. (5)",
        r"One reflection in mid-step gives $\epsilon \leq t^3 \|H\|^3 / (3N^2)$.",
        ("bounds", "convergence"),
        "bounds",
        lambda bounds, data: [
            _error_bound(bounds, "echo"),
            *exponents(data.sel(sequence="echo"), "steps", -2),
        ],
        title="Error bound for the echo",
    ),
    Claim(
        "projective.echo-success",
        "Sec. II A, below Eq. (5)",
        r"That echo fails with probability $1 - p \leq 4 t^3 \|H\|^3 / (3N^2)$.",
        ("bounds", "convergence"),
        "bounds",
        lambda bounds, data: [
            _failure_bound(bounds, "echo"),
            *exponents(data.sel(sequence="echo"), "steps", -2, of=FAILURE, name="1 − p", attained=False),
        ],
        remark=r"The bound is not tight: a step leaks an amplitude $O(\Delta t^2)$, so $1 - p = O(N^{-3})$.",
        title="Failure bound for the echo",
    ),
    Claim(
        "projective.one-step",
        "Sec. II A, Eq. (7)",
        r"One Suzuki step of order $2k$ errs by $O(\Delta t^{2k+1})$.",
        ("convergence",),
        "convergence",
        lambda data: exponents(
            family(data, "suzuki"), "steps", lambda row: order_of(row) + 1, of="step_error", against="length"
        ),
        title="Error of one Suzuki step",
    ),
    Claim(
        "projective.telescoping",
        "Sec. II A, Eq. (9)",
        r"The error of $N$ steps is at most $N$ times that of one.",
        ("bounds", "convergence"),
        "bounds",
        _telescoping,
        title="Errors of steps at most add up",
    ),
    Claim(
        "projective.suzuki-order",
        "Sec. II A, Eq. (17); Sec. III",
        r"Suzuki's sequence of order $2k$ gives $\epsilon = O(N^{-2k})$, with $2 \cdot 5^{k-1}$ reflections "
        r"a step.",
        ("convergence",),
        "convergence",
        _suzuki_order,
        title="Suzuki's sequences reach order 2k",
        headline="reflections take the error of $N$ measurements from $1/N$ down to $1/N^{2k}$",
    ),
    Claim(
        "projective.suzuki-success",
        "Sec. II A; Appendix A",
        r"Suzuki's sequence fails with probability $1 - p = O(\alpha^2 t^{4k+2} / N^{4k+1})$.",
        ("convergence", "commutators"),
        "convergence",
        _suzuki_success,
        title="Suzuki's sequences rarely fail",
    ),
    Claim(
        "projective.commutator-scaling",
        "Sec. II A, Eqs. (15) and (17)",
        r"$\epsilon = O(\alpha t^{2k+1} / N^{2k})$, where $\alpha$ sums the nested commutators of $H$ and "
        r"$RHR$. It is zero if they commute.",
        ("commutators",),
        "commutators",
        _commutator_scaling,
        remark=r"One scan weakens the part of $H$ that does not commute. The other scales all of $H$, which "
        r"tests the depth of the commutators. The powers of $t$ and $N$ are tested with Suzuki's "
        r"sequences, above.",
        title="The error follows nested commutators",
    ),
]
