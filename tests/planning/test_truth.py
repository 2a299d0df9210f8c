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
from zeno_lib.planning import race

SEEDS = range(*map(int, os.environ.get("ZENO_PLAN_SEEDS", "0:30").split(":")))
COUNTS = np.unique([*range(1, 121), *np.geomspace(120, 1e6, 100).astype(int)])
# The round-off of the brute force at a million steps.
NOISE = 3e-9
NUMBER = r"(?:at most )?([\d,.]*\d(?:e[-+]\d+)?)(?: ± [\d.]+%)?"
NAME = r"(\w+(?:\[[\d,]+\])?)"
RUN = rf"{NAME} with ([\d,]+) (?:step|period)s?"
COST = rf"(?:a pulse area of )?{NUMBER}(?:π| operations?| pulses?)"
OUTCOME = rf"an? [^.]*? of {NUMBER} for [\w ]+?(?:, with a (?:failure probability|leakage) of {NUMBER})?"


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
        for sentence in re.split(r"(?<=\.) (?=[A-Z])", self.table.summary):
            matches = [(method, re.fullmatch(SENTENCES[method.__name__], sentence)) for method in methods]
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
            if said is not None and f"at most {said:.2g}" in self.table.summary:
                assert value[0] <= said + slack
            else:
                assert said is None or said == pytest.approx(value[0], rel=0.006, abs=slack)

    def says_use(self, name, steps, cost, error, failure, backward):
        assert self.first.met and cost == pytest.approx(self.problem.operations(name, steps), rel=1e-3)
        assert bool(backward) == (name not in FIELDS and self.problem.layout(name)[0].min() < 0)
        self._outcome(name, steps, error, failure)

    def says_exact(self, name, steps, failure):
        self._outcome(name, steps, 0, failure)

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
        assert infidelity == pytest.approx(true, rel=0.06, abs=1e-12)

    def says_unpulsed(self):
        assert self.table.unpulsed_qubits == ", ".join("12"[: len(self.problem.pulses[0]) - 1])

    def says_what_to_set(self):
        assert {"stored_infidelity", "unpulsed_qubits"} & self.table.attrs.keys()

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

    def says_none(self, name, steps, error, failure):
        assert not self.table.met.any()
        if name:
            self._outcome(name, steps, error, failure)

    def says_idle(self, error):
        self.idle, excess = True, self.excess("idle", 1)
        assert excess >= 0.99 * error / self.table.tolerance - self.slack or "at most" in self.table.summary
        if excess > 1 + self.slack:
            assert self.table.summary.startswith("No ")
            for name, steps in self.table.steps.to_series().items():
                assert not steps or self.excess(name, steps) >= 0.99 * excess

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

    def says_no_robust(self):
        for name, counts in self.counts.items():
            for steps in counts[self._excess(self.grid[name]) < 0.99][::-1][:2] if len(counts) else []:
                if self.excess(name, steps) < 0.99:
                    with pytest.raises(AssertionError):
                        self._holds_without_luck(name, steps)

    def says_saving(self, cost, ratio):
        assert cost == self.table.operations.sel(sequence="standard") and self.table.met.sel(
            sequence="standard"
        )
        assert (ratio or 1) == pytest.approx(cost / float(self.first.operations), rel=0.05)

    def says_discards(self, counts, share):
        steps = int(self.table.steps.sel(sequence="standard"))
        assert share == pytest.approx(
            self.problem.errors("standard", steps)[1][0], rel=0.05, abs=NOISE * max(1, steps / 1e6)
        )
        ignored = self.table.metric == "observable" and self.table.max_failure == np.inf
        assert (counts == "does not count discarded runs") == ignored

    def says_steady(self, peak, robust, lucky):
        steps = self.table.steps.sel(sequence="constant")
        assert self.table.met.sel(sequence="constant")
        assert peak == pytest.approx(2 * np.pi * int(steps) / self.problem.time, rel=1e-3)
        with pytest.raises(AssertionError) if robust or lucky else nullcontext():
            self._holds_without_luck("constant", int(steps), margin=1.45 if robust or lucky else 1.55)
        if robust:
            self._holds_without_luck(
                "constant", round(self.table.baseline_robust_peak * int(steps) / self.table.baseline_peak)
            )

    def says_no_baseline(self, status):
        name = self.problem.sequences[0]
        assert self.table.status.sel(sequence=name) == (status or "dropped as too dear")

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

    def says_what_to_enter(self):
        assert self.table.limited_by_jumps

    def says_noise_left(self):
        """Its mean is not a multiple of 1 within P."""
        (noise,), rank = self.problem.noise, self.problem.rank
        assert np.ptp(np.linalg.eigvalsh(self.problem._kept_part(noise.operator)[:rank, :rank])) > 1e-9

    def says_nothing_left(self):
        assert not self.problem.h.any()

    def says_advice(self, condition):
        """It follows the finding that it answers."""
        findings = {
            "only they matter": "Most of this error lies outside P",
            "that does not matter": "Most of this error is a global phase",
            "more may be discarded": "This counts a discarded run",
        }
        before = self.table.summary.partition(f". If {condition}")[0]
        assert before.rpartition(". ")[2].startswith(findings[condition])


