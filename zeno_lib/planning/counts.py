"""The step counts of one sequence, and how its error behaves among them.

While a step is longer than about 1/‖H‖, the error jumps about from one count to the next, and one count may
be far better than its neighbours. With shorter steps it follows a power law. Real pulses spoil that: their
errors add up to phases, which can cancel at any count. Noise with a memory adds to ‖H‖ here: its rms does,
and so does the frequency of a line, at which the error peaks.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from zeno_lib._limits import MAX_STEPS
from zeno_lib.evolution.evaluate import choose
from zeno_lib.planning.goal import LONGEST
from zeno_lib.planning.trials import Trials
from zeno_lib.sequences.sequence import Sequence

# The first guess makes the longest segment, or a period, this long in units of 1/‖H‖.
FIRST_SEGMENT, FIRST_PERIOD = 2, 16


class Counts(NamedTuple):
    allowed: range  # those that can be evaluated
    first_guess: int
    most_with_room: int  # with more, the pulses overlap
    last_with_long_steps: int  # 2t‖H‖
    last_that_may_be_lucky: int  # the same, or with real pulses the most that have room


def _first_true(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The least count from `low` to `high` from which on it holds, or else high + 1."""
    if holds(low):
        return low
    return low + bisect_left(range(low, high + 1), True, key=holds) if holds(high) else high + 1


def counts_of(trials: Trials) -> Counts:
    """The landmarks among a sequence's counts. A run that is too large even with one step is refused."""
    run, system = trials.first, trials.system
    rate = system.centred_norm + (run.noise.strength + run.noise.highest_line) / 2
    reach = float(f"{run.time * rate:.9g}")  # rounded, so that units change nothing
    # A step with no operation is free evolution, which is the same however it is cut.
    most = MAX_STEPS if run.field or trials.run(2).operations > run.operations else 1
    most = _first_true(lambda n: not trials.run(n).feasible, 1, most) - 1
    # An over-rotated R is harmless if measurements follow, since its phase is on Q.
    forgiven = run.protocol.measurements and run.protocol.group.is_reflection and not run.pulse.width
    long_steps = math.ceil(2 * reach)
    lucky = long_steps if run.pulse.ideal or forgiven else most
    if not most:
        return Counts(range(1, 1), 0, most, long_steps, lucky)

    longest = abs(run.source.durations).max() / FIRST_SEGMENT if isinstance(run.source, Sequence) else 0
    guess = min(max(1, math.ceil(reach * (longest or 1 / FIRST_PERIOD))), most)
    if trials.cost(guess) == math.inf:
        choose(system, run, trials.probe)
        guess = 1
    dearest = max(LONGEST, 4 * trials.cost(guess))  # a long period of a field can cost far more
    fewest = _first_true(lambda n: trials.cost(n) <= dearest, 1, guess)
    too_many = _first_true(lambda n: trials.cost(n) == math.inf, guess, most)
    return Counts(range(fewest, too_many), guess, most, long_steps, lucky)
