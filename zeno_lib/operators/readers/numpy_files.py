"""NumPy's .npy and .npz files, and SciPy's sparse .npz. Headers are checked before data are read."""

from __future__ import annotations

import io
import math
import zipfile
from functools import partial
from typing import IO, NamedTuple

import numpy as np
from numpy.lib import format as npy

from zeno_lib._checks import InputError, choice
from zeno_lib._limits import MAX_FILE_BYTES
from zeno_lib.operators.readers import matrices
from zeno_lib.operators.readers.archives import Archive

_SPARSE_PARTS = (
    "format",
    "shape",
    "data",
    "indices",
    "indptr",
    "offsets",
    "row",
    "col",
    "coords",
    "_is_array",
)


def read_npy(data: bytes) -> matrices.DenseMatrix:
    return matrices.dense(_array(io.BytesIO(data), is_matrix=True))


def read_npz(data: bytes) -> Archive:
    packed = zipfile.ZipFile(io.BytesIO(data))
    members = packed.infolist()
    if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(packed.namelist()):
        raise InputError("this seems to be a spreadsheet, which is not read; save the sheet as CSV")
    if not all(member.filename.endswith(".npy") for member in members):
        raise InputError("this seems to be a zip archive that is not .npz; unpack it")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError("the archive is compressed in a way that NumPy does not use")
    matrices.check_unpacked(sum(member.file_size for member in members))
    if len(set(packed.namelist())) < len(members):
        raise InputError("the archive has two arrays of the same name")
    named = {member.filename.removesuffix(".npy"): member for member in members}
    archive = Archive()
    if {"format", "shape", "data"} <= named.keys():
        arrays = {name: _array(packed.open(named.pop(name))) for name in _SPARSE_PARTS if name in named}
        archive.add("data", partial(_sparse, arrays), is_operator=True)
    for name, member in named.items():
        is_matrix = len(members) == 1 or matrices.is_matrix(_header(packed.open(member)).shape)
        archive.add(name, partial(_member, packed, member), is_operator=is_matrix)
    return archive


def _member(packed: zipfile.ZipFile, member: zipfile.ZipInfo) -> matrices.DenseMatrix:
    return matrices.dense(_array(packed.open(member), is_matrix=True))


class _Header(NamedTuple):
    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype


def _header(stream: IO[bytes]) -> _Header:
    read = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    return _Header(*read(stream))


def _array(stream: IO[bytes], *, is_matrix: bool = False) -> np.ndarray:
    shape, fortran, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError("holds pickled Python objects, which are never loaded; save a numeric array")
    if is_matrix:
        matrices.check_shape(shape)
    size = math.prod(shape) * dtype.itemsize
    if not 0 <= size <= MAX_FILE_BYTES:
        raise InputError(f"an array may have {MAX_FILE_BYTES:,} bytes at most, found {size:,}")
    data = stream.read(size + 1)
    if len(data) < size:
        raise InputError(f"expected {size:,} bytes of data, found {len(data):,}; is the file cut short?")
    if len(data) > size:
        raise InputError("more data follow the first array; save the operator on its own")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if fortran else "C")


def _sparse(arrays: dict[str, np.ndarray]) -> matrices.SparseArray:
    """Every layout becomes a list of entries here, since SciPy's compiled conversions trust indices."""
    values, name = arrays.pop("data"), arrays.pop("format").astype(str).item()
    layout = choice("sparse format", name, ("csr", "csc", "coo", "bsr", "dia"))
    if any(array.dtype.kind not in "biu" for array in arrays.values()):
        raise InputError("the shape and indices of the sparse matrix are not whole numbers")
    size = matrices.check_shape(arrays["shape"][:3].tolist(), is_sparse=True)
    if layout == "coo":
        rows, columns = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
    elif layout == "dia":
        diagonals, columns = np.nonzero(values[:, :size])
        rows = columns - arrays["offsets"].reshape(len(values))[diagonals]
        inside = (rows >= 0) & (rows < size)  # the rest is padding
        values, rows, columns = values[diagonals, columns][inside], rows[inside], columns[inside]
    else:
        blocks = values if layout == "bsr" else values.reshape(-1, 1, 1)
        count, height, width = blocks.shape
        outer = matrices.expand_pointers(arrays["indptr"].reshape(size // height + 1), count)
        block, row, column = np.nonzero(blocks)
        rows = outer[block] * height + row
        columns = arrays["indices"].reshape(count)[block].astype(np.int64) * width + column
        values = blocks[block, row, column]
        if layout == "csc":
            rows, columns = columns, rows
    return matrices.sparse(values, rows, columns, size)