SENTENCES = {
    "says_use": rf"Use {RUN}: {COST} for {OUTCOME}(, and it needs evolution under −H)?\.",
    "says_exact": rf"Use {RUN}: it is exact for this system(?:, with a [\w ]+ of {NUMBER})?\.",
    "says_step": r"Each step is (?:(\d+)( evenly spaced)? [\w ,]+?|free evolution)"
    r"( and then a measurement)?\.",
    "says_field": rf"It is a [\w ]+, with a peak strength of {NUMBER}\.",
    "says_holds": r"It holds for H scaled by up to .*",
    "says_none": r"No (?:named )?\w+ was found to reach [^:]*?"
    rf"(?:: the nearest is {RUN}, at {OUTCOME} \([\w -]+\))?\.",
    "says_idle": rf"Doing nothing is best: free evolution(?:, which is .*?,)? has an? [^.]*? of {NUMBER}.*\.",
    "says_other": rf"The (cheapest|nearest) (?:sequence|field) is {RUN}, at {OUTCOME}\.",
    "says_coincidence": r"(?:This|That doing nothing meets the goal) is a coincidence, a narrow minimum: "
    rf"the goal is missed (?:by {NUMBER} times "
    rf"with one more \w+)?(?: and )?(?:by {NUMBER} times with H scaled by up to 1%)?"
    rf"(?: and )?(?:by {NUMBER} times with the over-rotation changed by 1%)?"
    rf"(?: and )?(?:by {NUMBER} times with the strength changed by up to 1%)?\.",
    "says_accuracy": rf"(?:For H as stated, the|The) strength "
    rf"(?:must be right to within|may be off by) {NUMBER}%\.",
    "says_looser": rf"With {NUMBER} times as many periods, it may be off by {NUMBER}%\.",
    "says_whole_turns": rf"Only steady strengths that are multiples of {NUMBER} were tried, .*",
    "says_removed": rf"The pulses also cancel terms of H within P, of a size of about {NUMBER}, .*",
    "says_terms": r"The pulses remove .*, and leave .*",
    "says_stored": rf"What they leave is not counted as an error, .* stored state .* of {NUMBER}\.",
    "says_unpulsed": r"No pulse turns qubits? [\d, ]+\.",
    "says_what_to_set": r"If nothing should evolve, set the target to 0\.|If only the rest .* bath\.",
    "says_standard": r"(?:The best|The|No) standard sequence.*",
    "says_robust": rf"The cheapest run found that is not one is {RUN}: {COST}\.",
    "says_no_robust": r"Nothing else was found to meet the goal, except by coincidence\.",
    "says_saving": rf"Plain measurements would need {COST}, (?:{NUMBER} times|about) as many\.",
    "says_discards": r"This (counts a discarded run|does not count discarded runs).* "
    rf"discard {NUMBER} of the runs\.",
    "says_steady": rf"(?:A steady field|The static penalty) would need a strength of {NUMBER}"
    rf"(?:, or {NUMBER} to rely on no coincidence|(, and that would be a coincidence))?\.",
    "says_no_baseline": r"(?:Plain measurements|A steady field|The static penalty) "
    r"(?:did not reach this goal \((.*)\)|could not be compared.*)\.",
    "says_outside": rf"Most of this error lies outside P: states in P err by {NUMBER}\.",
    "says_phase": rf"Most of this error is a global phase on P, without which it is {NUMBER}\.",
    "says_sampled": rf"(?:Cheaper runs|Runs) were not all tried: from {COST} on, they were only sampled\.",
    "says_no_memory": r"Pulses and measurements cannot undo noise without a memory: T1, T2 or a jump\.",
    "says_what_to_enter": r"If (?:yours is slow|some of that has a memory).* as noise instead\.",
    "says_noise_left": r"The controls do not average away all of noise 0\.",
    "says_nothing_left": r"The pulses remove all of H\.",
    "says_advice": r"If ([^,]*), (?:use|compare by) (?:the metric|a larger max_failure).*",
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
