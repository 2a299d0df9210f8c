"""Uhrig's spacing at weak coupling (Sec. IV A, Appendix D)."""

from collections.abc import Callable
from functools import partial, reduce
from operator import add

import numpy as np
import xarray as xr
from flint import ctx

from zeno_lib.evolution.backends.balls import Balls
from zeno_lib.evolution.backends.doubles import Doubles
from zeno_lib.evolution.backends.toggling import OperatorBackend
from zeno_lib.evolution.evaluate import backend
from zeno_lib.evolution.metrics import distances
from zeno_lib.evolution.metrics.outcomes import Matrix, in_doubles, norm
from zeno_lib.evolution.run import Run
from zeno_lib.paper import tables
from zeno_lib.paper.tables import Row, Settings
from zeno_lib.sequences.catalogue import sequence
from zeno_lib.sequences.group import REFLECTION
from zeno_lib.sequences.words import Expansion, all_words
from zeno_lib.systems.models import model
from zeno_lib.systems.system import EPS, System

Look = Callable[[OperatorBackend, Run, Matrix], Row]
K = {"k": "number of Uhrig reflections"}


def _inspect(settings: Settings, system: System, k: int, length: float, look: Look) -> Row:
    """`look(back end, run, W − ideal)` for one closed step. Automatic precision is 320 bits here."""
    run, bits = Run(sequence(f"udd{k}"), "kick", length, 1), tables.fixed_bits(settings, 320)["precision"]
    back_end = backend(system, Doubles) if bits == "double" else backend(system, Balls, bits)
    with ctx.workprec(back_end.bits):
        return look(back_end, run, back_end.difference(run))


def _norm(back_end: OperatorBackend, run: Run, matrix: Matrix) -> Row:
    return tables.estimate(*norm(matrix, back_end.roundoff(run)))


def _parities(back_end: OperatorBackend, run: Run, error: Matrix) -> Row:
    """The whole error, and its parts that are odd and even in J."""
    even = (error + back_end.conjugated(error, REFLECTION.listed)) * 0.5
    odd = tables.prefixed("odd", _norm(back_end, run, error - even))
    return _norm(back_end, run, error) | odd | tables.prefixed("even", _norm(back_end, run, even))


def errors(settings: Settings) -> xr.Dataset:
    """The paper's first figure, and the sequence as printed, which has no closing R."""
    system = model("two_qubit", beta=settings["beta"], coupling=settings["coupling"])
    reflection, plain = 2 * system.projector - np.eye(4), Doubles(system)

    def row(k: int, length: float) -> Row:
        result = printed = tables.point(settings, system, f"udd{k}", "kick", length)
        if k % 2:
            run = Run(sequence(f"udd{k}"), "kick", length, 1)
            unclosed = (
                system.blocks.adapt(reflection) @ (np.eye(4) + plain.step(run)) - np.eye(4) - plain.ideal(run)
            )
            printed = tables.estimate(*distances.spectral(unclosed, plain.roundoff(run) + 8 * EPS))
        return _inspect(settings, system, k, length, _parities) | result | tables.prefixed("printed", printed)

    return tables.table(row, K, k=settings["orders"], length=tables.logarithmic(settings["lengths"]))


def _crossover_scale(k: int, beta: float, coupling: float) -> float:
    """The paper's scale for the step length at which the two terms of Eq. (40) are equal, for k ≥ 3."""
    return (coupling / beta ** (k - 1)) ** (1 / (k - 2))


def branches(settings: Settings) -> xr.Dataset:
    """The curves of that figure, sampled from each crossover up to βΔt = 1 and down by three decades.

    For k ≤ 2 there is no crossover, so the figure's shortest step stands in for it.
    """
    beta, coupling, span = settings["beta"], settings["coupling"], settings["lengths"]
    system = model("two_qubit", beta=beta, coupling=coupling)
    scales = {k: _crossover_scale(k, beta, coupling) for k in settings["orders"] if k >= 3}

    def row(k: int, branch: str, fraction: float) -> Row:
        start = scales.get(k, span["from"])
        length = start * ((1 / beta if branch == "long" else start / 1000) / start) ** fraction
        return _inspect(settings, system, k, length, _parities) | {"length": length}

    long_names = K | {"branch": "side of the crossover", "fraction": "way along the branch, in log(length)"}
    fractions = np.linspace(0, 1, int(span["points"])).tolist()
    return tables.table(row, long_names, k=settings["orders"], branch=["long", "short"], fraction=fractions)


def _scan(settings: Settings, sequences: list[str], base: dict[str, float]) -> xr.Dataset:
    return tables.power_scan(settings, sequences, base, partial(tables.point, settings, mode="kick"))


