"""Plans over the whole catalogue for chains of 6, 8 and 9 qubits, against the first release.

Each plan runs in a fresh process, and its time leaves out the imports. The complex H is the real one with
every qubit turned about Z, which changes no error.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.figures import Figure
from benchmarks.released import COMMIT, ROOT, released
from benchmarks.timing import PATIENCE

ROUNDS = 3
FIELDS = {"real": {"X": 1.0}, "complex": {"X": 0.8, "Y": 0.6}}
# The first release has to run this too, so it keeps to what was public then.
PROGRAM = """
import json, sys, time
from zeno_lib import System, plan
start = time.process_time()
table = plan(System(sys.argv[1], reflection="Z0"), time=1, tolerance=1e-6)
seconds = time.process_time() - start
met = table.isel(sequence=table.met.values)
print(json.dumps([seconds, *(met[name].values.tolist() for name in ("sequence", "steps", "error"))]))
"""


class Answer(NamedTuple):
    """The rows that are met, cheapest first."""

    seconds: float
    sequences: list[str]
    steps: list[int]
    errors: list[float]


def chain(qubits: int, field: dict[str, float]) -> str:
    bonds = [f"Z{i} Z{i + 1}" for i in range(qubits - 1)]
    return " + ".join([*bonds, *(f"{x} {letter}{i}" for letter, x in field.items() for i in range(qubits))])


def planned(hamiltonian: str, source: Path) -> Answer:
    """By the checkout at `source`."""
    command, environment = (
        [sys.executable, "-c", PROGRAM, hamiltonian],
        os.environ | {"PYTHONPATH": str(source)},
    )
    done = subprocess.run(command, cwd=source, env=environment, stdout=subprocess.PIPE, check=True)
    return Answer(*json.loads(done.stdout))


def check_agreement(now: Answer, then: Answer) -> None:
    """The same recommendation, and the same steps and error wherever both meet the tolerance.

    In a large system both drop dear sequences, though not quite the same ones.
    """
    rows = {name: (steps, error) for name, steps, error in zip(*then[1:], strict=True)}
    for name, steps, error in zip(*now[1:], strict=True):
        if name in rows and not (steps == rows[name][0] and np.isclose(error, rows[name][1], 1e-3, 0)):
            raise ArithmeticError(f"{name} differs from commit {COMMIT}: {steps, error}, {rows[name]}")
    if now.sequences[0] != then.sequences[0]:
        raise ArithmeticError(f"{now.sequences[0]} is recommended, and was not at commit {COMMIT}")


def compared(hamiltonian: str, old: Path | None, label: str) -> Iterator[Figure]:
    """The quickest run of each. They take turns, so that a busy spell falls on both."""
    work = partial(planned, hamiltonian)
    runs: dict[Path, list[Answer]] = {source: [] for source in (ROOT, old) if source}
    for _ in range(ROUNDS):
        for source, answers in runs.items():
            if sum(answer.seconds for answer in answers) < PATIENCE:
                answers.append(work(source))
    now = min(runs[ROOT])
    yield Figure(label, now.seconds, "s")
    if old:
        then = min(runs[old])
        check_agreement(now, then)
        yield Figure(f"  {label}: commit {COMMIT} / now", then.seconds / now.seconds, "x", least=3)


def measure(sizes: tuple[int, ...] = (6, 8, 9)) -> Iterator[Figure]:
    with released() as old:
        for qubits in sizes:
            for kind, field in FIELDS.items():
                yield from compared(chain(qubits, field), old, f"{qubits} qubits, {kind} H")
