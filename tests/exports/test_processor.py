"""schedule.qasm, transpiled and scheduled by Qiskit, and replayed from that circuit's own start times."""

import json
import re
from math import pi

import numpy as np
import pytest
from laboratory import kraus_operators, matrix, table
from processor import (
    COUPLING,
    GATE,
    HUB,
    PAULI,
    READOUT,
    SPOKES,
    TICK,
    drives,
    length,
    on,
    processor,
    replayed,
    scheduled,
)
from qiskit import qasm3, transpile
from qiskit.quantum_info import Operator
from qiskit.transpiler import TranspilerError
from qiskit_aer.primitives import SamplerV2
from scipy.linalg import expm

import zeno_lib as zeno
from zeno_lib.exports import differences, schedules

pytestmark = pytest.mark.filterwarnings("ignore:.*may be Qiskit")
each_level = pytest.mark.parametrize("level", range(4))
REAL = {"grid": TICK, "width": GATE, "mode": "kick", "metric": "infidelity"}
QUBIT = {"Z": 3e-4, "X": 1e-4}
STAGGERED = zeno.Sequence(np.array([1, 2, 2, 2, 1]) / 8, pulses=[0, 1, 0, 1, None])
WAHUHA = zeno.Sequence(np.array([1, 1, 2, 1, 1]) / 6, pulses=[0, 1, 2, 3, None])
BOTH_X, BOTH_Y = {"XI": 1, "IX": 1}, {"YI": 1, "IY": 1}
QUARTERS = [(BOTH_X, pi / 2), (BOTH_Y, -pi / 2), (BOTH_Y, pi / 2), (BOTH_X, -pi / 2)]
SKEW = [zeno.Rotation({"X": 0.6, "Y": 0.8}, pi), zeno.Rotation({"X": -0.8, "Y": 0.6}, pi)]
# H, the pulses, the sequence, its steps and the time. The pulses are to remove all of H.
CASES = {
    "inverse": ({"Z": 1e-5}, ["X"], "suzuki2", 10, 4000),
    "staggered": ({"ZZ": 3e-5}, ["XX", "IX"], STAGGERED, 20, 9600),
    "wahuha": (
        {"ZZ": 2e-4, "XX": -1e-4, "YY": -1e-4},
        [zeno.Rotation(*q) for q in QUARTERS],
        WAHUHA,
        3,
        4000,
    ),
    "skew": (QUBIT, SKEW, "kdd", 1, 4000),
    "negative": (QUBIT, ["-Y", "X"], "xy4", 2, 4000),
    **{name: (QUBIT, ["X", "Y"], name, 2, 8000) for name in ("xy8", "xy16", "kdd", "ur10", "euler", "nudd3")},
}


def exported(folder, system, sequence, steps, time, **options):
    record = zeno.export(system, sequence, folder, time=time, steps=steps, **REAL | options)
    return record, qasm3.load(folder / "schedule.qasm")


def of_case(folder, name, **options):
    terms, pulses, *run = CASES[name]
    return matrix(terms), *exported(folder, zeno.System(terms, pulses=pulses), *run, **options)


def infidelity(run):
    return 1 - abs(np.trace(run) / len(run)) ** 2


@each_level
@pytest.mark.parametrize("name", CASES)
def test_a_scheduled_run_keeps_its_length_and_its_error(tmp_path, name, level):
    h, record, loaded = of_case(tmp_path, name, over_rotation=0.01)
    assert record["qasm_differs"] == []
    for method in ("alap", "asap"):
        played = scheduled(loaded, level, method)
        assert length(played) == record["elapsed"] == CASES[name][-1]
        assert infidelity(replayed(played, h, 0.01)) == pytest.approx(record["error"], rel=1e-5)


@each_level
def test_each_pulse_keeps_its_instant_axis_and_sign(tmp_path, level):
    """The phases of KDD, as published, and then those of XY16."""
    knill = [phase + turn for phase in (0, 90, 0, 90) for turn in (30, 0, 90, 0, 30)]
    xy8 = [0, 90, 0, 90, 90, 0, 90, 0]
    for name, degrees in {"kdd": knill, "xy16": xy8 + [phase + 180 for phase in xy8]}.items():
        _, loaded = exported(tmp_path, zeno.System(QUBIT, pulses=["X", "Y"]), name, 1, 200 * len(degrees))
        middles, angles, phases = np.transpose(drives(scheduled(loaded, level, target=processor((), 16)), 0))
        assert list(middles) == list(range(100, 200 * len(degrees), 200)) and set(angles) == {pi}
        assert np.exp(1j * phases) == pytest.approx(np.exp(1j * np.radians(degrees)))


