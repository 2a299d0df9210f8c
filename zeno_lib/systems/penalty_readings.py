"""Reading a penalty, in which `x0` may be a bit, as in a constraint, or the Pauli letter."""

import warnings
from collections.abc import Callable

from zeno_lib._checks import InputError, within_memory
from zeno_lib.operators import conversion
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers import sums
from zeno_lib.operators.readers.syntax import located
from zeno_lib.systems.penalty import Penalty, as_checks, as_penalty
from zeno_lib.systems.space import Space
from zeno_lib.systems.subspace import Subspace

_SPELLINGS = "write X0 for the Pauli operator; for the bit, write (1 - Z0)/2 or give the constraints as well"
_ONLY_Z = str.maketrans("XY", "ZZ")


def read_penalty(value: object, space: Space, stated: Subspace | None) -> Penalty:
    """The reading that is a penalty for the `stated` subspace.

    One that counts violations comes first: it has no negative level, and its whole kernel is P.
    """
    with within_memory("penalty"), located("penalty"):
        found = conversion.read(value)
    written = found.operator
    if isinstance(written, PauliSum) and sums.may_have_bits(written):
        counts = not all(_against(each, written, space, stated, True) for each in (_in_bits, _in_paulis))
        # Σ (1 − S) is how Pauli operators are usually made into a penalty.
        are_checks = bool(as_checks(written)) and not sums.has_products(written)
        not_paulis = _against(_in_paulis, written, space, stated, counts)
        try:
            penalty = _in_bits(written, space, stated, counts)
        except InputError as error:
            _fall_back(_cause(error), not_paulis, is_evident=are_checks or bool(stated))
        else:
            if not not_paulis and _nonzero(sums.in_bits(written)) != _nonzero(written):
                _prefer_bits(are_checks)
            space.check_numbering("penalty")
            return penalty
    return as_penalty(space.outside_bath("penalty", found), space, stated)


def _prefer_bits(are_checks: bool) -> None:
    if are_checks:
        raise InputError(f"penalty: x may be a bit or Pauli X, and each gives a penalty; {_SPELLINGS}")
    warnings.warn(
        f"penalty: x is read as a bit, as in a constraint, though Pauli X gives a penalty too; {_SPELLINGS}",
        stacklevel=4,
    )


def _fall_back(not_bits: str, not_paulis: str, *, is_evident: bool) -> None:
    """A faulty penalty in bits, such as one with a factor of 1/2, can be a sound one in Pauli X."""
    if not_paulis:
        causes = f"with x as a bit, {not_bits}. With x as Pauli X, {not_paulis}"
        raise InputError(f"penalty: {not_bits if not_bits == not_paulis else causes}") from None
    if not is_evident:
        warnings.warn(
            f"penalty: x is read as Pauli X; write X0 if that is meant. With x as a bit, {not_bits}",
            stacklevel=4,
        )


def _checked(penalty: Penalty, stated: Subspace | None, counts: bool) -> Penalty:
    """If it `counts`, it must count violations."""
    if counts and (least := penalty.generator.interval[0]) < 0:
        raise InputError(f"it has the negative eigenvalue {least:g}")
    if counts and stated and penalty.kernel.rank != stated.rank:
        raise InputError("its kernel is not the subspace that is stated")
    return penalty


def _in_bits(written: PauliSum, space: Space, stated: Subspace | None, counts: bool) -> Penalty:
    bits = _placed(sums.in_bits(written), space, space.qubit_order)
    return _checked(as_penalty(bits, space, stated), stated, counts)


def _in_paulis(written: PauliSum, space: Space, stated: Subspace | None, counts: bool) -> Penalty:
    """Where no qubit has two different letters, Z in place of each gives the eigenvalues without a matrix."""
    operator = _placed(written, space, space.stated or "left")
    if all(len(set(letters) - {"I"}) < 2 for letters in zip(*operator.terms, strict=True)):
        terms = {label.translate(_ONLY_Z): c for label, c in operator.terms.items()}
        alike = _checked(as_penalty(PauliSum(terms, operator.qubits), space, None), stated, counts)
        if not stated:
            return alike
    return _checked(as_penalty(operator, space, stated), stated, counts)


def _against(
    reading: Callable[..., Penalty], written: PauliSum, space: Space, stated: Subspace | None, counts: bool
) -> str:
    """Why the sum is no penalty in this reading, or nothing if it is one."""
    try:
        reading(written, space, stated, counts)
    except InputError as error:
        return _cause(error)
    return ""


def _placed(total: PauliSum, space: Space, qubit_order: str) -> PauliSum:
    """At the system's size. Unlike `Space.operator`, it leaves no trace of a reading that is only tried."""
    operator = conversion.operand("penalty", total, space.dimension).operator
    assert isinstance(operator, PauliSum)
    return operator.mirrored() if qubit_order == "right" else operator


def _nonzero(total: PauliSum) -> dict[str, complex]:
    return {label: c for label, c in total.terms.items() if c}


def _cause(error: InputError) -> str:
    return str(error).removeprefix("penalty: ")
