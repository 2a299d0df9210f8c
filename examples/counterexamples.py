"""A counterexample to each of four statements of the paper that docs/claims.md corrects."""

import numpy as np
from scipy.linalg import expm

import zeno_lib as zeno

# The commutator bound of Eq. (21) fails for N kicks, and holds for 2N.
system, kicked = zeno.System("X + 0.1*Z", reflection="Z"), zeno.System("X + 0.1*Z", kick="Z")
bound = zeno.bound("commutator", system, time=1, steps=10)
assert zeno.sweep(kicked, "standard", "kick", steps=[10]).error > 1.9 * bound
assert zeno.sweep(kicked, "standard", "kick", steps=[20]).error < bound

# Without measurements, one step of three reflections errs by Δt², and two joined steps by Δt³.
for name, power in (("compact3", 2), ("compact3x2", 3)):
    long, short = (zeno.sweep(system, name, "kick", time, [1]).error.item() for time in (0.02, 0.01))
    assert round(long / short) == 2**power

# Eq. (39) needs a closing reflection if k is odd.
half, z = expm(-0.005j * system.hamiltonian), np.diag([1, -1])
printed, ideal = half @ z @ half, expm(-0.001j * z)
assert np.linalg.norm(printed - ideal, 2) > 1.99 and np.linalg.norm(z @ printed - ideal, 2) < 1e-5

# The mixing lemma, Eq. (E2), needs a 4 in place of its 2.
turns = [expm(1j * angle * np.array([[0, 1], [1, 0]])) for angle in (0.1, -0.1)]
assert 3.98 < zeno.diamond_distance(turns, np.eye(2)) / (1 - np.cos(0.1)) < 4
