"""Every sentence, status and floor of seeded random plans, against brute force out to a million steps.

Set ZENO_PLAN_SEEDS to a range such as 100:400 for a larger batch.
"""

import os
import re
from contextlib import nullcontext
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from brute_force import FIELDS, Dephasing, Problem, string
from scipy.linalg import expm

import zeno_lib as zeno
from zeno_lib._numbers import number
from zeno_lib.planning import race
from zeno_lib.planning.causes import EXPLANATIONS

SEEDS = range(*map(int, os.environ.get("ZENO_PLAN_SEEDS", "0:30").split(":")))
COUNTS = np.unique([*range(1, 121), *np.geomspace(120, 1e6, 100).astype(int)])
# The round-off of the brute force at a million steps.
NOISE = 3e-9
NUMBER = r"(?:at most )?([\d,.]*\d(?:e[-+]\d+)?)(?: ± [\d.]+%)?"
NAME = r"(\w+(?:\[[\d,]+\])?)"
RUN = rf"{NAME} with ([\d,]+) (?:step|period)s?"
COST = rf"(?:a pulse area of )?{NUMBER}(?:π| operations?| pulses?)"
OUTCOME = (
    rf"an? [^.]*? of {NUMBER} (?:for|over) [\w ]+?(?:, with a (?:failure probability|leakage) of {NUMBER})?"
)


