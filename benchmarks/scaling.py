"""Cost at the usual size and at ten times that size or more."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import zeno_lib as zeno
from benchmarks import problems, state
from benchmarks.figures import Figure
from benchmarks.timing import race


def _series(label: str, works: Mapping[int, Callable[[], object]], rounds: int = 3) -> Iterator[Figure]:
    yield from (Figure(label.format(size), run.seconds, "s") for size, run in race(works, rounds).items())


def _operators(dimension: int, precision: str | int) -> Iterator[Figure]:
    system = zeno.System(problems.hamiltonian(dimension), states=range(dimension // 2))
    # In projective mode an error this small is summed in closed form, which would hide the squarings.
    sweep = partial(zeno.sweep, system, "suzuki4", "kick", precision=precision)
    works = {n: partial(sweep, steps=n) for n in (10**3, 10**4, 10**6, 10**12)}
    figures = list(_series(f"operator, dimension {dimension}, precision {precision}, N = {{:,}}", works))
    yield from figures
    # Cost in proportion to log N, with nothing fixed, would give 4/3 and 4.
    yield Figure("  10 times the steps", figures[1].value / figures[0].value, "x")
    yield Figure("  10^9 times the steps", figures[-1].value / figures[0].value, "x")


def _states(qubits: int) -> Iterator[Figure]:
    # The time grows with N, so that every step is the same work.
    usual = partial(state.with_zeno, state.start(qubits))
    works = {n: partial(usual, n, n / state.STEPS) for n in (state.STEPS, 10 * state.STEPS)}
    few, many = _series(f"state, {qubits} qubits, N = {{}}", works)
    yield from (few, many, Figure("  10 times the steps", many.value / few.value, "x"))

    sizes = qubits, qubits + 2, qubits + 4
    works = {size: partial(state.with_zeno, state.start(size)) for size in sizes}
    figures = list(_series(f"state, {{}} qubits, N = {state.STEPS}", works))
    yield from figures
    ratio = figures[-1].value / figures[0].value
    yield Figure("  16 times the dimension", ratio, "x")
    # A longer chain also has more terms, each of which visits every amplitude.
    yield Figure("  the same, for each amplitude and term", ratio / 16 * qubits / sizes[-1], "x")


def measure(dimension: int = 512, qubits: int = 16) -> Iterator[Figure]:
    yield from _operators(dimension, "double")
    yield from _operators(16, 256)
    yield from _states(qubits)
