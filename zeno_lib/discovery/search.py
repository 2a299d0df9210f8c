"""A seeded multi-start search for sequences of a given order."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib.discovery.least_squares import Residuals, minimise, stacked
from zeno_lib.discovery.residuals import Conditions, LeadingError
from zeno_lib.discovery.settings import Outcome, SearchSettings
from zeno_lib.discovery.training import SampledError
from zeno_lib.sequences import solutions
from zeno_lib.sequences.conditions import conditions
from zeno_lib.sequences.roots import parametrisation
from zeno_lib.sequences.sequence import Sequence

CONVERGED = 1e-11
DECIMALS = 14
# Tuning explores on at most this many systems, and hops from this many of its best candidates.
EXPLORING_SYSTEMS = 8
PARENTS = 6
# Roots whose errors differ by less than this fraction count as one.
SAME_ERROR = 0.003


@dataclass
class Candidate:
    parameters: np.ndarray
    residual: float
    error: float  # infinite unless the conditions hold


class SequenceDesign:
    """The order conditions, and the error that spare parameters are spent on."""

    def __init__(self, settings: SearchSettings, systems: int) -> None:
        self.basis = parametrisation(settings.structure, settings.reflections)
        palindrome = settings.reflections if settings.structure == "symmetric" else None
        self.words = conditions(settings.order, settings.mode, palindrome)
        self._conditions = Conditions(self.words, self.basis)
        self._error: Residuals = LeadingError(settings.order, settings.mode, self.basis)
        if tuning := settings.tuning:
            self._error = SampledError(
                self.basis, range(systems), tuning.time, tuning.steps, tuning.tolerance
            )

    def solve(self, point: np.ndarray, iterations: int = 150, stall: float = 0.02) -> Candidate:
        """Descend from a point. A growing penalty leads spare parameters to the least error."""
        if len(point) > len(self.words):
            for weight in (0.01, 1.0):
                penalised = stacked(self._conditions, weight, self._error)
                point = minimise(penalised, point, iterations, stall=stall).point
        point, residual = minimise(self._conditions, point, iterations, goal=CONVERGED / 100, stall=stall)
        error = float(np.linalg.norm(self._error(point).values)) if residual < CONVERGED else np.inf
        return Candidate(point, residual, error)


def _random_start(rng: np.random.Generator, basis: np.ndarray, spread: float) -> np.ndarray:
    """Even durations plus noise."""
    noise = rng.normal(size=basis.shape[1]) * spread * rng.uniform(0.2, 1)
    return (1 + noise - (basis @ noise).mean()) / len(basis)


def _hop(rng: np.random.Generator, durations: np.ndarray, segments: int) -> np.ndarray:
    """Move a pair of segments, which keeps the toggling sign of the others, or redraw a few in a row."""
    source, target = rng.integers(max(len(durations) - 1, 1), size=2)
    if rng.random() < 0.5 and source != target:
        return np.insert(np.delete(durations, [source, source + 1]), target, durations[source : source + 2])
    changed = durations.copy()
    window = changed[source : source + rng.integers(2, 6)]
    window[:] = window.mean() + rng.normal(size=len(window)) * 1.5 / segments
    return changed


def _ranked(candidates: list[Candidate]) -> list[Candidate]:
    """The roots, best first. Of those with equal errors, such as mirror images, the first found stays."""
    distinct: list[Candidate] = []
    for candidate in (each for each in candidates if np.isfinite(each.error)):
        if all(abs(candidate.error - other.error) > SAME_ERROR * other.error for other in distinct):
            distinct.append(candidate)
    return sorted(distinct, key=lambda candidate: candidate.error)


def _explore(design: SequenceDesign, settings: SearchSettings) -> list[Candidate]:
    rng = np.random.default_rng(settings.seed)
    starts = (_random_start(rng, design.basis, settings.spread) for _ in range(settings.starts))
    candidates = [design.solve(start) for start in starts]
    parents = _ranked(candidates)[:PARENTS]
    for _ in range(settings.hops if parents else 0):
        parent = parents[int(len(parents) * rng.random() ** 2)]
        candidates.append(design.solve(_hop(rng, parent.parameters, len(design.basis))))
        parents = _ranked([*parents, candidates[-1]])[:PARENTS]
    return candidates


def _certified(durations: np.ndarray, settings: SearchSettings) -> dict[str, Any] | None:
    """A catalogue entry, if interval Newton proves that a root lies at these durations."""
    entry = {
        "order": settings.order,
        "mode": settings.mode,
        "structure": settings.structure,
        "source": "tuned on random 8-level systems" if settings.tuning else "multi-start search",
        "settings": settings.plain(),
        "durations": [f"{x:.{DECIMALS}f}" for x in durations],
    }
    try:
        solutions.root(entry).certify()
    except (InputError, ZeroDivisionError):
        return None
    return entry


def run(settings: dict[str, object]) -> dict[str, Any]:
    """The search that the stored `settings` describe. Its winner is the best root that is certified."""
    checked = SearchSettings.read(settings)
    if checked.spread == 0 and (checked.starts > 1 or (checked.seed and not checked.hops)):
        warnings.warn("search: with spread 0 every start is the same, whatever the seed", stacklevel=2)
    design = SequenceDesign(checked, min(EXPLORING_SYSTEMS, checked.tuning.systems) if checked.tuning else 0)
    if checked.tuning and design.basis.shape[1] <= len(design.words):
        warnings.warn("search: no duration is spare, so tuning can only choose among the roots", stacklevel=2)
    candidates = _explore(design, checked)
    best = _ranked(candidates)
    if checked.hops and not best:
        warnings.warn("search: no hop was made, as no start reached a root to hop from", stacklevel=2)
    if checked.tuning:
        design = SequenceDesign(checked, checked.tuning.systems)
        best = _ranked([design.solve(c.parameters, 600, 0.001) for c in best[:PARENTS]])
    entries = (_certified(design.basis @ candidate.parameters, checked) for candidate in best)
    return Outcome(
        entry=next(filter(None, entries), None),
        starts=len(candidates),
        found=sum(candidate.residual < CONVERGED for candidate in candidates),
        best_residual=min(candidate.residual for candidate in candidates),
        conditions=len(design.words),
        unknowns=design.basis.shape[1],
    )._asdict()


def search(
    order: int,
    reflections: int,
    *,
    mode: str = "projective",
    symmetric: bool = False,
    seed: int = 0,
    starts: int = 200,
    hops: int = 0,
    spread: float = 12.0,
    tuning: dict[str, float] | None = None,
) -> Sequence:
    """Look for a sequence of reflections that has a given order, and return the one of least error.

    The result is proved to lie at a root of the order conditions, and is known to any precision. It is
    made for one reflection R. On several `pulses`, measure its order with `sweep`.

    Args:
        order: The power of the number of steps at which the error is to fall, at most 10.
        reflections: The number of reflections in one step, at most 100.
        mode: `"projective"`, `"kick"` or `"randomized"`.
        symmetric: Whether the durations must read the same backwards, which leaves fewer conditions.
        seed: The seed of the random starts.
        starts: The number of descents from random durations.
        hops: The number of further descents, from changed copies of the best roots.
        spread: The largest standard deviation of a start's durations, over their mean. About 3 suits
            long sequences.
        tuning: Without it, spare durations minimise the leading term of the error. With the keys `time`,
            `steps` and `tolerance`, they minimise the error of such a projective run on random systems of
            norm 1. The key `systems` sets their number, which is otherwise 64.

    Returns:
        The sequence.

    Raises:
        InputError: If no start reaches a root. The message counts the conditions and the unknowns.

    Example:
        >>> search(3, 3, symmetric=True, starts=10).durations.round(6).tolist()
        [0.675604, -0.175604, -0.175604, 0.675604]
    """
    if not isinstance(symmetric, bool | np.bool_):
        raise refuse("symmetric", "True or False", symmetric)
    structure = "symmetric" if symmetric else "general"
    wanted = {"order": order, "reflections": reflections, "mode": mode, "structure": structure}
    outcome = run(wanted | {"seed": seed, "starts": starts, "hops": hops, "spread": spread, "tuning": tuning})
    if outcome["entry"] is None:
        counts = f"{outcome['conditions']} conditions on {outcome['unknowns']} unknowns"
        remedy = "reflections" if outcome["conditions"] > outcome["unknowns"] else "starts or reflections"
        raise InputError(
            f"search: found no simple root for order {order} with {reflections} reflections in "
            f"{outcome['starts']:,} starts ({counts}, least residual {outcome['best_residual']:.2g}); "
            f"try more {remedy}"
        )
    return solutions.from_entry(f"order{order}_{reflections}", outcome["entry"])
