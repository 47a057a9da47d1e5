"""bzip2, xz and zip, unpacked to a bounded size; and files that are made of several parts."""

import importlib
import io
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import IO, BinaryIO, TypeAlias, cast

from .problems import FileProblem, NoNumbers, damage_reported, quoted
from .variables import Variable

Part: TypeAlias = tuple[str, Callable[[], list[Variable]]]  # a name, and how to list its contents

_ALWAYS_UNPACKED = 64 << 20
_GREATEST_RATIO = 1100  # just above what gzip and zip can reach
_MOST_UNPACKED = 8 << 30
_MOST_PARTS = 100
_CHUNK_BYTES = 1 << 20
_MODULES = {"bzip2": "bz2", "xz": "lzma"}


def compression(head: bytes) -> str | None:
    if head.startswith(b"BZh") and head[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        return "bzip2"
    return "xz" if head.startswith(b"\xfd7zXZ\0") else None


def unpacked(stream: BinaryIO, kind: str, resources: ExitStack) -> BinaryIO:
    module = importlib.import_module(_MODULES[kind])  # Python can be built without either
    limit = _limit(stream)
    with module.open(stream) as source:
        return _copy(source, kind, limit, resources)


def open_zip(stream: BinaryIO, resources: ExitStack) -> zipfile.ZipFile:
    with damage_reported("zip"):
        return resources.enter_context(zipfile.ZipFile(stream))


def check_zip(archive: zipfile.ZipFile, stream: BinaryIO) -> None:
    """zipfile stops at a member's stated size, and inflates it piece by piece; not so for bzip2."""
    for member in archive.infolist():
        if member.flag_bits & 1:
            raise FileProblem("the archive is encrypted; unpack it first")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise FileProblem("the archive has an unusual compression; unpack it first")
    if sum(member.file_size for member in archive.infolist()) > (limit := _limit(stream)):
        raise _too_large(limit)


def zip_parts(
    archive: zipfile.ZipFile, resources: ExitStack, read: Callable[[str, BinaryIO], list[Variable]]
) -> list[Part]:
    """The members, each named by its path up to the first dot of its file name."""

    def contents(member: zipfile.ZipInfo) -> list[Variable]:
        with damage_reported("zip"):
            source = resources.enter_context(archive.open(member))
        return read(member.filename, _copy(source, "zip", member.file_size, resources))

    parts: list[Part] = []
    members = [it for it in archive.infolist() if not it.is_dir() and not _is_hidden(it.filename)]
    for member in members:
        path = PurePosixPath(member.filename)
        parts.append((str(path.parent / path.name.partition(".")[0]), partial(contents, member)))
    if len({name for name, _ in parts}) < len(parts):
        return [(member.filename, partial(contents, member)) for member in members]
    return parts


def variables_of(parts: Sequence[Part]) -> list[Variable]:
    """A lone part stands for the file. Among several, a bad one fails only when it is asked for."""
    if len(parts) > _MOST_PARTS:
        raise FileProblem(f"the file has more than {_MOST_PARTS} parts; take out the ones needed")
    return [variable for part in parts for variable in _part_variables(part, len(parts) == 1)]


def _part_variables(part: Part, is_alone: bool) -> Iterator[Variable]:
    name, contents = part
    try:
        for variable in contents():
            own = variable.name if is_alone else f"{name}/{variable.name}"
            yield replace(variable, name=own if variable.name else name)
    except FileProblem as problem:
        place = quoted(name) + ("" if problem.line is None else f", line {problem.line}")
        if is_alone:
            raise FileProblem(f"in {place}: {problem}") from None
        if isinstance(problem, NoNumbers):
            yield Variable(name, kind="text")
        else:
            yield Variable(name, kind=f"not read: {problem}", fault=f"in {place}: {problem}")


def _is_hidden(filename: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(filename).parts)


def _limit(stream: BinaryIO) -> int:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    return min(max(_ALWAYS_UNPACKED, _GREATEST_RATIO * size), _MOST_UNPACKED)


def _too_large(limit: int) -> FileProblem:
    return FileProblem(
        f"it unpacks to more than {limit >> 20} MiB, the limit for a file of its size; "
        "if you trust it, unpack it first"
    )


def _copy(source: IO[bytes], kind: str, limit: int, resources: ExitStack) -> BinaryIO:
    """The readers seek, which a compressed stream does slowly."""
    target = resources.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while True:
        with damage_reported(kind):
            chunk = source.read(_CHUNK_BYTES)
        if not chunk:
            target.seek(0)
            return cast(BinaryIO, target)
        if target.tell() + len(chunk) > limit:
            raise _too_large(limit)
        target.write(chunk)
