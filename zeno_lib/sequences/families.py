"""Durations with a closed form, as balls at the working precision."""

import itertools

from flint import arb


def suzuki(order: int) -> list[arb]:
    """Suzuki's recursion for H/2 and RHR/2. Each stage of weight w is (w/4, w/2, w/4); neighbours merge."""
    weights = [arb(1)]
    for reached in range(4, order + 1, 2):
        outer = 1 / (4 - arb(4).root(reached - 1))
        weights = [factor * w for factor in (outer, outer, 1 - 4 * outer, outer, outer) for w in weights]
    durations = [weights[0] / 4]
    for weight, following in itertools.pairwise([*weights, 0]):
        durations += [weight / 2, (weight + following) / 4]
    return durations


def uhrig(reflections: int) -> list[arb]:
    """Reflections at sin²(jπ / (2k + 2)), j = 1…k."""
    times = [(arb(j) / (2 * reflections + 2)).sin_pi() ** 2 for j in range(reflections + 2)]
    return [later - earlier for earlier, later in itertools.pairwise(times)]


def cpmg(reflections: int) -> list[arb]:
    """Evenly spaced reflections, with half a spacing at each end."""
    spacing = arb(1) / reflections
    return [spacing / 2, *[spacing] * (reflections - 1), spacing / 2]


def doubled(durations: list[arb]) -> list[arb]:
    """Two steps as one, with no reflection between them."""
    halves = [x / 2 for x in durations]
    return [*halves[:-1], halves[-1] + halves[0], *halves[1:]] if len(halves) > 1 else durations