class Judge:
    """Each `says_…` method checks the sentences that match its pattern in SENTENCES."""

    def __init__(self, problem):
        self.problem, self.table = problem, problem.plan()
        self.first, self.idle = self.table.isel(sequence=0), False
        self.slack = NOISE / min(self.table.tolerance, self.table.max_failure) + 1e-6
        self.counts = {name: problem.with_room(name, COUNTS) for name in self.table.sequence.values}
        self.grid = {name: problem.errors(name, n) for name, n in self.counts.items() if len(n)}

    def _excess(self, errors):
        error, leakage = errors
        return np.nan_to_num(
            np.maximum(error / self.table.tolerance, leakage / self.table.max_failure), nan=np.inf
        )

    def excess(self, name, steps, spread=None):
        """Over the calibration's scales."""
        problem, spread = self.problem, self.problem.calibration if spread is None else spread
        scales = 1 + spread * np.linspace(-1, 1, 41 if spread else 1)
        return max(self._excess(problem.errors(name, steps, scale))[0] for scale in scales)

    def meeting(self, name, below=np.inf):
        """The first of the grid's counts under a limit that surely meets the goal."""
        counts = self.counts[name]
        hopeful = (
            counts[(self._excess(self.grid[name]) < 1 - self.slack) & (counts < below)] if len(counts) else []
        )
        return next((steps for steps in hopeful[:10] if self.excess(name, steps) < 0.99 - self.slack), None)

    def _would_meet(self, problem, name):
        """Whether a changed problem meets the goal. A plan suggests the steps, and brute force decides."""
        asked = {
            "sequences": [name],
            "max_failure": self.table.max_failure if self.table.max_failure < np.inf else None,
        }
        steps = problem.plan(**asked).steps.sel(sequence=name).item()
        return steps and self._excess(problem.errors(name, steps))[0] <= 1.002 + self.slack * max(
            1, steps / 1e6
        )

    def _grid_meets(self, problem, name):
        """Without luck, which is so if the next count of the grid does too."""
        meets = self._excess(problem.errors(name, problem.with_room(name, COUNTS))) < 0.5 - self.slack
        return not problem.calibration and (meets[1:] & meets[:-1]).any()

    def check_cause(self, name, status):
        problem = self.problem
        quiet, ideal = problem.without_noise(), problem.with_ideal_pulses()
        if status == "limited by noise":
            assert problem.noisy and self._would_meet(quiet, name)
        if status == "limited by pulses":
            assert (problem.width or problem.over_rotation) and self._would_meet(ideal, name)
        if status == "limited by noise and pulses":
            assert self._would_meet(quiet.with_ideal_pulses(), name)
            assert not self._grid_meets(quiet, name) and not self._grid_meets(ideal, name)
        if status == "out of reach":
            assert not self._grid_meets(quiet.with_ideal_pulses(), name)

    def check_row(self, row):
        name, steps, status, problem = row.sequence.item(), int(row.steps), row.status.item(), self.problem
        assert (status == "pulses overlap") == (name not in self.grid) and row.met == (status == "met")
        if not steps:
            return
        if np.isfinite(row.error):
            assert problem.errors(name, steps)[0] == pytest.approx(
                float(row.error),
                rel=1e-4,
                abs=NOISE * max(1, steps / 1e6) + bool(problem.noise) * float(row.uncertainty),
            )
        assert row.operations == pytest.approx(problem.operations(name, steps))
        if row.met:
            assert self.excess(name, steps) <= 1.002 + self.slack * max(1, steps / 1e6)
            assert steps == 1 or self.excess(name, steps - 1) > 0.998 - self.slack * max(1, steps / 1e6)
            assert not self.meeting(name, min(steps, int(row.tried) + 1))
        elif status != "dropped as too dear":
            # The phases of real pulses can cancel at any count, so only those tried are vouched for.
            may_cancel = problem.width or (problem.over_rotation and (problem.pulses or not problem.measures))
            limit = int(row.tried) + 1 if may_cancel else np.inf
            self.check_cause(name, status)
            assert not self.meeting(name, limit)
            least = np.nanmin(self.grid[name][0][self.counts[name] < limit], initial=np.inf)
            if status.startswith("limited by") and status != "limited by round-off":
                assert least > problem.tolerance - NOISE
            if status == "fails too often":
                assert row.best_error <= 1.01 * problem.tolerance
            if status == "needs better calibration":
                assert self.problem.plan(sequences=[name], calibration=0).met[0]
        if row.get("floor"):
            digits = 5e-4 if problem.noise else 0  # with a memory, a least error has three
            assert np.nanmin(self.grid[name][0]) >= row.best_error * (1 - 1e-6 - digits) - NOISE
            assert problem.errors(name, int(row.best_steps))[0] == pytest.approx(
                float(row.best_error), rel=digits, abs=NOISE * max(1, int(row.best_steps) / 1e6)
            )

    def check_summary(self):
        methods = [getattr(self, name) for name in dir(self) if name.startswith("says_")]
        for sentence in re.split(r"\n+(?:- )?|(?<=\.) (?=[A-Z])", self.table.summary):
            matches = [(method, re.fullmatch(SENTENCES[method.__name__], sentence)) for method in methods]
            assert sum(bool(match) for _, match in matches) == 1, sentence
            ((method, match),) = [(method, match) for method, match in matches if match]
            method(*(float(g.replace(",", "")) if g and g[0].isdigit() else g for g in match.groups()))
        if not self.idle and (self.first.operations or not self.first.met):
            assert self.excess("idle", 1) > 0.998 - self.slack
        if self.first.met and not self.idle:  # whatever is not said to be untried has been
            ceiling = min(float(self.first.operations), self.table.untried_from)
            self.says_sampled(ceiling)
        if self.table.attrs.get("coincidence") == 0:
            self._holds_without_luck(*self.advised)

    @property
    def advised(self):
        return ("idle", 1) if self.idle else (self.first.sequence.item(), int(self.first.steps))

    def _next_excess(self, name, steps):
        has_room = name != "idle" and len(self.problem.with_room(name, np.array([steps + 1])))
        return self.excess(name, steps + 1, 0) if has_room else 0

    def _pulse_excess(self, name, steps):
        problems = (self.problem.changed(over_rotation=f * self.problem.over_rotation) for f in (0.99, 1.01))
        return max(self._excess(problem.errors(name, steps))[0] for problem in problems)

    def _strength_excess(self, name, steps, spread=0.01):
        """An odd spacing, so that it cannot keep step with whole turns."""
        places = np.linspace(-1, 1, 41) ** 3 if name in FIELDS else [0]
        problems = (replace(self.problem, strength=1 + spread * place) for place in places)
        return max(self._excess(problem.errors(name, int(steps)))[0] for problem in problems)

    def _holds_without_luck(self, name, steps, margin=1.55):
        slack = self.slack * max(1, steps / 1e6)
        assert max(self._next_excess(name, steps), self._pulse_excess(name, steps)) <= 1.5 + slack
        assert self.problem.calibration or self.excess(name, steps, 0.01) <= margin + slack
        assert self._strength_excess(name, steps) <= margin + slack

    def _outcome(self, name, steps, error, failure):
        true = self.problem.errors(name, int(steps))
        for said, value in zip((error, failure), true, strict=True):
            slack = NOISE * max(1, steps / 1e6)
            if said is not None and f"at most {number(said, 2)}" in self.table.summary:
                assert value[0] <= said + slack
            else:
                assert said is None or said == pytest.approx(value[0], rel=0.006, abs=slack)

    def says_use(self, name, steps, cost):
        assert self.first.met and (name, steps) == self._top
        assert cost == pytest.approx(self.problem.operations(name, steps), rel=1e-3)
        backward = name not in FIELDS and self.problem.layout(name)[0].min() < 0
        assert backward == ("It needs evolution under −H" in self.table.summary)

    def says_outcome(self, error, failure):
        self._outcome(*self._top, error, failure)

    def says_exact(self, failure):
        self._outcome(*self._top, 0, failure)

    def says_choices(self):
        """`test_expert.py` checks what is said of a choice of pulses."""
        assert len(self.problem.pulses) > 1

    def says_random(self):
        assert self.table.mode == "randomized"

    def says_backward(self):
        assert self.problem.layout(self._top[0])[0].min() < 0

    def says_step(self, count, even, measured):
        (name, _), problem = self.advised, self.problem
        closed_echo = name == "echo" and not problem.measures
        assert problem.pulses or bool(even) == (name in ("suzuki2", "cpmg4") or closed_echo)
        assert (count or 0) == problem.count(name) and bool(measured) == problem.measures

    def says_accuracy(self, percent):
        """It holds so far, and twice as far it does not."""
        name, steps = self.advised
        slack = self.slack * max(1, steps / 1e6)
        assert self._strength_excess(name, steps, percent / 100) <= 1.02 + slack
        assert percent == 1 or self._strength_excess(name, steps, percent / 50) > 0.98 - slack

    def says_looser(self, times, percent):
        steps = times * self.advised[1]
        assert self._strength_excess(self.advised[0], steps, percent / 100) <= 1.02 + self.slack * max(
            1, steps / 1e6
        )

    def says_whole_turns(self, turn):
        assert turn == pytest.approx(2 * np.pi / self.problem.time, rel=1e-3)

    def says_removed(self, size):
        h, p = self.problem.h, self.problem.p
        removed = np.linalg.svd(p @ (h - self.problem._kept_part(h)) @ p, compute_uv=False)[
            : self.problem.rank
        ]
        assert 0.95 * removed.min() <= size <= 1.05 * removed.max()

    def _says_terms(self, words, operator):
        """Each term that is named has its coefficient, and none that is left out is larger."""
        qubits = len(operator).bit_length() - 1
        labels = ["".join(letters) for letters in product("IXYZ", repeat=qubits)][1:]
        true = {label: np.trace(string(label) @ operator).real / len(operator) for label in labels}
        true, smallest = {label: c for label, c in true.items() if abs(c) > 1e-11}, np.inf
        for size, letters in re.findall(r"(-?[\d.]+(?:e-\d+)?)((?: [XYZ]\d)+)", words.replace("- ", "-")):
            named = {int(qubit): letter for letter, qubit in letters.split()}
            label, smallest = "".join(named.get(at, "I") for at in range(qubits)), abs(float(size))
            assert float(size) == pytest.approx(true.pop(label), rel=0.006)
        assert len(true) == sum(map(int, re.findall(r"(\d+) more terms", words)))
        assert all(abs(c) <= 1.006 * smallest for c in true.values())

    def says_terms(self):
        h, kept = self.problem.h, self.problem._kept_part(self.problem.h)
        assert f"{self.table.removed_terms}, and leave {self.table.left_terms}." in self.table.summary
        self._says_terms(self.table.removed_terms, h - kept)
        self._says_terms(self.table.left_terms, kept)

    def says_stored(self, infidelity):
        problem = self.problem
        ideal = expm(-1j * problem.time * problem._kept_part(problem.h))
        true = 1 - abs(np.trace(problem.p @ ideal) / problem.rank) ** 2
        assert infidelity == (None if "state" in problem.asked else pytest.approx(true, rel=0.06, abs=1e-12))

    def says_unpulsed(self):
        assert self.table.unpulsed_qubits == ", ".join("12"[: len(self.problem.pulses[0]) - 1])

    def says_without_them(self):
        assert self.table.removed_within_p

    def says_is_standard(self, name):
        assert name == self._top[0] and re.match(r"xy|cpmg|kdd|ur|euler", name)

    def says_standard(self):
        """The run that is named meets the goal, and no standard sequence surely meets it for less."""
        name, cost = self.table.best_standard, self.table.best_standard_operations
        if name:
            ((steps,),) = np.nonzero(self.problem.operations(name, np.arange(int(cost) + 1)) == cost)
            assert self.excess(name, steps) <= 1.002 + self.slack * max(1, steps / 1e6)
        for other in ("xy4", "xy8", "xy16", "xy8[1,0]") if self.problem.pulses[1:] else ("cpmg4",):
            counts = self.problem.with_room(other, COUNTS[self.problem.operations(other, COUNTS) < cost])
            meets = self._excess(self.problem.errors(other, counts)) < 0.5 - self.slack if len(counts) else []
            assert self.problem.calibration or not any(map(all, pairwise(meets)))

    def says_field(self, peak):
        name, steps = self.advised
        assert peak == pytest.approx(
            FIELDS[name][0][1] / FIELDS[name][0][0] * steps / self.problem.time, rel=1e-3
        )

    def says_holds(self):
        assert self.excess(*self.advised) <= 1.002 + self.slack * max(1, self.advised[1] / 1e6)

    def says_none(self):
        assert not self.table.met.any()

    def says_cause(self):
        """`check_row` has tested the status."""
        assert EXPLANATIONS[self.first.status.item()].format(self._top[0]) in self.table.summary

    def says_idle(self, meets):
        self.idle, excess = True, self.excess("idle", 1)
        assert excess <= 1.002 + self.slack if meets else excess > 0.998 - self.slack
        if not meets:
            assert self.table.summary.startswith("No ")
            for name, steps in self.table.steps.to_series().items():
                assert not steps or self.excess(name, steps) >= 0.99 * excess

    def says_idle_outcome(self, error, failure):
        if self.problem.calibration:
            assert self.excess("idle", 1) >= 0.99 * error / self.table.tolerance - self.slack
        else:
            self._outcome("idle", 1, error, failure)

    def says_lucky(self, subject):
        assert self.table.coincidence and (subject == "Doing nothing") == self.idle

    def says_other(self, kind, name, steps, error, failure):
        assert self.first.met == (kind == "cheapest")
        self._outcome(name, steps, error, failure)

    def says_coincidence(self, by_step, by_scale, by_pulse, by_strength):
        name, steps = self.advised
        assert by_step or by_scale or by_pulse or by_strength
        assert not by_strength or 1.5 < self._strength_excess(name, steps) >= 0.5 * by_strength
        assert not by_pulse or by_pulse == pytest.approx(self._pulse_excess(name, steps), rel=0.01)
        assert not by_step or by_step == pytest.approx(self._next_excess(name, steps), rel=0.01)
        assert not by_scale or by_scale <= 1.05 * self.excess(name, steps, 0.01)

    def says_robust(self, name, steps, cost):
        assert self.excess(name, int(steps)) <= 1.002 + self.slack * max(1, steps / 1e6)
        assert cost == pytest.approx(self.problem.operations(name, steps), rel=1e-3)
        self._holds_without_luck(name, int(steps))

    def says_robust_strength(self, peak):
        steps = self.table.robust_steps
        assert peak == pytest.approx(2 * np.pi * steps / self.problem.time, rel=1e-3)
        self.says_robust("constant", steps, self.problem.operations("constant", steps))

    def says_no_robust(self):
        for name, counts in self.counts.items():
            for steps in counts[self._excess(self.grid[name]) < 0.99][::-1][:2] if len(counts) else []:
                if self.excess(name, steps) < 0.99:
                    with pytest.raises(AssertionError):
                        self._holds_without_luck(name, steps)

    def says_saving(self, cost, ratio):
        name, cost = self.table.baseline_sequence, cost or float(self.first.operations)
        one, two = (self.problem.operations(name, steps) for steps in (1, 2))
        steps = 1 + round((cost - one) / (two - one))
        slack = self.slack * max(1, steps / 1e6)
        assert cost == self.problem.operations(name, steps) and self.excess(name, steps) <= 1.002 + slack
        assert steps == 1 or self.excess(name, steps - 1) > 0.998 - slack
        assert (ratio or 1) == pytest.approx(cost / float(self.first.operations), rel=0.05)

    def says_cheaper(self, cost):
        assert cost < self.first.operations and "suzuki2" not in self.problem.sequences
        self.says_saving(cost, cost / float(self.first.operations))

    def says_discards(self, share):
        steps = int(self.table.steps.sel(sequence="standard"))
        assert share == pytest.approx(
            self.problem.errors("standard", steps)[1][0], rel=0.05, abs=NOISE * max(1, steps / 1e6)
        )
        assert self.table.metric == "observable" and self.table.max_failure == np.inf

    def says_discards_count(self, by_tolerance):
        assert self.table.mode == "projective" and self.table.metric != "observable"
        assert bool(by_tolerance) == (self.table.metric == "infidelity")
        assert not by_tolerance or self.table.max_failure == self.table.tolerance

    def says_steady(self, peak, robust, lucky):
        steps = self.table.steps.sel(sequence="constant")
        assert self.table.met.sel(sequence="constant")
        if not (robust or lucky):  # a strength that is within 1% of the least, and no coincidence
            least, steps = (
                int(steps),
                round(self.table.attrs.get("baseline_robust_peak", 0) / self.table.baseline_peak * int(steps))
                or steps,
            )
            assert least <= steps <= 1.01 * least
        assert peak == pytest.approx(2 * np.pi * int(steps) / self.problem.time, rel=1e-3)
        with pytest.raises(AssertionError) if robust or lucky else nullcontext():
            self._holds_without_luck("constant", int(steps), margin=1.45 if robust or lucky else 1.55)
        if robust:
            self._holds_without_luck(
                "constant", round(self.table.baseline_robust_peak * int(steps) / self.table.baseline_peak)
            )

    def says_no_baseline(self, status):
        name = self.table.baseline_sequence
        assert self.table.baseline_status == (status or "dropped as too dear")
        assert (
            name not in self.table.sequence
            or self.table.status.sel(sequence=name) == self.table.baseline_status
        )

    def says_mostly_outside(self):
        assert self.table.error_within_p <= self.first.error / 2

    def says_outside(self, error):
        assert error == pytest.approx(
            self.problem.errors(*self._top, metric="within P")[0][0], rel=0.05, abs=NOISE
        )
        assert error <= 0.53 * self.first.error

    def says_phase(self, error):
        assert error == pytest.approx(
            self.problem.errors(*self._top, metric="subspace")[0][0], rel=0.05, abs=1e-7
        )
        assert error <= 0.53 * self.first.error

    @property
    def _top(self):
        return self.first.sequence.item(), int(self.first.steps)

    def says_sampled(self, cost):
        for name, counts in self.counts.items():
            dearer = counts[self.problem.operations(name, counts) >= cost * (1 - 1e-3)]
            assert not self.meeting(name, min(dearer, default=np.inf))

    def says_no_memory(self):
        assert not self.table.met.any() and self.problem.jumps
        assert any(self._would_meet(self.problem.without_jumps(), name) for name in self.problem.sequences)

    def says_where(self):
        assert self.table.attrs.get("limited_by_jumps") or self.table.max_failure == np.inf

    def says_noise_left(self):
        """Its mean is not a multiple of 1 within P."""
        (noise,), rank = self.problem.noise, self.problem.rank
        assert np.ptp(np.linalg.eigvalsh(self.problem._kept_part(noise.operator)[:rank, :rank])) > 1e-9

    def says_switched(self):
        assert self.table.metric == "infidelity" and "metric" not in self.problem.asked and self.problem.noisy

    def says_advice(self, arguments):
        """It is no change that the asker has made already."""
        for name, value in eval(f"dict({arguments})").items():
            assert name not in self.problem.asked or self.problem.asked[name] != value


