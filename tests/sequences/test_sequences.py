import math
from fractions import Fraction

import numpy as np
import pytest
from exact import fraction, suzuki_shares
from scipy.linalg import expm

import zeno_lib as zeno
from zeno_lib.sequences import solutions


def moments(durations, count):
    """∫ tᵖ F(t) dt for p below `count`, with F the toggling sign."""
    edges, signs = np.cumsum([0, *map(Fraction, durations)]), (-1) ** np.arange(len(durations))
    return np.array([np.diff(edges ** (p + 1)) @ signs / (p + 1) for p in range(count)], float)


@pytest.mark.parametrize("name", zeno.sequence_names())
def test_catalogue_durations_sum_to_one(name):
    assert math.fsum(zeno.sequence(name).durations) == pytest.approx(1, abs=1e-13)


@pytest.mark.parametrize("order", [2, 4, 6])
def test_suzuki_is_the_product_formula_for_the_two_halves(literal, order):
    case = literal.random()
    free, r, formula = case.exact.free, case.exact.r, case.exact.one
    for share in suzuki_shares(order):
        t = 5 * fraction(share)
        formula = free(t / 4) @ r @ free(t / 2) @ r @ free(t / 4) @ formula
    sequence = zeno.sequence(f"suzuki{order}")
    assert sequence.reflections == 2 * 5 ** (order // 2 - 1) and sequence.backward == (order > 2)
    run = case.run(sequence.durations, "kick", 5.0, 1)
    np.testing.assert_allclose(run, formula.rounded(), rtol=0, atol=1e-13)


@pytest.mark.parametrize("count", [1, 2, 5, 9])
def test_uhrig_cancels_as_many_moments_as_it_has_reflections(count):
    sequence = zeno.sequence(f"udd{count}")
    values = abs(moments(sequence.durations, count + 1))
    assert sequence.reflections == count and values[:-1].max() < 1e-15 and values[-1] > 1e-6


def test_compact4_is_the_stated_root():
    half = [0.13416504789088, 0.45983076150870, -0.09399580939958]
    np.testing.assert_allclose(zeno.sequence("compact4").durations, half + half[::-1], atol=1e-14)


@pytest.mark.parametrize(("name", "order"), [("compact3", 3), ("compact4", 4), ("suzuki10", 10)])
def test_coefficients_put_no_floor_under_the_error(name, order):
    error = zeno.sweep(zeno.model("random", dimension=4), name, steps=[10**7, 10**8]).error
    assert float(np.log10(error[0] / error[1])) == pytest.approx(order, abs=1e-4)


def test_own_durations_are_exact_and_act_in_the_order_given(literal):
    thirds = zeno.Sequence(["1/6", Fraction(1, 2), "1/3"])
    error = zeno.sweep(zeno.System("X", reflection="Z"), thirds, steps=1).error.item()
    assert error < 1e-300
    case = literal.random()
    forward, reverse = (
        zeno.sweep(zeno.System(case.h, case.p), zeno.Sequence(x), steps=1, state=case.state()).error.item()
        for x in ([0.1, 0.9], [0.9, 0.1])
    )
    run = case.p @ expm(-0.9j * case.h) @ case.r @ expm(-0.1j * case.h) @ case.p
    assert forward == pytest.approx(np.linalg.norm((run - case.ideal("projective", 1)) @ case.state()))
    assert forward != pytest.approx(reverse)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("suzuki3", "compact3"),
        ("suzuki5", "suzuki6"),
        ("suzuki100", "1 to 16"),
        ("udd0", "whole number"),
        ("ecko", "did you mean 'echo'"),
        ([], "1 to 200,000"),
        ([0.5, 0.6], "sum to 1"),
        ([0.5, float("nan")], "finite"),
        (["1/0"], "numbers"),
        (["1e999999999"], "finite"),
        ([0.5j, 1], "finite number"),
        (0.5, "a list"),
    ],
)
def test_bad_sequences_are_refused(value, message):
    with pytest.raises(ValueError, match=message):
        zeno.sequence(value) if isinstance(value, str) else zeno.Sequence(value)


@pytest.mark.parametrize("name", solutions.rounded())
def test_the_stored_doubles_are_those_of_the_root(name):
    assert solutions.rounded()[name] == solutions.root(solutions.solved()[name]).approximate().tolist()
