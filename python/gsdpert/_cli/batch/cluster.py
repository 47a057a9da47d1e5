"""Chunks sent to a Dask cluster and results brought back, so its workers need see no files."""

import logging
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
    with _without_logs():
        try:
            client = distributed.Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OSError(printable(f"cannot reach the scheduler at {address}: {error}")) from error
        with client:
            yield client


def run(client: Any, plan: Plan, chunks: Iterable[Arrays]) -> Iterator[Arrays]:
    """The results of the chunks, in their order."""
    address = client.scheduler.address
    pending: deque[Any] = deque()

    def oldest() -> Arrays:
        with _loss_explained(client, address):
            result: Arrays = pending.popleft().result()
        return result

    for operands in chunks:
        with _loss_explained(client, address), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # the data are meant to travel
            task = client.submit(_run_chunk, gsdpert.__version__, plan, operands, pure=False)
            # Asked each time, as workers may come and go.
            window = min(2 * max(1, sum(client.nthreads().values())), _MOST_IN_FLIGHT)
        pending.append(task)
        while len(pending) >= window:
            yield oldest()
    while pending:
        yield oldest()


@contextmanager
def _loss_explained(client: Any, address: str) -> Iterator[None]:
    advice = "what was done is kept, so run again to go on"
    try:
        yield
    except require("distributed", "dask").KilledWorker as error:
        raise OSError(f"the workers that took a chunk died, one after another; {advice}") from error
    except Exception as error:
        # A closed client raises a type that depends on the call and on the version of Dask.
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise OSError(printable(f"lost the scheduler at {address}; {advice}")) from error


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs pages of tracebacks on a loss that reaches us as an exception as well."""
    previous = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(previous)


def _run_chunk(version: str, plan: Plan, operands: Arrays) -> Arrays:
    if version != gsdpert.__version__:
        raise ValueError(f"a worker has gsdpert {gsdpert.__version__}, and the client {version}")
    return eager.run(plan, operands)
