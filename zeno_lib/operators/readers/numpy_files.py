"""NumPy's .npy and .npz files, and SciPy's sparse .npz. Headers are checked before data are read."""

from __future__ import annotations

import io
import math
import zipfile
from functools import partial
from typing import IO

import numpy as np
from numpy.lib import format as npy

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_FILE_BYTES
from zeno_lib.operators.readers import matrices
from zeno_lib.operators.readers.archives import Archive

_INDICES = ("shape", "indices", "indptr", "offsets", "row", "col", "coords", "_is_array")


def read_npy(data: bytes) -> matrices.DenseMatrix:
    return matrices.dense(array(io.BytesIO(data), is_matrix=True))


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
        parts = [name for name in ("format", "data", *_INDICES) if name in named]
        arrays = {name: array(packed.open(named.pop(name))) for name in parts}
        archive.add("data", partial(_sparse, data, arrays), is_operator=True)
    for name, member in named.items():
        is_matrix = len(members) == 1 or matrices.is_matrix(_header(packed.open(member))[0])
        archive.add(name, partial(_member, packed, member), is_operator=is_matrix)
    return archive


def _member(packed: zipfile.ZipFile, member: zipfile.ZipInfo) -> matrices.DenseMatrix:
    return matrices.dense(array(packed.open(member), is_matrix=True))


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    """The shape, whether columns come first, and the type."""
    read = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    return read(stream)


def array(stream: IO[bytes], *, is_matrix: bool = False) -> np.ndarray:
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


def _sparse(data: bytes, arrays: dict[str, np.ndarray]) -> matrices.SparseArray:
    """SciPy reads the file again, once the sizes and types of its `arrays` have passed."""
    from scipy.sparse import load_npz

    matrices.check_shape(arrays["shape"][:3].tolist(), is_sparse=True)
    # SciPy would cut larger or fractional indices down to 32 bits without a word.
    if any((arrays[name] != arrays[name].astype(np.int32)).any() for name in _INDICES if name in arrays):
        raise InputError("the shape and indices of the sparse matrix are not whole numbers of 32 bits")
    return matrices.from_scipy(load_npz(io.BytesIO(data)))
