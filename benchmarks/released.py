"""The first release, exported from git, for the benchmarks that are ratios to it."""

import compileall
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[1]
COMMIT = "4dfe0dd"


@contextmanager
def released(commit: str = COMMIT) -> Iterator[Path | None]:
    """A temporary folder with that commit's files. Where git lacks it: None, and a line that says so."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            print(f"  skipped: the comparison with commit {commit}, which git does not have here")
            exported = None
        else:
            subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
            exported = Path(folder)
            compileall.compile_dir(exported / "zeno_lib", quiet=1)  # as an installed package is
        yield exported
