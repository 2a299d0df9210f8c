"""The word algebra, against closed forms and real matrices."""

import math
from functools import reduce

import numpy as np
import pytest
from exact import Exact
from flint import arb, ctx

from zeno_lib._checks import InputError
from zeno_lib.discovery.least_squares import minimise
from zeno_lib.discovery.residuals import Conditions
from zeno_lib.evolution.protocol import MODES, Kind, Mode
from zeno_lib.evolution.sweeps import sweep
from zeno_lib.sequences import solutions
from zeno_lib.sequences.catalogue import sequence
from zeno_lib.sequences.conditions import conditions, odd_order
from zeno_lib.sequences.roots import Root, parametrisation
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.sequences.words import Expansion, all_words, lyndon_words, projector_word
from zeno_lib.systems.models import model
from zeno_lib.systems.system import System
from zeno_lib.theory.order import order

H = model("random", dimension=5, rank=2, seed=3).hamiltonian
P = np.diag([1.0, 1, 0, 0, 0])
Q, R = np.eye(5) - P, 2 * P - np.eye(5)
ZENO = P @ H @ P + Q @ H @ Q
ENTRIES = solutions.COMPACT | solutions.published() | solutions.searched()


def taylor_terms(durations, power):
    """The coefficients of (−iΔt)ⁿ in a step's error, for n up to `power`, by multiplying out the series.

    The step is closed by a reflection where it holds an odd number.
    """
    h, r = Exact.of(H), Exact.of(R)
    terms = [h**0] + [h * 0] * power
    for j, duration in enumerate(durations):
        generator = (r @ h @ r if j % 2 else h) * duration
        for n in range(power, 0, -1):
            horner = terms[0]
            for k in range(1, n + 1):
                horner = terms[k] + generator @ horner / (n - k + 1)
            terms[n] = horner
    return [(term - Exact.of(ZENO) ** n / math.factorial(n)).rounded() for n, term in enumerate(terms)]


def words_up_to(length):
    return [word for size in range(1, length + 1) for word in all_words(size)]


def test_lyndon_words_follow_witts_formula():
    assert lyndon_words(4) == ["aaab", "aabb", "abbb"]
    for length in range(1, 11):
        assert sum(d * len(lyndon_words(d)) for d in range(1, length + 1) if length % d == 0) == 2**length


def test_projector_words():
    assert [projector_word("ab"), projector_word("bab"), projector_word("b", "Q")] == ["QPP", "PQQP", "PQ"]


@pytest.mark.parametrize("length", [1, 2, 3, 4])
def test_words_add_up_to_the_matrix_expansion(length):
    durations = np.array([0.3, 0.9, -0.4, 0.2])
    letters, words = {"a": ZENO, "b": H - ZENO}, all_words(length)[1:]
    products = [reduce(np.matmul, [letters[letter] for letter in reversed(word)]) for word in words]
    total = np.tensordot(Expansion(words).coefficients(durations), products, 1)
    np.testing.assert_allclose(total, taylor_terms(durations, length)[-1], atol=1e-12)


def test_derivatives_match_complex_steps():
    rng = np.random.default_rng(0)
    durations, directions = rng.normal(size=6), rng.normal(size=(6, 2))
    expansion = Expansion(words_up_to(4))
    expected = [expansion.coefficients(durations + 1e-30j * d).imag * 1e30 for d in directions.T]
    np.testing.assert_allclose(expansion.with_derivatives(durations, directions)[1].T, expected, atol=1e-12)


@pytest.mark.parametrize(
    ("mode", "counts"),
    [
        ("projective", [1, 2, 3, 5, 8, 13, 22, 38]),
        ("randomized", [2, 2, 4, 5, 9, 13, 24, 38]),
        ("kick", [2, 3, 5, 8, 14, 23, 41, 71]),
    ],
)
def test_condition_counts(mode, counts):
    assert [len(conditions(p, mode)) for p in range(1, 9)] == counts


@pytest.mark.parametrize(
    ("reflections", "counts"), [(10, [1, 2, 3, 3, 6, 7, 16, 16]), (11, [1, 1, 2, 3, 6, 6, 15, 17])]
)
def test_condition_counts_of_palindromes(reflections, counts):
    assert [len(conditions(p, "projective", reflections)) for p in range(1, 9)] == counts


