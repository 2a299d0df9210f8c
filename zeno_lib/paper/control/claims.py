"""What the paper says of control fields (Sec. II C, Appendix B)."""

from collections.abc import Iterator
from dataclasses import replace

import xarray as xr

from zeno_lib.paper.declaration import Claim, Finding
from zeno_lib.paper.evidence import cases, exponents, family, remark, vanishes


def _bessel_root(data: xr.Dataset) -> Iterator[Finding]:
    findings = exponents(data, "steps", lambda row: -2 if row.root else 0)
    for finding, (_, row) in zip(findings, cases(data, "error", "steps"), strict=True):
        stall = f"stalls at {float(row.error[-1]):.2g}" if row.resolved[-1] else "not a root"
        yield replace(finding, note=f"{'a root' if row.root else stall}; {finding.note}")


def _even_magnus(data: xr.Dataset) -> Iterator[Finding]:
    even = data.sel(term=data.term % 2 == 0)
    for case, row in cases(even.drop_sel(sequence="constant"), "size", "system"):
        yield vanishes(case, row["size"], row.uncertainty)
    for name, term in (("sine", 3), ("constant", 2)):
        size = float(data["size"].sel(sequence=name, term=term).max())
        yield remark(f"for contrast: {name}, term = {term}", f"{size:.1e}")


CLAIMS = [
    Claim(
        "control.first-order",
        "Sec. II C, Eqs. (27) and (28)",
        r"A field with $e^{i\Phi(T)} = 1$ and $\int_0^T e^{i\Phi} dt = 0$, such as the constant $2\pi/T$, "
        r"gives $\epsilon = O(1/N)$.",
        ("convergence",),
        "convergence",
        lambda data: exponents(data.sel(sequence="constant"), "steps", -1),
        title="A field can give first order",
    ),
    Claim(
        "control.bessel-root",
        "Sec. II C, Eq. (29); Appendix B",
        r"The field $\alpha (2\pi/T) \sin(2\pi t/T)$ converges only where $J_0(\alpha) = 0$.",
        ("amplitudes",),
        "convergence",
        _bessel_root,
        remark=r"An exponent of 0 is an error that has stopped falling. The rounded value 2.4 is not near "
        r"enough.",
        title="The sine field needs a Bessel root",
    ),
    Claim(
        "control.sine-second-order",
        "Sec. II C; Appendix B",
        r"At a root of $J_0$ the sine field gives $\epsilon = O(N^{-2})$.",
        ("convergence",),
        "convergence",
        lambda data: exponents(family(data, "sine"), "steps", -2),
        title="The sine field gives second order",
    ),
    Claim(
        "control.even-magnus",
        "Appendix B",
        r"If $\phi(T - t) = -\phi(t)$, the even Magnus terms $\Omega_2, \Omega_4, \ldots$ vanish.",
        ("magnus",),
        "magnus",
        _even_magnus,
        title="Symmetry removes even Magnus terms",
    ),
    Claim(
        "control.bang-bang",
        "Sec. II C",
        r"As $\pi$ pulses narrow, the driven evolution tends to the kick sequence.",
        ("pulses",),
        "pulses",
        lambda data: exponents(data, "width", 1, attained=False, name="distance"),
        title="Narrow pulses act as kicks",
    ),
]
