"""The table "To add X, touch Y" of docs/architecture.md: each of these is one definition."""

import json

import numpy as np
import pytest
from brute_force import channel
from matplotlib.figure import Figure
from scipy.linalg import expm

import zeno_lib as zeno
from zeno_lib.cli import main
from zeno_lib.evolution import metrics
from zeno_lib.evolution.metrics.distances import Estimate
from zeno_lib.evolution.metrics.outcomes import in_doubles
from zeno_lib.evolution.protocol import MODES, Kind, Mode
from zeno_lib.sequences.registry import FAMILIES, Family

H = "ZZ + 0.3 XI + 0.2 IY + 0.4 XX + 0.5 ZI"
SYSTEM = zeno.System(H, reflection="ZZ")
MATRIX, P, R = SYSTEM.hamiltonian, np.diag([1.0, 0, 0, 1]), np.diag([1, -1, -1, 1])
IDEAL = expm(-2j * P @ MATRIX @ P) @ P


@pytest.fixture
def command(monkeypatch, capsys):
    """What `zeno plan --json` answers for the same system and time."""

    def answer(*flags):
        monkeypatch.setattr("gc.freeze", lambda: None)
        monkeypatch.setattr(
            "sys.argv", ["zeno", "plan", H, "--reflection", "ZZ", "--time", "2", "--json", *flags]
        )
        main()
        return json.loads(capsys.readouterr().out)

    return answer


def after_every_segment(measurement):
    def step(sequence):
        return tuple(
            kind
            for moves in sequence.moves
            for kind in (Kind.EVOLVE, measurement, *[Kind.PULSE] * len(moves))
        )

    return Mode(step)


def watched_error(name, steps):
    """Since PRP = P, the pulses drop out, and only measurements at the sequence's times are left."""
    step = P
    for duration in zeno.sequence(name).durations:
        step = P @ expm(-2j * duration / steps * MATRIX) @ step
    return np.linalg.norm(np.linalg.matrix_power(step, steps) - IDEAL, 2)


def test_a_mode_that_measures_after_every_segment(monkeypatch, tmp_path, command):
    monkeypatch.setitem(MODES, "watched", after_every_segment(Kind.SELECT))
    coarse, fine = zeno.sweep(SYSTEM, "udd3", "watched", 2, [100, 200]).error.values
    assert coarse == pytest.approx(watched_error("udd3", 100), rel=1e-8)
    assert coarse / fine == pytest.approx(2, rel=0.01)  # in projective mode it would be 4

    table = zeno.plan(SYSTEM, 2, 1e-2, "watched", sequences=["udd3"], calibration=0.01)
    steps = table.steps.item()
    assert table.met and table.operations == 7 * steps and "with 4 measurements" in table.summary
    assert table.error.item() == pytest.approx(watched_error("udd3", steps), rel=1e-8)
    assert (
        1.01**2 * watched_error("udd3", steps)
        <= 1.001e-2
        < 1.002 * 1.01**2 * watched_error("udd3", steps - 1)
    )

    record = zeno.export(SYSTEM, "udd3", tmp_path, time=2, steps=5, mode="watched", grid=1e-12)
    assert [event["event"] for event in record["events"][:4]] == ["evolve", "measure", "reflect", "evolve"]
    assert record["error"] == pytest.approx(watched_error("udd3", 5), rel=1e-8)
    built = zeno.circuit(SYSTEM, "udd3", time=2, steps=5, mode="watched")
    assert built.num_clbits == 20 and built.metadata["error"] == pytest.approx(record["error"], rel=0.1)
    answer = command("--mode", "watched", "--tolerance", "1e-2")["plan"]
    first = answer["rows"][0]
    assert first["error"] == pytest.approx(watched_error(first["sequence"], first["steps"]), rel=1e-8)


@pytest.mark.parametrize("chance", [0, 1e-3])
def test_the_same_with_every_outcome_kept_and_with_noise(monkeypatch, chance):
    monkeypatch.setitem(MODES, "watched", after_every_segment(Kind.MEASURE))
    table = zeno.plan(SYSTEM, 2, 0.05, "watched", sequences=["echo"], measurement_error=chance)
    steps, flat = table.steps.item(), np.eye(4).ravel()
    fault = (1 - chance) * np.eye(16) + chance * np.outer(flat, flat) / 4
    segment = (channel(P) + channel(np.eye(4) - P)) @ fault @ channel(expm(-1j / steps * MATRIX))
    run = np.linalg.matrix_power(segment @ channel(R) @ segment, steps)
    assert table.met and table.error.item() == pytest.approx(
        1 - np.vdot(channel(IDEAL), run).real / 4, rel=1e-8
    )


def test_a_mode_in_which_only_some_sequences_need_density_matrices(monkeypatch, command):
    kick = MODES["kick"].step
    monkeypatch.setitem(
        MODES, "early", Mode(lambda sequence: (Kind.EVOLVE, Kind.SELECT, *kick(sequence)[1:]))
    )
    tables = [zeno.plan(SYSTEM, 2, 1e-2, "early", sequences=["standard", "echo"][::way]) for way in (1, -1)]
    assert tables[0].identical(tables[1]) and tables[0].metric == "infidelity"
    assert command("--mode", "early", "--steps", "3")["steps"]["metric"] == "infidelity"


