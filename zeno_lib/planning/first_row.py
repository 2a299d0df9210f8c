"""The first row of a plan: whether it is the advice, and the words for its numbers."""

import math
from types import SimpleNamespace

import numpy as np
import xarray as xr

from zeno_lib._numbers import counted, number, stated
from zeno_lib.evolution.metrics import metric_words
from zeno_lib.evolution.protocol import Protocol, plainest, protocol
from zeno_lib.planning import luck
from zeno_lib.planning.descriptions import cost_noun, error_words


class FirstRow(SimpleNamespace):
    """The attributes of a plan, and the cells of its first row."""

    def __init__(self, table: xr.Dataset) -> None:
        super().__init__(**table.attrs, **{str(name): v.values[0] for name, v in table.variables.items()})
        self.table = table

    def has(self, name: str) -> bool:
        return name in vars(self)

    @property
    def plain(self) -> Protocol:
        """The events that the mode adds to every sequence."""
        return protocol(plainest(self.mode), self.mode)

    @property
    def unit(self) -> str:
        return "period" if self.has("peak") else "step"

    def run(self, name: str, steps: int) -> str:
        return f"{name} with {counted(int(steps), self.unit)}"

    def cost(self, operations: float) -> str:
        if self.has("peak"):
            return f"a pulse area of {number(operations, 4)}π"
        return counted(round(operations), cost_noun(vars(self)))

    def against(self, operations: float) -> str:
        """Another run's cost, and how many times that of the first row it is."""
        ratio = operations / self.operations
        times = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2g}"
        return f"{self.cost(operations)}, {'about' if times == '1' else f'{times} times'} as many"

    @property
    def goal(self) -> str:
        goal = f"{metric_words(self.metric)} of {number(self.tolerance, 6)}"
        if math.isfinite(self.max_failure):
            goal += f" with a failure probability of at most {number(self.max_failure, 6)}"
        return f"{goal} for H scaled by up to ±{100 * self.calibration:g}%" if self.calibration else goal

    @property
    def failure(self) -> str:
        noun = "leakage" if self.has("leakage") and not self.plain.discards else "failure probability"
        return f", with a {noun} of {stated(self.failure_probability, self.failure_uncertainty)}"

    @property
    def outcome(self) -> str:
        words = error_words(vars(self), self.error, self.uncertainty, self.from_below)
        shows_failure = math.isfinite(self.max_failure) or (self.has("leakage") and self.failure_probability)
        return words + self.failure if shows_failure else words

    @property
    def idle_outcome(self) -> str:
        error = self.idle_error - self.idle_uncertainty
        words = error_words(vars(self), error, self.idle_uncertainty, self.idle_from_below)
        if self.has("leakage") or math.isfinite(self.max_failure):
            noun = "leakage" if self.has("leakage") else "failure probability"
            words += f", with a {noun} of {number(self.idle_failure)}"
        return f"{words}, at the worst scale of H" if self.calibration else words


def _idle_excess(table: xr.Dataset) -> float:
    return float(max(table.idle_error / table.tolerance, table.idle_failure / table.max_failure))


def idle_meets(table: xr.Dataset) -> bool:
    """Whether free evolution was found to meet the goal."""
    return "idle_error" in table.attrs and _idle_excess(table) <= 1


def idle_is_best(table: xr.Dataset) -> bool:
    """Whether free evolution meets the goal, or comes nearer to it than the run of any row."""
    active = table.operations.values > 0
    if "idle_error" not in table.attrs:
        return bool(table.steps.values[0] and not active[0])
    excess = np.fmax(
        table.error.values / table.tolerance, table.failure_probability.values / table.max_failure
    )
    nearest = excess[active & ~np.isnan(excess)].min(initial=math.inf) if table.steps.values[0] else 0
    return _idle_excess(table) <= (1 if table.met.values[0] else max(1, nearest))


def first_row_is_advised(table: xr.Dataset) -> bool:
    """It is unless doing nothing is best, and that row does something else."""
    is_free_evolution = table.steps.values[0] and not table.operations.values[0]
    return bool(is_free_evolution or not idle_is_best(table))


def lucky_rows(table: xr.Dataset) -> np.ndarray:
    """Which rows hold the run that was found to be a coincidence, under any of its names."""
    operations, errors = table.operations.values, table.error.values
    if not (table.attrs.get("coincidence") and first_row_is_advised(table)):
        return np.zeros(len(errors), bool)
    return table.met.values & luck.is_same_run(operations, errors, operations[0], errors[0])
