"""Timing contenders side by side, once they are known to agree."""

import gc
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from benchmarks.figures import Figure

Name = TypeVar("Name")
Result = TypeVar("Result")
Work = Callable[[], np.ndarray]
Clock = Callable[[], float]
# Work that has used this many seconds is not repeated.
PATIENCE = 30.0
# The integrators of QuTiP that are tried.
METHODS = ("vern9", "vern7", "dop853", "adams")


class Timed(NamedTuple, Generic[Result]):
    seconds: float
    result: Result


def timed(work: Callable[[], Result], clock: Clock = time.process_time) -> Timed[Result]:
    gc.collect()
    start = clock()
    result = work()
    return Timed(clock() - start, result)


def race(
    contenders: Mapping[Name, Callable[[], Result]], rounds: int = 3, clock: Clock = time.process_time
) -> dict[Name, Timed[Result]]:
    """The quickest run of each. They take turns, so that a busy spell falls on all."""
    runs: dict[Name, list[Timed[Result]]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, work in contenders.items():
            if sum(run.seconds for run in runs[name]) < PATIENCE:
                runs[name].append(timed(work, clock))
    return {name: min(listed, key=lambda run: run.seconds) for name, listed in runs.items()}


def compare(
    ours: Work,
    peers: Mapping[str, Work],
    tolerance: float | np.ndarray,
    rounds: int = 3,
    clock: Clock = time.process_time,
) -> Iterator[Figure]:
    """Times, and the ratio to the fastest peer. Every peer must agree with us to within `tolerance`."""
    best = race({"zeno": ours, **peers}, rounds, clock)
    times = {name: run.seconds for name, run in best.items()}
    gaps = np.abs([best[name].result - best["zeno"].result for name in peers])
    for name, gap in zip(peers, gaps, strict=True):
        if not (gap <= tolerance).all():
            raise ArithmeticError(f"{name} differs from zeno by {gap.max():.3g}")
    yield from (Figure(name, seconds, "s") for name, seconds in times.items())
    yield Figure("  largest difference from zeno", gaps.max())
    yield Figure("  fastest peer / zeno", min(times[name] for name in peers) / times["zeno"], "x")


def fastest_solver(
    solve: Callable[[str, float], np.ndarray],
    methods: Iterable[str],
    expected: np.ndarray,
    tolerance: float | np.ndarray,
) -> tuple[str, float]:
    """The method and the loosest power of ten as its tolerance that reach `expected` in the least time."""
    times = {}
    for method in methods:
        for setting in 10.0 ** -np.arange(6, 17):
            seconds, result = timed(lambda: solve(method, setting))  # noqa: B023
            if (np.abs(result - expected) <= tolerance).all():
                times[method, float(setting)] = seconds
                break
            if seconds > min(times.values(), default=np.inf):
                break
    if not times:
        raise ArithmeticError("no solver reaches the accuracy of zeno")
    return min(times, key=times.__getitem__)
