"""Stacks in .npy and .npz files, read a run of pencils at a time. Nothing is unpickled."""

import hashlib
import math
import os
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..._batch.operands import leading_shape
from ..._batch.plan import Shape
from ..._files.problems import FileProblem, damage_reported, damaged, reported_for

# The items of the pencils from start to stop, in C order.
Reader: TypeAlias = Callable[[int, int], NDArray[Any]]

_KIND = "NumPy"
_PIECE_BYTES = 2**20


class Stack:
    """One array of a file that stays open, so that replacing the file changes nothing."""

    def __init__(self, label: str, file: IO[bytes], stream: IO[bytes], size: int) -> None:
        """`stream` holds `size` bytes in the .npy format: it is `file`, or a member of it."""
        self.label, self._file, self._stream = label, file, stream
        self._stamp = self._current_stamp()
        with self._reading():
            major, _ = npy.read_magic(stream)
            read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
            self.shape, self._fortran, self.dtype = read_header(stream)
            self._start = stream.tell()
            self.nbytes = math.prod(self.shape) * self.dtype.itemsize
            if self.dtype.hasobject:
                raise FileProblem("it holds pickled objects, which are never loaded")
            if self.dtype.kind not in "biufc":
                raise FileProblem("it does not hold numbers")
            if min(self.shape, default=0) < 0 or self.nbytes > size - self._start:
                raise damaged(_KIND, "it holds fewer values than its header gives")

    def fingerprint(self, advance: Callable[[int], object]) -> dict[str, Any]:
        """The content, whatever file holds it. This pass also finds a damaged archive."""
        digest = hashlib.sha256()
        for piece in self._pieces():
            digest.update(piece)
            advance(len(piece))
        return {
            "shape": list(self.shape),
            "dtype": self.dtype.str,
            "fortran_order": self._fortran,
            "sha256": digest.hexdigest(),
        }

    def reader(self, slot: str, leading: Shape, scratch: Path, resources: ExitStack) -> Reader:
        own = leading_shape(slot, self.shape)
        item = self.shape[len(own) :]
        order: Any = "F" if self._fortran else "C"
        if math.prod(own) == 1 or self.nbytes == 0:
            only = self._values(0, math.prod(item)).reshape(item, order=order)
            return lambda start, stop: np.broadcast_to(only, (stop - start, *item))
        if math.prod(own) == math.prod(leading) and not self._fortran:
            size = math.prod(item)
            return lambda start, stop: self._values(start * size, stop * size).reshape(-1, *item)
        # Broadcast and Fortran-ordered stacks are not read from front to back.
        file, offset = self._file, self._start
        if self._stream is not file:
            offset = 0
            file = resources.enter_context(tempfile.TemporaryFile(dir=scratch))  # noqa: SIM115
            file.writelines(self._pieces())
            file.flush()

        def gather(start: int, stop: int) -> NDArray[Any]:
            self._require_unchanged()
            # Mapped anew each time, so that the pages read do not pile up in this process.
            mapped = np.memmap(file, self.dtype, "r", offset, self.shape, order)
            index = np.unravel_index(np.arange(start, stop), leading)
            items: NDArray[Any] = np.broadcast_to(mapped, leading + item)[index]
            self._require_unchanged()
            return items

        return gather

    def _values(self, start: int, stop: int) -> NDArray[Any]:
        size = self.dtype.itemsize
        return np.frombuffer(self._read(start * size, (stop - start) * size), self.dtype)

    def _pieces(self) -> Iterator[bytes]:
        for offset in range(0, self.nbytes, _PIECE_BYTES):
            yield self._read(offset, min(_PIECE_BYTES, self.nbytes - offset))

    def _read(self, offset: int, count: int) -> bytes:
        with self._reading():
            self._seek(self._start + offset)
            data = self._stream.read(count)
        self._require_unchanged()
        if len(data) < count:
            with self._reading():
                raise damaged(_KIND, "it holds fewer values than its header gives")
        return data

    def _seek(self, position: int) -> None:
        if self._stream is self._file:
            self._stream.seek(position)
            return
        # A member skips by reading, as seeking in one turns off the check of its CRC.
        if position < self._stream.tell():
            self._stream.seek(0)
        while self._stream.read(min(_PIECE_BYTES, position - self._stream.tell())):
            pass

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with reported_for(self.label), damage_reported(_KIND):
            yield

    def _current_stamp(self) -> tuple[int, int]:
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns

    def _require_unchanged(self) -> None:
        if self._current_stamp() != self._stamp:
            with self._reading():
                raise FileProblem("the file was changed while it was being read")


def open_stack(path: str, member: str | None, resources: ExitStack) -> Stack:
    file = resources.enter_context(open(path, "rb"))  # noqa: SIM115 - closed with `resources`
    if member is None:
        return Stack(path, file, file, os.fstat(file.fileno()).st_size)
    with reported_for(path), damage_reported(_KIND):
        archive = resources.enter_context(zipfile.ZipFile(file))
        entry = archive.getinfo(f"{member}.npy")
        stream = resources.enter_context(archive.open(entry))
    return Stack(f"{path}:{member}", file, stream, entry.file_size)
