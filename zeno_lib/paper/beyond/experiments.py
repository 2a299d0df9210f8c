"""Past the paper: orders from the algebra, the searched sequences, and what forward time allows."""

from functools import cache

import numpy as np
import xarray as xr
from flint import ctx

from zeno_lib.discovery.obstruction import best_forward, field_obstruction, obstruction
from zeno_lib.evolution.backend import backend
from zeno_lib.evolution.balls import Balls
from zeno_lib.evolution.distances import spectral
from zeno_lib.evolution.doubles import Doubles
from zeno_lib.evolution.metrics import Observable
from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.protocol import Source, as_source
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.sweeps import labelled
from zeno_lib.paper import tables
from zeno_lib.paper.tables import Row, Settings
from zeno_lib.planning.extrapolation import Combination, Extrapolator, weights
from zeno_lib.planning.goal import Goal
from zeno_lib.planning.schedules import phases
from zeno_lib.planning.step_search import StepSearch
from zeno_lib.planning.trials import Trials
from zeno_lib.sequences import catalogue, field_catalogue
from zeno_lib.sequences.conditions import conditions
from zeno_lib.sequences.order import order
from zeno_lib.systems.models import gaussian, model
from zeno_lib.systems.system import EPS, System

MODES = ["projective", "kick", "randomized"]
FORWARD = ["suzuki2", "cpmg4", "cpmg8", "udd3", "udd4", "udd6"]
FIELDS = ["sine", *field_catalogue.stored()]
BITS = 128
# The default of `extrapolate`.
OVERHEAD = 3
COMBINED = {
    "system": "model, and its seed or its observable",
    "runs": "runs that are combined",
    "shots": "shots of the sum over those of one run: the square of the summed absolute weights",
}


def _generic(settings: Settings, dimension: int = 4, **norms: float) -> System:
    return model("random", dimension=dimension, seed=settings["seed"], **norms)


def orders(settings: Settings) -> xr.Dataset:
    """The algebra's order beside errors at steps so short that only the leading term is left."""
    system, names = _generic(settings), catalogue.sequence_names()
    dataset = tables.table(
        lambda name, mode, steps: tables.point(settings, system, name, mode, 1.0, steps),
        sequence=names,
        mode=MODES,
        steps=[2**n for n in (16, 18, 20)],
    )
    dataset["order"] = ("sequence", "mode"), [[int(order(name, mode)) for mode in MODES] for name in names]
    return labelled(tables.described(dataset), tables.NAMES)


def counts(settings: Settings) -> xr.Dataset:
    long_names = {"conditions": "independent order conditions"}
    return tables.table(
        lambda mode, p: {"conditions": len(conditions(p, mode))}, long_names, mode=MODES, order=range(1, 9)
    )


def certificates(settings: Settings) -> xr.Dataset:
    """Interval Newton for each searched sequence. NaN where it fails."""

    def row(name: str) -> Row:
        entry = catalogue.searched()[name]
        try:
            contraction = catalogue.root(entry).certify()
        except ValueError:
            contraction = np.nan
        return {
            "contraction": contraction,
            "order": entry["order"],
            "reflections": len(entry["durations"]) - 1,
        }

    return tables.table(row, {"contraction": "below 1 where a root is proved"}, sequence=catalogue.searched())


def race(settings: Settings) -> xr.Dataset:
    """Operations to reach each tolerance at t‖H‖ = 10, on systems that no search has seen."""
    seeds = range(settings["first_seed"], settings["first_seed"] + settings["systems"])
    systems = {f"random {seed}": model("random", dimension=8, rank=4, seed=seed) for seed in seeds}
    systems |= {f"{name} {n}": model(name, qubits=n) for name in ("ising", "heisenberg") for n in (3, 4, 5)}
    names = [*catalogue.published(), "suzuki4", "suzuki6", "compact4", *catalogue.searched()]

    def row(label: str, name: str, tolerance: float) -> Row:
        run = Run(catalogue.sequence(name), "projective", 10 / systems[label].norm, 1)
        trials = Trials(systems[label], run, Probe(), Goal(tolerance, spare=0))
        StepSearch(trials).complete(allowance=1e6)
        return {"operations": trials.run(trials.met).operations if trials.met else np.inf}

    long_names = {"system": "model, and its seed or qubits", "tolerance": "error to reach"}
    dataset = tables.table(row, long_names, system=systems, sequence=names, tolerance=settings["tolerances"])
    searched = [name in catalogue.searched() for name in names]
    dataset.coords["searched"] = "sequence", searched, {"long_name": "found by this project"}
    return tables.described(dataset)


