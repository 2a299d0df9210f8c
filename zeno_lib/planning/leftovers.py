"""What a run tends to as its steps get shorter, and whether that is the target.

`systems/leftovers.py` finds the terms. Here they get a size, which is the error after very many ideal steps,
and the sentences that every answer for pulses has.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_DENSE_DIMENSION
from zeno_lib._numbers import number, stated
from zeno_lib.evolution.backends.base import ideal_of
from zeno_lib.evolution.evaluate import choose, evaluate
from zeno_lib.evolution.metrics import metric_words
from zeno_lib.evolution.probe import Point, Probe
from zeno_lib.evolution.protocol import takes_fields
from zeno_lib.evolution.run import IDEAL, Run
from zeno_lib.evolution.subject import STATED_STATE
from zeno_lib.planning.goal import EFFORT
from zeno_lib.planning.trials import Trials
from zeno_lib.planning.wording import Asker
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems.averaging import Shares
from zeno_lib.systems.leftovers import Terms, shares_of
from zeno_lib.systems.noise import NO_NOISE
from zeno_lib.systems.system import DENSE_NORMS, System

# These stand for infinitely many steps. The second is for back ends whose round-off grows with the count.
MANY_STEPS = (2**36, 2**20)
# A sentence names this many terms, and counts the rest.
NAMED_TERMS = 4


def _shares(system: System, run: Run) -> Shares | None:
    pulsed = system.has_pulses and isinstance(run.source, Sequence) and run.protocol.pulses
    return shares_of(run.source) if pulsed else system.leftovers.of_all_pulses  # type: ignore[arg-type]


def misfit(system: System, run: Run) -> float:
    """The size of what its controls leave beside the target."""
    if system.kick or not (system.has_pulses or system.target is not None):
        return 0.0
    return system.leftovers.misfit(_shares(system, run))


def may_matter(trials: Trials, size: float) -> bool:
    """Whether a term of this size could spoil the goal, if it acted for the whole time."""
    return trials.probe.metric.moved(0, size * trials.first.time / 2) > trials.goal.tolerance


def limit(system: System, run: Run, probe: Probe) -> Point | None:
    """The error after very many ideal steps, with the jumps or without: those on a bath can lower it."""
    if not (run.field or run.operations):
        return None
    noises = dict.fromkeys([NO_NOISE, run.noise.without_faults() if system.bath else NO_NOISE])
    found = [_limit(system, replace(run, pulse=IDEAL, noise=noise), probe) for noise in noises]
    return min(filter(None, found), key=lambda point: point.error) if all(found) else None


def _limit(system: System, run: Run, probe: Probe) -> Point | None:
    """Its uncertainty has the change from half as many steps."""
    found = []
    for steps in MANY_STEPS:
        runs = [replace(run, steps=count) for count in (steps, steps // 2)]
        try:
            if choose(system, runs[0], probe).cost(runs[0]) > EFFORT:
                continue
        except InputError:  # too many for a back end that follows every step
            continue
        last, before = (evaluate(system, each, "double", probe) for each in runs)
        if not (last.converged and before.converged):
            continue
        found.append(replace(last, uncertainty=last.uncertainty + 2 * abs(last.error - before.error)))
        if found[-1].uncertainty < 1e-4 * last.error:
            break
    return min(found, key=lambda point: point.uncertainty, default=None)


def is_off_target(trials: Trials) -> bool:
    """Whether the terms that it leaves keep the run from its goal, however many steps it has."""
    run = trials.first
    if not (run.field or run.operations) or not (size := misfit(trials.system, run)):
        return False
    if point := limit(trials.system, run, trials.probe):
        return point.error - point.uncertainty > trials.goal.tolerance
    # A system that is too large for that is judged by the size alone, unless only some of its errors count.
    every_error_counts = not trials.system.has_subspace and trials.probe.metric.name != "observable"
    return every_error_counts and trials.probe.state is None and may_matter(trials, size)


def _name(system: System, label: str) -> str:
    if label.startswith("|"):
        return label
    letters = sorted((system.qubit(at), letter) for at, letter in enumerate(label) if letter != "I")
    return " ".join(f"{letter}{qubit}" for qubit, letter in letters)


def _term(system: System, label: str, c: complex) -> str:
    size = f"{c.real:.3g}" if abs(c.imag) <= system.leftovers.rounding else f"({c:.3g})"
    return {"1": "", "-1": "-"}.get(size, f"{size} ") + _name(system, label)


def written(system: System, terms: Terms) -> str:
    """The largest, as a sum such as "0.3 Z0 - 0.1 X0 X1", and how many more there are."""
    largest = sorted(terms.items(), key=lambda term: (-float(f"{abs(term[1]):.9g}"), _name(system, term[0])))
    shown = largest if len(largest) <= NAMED_TERMS + 1 else largest[:NAMED_TERMS]
    words = " + ".join(_term(system, *term) for term in shown).replace("+ -", "- ")
    return words + (f" + {len(largest) - len(shown):,} more terms" if len(shown) < len(largest) else "")


def _stored_infidelity(system: System, time: float) -> float:
    """1 − |tr V/k|² on P: what the ideal evolution itself does to a state that was meant to be stored."""
    energies = ideal_of(system).spectrum_in_p[0]
    phases = np.exp(-1j * time * (energies - energies.mean()))
    return float(np.mean(np.abs(phases - phases.mean()) ** 2))


def _unpulsed(system: System) -> list[int]:
    """The qubits that no pulse turns, where the user has not said what matters and may have meant a bath."""
    stated = system.has_target or system.has_subspace or system.dimension > MAX_DENSE_DIMENSION
    if stated or not (system.has_pulses and system.pulses.is_local):
        return []
    turned = np.any([turn.vectors for turn in system.pulses.turns], axis=(0, 2))
    return sorted(map(system.qubit, np.flatnonzero(~turned).tolist()))


def attributes(system: System, runs: Iterable[Run], probe: Probe) -> dict[str, str | float]:
    """The terms, for the first of these runs that reaches the target, or else for the first of all."""
    if system.kick or not (system.has_pulses or system.target is not None):
        return {}
    listed = list(runs)
    pulsed = [run for run in listed if run.field or run.protocol.pulses] or listed
    run = min(pulsed, key=lambda run: misfit(system, run) > 0)
    leftovers, shares, found = system.leftovers, _shares(system, run), dict[str, str | float]()
    whole, left, unwanted = leftovers.of_h, leftovers.left(shares), leftovers.unwanted(shares)
    if system.has_pulses and whole is not None and left is not None:
        found["removed_terms"] = written(system, leftovers.difference(whole, left))
        found["left_terms"] = written(system, left)
        of_all = leftovers.left(leftovers.of_all_pulses) if system.group.tabulated else None
        if of_all is None or leftovers.difference(left, of_all):
            found["terms_of"] = run.source.name
    if size := misfit(system, run):
        found["unwanted_terms"] = written(system, unwanted) if unwanted else f"terms of a size of {size:.3g}"
        found["target_is_stated"] = int(system.has_target)
        found["other_times_may_help"] = int(system.has_pulses and leftovers.target_has_the_mean_of_h)
        if point := limit(system, run, probe):
            found |= {"limit_error": point.error, "limit_uncertainty": point.uncertainty}
    elif not system.has_target and system.has_pulses and (left or (left is None and system.beta)):
        known = system.dimension <= DENSE_NORMS and probe.state is None  # the number is for all states
        found["stored_infidelity"] = _stored_infidelity(system, run.time) if known else math.nan
    if system.bath:
        found["bath_levels"] = system.bath.levels
    elif probe.metric.name != "observable" and (unpulsed := _unpulsed(system)):
        found["unpulsed_qubits"] = ", ".join(map(str, unpulsed))
    return found


def removed(found: Mapping[str, Any]) -> Iterator[str]:
    """What the pulses do to H, unless that is 0. From a result's attributes."""
    if not found["norm"]:
        return
    if "left_terms" not in found:
        sizes = f"of size {number(found['coupling'])}, and leave one of size {number(found['beta'])}"
        yield f"The pulses remove a part of H {sizes}."
        return
    gone, left = found["removed_terms"], found["left_terms"]
    subject = "Apart from the bath's own terms, the" if "bath_levels" in found else "The"
    subject += f" pulses of {found['terms_of']}" if "terms_of" in found else " pulses"
    effect = f"{gone or 'no term of H'}, and leave {left}" if left else "all of H"
    yield f"{subject} remove {effect}."


