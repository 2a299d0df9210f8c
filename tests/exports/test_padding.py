"""The recipe of docs/processor.md, and the pulses that the catalogue gives out."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from checkout import ROOT
from laboratory import Laboratory, channel
from processor import GATE, PAULI, TICK, drives, processor, replayed, timeline
from qiskit import QuantumCircuit, transpile

import zeno_lib as zeno

BLOCKS = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/processor.md").read_text("utf-8"), re.M | re.S)
CIRCUIT, PLAN, RECIPE = BLOCKS[:3]
QUBIT = zeno.System("1e-3 Z + 2e-4 X", pulses=["X", "Y"])


def test_the_padded_circuit_has_the_error_that_the_manual_states(tmp_path, monkeypatch):
    """A master equation follows qubit 0 between the barriers, for each detuning of a Gaussian quadrature."""
    monkeypatch.chdir(tmp_path)
    page = {}
    exec(CIRCUIT + PLAN + RECIPE, page)
    t1, t2, t2_star = (1e9 * time for time in (page["t1"], page["t2"], 20e-6))
    played = timeline(page["protected"], page["backend"].target, [0, 1, 2])
    mine = [each for each in played if each.qubits == (0,)]
    delays = [
        place for place, each in enumerate(mine) if each.name == "delay" and each.end - each.start > 1000
    ]
    jumps = [np.eye(2, k=1) / t1**0.5, PAULI["z"] * ((1 / t2 - 0.5 / t1) / 2) ** 0.5]
    laboratory, mean = Laboratory(np.zeros((2, 2)), np.eye(2), jumps), 0
    rms = (2 * (1 - t2_star / t2)) ** 0.5 / t2_star  # so that Ramsey fringes fall to 1/e at T2*
    for detuning, weight in zip(*np.polynomial.hermite_e.hermegauss(15), strict=True):
        run, frame = np.eye(4), 0
        for each in mine[delays[0] : delays[-1] + 1]:
            time, frame = (
                each.end - each.start,
                frame - (each.operation.params[0] if each.name == "rz" else 0),
            )
            turn = (
                (each.name == "x") * 1.02 * np.pi * (PAULI["x"] * np.cos(frame) + PAULI["y"] * np.sin(frame))
            )
            run = laboratory.flow((rms * detuning * time * PAULI["z"] + turn) / 2, time) @ run
            run = laboratory.depolarised(2 * page["gate"].error * (each.name == "x")) @ run
        mean += weight * run / (2 * np.pi) ** 0.5
    assert laboratory.infidelity(mean, 0) == pytest.approx(page["record"]["error"], rel=1e-3)
    assert page["plan"].met[0] and page["record"]["qasm_differs"] == []
    lengths = [page[name].estimate_duration(page["backend"].target) for name in ("mine", "protected")]
    assert lengths[0] == pytest.approx(lengths[1], rel=1e-12)


@pytest.mark.parametrize("alignment", [1, 16])
@pytest.mark.parametrize(
    "name", [n for n in zeno.sequence_names(QUBIT) if not zeno.sequence(n, QUBIT).backward]
)
def test_the_recipe_pads_with_any_winner(tmp_path, monkeypatch, name, alignment):
    monkeypatch.chdir(tmp_path)
    backend, scale = SimpleNamespace(target=processor(alignment=alignment)), TICK / alignment
    system, idle = zeno.System({"Z": 1e-4 * scale, "X": 2e-5 * scale}, pulses=["X", "Y"]), 10_001 * alignment
    options = {"width": GATE / scale, "grid": alignment, "over_rotation": 0.02, "metric": "infidelity"}
    record = zeno.export(system, name, "pulses", time=idle, steps=2, mode="kick", time_unit="dt", **options)
    mine = QuantumCircuit(1)
    mine.rz(1, 0)
    mine.delay(idle)
    mine.measure_all()
    page = {
        "backend": backend,
        "q": 0,
        "mine": transpile(mine, target=backend.target, optimization_level=0, initial_layout=[0]),
    }
    exec(RECIPE, page)
    played = timeline(page["protected"], backend.target, [0])
    played = [each for each in played[1:] if each.end <= idle * scale]
    pulses = [row for row in record["events"] if row["event"] == "pulse"]
    assert [each[0] for each in drives(played, 0)] == [row["start"] * scale + GATE / 2 for row in pulses]
    run = replayed(played, 1e-4 * PAULI["z"] + 2e-5 * PAULI["x"], 0.02)
    assert 1 - np.trace(channel(run)).real / 4 == pytest.approx(record["error"], rel=1e-4)


def test_the_catalogue_gives_its_pulses():
    assert zeno.sequence("xy8", QUBIT).pulses == (0, 1, 0, 1, 1, 0, 1, 0, None)
    assert zeno.sequence("xy4[1,0]", QUBIT).pulses == (1, 0, 1, 0, None)
    assert zeno.sequence("periodic", QUBIT).pulses == (0, 1, 0, 1)  # the last closes the step
    assert zeno.sequence("echo").pulses is None


def test_an_inverse_or_a_phase_is_never_given_as_an_index():
    *there, (back,), _ = zeno.sequence("suzuki2[1]", QUBIT).pulses
    assert there == [1] and (back.pulse, back.sign) == (1, -1)
    (first,), second, third, *_ = zeno.sequence("kdd", QUBIT).pulses
    assert (first.pulse, first.toward, first.phase, second, third) == (0, 1, 1 / 6, 0, 1)


@pytest.mark.parametrize("name", [*zeno.sequence_names(QUBIT), "kdd[1,0]"])
def test_durations_and_pulses_make_the_sequence_again(name):
    given = zeno.sequence(name, QUBIT)
    again = zeno.Sequence(given.durations, pulses=given.pulses)
    options = {"time": 500, "steps": 2, "over_rotation": 0.02, "metric": "infidelity"}
    first, second = (zeno.sweep(QUBIT, each, "kick", **options) for each in (given, again))
    assert second.error.item() == pytest.approx(first.error.item(), rel=1e-5, abs=1e-13)
    assert second.operations.item() == first.operations.item()


def test_phases_need_the_axes_that_they_lie_between():
    kdd = zeno.sequence("kdd", QUBIT)
    again = zeno.Sequence(kdd.durations, pulses=kdd.pulses)
    with pytest.raises(zeno.InputError, match="perpendicular axes"):
        zeno.sweep(zeno.System("ZZ", pulses=["XI", "IY"]), again, "kick")
    for each in (kdd, again):
        with pytest.raises(zeno.InputError, match=r"^system: name the one"):
            zeno.plot_sequence(each)


def test_the_recipe_follows_the_layout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = {}
    moved = CIRCUIT.replace("initial_layout=[0, 1, 2]", "initial_layout=[2, 1, 0]")
    exec(moved + PLAN.replace("tolerance=0.04", "tolerance=1e-6") + RECIPE, page)
    assert not page["plan"].met[0] and page["record"]["error"] < page["plan"].idle_error
    assert {step.qubits[0] for step in page["protected"].get_instructions("x")} == {page["mine"].qubits[2]}


def test_twice_the_steps_on_a_neighbour_remove_the_coupling():
    once = np.cumsum(zeno.sequence("xy4", QUBIT).durations)[:-1]
    instants = np.concatenate([once, once / 2, (1 + once) / 2])
    pulses = [*np.repeat([0, 1, 1], 4)[np.argsort(instants)], None]
    both = zeno.Sequence(np.diff([0, *np.sort(instants), 1]), pulses=pulses)
    system = zeno.System("ZZ + 0.3 ZI + 0.2 IZ", pulses=["XI", "IX"])
    assert zeno.sweep(system, both, "kick", 1, 1).error.item() < 1e-12
