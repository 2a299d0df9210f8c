"""One period of a field, cut into panels on which its phase Φ is a polynomial."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import legendre

from zeno_lib._checks import InputError

NODES = 24
MAX_PANELS = 20_000
MAX_TURN = 8.0  # radians of Φ on one panel
NOISE = 1e-16  # of a coefficient of Φ, relative to the largest
NARROWEST = 2.0**-50
# Every panel must also fit these samples, so that no pulse falls between its nodes.
PROBES = (np.arange(2**16) + 0.5) / 2**16
_UNRESOLVED = f"field: too rough or too strong to resolve in {MAX_PANELS:,} panels"

POINTS, _weights = legendre.leggauss(NODES)
_TO_SERIES = np.linalg.inv(legendre.legvander(POINTS, NODES - 1))
# From values at the nodes of a panel of width 1: the integral over it, and the integrals up to each node.
WEIGHTS = _weights / 2
PARTIAL_SUMS = legendre.legvander(POINTS, NODES) @ legendre.legint(_TO_SERIES, lbnd=-1) / 2


@dataclass(frozen=True)
class Panel:
    """`series` is Φ in Legendre polynomials over the panel."""

    width: float
    series: np.ndarray
    _rates: dict[int, np.ndarray] = field(default_factory=dict, repr=False)

    def scaled(self, factor: float) -> "Panel":
        """With the rates that are already known."""
        return Panel(
            self.width, factor * self.series, {n: factor * rates for n, rates in self._rates.items()}
        )

    def parts(self, count: int) -> np.ndarray:
        """A row for each of `count` equal parts: Φ at its nodes."""
        return legendre.legval((POINTS + 1 + 2 * np.arange(count)[:, None]) / count - 1, self.series)

    def rates(self, count: int) -> np.ndarray:
        """A row for each of `count` equal parts: dΦ/ds in powers of s, which goes from 0 to 1 over it."""
        if count not in self._rates:
            starts, length = np.arange(count) * 2 / count - 1, 2 / count
            series, columns = legendre.legtrim(self.series, NOISE * np.abs(self.series).max()), []
            for power in range(max(1, len(series) - 1)):
                series = legendre.legder(series) * length / max(1, power)
                columns.append(legendre.legval(starts, series))
            while len(columns) > 1 and np.abs(columns[-1]).max() < NOISE / 10:
                columns.pop()
            self._rates[count] = np.transpose(columns)
        return self._rates[count]


def from_function(
    function: Callable[[np.ndarray], np.ndarray], edges: Iterable[float], probes: np.ndarray = PROBES
) -> tuple[list[Panel], float]:
    """Bisect until Φ′ is resolved. Also returns an estimate of the error in Φ."""
    probed = function(probes)
    pending = list(itertools.pairwise(edges))[::-1]
    panels: list[Panel] = []
    if np.abs(probed).mean() > MAX_TURN * MAX_PANELS:
        raise InputError(_UNRESOLVED)
    phase = error = 0.0
    before: list[float] = []
    while pending:
        start, end = pending.pop()
        width = end - start
        rims = np.nextafter([start, end], [end, start])
        nodes = start + width * (POINTS + 1) / 2
        trials = np.concatenate([rims[:1], (nodes[1:] + nodes[:-1]) / 2, rims[1:]])
        values = function(np.concatenate([nodes, trials]))
        series = _TO_SERIES @ values[:NODES]
        inside = slice(*np.searchsorted(probes, rims))
        fitted = legendre.legval(2 * (np.concatenate([probes[inside], trials]) - start) / width - 1, series)
        misfit = width * np.abs(fitted - np.concatenate([probed[inside], values[NODES:]])).max()
        turn = width * np.abs(values).max()
        if (misfit > 1e-13 * (1 + turn) or turn > MAX_TURN) and width > NARROWEST:
            pending += [(start + width / 2, end), (start, start + width / 2)]
            continue
        panels.append(Panel(width, legendre.legint(series * width / 2, k=phase, lbnd=-1)))
        phase += series[0] * width
        # A jump is placed no more finely than the spacing of doubles.
        blur = np.spacing(end) * np.ptp([*before, *values])
        error += misfit / 8 + blur + 4e-16 * turn
        before = [values[-1]]
        if len(panels) > MAX_PANELS:
            raise InputError(_UNRESOLVED)
    return panels, error
