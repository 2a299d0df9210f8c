"""The polynomials are the order conditions, and the shipped record is of them. Nothing here needs Giac."""

import json
import re

import numpy as np
import pytest
from checkout import ROOT, Checkout
from flint import arb, ctx, fmpq
from scipy.linalg import expm

import zeno_lib as zeno
from zeno_lib.discovery import giac
from zeno_lib.discovery.polynomials import digest, durations, polynomials, text
from zeno_lib.pipeline import fewest, layout
from zeno_lib.pipeline.code_digests import sources
from zeno_lib.pipeline.config import load
from zeno_lib.pipeline.jobs import write_json

CASES = fewest.OVER_THE_RATIONALS + fewest.MODULO_PRIMES
RECORD = ROOT / "zeno_lib/discovery/fewest.json"


def partial_sums(values):
    return [sum(values[i % 2 : i + 1 : 2]) for i in range(len(values))]


def residuals(name, order):
    with ctx.workprec(256):
        sums = partial_sums(list(zeno.sequence(name).balls()))
        return [
            sum(arb(c) * np.prod([s ** int(n) for s, n in zip(sums, ns, strict=True)]) for ns, c in p.terms())
            for p in polynomials(order, len(sums) - 1)
        ]


@pytest.mark.parametrize(
    ("name", "order"),
    [("echo", 2), ("compact3", 3), ("short4", 4), ("compact4", 4), ("suzuki4", 4), ("short5", 5)],
)
def test_a_shipped_sequence_is_a_root_at_its_order_and_not_at_the_next(name, order):
    assert all(abs(value) < 1e-50 for value in residuals(name, order))
    assert any(abs(value) > 1e-3 for value in residuals(name, order + 1))


@pytest.mark.parametrize("name", ["short6", "yoshida6"])
def test_a_shipped_sequence_of_order_six_is_a_root(name):
    assert all(abs(value) < 1e-50 for value in residuals(name, 6))


@pytest.mark.parametrize("reflections", [9, 10])
def test_the_polynomials_without_a_root_are_those_of_short6_with_its_last_durations_zero(reflections):
    rng = np.random.default_rng(reflections)
    point = [fmpq(int(n), 97) for n in rng.integers(-200, 200, reflections + 1)]
    padded = partial_sums([*point, *[fmpq(0)] * (11 - reflections)])
    for short, long in zip(polynomials(6, reflections), polynomials(6, 11), strict=True):
        assert short(*partial_sums(point)) == long(*padded) != 0


def test_two_reflections_give_a_quadratic_with_no_real_root():
    """With durations (x, 1/2, 1/2 − x), it is ∫G² = (12x² − 6x + 1)/12 that must vanish."""
    half = fmpq(1, 2)
    for x in (fmpq(1, 4), fmpq(1), fmpq(-7, 3)):
        values, echo = (
            [p(*partial_sums([y, half, half - y])) for p in polynomials(3, 2)] for y in (x, 0 * x)
        )
        assert values == [value * (12 * x**2 - 6 * x + 1) for value in echo] and any(echo)


def test_durations_undo_the_partial_sums():
    assert durations(partial_sums([3, 1, 4, 1, 5])) == [3, 1, 4, 1, 5]


def test_the_text_is_plain_arithmetic():
    system, point = polynomials(4, 3), {"s0": 2, "s1": -3, "s2": 5, "s3": 7}
    assert eval(f"[{text(system).replace('^', '**')}]", {}, point) == [p(*point.values()) for p in system]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_record_is_of_today_s_polynomials(case):
    assert {each["polynomials"] for each in fewest.recorded(*case)} == {digest(polynomials(*case))}


def test_each_recorded_solution_has_order_five_on_matrices_and_its_reverse_is_there():
    (case,) = fewest.recorded(5, 7)
    found, system = np.array(case["real"], float), zeno.model("random", dimension=5, rank=2)
    h, p = system.hamiltonian, system.projector

    def error(lengths, step):
        product = p
        for length in lengths:
            product = (2 * p - np.eye(5)) @ expm(-1j * h * length * step) @ product
        return np.linalg.norm(p @ product - expm(-1j * p @ h @ p * step) @ p, 2)

    for each in found:
        step = 0.4 / np.abs(each).sum()
        assert round(np.log2(error(each, step) / error(each, step / 2))) == 6
        assert np.isclose(found, each[::-1]).all(axis=1).sum() == 1
    elapsed = np.sort(np.abs(found).sum(axis=1))  # msolve's values
    assert case["solutions"] == 224 and elapsed == pytest.approx(
        np.repeat([7.74, 9.064, 30.243], 2), abs=5e-4
    )


