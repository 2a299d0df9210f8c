"""Driven evolution in doubles: the Dyson series in the frame of the field, by Gauss collocation.

The field multiplies a diagonal G, whose entries are the `charges`: P, or a penalty. In its frame H becomes
H̃ = exp(iΦG) H exp(−iΦG), the paper's Eq. (25). The terms do not depend on the period, so one series serves
every step count.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import reduce

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._progress import Progress, tracked
from zeno_lib.evolution.backends.deviations import CACHE_BYTES, chained, exp_change, then
from zeno_lib.sequences.fields import Field, PiecewiseField
from zeno_lib.sequences.panels import NODES, PARTIAL_SUMS, WEIGHTS

MAX_REACH = 1e4  # T‖H‖
BATCH_BYTES = 2**20


def check_reach(reach: float) -> None:
    if reach > MAX_REACH:
        raise InputError(f"steps: expected a period with T‖H‖ up to {MAX_REACH:g}, found {reach:.3g}")


def parts(
    field: Field, reach: float, gap: float = 1, half: bool = False
) -> Iterator[tuple[float, np.ndarray, int]]:
    """(width, Φ at the nodes, terms needed) for stretches short enough at T‖H‖ = `reach`.

    A panel resolves exp(iΦ). Charges that differ by `gap` turn that many times faster.
    """
    check_reach(reach)
    starts = itertools.accumulate((panel.width for panel in field.panels), initial=0.0)
    panels = [panel for panel, start in zip(field.panels, starts, strict=False) if start < 0.5 or not half]
    counts = [math.ceil(max(gap, panel.width * reach)) for panel in panels]
    progress = Progress(f"one period of {field.name}, stretches", sum(counts))
    for panel, count in zip(panels, counts, strict=True):
        size = panel.width * reach / count
        orders = next(n for n in range(1, 30) if size**n / math.factorial(n + 1) < 1e-17)
        for phases in panel.parts(count):
            yield panel.width / count, phases, orders
            progress.advance()


def terms(
    act: Callable[[np.ndarray], np.ndarray], first: np.ndarray, width: float, orders: int
) -> Iterator[np.ndarray]:
    """The time-ordered integrals of 1, 2, … factors of H̃ over one stretch.

    `act` applies H̃ at each node to the values there; `first` is its result on the starting value.
    """
    values = first
    for order in range(1, orders + 1):
        flat = values.reshape(NODES, -1).view(float)
        yield ((width * WEIGHTS) @ flat).view(complex).reshape(first.shape[1:])
        if order < orders:
            values = act(((width * PARTIAL_SUMS) @ flat).view(complex).reshape(first.shape))


def matrix_terms(
    hamiltonian: np.ndarray, charges: np.ndarray, width: float, phases: np.ndarray, orders: int
) -> np.ndarray:
    """`terms` for H in the adapted basis, started from the identity."""
    turns = np.exp(1j * np.outer(phases, charges))
    toggled = (
        np.where(np.equal.outer(charges, charges), 1, turns[:, :, None] * turns[:, None].conj()) * hamiltonian
    )
    return np.array(list(terms(toggled.__matmul__, toggled, width, orders)))


def pieces(
    field: PiecewiseField, period: float, hamiltonian: np.ndarray, charges: np.ndarray, norm: float
) -> np.ndarray:
    """U(T) − 1 for a field that is constant on pieces, each of which is exp(−i(τH + ΔΦ G)).

    In the frame of the field a piece is

        1 + exp(iΦ_end G) [exp(−i(τH + ΔΦ G)) − exp(−iΔΦ G)] exp(−iΦ_start G).
    """
    times, turns = period * field.widths, field.turns
    ends = np.cumsum(turns)
    together = max(1, BATCH_BYTES // (16 * hamiltonian.size))
    total = np.zeros(hamiltonian.shape, complex)
    for first in tracked(f"one period of {field.name}", range(0, len(ends), together)):
        time, turn, end = (values[first : first + together, None] for values in (times, turns, ends))
        size = float((time * norm + np.abs(turn) * np.abs(charges).max()).max())
        change = exp_change(-1j * turn * charges, -1j * time[:, None] * hamiltonian, size)
        change *= np.exp(1j * end * charges)[:, :, None] * np.exp(-1j * (end - turn) * charges)[:, None, :]
        total = then(total, chained(change))
    return _with_excess(total, field, charges)


def _with_excess(deviation: np.ndarray, field: Field, charges: np.ndarray) -> np.ndarray:
    """Back from the frame of the field, where Φ(T) is no multiple of 2π."""
    if not field.excess_phase:
        return deviation
    return then(deviation, np.diag(np.expm1(-1j * field.excess_phase * charges)))


class Periods:
    """U(T) − 1 for one field and one Hamiltonian of norm `norm`, in the adapted basis."""

    def __init__(self, field: Field, hamiltonian: np.ndarray, charges: np.ndarray, norm: float) -> None:
        self.field, self._charges, self._norm = field, charges, norm or 1.0
        self._unit = hamiltonian / self._norm
        self._reach, self._series = -1.0, list[np.ndarray]()

    def _stretches(self, reach: float) -> Iterator[np.ndarray]:
        if reach <= self._reach:
            yield from self._series
            return
        kept, size = [], 0
        for part in parts(self.field, reach, np.ptp(self._charges), half=self.field.symmetric):
            series = matrix_terms(self._unit, self._charges, *part)
            size += series.nbytes
            kept += [series] if size < CACHE_BYTES else []
            yield series
        if size < CACHE_BYTES and reach <= 16:
            self._reach, self._series = reach, kept

    def deviation(self, period: float) -> np.ndarray:
        reach = period * self._norm
        # For a symmetric field, the second half is the adjoint of the first half at −T.
        factors = np.array([[-1j * reach], [1j * reach]])[: 1 + self.field.symmetric]
        sums = (np.tensordot(factors ** np.arange(1, len(s) + 1), s, 1) for s in self._stretches(reach))
        halves = reduce(then, sums)
        total = then(halves[0], halves[1].conj().T) if self.field.symmetric else halves[0]
        return _with_excess(total, self.field, self._charges)
