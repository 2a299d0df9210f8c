"""The work of `dense` with a real H, against the same with a complex H.

The complex H is the real one rotated by random unitaries within P and within Q, which changes no error.
"""

from collections.abc import Iterator
from functools import partial

from benchmarks import dense, problems
from benchmarks.figures import Figure
from benchmarks.timing import compare


def measure(dimension: int = 512) -> Iterator[Figure]:
    h = problems.hamiltonian(dimension, real=True)
    rotated = {"zeno, complex H": partial(dense.with_zeno, problems.rotated(h))}
    yield from compare(partial(dense.with_zeno, h), rotated, 1e-13, rounds=5)
