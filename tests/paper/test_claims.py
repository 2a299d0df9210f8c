"""Verdicts can fail, and the fit rule does what it says."""

import json

import numpy as np
import pytest
import xarray as xr

import zeno_lib as zeno
from zeno_lib.evolution.run import Run
from zeno_lib.paper import tables
from zeno_lib.paper.beyond.controls import experiments as controls
from zeno_lib.paper.compact import claims as compact
from zeno_lib.paper.compact import experiments as short
from zeno_lib.paper.declaration import Finding, judge, verdict
from zeno_lib.paper.evidence import bounded, exponents, smaller, vanishes
from zeno_lib.paper.projective import claims as projective
from zeno_lib.paper.projective import experiments
from zeno_lib.paper.udd import claims as udd
from zeno_lib.pipeline.fewest import recorded
from zeno_lib.theory.fit import fit

SETTINGS = {"seed": 0, "precision": "auto", "time": 1, "coupling": 0.1, "trials": 100, "orders": [4]}
SETTINGS |= {"steps": [64, 128, 256, 512, 1024], "generic": [{"dimension": 4, "rank": 2}]}
CLAIMS = {claim.id: claim for claim in projective.CLAIMS + compact.CLAIMS + udd.CLAIMS}


def outcome(name, **datasets):
    record = judge(CLAIMS[name], datasets)
    json.dumps(record, allow_nan=False)
    return record["verdict"]


@pytest.mark.parametrize(("shift", "expected"), [(0, "confirmed"), (1e-3, "refuted")])
def test_a_perturbed_coefficient(shift, expected):
    source = zeno.sequence("suzuki4")
    if shift:
        durations = source.durations.copy()
        durations[[0, -1]] += shift
        durations[[2, -3]] -= shift
        source = zeno.Sequence(durations)
    data = tables.convergence(SETTINGS, {"suzuki4": source}, "projective")
    assert outcome("projective.suzuki-order", convergence=data) == expected


@pytest.mark.parametrize(
    ("power", "expected"), [(-2, "confirmed"), (-3, "refuted"), (-1, "refuted"), (-2.2, "refuted")]
)
def test_a_wrong_exponent(power, expected):
    data = tables.convergence(SETTINGS, {"echo": "echo"}, "projective")
    assert verdict(exponents(data, "steps", power)) == expected


def test_a_bound_cut_by_ten():
    data = experiments.bounds(SETTINGS)
    assert outcome("projective.standard-bound", bounds=data) == "confirmed"
    assert outcome("projective.standard-bound", bounds=data.assign(bound=data.bound / 10)) == "refuted"


def test_a_table_of_trials_keeps_the_names_that_its_experiment_gives():
    table = tables.trial_table(SETTINGS | {"trials": 2}, lambda *_: {"error": 0.0}, {"error": "its own"})
    assert (table.error.long_name, table.time.long_name) == ("its own", "total time t")


def test_data_lost_in_round_off():
    settings = SETTINGS | {"precision": "double", "orders": [8], "steps": [64, 256, 1024, 4096]}
    data = experiments.convergence(settings)
    assert not data.resolved.sel(sequence="suzuki8").any()
    assert outcome("projective.suzuki-order", convergence=data) == "inconclusive"
    assert (
        outcome(
            "projective.suzuki-order", convergence=experiments.convergence(settings | {"precision": "auto"})
        )
        == "confirmed"
    )


def test_an_exact_system_has_no_slope():
    (finding,) = exponents(zeno.sweep(zeno.System("Z", reflection="Z"), "echo"), "steps", -2)
    assert (finding.measured, finding.verdict) == ("exact", "confirmed") and "value" not in finding.numbers


def test_a_generic_system_that_seems_exact_shows_nothing():
    data = zeno.sweep(zeno.System("Z", reflection="Z"), "echo").assign_coords(generic=True)
    assert verdict(exponents(data, "steps", -2)) == "inconclusive"


@pytest.mark.parametrize(
    ("errors", "resolved", "expected"),
    [([1, 2], True, "confirmed"), ([2, 1], True, "refuted"), ([1, 2], False, "inconclusive")],
)
def test_a_comparison(errors, resolved, expected):
    data = xr.Dataset({"error": ("sequence", errors), "resolved": resolved}, {"sequence": ["a", "b"]})
    assert smaller("", data, "a", "b").verdict == expected


def test_the_exact_clock_is_the_library_s():
    pulse = np.diag(np.exp(2j * np.pi / 3 * np.array(controls.CLOCK)))
    system = zeno.System(zeno.model("random", dimension=6).hamiltonian, pulses=[pulse])
    for name in ("compact4", "suzuki4"):
        exact = controls._clock_error(system, Run(zeno.sequence(name, system), "kick", 10.0, 3))["error"]
        assert exact == pytest.approx(zeno.sweep(system, name, "kick", 10, 3).error.item(), rel=1e-9)


