"""Load an operator, choosing the reader by content. A new format is one line in one of two tables."""

import difflib
import gzip
import io
import os
import re
import reprlib
import stat
import warnings
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import TypeAlias, TypeVar

from zeno_lib._checks import InputError, refuse
from zeno_lib._limits import MAX_FILE_BYTES
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers import dense_text, inline, json_text, matlab, matrix_market, numpy_files
from zeno_lib.operators.readers._syntax import located, plain
from zeno_lib.operators.readers.matrices import DenseMatrix, SparseArray, check_unpacked
from zeno_lib.operators.readers.text import decode

Operator: TypeAlias = PauliSum | DenseMatrix | SparseArray
_Result = TypeVar("_Result")

# How the file begins, the name of the format, and its reader or the advice given in its place.
_BINARY: tuple[tuple[bytes, str, Callable[[bytes], Operator] | str], ...] = (
    (rb"\x93NUMPY", ".npy", numpy_files.read_npy),
    (rb"PK(\x03\x04|\x05\x06)", ".npz", numpy_files.read_npz),
    (rb"MATLAB \d\.\d MAT-file|.{124}(\x00\x01IM|\x01\x00MI)", ".mat", matlab.read),
    (matlab.VERSION_4, ".mat", matlab.read_version_4),
    (rb"\x80[\x02-\x05]", "pickle", "it could run code, so save the matrix with numpy.save"),
    (rb"\x89HDF", "HDF5", "save the matrix with numpy.save"),
    (rb"\xd0\xcf\x11\xe0", "binary Office", "save the sheet as CSV"),
)
_TEXT: tuple[tuple[Callable[[str], bool], Callable[[str], Operator]], ...] = (
    (matrix_market.recognises, matrix_market.read),
    (json_text.recognises, json_text.read),
    (inline.recognises, inline.read),
    (lambda text: True, dense_text.read),
)


def load_operator(source: str | os.PathLike[str]) -> Operator:
    """Read an operator from a file, or from a string that holds a Pauli sum.

    The result is a `PauliSum`, a SciPy CSR array or a `DenseMatrix`. Each has `shape` and
    `toarray()`. Labels are Kronecker products from left to right, so `Z0` is the leftmost factor.
    Input that cannot be read raises `InputError`; whether it is Hermitian is not checked here.

    >>> load_operator("Z0 Z1 - 0.5 X0").shape
    (4, 4)
    """
    if not isinstance(source, str | os.PathLike):
        raise refuse("operator", "a file name or a Pauli sum", source)
    text = os.fsdecode(source)
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (pathlib's raises for an unknown user)
    is_file = os.path.isfile(path)  # noqa: PTH113 (pathlib's raises for a long name, as a sum may be)
    if isinstance(source, str) and not is_file and not inline.looks_like_path(text):
        return inline.parse_pauli_sum(text, f"Pauli sum {reprlib.repr(text)}")
    name = text if text.isprintable() and len(text) < 1000 else reprlib.repr(text)
    with located(name):
        data = _contents(path)
        for magic, kind, reader in _BINARY:
            if re.match(magic, data, re.DOTALL):
                if isinstance(reader, str):
                    raise InputError(f"{kind} files are not read; {reader}")
                return _guarded(reader, data, kind)
    text = plain(decode(data, name))
    with located(name):
        if not text.strip():
            raise InputError("the file is empty")
        return next(read for recognises, read in _TEXT if recognises(text))(text)


def _contents(path: Path) -> bytes:
    """The bytes of a file or a pipe, unpacked if they are gzip data."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise IsADirectoryError
        with path.open("rb") as stream:
            data = b"" if status.st_size > MAX_FILE_BYTES else stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"no such file{_near_name(path)}") from None
    except IsADirectoryError:
        raise InputError("expected a file, found a folder") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if max(status.st_size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES:,} bytes")
    if data.startswith(b"\x1f\x8b"):
        data = _guarded(_gunzip, data, "gzip")
        check_unpacked(len(data))
    return data


def _gunzip(data: bytes) -> bytes:
    with gzip.open(io.BytesIO(data)) as stream:
        return stream.read(MAX_FILE_BYTES + 1)


def _near_name(path: Path) -> str:
    try:
        names = {entry.name.lower(): entry.name for entry in islice(path.parent.iterdir(), 10_000)}
    except OSError:
        return ""
    nearest = difflib.get_close_matches(path.name.lower(), names, n=1)
    return f"; did you mean {names[nearest[0]]!r}?" if nearest else ""


def _guarded(reader: Callable[[bytes], _Result], data: bytes, kind: str) -> _Result:
    """Run a binary reader. NumPy, zipfile and zlib report damage with a dozen types of exception."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return reader(data)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the {kind} file is damaged or cut short") from error