SENTENCES = {
    "says_use": rf"Use {RUN}: {COST} in all\.",
    "says_outcome": rf"This gives {OUTCOME}\.",
    "says_exact": rf"It is exact for this system(?:, with a [\w ]+ of {NUMBER})?\.",
    "says_random": r"(?:In half of all runs, at random,|Start each run with a random) .*",
    "says_backward": r"It needs evolution under −H\.",
    "says_step": r"(?:Each|That) step is (?:(\d+)( evenly spaced)? [\w ,]+?|free evolution)"
    r"( and then a measurement)?\.",
    "says_field": rf"It is a [\w ]+, with a peak strength of {NUMBER}\.",
    "says_holds": r"The goal is still met with H scaled by up to .*",
    "says_none": r"No (?:named )?\w+ was found to reach .*",
    "says_idle": r"Do nothing: free evolution (meets) the goal\.|Doing nothing comes nearest\.",
    "says_idle_outcome": rf"(?:It gives|Doing nothing would give) {OUTCOME}(?:, at the worst scale of H)?\.",
    "says_other": rf"The (cheapest|nearest)(?: sequence| field)? is {RUN}, which gives {OUTCOME}\.",
    "says_cause": "|".join(re.escape(words).replace(r"\{\}", r"\S+") for words in EXPLANATIONS.values()),
    "says_lucky": r"(This run|Doing nothing) meets the goal only (?:by coincidence|if its strength .*)\.",
    "says_coincidence": rf"It misses by a factor (?:of {NUMBER} with one more \w+)?"
    rf"(?:, and )?(?:of {NUMBER} with H scaled by up to 1%)?"
    rf"(?:, and )?(?:of {NUMBER} with the over-rotation changed by 1%)?"
    rf"(?:, and )?(?:of {NUMBER} with the strength changed by up to 1%)?\.",
    "says_accuracy": rf"(?:For H as stated, the|The) strength "
    rf"(?:must be right to within|may be off by) {NUMBER}%\.",
    "says_looser": rf"With {NUMBER} times as many periods, it may be off by {NUMBER}%\.",
    "says_whole_turns": rf"Only steady strengths that are multiples of {NUMBER} were tried, .*",
    "says_removed": rf"The pulses also cancel terms of H within the subspace, of a size of about {NUMBER}\.",
    "says_without_them": r"The error is measured against the evolution without them\.",
    "says_terms": r"The pulses remove .*, and leave .*",
    "says_stored": rf"What the pulses leave is not counted as an error(?:, .* state .* of {NUMBER})?\.",
    "says_unpulsed": r"No pulse turns qubits? [\d, ]+\.",
    "says_standard": r"(?:The best|The|No) standard sequence.*",
    "says_is_standard": rf"{NAME} is one of the standard sequences that laboratories use\.",
    "says_robust": rf"The cheapest run found that is not so delicate is {RUN}: {COST}\.",
    "says_robust_strength": rf"The cheapest run found that .* is constant: a strength of {NUMBER}\.",
    "says_no_robust": r"Every other run that was found to meet the goal is delicate too\.",
    "says_saving": rf"(?:Plain measurements|The CPMG sequence \w+) would "
    rf"(?:cost the same|need {COST}, (?:{NUMBER} times|about) as many)\.",
    "says_cheaper": rf"The CPMG sequence \w+ would be cheaper, at {COST}\.",
    "says_discards_count": r"A run is discarded if .*|The (tolerance) also limits the share of runs .*",
    "says_discards": rf"The error leaves out the runs that are discarded, .* a share of {NUMBER}\.",
    "says_steady": rf"(?:A steady field|The static penalty) would need a strength of {NUMBER}"
    rf"(?:, or {NUMBER} to rely on no coincidence|(, and that would be a coincidence))?\.",
    "says_no_baseline": r"(?:Plain measurements|The CPMG sequence \w+|A steady field|The static penalty) "
    r"(?:did not reach this goal \((.*)\)|could not be compared.*)\.",
    "says_mostly_outside": r"Most of this error comes from states that start outside the subspace\.",
    "says_outside": rf"Those inside err by {NUMBER}\.",
    "says_phase": rf"Most of this error is a global phase, without which it is {NUMBER}\.",
    "says_sampled": rf"From {COST} on, not every number of \w+ was tried, so a \w+ run may exist\.",
    "says_no_memory": r"Noise that has no memory, .* sets the limit\.|An echo cannot undo it\.",
    "says_switched": r"Since there is noise, the tolerance is on the infidelity\.|That is roughly .*",
    "says_noise_left": r"The controls do not average away all of noise 0\.",
    "says_advice": r"(?:If [^`]*|To judge only .*), pass `([^`]*)`(?: to `System`)?(?:, and .*)?\.",
    "says_choices": r"It uses only pulses? .*|The pulses of \S+ remove .*|Not every selection and order .*",
    "says_where": r"If your noise is slow, .* `noise` instead\.|You can limit that with `max_failure`\.",
}


