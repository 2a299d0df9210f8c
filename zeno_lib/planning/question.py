"""The question that is put to the planner, and its checks. Nothing is simulated here."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import NamedTuple

import numpy as np

from zeno_lib._checks import InputError, positive, real, refuse
from zeno_lib._types import OperatorLike, SequenceLike, StateLike
from zeno_lib.evolution.evaluate import choose
from zeno_lib.evolution.metrics import Observable
from zeno_lib.evolution.probe import WorstStates
from zeno_lib.evolution.protocol import as_source, source_names
from zeno_lib.evolution.run import IDEAL, Run
from zeno_lib.evolution.subject import Subject, choose_subject, most_demanding
from zeno_lib.planning.goal import Goal
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.system import System, as_system

MAX_CALIBRATION = 0.5
# Of a run so short that only the size of the system can be too much for it.
INSTANT = 1e-12


@dataclass(frozen=True, eq=False)
class Question:
    """The arguments of `plan`, which explains them, as they were given."""

    system: System
    time: float = 1.0
    tolerance: float = 1e-6
    mode: str = "projective"
    backward: bool = True
    _: KW_ONLY
    max_failure: float | None = None
    over_rotation: float = 0.0
    width: float = 0.0
    state: StateLike | None = None
    sequences: Iterable[SequenceLike] | None = None
    metric: str | None = None
    observable: OperatorLike | None = None
    pulse_error: float = 0.0
    measurement_error: float = 0.0
    calibration: float = 0.0

    def run(self, source: SequenceLike, steps: int = 1) -> Run:
        """A sequence or field in this mode, for this time, with these pulses and this noise."""
        pulse = Pulse(self.over_rotation, self.width)
        noise = as_system(self.system).noise_with(self.pulse_error, self.measurement_error)
        fitted = as_source(source, self.mode, self.system)
        return Run(fitted, self.mode, positive("time", self.time), steps, pulse, noise)


class Request(NamedTuple):
    """A checked question. `runs` have one step each. `left_out` were asked for by name, and need −H."""

    runs: list[Run]
    subject: Subject
    goal: Goal
    left_out: list[str]


def check(question: Question, dry: bool = False) -> Request:
    """Refuse what a plan would refuse, without simulating. With `dry`, a long state is not built either."""
    system, max_failure = question.system, question.max_failure
    ceiling = math.inf if max_failure is None else positive("max_failure", max_failure)
    calibration = real("calibration", question.calibration, 0, MAX_CALIBRATION)
    goal = Goal(positive("tolerance", question.tolerance), ceiling, calibration)
    if as_system(system).kick:
        raise InputError("system: a plan needs a single subspace P, found a general kick")
    runs, left_out = _runs(question)

    model = most_demanding(runs)
    probe, words = choose_subject(system, model, question.state, question.metric, question.observable, dry)
    if max_failure is None and probe.metric.limits_discards and runs[0].protocol.discards:
        goal = replace(goal, max_failure=goal.tolerance)  # or discarding nearly every run could buy it
    worst_states = probe.worst_states and WorstStates(goal.tolerance, goal.max_failure)
    shows_leakage = isinstance(probe.metric, Observable) and system.has_subspace
    final_check = math.isfinite(goal.max_failure) or shows_leakage
    probe = replace(probe, final_check=final_check, worst_states=worst_states)
    choose(system, replace(model, time=INSTANT * model.time, pulse=IDEAL), probe)
    return Request(runs, Subject(probe, words), goal, left_out)


def _runs(question: Question) -> tuple[list[Run], list[str]]:
    """One step of each sequence that may be used, and the names of those that may not."""
    named = question.sequences
    listed = source_names(question.mode, question.system) if named is None else named
    several = isinstance(listed, Iterable) and not isinstance(listed, str)
    every = [question.run(source) for source in (listed if several else [listed])]  # type: ignore[arg-type]
    names = [run.source.name for run in every]
    if len(set(names)) < len(names):
        raise refuse("sequences", "distinct names", names)
    if not isinstance(question.backward, bool | np.bool_):
        raise refuse("backward", "True or False", question.backward)
    runs = [run for run in every if question.backward or not run.backward]
    left_out = [run.source.name for run in every if run not in runs]
    if not runs:
        expected = "at least one" + (" without −H, as backward is false" if every else "")
        raise refuse("sequences", expected, left_out)
    return runs, [] if named is None else left_out
