"""`zeno sequences`: every name with a line on what it is, or one name in full.

The words come from `sequences/registry.py`. The timings and the orders are computed.
"""

import re
from collections.abc import Iterator

from zeno_lib._checks import InputError, choice
from zeno_lib._numbers import counted, number
from zeno_lib.sequences import field_catalogue, registry
from zeno_lib.sequences.catalogue import sequence
from zeno_lib.sequences.group import Move
from zeno_lib.sequences.registry import Family, Name
from zeno_lib.sequences.sequence import Sequence
from zeno_lib.systems.system import System
from zeno_lib.theory.order import order

# A step is written out up to this many pulses, and its order is computed up to this many.
MOST_WRITTEN, MOST_FOR_ORDER = 32, 1000
# What is said of a written step that has this in it.
SIGNS = {
    " ": "Each number is a wait, as a fraction of the step.",
    "-X": "-X is the inverse of X.",
    "°": "(30°) is a pulse about the axis that lies 30° from X, toward Y.",
}
HEADINGS = {
    "reflections": "Sequences of reflections. They also run with pulses of your own.",
    "standard": "The standard sequences of dynamical decoupling. They need pulses of your own.",
    "other": "Other sequences that need pulses of your own.",
    "fields": "Fields, for control mode.",
}


def kind_of(family: Family) -> str:
    """Its key in `HEADINGS`."""
    if not family.for_pulses:
        return "reflections"
    return "standard" if family.is_standard(_qubit().group) else "other"


def _qubit() -> System:
    return System("Z", pulses=["X", "Y"])


def _with_number(words: str, entry: str) -> str:
    return words.replace("#", "".join(re.findall(r"\d+", entry)[:1]))


def about(entry: str) -> str:
    return re.sub("^1 reflections", "1 reflection", _with_number(registry.family(entry).about, entry))


def listing() -> str:
    """Every name that a plan ranks."""
    groups: dict[str, dict[str, str]] = {kind: {} for kind in HEADINGS}
    for name in registry.listed():
        family = registry.family(name)
        backward = not family.for_pulses and sequence(name).backward
        groups[kind_of(family)][name] = about(name) + " (−H)" * backward
    groups["fields"] = {name: field_catalogue.ABOUT[name] for name in field_catalogue.field_names()}
    lines = []
    for kind, named in groups.items():
        width = max(map(len, named))
        lines += [HEADINGS[kind], *(f"  {name:<{width}}  {words}" for name, words in named.items()), ""]
    return "\n".join(
        [*lines, "(−H): needs evolution under −H", "For more on one, run `zeno sequences NAME`."]
    )


def _pulse(move: Move, letters: str) -> str:
    if move.toward is not None:
        return f"({180 * (move.phase + (move.sign < 0)):.4g}°)"
    return "-" * (move.sign < 0) + letters[move.pulse]


def _step(made: Sequence, letters: str, subject: str) -> Iterator[str]:
    """Its durations, with the pulses between them. With pulses, those that close the step are included."""
    moves = made.moves if made.pulses is None else Sequence(made.durations, pulses=made.pulses).moves
    count = sum(map(len, moves))
    noun = "reflection" if letters == "R" else "pulse"
    if not 0 < count <= MOST_WRITTEN:
        yield f"{subject} has {counted(count, noun)}."
        return
    yield f"{subject} has {counted(count, noun)}{' R' * (letters == 'R')}:"
    pairs = zip(made.durations, moves, strict=True)
    yield "  " + " ".join(
        " ".join([number(x), *(_pulse(move, letters) for move in each)]) for x, each in pairs
    )


def _falls(power: int) -> str:
    return {0: "does not fall", 1: "falls as 1/N"}.get(power, f"falls as 1/N^{int(power)}")


def _facts(made: Sequence) -> Iterator[str]:
    if made.reflections <= MOST_FOR_ORDER:
        yield f"With a measurement after each of N steps, its error {_falls(order(made, 'projective'))}."
        yield f"Without measurements, it {_falls(order(made, 'kick'))}."
    if made.reflections % 2:
        yield "Without measurements, one more reflection closes each step."
    if made.backward:
        yield f"It needs evolution under −H, which makes a run {number(made.elapsed)} times as long."


def _naming(name: Name, family: Family) -> Iterator[str]:
    if family.number:
        yield f"The number is {family.number}."
    if family.listed:
        yield f"A plan tries the numbers {', '.join(map(str, family.listed))}. You may name others."
    if name.chosen:
        places = ", then ".join(map(str, name.chosen))
        yield f"The brackets choose from your list of pulses, counted from 0: it takes only pulse {places}."


def _field(name: str) -> str:
    made = field_catalogue.field(name)
    sizes = (
        f"its peak strength is {number(made.peak, 4)}/T, and its pulse area is {number(made.operations, 4)}π"
    )
    return f"{name}: {field_catalogue.ABOUT[name]}.\n\nIt is for control mode. In a period T, {sizes}."


def explained(text: str) -> str:
    """One name, as a plan prints it."""
    name = Name.read(text)
    if name.entry in field_catalogue.ABOUT and not name.chosen:
        return _field(name.entry)
    if not re.search(r"\d", name.entry):  # so that a slip in the name of a field is recognised too
        choice("sequence", name.entry, [*registry.listed(), *field_catalogue.field_names()])
    family = registry.family(name.entry)
    more = [_with_number(family.more, name.entry)] if family.more else []
    plain = None if family.for_pulses else sequence(name.entry)
    steps = [*(_step(plain, "R", "A step") if plain else []), *_on_pulses(name, family)]
    written = " ".join(line for line in steps if line.startswith(" "))
    paragraphs = [
        [f"{name}: {about(name.entry)}."],
        [*_naming(name, family), *more, *(_facts(plain) if plain else [])],
        [*steps, *(words for sign, words in SIGNS.items() if sign in written)],
        [f"Source: {family.source}."],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def _on_pulses(name: Name, family: Family) -> Iterator[str]:
    """With X and Y for the first two pulses of a list, or for any other one or two that the name chooses."""
    subject = "With the pulses X and Y, a step"
    if len(name.chosen) > 2:
        return
    if max(name.chosen, default=0) > 1:
        roles = (f"pulse {place} is {letter}" for place, letter in zip(name.chosen, "XY", strict=False))
        subject, name = f"If {' and '.join(roles)}, a step", Name(name.entry, (0, 1)[: len(name.chosen)])
    try:
        yield from _step(sequence(str(name), _qubit()), "XY", subject)
    except InputError:
        if family.for_pulses or name.chosen:
            raise
        yield f"{subject} would be too long to run."
