"""The shape of an answer in words, and how it spells a setting for whoever asked.

An answer starts with its *lead*, one statement to a line: what to run, what that is, and what it saves. After
an empty line come the *caveats*, each on a line that starts with a dash. A caveat that advises a change
gives it as the reader would type it: as flags, as the keys of a study, or as arguments in Python.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

Spelling: TypeAlias = Literal["python", "flags", "study"]
Value: TypeAlias = bool | float | str | list[int]

DASH = "- "
# In Python, these settings are arguments of `System`.
OF_SYSTEM = ("target", "bath")


class Asker(NamedTuple):
    """How they write a setting, and which they have `stated` of those that have a default.

    >>> Asker("flags").change(metric="infidelity", backward=False)
    'add `--metric infidelity --no-backward`'
    >>> Asker("study").change(bath=[1, 2]), Asker("python").change(bath=[1, 2])
    ('set `bath: [1, 2]`', 'pass `bath=[1, 2]` to `System`')
    """

    spelling: Spelling = "python"
    stated: frozenset[str] = frozenset()

    def name(self, key: str) -> str:
        return f"`{_flag(key) if self.spelling == 'flags' else key}`"

    def change(self, **settings: Value) -> str:
        """What to type, as the end of a sentence."""
        if self.spelling == "flags":
            verb = "use" if self.stated & settings.keys() else "add"
            return f"{verb} `{' '.join(_as_flag(key, value) for key, value in settings.items())}`"
        if self.spelling == "study":
            return "set " + " and ".join(f"`{key}: {str(value).lower()}`" for key, value in settings.items())
        arguments = ", ".join(f"{key}={value!r}" for key, value in settings.items()).replace("'", '"')
        return f"pass `{arguments}`" + (" to `System`" if settings.keys() & OF_SYSTEM else "")


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _as_flag(key: str, value: Value) -> str:
    if isinstance(value, bool):
        return _flag(key if value else f"no_{key}")
    return " ".join([_flag(key), *map(str, value if isinstance(value, list) else [value])])


def laid_out(lead: Iterable[str], caveats: Iterable[str] = ()) -> str:
    """The text of an answer. A line break in a user's name becomes a space, so that it starts no line."""
    lines = [*lead, "", *(DASH + caveat for caveat in caveats)]
    return "\n".join(" ".join(line.splitlines()) for line in lines).rstrip()


def parts(answer: str) -> tuple[list[str], list[str]]:
    """Its lead and its caveats."""
    lead, _, caveats = answer.partition("\n\n")
    return lead.splitlines(), [line.removeprefix(DASH) for line in caveats.splitlines()]