def weak(settings: Settings) -> xr.Dataset:
    """So far above every crossover that only the term linear in J is seen."""
    names = [f"udd{k}" for k in settings["orders"]] + [f"suzuki{k}" for k in settings["orders"] if k % 2 == 0]
    return _scan(
        settings, names, {"length": 0.25, "beta": 1.0, "coupling": 1e-6 ** max(2, *settings["orders"])}
    )


def subleading(settings: Settings) -> xr.Dataset:
    """Far below every crossover. Only k ≥ 3 has one."""
    names = [f"udd{k}" for k in settings["orders"] if k >= 3] or ["udd3"]
    return _scan(settings, names, {"length": 1e-10, "beta": 1.0, "coupling": 1e-4})


def crossover(settings: Settings) -> xr.Dataset:
    """The step length at which the parts odd and even in J are equal, on the two-qubit system."""

    def row(k: int, variable: str, factor: float) -> Row:
        norms = {"beta": settings["beta"], "coupling": settings["coupling"]}
        norms[variable] *= factor if variable == "coupling" else 1 / factor
        system = model("two_qubit", **norms)

        def imbalance(logarithm: float) -> float:
            parts = _inspect(settings, system, k, np.exp(logarithm), _parities)
            return (
                np.log(parts["odd_error"] / parts["even_error"])
                if parts["odd_resolved"] and parts["even_resolved"]
                else np.nan
            )

        places = [np.log(length / norms["beta"]) for length in (0.1, 0.01)]
        values = [imbalance(place) for place in places]
        while abs(values[-1]) > 1e-8 and len(places) < 20 and values[-1] != values[-2]:  # the secant method
            places.append(places[-1] - values[-1] * (places[-1] - places[-2]) / (values[-1] - values[-2]))
            values.append(imbalance(places[-1]))
        length = float(np.exp(places[-1]))
        found = tables.estimate(length, length * (abs(values[-1]) + 1e-8))
        return found | {"predicted": _crossover_scale(k, **norms)}

    long_names = K | {
        "error": "crossover step length",
        "predicted": "the paper's scale for it",
        "factor": "factor on coupling, or divisor of beta",
    }
    orders = [k for k in settings["orders"] if k >= 3] or [3]
    return tables.table(
        row, long_names, k=orders, variable=["coupling", "beta"], factor=[4.0**-n for n in range(5)]
    )


def pure(settings: Settings) -> xr.Dataset:
    """A dephasing qubit, coupled as strongly as its bath evolves. The bath is traced out."""
    system = model("qubit_bath", bath=3, coupling=1.0, seed=settings["seed"])
    state = np.kron([0.8, 0.36 + 0.48j], np.eye(3)[0])

    def look(back_end: OperatorBackend, run: Run, error: Matrix) -> Row:
        start = back_end.columns(run, state)
        ideal, shift = start + back_end.ideal(run) @ start, error @ start
        change = (ideal + shift) @ shift.conj().T + shift @ ideal.conj().T
        levels = [back_end.columns(run, vector) for vector in np.eye(6)]

        def traced(i: int, j: int) -> tuple[np.ndarray, float]:
            """Summed at working precision, as the bath moves far more than the qubit does."""
            terms = (levels[3 * i + n].conj().T @ change @ levels[3 * j + n] for n in range(3))
            return in_doubles(reduce(add, terms))

        (population, first), (coherence, second) = traced(0, 0), traced(0, 1)
        distance = float(np.hypot(abs(population.item()), abs(coherence.item())))
        qubit = tables.estimate(distance, first + second + 4 * back_end.roundoff(run) + 4 * EPS * distance)
        return qubit | tables.prefixed("whole", _norm(back_end, run, error))

    long_names = K | {"error": "trace distance of the qubit from its initial state"}
    lengths = [2 ** (-n / 2) for n in range(21)]
    return tables.table(
        lambda k, length: _inspect(settings, system, k, length, look),
        long_names,
        k=settings["orders"],
        length=lengths,
    )


def words(settings: Settings) -> xr.Dataset:
    """The largest coefficient among the words of each length that are odd in H_PQ."""

    def row(k: int, letters: int) -> Row:
        expansion = Expansion(word for word in all_words(letters) if word.count("b") % 2)
        with ctx.workprec(256):
            balls = expansion.coefficients(np.array(sequence(f"udd{k}").balls()))
        return {"size": max(abs(float(b)) for b in balls), "uncertainty": max(float(b.rad()) for b in balls)}

    long_names = K | {
        "letters": "factors of H",
        "size": "largest coefficient",
        "uncertainty": "radius of its ball",
    }
    return tables.table(row, long_names, k=settings["orders"], letters=range(1, max(settings["orders"]) + 2))
