"""The filter of a run: the error that a weak noise at one frequency adds, for each unit of its variance.

To first order, a noise with the spectrum S then adds (1/π)∫₀^∞ S(ω) filter(ω) dω. That holds with
measurements and real pulses too. The filter only explains an answer, and no error is taken from it.
"""

import math

import numpy as np
import xarray as xr

from zeno_lib._checks import InputError
from zeno_lib._progress import tracked
from zeno_lib.evolution.evaluate import choose
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.run import Run
from zeno_lib.operators.operators import dense
from zeno_lib.planning.goal import LONGEST
from zeno_lib.systems.fluctuations import Fluctuation
from zeno_lib.systems.spectra import Term
from zeno_lib.systems.system import System
from zeno_lib.systems.tiers import Tiers

# The frequencies reach from this factor below 1/t to this factor above the fastest pulses or lines.
BELOW, ABOVE = 10, 10
# So many are spaced evenly in ln ω, and so many are multiples of the rate of the steps, where peaks lie.
SPACED, HARMONICS = 800, 64
# The noise that probes the filter turns the state by about this many radians, so that the metric is linear.
PROBING = 0.01


def _frequencies(system: System, run: Run) -> np.ndarray:
    field = run.field.peak / run.length if run.field else 0
    fastest = max(
        math.pi * (1 + run.protocol.pulses) / run.length,
        field,
        2 * system.centred_norm,
        run.noise.highest_line,
    )
    spaced = np.geomspace(1 / (BELOW * run.elapsed), ABOVE * fastest, SPACED)
    harmonics = 2 * math.pi * run.steps / run.elapsed * np.arange(1, HARMONICS + 1)
    lines = [term.frequency for noise in run.noise.fluctuations for term in noise.fit.terms]
    omega = np.unique([*spaced, *harmonics, *lines])
    return omega[(spaced[0] <= omega) & (omega <= spaced[-1])]


def _adds_discards(run: Run, probe: Probe) -> bool:
    """An error among the runs that are kept does not show a leak, though the goal counts it."""
    return run.protocol.discards and probe.metric.limits_discards


def filter_of(system: System, run: Run, probe: Probe, noise: Fluctuation, omega: np.ndarray) -> np.ndarray:
    """Zero where it is lost in round-off, and NaN where it would take too long. Other noise is left out."""
    variance, found = (PROBING / (run.elapsed * (noise.gap or 1))) ** 2, np.full(len(omega), np.nan)

    def with_line(variance: float, frequency: float) -> Run:
        tiers = Tiers(((noise, (Term(variance, 0, frequency),)),), 1, first_order=True)
        return run.with_noise(run.flawless().noise.expanded(tiers))

    try:
        solver = choose(system, dearest := with_line(variance, omega[-1]), probe)
    except InputError:
        return found
    affordable = LONGEST / len(run.noise.fluctuations) / solver.cost(dearest)
    without = solver.point(with_line(0, omega[0]), probe)
    places = np.unique(np.linspace(0, len(omega) - 1, min(len(omega), int(affordable))).round().astype(int))
    for at in tracked(f"filter of {noise.name}", places.tolist()):
        point = solver.point(with_line(variance, omega[at]), probe)
        added, roundoff = abs(point.error - without.error), point.uncertainty + without.uncertainty
        if _adds_discards(run, probe):
            added += abs(point.failure_probability - without.failure_probability)
            roundoff += point.failure_uncertainty + without.failure_uncertainty
        found[at] = added / variance if added > roundoff else 0
    return found


def filters(system: System, run: Run, probe: Probe) -> xr.Dataset:
    """For each noise with a memory, its spectrum as it was stated, and the filter for its operator."""
    omega, noises = _frequencies(system, run), run.noise.fluctuations
    spectra = [
        each.spectrum.density(omega) if each.spectrum else each.stated.density(omega) for each in noises
    ]
    operators = [dense(each.operator).tobytes() for each in noises]  # equal ones have one filter
    found = {
        key: filter_of(system, run, probe, noises[operators.index(key)], omega) for key in set(operators)
    }
    passed = [found[key] for key in operators]
    variables = {
        "rms": ("noise", [each.rms for each in noises], {"long_name": "rms of the noise"}),
        "frequency": (
            "noise",
            [each.stated.frequency for each in noises],
            {"long_name": "angular frequency of its line"},
        ),
        "density": (
            ("noise", "omega"),
            spectra,
            {"long_name": "spectrum S, of which 1/pi of the area is rms squared"},
        ),
        "filter": (
            ("noise", "omega"),
            passed,
            {
                "long_name": "error that a weak line adds, over its variance",
                "with_discards": int(_adds_discards(run, probe)),
            },
        ),
    }
    coordinates = {
        "noise": ("noise", [each.name for each in noises], {"long_name": "noise with a memory"}),
        "omega": ("omega", omega, {"long_name": "angular frequency"}),
    }
    return xr.Dataset(variables, coordinates)
