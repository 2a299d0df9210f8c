"""What pulses leave of H, term by term, and how that differs from what is wanted.

A sequence spends a share of its time in each frame g. As its steps get shorter, the system evolves under the
mean of g†Hg with those shares. More steps only come nearer to that mean. So if it is not the target, the
difference stays in the error however many steps are taken.

Terms are Pauli strings for qubits, and entries |i⟩⟨j| otherwise. A constant is no term, and nor is what acts
on the bath alone, since neither can change an error.
"""

from __future__ import annotations

import math
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from zeno_lib.operators import operators
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.products import Map, random_phases
from zeno_lib.sequences.group import Group, Moves
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems import averaging
from zeno_lib.systems.averaging import Shares

if TYPE_CHECKING:
    from zeno_lib.systems.system import System

Terms = dict[str, complex]

# A matrix of up to so many levels is taken apart into terms. A Pauli sum is turned term by term, if one frame
# cannot make more than so many of them.
MAX_LEVELS, MAX_TURNED_TERMS = 1024, 10**5
# A term below this share of ‖H‖ is round-off.
NEGLIGIBLE = 1e-12


def shares_of(sequence: Sequence) -> Shares:
    """The signed time in each frame. It is `evenly` shared if it is that but for rounding."""
    group, shares = sequence.group, Shares()
    if group.tabulated:
        frames = accumulate(sequence.moves, lambda frame, moves: group.after(moves, frame), initial=0)
        routes = map(group.routes.__getitem__, frames)
    else:
        routes = map(Moves, accumulate(sequence.moves, initial=Moves()))
    for duration, route in zip(sequence.durations.tolist(), routes, strict=False):
        shares[route] = shares.get(route, 0) + duration
    even = averaging.evenly(group.routes.values())
    is_even = shares.keys() == even.keys() and all(abs(shares[k] - even[k]) < NEGLIGIBLE for k in even)
    return even if is_even else shares


class Leftovers:
    """Those of one system. Where a method takes `shares`, None stands for those of H_Z."""

    def __init__(self, system: System) -> None:
        self._system, self._mean = system, lru_cache(256)(self._mean_terms)
        size = operators.norm_bound(operators.shifted(system.operator, -system.mean_energy))
        self.rounding = (NEGLIGIBLE + 4 * system.defect) * size + operators.ROUND_OFF * abs(
            system.mean_energy
        )

    def _terms(self, operator: operators.Operator) -> Terms | None:
        """None if there are too many to find."""
        size, bath = operator.shape[0], self._system.bath
        if not isinstance(operator, PauliSum):
            if size > MAX_LEVELS and not bath:
                return None
            matrix = operators.dense(operators.shifted(operator, -operators.trace(operator) / size))
            if size.bit_count() > 1:
                places = np.argwhere(np.abs(matrix) > self.rounding).tolist()
                return {f"|{i}⟩⟨{j}|": complex(matrix[i, j]) for i, j in places}
            operator = PauliSum.from_matrix(matrix, NEGLIGIBLE)
        kept = ((s, c) for s, c in operator.terms.items() if s.strip("I") and abs(c) > self.rounding)
        return {label: c.real for label, c in kept if not (bath and bath.is_own(label))}

    def _times(self, shares: Shares | None) -> Map:
        system, times = self._system, self._system.operator.__matmul__
        return system.zeno(times) if shares is None else averaging.over_pulses(times, system.pulses, shares)

    def _mean_terms(self, visits: tuple[tuple[Moves, float], ...] | None) -> Terms | None:
        system, shares = self._system, None if visits is None else dict(visits)
        hamiltonian, pulses = system.operator, system.pulses
        if shares is None and system.zeno_terms:
            return self._terms(system.zeno_terms)
        if shares and pulses.is_local and isinstance(hamiltonian, PauliSum):
            only_signs = all(pulses.turn(move).string for route in shares for move in route)
            most = sum(3 ** len(label.replace("I", "")) for label in hamiltonian.terms)
            if only_signs or most <= MAX_TURNED_TERMS:
                return self._terms(averaging.turned_terms(hamiltonian, pulses, shares))
        if system.dimension > MAX_LEVELS and not system.bath:
            return None
        return self._terms(self._times(shares)(np.eye(system.dimension, dtype=complex)))

    @cached_property
    def of_h(self) -> Terms | None:
        return self._terms(self._system.operator)

    @cached_property
    def wanted(self) -> Terms | None:
        target = self._system.target
        return self.left(self.of_all_pulses) if target is None else self._terms(target)

    @cached_property
    def of_all_pulses(self) -> Shares | None:
        system = self._system
        quick = not system.has_pulses or system.zeno_terms or not system.group.tabulated
        return None if quick else averaging.evenly(system.group.routes.values())

    def left(self, shares: Shares | None) -> Terms | None:
        return self._mean(None if shares is None else tuple(shares.items()))

    def unwanted(self, shares: Shares | None) -> Terms | None:
        """What is left, less what is wanted."""
        left, wanted = self.left(shares), self.wanted
        return None if left is None or wanted is None else self.difference(left, wanted)

    def difference(self, first: Terms, second: Terms) -> Terms:
        differences = {label: first.get(label, 0) - second.get(label, 0) for label in first | second}
        return {label: c for label, c in differences.items() if abs(c) > self.rounding}

    @cached_property
    def target_has_the_mean_of_h(self) -> bool:
        """If not, no sequence reaches it: whatever one leaves of H has the same mean over the frames as H."""
        system, left = self._system, self.left(self.of_all_pulses)
        if system.target is None or not system.group.tabulated:
            return True
        if left is None or system.dimension > MAX_LEVELS:
            return False
        mean = self._terms(system.zeno(system.target.__matmul__)(np.eye(system.dimension, dtype=complex)))
        return mean is not None and not self.difference(left, mean)

    def misfit(self, shares: Shares | None) -> float:
        """The root mean square of the eigenvalues of what is `unwanted`."""
        system, size = self._system, self._system.dimension
        if (terms := self.unwanted(shares)) is not None:
            return math.hypot(*map(abs, terms.values())) / math.sqrt(size if size.bit_count() > 1 else 1)
        probe = random_phases(size) / math.sqrt(size)
        wanted = self._times(None)(probe) if system.target is None else system.target @ probe
        image = self._times(shares)(probe) - wanted
        rest = float(np.linalg.norm(image - probe * np.vdot(probe, image)))
        return rest if rest > self.rounding else 0.0

    def misfit_of(self, group: Group) -> float:
        """The same for equal times in all the frames of some of the pulses."""
        return self.misfit(averaging.evenly(group.routes.values()))

    def serves(self, group: Group) -> bool:
        """Whether those come as near to what is wanted as all the pulses do."""
        return group.tabulated and self.misfit_of(group) <= self.misfit(self.of_all_pulses) + self.rounding
