"""Past the paper: orders from the algebra, the searched sequences, and what forward time allows."""

from dataclasses import replace
from functools import cache

import numpy as np
import xarray as xr
from flint import ctx

from zeno_lib.discovery.obstruction import best_forward, field_obstruction, obstruction
from zeno_lib.evolution.backends.balls import Balls
from zeno_lib.evolution.backends.base import backend
from zeno_lib.evolution.backends.doubles import Doubles
from zeno_lib.evolution.ball_matrix import BallMatrix
from zeno_lib.evolution.metrics.distances import spectral
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import Run
from zeno_lib.exports.schedules import phases
from zeno_lib.paper import tables
from zeno_lib.paper.beyond.controls.experiments import budgets, lifted, penalties, weak, winners  # noqa: F401
from zeno_lib.paper.beyond.memory.experiments import antizeno, reversal  # noqa: F401
from zeno_lib.paper.tables import Row, Settings, column
from zeno_lib.planning.extrapolation import Combination, Extrapolator, exact_weights, weights
from zeno_lib.planning.plans import fewest_steps
from zeno_lib.sequences import catalogue, field_catalogue, solutions
from zeno_lib.sequences.conditions import conditions
from zeno_lib.sequences.sequence import ball
from zeno_lib.systems.models import gaussian, model
from zeno_lib.systems.system import System
from zeno_lib.theory.order import order

MODES = ["projective", "kick", "randomized"]
FORWARD = ["suzuki2", "cpmg4", "cpmg8", "udd3", "udd4", "udd6"]
FIELDS = ["sine", *field_catalogue.stored(), "square"]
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
    algebra = [[int(order(name, mode)) for mode in MODES] for name in names]
    return tables.described(
        dataset.assign(order=column(("sequence", "mode"), algebra, tables.NAMES["order"]))
    )


def counts(settings: Settings) -> xr.Dataset:
    long_names = {"conditions": "independent order conditions"}
    return tables.table(
        lambda mode, p: {"conditions": len(conditions(p, mode))}, long_names, mode=MODES, order=range(1, 9)
    )


def certificates(settings: Settings) -> xr.Dataset:
    """Interval Newton for each searched sequence. NaN where it fails."""

    def row(name: str) -> Row:
        entry = solutions.searched()[name]
        try:
            contraction = solutions.root(entry).certify()
        except ValueError:
            contraction = np.nan
        return {
            "contraction": contraction,
            "order": entry["order"],
            "reflections": len(entry["durations"]) - 1,
        }

    return tables.table(row, {"contraction": "below 1 where a root is proved"}, sequence=solutions.searched())


def race(settings: Settings) -> xr.Dataset:
    """Operations to reach each tolerance at t‖H‖ = 10, on systems that no search has seen."""
    seeds = range(settings["first_seed"], settings["first_seed"] + settings["systems"])
    systems = {f"random {seed}": model("random", dimension=8, rank=4, seed=seed) for seed in seeds}
    systems |= {f"{name} {n}": model(name, qubits=n) for name in ("ising", "heisenberg") for n in (3, 4, 5)}
    names = [*solutions.published(), "suzuki4", "suzuki6", "compact4", *solutions.searched()]

    def row(label: str, name: str, tolerance: float) -> Row:
        run = Run(catalogue.sequence(name), "projective", 10 / systems[label].norm, 1)
        steps = fewest_steps(systems[label], run, tolerance)
        return {"operations": replace(run, steps=steps).operations if steps else np.inf}

    long_names = {"system": "model, and its seed or qubits", "tolerance": "error to reach"}
    dataset = tables.table(row, long_names, system=systems, sequence=names, tolerance=settings["tolerances"])
    searched = [name in solutions.searched() for name in names]
    return tables.described(
        dataset.assign_coords(searched=column("sequence", searched, "found by this project"))
    )


def _obstruction(run: Run) -> float:
    """∫|G|² of a field or a forward sequence."""
    if field := run.field:
        return field_obstruction(lambda tau: phases(field, tau))
    return obstruction(catalogue.sequence(run.source.name).durations)


def _one_step(name: str, mode: str, time: float) -> Run:
    """A sequence in this mode, or a field."""
    mode = "control" if name in FIELDS else mode
    return Run(as_source(name, mode), mode, time, 1)


def obstructions(settings: Settings) -> xr.Dataset:
    """With PHP = 0 and PHQ = QHQ = 1, the coefficient of PHQHQHP is all of the third-order error in P."""
    system, period = System(np.array([[0, 1], [1, 1]]), states=[0]), 2e-4
    engine = Doubles(system)

    def row(name: str) -> Row:
        run = _one_step(name, "kick", period)
        # The fourth order is real, so the imaginary part is off by the fifth: 2 (T‖H‖)⁵/5! at most.
        uncertainty = engine.roundoff(run) / period**3 + 2 * period**2 * system.norm**5 / 120
        measured = -engine.difference(run)[0, 0].imag / period**3
        return {"measured": measured, "uncertainty": uncertainty, "predicted": _obstruction(run)}

    long_names = {
        "measured": "minus the coefficient of PHQHQHP",
        "uncertainty": "bound on the error in measured",
        "predicted": "integral of |G|^2",
    }
    return tables.table(row, long_names, sequence=FORWARD + FIELDS)


