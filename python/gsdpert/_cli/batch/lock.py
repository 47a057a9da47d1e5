"""A lock that the operating system drops when its holder dies, so it is never stale."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._files.problems import FileProblem

NAME = ".gsdpert.lock"

if sys.platform == "win32":
    import msvcrt

    _WAYS: tuple[Callable[[int], None], ...] = (
        lambda descriptor: msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1),
    )
else:
    import fcntl

    _EXCLUSIVE_AT_ONCE = fcntl.LOCK_EX | fcntl.LOCK_NB
    _WAYS: tuple[Callable[[int], None], ...] = (
        lambda descriptor: fcntl.flock(descriptor, _EXCLUSIVE_AT_ONCE),
        lambda descriptor: fcntl.lockf(descriptor, _EXCLUSIVE_AT_ONCE),
    )


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Yields whether there is a lock: Lustre and NFS can be mounted without any."""
    # The file stays: were it removed, two later runs could each lock a different one.
    with open(folder / NAME, "ab") as file:
        yield _acquire(file.fileno())


def _acquire(descriptor: int) -> bool:
    for lock in _WAYS:
        try:
            lock(descriptor)
        except (BlockingIOError, PermissionError):
            raise FileProblem("another gsdpert batch is writing to this folder") from None
        except OSError:  # file systems name their lack of it in many ways
            continue
        return True
    return False
