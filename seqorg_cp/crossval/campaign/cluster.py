"""A Dask cluster as a place to run tasks. Each way in which it can fail becomes one message."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from ...problem.errors import InputError

_PATIENCE = 10  # seconds to wait for a scheduler, or for a worker
_CHATTY = ("distributed", "tornado", "asyncio")

# Starts a task on a job, and returns the function that waits for its result.
Submit = Callable[[Callable[[Any], Any], Any], Callable[[], Any]]


@contextmanager
def on_cluster(address: str) -> Iterator[tuple[Submit, int]]:
    """Yield what submits a task, and the number of threads."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs the extra "dask": pip install ".[dask]"') from None
    with ExitStack() as stack:
        for logger in map(logging.getLogger, _CHATTY):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        with _explained(f"cannot reach a Dask scheduler at {address}"):
            client = Client(address, timeout=_PATIENCE, set_as_default=False)
        stack.callback(_close, client)
        lost = partial(_explained, f"the Dask cluster at {address} failed")
        with lost():
            threads = _wait_for_threads(client)

        def result(future: Any) -> Any:
            with lost():
                while True:
                    with suppress(TimeoutError):
                        return future.result(timeout=1)
                    if not future.done():
                        _wait_for_threads(client)
                    elif future.status == "error":  # the task's own TimeoutError
                        return future.result()

        def submit(task: Callable[[Any], Any], job: object) -> Callable[[], Any]:
            with lost():
                return partial(result, client.submit(partial(task, job), pure=False))

        yield submit, threads


def _wait_for_threads(client: Any) -> int:
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        if client.status != "running":
            raise ConnectionError("its scheduler is gone")
        if threads := sum(client.nthreads().values()):
            return threads
        time.sleep(0.2)
    raise ConnectionError(f"it has had no workers for {_PATIENCE} s")


def _close(client: Any) -> None:
    with suppress(Exception):
        client.close(timeout=2)


@contextmanager
def _explained(what: str) -> Iterator[None]:
    from asyncio import CancelledError  # slow to import

    try:
        yield
    except InputError:
        raise
    except (Exception, CancelledError) as error:
        is_killed = type(error).__name__ == "KilledWorker"
        reason = "its workers die" if is_killed else str(error).partition("\n")[0][:200]
        raise InputError(f"{what}: {reason or type(error).__name__}") from None
