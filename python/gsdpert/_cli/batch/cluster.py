"""Chunks sent to a Dask cluster and results brought back, so its workers need see no files."""

import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

import gsdpert

from ..._batch import eager
from ..._batch.plan import Arrays, Plan
from ..._extras import require
from ..._files.problems import printable

# Results wait in this process for their turn to be written, so their number is bounded.
_MOST_IN_FLIGHT = 128


@contextmanager
def connect(address: str) -> Iterator[Any]:
    distributed = require("distributed", "dask")
    if not address.strip():
        raise ValueError("--scheduler needs an address")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(printable(f"cannot reach the scheduler at {address}: {error}")) from error
    with client:
        yield client


def run(client: Any, plan: Plan, chunks: Iterable[Arrays]) -> Iterator[Arrays]:
    """The results of the chunks, in their order."""
    distributed = require("distributed", "dask")
    pending: deque[Any] = deque()
    try:
        for operands in chunks:
            with warnings.catch_warnings():  # the data are meant to travel with the task
                warnings.filterwarnings("ignore", "Sending large graph")
                task = client.submit(_run_chunk, gsdpert.__version__, plan, operands, pure=False)
            pending.append(task)
            # Asked each time, as workers may come and go.
            window = min(2 * max(1, sum(client.nthreads().values())), _MOST_IN_FLIGHT)
            while len(pending) >= window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except Exception as error:
        # A closed client raises a type that depends on the call and on the version of Dask.
        lost = isinstance(error, distributed.KilledWorker | CancelledError)
        if not lost and client.status == "running":
            raise
        cause = " ".join(str(error).split())
        raise OSError(
            printable(f"the cluster lost a chunk; run again to go on: {cause}")
        ) from error


def _run_chunk(version: str, plan: Plan, operands: Arrays) -> Arrays:
    if version != gsdpert.__version__:
        raise ValueError(f"a worker has gsdpert {gsdpert.__version__}, and the client {version}")
    return eager.run(plan, operands)