@pytest.mark.parametrize("mode", ["projective", "randomized", "kick"])
@pytest.mark.parametrize("target", [2, 3, 4, 5, 6])
@pytest.mark.parametrize(
    ("structure", "reflections"), [("general", 40), ("symmetric", 40), ("symmetric", 41)]
)
def test_conditions_suffice_and_their_count_is_the_rank_of_all_words(mode, target, structure, reflections):
    basis = parametrisation(structure, reflections)
    chosen = conditions(target, mode, reflections if structure == "symmetric" else None)
    start = (1 + 12 * np.random.default_rng(1).normal(size=basis.shape[1])) / reflections
    root = basis @ minimise(Conditions(chosen, basis), start, 500, goal=1e-13, stall=0)[0]
    words = [w for w in words_up_to(target) if w.count("b") % 2 == 0 or len(w) <= odd_order(target, mode)]
    values, jacobian = Expansion(words).with_derivatives(root, basis)
    ideal = [0 if "b" in word else 1 / math.factorial(len(word)) for word in words]
    np.testing.assert_allclose(values, ideal, atol=1e-12)
    assert np.linalg.matrix_rank(jacobian, tol=1e-10) == len(chosen)


@pytest.mark.parametrize(("name", "letters"), [("standard", 1), ("echo", 2), ("compact3", 2), ("short4", 3)])
def test_the_first_leak_returns_squared(name, letters):
    """A leak of q letters spoils the words of 2q letters, so the unsquared conditions are necessary."""
    terms = taylor_terms(sequence(name).durations, 2 * letters)
    leak = Q @ terms[letters] @ P
    stay = [
        P @ (term + np.linalg.matrix_power(ZENO, n) / math.factorial(n)) @ P for n, term in enumerate(terms)
    ]
    loss = sum((-1) ** n * term.conj().T @ stay[-1 - n] for n, term in enumerate(stay))
    np.testing.assert_allclose(loss, -((-1) ** letters) * leak.conj().T @ leak, atol=1e-13)
    assert np.abs(loss).max() > 1e-7
    assert order(name) < 2 * letters


@pytest.mark.parametrize(
    ("name", "projective", "kick", "randomized"),
    [
        ("standard", 1, 0, 0),
        ("echo", 2, 1, 2),
        ("compact3", 3, 1, 2),
        ("compact4", 4, 3, 4),
        ("suzuki2", 2, 2, 2),
        ("suzuki4", 4, 4, 4),
        ("suzuki6", 6, 6, 6),
        ("udd5", 2, 2, 2),
        ("cpmg8", 2, 2, 2),
        ("short4", 4, 2, 4),
    ],
)
def test_known_orders(name, projective, kick, randomized):
    assert [order(name, mode) for mode in ("projective", "kick", "randomized")] == [
        projective,
        kick,
        randomized,
    ]


@pytest.mark.parametrize("name", ENTRIES)
def test_stored_roots_are_certified_and_have_their_order(name):
    entry = ENTRIES[name]
    assert solutions.root(entry).certify() < 1e-6
    if name not in solutions.COMPACT:
        np.testing.assert_allclose(sequence(name).durations, np.array(entry["durations"], float), atol=1e-9)
    if entry["order"] < 10:
        assert order(name, entry["mode"]) == entry["order"]


@pytest.mark.parametrize("mode", ["projective", "kick"])
@pytest.mark.parametrize("name", ["echo", "compact3", "compact4", "suzuki4", "udd3", "short4", "short6"])
def test_leading_coefficients_match_the_matrix_expansion(name, mode):
    found, sides = order(name, mode), {"P": P, "Q": Q}
    total = sum(
        c * reduce(lambda left, right: left @ H @ right, [sides[side] for side in word])
        for word, c in found.coefficients.items()
    )
    keep = P if mode == "projective" else np.eye(5)
    terms = [keep @ term @ keep for term in taylor_terms(sequence(name).durations, found + 1)]
    np.testing.assert_allclose(terms[:-1], 0, atol=1e-13)
    np.testing.assert_allclose(terms[-1], total, atol=1e-13)
    assert np.abs(total).max() > 1e-8


