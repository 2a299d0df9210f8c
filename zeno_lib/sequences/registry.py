"""Every sequence that has a name.

`FAMILIES` is the one list of them. An entry says how a name is built, where it was published, its order, and
what it is. `zeno sequences` and the manual's catalogue print those words. In a name and in the words, #
stands for a number, as in udd3.

There are two sorts. A *splitting* is only durations, with a reflection between neighbours. On a system with
several pulses it is lifted to them. The others are made `for_pulses`, from the group that these generate.
`catalogue.py` chooses the pulses, and puts a sequence of either sort on them.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

from zeno_lib._checks import InputError, choice, integer
from zeno_lib._limits import MAX_DURATIONS, MAX_SUZUKI_ORDER
from zeno_lib.sequences import decoupling, families, solutions, standard, weak
from zeno_lib.sequences.group import MAX_FRAMES, Group
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.sequences.solutions import PAPER

KIM_MARVIAN = "Kim and Marvian, arXiv:2602.05343"
GULLION = "Gullion, Baker and Conradi 1990"


class Family(NamedTuple):
    """`build` is given the group if it is `for_pulses`, and then the number if its name has one.

    `about` is one line on what it is, which needs no other line to be understood. `number` says what the
    number in its name is, and `more` is anything else that a user should know.

    `order` only starts a plan's search; None means the number. In the `description`, {} is the count of
    pulses, and without one they are described by their spacing. A plan ranks the `listed` numbers, out of
    all the `numbers` that are allowed. `obstacle` says why a group has no such sequence, if it has none.

    A family `for_pair` takes two of the pulses, and with `phases` it also turns about the axes between
    them. One that `is_standard` is what a laboratory would use anyway, and so what others are compared with.
    """

    build: Callable[..., Sequence]
    order: int | None
    source: str
    description: str = ""
    listed: tuple[int, ...] = ()
    numbers: tuple[int, int] = (1, 10_000)
    for_pulses: bool = False
    obstacle: Callable[[Group], str | None] = lambda group: None
    for_pair: bool = False
    phases: bool = False
    is_standard: Callable[[Group], bool] = lambda group: False
    about: str = ""
    number: str = ""
    more: str = ""


def _formula(durations: Callable[[int], list]) -> Callable[[int], Sequence]:
    return lambda number: Sequence.enclosed(partial(durations, number))


def _suzuki(order: int) -> Sequence:
    if order % 2:
        other = "compact3" if order == 3 else f"suzuki{order + 1}"
        raise InputError(f"sequence: Suzuki orders are even, found 'suzuki{order}'; use {other!r}")
    return _formula(families.suzuki)(order)


def _stored(found: dict[str, dict], prefix: str, **words: Any) -> dict[str, Family]:
    """The entries whose names start with `prefix`."""
    return {
        name: Family(partial(solutions.stored, name), entry["order"], entry["source"], **words)
        for name, entry in found.items()
        if name.startswith(prefix)
    }


def _doubled(name: str) -> Sequence:
    """Two steps as one, with no reflection between them."""
    single = built(name)
    return Sequence.enclosed(lambda: families.doubled(single.balls()))


def _paired(listed: standard.Phases, order: int, source: str, words: str, **about: Any) -> Family:
    build, words = partial(standard.with_phases, listed), f"{{}} at equal intervals, {words}"
    family = Family(build, order, source, words, for_pulses=True, obstacle=standard.not_a_pair, **about)
    return family._replace(for_pair=True, is_standard=lambda group: True)


ORDER, REFLECTIONS, PULSES = "its order", "how many reflections a step has", "how many pulses a step has"
_WEAK = Family(
    decoupling.weak_coupling,
    2,
    KIM_MARVIAN,
    "{}, timed to cancel a weak coupling",
    listed=tuple(range(2, weak.MAX_ORDER + 1)),
    numbers=(2, weak.MAX_ORDER),
    for_pulses=True,
    obstacle=decoupling.too_many_frames,
    about="pulses timed to cancel a weak coupling up to power # of the time",
    number="the power of the time up to which the error that is linear in the coupling is cancelled",
    more="It suits a qubit that is weakly coupled to a fast bath, with nearly ideal pulses. "
    f"The pulses may have up to {weak.MAX_FRAMES} distinct products.",
)
_PHASED = _paired(
    standard.KDD,
    1,
    "Souza, Álvarez and Suter 2011",
    "each with a phase of its own",
    about="Knill's sequence: 20 evenly spaced pulses, in groups of five phases",
    more="It turns about axes between those of your two pulses, which must be perpendicular. "
    "A plan assumes that you can drive any such axis. If you cannot, name the sequences that it may use.",
    phases=True,
)
FAMILIES: dict[str, Family] = {
    "periodic": Family(
        decoupling.periodic,
        1,
        "Viola, Knill and Lloyd 1999",
        "{} at equal intervals, which average H over every product of the pulses",
        for_pulses=True,
        about="evenly spaced pulses that average H over all their products",
    ),
    "weak#": _WEAK,
    "weak#_mirror": _WEAK._replace(
        build=lambda group, order: decoupling.mirrored(decoupling.weak_coupling(group, order)),
        description="{}, timed to cancel a weak coupling and then undone in reverse order",
        about="pulses that cancel a weak coupling up to power #, then their reverse",
    ),
    "nudd#": Family(
        decoupling.nested_uhrig,
        2,
        "West, Fong and Lidar 2010; Wang and Liu 2011",
        "{} in nested Uhrig sequences, one kind of pulse within the gaps of the next",
        listed=(2, 3, 4),
        numbers=(1, MAX_DURATIONS),
        for_pulses=True,
        obstacle=decoupling.cannot_nest,
        about="nested Uhrig sequences: # of one pulse in each gap of the next",
        number="how many pulses each Uhrig sequence has",
        more="It is also named qdd#. The pulses must commute and square to one, up to a phase, "
        "as Pauli strings do.",
    ),
    "standard": Family(
        lambda: Sequence(["1"]), 1, PAPER, about="no pulse at all: plain measurements, or else free evolution"
    ),
    "echo": Family(
        lambda: Sequence(["1/2", "1/2"]),
        2,
        PAPER,
        about="one reflection in the middle, as in Hahn's spin echo",
    ),
    **_stored(solutions.COMPACT, "", about="the paper's short sequence of order #", number=ORDER),
    "compact4x2": Family(
        partial(_doubled, "compact4"),
        4,
        PAPER,
        about="two steps of compact4 as one, for use without measurements",
    ),
    "suzuki#": Family(
        _suzuki,
        None,
        f"Suzuki 1991; {PAPER}",
        listed=(2, 4, 6, 8),
        numbers=(1, MAX_SUZUKI_ORDER),
        about="Suzuki's Trotter formula of order #, as in the paper",
        number=f"{ORDER}, which must be even",
    ),
    "udd#": Family(
        _formula(families.uhrig),
        2,
        f"Uhrig 2007; {PAPER}",
        listed=(1, 2, 3, 4, 5, 6),
        about="# reflections at the times of Uhrig's dynamical decoupling",
        number=REFLECTIONS,
        more="The reflections are closer together at the ends of a step. That suits a weak leak.",
    ),
    "cpmg#": Family(
        _formula(families.cpmg),
        2,
        "Carr-Purcell-Meiboom-Gill spacing",
        listed=(4, 8, 16),
        is_standard=lambda group: group.size == 2,
        about="# evenly spaced reflections, as in the CPMG sequence",
        number=REFLECTIONS,
        more="With a single kind of pulse, it counts as a standard sequence.",
    ),
    **_stored(solutions.published(), "", about="a published Trotter formula of order #", number=ORDER),
    **_stored(solutions.searched(), "short", about="the fewest reflections found for order #", number=ORDER),
    **_stored(
        solutions.searched(),
        "tuned",
        about="tuned to be cheap for errors near 1e-#",
        number="the power of ten of the error that it was tuned for, and not its order",
    ),
    "xy4": _paired(
        standard.XY4,
        1,
        "Maudsley 1986",
        "of two kinds in turn",
        about="4 evenly spaced pulses: X Y X Y",
        number=PULSES,
    ),
    "xy8": _paired(
        standard.XY8,
        2,
        GULLION,
        "of two kinds in turn and then in reverse order",
        about="8 evenly spaced pulses: X Y X Y Y X Y X",
        number=PULSES,
    ),
    "xy16": _paired(
        standard.XY16,
        2,
        GULLION,
        "those of xy8 and then their inverses",
        about="16 evenly spaced pulses: X Y X Y Y X Y X, and then their inverses",
        number=PULSES,
    ),
    "kdd": _PHASED,
    "ur#": _PHASED._replace(
        build=lambda pair, count: standard.with_phases(standard.universally_robust(count), pair),
        source="Genov, Schraft, Vitanov and Halfmann 2017",
        listed=tuple(range(6, 21, 2)),
        numbers=(6, MAX_FRAMES),
        about="universally robust: # evenly spaced pulses, phased to cancel errors",
        number=f"{PULSES}, which must be even",
    ),
    "euler": Family(
        standard.euler,
        2,
        "Viola and Knill 2003",
        "{} at equal intervals, each kind once after every product of the pulses",
        for_pulses=True,
        is_standard=lambda group: True,
        about="evenly spaced pulses of any kinds, ordered so that their errors cancel",
        more="With one kind of pulse it is two of them, as in CPMG. With X and Y it is xy8.",
    ),
}
# Other names that people type.
ALIASES = {"qdd": "nudd"}


def listed(wanted: Callable[[Family], bool] = lambda family: True) -> list[str]:
    return [
        name.replace("#", str(number))
        for name, family in FAMILIES.items()
        if wanted(family)
        for number in (family.listed if "#" in name else [None])
    ]


class Name(NamedTuple):
    """That of an entry, and the pulses that it is to use if they are `chosen`, as in nudd4[1,0]."""

    entry: str
    chosen: tuple[int, ...] = ()

    def __str__(self) -> str:
        return f"{self.entry}[{','.join(map(str, self.chosen))}]" if self.chosen else self.entry

    @classmethod
    def read(cls, text: str) -> Name:
        """Case does not matter."""
        entry, bracket, rest = text.lower().partition("[")
        if bracket and not re.fullmatch(r"\s*\d{1,9}\s*(,\s*\d{1,9}\s*)*\]", rest, re.ASCII):
            raise InputError(f"sequence: expected numbers of pulses, as in nudd4[1,0], found {text[:40]!r}")
        entry = re.sub(r"^[a-z]+", lambda letters: ALIASES.get(letters[0], letters[0]), entry)
        return cls(entry, tuple(map(int, re.findall(r"\d+", rest))))


def _entry(name: str) -> tuple[Family, list[int]]:
    """The entry for a name, and the number in the name, if it has one."""
    for pattern, found in FAMILIES.items():
        if match := re.fullmatch(re.escape(pattern).replace("\\#", "([0-9]{1,30})"), name):
            return found, [integer(f"sequence {name}", int(n), *found.numbers) for n in match.groups()]
    if not name.endswith("x2") or name.endswith("x2x2"):
        choice("sequence", name, listed())
    single = name.removesuffix("x2")
    if family(single).for_pulses:
        raise InputError(f"sequence: the ending x2 is for sequences of reflections, and {single} is none")
    made, about = built(single), f"two steps of {single} as one, with no reflection between them"
    return Family(partial(_doubled, single), made.expected_order, made.source, about=about), []


def family(name: str) -> Family:
    return _entry(name)[0]


@lru_cache(256)
def built(name: str, group: Group | None = None) -> Sequence:
    """A splitting is built once, and takes no group."""
    found, numbers = _entry(name)
    made = found.build(*([group] if group else []), *numbers)
    return made.labelled(
        name, found.source, found.description, found.order or [*numbers, made.expected_order][0]
    )
