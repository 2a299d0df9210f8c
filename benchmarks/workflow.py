"""`zeno run` on 2 cores. Times are wall-clock seconds."""

import compileall
import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks import ROOT
from benchmarks.figures import Figure


class Outcome(NamedTuple):
    """`gigabytes` is the memory of the largest process."""

    seconds: float
    gigabytes: float


def _run(*arguments: str, starter: bool = False) -> Outcome:
    """The launcher, in an empty folder."""
    command = [sys.executable, "-c", "from zeno_lib.cli import main; main()", "run", "--cores=2", *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        if starter:
            shutil.copy(ROOT / "config/starter.yaml", Path(folder, "zeno.yaml"))
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        if status:
            log.seek(0)
            raise RuntimeError(log.read()[-2000:])
    gigabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return Outcome(seconds, gigabytes)


def measure() -> Iterator[Figure]:
    compileall.compile_dir(ROOT / "zeno_lib", quiet=1)
    # On Linux a child's peak memory counts its parent's, so a fresh process starts the run.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        whole = pool.submit(_run).result()
    yield Figure("default reproduction", whole.seconds, "s")
    yield Figure("  largest process", whole.gigabytes, "GB")
    yield Figure("starter study", _run("studies", starter=True).seconds, "s")
    yield Figure("reproduction without `beyond`", _run("--config", "beyond=null").seconds, "s")
    sweep = _run("studies", "--dry-run", f"--configfile={ROOT / 'config/studies/disorder.yaml'}")
    yield Figure("dry run of 1,006 jobs", sweep.seconds, "s")
