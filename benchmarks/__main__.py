"""`python -m benchmarks [case ...]`. It prints times and their ratios. Results that disagree stop it."""

import argparse
import importlib
import platform
from importlib.metadata import distributions

from benchmarks import threads

CASES = (
    "dense",
    "real",
    "tuned",
    "kernels",
    "reading",
    "roundoff",
    "precise",
    "control",
    "state",
    "parallel",
    "scaling",
    "memory",
    "command",
    "plans",
    "noise",
    "workflow",
)
# These need the environment that `make peers` sets up, and run only when they are named.
WITH_PEERS = ("spectra",)
PACKAGES = (
    "numpy",
    "scipy",
    "numba",
    "python-flint",
    "qutip",
    "filter-functions",
    "mpmath",
    "parallel-sparse-tools",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Run the benchmarks.")
    known = CASES + WITH_PEERS
    parser.add_argument("cases", nargs="*", metavar="case", help=f"any of {', '.join(known)}")
    names = parser.parse_args().cases or CASES
    if unknown := [name for name in names if name not in known]:
        parser.error(f"unknown case {unknown[0]!r}; expected one of {', '.join(known)}")
    threads.allow(1)
    print(
        f"{platform.machine()}, Python {platform.python_version()}, one thread and CPU seconds unless stated"
    )
    installed = {each.name.lower().replace("_", "-"): each.version for each in distributions()}
    print(", ".join(f"{package} {installed[package]}" for package in PACKAGES if package in installed))
    for name in names:
        case = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {str(case.__doc__).splitlines()[0]}", flush=True)
        for figure in case.measure():
            print(f"  {figure}", flush=True)


if __name__ == "__main__":
    main()
