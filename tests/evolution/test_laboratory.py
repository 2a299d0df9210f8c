"""Targets, baths, rotations and the standard sequences: reference values, and whole runs in QuTiP."""

from itertools import chain, product
from math import pi

import numpy as np
import pytest
import qutip

import zeno_lib as zeno
from zeno_lib.evolution import evaluate
from zeno_lib.evolution.backends.base import backend
from zeno_lib.evolution.backends.batch import Batch
from zeno_lib.evolution.backends.plain import Plain
from zeno_lib.evolution.probe import make_probe
from zeno_lib.planning.question import Question

ALL_X, ALL_Y = "X0 + X1 + X2", "Y0 + Y1 + Y2"
QUARTERS = [zeno.Rotation(g, sign * pi / 2) for g, sign in ((ALL_X, 1), (ALL_Y, -1), (ALL_Y, 1), (ALL_X, -1))]
WAHUHA = zeno.Sequence(np.array([1, 1, 2, 1, 1]) / 6, "wahuha", pulses=[0, 1, 2, 3, None])
DIPOLAR = "2 Z0 Z1 - X0 X1 - Y0 Y1 + 0.5 (2 Z1 Z2 - X1 X2 - Y1 Y2) + 0.3 Z0"
SWAPS = [zeno.Rotation("(XXI + YYI + ZZI)/2", pi), zeno.Rotation("(IXX + IYY + IZZ)/2", pi)]
# The phases of each, in degrees, as they are published.
PHASES = {
    "xy4": [0, 90, 0, 90],
    "xy16": [0, 90, 0, 90, 90, 0, 90, 0, 180, 270, 180, 270, 270, 180, 270, 180],
    "kdd": [30, 0, 90, 0, 30, 120, 90, 180, 90, 120] * 2,
    "ur6": [0, 120, 0, 0, 120, 0],
    "ur8": [0, 90, 270, 180, 180, 270, 90, 0],
    "ur12": [0, 60, 180, 0, 240, 180, 180, 240, 0, 180, 60, 0],
}
PAULIS = dict(zip("IXYZ", (qutip.qeye(2), qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()), strict=True))


def infidelity(system, sequence, time, steps, mode="kick", **options):
    return zeno.sweep(system, sequence, mode, time, steps, metric="infidelity", **options).error.item()