@pytest.fixture(autouse=True)
def less_effort(monkeypatch):
    """What is said must be true however soon the search stops, and the tests are quicker."""
    monkeypatch.setattr(race, "EFFORT", 3e5)


KINDS = {
    "any": (Problem.random, SEEDS),
    "drift": (Problem.drifting, SEEDS[: len(SEEDS) // 3]),
    "line": (Dephasing.random, SEEDS[: len(SEEDS) // 2]),
}


@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in KINDS for seed in KINDS[kind][1]])
def test_a_plan_says_only_what_is_true(kind, seed):
    judge = Judge(KINDS[kind][0](seed))
    for name in judge.table.sequence.values:
        judge.check_row(judge.table.sel(sequence=name))
    judge.check_summary()


def test_a_plan_finds_the_few_pulses_that_stay_below_a_line():
    """The error rises to a peak at 32 pulses, and comes back to the goal only beyond it."""
    noise = zeno.Noise("0.5 Z", 2, 20, 100), zeno.Noise("0.5 Z", 1, 5)
    asked = {
        "mode": "kick",
        "time": 1.0,
        "tolerance": 1.5e-3,
        "metric": "infidelity",
        "sequences": ["suzuki2"],
    }
    problem = Dephasing(0 * string("Z"), 2, [], asked, ["X"], noise=noise)
    meets = problem.errors("suzuki2", np.arange(1, 41))[0] <= problem.tolerance
    assert not meets[15] and meets[-1] and problem.plan().steps[0] == 1 + meets.argmax() < 15


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_a_row_stands_alone_and_a_looser_limit_loses_nothing(seed):
    problem = Problem.random(seed)
    table, name = problem.plan(), problem.sequences[-1]
    row, alone = table.sel(sequence=name), problem.plan(sequences=[name]).sel(sequence=name)
    cut_short = row.status == "dropped as too dear" or (
        alone.met and row.tried < alone.steps < alone.tried + 2
    )
    assert cut_short or (row.status == alone.status and (not row.met or row.steps == alone.steps))

    ceiling = None if table.max_failure == np.inf else 3 * table.max_failure
    looser = problem.plan(
        tolerance=2 * problem.tolerance, max_failure=ceiling, calibration=problem.calibration / 2
    )
    assert not table.met[0] or (looser.met[0] and looser.operations[0] <= table.operations[0])
