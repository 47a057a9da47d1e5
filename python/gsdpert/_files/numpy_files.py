"""NumPy's .npy and .npz, including the .npz of ``scipy.sparse.save_npz``. Nothing is unpickled."""

import io
import math
import zipfile
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import partial
from typing import IO, Any, BinaryIO

import numpy as np
import scipy.sparse
from numpy.lib import format as npy

from .._limits import MAX_ORDER
from .problems import damage_reported, damaged, quoted
from .variables import Array, Variable

_KIND = "NumPy"
_NOT_NUMBERS = {"O": "pickled objects, which are never loaded", "S": "text", "U": "text"}


def npy_variables(stream: BinaryIO) -> list[Variable]:
    def reopen() -> AbstractContextManager[IO[bytes]]:
        stream.seek(0)
        return nullcontext(stream)

    return [_variable("", reopen, stream.seek(0, io.SEEK_END))]


def npz_variables(stream: BinaryIO, resources: ExitStack) -> list[Variable]:
    with damage_reported(_KIND):
        archive = resources.enter_context(zipfile.ZipFile(stream))
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    names = set(archive.namelist())
    found = [
        _variable(member.filename[:-4], partial(archive.open, member), member.file_size)
        for member in members
    ]
    if {"format.npy", "shape.npy", "data.npy"} <= names:
        return [_sparse_variable(stream, found)]
    return found


def _variable(
    name: str, reopen: Callable[[], AbstractContextManager[IO[bytes]]], size: int
) -> Variable:
    with damage_reported(_KIND), reopen() as stream:
        major, _ = npy.read_magic(stream)
        read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        stored_bytes = size - stream.tell()
    if dtype.kind not in "biufc":
        return Variable(name, kind=_NOT_NUMBERS.get(dtype.kind, "not numbers"))

    def read() -> Array:
        if math.prod(shape) * dtype.itemsize > stored_bytes:
            raise damaged(_KIND, "it holds fewer values than its header gives")
        with damage_reported(_KIND), reopen() as stream:
            return np.asarray(npy.read_array(stream, allow_pickle=False))

    return Variable(name, shape, read)


def _sparse_variable(stream: BinaryIO, parts: list[Variable]) -> Variable:
    with damage_reported(_KIND):
        shape_part = next(part for part in parts if part.name == "shape")
        shape = tuple(int(length) for length in shape_part.matrix().ravel())

    def read() -> Array:
        for part in parts:
            if math.prod(part.shape) > 2 * MAX_ORDER**2:
                raise damaged(_KIND, f"{quoted(part.name)} is too long for the sparse matrix")
        stream.seek(0)
        with damage_reported(_KIND):
            matrix: Any = scipy.sparse.load_npz(stream)
            if hasattr(matrix, "check_format"):  # toarray() trusts the indices
                matrix.check_format(full_check=True)
            return np.asarray(matrix.toarray())

    return Variable("", shape, read)
