"""The benchmarks' peers compute what zeno computes. Sizes are small, and no time is judged."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from exact import Exact, evolved, pauli_product, suzuki_durations, suzuki_shares

import zeno_lib as zeno
from benchmarks import control, dense, noise, parallel, plans, precise, problems, roundoff, state, tuned
from benchmarks.timing import compare, fastest_solver
from zeno_lib.evolution.metrics import diamond


@pytest.mark.parametrize("order", [2, 4, 6])
def test_peers_run_the_same_sequence(order):
    for durations in (problems.suzuki(order), zeno.sequence(f"suzuki{order}").durations):
        np.testing.assert_allclose(durations, np.array(suzuki_durations(order), float), 1e-13)


@pytest.mark.parametrize("contender", [dense.with_zeno, *(dense.PEERS | dense.OTHERS).values()])
def test_dense_peers(literal, contender):
    case, x = literal(problems.hamiltonian(8), np.diag(problems.signs(8) > 0)), suzuki_durations(4)
    true = [[case.error(x, "projective", 1, n), case.failure(x, 1, n)] for n in problems.STEPS]
    np.testing.assert_allclose(contender(case.h), true, rtol=0, atol=1e-10)


@pytest.mark.parametrize("peer", [precise.with_expm, precise.with_eigh])
def test_precise_peers(peer):
    h = problems.hamiltonian(2)
    np.testing.assert_allclose(peer(h), precise.with_zeno(h), rtol=1e-9)


@pytest.mark.parametrize("solver", ["vern9, laboratory frame", "dop853, rotating frame"])
def test_control_peer(solver):
    h = problems.hamiltonian(4)
    np.testing.assert_allclose(control.with_qutip(h, solver, 1e-13), control.with_zeno(h), rtol=1e-6)


@pytest.fixture(scope="module")
def chain():
    """A state of 6 qubits, and its true error and failure probability in the work of `state`."""
    qubits, vector = 6, state.start(6)
    labels = [("I" * i + s).ljust(qubits, "I") for s in ("ZZ", "X") for i in range(qubits + 1 - len(s))]

    def free(time, start, sign=1):
        """Under H, RHR or H_Z, in which X0 has the `sign` 1, −1 or 0."""
        terms = [(label, -time * (sign if label[0] == "X" else 1)) for label in labels]
        return evolved(pauli_product(terms), start)

    start = kept = Exact.of(vector)
    for _ in range(state.STEPS):
        for share in suzuki_shares(4):
            t = share / state.STEPS
            kept = free(t / 4, free(t / 2, free(t / 4, kept), -1))
        kept.real[len(kept) // 2 :] = kept.imag[len(kept) // 2 :] = 0
    error, lost = (kept - free(1, start, 0)).length(), start.length() ** 2 - kept.length() ** 2
    return vector, [[float(error), float(lost)]]


def test_state_peers(chain):
    h, (vector, true) = state.ising(6), chain
    peers = state.with_scipy(h, vector), state.with_qutip(h, vector, "vern9", 1e-13)
    for result in (state.with_zeno(vector), *peers):
        np.testing.assert_allclose(result, true, rtol=0, atol=state.ACCURACY)


def test_parallel_peer(chain):
    vector, true = chain
    given = vector.copy()
    result = parallel.with_quspin(state.ising(6).real.copy(), given)
    np.testing.assert_allclose(result, true, rtol=0, atol=state.ACCURACY)
    assert np.array_equal(given, vector)


def test_the_parallel_case_times_both_contenders_in_a_fresh_process():
    timed = {figure.label for figure in parallel.measure(9) if figure.unit == "s"}
    assert timed == {"zeno", "QuSpin expm_multiply_parallel"}


def test_the_real_case_sets_a_real_matrix_against_a_complex_one_with_the_same_errors(literal):
    h = problems.hamiltonian(8, real=True)
    case = literal(h, np.diag(problems.signs(8) > 0))
    true = [case.error(suzuki_durations(4), "projective", 1, n) for n in problems.STEPS]
    np.testing.assert_allclose(dense.with_zeno(problems.rotated(h))[:, 0], true, rtol=0, atol=1e-13)
    assert [zeno.System(each, states=range(4)).real for each in (h, problems.rotated(h))] == [True, False]


def test_a_ratio_sets_the_quickest_round_of_the_quickest_peer_against_ours():
    now = [0.0]

    def taking(*seconds):
        rounds = iter(seconds)

        def work():
            now[0] += next(rounds)
            return np.ones(1)

        return work

    peers = {"slow": taking(9, 9), "quick": taking(6, 7)}
    *_, ratio = compare(taking(5, 2), peers, 0, rounds=2, clock=lambda: now[0])
    assert ratio.value == 3


@pytest.mark.parametrize("peer", [noise.with_expm, noise.with_eigenstates])
def test_noisy_peers(peer):
    np.testing.assert_allclose(peer(*noise.operators(2)), noise.with_zeno(2, problems.STEPS), rtol=1e-7)


def test_the_noisy_peer_for_one_state():
    found = noise.with_mesolve(*noise.operators(4), "vern9, superoperator", 1e-12)
    np.testing.assert_allclose(found, noise.with_zeno(4, [noise.STATE_STEPS], 0), rtol=1e-8)


def test_a_plan_is_timed_in_a_process_of_its_own(monkeypatch):
    monkeypatch.setattr(plans, "ROUNDS", 1)
    with pytest.raises(subprocess.CalledProcessError):
        plans.seconds('plan(chain(2, X=1), 1, "tight")')
    assert plans.seconds('plan(chain(2, X=1), 1, 1e-2, sequences=["echo"])') > 0


def test_round_off_stays_small_and_within_the_uncertainty():
    error, failure, _, share, *_, at_many_steps = (figure.value for figure in roundoff.measure(32))
    assert max(error, failure, at_many_steps) <= 1e-13 and share <= 1


@pytest.mark.parametrize("wrong", [1.1, np.nan])
def test_a_peer_that_disagrees_gets_no_ratio(wrong):
    with pytest.raises(ArithmeticError, match="other differs"):
        next(compare(lambda: np.ones(2), {"other": lambda: np.array([1, wrong])}, 1e-3, rounds=1))


def test_a_solver_gets_the_loosest_tolerance_that_is_enough():
    assert fastest_solver(lambda _, setting: setting, ["only"], 0, 2e-8) == ("only", pytest.approx(1e-8))


def test_an_unknown_case_is_refused():
    command = [sys.executable, "-m", "benchmarks", "dens"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 2 and "expected one of dense" in done.stderr


def traced(work):
    """Its result, and how often each line of the library ran."""
    lines = Counter()

    def trace(frame, event, _):
        if "zeno_lib" in frame.f_code.co_filename:
            lines[frame.f_code.co_filename, frame.f_lineno] += 1
            return trace

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        return work(), lines
    finally:
        sys.settrace(earlier)


@pytest.mark.parametrize("label", tuned.paths(16))
def test_each_switch_turns_a_path_off_and_changes_no_result(label, monkeypatch):
    """A switch that has lost its hold would compare a path with itself."""
    monkeypatch.setattr(diamond, "FEW_LEVELS", 2)
    switch, work = tuned.paths(48)[label]
    work()  # so that what is built only once is not counted
    result, lines = traced(work)
    with switch():
        other_result, other_lines = traced(work)
    assert lines != other_lines and result == pytest.approx(other_result, rel=0, abs=1e-9)
