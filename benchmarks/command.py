"""`zeno plan` from start to exit, against a Python that only imports NumPy, SciPy and xarray."""

import compileall
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks import ROOT
from benchmarks.figures import Figure
from benchmarks.timing import race

SPINS = "Z0 Z1 + 0.8 Z1 Z2 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2"
GOAL = ("--time", "10", "--tolerance", "1e-4")
PLANS = {
    "two qubits, forward": ("Z0 Z1 + 0.3 X0 + 0.2 Y1", "--reflection", "Z0 Z1", *GOAL, "--no-backward"),
    "three qubits, forward": (SPINS, "--reflection", "Z0 Z1 Z2", *GOAL, "--no-backward"),
    "three qubits, with -H": (SPINS, "--reflection", "Z0 Z1 Z2", *GOAL),
}


def _children() -> float:
    return os.times().children_user + os.times().children_system


def measure() -> Iterator[Figure]:
    compileall.compile_dir(ROOT / "zeno_lib", quiet=1)
    commands: dict[str, tuple[str, ...]] = {"imports alone": ("-c", "import numpy, scipy, xarray")}
    commands |= {name: ("-m", "zeno_lib.cli", "plan", *flags) for name, flags in PLANS.items()}
    run = partial(subprocess.run, check=True, capture_output=True, cwd=ROOT)
    best = race(
        {name: partial(run, [sys.executable, *words]) for name, words in commands.items()}, 7, _children
    )
    imports = best["imports alone"].seconds
    yield Figure("imports alone", imports, "s")
    for name in PLANS:
        yield Figure(f"{name} / imports", best[name].seconds / imports, "x")
