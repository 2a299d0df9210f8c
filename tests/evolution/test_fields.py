import math

import numpy as np
import pytest
from scipy.special import jn_zeros

import zeno_lib as zeno


def sine(amplitude):
    return lambda tau: amplitude * 2 * np.pi * np.sin(2 * np.pi * tau)


def square(start, width):
    """Two π pulses, half a period apart."""
    edges = [0, start, start + width, start + 0.5, start + 0.5 + width, 1]
    return lambda tau: np.pi / width * (np.searchsorted(edges, tau, side="right") % 2 == 0), edges


FUNCTIONS = {
    "smooth": (lambda tau: 2 * np.pi + 9 * np.cos(2 * np.pi * tau), [0, 1]),
    "scalar only": (lambda tau: 12 * math.sin(2 * math.pi * tau), [0, 1]),
    "one number": (lambda tau: 4 * math.pi, [0, 1]),
    "jump": (lambda tau: 10.0 if tau < 0.3 else -30 / 7, [0, 0.3, 1]),
    "kink": (lambda tau: 20 * abs(tau - 0.37), [0, 0.37, 1]),
    "not cyclic": (lambda tau: 5 * tau, [0, 1]),
    "fast": (lambda tau: 30 * np.sin(34 * np.pi * tau), [0, 1]),
    "strong": (lambda tau: 300 * np.sin(2 * np.pi * tau), [0, 1]),
    "narrow": square(0.2137, 1e-4),
    "narrow and smooth": (lambda tau: 2e3 * np.exp(-(((tau - 0.61) / 1e-3) ** 2)), [0, 0.6, 0.61, 0.62, 1]),
}


def expected_errors(case, function, time, steps, edges=(0, 1)):
    runs = [np.linalg.matrix_power(case.period(function, time / n, edges), n) for n in steps]
    return np.linalg.norm(runs - case.ideal("control", time), 2, axis=(1, 2))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_user_fields_against_runge_kutta(literal, name):
    case, (function, edges), steps = literal.random(3, 1), FUNCTIONS[name], [1, 6]
    result = zeno.sweep(zeno.System(case.h, case.p), zeno.Field(function), "control", 3.0, steps)
    np.testing.assert_allclose(result.error, expected_errors(case, function, 3.0, steps, edges), atol=1e-10)
    assert result.resolved.all()


@pytest.mark.parametrize("precision", ["double", 96])
@pytest.mark.parametrize(
    ("field", "function"),
    [
        (zeno.field("constant"), lambda tau: 2 * np.pi),
        (zeno.field("sine"), sine(jn_zeros(0, 1)[0])),
        (zeno.field("sine", root=2), sine(jn_zeros(0, 2)[1])),
        (zeno.field("sine", amplitude=2.4), sine(2.4)),
    ],
)
def test_named_fields_against_runge_kutta(literal, field, function, precision):
    case, steps = literal.random(3, 2), [1, 10]
    result = zeno.sweep(zeno.System(case.h, case.p), field, "control", 20.0, steps, precision=precision)
    np.testing.assert_allclose(result.error, expected_errors(case, function, 20.0, steps), atol=1e-10)


@pytest.mark.parametrize("name", zeno.field_names())
def test_a_field_given_as_a_function_lies_within_its_uncertainty_of_balls(name):
    system, field, steps = zeno.model("random", dimension=3), zeno.field(name), [1, 1000]
    fine = zeno.sweep(system, field, "control", steps=steps, precision=128)
    for source in (field, zeno.Field(field)):
        rough = zeno.sweep(system, source, "control", steps=steps, precision="double")
        assert (abs(rough.error - fine.error) <= rough.uncertainty).all()
        assert (rough.uncertainty < 1e-11).all()