def _off_target(found: Mapping[str, Any], is_hopeless: bool, asker: Asker) -> Iterator[str]:
    has_pulses, unit = found["control"] == "pulses", "periods" if takes_fields(found["mode"]) else "steps"
    controls, verdict = (
        "pulses" if has_pulses else "controls",
        f", so more {unit} will not help" * is_hopeless,
    )
    words = f"What the {controls} leave of H differs from the target by {found['unwanted_terms']}{verdict}."
    if "limit_error" in found and found["limit_error"] <= found["limit_uncertainty"]:
        words += " No effect of that on this error was found."
    elif "limit_error" in found:
        size = stated(found["limit_error"], found["limit_uncertainty"])
        words += f" Very many ideal {unit} would still give {metric_words(found['metric'])} of {size}."
    if is_hopeless and found.get("other_times_may_help"):
        words += " Other timings of the same pulses may reach the target."
    yield words
    if has_pulses and not found["target_is_stated"]:
        yield (
            "The target was taken to be the mean of H over every product of the pulses. "
            f"You can state another with {asker.name('target')}."
        )


def caveats(found: Mapping[str, Any], is_hopeless: bool, asker: Asker) -> Iterator[str]:
    """From a result's attributes. It `is_hopeless` if the unwanted terms are known to spoil it."""
    if "unwanted_terms" in found:
        yield from _off_target(found, is_hopeless, asker)
    if (stored := found.get("stored_infidelity", 0)) and not stored < 1e-20:
        harm = f", though it gives a stored state an infidelity of {number(stored, 2)}"
        yield (
            f"What the pulses leave is not counted as an error{'' if math.isnan(stored) else harm}. "
            f"If nothing should evolve, {asker.change(target=0)}."
        )
    if qubits := found.get("unpulsed_qubits"):
        bath = [int(qubit) for qubit in qubits.split(",")]
        noun = "qubits" if bath[1:] else "qubit"
        changes = [asker.change(bath=bath)]
        if "metric" in asker.stated and found["metric"] != "infidelity":
            changes.append(asker.change(metric="infidelity"))
        if found["state"] == STATED_STATE:
            changes.append("give the starting state of the rest alone")
        yield f"No pulse turns {noun} {qubits}. If only the rest matters, {', and '.join(changes)}."