@pytest.mark.parametrize(
    ("h", "expected"),
    [
        ("0.3 Z + 0.02 X", [4.787983e-1, 7.561034e-3, 2.516580e-5, 1.179050e-3, 1.230613e-1]),
        ("0.3 Z", [4.575942e-1, 6.782353e-3, 6.974367e-8, 5.516510e-8, 2.069896e-8]),
    ],
)
@pytest.mark.parametrize(
    "pulses", [["X", "Y"], [qutip.sigmax(), qutip.sigmay()]], ids=["strings", "matrices"]
)
def test_the_standard_sequences_on_one_qubit(h, expected, pulses):
    lengths, system = {"xy4": 4, "XY8": 8, "xy16": 16, "KDD": 20, "ur10": 10}, zeno.System(h, pulses=pulses)
    real = {"width": 0.035, "over_rotation": 0.05}
    found = [infidelity(system, name, 50, 240 // count, **real) for name, count in lengths.items()]
    assert found == pytest.approx(expected, rel=1e-6)


def test_a_target_and_a_bath():
    pair = zeno.System("0.157 Z0 + 0.094 Z1 + 0.05 Z0 Z1", pulses=["XX", "YY"], target=0)
    assert infidelity(pair, "xy4", 20, 1) == pytest.approx(np.sin(1) ** 2)
    h, pulses = "Z0 Z1 + 0.02 (X0 X1 + Y0 Y1) + 0.5 X1", ["XI", "YI"]
    traced = zeno.sweep(zeno.System(h, pulses=pulses, bath=[1]), "xy8", "kick", 10, 4)
    assert traced.metric == "infidelity" and traced.error.item() == pytest.approx(5.822790e-4)
    assert infidelity(zeno.System(h, pulses=pulses), "xy8", 10, 4) == pytest.approx(7.280493e-3)


def test_pulses_that_do_not_commute():
    spins = zeno.System(DIPOLAR, pulses=QUARTERS, target="0.1 (X0 + Y0 + Z0)")
    assert infidelity(spins, WAHUHA, 2, 20) == pytest.approx(7.051598e-6)
    assert infidelity(spins, WAHUHA, 2, 20, width=0.002, over_rotation=0.01) == pytest.approx(1.024445e-2)
    dots = zeno.System("0.3 Z0 - 0.1 Z1 + 0.2 Z2 + 0.05 X1", pulses=SWAPS)
    in_turn = zeno.Sequence(np.array([1, 2, 2, 2, 2, 2, 1]) / 12, pulses=[0, 1] * 3 + [None])
    assert infidelity(dots, in_turn, 10, 10) == pytest.approx(5.699140e-5)
    assert infidelity(dots, in_turn, 10, 10, over_rotation=0.01) == pytest.approx(2.059361e-1)


@pytest.mark.parametrize("precision", ["double", 128])
def test_a_penalty_with_negative_levels(precision):
    system = zeno.System("0.3 (X0 X1 + Y0 Y1) + 0.1 X0 + 0.2 Z0", penalty="(Z0 + Z1)/2")
    assert infidelity(system, "constant", 10, 64, "control", precision=precision) == pytest.approx(
        1.789136e-5
    )
    assert infidelity(system, "square", 10, 32, "control", precision=precision) == pytest.approx(6.962238e-8)


def operator(terms):
    return sum(c * qutip.tensor(*map(PAULIS.get, label)) for label, c in terms.items())


def random_terms(rng, qubits):
    return {"".join(label): 0.2 * rng.normal() for label in product("IXYZ", repeat=qubits)}


def in_qutip(h, jumps, durations, turns, time, steps, width, over_rotation):
    """One step's superoperator. Pulse j has the exponent `turns[j]`, and follows duration j."""

    def flow(exponent, lasting):
        return qutip.liouvillian(exponent, [np.sqrt(lasting) * jump for jump in jumps]).expm()

    step = qutip.to_super(qutip.qeye_like(h))
    for at, duration in enumerate(durations):
        free = duration * time / steps - width * ((at > 0) + (at < len(turns))) / 2
        step = flow(free * h, free) * step
        step = flow(width * h + (1 + over_rotation) * turns[at], width) * step if at < len(turns) else step
    return step


def applied(channel, rho):
    return qutip.vector_to_operator(channel * qutip.operator_to_vector(rho))


@pytest.mark.parametrize("name", PHASES)
@pytest.mark.parametrize("rate", [0, 1e-3])
def test_phases_between_two_tilted_axes(name, rate):
    """The pulses turn two of three qubits, each about axes of its own."""
    terms, a, b = (
        random_terms(np.random.default_rng(1), 3),
        {"XII": 0.6, "ZII": 0.8, "IIZ": -1},
        {"YII": 1, "IIX": 1},
    )
    jumps = [np.sqrt(rate) * qutip.tensor(qutip.destroy(2), qutip.qeye(2), qutip.qeye(2))] if rate else []
    pulses = [zeno.Rotation(a, pi), zeno.Rotation(b, pi)]
    system, count = zeno.System(terms, pulses=pulses, jumps=jumps, target=0), len(PHASES[name])
    turns = [pi / 2 * (np.cos(x) * operator(a) + np.sin(x) * operator(b)) for x in np.radians(PHASES[name])]
    durations = np.array([0.5, *[1] * (count - 1), 0.5]) / count
    run = in_qutip(operator(terms), jumps, durations, turns, 1.5, 3, 0.004, 0.03) ** 3
    found = infidelity(system, name, 1.5, 3, width=0.004, over_rotation=0.03)
    assert found == pytest.approx(1 - run.tr().real / 64, rel=1e-9)


@pytest.mark.parametrize("rate", [0, 1e-2])
def test_rotations_of_a_qutrit_that_make_endless_frames(rate):
    rng, jumps = np.random.default_rng(2), [np.sqrt(rate) * qutip.destroy(3)] if rate else []
    h, target = (qutip.Qobj(m + m.conj().T) for m in 0.1 * rng.normal(size=(2, 3, 3, 2)) @ [1, 1j])
    lower, upper = (qutip.projection(3, n, n + 1) + qutip.projection(3, n + 1, n) for n in (0, 1))
    stated = [(lower, 1.0), (upper, 0.7), (upper, -0.7), (lower, -1.0)]
    system = zeno.System(h, pulses=[zeno.Rotation(*each) for each in stated], target=target, jumps=jumps)
    turns = [angle / 2 * generator for generator, angle in stated]
    run = in_qutip(h, jumps, WAHUHA.durations, turns, 2, 5, 0.01, 0.02) ** 5
    true = 1 - (qutip.to_super((2j * target).expm()) * run).tr().real / 9
    assert infidelity(system, WAHUHA, 2, 5, width=0.01, over_rotation=0.02) == pytest.approx(true, rel=1e-9)
    with pytest.raises(zeno.InputError, match="must be a phase"):
        zeno.sweep(system, zeno.Sequence([0.25] * 4, pulses=[0, 1, 3, 2]), "kick")
    with pytest.raises(zeno.InputError, match="give a Sequence of your own"):
        zeno.sweep(system, "suzuki2", "kick")
    with pytest.raises(zeno.InputError, match="these pulses make more"):
        zeno.sweep(system, WAHUHA, "randomized")


@pytest.mark.parametrize("mode", ["kick", "projective", "nonselective"])
@pytest.mark.parametrize("rate", [0, 1e-2])
@pytest.mark.parametrize("has_state", [False, True])
def test_a_bath_between_the_judged_qubits(mode, rate, has_state):
    """Qubit 1 is the bath, and P is X0 X2 = 1. Every back end that takes the run is asked."""
    terms, pair = random_terms(np.random.default_rng(3), 3), [2, 2]
    jumps = [np.sqrt(rate) * qutip.tensor(qutip.destroy(2), qutip.destroy(2), qutip.qeye(2))] if rate else []
    target, watched = {"ZZ": 0.3, "XI": 0.2}, {"ZZ": 1, "IY": 0.5}
    system = zeno.System(
        terms, reflection="X0 X2", bath=[1], target=operator(target), jumps=jumps, qubit_order="left"
    )
    p, one = (operator({"III": 0.5, "XIX": sign / 2}) for sign in (1, -1))
    step = in_qutip(operator(terms), jumps, [0.25, 0.5, 0.25], [-pi * one] * 2, 2, 3, 0.01, 0.02)
    outcomes = {"kick": [p + one], "projective": [p], "nonselective": [p, one]}[mode]
    run = (sum(qutip.sprepost(each, each) for each in outcomes) * step) ** 3

    def channel(rho):
        return applied(run, qutip.tensor(rho, qutip.qeye(2) / 2).permute([0, 2, 1])).ptrace([0, 2])

    kets = [qutip.Qobj(np.array(v) / 2**0.5, dims=[pair, [1]]) for v in ([1, 0, 0, 1], [0, 1, 1, 0])]
    kets = [0.6 * kets[0] + 0.8j * kets[1]] if has_state else kets
    ideal, count = (-2j * operator(target)).expm(), len(kets)
    images = [[channel(a * b.dag()) for b in kets] for a in kets]

    def pulled_back(matrix):
        return np.array([[(matrix * image).tr() for image in row] for row in images]).T

    kept = pulled_back(operator({"II": 1})).trace().real / count
    ends = [ideal * ket for ket in kets]
    overlap = sum(ends[i].dag() * images[i][j] * ends[j] for i in range(count) for j in range(count)).real
    wanted = np.array([[a.dag() * operator(watched) * b for b in ends] for a in ends])
    truths = {
        "infidelity": 1 - overlap / count**2 / kept,
        "leakage": np.linalg.norm(np.eye(count) - pulled_back(operator({"II": 0.5, "XX": 0.5})), 2),
        None: np.linalg.norm(pulled_back(operator(watched)) / kept - wanted, 2),
    }
    stated = Question(system, 2, mode=mode, over_rotation=0.02, width=0.01).run("suzuki2", 3)
    for metric, true in truths.items():
        if metric or has_state or mode != "projective":
            options = {"metric": metric, "observable": None if metric else operator(watched)}
            probe = make_probe(system, stated, kets[0] if has_state else None, **options)
            kinds = [backend(system, kind) for kind in (*evaluate.BACKENDS, Plain)]
            errors = [each.point(stated, probe).error for each in kinds if each.takes(stated, probe)]
            batch = Batch(system, stated.noise, stated.mixes, *np.ones((3, 1)))
            errors += [*batch.ranges(stated, probe, np.array([3]))[0].ravel()]
            assert len(errors) > 3 and errors == pytest.approx([true] * len(errors), rel=1e-8)


def test_one_state_with_a_large_bath_and_noise():
    """The dephasing of a free qubit by n spins is a product of cosines."""
    couplings = [0.1, 0.2, 0.15, 0.3, 0.05]
    h = " + ".join(f"{c} Z0 Z{at}" for at, c in enumerate(couplings, 1))
    system = zeno.System(h, pulses=["Z0"], bath=range(1, 6), jumps=["0.1 Z0"])
    result = zeno.sweep(system, "cpmg4", "kick", 2, 1, state=np.ones(2) / 2**0.5, observable="X0")
    assert result.value.item() == pytest.approx(np.exp(-0.04) * np.prod(np.cos(4 * np.array(couplings))))


def test_the_default_target_with_a_bath_is_the_rest_s_own_part():
    h = "0.3 Z0 + 0.1 X0 X1 + 0.5 Z1 + 0.2 Z0 Z1"
    default, stated = (zeno.System(h, pulses=["Z0"], bath=[1], target=each) for each in (None, "0.3 Z"))
    assert infidelity(default, "cpmg4", 2, 50) == pytest.approx(infidelity(stated, "cpmg4", 2, 50))
    assert infidelity(default, "cpmg4", 2, 5000) == pytest.approx(np.sin(0.4) ** 2)


def test_a_bath_is_numbered_from_the_stated_end():
    left = zeno.System("XZ + 0.3 ZI + 0.2 IX", states=["0"], bath=[1], qubit_order="left")
    right = zeno.System("XZ + 0.3 ZI + 0.2 IX", states=["0"], bath=[0], qubit_order="right")
    assert np.array_equal(left.projector, right.projector) and left.projector.diagonal().tolist() == [
        1,
        1,
        0,
        0,
    ]


def test_what_would_judge_the_bath_is_refused():
    system = zeno.System("ZZ + 0.3 XX", pulses=["XI", "YI"], bath=[1])
    for options, cause in [
        ({"metric": "operator"}, "would judge the bath"),
        ({"observable": "ZZ"}, "acts on the bath"),
        ({"state": "00"}, "one bit for each qubit"),
        ({"precision": 128}, "a bath"),
    ]:
        with pytest.raises(zeno.InputError, match=cause):
            zeno.sweep(system, "xy4", "kick", **options)
    with pytest.raises(zeno.InputError, match="leave out target and bath"):
        zeno.bound("echo", zeno.System("X", reflection="Z", target=0), 1, 1)
    with pytest.raises(zeno.InputError, match="would turn the target"):
        zeno.sweep(zeno.System("Z", pulses=["X"], target="0.1 Z"), "suzuki2", "randomized")


@pytest.mark.parametrize("precision", ["double", 128])
def test_a_constant_in_h_or_in_the_target_is_no_error(precision):
    system = zeno.System("3 + Z0 + 0.2 X0", pulses=["X"], target="-5 + 0.2 X0")
    plain = zeno.sweep(zeno.System("Z + 0.2 X", pulses=["X"]), "suzuki2", "kick", precision=precision)
    found = zeno.sweep(system, "suzuki2", "kick", precision=precision)
    np.testing.assert_allclose(found.error, plain.error, rtol=1e-6)


def test_a_rotation_by_pi_is_the_pauli_pulse():
    h, real = "0.3 Z0 + 0.2 Z1 + 0.1 X0 Y1", {"over_rotation": 0.01, "width": 0.01, "precision": 128}
    stated = [zeno.Rotation("X0 + X1", pi), zeno.Rotation("0.5 (Y0 + Y1)", "-2 pi")]
    first, second = (zeno.System(h, pulses=each) for each in (stated, ["XX", "-YY"]))
    assert zeno.sweep(first, "xy8", "kick", 1, 3, **real).equals(
        zeno.sweep(second, "xy8", "kick", 1, 3, **real)
    )


@pytest.mark.parametrize(("name", "order"), [("periodic", 1), ("suzuki2", 2), ("suzuki4", 4), ("euler", 1)])
@pytest.mark.parametrize("pulses", [SWAPS, QUARTERS[:2]], ids=["swaps", "quarters"])
def test_the_catalogue_keeps_its_orders_on_pulses_that_do_not_commute(pulses, name, order):
    system = zeno.System(operator(random_terms(np.random.default_rng(4), 3)), pulses=pulses)
    coarse, fine = zeno.sweep(system, name, "kick", 2, [20, 40]).error.values
    assert order - 0.1 < np.log2(coarse / fine) < order + 0.1 + (name == "euler")  # it may be a palindrome
    assert not {"nudd2", "xy8", "kdd"} & set(zeno.sequence_names(system))


def permutation(*images):
    return np.eye(len(images))[list(images)]


@pytest.mark.parametrize(
    ("pulses", "frames"),
    [
        ([permutation(1, 0, 2, 3), permutation(0, 2, 1, 3), permutation(0, 1, 3, 2)], 24),
        ([permutation(1, 2, 0, 3), permutation(1, 0, 3, 2)], 12),
        ([permutation(1, 2, 3, 4, 0), permutation(1, 0, 3, 2, 4)], 60),
        ([permutation(1, 2, 0, 3, 4), permutation(3, 1, 4, 0, 2)], 60),
        ([permutation(1, 2, 3, 4, 5, 6, 0), permutation(0, 2, 4, 6, 1, 3, 5)], 21),
        ([zeno.Rotation("Z", pi / 16), "X"], 64),
        ([zeno.Rotation("Z0", pi / 2), "XI", zeno.Rotation("Z1", pi / 2), "IX"], 64),
    ],
)
def test_the_walks_of_groups_that_do_not_commute(pulses, frames):
    """Followed with matrices, and not in the library's table."""
    size = 2 ** len(pulses[1]) if isinstance(pulses[1], str) else len(pulses[1])
    system = zeno.System(np.diag(np.arange(size)), pulses=pulses)

    def departures(name):
        g, seen = np.eye(size), []
        for move in filter(None, Question(system, mode="kick").run(name).protocol.moves):
            seen.append((tuple(np.kron(g, g.conj()).round(6).ravel()), move.pulse))
            g = system.pulses.matrix((move,)) @ g
        assert abs(np.trace(g)) == pytest.approx(size)
        return seen

    once, euler = departures("periodic"), departures("euler")
    assert len(once) == len({frame for frame, _ in once}) == frames
    assert len(euler) == len(set(euler)) == frames * len(pulses)


@pytest.mark.parametrize("field", ["square", "sine"])
@pytest.mark.parametrize("turned", [False, True])
def test_a_subspace_within_the_kernel_of_a_penalty(field, turned):
    """A linear penalty is also 0 where two violations cancel. H does not lead there in one go."""
    basis = qutip.rand_unitary(5, seed=0).full() if turned else np.eye(5)
    levels, h = np.array([1, 0, -1, 0, 0]), np.random.default_rng(5).normal(size=(5, 5)) / 4
    h[1, 3:] = h[3:, 1] = 0
    h, penalty = (basis @ each @ basis.conj().T for each in (h + h.T, np.diag(levels)))
    system = zeno.System(h, penalty=penalty, vectors=list(basis.T[3:]))
    shape = zeno.field(field)
    driven = [qutip.Qobj(h), [qutip.Qobj(penalty), lambda t: 4 * float(shape(min(4 * t, 1 - 1e-16)))]]
    options = {"atol": 1e-13, "rtol": 1e-13, "nsteps": 10**6}
    period = qutip.propagator(driven, [0, 0.125, 0.25], options=options)[-1].full()
    columns = basis[:, 3:]
    ideal = qutip.Qobj(-2j * columns.conj().T @ h @ columns).expm().full()
    true = 1 - abs(np.vdot(columns @ ideal, np.linalg.matrix_power(period, 8) @ columns)) ** 2 / 4
    assert system.rank == 2 and infidelity(system, field, 2, 8, "control") == pytest.approx(true, rel=1e-5)


def test_names_ignore_case_and_may_choose_pulses():
    h = "0.3 Z0 + 0.2 X0 Z1 + 0.1 Y0"
    listed, swapped = (zeno.System(h, pulses=each) for each in (["XI", "IZ", "YI"], ["YI", "XI"]))
    chosen = zeno.sweep(zeno.System(h, pulses=["XI", "ZI", "YI"]), "QDD3[2, 0]", "kick")
    assert chosen.sequence == "nudd3[2,0]"
    np.testing.assert_allclose(chosen.error, zeno.sweep(swapped, "nudd3", "kick").error)
    assert {move.pulse for move in chain(*zeno.sequence("xy4", listed).moves)} == {0, 2}


@pytest.mark.parametrize(
    ("pulses", "name", "cause"),
    [
        (["XX", "YY"], "xy8[0,0]", "different pulses"),
        (["XX", "YY"], "xy8[0,2]", "numbered 0 to 1"),
        (["XX", "YY"], "xy8[0", "numbers of pulses"),
        (["XX", "YY"], "xy8[]", "numbers of pulses"),
        (["XX", "II"], "suzuki2[1]", "only a phase"),
        (["XX", "YY"], "xy8[1]", "two pulses by π"),
        (["XX", "YI"], "kdd", "perpendicular axes on the same qubits"),
        (["XX", "YY"], "ur7", "even number"),
        (["XX", "YY"], "ur4", "from 6"),
        (["ZI", zeno.Rotation("0.6 X0 + 0.8 Z0", pi)], "xy4", "own"),
        (["ZI", zeno.Rotation("X0 + Z0", pi / 2**0.5)], "nudd2", "commute up to a phase"),
        (None, "xy8", "two pulses by π"),
        (None, "suzuki2[0]", "chooses among pulses"),
    ],
)
def test_a_sequence_that_does_not_suit_the_pulses(pulses, name, cause):
    system = zeno.System("ZZ + 0.3 XI", pulses=pulses, target=0, reflection=None if pulses else "ZZ")
    with pytest.raises(zeno.InputError, match=cause):
        zeno.sweep(system, name, "kick")
