"""Timing contenders side by side, once they are known to agree."""

import gc
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from benchmarks.figures import Figure

Work = Callable[[], Any]
# Work that has used this many seconds is not repeated.
PATIENCE = 30.0
# The integrators of QuTiP that are tried.
METHODS = ("vern9", "vern7", "dop853", "adams")


def timed(work: Work) -> tuple[float, Any]:
    gc.collect()
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def race(contenders: Mapping[Any, Work], rounds: int = 3) -> tuple[dict[Any, float], dict[Any, Any]]:
    """The least time of each, and its result. They take turns, so that a busy spell falls on all."""
    times: dict[Any, list[float]] = {name: [] for name in contenders}
    results = {}
    for _ in range(rounds):
        for name, work in contenders.items():
            if sum(times[name]) < PATIENCE:
                seconds, results[name] = timed(work)
                times[name].append(seconds)
    return {name: min(listed) for name, listed in times.items()}, results


def compare(
    ours: Work, peers: Mapping[str, Work], tolerance: Any, target: float = -np.inf, rounds: int = 3
) -> Iterator[Figure]:
    """Times, and the ratio to the fastest peer. Every peer must agree with us to within `tolerance`."""
    times, results = race({"zeno": ours, **peers}, rounds)
    gaps = np.abs([results[name] - results["zeno"] for name in peers])
    for name, gap in zip(peers, gaps, strict=True):
        if not (gap <= tolerance).all():
            raise ArithmeticError(f"{name} differs from zeno by {gap.max():.3g}")
    yield from (Figure(name, seconds, "s") for name, seconds in times.items())
    yield Figure("  largest difference from zeno", gaps.max())
    yield Figure("  fastest peer / zeno", min(times[name] for name in peers) / times["zeno"], "x", target)


def fastest_solver(
    solve: Callable[[str, float], Any], methods: Iterable[str], expected: Any, tolerance: Any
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