def test_the_manual_s_tables_are_the_record_s():
    page = (ROOT / "docs/fewest.md").read_text(encoding="utf-8")
    counts = re.findall(r"^\| (\d) \| (\d+) \| `(\w+)`", page, re.MULTILINE)
    assert len(counts) == 5
    for order, count, name in counts:
        assert (zeno.order(name), zeno.sequence(name).reflections) == (int(order), int(count))
        assert {len(case["real"]) for case in fewest.recorded(int(order), int(count) - 1)} == {0}
    found = np.array(fewest.recorded(5, 7)[0]["real"], float)
    assert sum(", ".join(f"{value:.6f}" for value in each) in page for each in found) == 3


def test_a_new_record_does_not_make_the_jobs_that_wrote_it_run_again():
    assert RECORD not in sources("groebner_basis")
    assert RECORD in sources("simulate", "paper.compact.experiments")


def test_one_job_for_each_case_and_prime(tmp_path):
    project = Checkout(tmp_path)
    project.configure(fewest={"max_reflections": 10, "primes": [1000003, 1000033]})
    jobs = project.pending("fewest") - {layout.FEWEST_SUMMARY}
    assert len(jobs) == 3 + 5 * 2 and "data/results/fewest/order6_10_mod1000033.json" in jobs


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"primes": [1000003, 1018081]}, r"fewest.primes\[1\]: .* divisible by 1009"),
        ({"primes": [7]}, "a prime from"),
        ({"primes": []}, "fewest.primes"),
        ({"primes": [1000003, 1000003]}, "fewest.primes"),
        ({"max_reflections": 11}, "from 0 to 10"),
    ],
)
def test_bad_settings_are_refused(section, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(zeno.InputError, match=message):
        fewest.requested(load(ROOT, overrides={"fewest": section}))


def test_the_summary_names_what_differs_from_the_record_and_what_was_left_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "report").mkdir()
    cases = [case for case in json.loads(RECORD.read_bytes())["cases"] if case["reflections"] < 10]
    cases[-1] |= {"solutions": None, "real": None}
    write_json(layout.FEWEST_SUMMARY, {"cases": cases})
    lines = list(fewest.lines({layout.FEWEST_SUMMARY}))
    assert sum("as in the record" in line for line in lines) == 6
    assert "9 reflections: there are solutions modulo" in lines[6] and "DIFFERS" in lines[6]
    assert "10 reflections: left out" in lines[7] and "denominator" in lines[8]


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (None, "install `xcas`"),
        ("echo 'no memory' >&2; exit 137", "Status 137: no memory"),
        ("echo giac > answer", "no answer"),
        (r"printf 'giac\n[0,0,0]\n1\n1\nend\n' > answer", "misread"),
    ],
)
def test_a_missing_or_failing_program_proves_nothing(tmp_path, monkeypatch, program, message):
    monkeypatch.setenv("PATH", str(tmp_path))
    if program:
        (tmp_path / "giac").write_text(f"#!/bin/sh\n{program}\n")
        (tmp_path / "giac").chmod(0o755)
    with pytest.raises(zeno.InputError, match=message):
        giac.basis(polynomials(3, 2), 0)


@pytest.mark.parametrize(("rank", "power"), [(1, 6), (3, 4)])
def test_a_single_state_needs_fewer_reflections_than_any_subspace(rank, power):
    times = [0.2100575114, 0.6171671106, -0.1417026069, -0.1191886627, 1.6662242988, 0.0020215521]
    six = zeno.Sequence([*times, 1 - sum(times)])
    system = zeno.model("random", dimension=6, rank=rank, seed=1)
    long, short = (zeno.sweep(system, six, time=t, steps=[1]).error.item() for t in (0.04, 0.02))
    assert np.log2(long / short) == pytest.approx(power, abs=0.1)