def test_only_a_special_system_may_fall_faster():
    data = zeno.sweep(zeno.model("random"), "echo", steps=[64, 128, 256])
    assert verdict(exponents(data.assign_coords(generic=False), "steps", -1)) == "confirmed"
    assert verdict(exponents(data.assign_coords(generic=True), "steps", -1)) == "refuted"
    assert verdict(exponents(data.assign_coords(generic=False), "steps", -3)) == "refuted"


def test_the_fit_leaves_out_unresolved_points():
    x = np.geomspace(1e-8, 1e-2, 13)
    y = 7 * x**3 + 1e-19
    found = fit(x, y, y > 1e-13)
    assert found.slope == pytest.approx(3, abs=1e-5) and found.window.min() == np.argmax(y > 1e-13)
    assert fit(x, y, y > 1e-6) is None


def test_the_fit_finds_no_law_in_noise():
    x = np.geomspace(1e-3, 1, 10)
    assert fit(x, np.random.default_rng(0).uniform(0.1, 1, 10), x > 0) is None


def test_an_unresolved_point_neither_breaks_nor_confirms_a_bound():
    data = xr.Dataset({"error": ("trial", [2.0]), "uncertainty": 1.0, "resolved": False})
    assert bounded("", data, xr.DataArray(0.5)).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("size", "noise", "expected"),
    [(1e-16, 1e-15, "confirmed"), (1e-14, 1e-15, "refuted"), (1e-4, 1e-3, "inconclusive")],
)
def test_a_zero(size, noise, expected):
    assert vanishes("", size, noise).verdict == expected


def test_no_finding_confirms_nothing():
    assert verdict([]) == verdict([Finding("", "", "", None)]) == "inconclusive"


def compact_verdicts():
    data = {"general": short.general(SETTINGS), "fewest": short.fewest(SETTINGS)}
    records = [judge(CLAIMS[f"compact.{name}"], data) for name in data]
    return [record["verdict"] for record in records], [record["findings"] for record in records]


def test_the_record_refutes_the_paper_s_count_and_gives_the_fewest_reflections():
    verdicts, (general, fewest) = compact_verdicts()
    assert verdicts == ["refuted", "confirmed"]
    assert [finding["verdict"] for finding in general] == [*4 * ["confirmed"], "refuted", "inconclusive"]
    assert [finding["value"] for finding in fewest] == [1, 3, 4, 7, 11, *6 * [5]]
    assert general[4]["note"].endswith("{1} modulo 536870869, 536870879, 536870909")
    assert "(short5)" in str(fewest[5:7])


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (lambda cases: [*cases[1:], cases[0] | {"polynomials": "0"}], "the record is of other polynomials"),
        (lambda cases: [*cases[1:], cases[0] | {"solutions": None, "real": None}], "there are solutions"),
        (lambda cases: [], "not computed"),
    ],
)
def test_a_record_that_is_stale_or_not_unanimous_decides_nothing(monkeypatch, change, note):
    monkeypatch.setattr(short, "recorded", lambda *c: change(recorded(*c)) if c[0] == 6 else recorded(*c))
    verdicts, (general, fewest) = compact_verdicts()
    assert verdicts == ["inconclusive", "inconclusive"]
    assert note in general[4]["note"] and note in fewest[4]["note"]


def test_a_stale_list_of_solutions_confirms_nothing(monkeypatch):
    stale = [case | {"polynomials": "0"} for case in recorded(5, 7)]
    monkeypatch.setattr(short, "recorded", lambda *case: stale if case == (5, 7) else recorded(*case))
    assert outcome("compact.fewest", fewest=short.fewest(SETTINGS)) == "inconclusive"


def test_a_wrong_count_of_reflections_is_refuted(monkeypatch):
    monkeypatch.setitem(compact.FEWEST, 4, 5)
    assert outcome("compact.fewest", fewest=short.fewest(SETTINGS)) == "refuted"


def two_terms(power, crossover):
    """The error of k = 4 as two known power laws, which are equal at the length `crossover`."""
    ends = [(crossover, 1), (crossover, crossover / 1000)]
    length = xr.DataArray([np.geomspace(*pair, 25) for pair in ends], dims=["branch", "fraction"])
    odd, even = (length / crossover) ** power, (length / crossover) ** 3
    data = xr.Dataset({"length": length}, {"branch": ["long", "short"]})
    for prefix, error in (("", np.hypot(odd, even)), ("odd_", odd), ("even_", even)):
        columns = {"error": error, "uncertainty": 0 * error, "resolved": error > 0, "exact": error == 0}
        data = data.assign({prefix + key: column for key, column in columns.items()})
    return data.expand_dims(k=[4])


@pytest.mark.parametrize(
    ("power", "crossover", "expected"),
    [
        (5, 1e-4, "confirmed"),
        (4, 1e-4, "refuted"),
        (6, 1e-4, "refuted"),
        (4.6, 1e-4, "confirmed"),
        (4.4, 1e-4, "refuted"),
        (5.6, 1e-4, "refuted"),
        (5, 0.5, "inconclusive"),
        (5, 100, "inconclusive"),
    ],
)
def test_the_slopes_of_the_first_figure(power, crossover, expected):
    assert outcome("udd.figure-slopes", branches=two_terms(power, crossover)) == expected
