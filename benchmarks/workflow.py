"""`zeno run` on 2 cores, against the first release. Times are wall-clock seconds unless marked CPU."""

import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.figures import Figure
from benchmarks.released import COMMIT, ROOT, released


class Outcome(NamedTuple):
    """`cpu` adds up all processes, and `gigabytes` is of the largest."""

    seconds: float
    cpu: float
    gigabytes: float
    verdicts: dict[str, str]


def _run(source: Path, *arguments: str, starter: bool = False) -> Outcome:
    """The launcher of the checkout at `source`, in an empty folder."""
    command = [sys.executable, "-c", "from zeno_lib.cli import main; main()", "run", "--cores=2", *arguments]
    environment = os.environ | {"PYTHONPATH": str(source)}
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        if starter:
            shutil.copy(source / "config/starter.yaml", Path(folder, "zeno.yaml"))
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        if status:
            log.seek(0)
            raise RuntimeError(log.read()[-2000:])
        report = Path(folder, "report/verdicts.json")
        records = json.loads(report.read_bytes()) if report.exists() else []
    gigabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    verdicts = {record["id"]: record["verdict"] for record in records}
    return Outcome(seconds, usage.ru_utime + usage.ru_stime, gigabytes, verdicts)


def _ratios(now: Outcome, then: Outcome, target: float = 1) -> Iterator[Figure]:
    if changed := [name for name, verdict in then.verdicts.items() if now.verdicts.get(name) != verdict]:
        raise ArithmeticError(f"verdicts differ from those of commit {COMMIT}: {', '.join(changed)}")
    yield Figure(f"  commit {COMMIT} / now", then.seconds / now.seconds, "x", least=target)
    yield Figure("  the same in CPU time", then.cpu / now.cpu, "x")


def measure() -> Iterator[Figure]:
    compileall.compile_dir(ROOT / "zeno_lib", quiet=1)
    with released() as old:
        whole = _run(ROOT)
        yield Figure("default reproduction", whole.seconds, "s", most=180)
        yield Figure("  largest process", whole.gigabytes, "GB", most=1)
        if old:
            yield from _ratios(whole, _run(old), target=1.6)
        starter = _run(ROOT, "studies", starter=True)
        yield Figure("starter study", starter.seconds, "s")
        if old:
            yield from _ratios(starter, _run(old, "studies", starter=True))
    yield Figure(
        "reproduction without `beyond`", _run(ROOT, "--config", "beyond=null").seconds, "s", most=120
    )
    sweep = _run(ROOT, "studies", "--dry-run", f"--configfile={ROOT / 'config/studies/disorder.yaml'}")
    yield Figure("dry run of 1,006 jobs", sweep.seconds, "s", most=15)
