"""An energy penalty: a Hermitian operator with whole eigenvalues from 0 up, whose kernel is P."""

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
from zeno_lib.systems.generators import CommutingStrings, Diagonal, Generator
from zeno_lib.systems.space import Space

# The work of following a smooth field grows in proportion to the largest eigenvalue.
MAX_LEVEL = 1000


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
    if misfit.max() > operators.ROUNDING * max(1, whole.max()) or whole.min() < 0:
        negative = values.min() < -operators.ROUNDING * max(1, whole.max())
        found = values.min() if negative else values[misfit.argmax()]
        hint = (
            "write each check S as (1 - S)/2"
            if negative
            else "leave its strength out, as the field sets that"
        )
        raise InputError(f"penalty: expected whole eigenvalues from 0 up, found {found:.10g}; {hint}")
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


def _same(first: subspace.Subspace, second: subspace.Subspace) -> bool:
    probe = random_phases(first.dimension)
    return bool(np.abs(first.project(probe) - second.project(probe)).max() < operators.COARSE_ROUNDING)


def as_penalty(operator: operators.Operator, space: Space, stated: subspace.Subspace | None) -> Penalty:
    """Check a penalty and find its kernel. A subspace that is `stated` as well must be that kernel."""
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
    if kernel.rank in (0, space.dimension):
        found = "it is zero everywhere" if kernel.rank else "it has none"
        raise InputError(f"penalty: the states with eigenvalue 0 are the subspace to protect, but {found}")
    if generator.interval[1] > MAX_LEVEL:
        raise InputError(
            f"penalty: expected eigenvalues up to {MAX_LEVEL:,}, found {generator.interval[1]:,.0f}; "
            "leave its strength out, as the field sets that"
        )
    if stated and not _same(stated, kernel):
        raise InputError("penalty: its kernel is the subspace to protect, but another subspace is stated")
    return Penalty(operator, generator, kernel)