@cache
def _source(name: str) -> tuple[Source, str, float]:
    """A forward sequence or a field, its mode, and its ∫|G|²."""
    if name in FIELDS:
        field = field_catalogue.field(name)
        return field, "control", field_obstruction(lambda tau: phases(field, tau))
    return as_source(name, "kick"), "kick", obstruction(catalogue.sequence(name).durations)


def obstructions(settings: Settings) -> xr.Dataset:
    """With PHP = 0 and PHQ = QHQ = 1, the coefficient of PHQHQHP is all of the third-order error in P."""
    system, period = System(np.array([[0, 1], [1, 1]]), states=[0]), 2e-4
    engine = Doubles(system)

    def row(name: str) -> Row:
        source, mode, predicted = _source(name)
        run = Run(source, mode, period, 1)
        # The fourth order is real, so the imaginary part is off by the fifth: 2 (T‖H‖)⁵/5! at most.
        uncertainty = engine.roundoff(run) / period**3 + 2 * period**2 * system.norm**5 / 120
        measured = -engine.difference(run)[0, 0].imag / period**3
        return {"measured": measured, "uncertainty": uncertainty, "predicted": predicted}

    long_names = {"measured": "minus the coefficient of PHQHQHP", "predicted": "integral of |G|^2"}
    return tables.table(
        row, long_names | {"uncertainty": "bound on the error in measured"}, sequence=FORWARD + FIELDS
    )


def forward(settings: Settings) -> xr.Dataset:
    """The least ∫G² that a numerical search finds for forward durations."""

    def row(reflections: int) -> Row:
        found = obstruction(best_forward(reflections, seed=settings["seed"], starts=4))
        return {"found": found, "even": obstruction(catalogue.sequence(f"cpmg{reflections}").durations)}

    long_names = {"found": "least integral of G^2 found", "even": "that of CPMG spacing"}
    return tables.table(row, long_names, reflections=range(1, 9))


def resources(settings: Settings) -> xr.Dataset:
    """Errors at t = 10 for equal resources: 1,000 operations, or a peak amplitude of 1,000."""
    systems = {"random, J = β": _generic(settings, 8, beta=1, coupling=1)}
    systems["random, J = β/100"] = _generic(settings, 8, beta=1, coupling=0.01)

    def row(label: str, name: str) -> Row:
        source, mode, _ = _source(name)
        first = Run(source, "control" if mode == "control" else "projective", 10.0, 1)
        steps = int(10_000 / first.field.peak if first.field else 1000 / first.operations)
        return tables.point(settings, systems[label], source, first.mode, 10.0, steps) | {"steps": steps}

    dataset = tables.table(row, {"system": "8 levels, rank 4"}, system=systems, sequence=FORWARD + FIELDS)
    driven = [name in FIELDS for name in FORWARD + FIELDS]
    return dataset.assign_coords(driven=("sequence", driven, {"long_name": "a field, not a sequence"}))


def _observed(seed: int) -> tuple[System, np.ndarray]:
    """A random system of 8 levels and rank 4, and a random observable. H and O have norm 1."""
    return model("random", dimension=8, rank=4, seed=seed), gaussian(np.random.default_rng([seed, 1]), 8)


def _shots(counts: tuple[int, ...]) -> float:
    return float(np.abs(weights(counts)).sum() ** 2)


