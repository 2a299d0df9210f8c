"""Weighted sums of runs, against exact arithmetic."""

import numpy as np
import pytest
from exact import Exact, suzuki_durations

import zeno_lib as zeno


@pytest.fixture(scope="module")
def case(literal):
    return literal.random(8, 4, seed=1)


@pytest.fixture(scope="module")
def observable(literal):
    return literal.random(8, seed=2).h


def change(case, observable, table):
    """Σ w K†OK − V†OV."""
    ideal, operator = case.exact.ideal("kick", 10), Exact.of(observable)
    total = ideal.adjoint() @ operator @ ideal * -1
    for steps, weight in zip(table.steps.values.tolist(), table.weight.values.tolist(), strict=True):
        run = case.exact.run(suzuki_durations(2), "kick", 10, steps)
        total += run.adjoint() @ operator @ run * weight
    return total.rounded()


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6, 1e-9])
def test_the_sum_has_its_stated_error(case, observable, tolerance):
    table = zeno.extrapolate(zeno.System(case.h, case.p), observable, 10, tolerance)
    true = np.linalg.norm(case.p @ change(case, observable, table) @ case.p, 2)
    assert table.met and true <= tolerance and abs(table.error - true) <= table.uncertainty
    assert (table.operations == 2 * table.steps).all() and abs(table.weight).sum() <= 3


def test_the_weights_follow_from_the_step_counts_alone(case, observable):
    table = zeno.extrapolate(zeno.System(case.h, case.p), observable, 10, 1e-7)
    x = (table.steps.values[0] / table.steps.values) ** 2
    moments = np.vander(x, increasing=True).T @ table.weight.values
    assert len(x) > 2 and moments == pytest.approx(np.eye(len(x))[0], abs=1e-13)


def test_one_state_gets_its_values(case, observable):
    state = case.state(inside=True)
    table = zeno.extrapolate(zeno.System(case.h, case.p), observable, 10, 1e-8, state=state)
    final = case.ideal("kick", 10) @ state
    miss = abs(float((table.weight * table.value).sum()) - np.vdot(final, observable @ final).real)
    assert miss <= 1e-8 and miss == pytest.approx(table.error, abs=1e-12)


def test_the_deepest_run_is_thirty_times_shallower_than_a_single_one(case, observable):
    system = zeno.System(case.h, case.p)
    several, single = (zeno.extrapolate(system, observable, 10, 1e-6, overhead=most) for most in (3, 1))
    assert single.weight.values.tolist() == [1] and single.steps.item() >= 30 * several.steps.max()


def test_a_goal_below_round_off_is_not_met(case, observable):
    table = zeno.extrapolate(zeno.System(case.h, case.p), observable, 10, 1e-20)
    assert not table.met and table.summary.startswith("No combination was found")


@pytest.mark.parametrize(
    ("jumps", "options", "cause"),
    [
        (["0.1 Z0"], {}, "system"),
        (None, {"overhead": 0.5}, "overhead"),
        (None, {"state": "01"}, "state"),
        (None, {"observable": None}, "observable"),
        (None, {"observable": "σ-0"}, "observable"),
    ],
)
def test_what_has_no_such_series_is_refused(jumps, options, cause):
    system = zeno.System("ZZ + 0.3 XI", reflection="ZZ", jumps=jumps)
    with pytest.raises(zeno.InputError, match=f"^{cause}: "):
        zeno.extrapolate(system, **{"observable": "Z0", "time": 1, "tolerance": 1e-6} | options)
