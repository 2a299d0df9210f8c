"""What a study asks of a cluster follows from its work."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from checkout import ROOT

from zeno_lib.pipeline.config import load
from zeno_lib.pipeline.resources import Size, Work, for_study
from zeno_lib.studies import results
from zeno_lib.studies.inputs import StudyInputs
from zeno_lib.studies.study import studies

LARGE = Work(dimension=2**20, size=Size(20, 10, 3), time=1, tolerance=1e-3, sequences=40)


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(**settings):
        return studies(load(ROOT, overrides={"studies": {"a": {"time": 1, "tolerance": 1e-3} | settings}}))[
            "a"
        ]

    return read


@pytest.mark.parametrize(
    "more",
    [
        {"dimension": 2**22},
        {"size": Size(80, 10, 3)},
        {"time": 4},
        {"size": Size(20, 40, 12)},
        {"tolerance": 1e-6},
        {"sequences": 160},
        {"backward": False},
        {"effort": 2},
        {"frames": 4},
        {"penalty_levels": 3},
    ],
    ids=str,
)
def test_more_work_asks_for_more_time(more):
    assert for_study(replace(LARGE, **more)).minutes > 1.2 * for_study(LARGE).minutes


def test_a_retry_asks_for_more():
    needs = for_study(LARGE)
    assert needs.mem_mb(2) > needs.mem_mb(1) and needs.runtime(2) > needs.runtime(1)


@pytest.mark.parametrize(
    ("qubits", "keys"),
    [
        (7, {}),
        (6, {"mode": "kick", "pulses": ["Z0", "Z1", "Z2", "Z3"]}),
        (4, {"T1": 1e4}),
        (14, {"state": "random"}),
        (13, {}),
    ],
    ids=["matrices", "16 frames", "channels", "one state", "the worst state"],
)
def test_the_memory_that_is_asked_for_holds_what_a_plan_allocates(study, qubits, keys):
    stated = study(hamiltonian={"model": "ising", "qubits": qubits}, time=0.3, sequences=["suzuki2"], **keys)
    results.plan(stated.check())  # so that imports and compiling are not counted
    inputs = stated.check()
    tracemalloc.start()
    try:
        results.plan(inputs)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
    assert peak <= stated.work({}).megabytes <= 10 * peak


@pytest.mark.parametrize("backward", [True, False])
@pytest.mark.parametrize(("time", "tolerance"), [(1, 1e-3), (5, 1e-6)])
def test_the_expected_operations_are_near_those_of_the_plan(study, backward, time, tolerance):
    stated = study(
        hamiltonian={"model": "ising", "qubits": 4}, time=time, tolerance=tolerance, backward=backward
    )
    assert 1 / 4 < stated.work({}).operations / results.plan(stated.check()).operations[0] < 4


def test_a_large_group_of_pulses_makes_a_small_system_a_large_job():
    plain = replace(LARGE, dimension=128)
    assert for_study(plain).small and not for_study(replace(plain, frames=256)).small


@pytest.mark.parametrize(
    "hamiltonian",
    [{"model": "ising"}, {"model": "random"}, {"model": "transmon"}, "100 II + ZZ + 0.3 XI", "sparse.mtx"],
    ids=str,
)
def test_the_cheap_sizes_against_the_spectrum(study, tmp_path, hamiltonian):
    entries = "2 2 3\n1 1 101\n2 2 99\n2 1 0.5\n"
    (tmp_path / "sparse.mtx").write_text(f"%%MatrixMarket matrix coordinate real symmetric\n{entries}")
    stated = study(hamiltonian=hamiltonian, states=[0])
    energies, size = np.linalg.eigvalsh(StudyInputs(stated.at({})).system.hamiltonian), stated.work({}).size
    assert 1 - 1e-12 <= size.norm / (np.ptp(energies) / 2) <= 3
    assert size.typical == pytest.approx(energies.std())


def test_each_point_of_a_sweep_has_its_own_work(study):
    swept = study(hamiltonian={"model": "ising"}, sweep={"qubits": [2, 3], "time": [1, 5], "field": [1, 4]})
    alone = study(hamiltonian={"model": "ising", "qubits": 3, "field": 4}, time=5)
    assert swept.work({"qubits": 3, "time": 5, "field": 4}) == alone.work({}) != swept.work({})


@pytest.mark.parametrize(
    "keys", [{}, {"state": "random"}, {"mode": "kick", "state": 0, "steps": [4], "observable": "Z1"}], ids=str
)
def test_sizing_a_large_study_allocates_no_state(study, keys):
    study(hamiltonian={"model": "ising"}).check()  # so that imports are not counted
    large = study(hamiltonian={"model": "ising", "qubits": 26}, **keys)
    tracemalloc.start()
    try:
        large.check()
        assert large.work({}).dimension == 2**26 and tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()
