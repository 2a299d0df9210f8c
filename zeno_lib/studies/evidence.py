"""The evidence for a study's plan: errors against operations, where they come from, and measured orders."""

import math
from collections.abc import Callable
from dataclasses import replace

import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_STEPS
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.run import IDEAL, Run
from zeno_lib.evolution.subject import choose_subject
from zeno_lib.planning.curves import curves, without_noise
from zeno_lib.planning.filters import filters
from zeno_lib.planning.goal import EFFORT
from zeno_lib.planning.traces import worth_drawing
from zeno_lib.sequences.catalogue import as_sequence
from zeno_lib.studies.inputs import StudyInputs
from zeno_lib.systems.system import System
from zeno_lib.theory.order import order

# Up to these dimensions, without and with noise, curves go on to far more steps than the plan needs.
SMALL, SMALL_NOISY = 64, 16
# The longest period of a field that is drawn, in units of 1/‖H‖.
FIRST_PERIOD = 16


def _reach(inputs: StudyInputs) -> int:
    """t‖H‖, from which on steps are short."""
    return min(max(1, math.ceil(inputs.settings["time"] * inputs.system.centred_norm)), MAX_STEPS)


def _budget(system: System, run: Run, probe: Probe) -> dict[str, float]:
    """The error of the sequence alone, then with the jumps, with faulty operations, and with each noise."""
    memoryless, noises = run.noise.without_memory(), run.noise.fluctuations
    stages = {
        "sequence": run.flawless(),
        "decoherence": replace(run, pulse=IDEAL, noise=memoryless.without_faults()),
        "operations": run.with_noise(memoryless),
    }
    for at, noise in enumerate(noises):
        stages[noise.name.replace(" ", "_")] = run.with_noise(
            replace(memoryless, fluctuations=noises[: at + 1])
        )
    return {
        f"error_with_{name}": evaluate(system, each, "auto", probe, _is_enough(each), EFFORT).error
        for name, each in stages.items()
    }


def _is_enough(run: Run) -> Callable[[Point], bool]:
    return lambda point: point.legible if run.noise.has_memory else point.resolved


def costs(inputs: StudyInputs, table: xr.Dataset) -> xr.Dataset:
    """Error against operations around the recommendation. With noise, also without it."""
    system, probe = inputs.system, inputs.subject().probe
    best = inputs.run(table.sequence.values[0], max(1, int(table.steps[0])))
    small = system.dimension <= (SMALL_NOISY if best.mixes else SMALL)
    # A field's long periods are dear, and show nothing.
    first = max(1, _reach(inputs) // FIRST_PERIOD) if best.field else 1
    shown = [inputs.run(name, first) for name in worth_drawing(table)]
    planned = {name: [int(steps)] for name, steps in table.steps.to_series().items() if steps}
    most = max(10.0, float(table.operations[0])) * (100 if small else 3)
    found = curves(system, shown, probe, most, 1.3 if small else 2, also=planned)
    if best.noise:
        found["noiseless_error"] = without_noise(system, shown, probe, found)
    if table.steps[0] and best.faulty:
        found.attrs |= _budget(system, best, probe)
    if table.steps[0] and best.noise.has_memory:
        found = found.assign(filters(system, best, probe))
    return found[sorted(found, key=lambda name: name == "failure_probability")]  # the newest goes last


def orders(inputs: StudyInputs, table: xr.Dataset, around: xr.Dataset) -> xr.Dataset:
    """The paper's error at short steps, with ideal pulses and no noise. Large systems reuse `around`."""
    system, stated = inputs.system, inputs.run(table.sequence.values[0])
    # The paper's error is that of the runs which are never found outside P.
    runs = [inputs.run(name, _reach(inputs)).flawless().discarding() for name in table.sequence.values]
    if system.dimension <= SMALL:
        found = curves(system, runs, choose_subject(system, runs[0], inputs.state).probe, math.inf, most=10)
    else:
        usable = stated.pulse.ideal and table.metric == "operator"
        found = around.drop_vars("noiseless_error", errors="ignore").drop_attrs(deep=False)
        found["resolved"] = found.resolved & usable
        found = found.reindex(sequence=table.sequence, fill_value={"resolved": False, "exact": False})
        found["backward"] = table.backward
    generic = [_order(run) for run in runs]
    if all(map(math.isnan, generic)):
        return found
    return found.assign(order=("sequence", generic, {"long_name": "order from the algebra"}))


def _order(run: Run) -> float:
    """NaN where the algebra gives none: for a field, for numbered pulses, or past its limit.

    Lifted to several pulses, a splitting of the catalogue keeps its order if the run is a plain product.
    """
    try:
        sequence = as_sequence(run.source)
        if sequence.is_splitting:
            return float(order(sequence, run.mode))
        plain = not (run.protocol.measurements or run.protocol.coin)
        return float(order(sequence.listing.entry, run.mode)) if plain and sequence.listing else math.nan
    except InputError:
        return math.nan