@pytest.mark.parametrize("reflection", ["X", "-X", "Y", "-Y"])
def test_a_reflection_of_one_qubit_keeps_its_error(tmp_path, reflection):
    system = zeno.System("3e-4 Z", reflection=reflection)
    record, loaded = exported(tmp_path, system, "udd4", 3, 4000, over_rotation=0.01)
    played = scheduled(loaded, 3)
    run, inside = replayed(played, 3e-4 * PAULI["z"], 0.01), np.linalg.eigh(matrix({reflection[-1]: 1}))[1]
    state = inside[:, int(reflection[0] != "-")]
    assert 1 - abs(state.conj() @ run @ state) ** 2 == pytest.approx(record["error"], rel=1e-5)
    assert record["qasm_differs"] == []


@each_level
@pytest.mark.parametrize("pulses", [["Z"], ["X", "Z"], ["XZ", "ZX"]])
def test_a_pulse_about_z_keeps_its_instant_and_the_length(tmp_path, pulses, level):
    system = (
        zeno.System("1e-4 X0", pulses=pulses) if pulses[0] != "XZ" else zeno.System("1e-4 XI", pulses=pulses)
    )
    record, loaded = exported(tmp_path, system, "suzuki2", 10, 4000)
    played = scheduled(loaded, level)
    rows = [row for row in record["events"] if re.search(r"rz\(-?pi\) q\[0\]", row["gates"])]
    instants = {each.start for each in played if each.name == "rz" and each.qubits == (0,)}
    assert rows and {row["start"] + GATE / 2 for row in rows} <= instants
    assert length(played) == 4000 and record["qasm_differs"] == [differences.VIRTUAL]


def test_a_virtual_z_does_not_decouple_as_the_record_says(tmp_path):
    record, loaded = exported(tmp_path, zeno.System("1e-4 X", pulses=["Z"]), "suzuki2", 10, 4000)
    run = replayed(scheduled(loaded, 1), 1e-4 * PAULI["x"])
    assert record["error"] < 1e-3 and infidelity(run) == pytest.approx(np.sin(0.4) ** 2)


@each_level
@pytest.mark.parametrize(
    ("generator", "angle", "gates"),
    [
        ({"X": 1}, 2 * pi / 3, 2),
        ({"X": 0.6, "Z": 0.8}, pi, 2),
        ({"X": 0.5**0.5, "Z": 0.5**0.5}, pi, 1),
        (dict.fromkeys("XYZ", 3**-0.5), 2 * pi / 3, 1),
    ],
)
def test_any_other_rotation_keeps_its_instant_and_the_length(tmp_path, generator, angle, gates, level):
    system = zeno.System(QUBIT, pulses=[zeno.Rotation(generator, angle)])
    record, loaded = exported(tmp_path, system, "suzuki2", 2, 4800, width=gates * GATE)
    played = scheduled(loaded, level)
    middles = np.reshape([drive[0] for drive in drives(played, 0)], (-1, gates)).mean(axis=1)
    assert list(middles) == [row["start"] + row["duration"] / 2 for row in record["events"] if row["gates"]]
    assert length(played) == 4800 and infidelity(replayed(played, np.zeros((2, 2)))) < 1e-12
    several = [differences.TWO_GATES] * (gates == 2)
    assert record["qasm_differs"] == [differences.OTHER_AXIS, *several]


@each_level
def test_a_short_pulse_is_centred_in_the_width_of_a_long_one(tmp_path, level):
    system = zeno.System({"ZI": 1e-4, "IZ": 2e-4}, pulses=[zeno.Rotation({"XI": 3, "IY": -1}, pi / 2)])
    record, loaded = exported(tmp_path, system, "periodic", 1, 4000, width=2 * GATE)
    played, start = scheduled(loaded, level), record["events"][1]["start"]
    assert drives(played, 0)[:2] == [(start + GATE / 2, pi, 0), (start + 3 * GATE / 2, pi / 2, 0)]
    assert drives(played, 1)[0] == pytest.approx((start + GATE, pi / 2, -pi / 2)) and length(played) == 4000


def test_the_width_of_the_slowest_qubit_keeps_the_length(tmp_path):
    *_, loaded = of_case(tmp_path, "staggered", width=2 * GATE)
    for slow in SPOKES[:2]:
        assert length(scheduled(loaded, 2, target=processor([slow]))) == 9600


