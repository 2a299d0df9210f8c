"""The threads that each library may use."""

import os

VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def allow(count: int) -> None:
    """BLAS and OpenMP read these when they load, so call this before importing NumPy."""
    os.environ.update(dict.fromkeys(VARIABLES, str(count)))
