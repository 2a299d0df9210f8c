"""The screen's range holds what the careful evaluation finds, and it is narrow where it can be."""

from dataclasses import replace

import numpy as np
import pytest

import zeno_lib as zeno
from zeno_lib.evolution.evaluate import evaluate
from zeno_lib.evolution.metrics import METRICS, Metric
from zeno_lib.planning.question import Question, check
from zeno_lib.planning.screen import AS_STATED, Screen, Variant

TWO = "ZZ + 0.3 XI + 0.2 IY + 0.4 XX + 0.5 ZI"
FOUR = "Z0 Z1 + 0.8 Z1 Z2 + 0.5 Z2 Z3 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2 + 0.1 X3"
CLOCK = np.diag(np.exp(2j * np.pi * np.arange(3) / 3))
SYSTEMS = {
    "reflection": lambda **noise: zeno.System(TWO, reflection="XZ", **noise),
    "pulses": lambda **noise: zeno.System(TWO, stabilizers=["ZZ"], pulses=["ZI", "-IZ"], **noise),
    "16 levels": lambda **noise: zeno.System(FOUR, reflection="Z0 Z1 Z2", **noise),
}
NOISE = {"jumps": ["0.05 σ-0", "0.02 Z1"], "pulse_error": 1e-4}
REAL = {"over_rotation": 0.01, "width": 1e-4}
STATE = {"state": "random"}
# With whether the bound is the error itself.
METRIC_CASES = [
    ({"max_failure": 0.1}, True),
    (STATE, True),
    ({"metric": "subspace"}, False),
    ({"metric": "infidelity", "max_failure": 0.1}, True),
    ({"metric": "leakage"}, True),
    ({"observable": "Z0 + Y1", **STATE}, True),
]


def compared(system, name, counts, variants=AS_STATED, **asked):
    """The screen's low and high ends, and the careful error and failure probability."""
    (run,), (probe, _), _, _ = check(Question(system, 3, sequences=[name], **asked))
    ranges = np.reshape(Screen(system, probe).ranges(run, np.array(counts), variants), (2, 2, -1))
    runs = [variant.of(replace(run, steps=steps)) for variant in variants for steps in counts]
    points = [evaluate(system, each, "double", probe) for each in runs]
    careful = np.array([[p.error, p.failure_probability] for p in points]).T[: 1 + probe.final_check]
    low, high = ranges[: 1 + probe.final_check].swapaxes(0, 1)
    slack = np.array([[p.uncertainty, p.failure_uncertainty] for p in points]).T[: len(careful)]
    assert (low <= careful + 1e-13).all() and not (careful - slack > high).any()
    return low, high, careful


@pytest.mark.parametrize("kind", ["reflection", "pulses"])
@pytest.mark.parametrize("mode", ["projective", "nonselective", "kick", "randomized"])
@pytest.mark.parametrize("faults", [{}, REAL, NOISE | REAL], ids=["ideal", "real pulses", "noise"])
def test_a_batch_has_the_errors_of_single_runs(kind, mode, faults):
    asked = {key: value for key, value in faults.items() if key != "jumps"}
    asked |= (
        {"measurement_error": 1e-3} if "jumps" in faults and mode in ("projective", "nonselective") else {}
    )
    system = SYSTEMS[kind](jumps=faults.get("jumps"))
    for options, sharp in METRIC_CASES:
        if options.get("metric") == "subspace" and (
            "jumps" in faults or mode in ("nonselective", "randomized")
        ):
            continue
        low, high, careful = compared(system, "compact3", [1, 2, 7, 100], mode=mode, **asked, **options)
        diamond = mode == "randomized" and options is METRIC_CASES[0][0] and "jumps" not in faults
        assert low == pytest.approx(careful, abs=1e-6, rel=0 if sharp and not diamond else 0.7)
        assert not sharp or diamond or high == pytest.approx(careful, abs=1e-6)


@pytest.mark.parametrize("name", ["periodic", "weak3", "suzuki4"])
def test_pulses_whose_product_is_a_phase(name):
    system = zeno.System([[0, 0.3, 0.1], [0.3, 1, 0.2], [0.1, 0.2, -0.5]], pulses=[np.exp(0.3j) * CLOCK])
    bounds, _, careful = compared(system, name, [1, 3, 16], mode="kick", over_rotation=1e-3)
    assert bounds == pytest.approx(careful, abs=1e-9)