def test_the_gates_of_any_rotation_multiply_to_it(tmp_path):
    random = np.random.default_rng(26)
    axes = [*random.normal(size=(6, 3)), *np.eye(3), (1, 1, 0), (1, 0, 1), (-1, 1, 1), (0, 1, 1e-9)]
    for axis in axes:
        for angle in (*random.uniform(-7, 7, 2), pi / 2, -pi, 3 * pi / 2, 5 * pi / 2):
            generator = dict(zip("XYZ", axis / np.linalg.norm(axis), strict=True))
            system = zeno.System(
                QUBIT, pulses=[zeno.Rotation(generator, a) for a in (angle, -angle)], target="0 Z"
            )
            there_and_back = zeno.Sequence([0.5, 0.5], pulses=[0, 1])
            _, loaded = exported(tmp_path, system, there_and_back, 3, 3000, width=0)
            pulse, free = expm(-0.5j * angle * matrix(generator)), expm(-500j * matrix(QUBIT))
            (run,) = kraus_operators(loaded, matrix(QUBIT), False)
            assert run == pytest.approx(np.linalg.matrix_power(pulse.conj().T @ free @ pulse @ free, 3))


@pytest.mark.filterwarnings("ignore:Duration is rounded")
@each_level
def test_the_default_file_schedules_and_its_record_says_what_differs(tmp_path, level):
    _, record, loaded = of_case(tmp_path, "inverse", grid=None, width=0)
    assert length(scheduled(loaded, level)) == 4000 + 20 * GATE
    assert record["qasm_differs"] == [differences.NO_GRID, differences.NO_WIDTH]
    assert json.loads((tmp_path / "schedule.json").read_text())["qasm_differs"] == record["qasm_differs"]


@each_level
@pytest.mark.parametrize("method", ["alap", "asap"])
@pytest.mark.parametrize("mode", ["projective", "nonselective"])
def test_a_measurement_delays_later_steps_by_its_gates_alone(tmp_path, mode, method, level):
    """The steps outlast the readout and reset of the ancilla, so those take none of the run's time."""
    system = zeno.System("1e-5 ZI + 1e-5 XX", reflection="XX", pulses=["XX"])
    record, loaded = exported(tmp_path, system, "cpmg4", 3, 12_000, mode=mode)
    played = scheduled(loaded, level, method)
    steps = np.reshape([d[0] for d in drives(played, 0) if d[1] == pi], (3, 4))
    assert (np.diff(steps) == 1000).all() and record["qasm_differs"] == [differences.MEASUREMENT]
    assert all(2 * COUPLING <= wait <= 2 * COUPLING + 4 * GATE for wait in np.diff(steps[:, 0]) - 4000)


def test_a_measurement_makes_short_steps_wait(tmp_path):
    system = zeno.System("1e-5 Z", reflection="X")
    _, loaded = exported(tmp_path, system, "echo", 4, 800, mode="projective")
    assert length(scheduled(loaded, 1)) > 4 * 2 * READOUT


def test_routing_that_would_move_the_qubits_can_be_refused(tmp_path):
    system = zeno.System("1e-3 Z0 Z1 + 3e-4 X2", reflection="ZZZ")
    record, loaded = exported(tmp_path, system, "echo", 2, 8000, mode="projective")
    assert record["qasm_differs"] == [differences.MEASUREMENT, differences.VIRTUAL, differences.JOINT]
    assert sum(each.name == "cz" for each in scheduled(loaded, 3)) == 6
    with pytest.raises(TranspilerError, match="routing"):
        scheduled(loaded, 3, places=[HUB, *SPOKES])


def sampled(loaded, flipped, **options):
    circuit = loaded.copy_empty_like()
    for qubit in flipped:
        circuit.x(qubit)
    circuit.compose(loaded, inplace=True)
    circuit.measure_all()
    ready = transpile(circuit, target=processor(), seed_transpiler=1, **options)
    return SamplerV2(seed=1).run([ready], shots=20).result()[0].data


@each_level
@pytest.mark.parametrize(("mode", "register"), [("projective", "failed"), ("nonselective", "left")])
def test_a_sampler_returns_each_outcome(tmp_path, mode, register, level):
    system = zeno.System("1e-3 Z0 Z1 + 3e-4 X0", reflection="ZZ")
    _, loaded = exported(tmp_path, system, "echo", 3, 4000, mode=mode)
    for flipped, outcomes in (([0], "111"), ([0, 1], "000")):
        data = sampled(loaded, flipped, optimization_level=level, scheduling_method="alap")
        assert data[register].get_counts() == {outcomes: 20}


def test_each_stabilizer_has_a_bit(tmp_path):
    system = zeno.System("1e-4 X0 + 1e-4 X1", stabilizers=["ZI", "IZ"], pulses=["ZZ"])
    record, loaded = exported(tmp_path, system, "suzuki2", 2, 40_000, mode="projective")
    assert differences.SEVERAL_TESTS in record["qasm_differs"]
    assert length(scheduled(loaded, 1)) > 40_000 + 2 * 2 * READOUT
    assert sampled(loaded, [0]).failed.get_counts() == {"0101": 20}


