"""Noise with a memory: against closed forms, sampled trajectories, and the values of another program."""

import itertools
import json
import math

import dephasing
import numpy as np
import pytest
from brute_force import string
from scipy.linalg import expm

import zeno_lib as zeno
from zeno_lib import InputError, Noise, System
from zeno_lib.evolution.backends import hierarchy
from zeno_lib.evolution.backends.base import backend
from zeno_lib.evolution.backends.channels import Channels
from zeno_lib.evolution.backends.columns import Columns, OneColumn
from zeno_lib.evolution.backends.plain import Plain
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.probe import make_probe
from zeno_lib.planning import filters
from zeno_lib.planning.question import Question

ONE_OVER_F = [(0.001, 1), (100, 1e-5)]
DRIFT = [Noise("0.5 Z", 0.14), Noise("0.5 Z", 0.03, 10)]
PAIR = "ZZ + 0.3 XX + 0.2 ZI"


def qubit(*noise, **more):
    return System("0 Z", pulses=["X"], noise=noise, **more)


def echoed(system, time, count):
    return zeno.sweep(system, "suzuki2" if count else "standard", "kick", time, count // 2 or 1).isel(steps=0)


@pytest.mark.parametrize(
    ("system", "time", "values"),
    [
        (qubit(Noise("0.5 Z", 3.6, 25)), 10, {16: 7.762863e-2, 46: 1.010425e-2, 48: 9.287493e-3}),
        (qubit(Noise("0.5 Z", 0.3, 50, 2.7)), 9.3, {2: 2.292061e-3, 8: 3.864934e-1, 32: 7.810594e-5}),
        (qubit(T1=200, T2=100, T2_star=10), 10, {0: 3.282529e-1, 2: 5.977393e-2}),
    ],
)
def test_reference_echoes(system, time, values):
    for count, value in values.items():
        found = echoed(system, time, count)
        assert found.resolved and found.converged and found.error == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(("t1", "value"), [(None, 1.804178e-3), (2000, 1.416557e-2)])
def test_reference_real_pulses(t1, value):
    system = System("0.1 Z", pulses=["X", "Y"], noise=DRIFT, T1=t1)
    found = zeno.sweep(system, "xy8", "kick", 50, 2, width=0.04, over_rotation=0.01)
    assert found.error[0] == pytest.approx(value, rel=1e-6)


def test_reference_measurements():
    watched = System("0.5 Z", reflection="Z", noise=[Noise("X", 0.02, 10, 4)])
    values = {
        "standard": [1.850266e-4, 2.153497e-3, 3.905377e-5],
        "echo": [2.692544e-4, 2.460823e-4, 4.168e-9],
    }
    for name, expected in values.items():
        found = zeno.sweep(watched, name, "projective", 20, [1, 64, 4096], metric="leakage")
        assert found.error.values == pytest.approx(expected, rel=1e-6, abs=1e-11)
    pair = System(PAIR, reflection="ZZ", noise=[Noise("X0", 0.1, 2), Noise("Y1", 0.05)])
    for name, steps, value in (
        ("standard", 44, 6.904150e-3),
        ("suzuki2", 15, 1.304081e-4),
        ("suzuki4", 4, 1.255542e-2),
    ):
        assert zeno.sweep(pair, name, "nonselective", 5, steps).error[0] == pytest.approx(value, rel=1e-6)


def test_a_ramsey_signal_is_one_over_e_at_t2_star():
    system = System("0 ZZ", pulses=["XX"], T1=[None, 30], T2=[math.inf, 20], T2_star=[None, 7])
    asked = {"state": np.full(4, 0.5), "steps": 1, "time": 7, "mode": "kick"}
    signals = [zeno.sweep(system, "standard", observable=o, **asked).value.item() for o in ("X0", "X1")]
    assert signals == pytest.approx([1, 1 / math.e], rel=1e-6)


def test_the_uncertainty_covers_the_truncation_from_the_first_value_on():
    """The climb is stopped as early as it can be. Noises reach from very weak to thirty radians."""
    rng, converged = np.random.default_rng(0), 0
    for _ in range(150):
        memories = [
            np.inf if rng.random() < 0.2 else 10 ** rng.uniform(-1.5, 2) for _ in range(rng.integers(1, 4))
        ]
        terms = [
            (10 ** rng.uniform(-1, 1.5), m, rng.integers(2) * 10 ** rng.uniform(0, 1.5)) for m in memories
        ]
        system, count = qubit(*(Noise("0.5 Z", *term) for term in terms)), int(rng.choice([0, 2, 4, 10, 40]))
        run = Question(system, mode="kick").run("suzuki2" if count else "standard", count // 2 or 1)
        point = evaluate(system, run, "auto", make_probe(system, run, None), lambda p: p.converged, 2e4)
        true = dephasing.infidelity(dephasing.phase_variance(terms, dephasing.echoes(1, count)))
        converged += point.converged
        assert (
            abs(point.error - true) <= point.uncertainty + 1e-12
            if point.converged
            else point.at_least <= true
        )
    assert 100 < converged < 150


def test_a_strong_constant_noise_does_not_hide_a_weak_one():
    found = echoed(qubit(Noise("0.5 Z", 0.34, 58), Noise("0.5 Z", 0.14, 0.63), Noise("0.5 Z", 100)), 1, 2)
    true = dephasing.phase_variance([(0.34, 58, 0), (0.14, 0.63, 0)], dephasing.echoes(1, 2))
    assert found.error == pytest.approx(dephasing.infidelity(true), rel=1e-6)


def test_a_short_memory_is_a_jump():
    """b has the spectrum 2 rms² × memory, and white noise S on B is the jump √S B."""
    asked = "udd3", "nonselective", 5, 7
    brief = zeno.sweep(System(PAIR, reflection="ZZ", noise=[Noise("X0 + Y1", 10, 1e-5)]), *asked)
    white = zeno.sweep(System(PAIR, reflection="ZZ", jumps=[f"{0.002**0.5} (X0 + Y1)"]), *asked)
    assert brief.error[0] == pytest.approx(float(white.error[0]), rel=1e-3)


GRID = np.geomspace(0.01, 100, 40)
NEAR_LINE = np.sort([*GRID, *np.linspace(2.5, 2.9, 41)])
TABLES = {
    "1/f": (ONE_OVER_F, 0.05),
    "white": ([(10, 1e-3)], 0.1),
    "line": (
        np.column_stack([NEAR_LINE, 2e-4 / NEAR_LINE + 0.01 / (1 + ((NEAR_LINE - 2.7) / 0.02) ** 2)]),
        0.4,
    ),
    "scattered": (np.column_stack([GRID, 1e-4 / GRID * np.random.default_rng(0).lognormal(0, 0.1, 40)]), 0.3),
}


@pytest.mark.parametrize("name", TABLES)
def test_the_uncertainty_covers_the_fit_of_a_spectrum(name):
    table, share = TABLES[name]
    system = qubit(Noise("0.5 Z", spectrum=table))
    for count in (2, 16, 42, 2048):
        found, true = echoed(system, 50, count), dephasing.under_spectrum(table, 50, count)
        assert abs(found.error - true) <= found.uncertainty <= share * true
        assert name != "1/f" or count == 42 or found.error == pytest.approx(true, rel=0.02)


def test_the_closed_forms_agree():
    assert [dephasing.under_spectrum(ONE_OVER_F, 50, n) for n in (2, 16)] == pytest.approx(
        [7.228e-2, 1.038e-2], rel=1e-3
    )
    terms = [(1, 3, 2), (0.5, np.inf, 0)]
    whole, in_steps = dephasing.echoes(6, 12), dephasing.echoes(2, 4)
    assert dephasing.phase_variance(terms, whole) == pytest.approx(
        dephasing.phase_variance(terms, in_steps, 3)
    )


@pytest.mark.parametrize(
    "table", [[(0.01, 1e-5), (10, 1e-2), (11, 1e-9)], [(2, 1e-5), (2.7, 1e-5), (2.71, 0.1), (2.72, 1e-5)]]
)
def test_what_the_fit_cannot_follow_is_said_and_stays_in_the_uncertainty(table):
    system = qubit(Noise("0.5 Z", spectrum=table))
    with pytest.warns(UserWarning, match="noise 0: the fit cannot follow the spectrum near ω = "):
        found = echoed(system, 50, 42)
    assert abs(found.error - dephasing.under_spectrum(table, 50, 42)) <= found.uncertainty


def sampled(terms, edges, paths, rng):
    """b at the middle of each slice, as (term, slice, path). A line is the real part of a spiral."""
    middles, found = (edges[:-1] + edges[1:]) / 2, []
    for rms, memory, frequency in terms:
        kicks = rng.normal(size=(len(middles), paths, 2)) @ [1, 1j]
        for at, kept in enumerate(np.exp(-np.diff(middles) / memory), 1):
            kicks[at] = kept * kicks[at - 1] + np.sqrt(1 - kept**2) * kicks[at]
        found.append(rms * (kicks * np.exp(1j * frequency * middles)[:, None]).real)
    return np.array(found)


@pytest.mark.parametrize(
    ("name", "mode"), [("suzuki2", "nonselective"), ("compact3", "projective"), ("udd3", "kick")]
)
def test_against_sampled_trajectories(name, mode):
    """Real pulses, measurements and −H, with a noise so strong that first order is well off."""
    h, p, paths = 0.7 * string("Z") + 0.2 * string("X"), np.diag([1.0, 0]), 20_000
    time, steps, width, over_rotation = 4, 2, 0.1, 0.05
    terms, operators = [(0.7, 3, 2.5), (0.4, 1.5, 0), (0.3, np.inf, 0)], [string(each) for each in "XYZ"]
    durations = zeno.sequence(name).durations
    starts, step, now = [*(np.cumsum(durations)[:-1] * time / steps - width / 2)], [], 0
    for start in starts + [time / steps - width] * (mode == "kick" and len(starts) % 2):
        step += [(start - now, 0), (width, np.pi * (1 + over_rotation))]
        now = start + width
    step = [(t / 12, angle / 12) for t, angle in [*step, (time / steps - now, 0)] if t for _ in range(12)]
    edges = np.cumsum([0, *(abs(t) for t, _ in step * steps)])
    fields, rho = sampled(terms, edges, paths, np.random.default_rng(1)), np.tile(p + 0j, (paths, 1, 1))
    for at, (t, angle) in enumerate(step * steps):
        exponent = t * h + angle * string("Z") / 2 + abs(t) * np.tensordot(fields[:, at].T, operators, 1)
        size = np.linalg.norm(exponent, axis=(1, 2))[:, None, None] / np.sqrt(2)
        turn = np.cos(size) * np.eye(2) - 1j * np.sinc(size / np.pi) * exponent
        rho = turn @ rho @ turn.conj().mT
        if mode != "kick" and (at + 1) % len(step) == 0:
            rho = rho * (p if mode == "projective" else np.eye(2))
    leaks = 1 - rho[:, 0, 0].real

    system = System(h, p, noise=[Noise(b, *term) for b, term in zip(operators, terms, strict=True)])
    run = Question(system, time, mode=mode, width=width, over_rotation=over_rotation).run(name, steps)
    probe, spread = make_probe(system, run, None, metric="leakage"), leaks.std() / paths**0.5
    point = evaluate(system, run, "auto", probe, lambda point: point.uncertainty < spread)
    assert abs(point.error - leaks.mean()) < 4 * spread < 0.03 * point.error
    first = next(hierarchy.expansions(system, run))
    assert abs(backend(system, Channels).point(first, probe).error - leaks.mean()) > 15 * spread


def test_a_bath_and_a_target_against_quadrature():
    h, b = 0.3 * string("ZZ") + 0.4 * string("IX") + 0.1 * string("ZI"), string("XZ") + 0.5 * string("ZI")
    system = System(h, pulses=["ZI"], bath=[1], target="0.12 Z", noise=[Noise(b, 0.2)], qubit_order="left")
    ideal, fidelity = np.kron(expm(-0.36j * string("Z")), np.eye(2)), 0
    for value, weight in zip(*np.polynomial.hermite_e.hermegauss(40), strict=True):
        quarter = expm(-0.375j * (h + 0.2 * value * b))
        step = quarter @ string("ZI") @ quarter @ quarter @ string("ZI") @ quarter
        traced = np.einsum("abac->bc", (ideal.conj().T @ step @ step).reshape(2, 2, 2, 2))
        fidelity += weight / np.sqrt(2 * np.pi) * np.linalg.norm(traced) ** 2 / 8
    assert zeno.sweep(system, "suzuki2", "kick", 3, 2).error[0] == pytest.approx(1 - fidelity, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "mode", "asked"),
    [
        ("compact3", "projective", {"measurement_error": 0.01, "width": 0.02}),
        ("udd3", "nonselective", {"pulse_error": 0.01}),
        ("suzuki4", "kick", {"over_rotation": 0.1}),
        ("echo", "randomized", {"width": 0.05}),
        ("square", "control", {}),
        ("sine", "control", {}),
    ],
)
@pytest.mark.parametrize("state", [None, [0.6, 0, 0, 0.8j]])
def test_the_back_ends_agree_at_each_depth(name, mode, asked, state):
    noise = [Noise("X0 + 0.3 Y0 Z1", 0.3, 2, 1.5), Noise("Z1 + Y1", 0.5)]
    system = System(PAIR + " + 0.2 YI", reflection="ZZ", noise=noise, T1=50)
    run = Question(system, 1.6, mode=mode, **asked).run(name, 1 + (mode != "kick"))
    probe = make_probe(system, run, state)
    for expanded in itertools.islice(hierarchy.expansions(system, run), 2):
        plain = backend(system, Plain).point(expanded, probe)
        for kind in (Channels, Columns if state is None else OneColumn):
            point = backend(system, kind).point(expanded, probe)
            assert abs(point.error - plain.error) <= point.uncertainty + plain.uncertainty < 1e-7


def test_pulses_with_too_many_frames_take_it_too():
    """The second pulse only removes the table of frames."""
    noise, echo = [Noise("0.5 Z", 1, 5)], zeno.Sequence([0.25, 0.5, 0.25], "mine", pulses=[0, 0, None])
    system = System("0 Z", pulses=["X", zeno.Rotation("Y", 1.0)], target=0, noise=noise)
    true = dephasing.infidelity(dephasing.phase_variance([(1, 5, 0)], dephasing.echoes(3, 8)))
    assert zeno.sweep(system, echo, "kick", 3, 4).error[0] == pytest.approx(true, rel=1e-6)


def test_scaling_h_leaves_the_noise_as_it_is():
    noise = [Noise("X0", 0.1, 2, 3), Noise("Y1", spectrum=[(1, 1e-3)])]
    system, stronger = (System(f"{x} ({PAIR})", reflection="ZZ", noise=noise) for x in (1, 1.5))
    run = Question(system, 3, mode="kick", width=0.01).run("udd3", 4)
    scaled = evaluate(system, run.scaled(1.5, 1), "auto", make_probe(system, run, None))
    found = zeno.sweep(stronger, "udd3", "kick", 3, 4, width=0.01)
    assert scaled.error == pytest.approx(float(found.error[0]), rel=1e-3)


def test_an_export_states_the_error_of_the_rounded_run(tmp_path):
    zeno.export(qubit(Noise("0.5 Z", 1, 5)), "udd4", tmp_path, mode="kick", time=3, steps=3, grid=0.07)
    record = json.loads((tmp_path / "schedule.json").read_text())
    pulses = [row["start"] for row in record["events"] if row["event"] != "evolve"]
    variance = dephasing.phase_variance([(1, 5, 0)], np.array([0, *pulses, record["scheduled_time"]]))
    assert record["error"] == pytest.approx(dephasing.infidelity(variance), rel=1e-4)
    assert record["error"] > 1.05 * record["unrounded_error"]


def test_noise_that_is_too_strong_gets_no_number(tmp_path, monkeypatch):
    monkeypatch.setattr("zeno_lib.evolution.backends.columns.MAX_TIER_ENTRIES", 2**12)
    system = qubit(*(Noise("0.5 Z", 30, memory) for memory in (10, 20, 30, 40)))
    with pytest.warns(UserWarning, match="for suzuki2 at 1, the noise is too strong .* no error is given"):
        found = zeno.sweep(system, "suzuki2", "kick", 1, [1, 500])
    assert found.converged.values.tolist() == [False, True] and not found.resolved[0]
    assert np.isnan(found.error[0]) and found.uncertainty[0] == np.inf
    with pytest.raises(InputError, match="noise: too strong"):
        zeno.export(system, "suzuki2", tmp_path, mode="kick", time=1, steps=1)
    assert not list(tmp_path.iterdir())

    table = zeno.plan(system, 1, 0.9, "kick", sequences=["standard"])
    assert not table.met.any() and table.status[0] == "not converged"
    assert (
        "The noise is too strong for the calculation to converge" in table.summary
        and "nan" not in table.summary
    )


def test_past_the_size_limit_it_says_what_to_reduce():
    five = System("0 ZZZZZ", pulses=["XXXXX"], noise=[Noise(f"Z{at}", 0.01, 5) for at in range(5)])
    for ask in (lambda: zeno.plan(five, mode="kick"), lambda: zeno.sweep(five, "suzuki2", "kick")):
        with pytest.raises(
            InputError, match=r"noise: 5 terms on 32 levels .* give fewer noises, .* or a state"
        ):
            ask()
    found = zeno.sweep(five, "suzuki2", "kick", 1, 1, state=np.full(32, 32**-0.5))
    each = dephasing.infidelity(dephasing.phase_variance([(0.02, 5, 0)], dephasing.echoes(1, 2)))
    assert found.error[0] == pytest.approx(1 - (1 - each) ** 5, rel=1e-5)
    with pytest.raises(InputError, match="up to 32 levels, found 1,048,576; leave out some qubits"):
        zeno.sweep(System("Z19", reflection="Z0", T2_star=5), "echo", state=0)
    with pytest.raises(InputError, match="precision: expected 'auto' or 'double' for noise"):
        zeno.sweep(qubit(T2_star=1), "suzuki2", "kick", precision=128)


def test_the_filter_is_that_of_the_closed_form():
    system = qubit(Noise("0.5 Z", 3.6, 25), T1=100)
    run = Question(system, 10, mode="kick").run("suzuki2", 4)
    found = filters.filters(system, run, make_probe(system, run, None)).isel(noise=0)
    omega = found.omega.values
    assert found["filter"].values == pytest.approx(
        dephasing.filtered(omega, dephasing.echoes(10, 8)) / 4, rel=1e-4, abs=1e-4
    )
    assert found.density.values == pytest.approx(2 * 3.6**2 * 25 / (1 + (25 * omega) ** 2))


@pytest.mark.filterwarnings("ignore:noise 0. the fit cannot follow")
def test_a_tail_that_is_only_in_the_fit_does_not_pass_for_a_lost_state():
    table = [(1, 1e4), (10, 1e4), (11, 1e-3)]
    found = echoed(qubit(Noise("0.5 Z", spectrum=table)), 2, 64)
    assert not abs(found.error - dephasing.under_spectrum(table, 2, 64)) > found.uncertainty


def test_a_plan_says_when_the_fit_hides_cheaper_runs():
    table = [(1, 10), (10, 0.02)]
    found = zeno.plan(qubit(Noise("0.5 Z", spectrum=table)), 2, 1e-5, "kick", sequences=["suzuki2"])
    assert dephasing.under_spectrum(table, 2, int(found.operations[0]) - 2) < 1e-5
    assert "count as misses only because the fit of the spectrum is too rough" in found.summary


def test_a_resonance_in_the_tail_of_a_constant_noise_is_not_passed_as_met():
    """Two measurements leak 3.90e-5, by quadrature over the detuning. Shallow depths agree on 3.4e-5."""
    system = System("2 Z + 0.01 X", reflection="Z", T2_star=2**0.5)
    found = zeno.plan(system, 86, 3.6e-5, metric="leakage", sequences=["standard"]).isel(sequence=0)
    assert not (found.met and found.steps == 2)
