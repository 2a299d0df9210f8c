"""The default reproduction on 2 cores, and the graph of a 1,000-point sweep. These are wall-clock seconds."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure

ROOT = Path(__file__).parents[1]


def _run(*arguments: str) -> tuple[float, float]:
    """Seconds, and the gigabytes of the largest process, in an empty folder."""
    command = [sys.executable, "-m", "snakemake", f"--snakefile={ROOT / 'workflow/Snakefile'}", "--cores=2"]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen([*command, *arguments], cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        if status:
            log.seek(0)
            raise RuntimeError(log.read()[-2000:])
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def measure() -> Iterator[Figure]:
    seconds, gigabytes = _run()
    yield Figure("default reproduction", seconds, "s", most=180)
    yield Figure("  largest process", gigabytes, "GB", most=1)
    yield Figure("the same without `beyond`", _run("--config", "beyond=null")[0], "s", most=120)
    sweep = _run("studies", "--dry-run", f"--configfile={ROOT / 'config/studies/disorder.yaml'}")
    yield Figure("dry run of 1,006 jobs", sweep[0], "s", most=15)