@pytest.mark.parametrize("asked", [{}, {"mode": "nonselective"}, {"mode": "kick", "pulse_error": 1e-13}])
def test_the_round_off_of_many_steps_is_allowed_for(asked):
    compared(SYSTEMS["reflection"](), "suzuki4", [10**3, 10**5, 10**6 + 1, 10**8], **asked)


def test_jumps_whose_generator_has_no_eigenbasis():
    """A driven qubit is critically damped where the rate is four times the Rabi frequency."""
    compared(zeno.System("0.5 X", reflection="Z", jumps=["2 σ-0"]), "echo", [1, 5, 50], metric="leakage")


@pytest.mark.parametrize("mode", ["projective", "kick"])
def test_a_state_that_is_a_little_outside_p(mode):
    system = zeno.System("Z + 0.3 X", states=[0])
    state = [np.cos(9e-4), np.sin(9e-4)]
    bounds, _, careful = compared(system, "suzuki4", [5, 50], mode=mode, state=state, max_failure=0.1)
    assert bounds[0] == pytest.approx(careful[0], abs=1e-10)


@pytest.mark.parametrize("faults", [{}, REAL, NOISE | REAL], ids=["ideal", "real pulses", "noise"])
def test_the_scale_of_h_is_an_axis(faults):
    asked = {key: value for key, value in faults.items() if key != "jumps"}
    system, variants = SYSTEMS["reflection"](jumps=faults.get("jumps")), tuple(map(Variant, (0.8, 1.01, 1.3)))
    low, high, careful = compared(system, "compact3", [1, 9], variants, **asked)
    assert low == pytest.approx(careful, abs=1e-9) and high == pytest.approx(careful, abs=1e-9)


@pytest.mark.parametrize("name", ["constant", "square"])
def test_the_strength_of_a_field_is_an_axis(name):
    system, variants = zeno.System(TWO, penalty="1 - 0.5 ZI - 0.5 IZ"), (Variant(1, 0.99), Variant(1.1, 1.02))
    low, high, careful = compared(system, name, [1, 9], variants, mode="control")
    assert low == pytest.approx(careful, abs=1e-9) and high == pytest.approx(careful, abs=1e-9)


def test_a_tiny_infidelity_keeps_its_digits():
    system = zeno.System("30 Z + 0.01 X", reflection="Z")
    low, high, careful = compared(system, "suzuki2", [300], mode="kick", metric="infidelity")
    assert careful < 1e-10 and high - low < 1e-3 * careful


def test_the_diamond_norm_of_a_qubit_is_pinned_down():
    low, high, careful = compared(
        zeno.System("Z + 0.3 X", reflection="Z"), "udd3", [2, 20], mode="randomized"
    )
    assert high == pytest.approx(careful, rel=1e-3) and low == pytest.approx(careful, rel=1e-3)


@pytest.mark.parametrize("options", [case for case, _ in METRIC_CASES[3:]])
@pytest.mark.parametrize(("rate", "share"), [(1e-7, 0.8), (1e-1, 0)])
def test_a_noisy_run_is_bounded_by_the_noiseless_one(options, rate, share):
    system = SYSTEMS["16 levels"](jumps=[f"{rate**0.5} σ-0"])
    bounds, _, careful = compared(system, "echo", [9, 20], pulse_error=rate / 10, **options)
    assert (bounds >= share * careful).all()


@pytest.mark.parametrize("mode", ["projective", "nonselective", "randomized"])
def test_a_metric_with_no_rule_for_many_runs_is_judged_run_by_run(monkeypatch, mode):
    metric = type("Unknown", (type(METRICS["infidelity"]),), {"name": "unknown", "of_many": Metric.of_many})()
    monkeypatch.setitem(METRICS, "unknown", metric)
    low, high, careful = compared(SYSTEMS["reflection"](), "echo", [1, 2], metric="unknown", mode=mode)
    assert low == pytest.approx(careful, abs=1e-9) and high == pytest.approx(careful, abs=1e-9)
