"""Labels of rows and columns. Levels are counted by position, so labels that say otherwise are refused."""

import re
import reprlib
from collections.abc import Sequence

from zeno_lib._checks import InputError
from zeno_lib.operators.readers.numerals import is_number
from zeno_lib.operators.readers.syntax import remark

_NUMBERED = re.compile(r"([^\d-]*+)(\d{1,26})(\D*+)")


def _positions(labels: Sequence[str]) -> list[int] | None:
    """Where each label belongs, if they count from 0 or 1, or run through all strings of two letters."""
    levels = list(range(len(labels)))
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    if len(matches) == len(labels) and len({(match[1], match[3]) for match in matches}) == 1:
        digits = [match[2] for match in matches]
        readings = [[int(text) - first for text in digits] for first in (0, 1)]
        if not "".join(digits).strip("01"):
            readings.append([int(text, 2) for text in digits])
        return next((reading for reading in readings if sorted(reading) == levels), None)
    words = [re.sub(r"[|<>\s,()]", "", label) for label in labels]
    letters = "".join(dict.fromkeys("".join(words)))
    if (
        len(letters) == 2
        and len(set(words)) == len(words) > 2
        and {2 ** len(w) for w in words} == {len(words)}
    ):
        bits = {} if letters.isdigit() and set(letters) == {"0", "1"} else str.maketrans(letters, "01")
        return [int(word.translate(bits), 2) for word in words]
    return None


def count_up(labels: Sequence[str]) -> bool:
    """Whether labels are like 0, 1, 2, or V1, V2, V3, or 00, 01, 10, 11, or gg, ge, eg, ee."""
    return len(labels) > 1 and _positions(labels) == list(range(len(labels)))


def check(rows: Sequence[str], columns: Sequence[str]) -> None:
    """Either list is empty where there are no such labels."""
    for kind, labels in (("row", rows), ("column", columns)):
        if not labels or count_up(labels):
            continue
        shown = reprlib.repr(list(labels))
        if _positions(labels) or all(map(is_number, labels)):
            raise InputError(
                f"the {kind} labels {shown} do not count up as 0, 1, 2 or 00, 01, 10 do; "
                "sort the matrix, or remove the labels to take it as it stands"
            )
        if kind == "row" and any(re.search(r"\d", label) for label in labels):
            remark(f"the row labels {shown} are skipped; levels count from 0 in the order of the rows")
    if (
        list(rows) != list(columns)
        and set(rows) & set(columns)
        and not (count_up(rows) and count_up(columns))
    ):
        raise InputError(
            f"the rows are labelled {reprlib.repr(list(rows))} "
            f"and the columns {reprlib.repr(list(columns))}; put both in the same order"
        )
