"""An energy penalty: a Hermitian operator with whole eigenvalues. P is its kernel, or lies within that.

Most count violations, and so have no negative eigenvalue. The linear penalties of gauge theories do have.
"""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.operators import operators
from zeno_lib.operators.pauli import PauliSum, commute
from zeno_lib.operators.products import random_phases
from zeno_lib.systems import subspace
from zeno_lib.systems.blocks import Blocks
from zeno_lib.systems.generators import CommutingStrings, Diagonal, Generator
from zeno_lib.systems.space import Space

# The work of following a smooth field grows in proportion to the span of the eigenvalues.
MAX_LEVEL = 1000
AS_CHECKS = "write each check S as (1 - S)/2"


@dataclass(frozen=True)
class Penalty:
    """`operator` is as the user gave it. `generator` has its eigenvalues rounded to whole numbers."""

    operator: operators.Operator
    generator: Generator
    kernel: subspace.Subspace

    @property
    def is_exact(self) -> bool:
        """Whether doubles hold the generator's matrix exactly."""
        return not isinstance(self.generator, Diagonal) or self.generator.basis is None

    @cached_property
    def spectrum(self) -> Diagonal:
        """Its eigenvalues and eigenvectors."""
        return self.generator if isinstance(self.generator, Diagonal) else _diagonalised(self.operator)

    def blocks(self, inside: subspace.Subspace) -> Blocks:
        """Its eigenspaces, with P first."""
        values, basis = self.spectrum.values, self.spectrum.basis
        if basis is None and inside.mask is not None:
            return Blocks.sorted_by(values, ~inside.mask)
        order = np.lexsort((values, values != 0))
        columns = np.eye(len(values), dtype=complex)[:, order] if basis is None else basis[:, order]
        if inside.rank < self.kernel.rank:
            kernel = columns[:, : self.kernel.rank]
            within = np.linalg.eigh(-kernel.conj().T @ inside.project(kernel))[1]
            columns = np.hstack([kernel @ within, columns[:, self.kernel.rank :]])
        return Blocks(columns, values[order])

    @cached_property
    def levels(self) -> np.ndarray:
        """Its distinct eigenvalues, in rising order."""
        return np.unique(self.spectrum.values)


def _diagonalised(operator: operators.Operator) -> Diagonal:
    """The penalty in its eigenbasis. Eigenvalues that are not whole are refused."""
    values, basis = operators.diagonal(operator), None
    if values is None:
        if operator.shape[0] > MAX_DENSE_DIMENSION:
            raise InputError(
                f"penalty: above {MAX_DENSE_DIMENSION:,} levels, expected a diagonal one, or a sum of "
                "checks (1 − S)/2 for Pauli strings S that commute"
            )
        values, basis = np.linalg.eigh(operators.dense(operator))
    whole = np.round(values)
    misfit = np.abs(values - whole)
    if misfit.max() > operators.ROUNDING * max(1, np.abs(whole).max()):
        raise InputError(
            f"penalty: expected whole eigenvalues, found {values[misfit.argmax()]:.10g}; "
            "leave its strength out, as the field sets that"
        )
    return Diagonal(whole, basis)


def as_checks(operator: operators.Operator) -> list[PauliSum] | None:
    """The strings Sⱼ, with their signs, if it is Σ wⱼ(1 − Sⱼ)/2 with whole wⱼ > 0 and the Sⱼ commute."""
    if not isinstance(operator, PauliSum):
        return None
    terms = {label: c.real for label, c in operator.terms.items() if c}
    constant = terms.pop("I" * operator.qubits, 0)
    whole = all((2 * c).is_integer() for c in terms.values()) and constant == sum(map(abs, terms.values()))
    if not (terms and whole and all(commute(*pair) for pair in combinations(terms, 2))):
        return None
    return [PauliSum({label: -np.sign(c)}, operator.qubits) for label, c in terms.items()]


def _holds(kernel: subspace.Subspace, stated: subspace.Subspace) -> bool:
    probe = stated.project(random_phases(kernel.dimension))
    return bool(np.abs(kernel.project(probe) - probe).max() < operators.COARSE_ROUNDING)


def as_penalty(operator: operators.Operator, space: Space, stated: subspace.Subspace | None) -> Penalty:
    """Check a penalty and find its kernel. A subspace that is `stated` as well must lie within that."""
    operator = operators.hermitian("penalty", operator)
    generator: Generator
    if checks := as_checks(operator):
        assert isinstance(operator, PauliSum)
        generator, kernel = CommutingStrings(operator), subspace.from_stabilizers(checks, space)
    else:
        generator = _diagonalised(operator)
        lowest, basis = generator.values == 0, generator.basis
        kernel = subspace.Subspace(space.dimension, int(lowest.sum()), Diagonal(lowest, basis).apply)
        if basis is None:
            kernel = replace(kernel, make_mask=lambda: lowest)
    hint = f"; {AS_CHECKS}" if generator.interval[0] < 0 else ""
    if kernel.rank in (0, space.dimension):
        found = "it is zero everywhere" if kernel.rank else f"it has none{hint}"
        raise InputError(f"penalty: the states with eigenvalue 0 are the subspace to protect, but {found}")
    if abs(largest := max(generator.interval, key=abs)) > MAX_LEVEL:
        raise InputError(
            f"penalty: expected eigenvalues of a size up to {MAX_LEVEL:,}, found {largest:,.0f}; "
            "leave its strength out, as the field sets that"
        )
    if stated and not _holds(kernel, stated):
        raise InputError(
            f"penalty: it must be 0 on the subspace to protect, but another subspace is stated{hint}"
        )
    return Penalty(operator, generator, kernel)


def warn_of_ground_states(penalty: Penalty) -> None:
    """−ΣS is how a code's checks are usually written, and its kernel is not the code."""
    if isinstance(penalty.operator, PauliSum) and penalty.generator.interval[0] < 0:
        terms = {label.replace("I", ""): c.real for label, c in penalty.operator.terms.items() if c}
        if "" not in terms and max(terms.values()) < 0 and max(map(len, terms)) > 1:
            words = (
                f"penalty: P is where it is 0, and not where it is least; for its ground states, {AS_CHECKS}"
            )
            warnings.warn(words, stacklevel=3)
