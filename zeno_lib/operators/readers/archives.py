"""Files that hold several variables, of which `file:name` chooses one."""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from typing import TypeAlias

from zeno_lib._checks import InputError, suggestion
from zeno_lib.operators.readers.matrices import DenseMatrix, SparseArray
from zeno_lib.operators.readers.syntax import remark

# Text is handed on to the readers of text.
Content: TypeAlias = "DenseMatrix | SparseArray | bytes"


class Archive:
    """Variables by name. Only the one that is chosen is read."""

    def __init__(self) -> None:
        self._readers: dict[str, Callable[[], Content]] = {}
        self._operators: list[str] = []

    def add(self, name: str, reader: Callable[[], Content], *, is_operator: bool) -> None:
        if name in self._readers:
            raise InputError("the file has two variables of the same name")
        self._readers[name] = reader
        if is_operator:
            self._operators.append(name)

    def choose(self, name: str | None) -> Callable[[], Content]:
        if name is not None:
            name = name.removeprefix("/")
            if name in self._operators:
                return self._readers[name]
            if name in self._readers:
                raise InputError(f"the variable {reprlib.repr(name)} is not a numeric matrix")
            raise InputError(f"no variable is named {name!r}; {suggestion(name, self._operators)}"[:500])
        if not self._operators:
            raise InputError(
                f"expected one numeric matrix, found none among {reprlib.repr(list(self._readers))}"
            )
        first = self._operators[0]
        if len(self._operators) > 1:
            raise InputError(
                f"expected one operator, found {len(self._operators)}: {reprlib.repr(self._operators)}; "
                f"choose one by adding its name to the file's, as in {'FILE:' + first[:200]!r}"
            )
        if others := [other for other in self._readers if other != first]:
            remark(
                f"only {first!r} is read, and not {reprlib.repr(others)} beside it; "
                f"add {':' + first!r} to the file's name if that is right"
            )
        return self._readers[first]
