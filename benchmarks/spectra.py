"""Noise with a memory on one qubit: against filter functions, and against sampled trajectories.

Each peer gets the coarsest grid, and the fewest trajectories, that reach the accuracy. Those are found
beforehand, untimed. The time of zeno includes building the system and fitting its spectrum.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import filter_functions as ff
import numpy as np

import zeno_lib as zeno
from benchmarks.figures import Figure
from benchmarks.timing import compare
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.probe import make_probe
from zeno_lib.planning.question import Question

X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])
TIME, TABLE = 50, [(1e-3, 1), (100, 1e-5)]
# filter_functions has no ideal pulses, so its pulses take this share of the time between two.
SHORT = 1e-6
# Two steps of XY8 under H = 0.1 Z, with a constant noise and one that forgets, both on Z/2.
WIDTH, OVER_ROTATION, CONSTANT, DRIFT, MEMORY = 0.04, 0.01, 0.14, 0.03, 10


def density(omega: np.ndarray) -> np.ndarray:
    return 1e-3 / np.maximum(omega, 1e-3) * np.minimum(1, 100 / omega)


def exact(pulses: int) -> float:
    """The closed form for pure dephasing."""
    z = np.arange(1e-3, 50 * pulses, 0.0731) / 2
    passed = (2 * TIME * np.sin(z / pulses / 2) ** 2 * np.sin(z) / np.cos(z / pulses) / z) ** 2
    variance = np.trapezoid(density(2 * z / TIME) * passed, 2 * z / TIME) / np.pi
    return float(-np.expm1(-variance / 2) / 2)


def echoes_with_zeno(pulses: int) -> np.ndarray:
    system = zeno.System("0 Z", pulses=["X"], noise=[zeno.Noise("0.5 Z", spectrum=TABLE)])
    return zeno.sweep(system, "suzuki2", "kick", TIME, pulses // 2).error.values


def echoes_with_filters(pulses: int, periodic: bool, points: int) -> np.ndarray:
    """A `periodic` train is built from one pair of pulses. The grid spans the first harmonics."""
    gap, repeats = TIME / pulses, 2 if periodic else pulses
    omega = np.pi / gap * np.geomspace(0.1, 12, points)
    lengths = gap * np.tile([(1 - SHORT) / 2, SHORT, (1 - SHORT) / 2], repeats)
    drive = np.tile([0, np.pi / (SHORT * gap), 0], repeats)
    train = ff.PulseSequence([[X / 2, drive]], [[Z / 2, np.ones(len(lengths))]], lengths)
    if periodic:
        train.cache_filter_function(omega)
        train = ff.concatenate_periodic(train, pulses // 2)
    return np.asarray(ff.infidelity(train, 2 * density(omega), omega))


def coarsest(work: Callable[[int], np.ndarray], true: float, share: float) -> int:
    """The first of three sizes in a row that are accurate, as one alone can be so by chance."""
    sizes = [round(16 * 2 ** (n / 2)) for n in range(30)]
    first = (
        n for n in count() if all(abs(work(size).item() / true - 1) <= share for size in sizes[n : n + 3])
    )
    return sizes[next(first)]


def _question() -> Question:
    noise = [zeno.Noise("0.5 Z", CONSTANT), zeno.Noise("0.5 Z", DRIFT, MEMORY)]
    system = zeno.System("0.1 Z", pulses=["X", "Y"], noise=noise)
    return Question(system, TIME, mode="kick", width=WIDTH, over_rotation=OVER_ROTATION)


def real_with_zeno(question: Question, share: float) -> np.ndarray:
    """As a plan does it: no deeper than this accuracy needs."""
    run = question.run("xy8", 2)
    probe = make_probe(question.system, run, None)
    return np.array(
        [evaluate(question.system, run, "auto", probe, lambda p: p.uncertainty < share * p.error).error]
    )


def trajectories(paths: int, slices: int) -> np.ndarray:
    """The infidelity of each. A unitary is held as its first column. The drift is fixed within a slice."""
    rng, gap = np.random.default_rng(0), TIME / 16 - WIDTH
    constant, drift = 0.2 + CONSTANT * rng.normal(size=paths), DRIFT * rng.normal(size=paths)
    up, down, before = np.ones(paths, complex), np.zeros(paths, complex), 0.0
    free = [(gap / 2 / slices, 0j)] * slices
    for axis in "XYXYYXYX" * 2:
        for length, turn in [
            *free,
            (WIDTH, np.pi * (1 + OVER_ROTATION) / 2 * (1j if axis == "Y" else 1)),
            *free,
        ]:
            kept, before = np.exp(-(before + length) / 2 / MEMORY), length
            drift = kept * drift + DRIFT * np.sqrt(1 - kept**2) * rng.normal(size=paths)
            z = (constant + drift) * length / 2
            if turn:
                size = np.hypot(z, abs(turn))
                sine = np.sin(size) / size
                a, b = np.cos(size) - 1j * sine * z, -1j * sine * turn
                up, down = a * up - b.conj() * down, b * up + a.conj() * down
            else:
                up, down = up * (phase := np.exp(-1j * z)), down * phase.conj()
    return np.asarray(1 - up.real**2)


def _real_pulses() -> Iterator[Figure]:
    true = real_with_zeno(_question(), 1e-6).item()
    slices = next(n for n in count(1) if abs(trajectories(400_000, n).mean() / true - 1) < 0.01)
    paths = round((trajectories(20_000, slices).std() / true / 0.01) ** 2)
    yield Figure("XY8 with real pulses: trajectories for a standard error of 1%", paths)
    peers = {"trajectories": lambda: trajectories(paths, slices).mean(keepdims=True)}
    yield from compare(lambda: real_with_zeno(_question(), 0.01), peers, 0.04 * true)
    yield Figure("The same on a system that is built already, as within a plan", paths)
    yield from compare(partial(real_with_zeno, _question(), 0.01), peers, 0.04 * true)


def measure() -> Iterator[Figure]:
    for pulses in (16, 2048):
        true, ours = exact(pulses), partial(echoes_with_zeno, pulses)
        yield Figure(
            f"1/f noise, {pulses:,} pulses: the relative error of zeno",
            abs(ours().item() / true - 1),
        )
        points = coarsest(partial(echoes_with_filters, pulses, True), true, 0.02)
        for periodic, words in ((False, "pulse by pulse"), (True, "as a periodic train")):
            peer = partial(echoes_with_filters, pulses, periodic, points)
            yield from compare(
                ours, {f"filter_functions {words}, at {points:,} frequencies": peer}, 0.04 * true
            )
    yield from _real_pulses()
