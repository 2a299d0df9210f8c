"""Plans, against the definitions evaluated literally."""

import numpy as np
import pytest

import zeno_lib as zeno

FEW = ["standard", "echo", "suzuki2", "suzuki4", "compact4", "udd3"]


@pytest.fixture(scope="module")
def plain(literal):
    return literal.random(6, 3, seed=4)


@pytest.fixture(scope="module")
def system(plain):
    return zeno.System(plain.h, plain.p)


def rows(table):
    return [(name, zeno.sequence(name).durations, table.sel(sequence=name)) for name in table.sequence.values]


@pytest.mark.parametrize("mode", ["projective", "kick"])
def test_the_tolerance_is_met_at_the_steps_and_missed_one_earlier(plain, system, mode):
    table = zeno.plan(system, time=5, tolerance=1e-4, mode=mode)
    assert set(table.sequence.values) == set(zeno.sequence_names())
    met = table.isel(sequence=table.met.values)
    assert (np.diff(met.operations) >= 0).all() and table.met[: met.sizes["sequence"]].all()
    assert set(table.sequence.values) - set(met.sequence.values) == (
        {"standard"} if mode == "kick" else set()
    )
    for name, durations, row in rows(met):
        steps = int(row.steps)
        assert plain.error(durations, mode, 5, steps) == pytest.approx(
            float(row.error), rel=1e-4, abs=1e-12
        ), name
        assert row.error <= 1e-4 and (steps == 1 or plain.error(durations, mode, 5, steps - 1) > 1e-4), name
        reflections = len(durations) - 1
        assert row.operations == steps * (reflections + (1 if mode == "projective" else reflections % 2))
        assert row.elapsed == pytest.approx(5 * np.abs(durations).sum())


def test_no_smaller_count_meets_a_loose_tolerance(plain, system):
    for name, durations, row in rows(zeno.plan(system, time=20, tolerance=0.2, sequences=FEW[1:])):
        assert all(plain.error(durations, "projective", 20, n) > 0.2 for n in range(1, int(row.steps))), name


def test_a_tolerance_below_round_off(system):
    table = zeno.plan(system, time=1, tolerance=1e-25, sequences=["suzuki6", "standard"])
    steps = int(table.steps[0])
    before, at = zeno.sweep(system, "suzuki6", steps=[steps - 1, steps], precision=256).error.values
    assert at <= 1e-25 < before
    assert table.met.values.tolist() == [True, False] and table.status[1] == "out of reach"


def test_a_tolerance_that_cannot_be_met_is_said(system):
    table = zeno.plan(system, time=1, tolerance=1e-40, sequences=["standard", "echo"])
    assert not table.met.any() and table.summary.startswith(
        "No sequence was found to reach an error of 1e-40"
    )


def test_forward_only(system):
    table = zeno.plan(system, time=5, tolerance=1e-4, backward=False)
    forward = {name for name in zeno.sequence_names() if zeno.sequence(name).durations.min() >= 0}
    assert set(table.sequence.values) == forward and table.elapsed.values == pytest.approx(5)


def test_a_ceiling_on_failure(plain, system):
    row = zeno.plan(system, time=5, tolerance=0.1, max_failure=1e-6, sequences=["echo"]).isel(sequence=0)

    def failure(steps):
        return plain.failure([0.5, 0.5], 5, steps)

    assert failure(int(row.steps)) <= 1e-6 < failure(int(row.steps) - 1)
    assert row.failure_probability == pytest.approx(failure(int(row.steps)), rel=1e-5)


@pytest.mark.parametrize(("mode", "names"), [("randomized", ["suzuki2", "suzuki4"]), ("control", None)])
def test_the_other_modes(system, mode, names):
    table = zeno.plan(system, time=2, tolerance=1e-3, mode=mode, sequences=names)
    assert set(table.sequence.values) == set(names or zeno.field_names())
    for name, steps in zip(table.sequence.values, table.steps.values, strict=True):
        before, at = zeno.sweep(system, name, mode, 2, [steps - 1, steps]).error.values
        assert at <= 1e-3 < before