@pytest.mark.parametrize("start", [0.25, 0.2137, 0.01])
def test_jumps_lie_within_their_uncertainty_of_balls(start):
    system, width, steps = zeno.model("random", dimension=3), 1e-3, [1, 100, 10**4]
    sequence = zeno.Sequence([start + width / 2, 0.5, 0.5 - start - width / 2])
    train = zeno.field("pulses", sequence=sequence, width=width)
    fine = zeno.sweep(system, train, "control", steps=steps, precision=128)
    rough = zeno.sweep(system, zeno.Field(square(start, width)[0]), "control", steps=steps)
    assert (abs(rough.error - fine.error) <= rough.uncertainty).all()
    assert rough.resolved[0]


def test_the_integrator_does_not_step_over_one_narrow_pulse(literal):
    case = literal([[0, 1], [1, 0]], np.diag([1, 0]))
    field = zeno.Field(lambda tau: np.pi / 1e-3 * (abs(tau - 0.5) < 5e-4))
    for state in (0, [0.6, 0.8j]):
        vector = case.one[0] if state == 0 else np.array(state)
        error = zeno.sweep(zeno.System(case.h, case.p), field, "control", steps=1, state=state).error.item()
        # The kick exp(−iπP) = −R echoes X away.
        assert error == pytest.approx(np.linalg.norm(-case.r @ vector - vector), abs=2e-3)


def test_breakpoints_reveal_a_pulse_below_the_sampling():
    system, (function, edges) = zeno.model("random", dimension=3), square(0.25, 2.0**-30)
    driven = zeno.sweep(system, zeno.Field(function, breakpoints=edges), "control", steps=4)
    assert driven.error.item() == pytest.approx(
        zeno.sweep(system, "suzuki2", "kick", steps=4).error.item(), 1e-5
    )


@pytest.mark.parametrize("name", ["echo", "suzuki2", "udd3"])
def test_narrowing_pulse_trains_approach_the_kicks(literal, name):
    case = literal.random()
    system, kicked = zeno.System(case.h, case.p), case.error(zeno.sequence(name).durations, "kick", 1.0, 2)
    for width in (1e-3, 1e-6, 1e-9):
        result = zeno.sweep(system, zeno.field("pulses", sequence=name, width=width), "control", steps=2)
        assert 0 < abs(result.error.item() - kicked) < 4 * width


def test_an_open_cycle_is_not_exact_without_coupling():
    result = zeno.sweep(
        zeno.System("Z", reflection="Z"), zeno.Field(lambda tau: 0.1), "control", steps=[1, 5]
    )
    np.testing.assert_allclose(result.error, 2 * np.sin(0.05 * result.steps))


def test_peak_and_pulse_area():
    amplitude, field = jn_zeros(0, 1)[0], zeno.field("sine")
    assert field.peak == pytest.approx(2 * np.pi * amplitude)
    assert field.operations == pytest.approx(4 * amplitude / np.pi, abs=1e-4)
    train = zeno.field("pulses", sequence="udd3", width=1e-7)
    assert (train.peak, train.operations) == pytest.approx((np.pi * 1e7, 4))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: zeno.field("sin"), "did you mean 'sine'"),
        (lambda: zeno.field("sine", amplitud=1), "did you mean 'amplitude'"),
        (lambda: zeno.field("sine", amplitude=float("nan")), "finite"),
        (lambda: zeno.field("pulses", sequence="suzuki4"), "forward durations"),
        (lambda: zeno.field("pulses", width=0.6), "room"),
        (lambda: zeno.Field(3.0), "a function"),
        (lambda: zeno.Field(np.sin, breakpoints=[2]), "breakpoints"),
        (lambda: zeno.Field(lambda tau: 1j * tau).operations, "finite real"),
        (lambda: zeno.Field(lambda tau: np.nan).operations, "finite real"),
        (lambda: zeno.Field(lambda tau: [tau, tau]).operations, "finite real"),
        (lambda: zeno.Field(lambda tau: 1e9 + tau).operations, "too strong"),
    ],
)
def test_bad_fields_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()
