"""The sequences for a group of pulses: their walks, their conditions and their orders."""

from itertools import chain

import numpy as np
import pytest
from flint import arb, ctx

import zeno_lib as zeno
from zeno_lib.sequences import weak
from zeno_lib.sequences.walks import through_frames

QUBIT = zeno.System("IZ + 0.2 ZI + 0.3 XX + 0.27 YZ + 0.15 ZX + 0.4 IX", pulses=["X0", "Y0"])


def clocks(*periods):
    """A random H with one clock for each period, each on a subsystem of its own."""
    levels = np.indices(periods).reshape(len(periods), -1)
    h = np.random.default_rng(0).normal(size=(levels.shape[1],) * 2)
    pulses = [np.diag(np.exp(2j * np.pi * row / period)) for row, period in zip(levels, periods, strict=True)]
    return zeno.System((h + h.T) / np.linalg.norm(h + h.T, 2), pulses=pulses)


def shares(sequence, power):
    """∫τᵖdτ over each frame, times p + 1."""
    totals, frame, ends = np.zeros(sequence.group.size), 0, np.cumsum([0, *sequence.durations])
    for share, moves in zip(np.diff(ends ** (power + 1)), sequence.moves, strict=True):
        totals[frame] += share
        frame = sequence.group.after(moves, frame)
    return totals


@pytest.mark.parametrize(
    "periods", [(2,), (5,), (2, 3), (3, 2), (3, 3), (2, 2, 2), (4, 2, 3), (3, 5), (2,) * 6]
)
def test_the_walk_is_closed_and_meets_every_frame_once(periods):
    """Followed on the clocks' own hands, and not in the library's table."""
    hands, seen = np.zeros(len(periods), int), []
    for pulse, sign, *_ in through_frames(clocks(*periods).group):
        hands[pulse] = (hands[pulse] + sign) % periods[pulse]
        seen.append(tuple(hands))
    assert len(set(seen)) == len(seen) == np.prod(periods) and not hands.any()


def test_a_pulse_whose_power_is_another_pulse():
    quarter = np.diag([1, 1j, -1, -1j])
    system = zeno.System(np.ones((4, 4)), pulses=[quarter @ quarter, quarter])
    assert shares(zeno.sequence("periodic", system), 0) == pytest.approx([0.25] * 4)
    assert system.group.after(through_frames(system.group)) == 0


def test_kim_and_marvian_s_durations():
    half = [0.0784648346, 0.125, 0.1715351654]
    assert zeno.sequence("weak2", QUBIT).durations == pytest.approx([*half, 0.25, *half[::-1]], abs=1e-10)


@pytest.mark.parametrize("frames", range(2, 9))
def test_every_frame_has_the_same_share_of_each_power(frames):
    system = clocks(frames)
    for order in range(2, 9):
        sequence = zeno.sequence(f"weak{order}", system)
        assert sequence.reflections == (frames - 1) * order and sequence.durations.min() > 0
        assert np.array([shares(sequence, p) for p in range(order)]) == pytest.approx(1 / frames, abs=1e-13)


def test_with_two_frames_the_balls_hold_uhrig_s_times():
    with ctx.workprec(512):
        first = weak.durations(2, 5)[0]
        assert first.overlaps((arb(1) / 12).sin_pi() ** 2) and first.rad() < 1e-150


@pytest.mark.parametrize("system", [QUBIT, clocks(3), clocks(2, 3)], ids=["qubit", "clock", "two clocks"])
@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("periodic", 1),
        ("weak4", 1),
        ("weak3_mirror", 2),
        ("cpmg4", 2),
        ("compact4", 3),
        ("compact4x2", 4),
        ("yoshida6", 6),
    ],
)
def test_orders(system, name, order):
    """A low order takes many steps to outlast the terms above it; a high one would sink into round-off."""
    steps = 16 * 2 ** (12 // order**2)
    errors = zeno.sweep(system, name, "kick", 4, [steps, 2 * steps]).error
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.06)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_nested_uhrig_removes_the_whole_coupling_to_its_order(order):
    """What is left acts on the bath alone, so it is the qubit's own flip that falls as T^(order + 1)."""
    name, flip = f"nudd{order}", {"observable": "Z0", "state": "00"}
    short, long = (zeno.sweep(QUBIT, name, "kick", time, 1, **flip).error.item() for time in (0.01, 0.02))
    assert np.log2(long / short) / 2 == pytest.approx(order + 1, abs=0.02)
    assert len(zeno.sequence(name, QUBIT).durations) == (order + 1) ** 2


def test_a_lifted_sequence_comes_back_by_the_inverse_pulses():
    lifted = zeno.sequence("suzuki2", QUBIT)
    assert lifted.durations * 8 == pytest.approx([1, 1, 1, 2, 1, 1, 1])
    assert [move[:2] for move in chain(*lifted.moves)] == [(0, 1), (1, 1), (0, 1), (0, -1), (1, -1), (0, -1)]


def test_the_catalogue_has_what_the_group_allows():
    assert {"periodic", "weak8_mirror", "nudd4", "suzuki4"} <= set(zeno.sequence_names(QUBIT))
    assert not any(name.startswith(("weak", "nudd")) for name in zeno.sequence_names(clocks(3, 3)))
    assert "periodic" not in zeno.sequence_names()
    for name, cause in (("weak2", "up to 8 frames"), ("nudd2", "squares are phases")):
        with pytest.raises(zeno.InputError, match=cause):
            zeno.sequence(name, clocks(3, 3))
    with pytest.raises(zeno.InputError, match="name the system"):
        zeno.sequence("weak2")


@pytest.mark.parametrize("pulses", [[0], "01", [0, -1], [0, 0.5], [True, False]])
def test_bad_pulse_lists(pulses):
    with pytest.raises(zeno.InputError, match="pulses: expected"):
        zeno.Sequence([0.5, 0.5], pulses=pulses)
