"""The target: the Hamiltonian that should act. Without one it is H_Z, whatever the controls leave of H."""

from __future__ import annotations

import numbers
import re
from typing import TYPE_CHECKING

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib.operators import operators
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.products import random_phases
from zeno_lib.sequences.group import MAX_FRAMES
from zeno_lib.systems.averaging import check_held

if TYPE_CHECKING:
    from zeno_lib.systems.system import System


def _rounding(system: System, operator: operators.Operator) -> float:
    return (operators.ROUND_OFF + 4 * system.defect) * operators.norm_bound(operator)


def stated(system: System, value: object) -> operators.Operator:
    is_zero = isinstance(value, numbers.Real) and not isinstance(value, bool) and not value
    if is_zero or (isinstance(value, str) and re.fullmatch(r"\s*[+-]?0+\.?0*\s*", value)):
        return operators.scaled(system.operator, 0)
    target = operators.hermitian("target", system.judged_operand("target", value))
    if system.has_subspace:
        terms, blame = target if isinstance(target, PauliSum) else None, "target: it must keep P, but has"
        check_held(target.__matmul__, terms, system.subspace, _rounding(system, target), blame)
    return target


def _check_zeno(system: System) -> None:
    """H_Z must be known, and must keep P."""
    if not system.group.tabulated:
        raise InputError(
            f"pulses: up to phases they generate more than {MAX_FRAMES} frames, so give a target and your "
            "own sequences; if they are meant to make fewer, give each to ten digits, and angles in radians"
        )
    if system.penalty and system.rank < system.penalty.kernel.rank:
        blame = "penalty: it cannot hold P, as within its kernel H still has"
    elif system.has_subspace and not system.group.is_reflection:
        blame = "pulses: they cannot hold P, as the mean of H over their frames still has"
    else:
        return
    zeno, rounding = system.zeno(system.operator.__matmul__), _rounding(system, system.operator)
    check_held(zeno, system.zeno_terms, system.subspace, rounding, blame)


def default(system: System) -> operators.Operator | None:
    """None stands for H_Z. With a bath, it is the part of H_Z that acts on the other qubits alone."""
    _check_zeno(system)
    if not system.bath:
        return None
    zeno = system.zeno(system.operator.__matmul__)
    return system.bath.part_without(system.zeno_terms or zeno(np.eye(system.dimension, dtype=complex)))


def is_invariant(system: System) -> bool:
    """Whether it is the same in every frame, as H_Z is."""
    target = system.target
    if target is None or not operators.norm_bound(target):
        return True
    probe = random_phases(system.dimension)
    change = system.zeno(target.__matmul__)(probe) - target @ probe
    return bool(np.abs(change).max() <= _rounding(system, target))