@pytest.mark.parametrize("pulses", [["X"], ["X", "Y"]])
def test_a_sampler_returns_the_coin_and_the_record_says_what_differs(tmp_path, pulses):
    record, loaded = exported(
        tmp_path, zeno.System(QUBIT, pulses=pulses), "suzuki2", 1, 4000, mode="randomized"
    )
    assert len(sampled(loaded, []).heads.get_counts()) == 2 ** len(pulses)
    assert record["qasm_differs"] == [differences.COIN]


def test_a_run_that_is_too_long_is_a_loop_that_remembers_a_failure(tmp_path, monkeypatch):
    monkeypatch.setattr(schedules, "MAX_SCHEDULE_EVENTS", 5)
    h, p = matrix({"X": 3e-4}), np.diag([1, 0])
    system = zeno.System(h, reflection="Z")
    record, loaded = exported(tmp_path, system, "standard", 3, 3000, mode="projective", width=0)
    (run,) = kraus_operators(loaded, h, False, loaded.clbits)
    assert run == pytest.approx(np.linalg.matrix_power(p @ expm(-1000j * h), 3))
    assert differences.LOOP in record["qasm_differs"] and loaded.count_ops()["for_loop"] == 1


@each_level
@pytest.mark.parametrize("name", ["inverse", "xy16", "kdd", "wahuha"])
def test_a_circuit_keeps_the_axis_and_sign_of_its_pulses(name, level):
    """H has only Z, so that every x and sx of the transpiled circuit belongs to a pulse."""
    _, pulses, sequence, steps, _ = CASES[name]
    terms, count = ({"ZI": 0.02, "IZ": 0.01}, 2) if name == "wahuha" else ({"Z": 0.02}, 1)
    system = zeno.System(terms, pulses=pulses, target={"I" * count: 0})
    built = zeno.circuit(system, sequence, time=1, steps=steps, mode="kick")
    gates = transpile(built, basis_gates=["rz", "sx", "x", "cx"], optimization_level=level)
    assert built.metadata["barriers"] and Operator(built.to_gate()).equiv(Operator(gates))
    run = np.eye(2**count)
    for step in gates.data:
        if step.name != "barrier":
            extra = {"x": 0.05 * pi, "sx": 0.025 * pi}.get(step.name, 0)
            gate = Operator(step.operation).data @ expm(-0.5j * extra * PAULI["x"])
            run = on(gate, [gates.find_bit(step.qubits[0]).index], count) @ run
    stated = zeno.sweep(system, sequence, "kick", 1, steps, over_rotation=0.05, metric="infidelity")
    assert infidelity(run) == pytest.approx(stated.error.item(), rel=1e-4)


@pytest.mark.parametrize(
    ("grid", "width", "time"), [(0.004, 0.024, 4.1), (0.001, 0, 3.3), (4e-9, 24e-9, 4e-6)]
)
def test_times_are_written_as_the_grid_gives_them(tmp_path, grid, width, time):
    system = zeno.System({"X": 1 / time}, pulses=["X", "Z"])
    record, _ = exported(tmp_path, system, "nudd2", 7, time, grid=grid, width=width)
    texts = [row[key] for row in table(tmp_path / "schedule.csv") for key in ("start", "duration")]
    texts += re.findall(r"delay\[(.*?)ns\]", (tmp_path / "schedule.qasm").read_text())
    texts += [repr(record[key]) for key in ("elapsed", "scheduled_time")]
    field = zeno.export(
        zeno.model("two_qubit"), "sine", tmp_path, time=time, steps=3, mode="control", grid=grid
    )
    texts += [repr(field["scheduled_time"]), *(row["start"] for row in table(tmp_path / "waveform.csv"))]
    assert [text for text in texts if float(text) != float(f"{float(text):.6g}")] == []


def test_whole_numbers_of_dt_need_a_grid_too(tmp_path):
    _, record, loaded = of_case(tmp_path, "xy8", grid=None, time_unit="dt", width=96)
    assert loaded.get_instructions("delay")[0].params[0] % 16  # which is the alignment of IBM's Eagle
    assert record["qasm_differs"] == [differences.NO_GRID]


def test_plain_pulses_leave_a_circuit_without_barriers():
    built = zeno.circuit(zeno.System("0.3 Z + 0.3 X", pulses=["X", "Y"]), "xy4", time=1, steps=2, mode="kick")
    assert not built.metadata["barriers"] and set(built.count_ops()) >= {"x", "y"}
    assert transpile(built, basis_gates=["u", "cx"]).control().num_qubits == 2
