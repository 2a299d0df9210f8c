"""A sequence as it runs on one system: which of the system's pulses it uses, and where.

A name takes all the pulses, in the order in which they are listed. A sequence for two pulses takes the first
pair that leaves as much of H as it should. Numbers in brackets choose otherwise: nudd4[1,0] is nudd4 as if
pulse 1 were listed before pulse 0, and no other pulse were there.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import chain, combinations
from typing import TYPE_CHECKING

from zeno_lib._checks import InputError, refuse
from zeno_lib.sequences import decoupling, registry, solutions
from zeno_lib.sequences.group import MAX_FRAMES, REFLECTION, Group, Move
from zeno_lib.sequences.registry import Family, Name
from zeno_lib.sequences.sequence import Sequence, with_its_pulses

if TYPE_CHECKING:
    from zeno_lib.systems.system import System

# Programs that were written for earlier releases find the stored sequences here.
COMPACT, published, searched = solutions.COMPACT, solutions.published, solutions.searched
solved, rounded, not_found = solutions.solved, solutions.rounded, solutions.not_found
read_entries, root, from_entry = solutions.read_entries, solutions.root, solutions.from_entry

# Lifted to several pulses, these are `periodic` again.
SAME_AS_PERIODIC = ("echo", "udd1")
TOO_MANY = f"needs pulses that make up to {MAX_FRAMES} frames; for these, give a Sequence of your own"
TWO_AXES = "needs two pulses by π about perpendicular axes on the same qubits"


def _group(system: System | None) -> Group:
    group = REFLECTION if system is None else getattr(system, "group", None)
    if not isinstance(group, Group):
        raise refuse("system", "a System", system)
    return group


def _obstacle(entry: str, group: Group, system: System | None) -> str | None:
    """Why an entry of the catalogue cannot run on these pulses, if it cannot."""
    family = registry.family(entry)
    if not group.tabulated and entry != "standard":
        return TOO_MANY
    if (obstacle := family.obstacle(group)) or not (family.phases and system):
        return obstacle
    fits = system.pulses.are_perpendicular(*group.listed)
    return None if fits else TWO_AXES


def _taken(entry: str, system: System | None) -> Group:
    """The group of the pulses that a name takes if it chooses none."""
    whole = _group(system)
    if not (system and registry.family(entry).for_pair and len(whole.listed) > 2):
        return whole
    pairs = [system.pulses.group_of(pair) for pair in combinations(whole.listed, 2)]
    possible = [pair for pair in pairs if not _obstacle(entry, pair, system)]
    return next(chain(filter(system.is_served_by, possible), possible), pairs[0])


def names_for(group: Group, system: System) -> list[str]:
    """The listed entries that can run on just these pulses."""
    names = (name for name in registry.listed() if name not in SAME_AS_PERIODIC)
    return [name for name in names if not _obstacle(name, group, system)]


def sequence_names(system: System | None = None) -> list[str]:
    """The catalogue: the sequences that a plan ranks.

    Args:
        system: For one with `pulses`, the list also has the sequences that are made for them, such as `xy8`.

    Returns:
        The names. `sequence` also takes `suzuki`, `udd`, `cpmg`, `nudd` and `ur` with other numbers.

    Example:
        >>> sequence_names()[:4]
        ['standard', 'echo', 'compact3', 'compact4']
    """
    if (whole := _group(system)) is REFLECTION or system is None:
        return registry.listed(lambda family: not family.for_pulses)
    taken = {name: _taken(name, system) for name in registry.listed() if name not in SAME_AS_PERIODIC}
    return [
        name
        for name, group in taken.items()
        if not _obstacle(name, group, system) and (group is whole or system.is_served_by(group))
    ]


def sequence(name: str, system: System | None = None) -> Sequence:
    """A sequence of the catalogue.

    Args:
        name: One of `sequence_names()`, in any case. The ending `x2` joins two steps with no reflection
            between them. An ending such as `[1,0]` takes only those of the system's pulses, in that order.
        system: One with `pulses`, for the sequence as it runs with them. Those that are made for pulses,
            such as `periodic` and `xy8`, need it.

    Returns:
        The sequence, whose durations are known to any precision.

    Example:
        >>> sequence("suzuki4")
        Sequence('suzuki4', 10 reflections, elapsed 1.901, needs −H)
    """
    if not isinstance(name, str):
        raise refuse("sequence", "a name", name)
    return fitted(name, system)


def as_sequence(value: object) -> Sequence:
    if not isinstance(value, Sequence | str):
        raise refuse("sequence", "a Sequence or its name", value)
    return value if isinstance(value, Sequence) else sequence(value)


def fitted(value: Sequence | str, system: System | None) -> Sequence:
    """A sequence, or the one with this name, as it runs on the system or else with reflections."""
    whole = _group(system)
    if isinstance(value, str):
        return _named(Name.read(value), system)
    if value.is_splitting:
        if value.reflections and not whole.tabulated:
            raise InputError(f"sequence: say which pulse follows each duration of {value.name}, with pulses=")
        return _lifted(value, whole)
    if value.pulses is not None and value.listing is None:
        return _on(value, _checked(value, system))
    mine = whole if whole is REFLECTION or not system else system.pulses.like(value.group)
    if mine is None or mine.table != value.group.table or not _closes(value, mine, system):
        raise InputError(f"sequence: this {value.name} was made for other pulses; give its name instead")
    return _on(value, mine)


def _named(name: Name, system: System | None) -> Sequence:
    family, group = registry.family(name.entry), _taken(name.entry, system)
    if system is None and family.for_pulses:
        raise InputError(f"sequence: {name} depends on the pulses, so name the system that has them")
    if name.chosen:
        group = _chosen(name, system)
    if obstacle := _obstacle(name.entry, group, system):
        raise InputError(f"sequence: {name} {obstacle}")
    made = _made(name, family, group)
    if family.phases and system:
        made = _on(made, system.pulses.group_of((*group.listed, *_between(made))))
    return made if group is REFLECTION else with_its_pulses(made)


def _between(given: Sequence) -> list[Move]:
    """Its pulses whose axes lie between those of two listed ones."""
    return sorted({move.forward for move in chain(*given.moves) if move.toward is not None})


def _chosen(name: Name, system: System | None) -> Group:
    if not (system and system.has_pulses):
        raise InputError(f"sequence: {name} chooses among pulses, so name a system that has them")
    if (count := len(system.group.listed)) <= max(name.chosen) or len(set(name.chosen)) < len(name.chosen):
        raise InputError(f"sequence: {name} must choose different pulses, numbered 0 to {count - 1}")
    group = system.pulses.group_of(tuple(map(Move, name.chosen)))
    if group.tabulated and group.size == 1:
        raise InputError(f"sequence: {name} chooses pulses that are only a phase")
    return group


@lru_cache(1024)
def _made(name: Name, family: Family, group: Group) -> Sequence:
    made = (
        registry.built(name.entry, group) if family.for_pulses else _lifted(registry.built(name.entry), group)
    )
    if made.pulses is not None:  # it numbers the pulses of the group
        made = made.on(group, [tuple(group.listed[move.pulse] for move in each) for each in made.moves])
        made.pulses = None
    return made if group is REFLECTION else made.catalogued(name, family.is_standard(group))


@lru_cache(256)
def _lifted(splitting: Sequence, group: Group) -> Sequence:
    return splitting if group is REFLECTION else decoupling.lifted(splitting, group)


@lru_cache(256)
def _on(given: Sequence, group: Group) -> Sequence:
    return given if given.group is group else given.on(group, given.moves)


def _closes(given: Sequence, group: Group, system: System | None) -> bool:
    """Without a table, the pulses themselves must be multiplied out."""
    return group.tabulated or not system or system.pulses.make_a_phase(tuple(chain(*given.moves)))


def _checked(given: Sequence, system: System | None) -> Group:
    """The group of a user's numbered pulses, whose product must be a phase."""
    group, moves = _group(system), tuple(chain(*given.moves))
    used = {pulse for move in moves for pulse in (move.pulse, move.toward) if pulse is not None}
    if (last := max(used, default=0)) >= len(group.listed):
        raise InputError(
            f"sequence: {given.name} uses pulse {last}, "
            f"but the system's are numbered 0 to {len(group.listed) - 1}"
        )
    if between := _between(given):
        pair = Move(between[0].pulse), Move(between[0].toward or 0)
        if not (system and len(used) == 2 and system.pulses.are_perpendicular(*pair)):
            raise InputError(f"sequence: {given.name} has phases, so it {TWO_AXES}, and no others")
        group = system.pulses.group_of((*pair, *between))
    elif system and moves and not group.tabulated:  # those that it uses may make fewer frames
        group = system.pulses.group_of(tuple(map(Move, sorted(used))))
    unclosed = f"sequence: the product of the pulses of {given.name} must be a phase"
    if frame := group.after(moves):
        missing = [
            move.pulse if move.sign > 0 else f"the inverse of {move.pulse}" for move in group.home(frame)
        ]
        raise InputError(f"{unclosed}; it lacks pulse {' and '.join(map(str, missing))} at its end")
    if not _closes(given, group, system):
        raise InputError(f"{unclosed}, to seven digits")
    return group