@pytest.mark.parametrize(
    ("mode", "pulse"),
    [
        ("kick", {"width": 0.004}),
        ("projective", {"width": 0.004}),
        ("projective", {"over_rotation": 0.01, "width": 0.004}),
    ],
)
def test_real_pulses_have_a_best_step_count(plain, system, mode, pulse):
    row = zeno.plan(system, 5, 1e-9, mode, sequences=["suzuki2"], **pulse).isel(sequence=0)
    errors = [plain.error([0.25, 0.5, 0.25], mode, 5, n, **pulse) for n in range(1, 626)]
    assert not row.met and row.floor and row.status == "limited by pulses"
    assert row.best_error == pytest.approx(min(errors)) and row.best_steps == 1 + np.argmin(errors)


def test_a_measurement_forgives_over_rotation_alone_at_the_price_of_first_order(plain, system):
    coarse, fine = (
        zeno.plan(system, 5, goal, sequences=["suzuki2"], over_rotation=0.01) for goal in (1e-7, 1e-8)
    )
    assert fine.met and fine.steps / coarse.steps == pytest.approx(10, rel=0.05)
    assert plain.error(
        [0.25, 0.5, 0.25], "projective", 5, int(coarse.steps[0]), over_rotation=0.01
    ) == pytest.approx(1e-7, rel=0.01)


def test_pulses_at_zero_are_ideal(system):
    assert zeno.plan(system, sequences=FEW, over_rotation=0, width=0).identical(
        zeno.plan(system, sequences=FEW)
    )


def test_pulses_with_no_room(system):
    table = zeno.plan(system, time=1, width=0.9, sequences=["suzuki2"])
    assert table.status.item() == "pulses overlap" and "room" in table.summary


def test_an_exact_system():
    table = zeno.plan(zeno.System("Z", reflection="Z"))
    assert (
        table.sequence[0] == "standard" and table.steps[0] == 1 and "no protection is needed" in table.summary
    )


def test_a_large_system_follows_one_state():
    system = zeno.model("ising", qubits=11)
    table = zeno.plan(system, time=0.5, tolerance=1e-5, sequences=["echo", "short4"], state="0" * 11)
    steps = int(table.steps[0])
    before, at = zeno.sweep(
        system, table.sequence[0].item(), time=0.5, steps=[steps - 1, steps], state=0
    ).error
    assert at <= 1e-5 < before
    options = {"time": 0.1, "tolerance": 1e-2, "sequences": ["echo"]}
    assert "one random state" in zeno.plan(system, state="random", **options).summary


@pytest.mark.parametrize(
    "bad",
    [
        {"time": -1},
        {"tolerance": 0},
        {"tolerance": float("nan")},
        {"mode": "kik"},
        {"backward": "no"},
        {"max_failure": -1},
        {"width": -1},
        {"sequences": []},
    ],
)
def test_bad_arguments_are_named(system, bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))}: "):
        zeno.plan(system, **bad)


def test_a_pair_of_steps_is_the_step_repeated_with_no_closing_reflection(plain, system):
    step = plain.r @ plain.run(zeno.sequence("compact4").durations, "kick", 0.25, 1)
    expected = np.linalg.norm(np.linalg.matrix_power(step, 8) - plain.ideal("kick", 2), 2)
    assert zeno.sweep(system, "compact4x2", "kick", 2, [4]).error.item() == pytest.approx(expected, rel=1e-6)
    assert zeno.order("compact4x2", "kick") == 4 == zeno.order("compact4", "kick") + 1


def test_a_state_outside_the_subspace_is_refused():
    system = zeno.System("ZZ + 0.3 XI", reflection="ZZ")
    with pytest.raises(ValueError, match=r"^state: .* weight of 1 outside"):
        zeno.plan(system, state="01")
    assert zeno.plan(system, mode="kick", state="01").met[0]
