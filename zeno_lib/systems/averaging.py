"""H_Z, the part of H that the controls leave: the mean of g†Hg over their frames.

For a reflection the frames are 1 and R, and the mean is PHP + QHQ, the paper's Eq. (11). For a penalty G
whose eigenvalues span n they are exp(−2πikG/(n + 1)), which leave the part within its eigenspaces.
"""

import math
from collections.abc import Iterable
from functools import partial
from itertools import islice, product

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.operators.operators import ROUND_OFF, Operator
from zeno_lib.operators.pauli import MATRICES, PauliSum, commute
from zeno_lib.operators.products import Map, random_phases
from zeno_lib.sequences.group import Moves
from zeno_lib.systems.generators import Generator
from zeno_lib.systems.pulses import Pulses
from zeno_lib.systems.subspace import Subspace

# An error names this many of the terms that leak.
NAMED_TERMS = 3

# The frames that a step visits, each as the pulses that lead to it from frame 0, with its share of the time.
Shares = dict[Moves, float]


def evenly(routes: Iterable[Moves]) -> Shares:
    listed = list(routes)
    return dict.fromkeys(listed, 1 / len(listed))


def _mean(times: Map, frames: list[tuple[float, Map, Map]]) -> Map:
    """`frames` holds the share, g and g† of each."""
    return lambda v: sum((share * back(times(there(v))) for share, there, back in frames), np.zeros(()))


def over_pulses(times: Map, pulses: Pulses, shares: Shares) -> Map:
    """v ↦ the mean of g†Hg on v, given v ↦ Hv."""
    through, undone = partial(partial, pulses.apply), pulses.group.undone
    return _mean(times, [(share, through(route), through(undone(route))) for route, share in shares.items()])


def over_penalty(times: Map, penalty: Generator) -> Map:
    count = round(penalty.gap) + 1
    angles = [2 * math.pi * k / count for k in range(1, count)]
    turned = [(1 / count, partial(penalty.turn, a), partial(penalty.turn, -a)) for a in angles]
    return _mean(times, [(1 / count, np.asarray, np.asarray), *turned])


def commuting_terms(hamiltonian: PauliSum, labels: list[str]) -> PauliSum:
    """H_Z for Pauli pulses, which cancel every term that anticommutes with one of them."""
    terms = {s: c for s, c in hamiltonian.terms.items() if all(commute(s, label) for label in labels)}
    return PauliSum(terms, hamiltonian.qubits)


def turned_terms(hamiltonian: PauliSum, pulses: Pulses, shares: Shares) -> PauliSum:
    """The mean for pulses that turn single qubits. On each qubit, g†σg is a sum of X, Y and Z."""
    total, letters = dict[str, complex](), np.array(list(MATRICES.values()))
    for route, share in shares.items():
        g = pulses.mark(route).reshape(-1, 2, 2)
        parts = np.einsum("qba,lbc,qcd,mda->qlm", g.conj(), letters, g, letters).real / 2
        images = [
            {a: [(b, x) for b, x in zip("IXYZ", row, strict=True) if abs(x) > ROUND_OFF] for a, row in rows}
            for rows in (zip("IXYZ", qubit, strict=True) for qubit in parts.tolist())
        ]
        for label, c in hamiltonian.terms.items():
            for choice in product(*(qubit[letter] for qubit, letter in zip(images, label, strict=True))):
                image = "".join(letter for letter, _ in choice)
                total[image] = total.get(image, 0) + share * c * math.prod(x for _, x in choice)
    return PauliSum(total, hamiltonian.qubits)


def probed_coupling(hamiltonian: Operator, subspace: Subspace) -> float | None:
    """A bound on ‖QHP‖ if it sends a random vector to zero, and else None."""
    image = hamiltonian @ subspace.project(random_phases(subspace.dimension))
    if (image - subspace.project(image)).any():
        return None
    # Only a diagonal P is applied without rounding, in which a coupling could hide.
    return 0.0 if subspace.is_diagonal else 8 * math.ulp(1) * float(np.linalg.norm(image))


def check_held(zeno: Map, terms: PauliSum | None, subspace: Subspace, rounding: float, blame: str) -> None:
    """Refuse a Hamiltonian that couples P to Q by more than `rounding`. `terms` are its own, if known."""
    checks = [stabilizer.label for stabilizer in subspace.stabilizers]
    if terms and checks and commuting_terms(terms, checks).terms == terms.terms:
        return
    state = subspace.project(random_phases(subspace.dimension))
    state /= np.linalg.norm(state)

    def leak(image: np.ndarray) -> float:
        return float(np.linalg.norm(image - subspace.project(image)))

    if (size := leak(terms @ state if terms else zeno(state))) <= rounding:
        return
    left = f"a coupling of about {size:.3g}"
    if terms:
        by_size = sorted(terms.terms.items(), key=lambda term: -abs(term[1]))
        named = (f"{c.real:g} {s}" for s, c in by_size if leak(PauliSum({s: 1}, len(s)) @ state) > 1e-6)
        left += ", from terms such as " + ", ".join(islice(named, NAMED_TERMS))
    raise InputError(f"{blame} {left}")
