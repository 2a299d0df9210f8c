"""Every sequence that has a name.

`FAMILIES` is the one list of them. An entry says how a name is built, where it was published, its order, and
how a plan describes it. In a name, # stands for a number, as in udd3.

There are two sorts. A *splitting* is only durations, with a reflection between neighbours. On a system with
several pulses it is lifted to them. The others are made `for_pulses`, from the group that these generate.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from zeno_lib._checks import InputError, choice, integer, refuse
from zeno_lib._limits import MAX_DURATIONS, MAX_SUZUKI_ORDER
from zeno_lib.sequences import decoupling, families, solutions, weak
from zeno_lib.sequences.group import REFLECTION, Group
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.sequences.solutions import PAPER

if TYPE_CHECKING:
    from zeno_lib.systems.system import System

KIM_MARVIAN = "Kim and Marvian, arXiv:2602.05343"

# Programs that were written for earlier releases find the stored sequences here.
COMPACT, published, searched = solutions.COMPACT, solutions.published, solutions.searched
solved, rounded, not_found = solutions.solved, solutions.rounded, solutions.not_found
read_entries, root, from_entry = solutions.read_entries, solutions.root, solutions.from_entry


class Family(NamedTuple):
    """`build` is given the group if it is `for_pulses`, and then the number if its name has one.

    `order` only starts a plan's search; None means the number. In the `description`, {} is the count of
    pulses, and without one they are described by their spacing. A plan ranks the `listed` numbers, out of
    all the `numbers` that are allowed. `obstacle` says why a group has no such sequence, if it has none.
    """

    build: Callable[..., Sequence]
    order: int | None
    source: str
    description: str = ""
    listed: tuple[int, ...] = ()
    numbers: tuple[int, int] = (1, 10_000)
    for_pulses: bool = False
    obstacle: Callable[[Group], str | None] = lambda group: None


def _formula(durations: Callable[[int], list]) -> Callable[[int], Sequence]:
    return lambda number: Sequence.enclosed(partial(durations, number))


def _suzuki(order: int) -> Sequence:
    if order % 2:
        other = "compact3" if order == 3 else f"suzuki{order + 1}"
        raise InputError(f"sequence: Suzuki orders are even, found 'suzuki{order}'; use {other!r}")
    return _formula(families.suzuki)(order)


def _stored(found: dict[str, dict]) -> dict[str, Family]:
    return {
        name: Family(partial(solutions.stored, name), e["order"], e["source"]) for name, e in found.items()
    }


def _doubled(name: str) -> Sequence:
    """Two steps as one, with no reflection between them."""
    single = _named(name, REFLECTION)
    return Sequence.enclosed(lambda: families.doubled(single.balls()))


_WEAK = Family(
    decoupling.weak_coupling,
    2,
    KIM_MARVIAN,
    "{}, timed to cancel a weak coupling",
    listed=tuple(range(2, weak.MAX_ORDER + 1)),
    numbers=(2, weak.MAX_ORDER),
    for_pulses=True,
    obstacle=decoupling.too_many_frames,
)
FAMILIES: dict[str, Family] = {
    "periodic": Family(
        decoupling.periodic,
        1,
        "Viola, Knill and Lloyd 1999",
        "{} at equal intervals, which average H over every product of the pulses",
        for_pulses=True,
    ),
    "weak#": _WEAK,
    "weak#_mirror": _WEAK._replace(
        build=lambda group, order: decoupling.mirrored(decoupling.weak_coupling(group, order)),
        description="{}, timed to cancel a weak coupling and then undone in reverse order",
    ),
    "nudd#": Family(
        decoupling.nested_uhrig,
        2,
        "West, Fong and Lidar 2010; Wang and Liu 2011",
        "{} in nested Uhrig sequences, one kind of pulse within the gaps of the next",
        listed=(2, 3, 4),
        numbers=(1, MAX_DURATIONS),
        for_pulses=True,
        obstacle=decoupling.longer_periods,
    ),
    "standard": Family(lambda: Sequence(["1"]), 1, PAPER),
    "echo": Family(lambda: Sequence(["1/2", "1/2"]), 2, PAPER),
    **_stored(solutions.COMPACT),
    "compact4x2": Family(partial(_doubled, "compact4"), 4, PAPER),
    "suzuki#": Family(
        _suzuki, None, f"Suzuki 1991; {PAPER}", listed=(2, 4, 6, 8), numbers=(1, MAX_SUZUKI_ORDER)
    ),
    "udd#": Family(_formula(families.uhrig), 2, f"Uhrig 2007; {PAPER}", listed=(1, 2, 3, 4, 5, 6)),
    "cpmg#": Family(_formula(families.cpmg), 2, "Carr-Purcell-Meiboom-Gill spacing", listed=(4, 8, 16)),
    **_stored(solutions.published() | solutions.searched()),
}
# Lifted to several pulses, these are `periodic` again.
SAME_AS_PERIODIC = ("echo", "udd1")


def _listed(wanted: Callable[[Family], bool]) -> list[str]:
    return [
        name.replace("#", str(number))
        for name, family in FAMILIES.items()
        if wanted(family)
        for number in (family.listed if "#" in name else [None])
    ]


def _family(name: str) -> tuple[Family, list[int]]:
    """The entry for a name, and the number in the name, if it has one. Names are read here alone."""
    for pattern, family in FAMILIES.items():
        if match := re.fullmatch(re.escape(pattern).replace("\\#", "([0-9]{1,30})"), name):
            return family, [integer(f"sequence {name}", int(n), *family.numbers) for n in match.groups()]
    if not name.endswith("x2") or name.endswith("x2x2"):
        choice("sequence", name, _listed(lambda family: True))
    single = name.removesuffix("x2")
    if _family(single)[0].for_pulses:
        raise InputError(f"sequence: the ending x2 is for sequences of reflections, and {single} is none")
    built = _named(single, REFLECTION)
    return Family(partial(_doubled, single), built.expected_order, built.source), []


@lru_cache(256)
def _built(name: str, group: Group | None) -> Sequence:
    family, numbers = _family(name)
    if group and (obstacle := family.obstacle(group)):
        raise InputError(f"sequence: {name} {obstacle}")
    made = family.build(*([group] if group else []), *numbers)
    return made.labelled(
        name, family.source, family.description, family.order or [*numbers, made.expected_order][0]
    )


def _named(name: str, group: Group) -> Sequence:
    """A splitting is built once, whatever the group."""
    return _built(name, group if _family(name)[0].for_pulses else None)


def _group(system: System | None) -> Group:
    group = REFLECTION if system is None else getattr(system, "group", None)
    if not isinstance(group, Group):
        raise refuse("system", "a System", system)
    return group


def sequence_names(system: System | None = None) -> list[str]:
    """The catalogue: the sequences that a plan ranks.

    Args:
        system: For one with `pulses`, the list also has the sequences that are made for them.

    Returns:
        The names. `sequence` also takes `suzuki`, `udd`, `cpmg` and `nudd` with other numbers.

    Example:
        >>> sequence_names()[:4]
        ['standard', 'echo', 'compact3', 'compact4']
    """
    if (group := _group(system)) is REFLECTION:
        return _listed(lambda family: not family.for_pulses)
    names = _listed(lambda family: not family.obstacle(group))
    return [name for name in names if name not in SAME_AS_PERIODIC]


def sequence(name: str, system: System | None = None) -> Sequence:
    """A sequence of the catalogue.

    Args:
        name: One of `sequence_names()`. The ending `x2` joins two steps with no reflection between them.
        system: One with `pulses`, for the sequence as it runs with them. `periodic`, `weak…` and `nudd…`
            need it, as their durations depend on the number of frames.

    Returns:
        The sequence, whose durations are known to any precision.

    Example:
        >>> sequence("suzuki4")
        Sequence('suzuki4', 10 reflections, elapsed 1.901, needs −H)
    """
    if not isinstance(name, str):
        raise refuse("sequence", "a name", name)
    if system is None and _family(name)[0].for_pulses:
        raise InputError(f"sequence: {name} depends on the pulses, so name the system that has them")
    return fitted(name, _group(system))


@lru_cache(256)
def fitted(value: Sequence | str, group: Group) -> Sequence:
    """A sequence, or the one with this name, as it runs with the pulses of a group."""
    given = _named(value, group) if isinstance(value, str) else value
    if given.is_splitting:
        return given if group is REFLECTION else decoupling.lifted(given, group)
    if given.pulses is not None:
        _check_pulses(given, group)
    elif given.group.table != group.table:
        raise InputError(f"sequence: this {given.name} was made for other pulses; give its name instead")
    return given.on(group, given.moves)


def _check_pulses(given: Sequence, group: Group) -> None:
    moves = [move for each in given.moves for move in each]
    if (last := max((move.pulse for move in moves), default=0)) >= len(group.table):
        raise InputError(
            f"sequence: {given.name} uses pulse {last}, "
            f"but the system's are numbered 0 to {len(group.table) - 1}"
        )
    if frame := group.after(moves):
        missing = [
            move.pulse if move.sign > 0 else f"the inverse of {move.pulse}" for move in group.home(frame)
        ]
        raise InputError(
            f"sequence: the product of the pulses of {given.name} must be a phase; "
            f"it lacks pulse {' and '.join(map(str, missing))}"
        )


def as_sequence(value: object) -> Sequence:
    if not isinstance(value, Sequence | str):
        raise refuse("sequence", "a Sequence or its name", value)
    return value if isinstance(value, Sequence) else sequence(value)
