"""Choosing the gates for a run's evolutions: the fewest that keep its error."""

import math
from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from qiskit.quantum_info import SparsePauliOp

from zeno_lib._checks import InputError
from zeno_lib.evolution.actions import Action, Flow
from zeno_lib.evolution.backends.plain import Plain
from zeno_lib.evolution.evaluate import choose, to_four_digits
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Run
from zeno_lib.exports.formulas import ProductFormula, WholeMatrix
from zeno_lib.exports.gates import qiskit_label, qiskit_matrix
from zeno_lib.exports.transpiling import MAX_MATRIX_QUBITS, gate_counts
from zeno_lib.operators.operators import ROUND_OFF
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.systems.system import System

# The error may grow by this factor through the synthesis.
ALLOWANCE = 1.1
# What the rounding of its angles can add to the error in each evolution. No less is aimed for.
ROUNDING = 1e-12
# Each order, with its rotations for each term. The commonest winner comes first, and limits the others.
ORDERS = {4: 10, 2: 2, 6: 50, 1: 1, 8: 250}
# The gates of neighbouring rotations merge. The search takes it that this saves no more than such a factor.
MOST_MERGED = 4
# An evolution of more Pauli rotations than this is too dear.
MAX_ROTATIONS = 20_000
# The most levels on which the error is stated, a formula is tried, and a matrix is decomposed.
MAX_STATED, MAX_TRIED, MAX_DECOMPOSED = 2**16, 512, 64
# Some seconds: a back end's microseconds for the stated error, and the matrix entries that one trial changes.
MAX_STATING_COST, MAX_TRIAL_WORK = 5e6, 3e8
# No product formula of more terms than this is tried.
MAX_TERMS = 1024


class Choice(NamedTuple):
    """`error` is that of the run with this formula, or NaN. `caveat` says why it may be too large."""

    formula: ProductFormula | WholeMatrix
    error: float
    caveat: str = ""


class WithGates(Plain):
    """The plain back end, with what a formula makes of each free evolution in place of the exact one."""

    def __init__(self, system: System, formula: ProductFormula | WholeMatrix) -> None:
        super().__init__(system)
        self._formula = formula

    def _unitary(self, action: Action) -> np.ndarray:
        if not isinstance(action, Flow) or action.rotation:
            return super()._unitary(action)
        gates = self._system.blocks.local(qiskit_matrix(self._system, self._formula.matrix(action.time)))
        return np.exp(1j * self._system.mean_energy * action.time) * gates  # the ideal is without that phase


def _stated(system: System, run: Run, probe: Probe) -> Point:
    """The error with exact evolutions, unless the run is too large for that."""
    with suppress(InputError):  # the back ends' own limits of size
        if system.dimension <= MAX_STATED and choose(system, run, probe).cost(run) <= MAX_STATING_COST:
            return to_four_digits(system, run, probe)
    return Point(math.nan, math.inf)


def _pauli_terms(system: System) -> SparsePauliOp:
    if isinstance(system.operator, PauliSum):
        terms = [(qiskit_label(system, label), c.real) for label, c in system.operator.terms.items()]
        return SparsePauliOp.from_list(terms).simplify(atol=0, rtol=0)
    matrix = qiskit_matrix(system, system.hamiltonian)
    found = SparsePauliOp.from_operator(matrix / (size := np.abs(matrix).max() or 1), ROUND_OFF, 0)
    return SparsePauliOp(found.paulis, size * found.coeffs.real)


