"""The errors that a plan saw on its way, kept with its table so that it can be drawn as curves.

A search tries only a few counts, most of them near its answer. So for the rows that a figure shows, the gaps
are filled at every doubling of the steps, as far as that is quick. All is stored as JSON in one attribute,
since a second dimension would change what the table's `to_pandas` gives.
"""

import json
import math
from dataclasses import replace

import numpy as np
import xarray as xr

from zeno_lib._numbers import ROUGHLY
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.probe import Point
from zeno_lib.planning.goal import SHARE
from zeno_lib.planning.rows import Row
from zeno_lib.sequences import field_catalogue, registry

COLUMNS = ("steps", "operations", "elapsed", "error", "uncertainty", "failure_probability")
# A table is drawn whole if it has no more rows than there are colours.
MOST_DRAWN, LEADERS = 8, 4
FAMILIAR = ("standard", "echo", "xy4", "xy8", "suzuki4", "constant", "sine", "square")
# A curve goes on to this many times the steps of its row. It keeps about one count for each such ratio.
BEYOND, NEAREST = 8, 1.1


def worth_drawing(table: xr.Dataset) -> list[str]:
    """The cheapest few, the cheapest that runs forward, the user's best, and those that a reader knows."""
    names, listed = table.sequence.values.tolist(), {*registry.listed(), *field_catalogue.ABOUT}
    forward = table.sequence.values[table.backward.values == 0].tolist() if "backward" in table else []
    own = [name for name in names if name.partition("[")[0] not in listed]
    chosen = {*names[:LEADERS], *forward[:1], *own[:LEADERS], *FAMILIAR}
    return [name for name in names if name in chosen or len(names) <= MOST_DRAWN]


def _points(row: Row, effort: float) -> dict[int, Point]:
    """Without the lower bounds that only served to rule a count out."""
    trials, steps = row.search.trials, int(row.cells["steps"])
    counts = range(row.search.counts.allowed.start, min(row.search.counts.allowed.stop, BEYOND * steps + 1))
    found = {n: p for n, p in trials.points.items() if n in counts and p.from_below <= row.point.from_below}
    bins = {round(math.log(n, NEAREST)): n for n in sorted(found)}
    found = {n: found[n] for n in bins.values()} | {steps: row.point}
    probe = replace(trials.probe, failure=trials.probe.final_check)
    doublings = (counts.start << power for power in range(counts.stop.bit_length()))
    for count in sorted((n for n in doublings if n in counts), key=lambda n: abs(math.log(n / steps))):
        if (
            not any(count / 1.5 < n < 1.5 * count for n in found)
            and (effort := effort - trials.cost(count)) > 0
        ):
            found[count] = evaluate(trials.system, trials.run(count), "double", probe)
    return found


def traces(table: xr.Dataset, rows: list[Row]) -> str:
    """By the name of each row, a list of the `COLUMNS` for each of its counts."""
    drawn, found = worth_drawing(table), {}
    for name, row in zip(table.sequence.values.tolist(), rows, strict=True):
        trials = row.search.trials
        # With a memory the search has doubled the counts itself, and the cost of more is not known.
        effort = SHARE / 10 if name in drawn and not trials.first.noise.has_memory else 0
        lines = []
        for count, point in sorted(_points(row, effort).items()) if row.cells["steps"] else []:
            run = trials.run(count)
            values = run.operations, run.elapsed, point.error, point.uncertainty, point.failure_probability
            if all(map(math.isfinite, values)):
                lines.append([count, *(float(f"{value:.6g}") for value in values)])
        found[name] = lines
    return json.dumps(found, separators=(",", ":"))


def curve_of(table: xr.Dataset, name: str) -> xr.Dataset | None:
    """The trace of one row of a plan. A plan that was stored by an earlier release has none."""
    lines = json.loads(table.attrs.get("traces", "{}")).get(name)
    if lines is None:
        return None
    columns = np.reshape(lines, (-1, len(COLUMNS))).T
    curve = xr.Dataset({key: ("point", column) for key, column in zip(COLUMNS, columns, strict=True)})
    return curve.assign(resolved=curve.uncertainty <= ROUGHLY * curve.error)
