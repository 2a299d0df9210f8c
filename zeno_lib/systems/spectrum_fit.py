"""A measured spectrum as a sum of terms, with a bound on what that misses.

The terms are Lorentzians at ω = 0, two to a decade, with weights that are not negative. Where those cannot
follow the table, a few lines are added. A second sum of the same shapes, the *envelope*, lies above the
difference between the table and the fit at every ω. So adding it to the noise changes an error by more than
the misfit can, to first order.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from zeno_lib.systems.spectra import Spectrum, Term, Terms

RATES_IN_DECADE, POINTS_IN_DECADE = 2, 40
# The fit is compared with the table from this factor below its first ω to this factor above its last.
BEYOND = 30
# Lines are added while the fit is off by more than a share somewhere: LOOSE at first, and CLOSE in a band for
# which it is refined. Each must take away a share of the divergence, as it costs as much as two Lorentzians.
LOOSE, CLOSE, GAIN, MAX_LINES = 0.25, 0.02, 0.1, 3
REWEIGHTINGS = 4
# The envelope is found at this many points, and then raised to cover all.
ENVELOPE_POINTS = 200
# It also holds this share of the fit, for what `merged` changes.
MERGING = 2e-3
# A run cannot tell apart the terms that forget within 1/FAST of its shortest time.
FAST = 8


class Fit(NamedTuple):
    """The fit is furthest from the table at the frequency `worst`, by this `misfit` of the larger of them."""

    terms: Terms
    envelope: Terms = ()
    misfit: float = 0.0
    worst: float = 0.0
    shapes: Terms = ()  # those that it could choose from


class _Grid(NamedTuple):
    """Every row is a point, so that no narrow line is passed over. A point's `share` is its span of ln ω."""

    omega: np.ndarray
    values: np.ndarray
    shares: np.ndarray

    def columns(self, shapes: Terms) -> np.ndarray:
        return np.transpose([shape.density(self.omega) for shape in shapes])

    def weights(self, columns: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        """Least squares, relative to an earlier fit. Scattered rows then keep their mean."""
        from scipy.optimize import nnls

        scale = np.sqrt(self.shares) / fitted
        sizes = np.linalg.norm(scaled := scale[:, None] * columns, axis=0)
        return nnls(scaled / sizes, scale * self.values, maxiter=100 * len(sizes))[0] / sizes

    def settled(self, columns: np.ndarray) -> np.ndarray:
        """The weights after a few rounds, from a first guess that is nowhere below the table."""
        fitted = np.maximum.accumulate(self.values[::-1])[::-1]
        fitted = fitted + self.values.max() * columns[:, 0] / columns[0, 0]
        for _ in range(REWEIGHTINGS):
            fitted = columns @ (weights := self.weights(columns, fitted))
        return weights

    def divergence(self, fitted: np.ndarray, band: np.ndarray) -> float:
        """The mean square of the relative misfit, with a peak of the table counted by its area."""
        return float((band * self.shares) @ ((self.values - fitted) ** 2 / (fitted * (self.values + fitted))))

    def misfits(self, fitted: np.ndarray) -> np.ndarray:
        return np.abs(self.values - fitted) / np.maximum(self.values, fitted)


def _spaced(low: float, high: float, in_decade: int) -> np.ndarray:
    return np.geomspace(low, high, 1 + math.ceil(round(in_decade * math.log10(high / low), 6)))


def _grid(spectrum: Spectrum, shapes: Terms = ()) -> _Grid:
    """It also resolves each line among the `shapes`."""
    offsets = np.sinh(np.linspace(-4, 4, 33))
    lines = [np.abs(each.frequency + each.rate * offsets) for each in shapes if each.frequency]
    rows = spectrum.omega[spectrum.omega > 0]
    between = rows[:-1, None] + np.diff(rows)[:, None] * [0.25, 0.5, 0.75]
    even = _spaced(rows[0] / BEYOND, rows[-1] * BEYOND, POINTS_IN_DECADE)
    omega = np.unique(np.concatenate([even, rows, between.ravel(), *lines]))
    return _Grid(omega, spectrum.density(omega), np.gradient(np.log(omega)))


def _best_line(grid: _Grid, columns: np.ndarray, fitted: np.ndarray, band: np.ndarray) -> Term:
    """It starts where the table is furthest above the fit, and as wide as that peak is at half its height."""
    from scipy.optimize import minimize

    peak, above = int(np.argmax(band * grid.values / fitted)), grid.values - fitted
    centre, beside = grid.omega[peak], np.delete(grid.omega, peak)[np.delete(above, peak) < above[peak] / 2]
    width = np.abs(beside - centre).min(initial=centre)

    def line(x: np.ndarray) -> Term:
        """One that is narrower than the grid would fit a single point."""
        frequency = abs(centre + width * x[1])
        least = 2 * np.interp(frequency, grid.omega, grid.omega * grid.shares)
        return Term(1.0, float(max(width * np.exp(x[0]), least)), float(frequency))

    def divergence(x: np.ndarray) -> float:
        more = np.column_stack([columns, own := line(x).density(grid.omega)])
        guess = fitted + own * max(0, above[peak]) / own.max()
        return grid.divergence(more @ grid.weights(more, guess), band)

    options = {"initial_simplex": [[0, 0], [0.5, 0], [0, 0.5]], "xatol": 1e-2, "maxfev": 80}
    return line(minimize(divergence, [0, 0], method="Nelder-Mead", bounds=[(-4, 4)] * 2, options=options).x)


def _with_lines(grid: _Grid, shapes: Terms, band: np.ndarray, allowed: float) -> Terms:
    fitted = (columns := grid.columns(shapes)) @ grid.settled(columns)
    for _ in range(MAX_LINES):
        if (band * grid.misfits(fitted)).max() <= allowed:
            break
        more = (*shapes, _best_line(grid, columns, fitted, band))
        closer = (columns := grid.columns(more)) @ grid.settled(columns)
        if grid.divergence(closer, band) > (1 - GAIN) * grid.divergence(fitted, band):
            break
        shapes, fitted = more, closer
    return shapes


def _envelope(grid: _Grid, columns: np.ndarray, fitted: np.ndarray) -> np.ndarray:
    """The weights of the sum that lies above the misfit, and is least relative to the fit."""
    from scipy.optimize import linprog

    needed, relative = np.abs(grid.values / fitted - 1), columns / fitted[:, None]
    sizes = relative.max(axis=0)
    parts = np.array_split(np.arange(len(needed)), min(len(needed), ENVELOPE_POINTS))
    worst = [part[needed[part].argmax()] for part in parts]
    weights = linprog(grid.shares @ relative / sizes, -relative[worst] / sizes, -needed[worst]).x / sizes
    covered = relative @ weights + MERGING
    return weights * max(1, (needed / covered).max())


def _weighted(shapes: Terms, weights: np.ndarray) -> Terms:
    return tuple(s._replace(variance=w) for s, w in zip(shapes, weights.tolist(), strict=True) if w > 0)


def _fit_by(spectrum: Spectrum, shapes: Terms) -> Fit:
    grid = _grid(spectrum, shapes)
    weights = grid.settled(columns := grid.columns(shapes))
    misfits = grid.misfits(fitted := columns @ weights)
    envelope = _weighted(shapes, _envelope(grid, columns, fitted) + MERGING * weights)
    worst = int(misfits.argmax())
    return Fit(_weighted(shapes, weights), envelope, float(misfits[worst]), float(grid.omega[worst]), shapes)


def fit(spectrum: Spectrum) -> Fit:
    grid, rows = _grid(spectrum), spectrum.omega[spectrum.omega > 0]
    shapes = tuple(Term(1.0, rate) for rate in _spaced(rows[0], rows[-1], RATES_IN_DECADE).tolist())
    return _fit_by(spectrum, _with_lines(grid, shapes, grid.omega > 0, LOOSE))


def refined(spectrum: Spectrum, first: Fit, elapsed: float, fastest: float) -> Fit:
    """With more lines among the frequencies that such a run feels most. Similar runs share a band."""
    return _refined(spectrum, first, math.floor(-math.log10(elapsed)), math.ceil(math.log10(3 * fastest)))


@lru_cache(64)
def _refined(spectrum: Spectrum, first: Fit, low: int, high: int) -> Fit:
    grid = _grid(spectrum)
    shapes = _with_lines(grid, first.shapes, (grid.omega > 10.0**low) & (grid.omega < 10.0**high), CLOSE)
    return first if shapes == first.shapes else _fit_by(spectrum, shapes)


def merged(terms: Terms, elapsed: float, fastest: float) -> Terms:
    """Fewer terms that do the same to a run of this length, in which nothing has a rate above the `fastest`.

    Those that outlast the run become two, with the same ⟨b(t)b(0)⟩ up to t³. Those that are much faster than
    anything in it become one, with the same S(0) and the same mean memory.
    """
    variances: dict[tuple[float, float], float] = {}
    for variance, *shape in terms:
        variances[shape[0], shape[1]] = variances.get((shape[0], shape[1]), 0) + variance
    distinct = [Term(variance, *shape) for shape, variance in sorted(variances.items())]
    slow = [term for term in distinct if not term.frequency and term.rate * elapsed < 1]
    fast = [
        term for term in distinct if not term.frequency and term.rate > FAST * fastest and term not in slow
    ]
    return (*_two_for(slow), *(term for term in distinct if term not in slow + fast), *_one_for(fast))


def _two_for(terms: list[Term]) -> list[Term]:
    """Gauss's rule with two nodes, for the variances as weights on the rates."""
    if len(terms) <= 2:
        return terms
    variances, rates, _ = np.transpose(terms)
    mean = np.average(rates, weights=variances)
    second, third = (np.average((rates / mean - 1) ** n, weights=variances) for n in (2, 3))
    nodes, vectors = np.linalg.eigh([[0, math.sqrt(second)], [math.sqrt(second), third / second]])
    weights, nodes = variances.sum() * vectors[0] ** 2, np.clip(mean * (1 + nodes), rates[0], rates[-1])
    return list(map(Term, weights.tolist(), nodes.tolist()))


def _one_for(terms: list[Term]) -> list[Term]:
    if len(terms) <= 1:
        return terms
    area, moment = (sum(term.variance / term.rate**n for term in terms) for n in (1, 2))
    return [Term(area * area / moment, area / moment)]
