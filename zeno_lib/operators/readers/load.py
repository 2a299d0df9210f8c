"""Load an operator, choosing the reader by content. A new binary format is one line in a table."""

from __future__ import annotations

import gzip
import io
import os
import re
import reprlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from zeno_lib._checks import InputError, refuse, within_memory
from zeno_lib._limits import MAX_FILE_BYTES
from zeno_lib._progress import Progress
from zeno_lib._types import ForeignOperator
from zeno_lib.operators.origins import library
from zeno_lib.operators.pauli import PauliSum
from zeno_lib.operators.readers import hdf5, libraries, matlab, names, numpy_files, printouts
from zeno_lib.operators.readers.archives import Archive, Content
from zeno_lib.operators.readers.matrices import DenseMatrix, check_unpacked, dense
from zeno_lib.operators.readers.printouts import Loaded
from zeno_lib.operators.readers.syntax import located
from zeno_lib.operators.readers.text import decode

_Result = TypeVar("_Result")

# How the file begins, the name of the format, and its reader or the advice given in its place.
_BINARY: tuple[tuple[bytes, str, Callable[[bytes], Content | Archive] | str], ...] = (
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


def load_operator(source: str | os.PathLike[str] | ForeignOperator) -> Loaded:
    """Read an operator from a file, from a sum written as text, or from an object of Qiskit.

    The content of a file decides its format, and nothing in it is run. A label is a Kronecker product from
    left to right, and `Z0` acts on the leftmost factor. Whether the operator is Hermitian is not checked.

    Args:
        source: A sum such as `"Z0 Z1 - 0.5 X0"`, or the path of a file. `"file.npz:H"` chooses one of
            several operators in an `.npz`, `.mat` or HDF5 file. Qiskit's operators, gates and circuits are
            taken too.

    Returns:
        An operator that `System` accepts, with a `shape` and a method `toarray()` that forms its matrix.
        A sum of Pauli strings also has `terms`, which maps each label to its coefficient.

    Raises:
        InputError: The source cannot be read, or can be read in two ways. The message gives the line.

    Example:
        >>> operator = load_operator("Z0 Z1 - 0.5 X0")
        >>> operator.shape
        (4, 4)
        >>> operator.toarray().real.diagonal()
        array([ 1., -1., -1.,  1.])
    """
    if library(source) == "qiskit":
        with within_memory("operator"), located("operator"):
            return _of_qiskit(source)
    if not isinstance(source, str | os.PathLike):
        raise refuse("operator", "a file name or a Pauli sum", source)
    text = os.fsdecode(source)
    path, name = names.split_name(text)
    is_sum = isinstance(source, str) and not names.is_file(path) and not names.looks_like_path(text)
    shown = text if text.isprintable() and len(text) < 1000 else reprlib.repr(text)
    shown = f"Pauli sum {reprlib.repr(text)}" if is_sum else shown
    with Progress(f"reading {shown}"), within_memory(shown), located(shown):
        if is_sum:
            return printouts.read(re.sub(r"\r\n?", "\n", text), typed=True)
        content = _chosen(contents(Path(os.path.expanduser(path))), name)  # noqa: PTH111 (pathlib's may raise)
        return printouts.read(decode(content)) if isinstance(content, bytes) else content


def _of_qiskit(source: object) -> Loaded:
    operator, origin = libraries.convert(source)
    if isinstance(operator, PauliSum):
        return operator
    if not isinstance(operator, np.ndarray):
        raise InputError(f"expected an operator, a gate or a circuit, found Qiskit's {type(source).__name__}")
    return DenseMatrix(dense(operator).values, origin.dims, from_qiskit=True)


def _chosen(data: bytes, name: str | None) -> Content:
    """The operator in a binary file, or the bytes that are to be read as text."""
    known = ((kind, reader) for magic, kind, reader in _BINARY if re.match(magic, data, re.DOTALL))
    kind, reader = next(known, ("text", bytes))
    if isinstance(reader, str):
        raise InputError(f"{kind} files are not read; {reader}")
    found = guarded(partial(reader, data), kind)
    if isinstance(found, Archive):
        return guarded(found.choose(name), kind)
    if name is not None:
        raise InputError("a name after a colon chooses within .npz, .mat and HDF5 files, and this is none")
    return found


def contents(path: Path) -> bytes:
    """The bytes of a file or a pipe, unpacked if they are gzip data."""
    try:
        size = path.stat().st_size
        with path.open("rb") as stream:
            data = b"" if size > MAX_FILE_BYTES else stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"no such file{names.near_name(path)}") from None
    except (OSError, ValueError) as error:
        cause = f"cannot be read: {getattr(error, 'strerror', None) or error}"
        raise InputError("expected a file, found a folder" if os.path.isdir(path) else cause) from None  # noqa: PTH112
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES:,} bytes")
    if data.startswith(b"\x1f\x8b"):
        data = guarded(partial(gzip.GzipFile(fileobj=io.BytesIO(data)).read, MAX_FILE_BYTES + 1), "gzip")
        check_unpacked(len(data))
    return data


def guarded(reader: Callable[[], _Result], kind: str) -> _Result:
    """Run a binary reader. NumPy, h5py, zipfile and zlib report damage with a dozen types of exception."""
    try:
        with np.errstate(all="ignore"):
            return reader()
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"the {kind} file is damaged or cut short") from error
