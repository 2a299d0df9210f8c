"""Both cluster profiles on a real Slurm. `make test-cluster` starts one."""

import os
import subprocess
import time

import pytest
from checkout import Checkout

import zeno_lib as zeno

pytestmark = pytest.mark.cluster

STUDY = {"hamiltonian": {"model": "ising", "qubits": 3, "disorder": 1}, "time": 1, "tolerance": 1e-4}
STUDY |= {"sequences": ["echo", "short4"], "sweep": {"seed": [0, 1, 2]}}
TARGETS = ["compact", "studies"]
# The test cluster has no accounting, and there is no point in polling it slowly.
OPTIONS = {
    "slurm": [
        "--slurm-status-command=squeue",
        "--slurm-no-account",
        "--slurm-init-seconds-before-status-checks=3",
    ],
    "generic": [],
}


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    if not os.environ.get("ZENO_TEST_SLURM"):
        pytest.fail("these tests cancel jobs, so they run only on the Slurm of `make test-cluster`")
    project = Checkout(tmp_path_factory.mktemp("local"))
    project.configure(studies={"s": STUDY})
    project.run(*TARGETS)
    return project


def queue(*options):
    command = ["squeue", "--noheader", *options]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


@pytest.mark.parametrize("profile", OPTIONS)
def test_a_cluster_gives_the_local_numbers_though_a_job_is_cancelled(local, tmp_path, profile):
    project = Checkout(tmp_path)
    project.configure(studies={"s": STUDY})
    earlier = set(queue("--states=all", "--format=%i"))
    with (tmp_path / "output").open("w") as log:
        options = [
            f"--profile=workflow/profiles/{profile}",
            "--seconds-between-status-checks=2",
            "--latency-wait=5",
        ]
        process = project.start(*TARGETS, *options, *OPTIONS[profile], stdout=log)
        try:
            while not (running := queue("--states=RUNNING", "--format=%i")):
                assert process.poll() is None, (tmp_path / "output").read_text()
                time.sleep(0.2)
            subprocess.run(["scancel", running[0]], check=True)
            assert process.wait(timeout=1200) == 0, (tmp_path / "output").read_text()
        finally:
            process.kill()

    jobs = queue("--states=all", "--format=%i")
    assert "Trying to restart" in (tmp_path / "output").read_text()
    results = [path for path in local.written() if path.endswith(".nc")]
    assert len(set(jobs) - earlier) <= 10, "13 jobs and a retry should share fewer cluster jobs"
    assert set(project.written()) == set(local.written())
    for path in results:
        assert zeno.load_result(project / path).identical(zeno.load_result(local / path)), path
