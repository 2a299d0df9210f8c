"""A new mode, or a new metric, is one definition: sweeps, plans and exports need no other change."""

import numpy as np
import pytest

import zeno_lib as zeno
from zeno_lib.evolution import metrics, protocol
from zeno_lib.evolution.metrics.distances import Estimate
from zeno_lib.evolution.metrics.outcomes import in_doubles


def test_a_mode(monkeypatch, literal, tmp_path):
    """One more reflection before each measurement."""
    kinds = protocol.MODES["projective"].step
    extra = protocol.Mode(lambda sequence: (*kinds(sequence)[:-1], protocol.Kind.PULSE, kinds(sequence)[-1]))
    monkeypatch.setitem(protocol.MODES, "closed", extra)
    case = literal.random()
    system = zeno.System(case.h, case.p)
    row = zeno.plan(system, 2, 1e-3, "closed", sequences=["echo"]).squeeze()
    true = case.error([0.5, 0.5], "projective", 2, int(row.steps))  # as PR = P
    assert row.met and row.operations == 3 * row.steps and row.error == pytest.approx(true, rel=1e-9)
    assert zeno.order("echo", "closed") == 2
    record = zeno.export(system, "echo", tmp_path, time=2, steps=row.steps, mode="closed")
    assert [event["event"] for event in record["events"][2:5]] == ["evolve", "reflect", "measure"]
    assert record["error"] == pytest.approx(true, rel=1e-9)


class Frobenius(metrics.Metric):
    name, words = "frobenius", "a Frobenius distance"

    def of_branches(self, outcome):
        error, radius = in_doubles(outcome.errors[0])
        return Estimate(float(np.linalg.norm(error)), len(error) * (radius + outcome.roundoff))


def test_a_metric(monkeypatch, literal, tmp_path):
    monkeypatch.setitem(metrics.METRICS, "frobenius", Frobenius())
    case = literal.random()
    system = zeno.System(case.h, case.p)
    table = zeno.plan(system, 2, 1e-3, sequences=["echo"], metric="frobenius")
    steps = table.steps.item()
    true = np.linalg.norm(case.run([0.5, 0.5], "projective", 2, steps) - case.ideal("projective", 2))
    assert "a Frobenius distance of" in table.summary and table.error.item() == pytest.approx(true, rel=1e-9)
    record = zeno.export(system, "echo", tmp_path, time=2, steps=steps, metric="frobenius")
    assert record["error"] == pytest.approx(true, rel=1e-9)


def test_a_metric_that_knows_no_noise_is_refused_with_it(monkeypatch):
    monkeypatch.setitem(metrics.METRICS, "frobenius", Frobenius())
    with pytest.raises(zeno.InputError, match="'frobenius' compares operators, so it takes no noise"):
        zeno.sweep(zeno.model("two_qubit"), "echo", metric="frobenius", pulse_error=1e-3)
