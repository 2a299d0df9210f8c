"""The plain back end against 30 digits, and every tuned back end against the plain one."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from brute_force import hermitian
from scipy.linalg import expm

import zeno_lib as zeno
from zeno_lib.evolution import evaluate
from zeno_lib.evolution.backends import densities, states
from zeno_lib.evolution.backends.balls import Balls
from zeno_lib.evolution.backends.base import backend
from zeno_lib.evolution.backends.batch import Batch, batchable
from zeno_lib.evolution.backends.plain import Plain
from zeno_lib.evolution.backends.worst_state import WorstStateSearch
from zeno_lib.evolution.probe import WorstStates, make_probe
from zeno_lib.evolution.protocol import MODES, Kind, Mode
from zeno_lib.planning.question import Question

H = "ZZ + 0.3 XI + 0.2 IY + 0.4 XX + 0.5 ZI + 0.7 II"
CLOCK = np.diag(np.exp(2j * np.pi * np.array([0, 0, 1, 2]) / 3))
CONTROLS = {
    "R": {"reflection": "XZ"},
    "Pauli pulses": {"stabilizers": ["ZZ"], "pulses": ["ZI", "-IZ"]},
    "a pulse of period 3": {"states": [0, 1], "pulses": [CLOCK]},
    "a penalty": {"penalty": "1 - 0.5 ZI - 0.5 IZ"},
}
REAL = {"over_rotation": 0.02, "width": 0.01}
METRICS = [{}, {"metric": "infidelity"}, {"metric": "leakage"}, {"observable": "Z0 + Y1"}]
JUMPS = ["0.1 σ-0", "0.05 Z1"]


def watched(sequence):
    """A measurement after every segment."""
    kinds = MODES["kick"].step(sequence)
    return (*(k for kind in kinds for k in [kind, Kind.SELECT][: 1 + (kind is Kind.EVOLVE)]), Kind.SELECT)


@pytest.fixture(autouse=True)
def more_modes_and_no_limits_of_size(monkeypatch):
    monkeypatch.setitem(MODES, "watched", Mode(watched))
    monkeypatch.setitem(MODES, "tossed", replace(MODES["projective"], coin=True))
    monkeypatch.setitem(MODES, "checked", Mode(lambda field: (Kind.DRIVE, Kind.SELECT), takes=zeno.Field))
    monkeypatch.setattr(states, "SMALL_DIMENSION", 0)
    monkeypatch.setattr(densities, "SMALL_DIMENSION", 0)
    monkeypatch.setattr(WorstStateSearch, "above", 0)


@pytest.mark.parametrize("mode", ["projective", "kick"])
@pytest.mark.parametrize("pulse", [{}, REAL], ids=["ideal", "real"])
@pytest.mark.parametrize("steps", [1, 7, 10**6])
def test_operators_against_30_digits(literal, monkeypatch, mode, pulse, steps):
    monkeypatch.setattr(evaluate, "BACKENDS", ())
    case, durations = literal.random(), [0.25, 0.125, 0.625]
    pulse = {key: value / steps for key, value in pulse.items()}
    found = zeno.sweep(
        zeno.System(case.h, case.p), zeno.Sequence(durations), mode, 3, steps, precision="double", **pulse
    )
    assert (
        abs(found.error - case.error(durations, mode, 3, steps, **pulse))
        <= found.uncertainty
        < 1e-12 * steps + 1e-12
    )


@pytest.mark.parametrize("mode", ["projective", "nonselective", "kick", "randomized"])
@pytest.mark.parametrize("metric", ["infidelity", "leakage"])
def test_channels_against_30_digits(literal, laboratory, monkeypatch, mode, metric):
    monkeypatch.setattr(evaluate, "BACKENDS", ())
    case, durations, jumps = literal.random(3, 2), [0.75, -0.25, 0.5], [0.2 * np.eye(3, k=1)]
    faults = REAL | {"pulse_error": 0.01} | ({"measurement_error": 0.02} if "e" in mode[-1] else {})
    lab = laboratory(case, jumps)
    true, _ = lab.judge(lab.channel(durations, mode, 2, 5, **faults), 2, metric)
    found = zeno.sweep(
        zeno.System(case.h, case.p, jumps=jumps),
        zeno.Sequence(durations),
        mode,
        2,
        5,
        metric=metric,
        **faults,
    )
    assert abs(found.error - true) <= found.uncertainty < 1e-10


def questions(control, mode, noisy):
    """Runs of a few sequences or fields, each with probes of every kind that applies."""
    system = zeno.System(H, **CONTROLS[control], jumps=JUMPS if noisy else None)
    driven, state = MODES[mode].takes is zeno.Field, system.subspace.project(np.array([1, 2j, -1, 0.5]))
    for name, faults in [("square", {}), ("sine", {})] if driven else [("suzuki2", {}), ("compact3", REAL)]:
        run = Question(system, 2, mode=mode, **faults, pulse_error=1e-3 * noisy * (not driven)).run(name, 3)
        # A smooth field is slow, and differs from one in pieces only before the metric.
        for asked in [{}] if name == "sine" else METRICS:
            for start in (None, state / np.linalg.norm(state)):
                if start is not None or not (run.protocol.discards and "observable" in asked):
                    probe = make_probe(system, run, start, **asked)
                    yield system, run, replace(probe, final_check=True, worst_states=WorstStates())


CASES = [
    (control, mode)
    for control, mode in product(CONTROLS, [*MODES, "watched", "tossed", "checked"])
    if (control == "a penalty") == (mode in ("control", "checked")) or control == "R"
]


@pytest.mark.parametrize("noisy", [False, True], ids=["closed", "noisy"])
@pytest.mark.parametrize(("control", "mode"), CASES)
def test_each_tuned_back_end_agrees_with_the_plain_one(control, mode, noisy):
    compared = set()
    for system, run, probe in questions(control, mode, noisy):
        plain = backend(system, Plain).point(run, probe)
        expected = np.array([plain.error, plain.failure_probability])
        assert max(plain.uncertainty, plain.failure_uncertainty) < 1e-6
        for tuned in [*(backend(system, kind) for kind in evaluate.BACKENDS), backend(system, Balls, 128)]:
            if tuned.takes(run, probe):
                point = tuned.point(run, probe)
                found = np.array([point.error, point.failure_probability])
                slack = (
                    plain.uncertainty
                    + plain.failure_uncertainty
                    + point.uncertainty
                    + point.failure_uncertainty
                )
                least = 0.9 * expected if point.from_below else expected
                assert (least - slack <= found).all() and (found <= expected + slack).all(), (
                    tuned,
                    run,
                    probe,
                )
                compared.add(type(tuned))
        if batchable(system, run, variants=2):
            batch = Batch(system, run.noise, run.mixes, *np.ones((3, 1)))
            low, high = batch.ranges(run, probe, np.array([run.steps]))[:, :, 0, 0].T
            assert (low <= expected + plain.uncertainty).all() and (
                expected - plain.uncertainty <= high
            ).all()
    assert compared


@pytest.mark.parametrize("noisy", [False, True], ids=["closed", "noisy"])
def test_every_back_end_judges_by_the_ideal_that_it_is_given(noisy):
    """An ideal that is not H_Z, against the exponentials written out."""
    system, state = zeno.System(H, states=[0, 1]), np.array([0.6, 0.8j, 0, 0])
    system.target = hermitian(np.random.default_rng(0), 4) * np.kron(np.eye(2), np.ones((2, 2)))
    run = Question(system, 2, mode="kick", pulse_error=1e-15 * noisy).run("echo", 3)
    probe, half = make_probe(system, run, state, metric="infidelity"), expm(-1j * system.hamiltonian / 3)
    final = np.linalg.matrix_power(np.diag([1, 1, -1, -1]) @ half, 6) @ state
    true = 1 - abs(np.vdot(expm(-2j * system.target) @ state, final)) ** 2
    kinds = [backend(system, kind) for kind in (*evaluate.BACKENDS, Plain)] + [backend(system, Balls, 128)]
    errors = [each.point(run, probe).error for each in kinds if each.takes(run, probe)]
    errors += [
        *Batch(system, run.noise, noisy, *np.ones((3, 1))).ranges(run, probe, np.array([3]))[0].ravel()
    ]
    assert len(errors) >= 5 and errors == pytest.approx([true] * len(errors), abs=1e-10)
