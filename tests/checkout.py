"""A copy of the project in which a test can run Snakemake and edit code."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = (
    "Snakefile",
    "environment.yml",
    "pyproject.toml",
    "README.md",
    "LICENSE",
    "config",
    "workflow",
    "zeno_lib",
    "data",
)


class Checkout:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)
        for name in SOURCES:
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, self.folder / name, ignore=shutil.ignore_patterns("results"))
            else:
                shutil.copy(ROOT / name, self.folder)

    def __truediv__(self, path):
        return self.folder / path

    def start(self, *arguments, **options):
        command = [sys.executable, "-m", "snakemake", *map(str, arguments)]
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options
        return subprocess.Popen(command, cwd=self.folder, env=os.environ | {"PATH": path}, **options)

    def run(self, *arguments, fails=False, cores=2):
        """What Snakemake printed."""
        process = self.start(f"--cores={cores}", *arguments)
        output = process.communicate()[0]
        assert bool(process.returncode) == fails, output
        return output

    def pending(self, *arguments):
        """The files that a run would write."""
        lines = re.findall(r"^ +output: (.*)$", self.run("--dry-run", *arguments), re.MULTILINE)
        return {path for line in lines for path in line.split(", ")}

    def edit(self, path, old, new):
        text = (self / path).read_text(encoding="utf-8")
        assert old in text
        (self / path).write_text(text.replace(old, new, 1), encoding="utf-8")

    def configure(self, **config):
        (self / "zeno.yaml").write_text(json.dumps(config))

    def written(self):
        """When each result was last written."""
        paths = (path for top in ("data/results", "figures", "report") for path in (self / top).rglob("*.*"))
        return {path.relative_to(self.folder).as_posix(): path.stat().st_mtime_ns for path in paths}

    def rewritten(self, before):
        return {path for path, time in self.written().items() if before.get(path) != time}
