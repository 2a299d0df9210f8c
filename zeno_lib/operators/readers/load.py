"""Load an operator, choosing the reader by content. A new binary format is one line in a table."""

from __future__ import annotations

import difflib
import gzip
import io
import os
import re
import reprlib
import stat
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from zeno_lib._checks import InputError, refuse
from zeno_lib._limits import MAX_FILE_BYTES
from zeno_lib.operators.readers import hdf5, matlab, names, numpy_files, printouts
from zeno_lib.operators.readers.archives import Archive, Content
from zeno_lib.operators.readers.matrices import DenseMatrix, check_unpacked
from zeno_lib.operators.readers.printouts import Loaded
from zeno_lib.operators.readers.syntax import located
from zeno_lib.operators.readers.text import decode

_Result = TypeVar("_Result")

# How the file begins, the name of the format, and its reader or the advice given in its place.
_BINARY: tuple[tuple[bytes, str, Callable[[bytes], DenseMatrix | Archive] | str], ...] = (
    (rb"\x93NUMPY", ".npy", numpy_files.read_npy),
    (rb"PK(\x03\x04|\x05\x06)", ".npz", numpy_files.read_npz),
    (hdf5.SIGNATURE, "HDF5", hdf5.read),
    (rb"MATLAB \d\.\d MAT-file|.{124}(\x00\x01IM|\x01\x00MI)", ".mat", matlab.read),
    (matlab.VERSION_4, ".mat", matlab.read_version_4),
    (rb"\x80[\x02-\x05]", "pickle", "it could run code, so save the matrix with numpy.save"),
    (
        rb"[()\xa8\xa9]\x02.{1,8}(Qubit|Fermion|Boson|Quad)Operator",
        "OpenFermion's binary",
        "save it with save_operator(..., plain_text=True)",
    ),
    (rb"\xd0\xcf\x11\xe0", "binary Office", "save the sheet as CSV"),
    (rb"QISKIT[\x00-\x1f]", "QPY", "print the SparsePauliOp to a text file"),
    (rb"PAR1\x15|ARROW1\x00", "Parquet and Arrow", "save the table as CSV"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf", "bzip2, xz, zstd and 7z", "unpack it, or use gzip"),
    (rb"%PDF-", "PDF", "save the numbers as text"),
)


def load_operator(source: str | os.PathLike[str]) -> Loaded:
    """Read an operator from a file, from `file:name`, or from a string that holds a Pauli sum.

    The result is a `PauliSum`, an `EntrySum`, a SciPy CSR array or a `DenseMatrix`. Each has `shape` and
    `toarray()`. Labels are Kronecker products from left to right, so `Z0` is the leftmost factor.
    Input that cannot be read raises `InputError`; whether it is Hermitian is not checked here.

    >>> load_operator("Z0 Z1 - 0.5 X0").shape
    (4, 4)
    """
    if not isinstance(source, str | os.PathLike):
        raise refuse("operator", "a file name or a Pauli sum", source)
    text = os.fsdecode(source)
    path, name = names.split_name(text)
    if isinstance(source, str) and not names.is_file(path) and not names.looks_like_path(text):
        with located(f"Pauli sum {reprlib.repr(text)}"):
            return printouts.read(re.sub(r"\r\n?", "\n", text), typed=True)
    shown = text if text.isprintable() and len(text) < 1000 else reprlib.repr(text)
    with located(shown):
        content = _chosen(_contents(Path(os.path.expanduser(path))), name)  # noqa: PTH111 (pathlib's may raise)
    if not isinstance(content, bytes):
        return content
    text = decode(content, shown)
    with located(shown):
        return printouts.read(text)


def _chosen(data: bytes, name: str | None) -> Content:
    """The operator in a binary file, or the bytes that are to be read as text."""
    content: Content = data
    for magic, kind, reader in _BINARY:
        if re.match(magic, data, re.DOTALL):
            if isinstance(reader, str):
                raise InputError(f"{kind} files are not read; {reader}")
            found = _guarded(partial(reader, data), kind)
            if isinstance(found, Archive):
                return _guarded(found.choose(name), kind)
            content = found
            break
    if name is not None:
        raise InputError("a name after a colon chooses within .npz, .mat and HDF5 files, and this is none")
    return content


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
        data = _guarded(partial(_gunzip, data), "gzip")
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


def _guarded(reader: Callable[[], _Result], kind: str) -> _Result:
    """Run a binary reader. NumPy, h5py, zipfile and zlib report damage with a dozen types of exception."""
    try:
        with np.errstate(all="ignore"):
            return reader()
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the {kind} file is damaged or cut short") from error
