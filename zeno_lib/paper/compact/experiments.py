"""The short sequences (Sec. III, Appendix C)."""

from functools import partial, reduce
from math import factorial

import numpy as np
import xarray as xr

from zeno_lib.discovery.polynomials import digest, polynomials
from zeno_lib.paper import tables
from zeno_lib.paper.tables import Row, Settings, column
from zeno_lib.pipeline.fewest import recorded
from zeno_lib.sequences import catalogue, solutions
from zeno_lib.sequences.conditions import conditions
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.sequences.words import all_words
from zeno_lib.systems.system import EPS
from zeno_lib.theory.order import order

SEQUENCES = ("echo", "compact3", "compact4", "compact3x2")
RECORD = {
    "record": "what the shipped Groebner bases say: absent, stale, no solution, none real or solvable",
    "primes": "the primes modulo which they were computed; empty for the rationals",
    "program": "what computed them",
}


def convergence(settings: Settings) -> xr.Dataset:
    """With measurements, and without them but closed by one more R."""
    sources = {name: name for name in SEQUENCES}
    dataset = tables.by_mode(partial(tables.convergence, settings, sources), ["projective", "kick"])
    halves = [[*np.array_split(catalogue.sequence(name).durations, 2)[0], 0, 0][:3] for name in SEQUENCES]
    return dataset.assign(
        duration=column(("sequence", "symbol"), halves, "first half of the solved durations"),
        symbol=column("symbol", ["alpha", "beta", "gamma"], "the paper's name"),
    )


def expansion(settings: Settings) -> xr.Dataset:
    """Appendix C's Taylor coefficients at arbitrary α and β, against the product of the matrix series."""
    systems = tables.systems(settings)
    draws = np.random.default_rng(settings["seed"]).uniform(-1, 1, (8, 2))

    def row(name: str, trial: int, power: int) -> Row:
        (a, b), h, p = draws[trial], systems[name].hamiltonian / systems[name].norm, systems[name].projector
        r = 2 * p - np.eye(len(p))

        def times_segment(series: list[np.ndarray], x: float) -> list[np.ndarray]:
            segment = [np.linalg.matrix_power(-1j * x * h, n) / factorial(n) for n in range(4)]
            return [r @ sum(segment[n - k] @ series[k] for k in range(n + 1)) for n in range(4)]

        computed = p @ reduce(times_segment, (a, b, b, a), [p, 0 * p, 0 * p, 0 * p])[power]
        php, phhp, c = p @ h @ p, p @ h @ h @ p, a**3 + 3 * a**2 * b - 3 * a * b**2 + b**3
        printed = [
            p,
            -1j * (2 * a + 2 * b) * php,
            -2 * (a**2 + 2 * a * b + b**2) * php @ php,
            1j
            * (
                c * (php @ phhp + phhp @ php) - 2 / 3 * c * p @ h @ h @ h @ p + 8 * a * b**2 * php @ php @ php
            ),
        ][power]
        return {"residual": np.linalg.norm(computed - printed, 2), "uncertainty": 256 * EPS}

    long_names = {
        "residual": "norm of computed less printed coefficient",
        "power": "power of the step length",
        "uncertainty": "estimate of the round-off in residual",
    }
    return tables.table(row, long_names, system=systems, trial=range(len(draws)), power=range(4))


def _record(wanted: int, reflections: int) -> Row:
    """The shipped Gröbner bases of one case. They count only if they are of today's polynomials."""
    cases = recorded(wanted, reflections)
    if not cases:
        says = "absent"
    elif {case["polynomials"] for case in cases} != {digest(polynomials(wanted, reflections))}:
        says = "stale"
    elif all(case["real"] == [] for case in cases):
        says = "none real" if any(case["solutions"] for case in cases) else "no solution"
    else:
        says = "solvable"
    return {
        "record": says,
        "primes": ", ".join(str(case["prime"]) for case in cases if case["prime"]),
        "program": ", ".join(sorted({case["program"] for case in cases})),
    }


def general(settings: Settings) -> xr.Dataset:
    """For each m, what is known of order m + 1 with 2m − 1 reflections."""
    solved = ["echo", *solutions.COMPACT, *solutions.searched()]
    failed = solutions.not_found().values()  # no verdict rests on them, but releases have their column

    def row(m: int) -> Row:
        names = [name for name in solved if catalogue.sequence(name).reflections == 2 * m - 1]
        searches = [
            s for s in failed if (s["settings"]["order"], s["settings"]["reflections"]) == (m + 1, 2 * m - 1)
        ]
        return {
            "example": max(names, key=order, default=""),
            "order": max(map(order, names), default=0),
            "unknowns": 2 * m,
            "conditions": len(conditions(m + 1, "projective")),
            "equations": sum(word.count("b") % 2 == 0 for n in range(1, m + 2) for word in all_words(n)),
            "failed_starts": sum(s["starts"] for s in searches if s["settings"]["structure"] == "general"),
        } | _record(m + 1, 2 * m - 1)

    long_names = {
        "m": "the sequence has 2m durations",
        "example": "the best known sequence of that length",
        "order": "its order, from the algebra",
        "unknowns": "free durations",
        "conditions": "independent conditions for order m + 1",
        "equations": "products of up to m + 1 factors H that start and end in P",
        "failed_starts": "starts of the stored searches, with no symmetry imposed, that found no root",
    }
    return tables.table(row, long_names | RECORD, m=range(1, 7))


def _solutions(wanted: int, reflections: int) -> xr.Dataset:
    """Every real solution on record, with the order that the algebra gives to its decimals."""
    found = [Sequence(np.array(each, float)) for each in recorded(wanted, reflections)[0]["real"] or []]
    known = [catalogue.sequence(name) for name in solutions.searched()]

    def row(solution: int) -> Row:
        own = found[solution].durations
        same = (s.name for s in known if s.reflections == reflections and np.allclose(s.durations, own))
        return {
            "solution_name": next(same, ""),
            "solution_order": int(order(found[solution])),
            "solution_elapsed": np.abs(own).sum(),
        }

    long_names = {
        "solution": f"real solution for order {wanted} with {reflections} reflections",
        "solution_name": "its name in the catalogue",
        "solution_order": "its order, from the algebra",
        "solution_elapsed": "its elapsed time, over the length of the step",
    }
    return tables.table(row, long_names, solution=range(len(found))).assign(
        solution_record=column((), _record(wanted, reflections)["record"], RECORD["record"]),
        duration=column(("solution", "segment"), [each.durations for each in found], "its durations"),
        segment=column("segment", range(reflections + 1), "place in the step"),
    )


def fewest(settings: Settings) -> xr.Dataset:
    """For each order, the shortest sequence of the catalogue, and the record for one reflection fewer."""
    names = ["echo", *solutions.solved()]
    by_length = sorted(map(catalogue.sequence, names), key=lambda each: each.reflections)

    def row(wanted: int) -> Row:
        best = next(each for each in by_length if order(each) >= wanted)
        return {"example": best.name, "reflections": best.reflections} | _record(wanted, best.reflections - 1)

    long_names = {
        "example": "the shortest sequence of the catalogue that has this order",
        "reflections": "its reflections; the record is for one fewer",
    }
    return tables.table(row, long_names | RECORD, order=range(2, 7)).merge(_solutions(5, 7))
