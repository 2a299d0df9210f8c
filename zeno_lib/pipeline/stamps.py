"""What a job's results were made from, as one hash that is kept in their ledger.

Snakemake's own record lies apart from the results. It is wrong after a backup is restored, and missing after
they are copied. The code is left out here, so that `--touch` can still excuse a change of code.
"""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from zeno_lib import _ownership

if TYPE_CHECKING:
    from snakemake.jobs import Job
    from snakemake.script import Snakemake


def stamp_of(output: str | Path) -> Path:
    return _ownership.note_of(Path(output)).with_suffix(".from")


def _stamp(job: "Job | Snakemake") -> bytes:
    settings = {name: value for name, value in job.params.items() if name != "code"}
    files = [_ownership.noted(Path(path))[-1:] for path in [*job.input, *job.output]]
    return _ownership.digest(json.dumps([settings, files], sort_keys=True).encode()).encode()


def write(job: "Snakemake") -> None:
    stamp_of(job.output[0]).write_bytes(_stamp(job))


def is_current(job: "Job") -> bool:
    """Whether the job last ran with the settings and the inputs that it has now."""
    stamp = stamp_of(job.output[0])
    return stamp.is_file() and stamp.read_bytes() == _stamp(job)
