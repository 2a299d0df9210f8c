"""With noise the uncertainty is an estimate. Here it is held to exact arithmetic, on awkward problems."""

import numpy as np
import pytest
from exact import mp, suzuki_durations

import zeno_lib as zeno

MODES = ["projective", "nonselective", "kick", "randomized", "control"]
SEQUENCES = {"echo": [0.5, 0.5], "suzuki2": [0.25, 0.5, 0.25], "suzuki4": suzuki_durations(4)}
FIELDS = [
    (zeno.field("constant"), [(0.125, [2 * mp.pi])] * 8),
    (zeno.Field(lambda tau: 12 * tau), [(0.25, [3 * k, 12]) for k in range(4)]),
]
# Near 1e24, and a power of 4, so that neither H nor the root of a rate is rounded.
UNIT = 4.0**40


def awkward(literal, laboratory, seed, most_steps, with_state):
    """Yields (result, true error, true value) for each metric of one seeded problem."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    mode, size, unit = MODES[seed % 5], 3, pick(1, UNIT, 1 / UNIT)
    case = literal.random(size, pick(1, 2), seed, rotated=pick(False, True))
    case = literal((case.h + case.h.conj().T) / 2 + pick(0, 1e4, 1e9) * np.eye(size), case.p)
    time, steps = (
        pick(0.01, 1.0, 30.0),
        pick(*(n for n in (1, 7, 40, 10**3, 10**6, 10**9) if n <= most_steps)),
    )
    rate = pick(1e-14, 1e-6, 0.01, 3.0, *([1e4] if most_steps > 100 and mode != "control" else []))
    jumps = np.sqrt(rate) / 3 * rng.normal(size=(2, size, size, 2)) @ [1, 1j]
    options = {}
    if mode == "control":
        (source, durations), time = pick(*FIELDS), min(time, 1.0)
    else:
        source = pick(*SEQUENCES)
        durations = SEQUENCES[source]
        options = pick({}, {"over_rotation": 0.01}, {"over_rotation": -1e-7, "width": time / steps / 100}, {})
        options["pulse_error"] = pick(0, 1e-12, 0.01 / steps, 0.01)
    if mode in ("projective", "nonselective"):
        options["measurement_error"] = pick(0, 1e-12, 0.01 / steps, 0.1)
    state = case.state(seed, inside=True) if with_state or pick(False, True) else None
    observable = np.diag(np.arange(size) + pick(0.0, 1e3))

    lab = laboratory(case, jumps)
    run = lab.channel(durations, mode, time, steps, **options)
    system = zeno.System(unit * case.h, case.p, jumps=np.sqrt(unit) * jumps)
    options |= {"state": state, "width": options.get("width", 0) / unit}
    for asked in ({"metric": "infidelity"}, {"metric": "leakage"}, {"observable": observable}):
        if "observable" in asked and mode == "projective" and state is None:
            continue
        result = zeno.sweep(system, source, mode, time / unit, steps, **options, **asked).squeeze()
        if np.isfinite(result.error):
            yield result, *lab.judge(run, time, asked.get("metric"), state, observable)
        else:  # only where nothing is kept
            assert mode == "projective" and result.uncertainty == np.inf
            assert "metric" in asked or np.isnan(result.value)
            assert result.failure_probability > 1 - 1e-3


def check(cases):
    for result, error, value in cases:
        assert abs(result.error - error) <= result.uncertainty / 2
        assert value is None or abs(result.value - value) <= result.uncertainty / 2
        if result.metric == "leakage" and result.mode == "projective":
            assert abs(result.failure_probability - error) <= result.failure_uncertainty / 2


@pytest.mark.parametrize("seed", range(50))
def test_channels(literal, laboratory, seed):
    check(awkward(literal, laboratory, seed, 10**9, with_state=False))


@pytest.mark.parametrize("seed", range(100, 120))
def test_densities(literal, laboratory, use, seed):
    use("compiled" if seed % 2 else "densities")
    check(awkward(literal, laboratory, seed, 40, with_state=True))


@pytest.mark.parametrize("steps", [1, 10**3, 10**9])
def test_an_ordinary_problem_is_resolved_at_any_number_of_steps(steps):
    system = zeno.System("ZZ + 0.3 XI", reflection="ZZ", jumps=["0.05 σ-0"])
    assert zeno.sweep(system, "suzuki4", "nonselective", 5, steps, pulse_error=1e-3 / steps).resolved
