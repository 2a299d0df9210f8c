"""The state that the errors of a plan or an export refer to."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.evolution.metrics import DiamondNorm
from zeno_lib.evolution.probe import Probe, WorstStates, as_state, choose_metric, outside_p
from zeno_lib.evolution.run import Run
from zeno_lib.systems.subspace import basis_index
from zeno_lib.systems.system import System, as_system

# The weight of a state outside P, which the first measurement discards.
MAX_INITIAL_LOSS = 1e-6
# Of the diamond norm in a plan, which needs six digits.
ACCURACY = 1e-7
# In a dry run, no longer state is built.
DRY_DIMENSION = 2**16
# A result's attribute `state`, where one was given.
STATED_STATE = "the stated state"


class Subject(NamedTuple):
    """What errors refer to, and the words for it."""

    probe: Probe
    words: str


def most_demanding(runs: Iterable[Run]) -> Run:
    """The one whose metric suits all of them. In some modes, only some sequences need density matrices."""
    return max(runs, key=lambda run: run.mixes)


def choose_subject(
    system: System,
    run: Run,
    state: object = None,
    metric: str | None = None,
    observable: object = None,
    dry: bool = False,
) -> Subject:
    """With `dry`, a long state is checked as far as it can be without building it."""
    name = state if isinstance(state, str) else None
    has_state = state is not None and name != "worst"
    chosen = choose_metric(as_system(system), run, has_state, metric=metric, observable=observable)
    if not has_state:
        if name == "worst" and chosen.is_mean:
            raise InputError(
                f"state: the {chosen.name} is a mean over P, and has no worst state; name a state or none"
            )
        if isinstance(chosen, DiamondNorm):
            chosen = replace(chosen, accuracy=ACCURACY)
        exactly = name == "worst" and system.dimension <= MAX_DENSE_DIMENSION
        probe = Probe(None, chosen, worst_states=None if exactly else WorstStates())
        probe = replace(probe, within_p=run.protocol.discards)  # so that doing nothing is judged alike
        return Subject(probe, chosen.covers)

    words = "one random state in P" if name == "random" else STATED_STATE
    if dry and system.dimension > DRY_DIMENSION and isinstance(state, str | int):
        if name != "random":
            basis_index("state", state, system.dimension)
        return Subject(Probe(np.zeros(0), chosen), words)
    if name == "random":
        normal = np.random.default_rng(0).normal(size=(system.dimension, 2)) @ [1, 1j]
        inside = system.subspace.project(normal)
        inside = inside[system.bath.indices[:, 0]] if system.bath else inside
        state = inside / np.linalg.norm(inside)
    vector = as_state(system, state, chosen.in_p)
    if run.protocol.discards and (lost := outside_p(system, vector) ** 2) > MAX_INITIAL_LOSS:
        raise InputError(f"state: expected a state in P, found one with a weight of {lost:.3g} outside")
    return Subject(Probe(vector, chosen), words)