def combinations(settings: Settings) -> xr.Dataset:
    """⟨O⟩ at t = 10 from m runs, with N, N/2, N/4, … steps, for the worst state in P."""
    built = {f"random {seed}": _observed(seed) for seed in (settings["seed"], settings["seed"] + 1)}

    @cache
    def change(label: str, steps: int) -> tuple[np.ndarray, float]:
        """P(K†OK − V†OV)P of one run, from balls, and how far it is off once rounded to doubles."""
        system, observable = built[label]
        run, metric = Run(catalogue.sequence("suzuki2"), "kick", 10.0, steps), Observable(observable, 1.0)
        with ctx.workprec(BITS):
            matrix, radius, *_ = metric.change(
                backend(system, Balls, BITS).outcome(run, Probe(metric=metric))
            )
        return matrix, radius + 8 * EPS * float(np.linalg.norm(matrix))

    def row(label: str, runs: int, steps: int) -> Row:
        counts = tuple(steps // 2**k for k in range(runs))
        matrices, roundoffs = zip(*(change(label, count) for count in counts), strict=True)
        factors = weights(counts)
        error = spectral(np.tensordot(factors, matrices, 1), float(np.abs(factors) @ roundoffs))
        return tables.estimate(*error) | {"shots": _shots(counts)}

    steps = sorted(first * 2**k for first in (16, 24) for k in range(7))
    long_names = COMBINED | {"steps": "steps of the deepest run"}
    return tables.table(row, long_names, system=built, runs=[1, 2, 3, 4], steps=steps)


def depths(settings: Settings) -> xr.Dataset:
    """Reflections in the deepest run that meets each tolerance: alone, and combined as `extrapolate` does."""
    seeds = range(settings["first_seed"], settings["first_seed"] + settings["systems"])
    built = {f"random {seed}": Extrapolator(*_observed(seed), 10.0) for seed in seeds}
    spins = System("Z0 Z1 + 0.8 Z1 Z2 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2", reflection="Z0 Z1 Z2")
    built |= {f"three spins, {name}": Extrapolator(spins, name, 10.0) for name in ("Z0", "X1 X2")}

    def row(label: str, tolerance: float) -> Row:
        def depth(found: Combination) -> float:
            return built[label].run(found.counts[-1]).operations if sum(found.error) <= tolerance else np.nan

        single, combined = (built[label].shallowest(tolerance, overhead) for overhead in (1, OVERHEAD))
        cells = {"single": depth(single), "combined": depth(combined)}
        return cells | {"runs": len(combined.counts), "shots": _shots(combined.counts)}

    long_names = {
        "single": "reflections in one run",
        "combined": "reflections in the deepest of several runs",
    }
    long_names["tolerance"] = "error in the expectation value"
    return tables.table(row, COMBINED | long_names, system=built, tolerance=settings["tolerances"])


def smooth(settings: Settings) -> xr.Dataset:
    """One period of each field, at a coupling so weak that only the term linear in J is seen."""
    system = System("Z + 1e-16*X", reflection="Z")
    precision = {"precision": 192 if settings["precision"] == "auto" else settings["precision"]}
    dataset = tables.table(
        lambda name, length: tables.point(precision, system, _source(name)[0], "control", length),
        sequence=FIELDS,
        length=[2.0**-n for n in range(-1, 4)],
    )
    moments = [field_catalogue.stored().get(name, {"moments": 2})["moments"] for name in FIELDS]
    dataset["moments"] = "sequence", moments, {"long_name": "k: moments of exp(i Phi) below k vanish"}
    dataset["peak"] = (
        "sequence",
        [field_catalogue.field(name).peak for name in FIELDS],
        {"long_name": "largest T|phi|"},
    )
    times = np.linspace(0, 1, 401)
    shapes = [field_catalogue.field(name)(times) for name in FIELDS]
    dataset["waveform"] = ("sequence", "fraction"), shapes, {"long_name": "T phi"}
    return dataset.assign_coords(fraction=("fraction", times, {"long_name": "fraction of the period"}))
