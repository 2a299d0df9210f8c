"""Why a row does not meet its goal.

A cause is named only with a witness: a run that meets the goal once that cause is taken away. So a row is
"limited by noise" only if it was searched again without the noise, and then met the goal. A row for which no
witness is found is "out of reach", which blames nothing. One is "off target" if its pulses leave terms that
are not wanted, and very many ideal steps still miss the goal.
"""

from dataclasses import replace

from zeno_lib._limits import MAX_STEPS
from zeno_lib.evolution.run import IDEAL, Run
from zeno_lib.planning import smooth
from zeno_lib.planning.goal import LONGEST, SHARE
from zeno_lib.planning.search import Search
from zeno_lib.planning.trials import Trials
from zeno_lib.systems.noise import NO_NOISE

DROPPED, OUT_OF_REACH, OFF_TARGET = "dropped as too dear", "out of reach", "off target"
NOT_CONVERGED = "not converged"
# Each status that a run which misses its goal can have, as a sentence on its sequence or field.
EXPLANATIONS = {
    "limited by noise": "The noise is the limit: without it, {} could meet the goal.",
    "limited by pulses": "The pulses are the limit: with ideal ones, {} could meet the goal.",
    "limited by noise and pulses": "To meet the goal, {} would need both less noise and better pulses.",
    "fails too often": "{} can meet the tolerance, but then its failure probability is too high.",
    "needs better calibration": "{} meets the goal only if H is known better.",
    "limited by round-off": "Round-off is too large to tell whether {} can meet the goal.",
    "limited by the spectrum's fit": "The fit of the spectrum is too rough to tell whether {} can meet it.",
    NOT_CONVERGED: "The noise is too strong for the calculation to tell whether {} can meet the goal.",
    OFF_TARGET: "With ever shorter steps, {} tends to another evolution than the target.",
    OUT_OF_REACH: "No single cause was found that keeps {} from the goal.",
    DROPPED: "The search for {} was stopped early, as it was slow.",
}


def is_minimum(search: Search, curve: smooth.Curve) -> bool:
    """Whether more steps than those of the least value do worse, or have no room."""
    return smooth.rises_again(curve) or smooth.least(curve) == search.counts.most_with_room < MAX_STEPS


def best_steps(search: Search, curve: smooth.Curve) -> int:
    """The count of the least value or, if more steps change nothing, the first that is level with it."""
    if not curve:
        return 0
    return smooth.least(curve) if is_minimum(search, curve) else smooth.first_level_with_least(curve)


def status(search: Search, beaten: bool) -> str:
    """If another row has `beaten` it, counts that may be lucky can be left. Then no cause is known."""
    if search.found_crossing:
        return "met"
    untried = search.all_tried_to < min(search.counts.last_with_long_steps, search.counts.allowed.stop - 1)
    if search.next_steps or search.met_at or (beaten and untried):
        return DROPPED
    return _cause(search) if search.counts.allowed else "pulses overlap"


def _cause(search: Search) -> str:
    """For a search that has run to its end."""
    trials, goal, faulty = search.trials, search.trials.goal, search.trials.first.faulty
    if any(goal.excess(point) <= 1 for point in trials.points.values()):
        return "needs better calibration"
    if search.is_off_target:
        return OFF_TARGET
    if doubt := _doubt(trials, smooth.least(trials.excess) if faulty else max(trials.points)):
        return doubt
    last = search.counts.allowed[-1]
    still_falling = (
        best_steps(search, trials.excess) == last and not last == search.counts.most_with_room < MAX_STEPS
    )
    if not faulty or still_falling:
        return OUT_OF_REACH
    if any(bounds.high <= goal.tolerance for bounds in trials.errors.values()):
        return "fails too often"
    return _fault(trials)


def _doubt(trials: Trials, nearest: int) -> str | None:
    """What keeps zeno from telling whether the goal is met, if anything does."""
    point = trials.points[nearest]
    if trials.undecided() or not point.converged:
        return NOT_CONVERGED
    if trials.excess[nearest].low > 1:
        return None
    if point.blurred:
        return "limited by the spectrum's fit"
    return NOT_CONVERGED if point.truncation > point.uncertainty / 2 else "limited by round-off"


def _fault(trials: Trials) -> str:
    """Which of the noise and the real pulses keeps the run from its goal."""
    run = trials.first
    if not would_meet(trials, run.flawless()):
        return OUT_OF_REACH
    if run.noise and (run.pulse.ideal or would_meet(trials, replace(run, noise=NO_NOISE))):
        return "limited by noise"
    if not run.noise or would_meet(trials, replace(run, pulse=IDEAL)):
        return "limited by pulses"
    return "limited by noise and pulses"


def would_meet(trials: Trials, run: Run) -> bool:
    """Whether another run is found to meet the goal, with about as much work as these trials had."""
    search, limit = Search(trials.instead(run)), SHARE + trials.spent
    while (steps := search.next_steps) and not search.met_at:
        if search.trials.spent > limit or search.trials.cost(steps) > LONGEST:
            return False
        search.advance()
    if not search.met_at:
        search.try_all_to(search.counts.last_with_long_steps, SHARE)
    return bool(search.met_at)