def test_order_of_a_users_floats():
    exact = sequence("compact4").durations
    assert order(Sequence(exact.tolist())) == 4
    assert order(Sequence(exact.round(6))) < 4
    assert order(Sequence(exact.round(6)), tolerance=1e-4) == 4
    assert order(Sequence([0.3, 0.7])) == 1


@pytest.mark.parametrize(("arguments", "cause"), [(("echo", "control"), "mode"), (([0.5, 0.5],), "sequence")])
def test_order_refuses_bad_input(arguments, cause):
    with pytest.raises(InputError, match=cause):
        order(*arguments)


def test_order_counts_an_unread_measurement_as_a_read_one():
    assert order("compact4", "nonselective").coefficients == order("compact4").coefficients


def test_order_follows_the_events_of_a_new_mode(monkeypatch):
    """Without its pulses, a step is plain evolution, whatever its durations."""
    system, kinds = model("random", dimension=4), (Kind.EVOLVE,) * 3 + (Kind.SELECT,)
    monkeypatch.setitem(MODES, "unpulsed", Mode(lambda _: kinds))
    monkeypatch.setitem(MODES, "checked", Mode(lambda steps: (*MODES["kick"].step(steps), Kind.SELECT)))
    assert order("suzuki2", "unpulsed").coefficients == order("standard").coefficients
    errors = sweep(system, "compact3", "checked", steps=[256, 512]).error
    assert order("compact3", "checked") == round(float(np.log2(errors[0] / errors[1]))) == 3


@pytest.mark.parametrize(
    ("kinds", "cause"),
    [
        ((Kind.EVOLVE, Kind.SELECT, Kind.EVOLVE, Kind.SELECT), "measured once"),
        ((Kind.EVOLVE, Kind.MEASURE, Kind.EVOLVE), "measured once"),
        ((Kind.EVOLVE, Kind.PULSE, Kind.EVOLVE), "even number"),
    ],
)
def test_order_refuses_events_that_it_has_no_rule_for(monkeypatch, kinds, cause):
    monkeypatch.setitem(MODES, "odd", Mode(lambda _: kinds))
    with pytest.raises(InputError, match=cause):
        order(Sequence([0.5, 0.5]), "odd")


def test_order_refuses_several_pulses():
    qubit = System("X + Z", pulses=["X", "Y"])
    for steps in (Sequence([0.25] * 4, pulses=[0, 1, 0, 1]), sequence("suzuki4", qubit), "weak4"):
        with pytest.raises(InputError, match=r"depends on .* pulses"):
            order(steps, "kick")


def test_a_root_is_enclosed_at_any_precision():
    with ctx.workprec(1000):
        first = Root(["0.7", "-0.2", "-0.2", "0.7"], 3, "projective", "symmetric").enclose()[0]
        assert first.overlaps(1 / (4 - 2 * arb(2).root(3)))
        assert first.rad() < arb(2) ** -990


def test_spare_parameters_keep_their_decimals():
    stated = ["0.11", "0.29", "0.4", "0.22"]
    durations = Root(stated, 2, "projective", "general").approximate()
    assert sum(x == float(text) for x, text in zip(durations, stated, strict=True)) == 2
    np.testing.assert_allclose([durations[::2].sum(), durations[1::2].sum()], 0.5, atol=1e-15)


@pytest.mark.parametrize("start", [["0.2", "0.5", "0.3"], ["0.9", "0.5", "-0.4"], ["0.25", "0.5", "0.25"]])
def test_no_root_is_certified_where_none_exists(start):
    """Two reflections cannot reach order 3: ∫G² = 0 asks for x₁³ + x₃³ = 0 with x₁ + x₃ = ½."""
    with pytest.raises(InputError, match="durations"):
        Root(start, 3, "projective", "general").certify()


def test_too_few_parameters_are_refused():
    with pytest.raises(InputError, match="for 5 conditions"):
        Root(["0.7", "-0.2", "-0.2", "0.7"], 4, "projective", "general")


def test_interval_newton_refuses_a_point_that_is_not_a_root():
    root = solutions.root(ENTRIES["short4"])
    with ctx.workprec(192):
        root._centre = root._centre + arb("1e-20").mid()
    with pytest.raises(InputError, match="could not prove"):
        root.certify()
