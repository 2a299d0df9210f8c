"""One period of a harmonic field in balls, by Taylor series with Cauchy's bound on the remainder."""

import math

import numpy as np
from flint import acb, arb, ctx

from zeno_lib.evolution.ball_matrix import BallMatrix, in_order

# A stretch is this many times shorter than the disc on which the series is bounded.
SHRINK = 8


def layout(harmonics: list[float], reach: float, bits: int) -> tuple[int, int]:
    """(stretches, terms) that reach `bits` at least cost, for T‖H‖ = `reach`."""
    rates = 2 * np.pi * np.arange(1, len(harmonics) + 1)
    counts = np.unique(np.ceil(max(len(rates) * 16, reach) * 1.2 ** np.arange(40)))
    discs = SHRINK / counts
    growth = discs * (reach + np.cosh(np.outer(discs, rates)) @ np.abs(rates * harmonics))
    terms = np.ceil((0.8 * bits * math.log(2) + growth) / math.log(SHRINK))
    best = np.argmin(counts * terms * (terms + 16))
    return int(counts[best]), int(terms[best])


def period(
    generator: BallMatrix, projector: BallMatrix, identity: BallMatrix, harmonics: list[arb]
) -> BallMatrix:
    """The solution at τ = 1 of U′ = −i(generator + Φ′(τ) P)U, for Φ = Σ aₙ(1 − cos 2πnτ)."""
    reach = generator.bound()
    count, terms = layout([float(a) for a in harmonics], float(reach), ctx.prec)
    rates = [2 * n * arb.pi() for n in range(1, len(harmonics) + 1)]
    disc = arb(SHRINK) / count
    strength = sum(abs(a) * rate * (rate * disc).cosh() for a, rate in zip(harmonics, rates, strict=True))
    remainder = ((disc * (reach + strength)).exp() / arb(SHRINK) ** terms / (SHRINK - 1)).upper()
    free, driven = generator.entries / count, projector.entries

    def stretch(index: int) -> BallMatrix:
        drive = [arb(0)] * terms
        for a, rate in zip(harmonics, rates, strict=True):
            turn = rate / count
            (value, slope), factor = (turn * index).sin_cos(), a * turn
            for k in range(terms):
                drive[k] += factor * value
                value, slope, factor = slope, -value, factor * turn / (k + 1)
        series = [identity.entries]
        for k in range(terms):
            mixed = sum((series[j] * drive[k - j] for j in range(k)), series[k] * drive[0])
            series.append((free * series[k] + driven * mixed) * (acb(0, -1) / (k + 1)))
        return BallMatrix(sum(series[1:], series[0])).widened(remainder)

    return in_order(range(count), stretch)
