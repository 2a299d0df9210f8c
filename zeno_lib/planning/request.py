"""The arguments of a plan or an export, checked. Nothing is simulated here."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zeno_lib._checks import InputError, positive, real, refuse
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib.evolution.evaluate import choose
from zeno_lib.evolution.metrics import OperatorNorm
from zeno_lib.evolution.probe import Probe, Suspects, as_state, choose_metric, outside_p
from zeno_lib.evolution.protocol import Source, as_source, source_names
from zeno_lib.evolution.run import IDEAL, Noise, Run
from zeno_lib.planning.goal import Goal
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.subspace import basis_index
from zeno_lib.systems.system import System, as_system

WORST_STATE = "the worst state"
MAX_CALIBRATION = 0.5
# The weight of a state outside P, which the first measurement discards.
MAX_INITIAL_LOSS = 1e-6
# Of the diamond norm in a plan, which needs six digits.
ACCURACY = 1e-7
# In a dry run, no longer state is built.
DRY_DIMENSION = 2**16
# Of a run so short that only the size of the system can be too much for it.
INSTANT = 1e-12


class Subject(NamedTuple):
    """What errors refer to, and the words for it."""

    probe: Probe
    words: str


class Request(NamedTuple):
    """`runs` have one step each. `left_out` were asked for by name, and need −H."""

    runs: list[Run]
    subject: Subject
    goal: Goal
    left_out: list[str]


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
        if isinstance(chosen, OperatorNorm):
            chosen = replace(chosen, accuracy=ACCURACY)
        exactly = name == "worst" and system.dimension <= MAX_DENSE_DIMENSION
        probe = Probe(None, chosen, suspects=None if exactly else Suspects())
        return Subject(probe, "P as a whole" if chosen.is_mean else WORST_STATE)

    words = "one random state in P" if name == "random" else "the stated state"
    if dry and system.dimension > DRY_DIMENSION and isinstance(state, str | int):
        if name != "random":
            basis_index("state", state, system.dimension)
        return Subject(Probe(np.zeros(0), chosen), words)
    if name == "random":
        normal = np.random.default_rng(0).normal(size=(system.dimension, 2)) @ [1, 1j]
        inside = system.subspace.project(normal)
        state = inside / np.linalg.norm(inside)
    vector = as_state(system, state, chosen.in_p)
    if run.protocol.discards and (lost := outside_p(system, vector) ** 2) > MAX_INITIAL_LOSS:
        raise InputError(f"state: expected a state in P, found one with a weight of {lost:.3g} outside")
    return Subject(Probe(vector, chosen), words)


def _sources(mode: str, sequences: object) -> list[Source]:
    if sequences is None:
        sequences = source_names(mode)
    listed = (
        list(sequences) if isinstance(sequences, Iterable) and not isinstance(sequences, str) else [sequences]
    )
    sources = [as_source(source, mode) for source in listed]
    names = [source.name for source in sources]
    if len(set(names)) < len(names):
        raise refuse("sequences", "distinct names", names)
    return sources


def prepare(
    system: System,
    time: float,
    tolerance: float,
    mode: str,
    backward: bool,
    *,
    max_failure: float | None = None,
    over_rotation: float = 0.0,
    width: float = 0.0,
    state: object = None,
    sequences: object = None,
    metric: str | None = None,
    observable: object = None,
    pulse_error: float = 0.0,
    measurement_error: float = 0.0,
    calibration: float = 0.0,
    dry: bool = False,
) -> Request:
    """Takes the arguments of `plan`."""
    ceiling = math.inf if max_failure is None else positive("max_failure", max_failure)
    goal = Goal(
        positive("tolerance", tolerance), ceiling, real("calibration", calibration, 0, MAX_CALIBRATION)
    )
    pulse, noise = Pulse(over_rotation, width), Noise(pulse_error, measurement_error)
    every = [
        Run(source, mode, positive("time", time), 1, pulse, noise) for source in _sources(mode, sequences)
    ]
    if not isinstance(backward, bool | np.bool_):
        raise refuse("backward", "True or False", backward)
    runs = [run for run in every if backward or not run.backward]
    left_out = [run.source.name for run in every if run not in runs]
    if not runs:
        raise refuse(
            "sequences", "at least one" + (" without −H, as backward is false" if every else ""), left_out
        )
    if as_system(system).kick:
        raise InputError("system: a plan needs a single subspace P, found a general kick")

    probe, words = choose_subject(system, runs[0], state, metric, observable, dry)
    if max_failure is None and probe.metric.limits_discards and runs[0].protocol.discards:
        goal.max_failure = goal.tolerance  # or the goal could be bought by discarding nearly every run
    suspects = probe.suspects and Suspects(goal.tolerance, goal.max_failure)
    probe = replace(probe, final_check=math.isfinite(goal.max_failure), suspects=suspects)
    choose(system, replace(runs[0], time=INSTANT * runs[0].time, pulse=IDEAL), probe)
    return Request(runs, Subject(probe, words), goal, [] if sequences is None else left_out)
