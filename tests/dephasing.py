"""Pure dephasing under ideal pulses, in closed form. Nothing here uses the library.

The phase ∫b(t)y(t)dt is Gaussian, where y = ±1 changes sign at each pulse. So the coherence is exp(−⟨φ²⟩/2).
"""

import numpy as np


def _twice_integrated(nu, times):
    """∫₀ᵗ (t − s) exp(−νs) ds."""
    x = nu * times
    series = sum((-x) ** n / np.prod(np.arange(1.0, n + 3)) for n in range(12))
    return times**2 * np.where(abs(x) < 0.2, series, (np.expm1(-x) + x) / np.where(x == 0, 1, x) ** 2)


def phase_variance(terms, edges, steps=1):
    """For terms (rms, memory, frequency). `edges` are the start of a step, its pulses, and its end.

    A step has an even number of pulses. Two steps that lie k apart add a term that is geometric in k.
    """
    lengths, total = np.diff(edges), 0.0
    signs = (-1.0) ** np.arange(len(lengths))
    jumps = np.diff([0, *signs, 0])
    for rms, memory, frequency in terms:
        nu, period = 1 / memory - 1j * frequency, edges[-1]
        within = -jumps @ _twice_integrated(nu, abs(np.subtract.outer(edges, edges))) @ jumps
        pieces = signs * (-np.expm1(-nu * lengths) / nu if nu else lengths)
        later, earlier = pieces @ np.exp(-nu * edges[:-1]), pieces @ np.exp(-nu * (period - edges[1:]))
        apart = np.arange(1, steps)
        across = 2 * later * earlier * ((steps - apart) @ np.exp(-nu * period * (apart - 1)))
        total += rms**2 * (steps * within + across).real
    return total


def echoes(time, count):
    """The edges of so many evenly spaced pulses."""
    return np.array([0, *((np.arange(count) + 0.5) * time / max(count, 1)), time])


def infidelity(variance):
    return -np.expm1(-variance / 2) / 2


def filtered(omega, edges):
    """|∫y(t) exp(iωt) dt|²."""
    jumps = np.diff([0, *(-1.0) ** np.arange(len(edges) - 1), 0])
    return abs(np.exp(1j * np.outer(omega, edges)) @ jumps) ** 2 / omega**2


def tabulated(table, omega):
    """A power law between rows, flat below them, and falling as ω⁻² above."""
    rows, values = np.transpose(table)
    inside = np.exp(np.interp(np.log(omega), np.log(rows), np.log(values)))
    return inside * np.minimum(1, rows[-1] / omega) ** 2


def under_spectrum(table, time, count):
    """The infidelity after an even number of echoes, by quadrature on a grid that resolves the filter."""
    omega = np.unique([*np.geomspace(1e-6, 1, 500), *np.arange(1, 100 * (count + 2), 0.0731)]) / time
    z = omega * time / 2
    passed = 16 * (np.sin(z / count / 2) ** 2 * np.sin(z) / np.cos(z / count) / omega) ** 2
    return infidelity(np.trapezoid(tabulated(table, omega) * passed, omega) / np.pi)
