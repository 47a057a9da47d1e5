"""Recognise a file by its content and hand it to its reader."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from typing import BinaryIO, cast

from . import harwell_boeing, hdf5, mat4, mat5, matrix_market, numpy_files, octave_text, table
from .lines import read_lines
from .problems import FileProblem, damaged, reported_for
from .switches import Switches
from .variables import Variable, holding

_HEAD_BYTES = 8192
_HEAD_LINES = 50

_FOREIGN_SIGNATURES = {
    b"Octave-1-": "Octave's binary format is not supported; save with -text or -v7",
    b"\xd0\xcf\x11\xe0": "an .xls workbook is not supported; export the sheet as CSV",
    b"RDX": "R's own formats are not supported; save with write.csv",
    b"X\n\x00\x00\x00": "R's own formats are not supported; save with write.csv",
    b"\xfd7zXZ": "xz compression is not supported; unpack the file first",
    b"BZh91AY": "bzip2 compression is not supported; unpack the file first",
    b"version https://git-lfs": "this is a Git LFS pointer; fetch the file with 'git lfs pull'",
}


@contextmanager
def open_variables(path: str, switches: Switches) -> Iterator[list[Variable]]:
    """List a file's variables, which can be read until the context ends."""
    with reported_for(path), open(path, "rb") as file, ExitStack() as resources:
        stream: BinaryIO = file if file.seekable() else io.BytesIO(file.read())
        compressed = _head(stream).startswith(b"\x1f\x8b")
        if compressed:
            stream = cast(BinaryIO, resources.enter_context(gzip.GzipFile(fileobj=stream)))
        try:
            yield _variables(path, stream, switches, resources)
            # gzip compares its checksum only at the end of the stream.
            while compressed and stream.read(1 << 20):
                pass
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise damaged("gzip", str(error)) from error


def _head(stream: BinaryIO) -> bytes:
    head = stream.read(_HEAD_BYTES)
    stream.seek(0)
    return head


def _variables(
    path: str, stream: BinaryIO, switches: Switches, resources: ExitStack
) -> list[Variable]:
    head = _head(stream)
    if head.startswith(b"\x93NUMPY"):
        return numpy_files.npy_variables(stream)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return numpy_files.npz_variables(stream, resources)
    if hdf5.recognises(head):
        return hdf5.variables(stream, switches.column_major, resources)
    if mat5.recognises(head):
        return mat5.variables(stream)
    if mat4.recognises(head):
        return mat4.variables(stream)
    for signature, advice in _FOREIGN_SIGNATURES.items():
        if head.startswith(signature):
            raise FileProblem(advice)
    if head[257:262] == b"ustar":
        raise FileProblem("this is a tar archive; unpack it first")

    rest = read_lines(stream, head, resources)
    first_lines = list(islice(rest, _HEAD_LINES))
    lines = chain(first_lines, rest)
    if matrix_market.recognises(path, first_lines):
        return [holding(matrix_market.read(lines))]
    if octave_text.recognises(first_lines):
        return octave_text.variables(lines)
    if harwell_boeing.recognises(first_lines):
        return [holding(harwell_boeing.read(lines))]
    return [holding(table.read(lines, switches))]
