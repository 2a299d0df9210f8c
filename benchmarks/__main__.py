"""`python -m benchmarks [case ...]`. A missed target is reported; results that disagree stop the run."""

import argparse
import importlib
import os
import platform
from importlib.metadata import version

CASES = ("dense", "roundoff", "precise", "control", "state", "scaling", "memory", "workflow")
THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
PACKAGES = ("numpy", "scipy", "numba", "python-flint", "qutip", "mpmath")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Run the benchmarks.")
    parser.add_argument("cases", nargs="*", metavar="case", help=f"any of {', '.join(CASES)}; default all")
    names = parser.parse_args().cases or CASES
    if unknown := [name for name in names if name not in CASES]:
        parser.error(f"unknown case {unknown[0]!r}; expected one of {', '.join(CASES)}")
    # BLAS reads these when it loads, so the cases are imported afterwards.
    os.environ.update(dict.fromkeys(THREADS, "1"))
    print(f"{platform.machine()}, Python {platform.python_version()}, one thread, CPU seconds")
    print(", ".join(f"{package} {version(package)}" for package in PACKAGES))
    missed = []
    for name in names:
        case = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {str(case.__doc__).splitlines()[0]}", flush=True)
        for figure in case.measure():
            print(f"  {figure}", flush=True)
            missed += [] if figure.met else [f"{name} ({figure.label.strip()})"]
    print(f"\nTargets missed: {'; '.join(missed) or 'none'}")


if __name__ == "__main__":
    main()