def forward(settings: Settings) -> xr.Dataset:
    """The least ∫G² that a numerical search finds for forward durations."""

    def row(reflections: int) -> Row:
        found = obstruction(best_forward(reflections, seed=settings["seed"], starts=4))
        return {"found": found, "even": obstruction(catalogue.sequence(f"cpmg{reflections}").durations)}

    long_names = {"found": "least integral of G^2 found", "even": "that of CPMG spacing"}
    return tables.table(row, long_names, reflections=range(1, 9))


def resources(settings: Settings) -> xr.Dataset:
    """Errors at t = 10 for equal resources: 1,000 operations, or a peak amplitude of 1,000."""
    systems = {
        "random, J = β": _generic(settings, 8, beta=1, coupling=1),
        "random, J = β/100": _generic(settings, 8, beta=1, coupling=0.01),
    }

    def row(label: str, name: str) -> Row:
        first = _one_step(name, "projective", 10.0)
        steps = int(10_000 / first.field.peak if first.field else 1000 / first.operations)
        return tables.point(settings, systems[label], name, first.mode, 10.0, steps) | {"steps": steps}

    dataset = tables.table(row, {"system": "8 levels, rank 4"}, system=systems, sequence=FORWARD + FIELDS)
    driven = [name in FIELDS for name in FORWARD + FIELDS]
    return dataset.assign_coords(driven=column("sequence", driven, "a field, not a sequence"))


def _observed(seed: int) -> tuple[System, np.ndarray]:
    """A random system of 8 levels and rank 4, and a random observable. H and O have norm 1."""
    return model("random", dimension=8, rank=4, seed=seed), gaussian(np.random.default_rng([seed, 1]), 8)


def _shots(counts: tuple[int, ...]) -> float:
    return float(np.abs(weights(counts)).sum() ** 2)


def combinations(settings: Settings) -> xr.Dataset:
    """⟨O⟩ at t = 10 from m runs, with N, N/2, N/4, … steps, for the worst state in P."""
    built = {f"random {seed}": _observed(seed) for seed in (settings["seed"], settings["seed"] + 1)}

    @cache
    def change(label: str, steps: int) -> BallMatrix:
        """P(K†OK − V†OV)P of one run."""
        (system, matrix), run = built[label], Run(catalogue.sequence("suzuki2"), "kick", 10.0, steps)
        engine, observable = backend(system, Balls, BITS), BallMatrix(matrix)
        inside = engine.columns(run, None, in_p=True)
        ideal = inside + engine.ideal(run) @ inside
        kicked = ideal + engine.difference(run) @ inside
        return kicked.conj().T @ observable @ kicked - ideal.conj().T @ observable @ ideal

    def row(label: str, runs: int, steps: int) -> Row:
        counts = tuple(steps // 2**k for k in range(runs))
        with ctx.workprec(BITS):
            terms = [change(label, n) * ball(w) for n, w in zip(counts, exact_weights(counts), strict=True)]
            error = spectral(*sum(terms[1:], terms[0]).doubles())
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
        return {
            "single": depth(single),
            "combined": depth(combined),
            "runs": len(combined.counts),
            "shots": _shots(combined.counts),
        }

    long_names = {
        "single": "reflections in one run",
        "combined": "reflections in the deepest of several runs",
        "tolerance": "error in the expectation value",
    }
    return tables.table(row, COMBINED | long_names, system=built, tolerance=settings["tolerances"])


def smooth(settings: Settings) -> xr.Dataset:
    """One period of each field, at a coupling so weak that only the term linear in J is seen."""
    system = System("Z + 1e-16*X", reflection="Z")
    precision = tables.fixed_bits(settings, 192)
    dataset = tables.table(
        lambda name, length: tables.point(precision, system, name, "control", length),
        sequence=FIELDS,
        length=[2.0**-n for n in range(-1, 4)],
    )
    moments = [field_catalogue.stored().get(name, {"moments": 2})["moments"] for name in FIELDS]
    shapes = [field_catalogue.field(name) for name in FIELDS]
    times = np.linspace(0, 1, 401)
    return dataset.assign(
        moments=column("sequence", moments, "k: moments of exp(i Phi) below k vanish"),
        peak=column("sequence", [shape.peak for shape in shapes], "largest T|phi|"),
        waveform=column(("sequence", "fraction"), [shape(times) for shape in shapes], "T phi"),
        fraction=column("fraction", times, "fraction of the period"),
    )