def test_a_mode_that_measures_after_each_period_of_a_field(monkeypatch, tmp_path):
    monkeypatch.setitem(MODES, "checked", Mode(lambda field: (Kind.DRIVE, Kind.SELECT), takes=zeno.Field))
    table = zeno.plan(SYSTEM, 2, 1e-2, "checked", sequences=["constant"])
    steps = table.steps.item()
    run = np.linalg.matrix_power(P @ expm(-1j * (2 / steps * MATRIX + 2 * np.pi * P)) @ P, steps)
    assert table.met and table.error.item() == pytest.approx(np.linalg.norm(run - IDEAL, 2), rel=1e-7)
    with pytest.raises(zeno.InputError, match="a waveform has no place for the other events"):
        zeno.export(SYSTEM, "constant", tmp_path, time=2, steps=steps, mode="checked")


@pytest.mark.parametrize(
    ("kinds", "cause"),
    [
        ((Kind.EVOLVE,) * 3, "must evolve once for each duration"),
        ((Kind.EVOLVE, Kind.PULSE, Kind.EVOLVE), "must undo each other"),
    ],
)
def test_a_mode_that_makes_no_sense_is_refused(monkeypatch, kinds, cause):
    monkeypatch.setitem(MODES, "odd", Mode(lambda sequence: kinds))
    with pytest.raises(ValueError, match=cause):
        zeno.sweep(SYSTEM, "echo", "odd")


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
    assert "worst" not in table.summary  # nothing says that this metric is of the worst state
    assert "a Frobenius distance of" in table.summary and table.error.item() == pytest.approx(true, rel=1e-9)
    record = zeno.export(system, "echo", tmp_path, time=2, steps=steps, metric="frobenius")
    assert record["error"] == pytest.approx(true, rel=1e-9)


def test_a_new_metric_is_tested_for_luck_like_any_other(monkeypatch):
    """For one state, the Frobenius distance is the length of the difference."""
    monkeypatch.setitem(metrics.METRICS, "frobenius", Frobenius())
    system, asked = zeno.System("3 Z + X", reflection="Z"), {"sequences": ["echo"], "state": 0}
    new, known = (zeno.plan(system, 20, 1e-2, "kick", metric=m, **asked) for m in ("frobenius", "operator"))
    assert new.steps == known.steps and new.coincidence and known.coincidence
    assert new.scaled_excess == pytest.approx(known.scaled_excess, rel=1e-3)


def test_a_metric_that_knows_no_noise_is_refused_with_it(monkeypatch):
    monkeypatch.setitem(metrics.METRICS, "frobenius", Frobenius())
    with pytest.raises(zeno.InputError, match="'frobenius' compares operators, so it takes no noise"):
        zeno.sweep(zeno.model("two_qubit"), "echo", metric="frobenius", pulse_error=1e-3)


def test_a_named_sequence(monkeypatch, literal, tmp_path, command):
    def even(pulses):
        return zeno.Sequence([f"1/{pulses + 1}"] * (pulses + 1))

    monkeypatch.setitem(FAMILIES, "even#", Family(even, 2, "a test", "{} with equal gaps", listed=(3, 5)))
    assert zeno.sequence_names()[-2:] == ["even3", "even5"] and zeno.sequence("even7").source == "a test"
    row = zeno.plan(SYSTEM, 2, 1e-3).sel(sequence="even3")
    true = literal(MATRIX, P).error([0.25] * 4, "projective", 2, int(row.steps))
    assert row.met and row.error == pytest.approx(true, rel=1e-8)
    assert row.description == "3 reflections with equal gaps and then a measurement"
    assert zeno.export(SYSTEM, "even3", tmp_path, time=2, steps=row.steps)["error"] == pytest.approx(
        true, rel=1e-8
    )
    assert command("--sequences", "even3", "--tolerance", "1e-3")["plan"]["rows"][0]["steps"] == row.steps
    assert (
        zeno.order("even3") == 2
        and zeno.plot_sequence("even3", ax=Figure().add_subplot()).get_title() == "even3"
    )


def test_a_family_that_lists_no_number_is_in_no_plan(monkeypatch):
    before = zeno.sequence_names()
    monkeypatch.setitem(FAMILIES, "ramp#", Family(lambda n: zeno.Sequence([f"1/{n}"] * n), None, "a test"))
    assert zeno.sequence_names() == before and zeno.sequence("ramp4").reflections == 3


def test_a_named_sequence_for_pulses(monkeypatch):
    def there_and_back(group):
        return zeno.Sequence(["1/16", *["1/8"] * 7, "1/16"], pulses=[0, 1, 0, 1, 1, 0, 1, 0, None])

    def obstacle(group):
        return None if len(group.table) == 2 else "needs two pulses"

    monkeypatch.setitem(
        FAMILIES, "mine", Family(there_and_back, 2, "a test", for_pulses=True, obstacle=obstacle)
    )
    qubit, other = zeno.System("0.3 Z + 0.1 X", pulses=["X", "Y"]), zeno.System("Z + X", pulses=["X"])
    row = zeno.plan(qubit, 5, 1e-3, "kick", backward=False).sel(sequence="mine")
    assert row.met and row.operations == 8 * row.steps and "mine" not in zeno.sequence_names(other)
    with pytest.raises(zeno.InputError, match="mine needs two pulses"):
        zeno.sweep(other, "mine", "kick")
