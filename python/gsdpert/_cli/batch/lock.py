"""A lock that the operating system drops when its holder dies, so it is never stale."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._files.problems import FileProblem

NAME = ".gsdpert.lock"

if sys.platform == "win32":
    import msvcrt

    def _acquire(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
else:
    import fcntl

    def _acquire(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    # The file stays: were it removed, two later runs could each lock a different one.
    with open(folder / NAME, "ab") as file:
        try:
            _acquire(file.fileno())
        except (BlockingIOError, PermissionError):
            raise FileProblem("another gsdpert batch is writing to this folder") from None
        yield