class Synthesis:
    """`stated` is the error with exact evolutions, and `goal` the most that their gates may make of it."""

    def __init__(self, system: System, run: Run, probe: Probe) -> None:
        self._system, self._run, self._probe = system, run, replace(probe, failure=False)
        self._times = [event.time for event in run.events() if event.kind is Kind.EVOLVE]
        self._terms, self._tried = _pauli_terms(system), list[Choice]()
        self._is_sum = isinstance(system.operator, PauliSum)
        self._whole = WholeMatrix(self._terms if self._is_sum else qiskit_matrix(system, system.hamiltonian))
        self.stated, self._rounding = _stated(system, run, probe), ROUNDING * run.steps * len(self._times)
        # It leaves room for the rounding, but asks for nothing that the rounding would hide.
        self.goal = max(ALLOWANCE * self.stated.error - self._rounding, self.stated.error + self._rounding)

    def choice(self) -> Choice:
        terms, stated = self._terms, self.stated.error
        groups = terms.group_commuting() if len(terms) <= MAX_TERMS else []
        # A formula of even order applies its last group once and the others twice, so the dearest goes last.
        groups.sort(key=lambda group: np.sum(group.paulis.x | group.paulis.z) - len(group))
        commute = len(groups) == 1 or not terms.paulis.x.any()
        exact = Choice(ProductFormula(terms, 1, exact=True), stated)
        if not (chosen := exact if commute else self._cheapest(groups)):
            return self._nearest() if self._tried else self._guess()
        if 0 < (ALLOWANCE - 1) * stated < 2 * self._rounding:
            caveat = f"the rounding of the gates' angles may add some {self._rounding:.1g} to its error"
            return chosen._replace(caveat=f"{caveat} of {stated:.3g}")
        return chosen

    def _trial(self, formula: ProductFormula | WholeMatrix) -> Choice:
        error = WithGates(self._system, formula).point(self._run, self._probe).error
        self._tried.append(Choice(formula, error))
        return self._tried[-1]

    def _cheapest(self, groups: list[SparsePauliOp]) -> Choice | None:
        """By two-qubit gates and then by all gates, among those that can be tried and that keep the error."""
        size, longest, found = self._system.dimension, max(self._times, key=abs), {}
        if math.isnan(self.stated.error) or size > MAX_TRIED:
            return None
        if size <= MAX_DECOMPOSED and (whole := self._trial(self._whole)).error <= self.goal:
            found[gate_counts(self._whole.circuit(longest))] = whole
        sweep = gate_counts(ProductFormula(groups, 1).circuit(1.0)) if groups else (0, 0)
        for order, terms in product(ORDERS, (groups, self._terms) if groups else ()):
            once, rotations = ProductFormula(terms, order), ORDERS[order] * len(self._terms)
            # A product of matrices takes as long as one rotation for every five rows.
            work = (rotations * len(set(self._times)) + size * len(self._times) / 5) * size**2
            most = MAX_ROTATIONS // rotations if work <= MAX_TRIAL_WORK else 0
            if found:
                best, each = next(pair for pair in zip(min(found), sweep, strict=True) if pair[1])
                most = min(most, MOST_MERGED * best // (each * ORDERS[order]))
            if most and (choice := self._fewest_reps(once, most)).error <= self.goal:
                found.setdefault(gate_counts(choice.formula.circuit(longest)), choice)
        return found[min(found)] if found else None

    def _fewest_reps(self, once: ProductFormula, most: int) -> Choice:
        """By doubling and then halving, up to `most`, which may not be enough."""
        trial, high = cache(lambda reps: self._trial(once._replace(reps=reps))), 1
        while high < most and trial(high).error > self.goal:
            high = min(2 * high, most)
        low = high if trial(high).error > self.goal else high // 2 + 1
        return trial(bisect_left(range(high), True, low, key=lambda reps: trial(reps).error <= self.goal))

    def _nearest(self) -> Choice:
        formula, error, _ = min(self._tried, key=lambda each: each.error)
        caveat = f"with {formula} it errs by {error:.3g}, where exact evolution gives {self.stated.error:.3g}"
        return Choice(formula, error, f"{caveat}; to do better is too dear")

    def _guess(self) -> Choice:
        """The fourth order, in repetitions over which the terms turn no qubit by more than about a radian."""
        terms, longest = self._terms, max(map(abs, self._times))
        turn = 2 * longest * (np.abs(terms.coeffs) @ (terms.paulis.x | terms.paulis.z)).max()
        reps, few = min(math.ceil(turn), MAX_ROTATIONS // (ORDERS[4] * len(terms))), len(terms) <= MAX_TERMS
        whole = not self._is_sum or terms.num_qubits <= MAX_MATRIX_QUBITS
        formula = (
            ProductFormula(terms, 4, reps) if few else self._whole if whole else ProductFormula(terms, 2)
        )
        caveat = f"it is too large to check, so with {formula} it may err by far more than exact evolution"
        return Choice(formula, math.nan, caveat)
