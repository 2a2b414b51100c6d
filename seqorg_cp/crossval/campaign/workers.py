"""Runs tasks here, in local processes or on a Dask cluster, and yields their results in order."""

import logging
import pickle
import queue
import signal
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from itertools import islice
from typing import Any, TypeVar

from ...formats.pickling import pickled
from ...problem.errors import InputError
from ..user_code.host import Host, HostLost

T = TypeVar("T")

_AHEAD_PER_WORKER = 64  # bounds the memory, and lets the others pass a slow instance
_PATIENCE = 10  # seconds to wait for a scheduler, or for a worker
_CHATTY = ("distributed", "tornado", "asyncio")

Submit = Callable[[Callable[[int], Any], int], Callable[[], Any]]


def in_order(
    task: Callable[[int], T], indices: Sequence[int], jobs: int, scheduler: str | None
) -> Generator[T, None, None]:
    if scheduler is None and jobs == 1:
        yield from map(task, indices)
        return
    sent = partial(_run_pickled, pickled(task))
    if scheduler is None:
        yield from _in_processes(sent, indices, min(jobs, len(indices)))
        return
    with on_cluster(scheduler) as (submit, threads):
        yield from _windowed(partial(submit, sent), indices, threads)


def _in_processes(
    task: Callable[[int], T], indices: Sequence[int], jobs: int
) -> Generator[T, None, None]:
    idle: queue.SimpleQueue[Host] = queue.SimpleQueue()

    def run(index: int) -> T:
        host = idle.get()
        try:
            return host.call(partial(task, index))
        except HostLost as lost:
            code = lost.code or 0
            how = f"{signal.strsignal(-code) if code < 0 else 'EXIT'}({code})"
            raise InputError(
                f"a worker process died, with {how}. With one job you may see why."
            ) from None
        finally:
            idle.put(host)

    with ExitStack() as stack:
        for _ in range(jobs):
            idle.put(host := Host())
            stack.callback(host.close)
        threads = ThreadPoolExecutor(jobs)  # each waits for a host
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        yield from _windowed(lambda index: threads.submit(run, index).result, indices, jobs)


def _run_pickled(task: bytes, index: int) -> Any:
    return _unpickled(task)(index)


@lru_cache(maxsize=1)
def _unpickled(task: bytes) -> Any:
    try:
        return pickle.loads(task)
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
        raise InputError(f"a worker cannot load your code: {reason}") from None


def _windowed(
    submit: Callable[[int], Callable[[], Any]], indices: Iterable[int], workers: int
) -> Generator[Any, None, None]:
    """`submit` starts a task, and returns the function that waits for its result."""
    futures = map(submit, indices)
    window = deque(islice(futures, _AHEAD_PER_WORKER * workers))
    while window:
        yield window.popleft()()
        window.extend(islice(futures, 1))


@contextmanager
def on_cluster(address: str) -> Iterator[tuple[Submit, int]]:
    """Yield what submits a task, and the number of threads. Every failure becomes one message."""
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

        def submit(task: Callable[[int], Any], index: int) -> Callable[[], Any]:
            with lost():
                return partial(result, client.submit(task, index, pure=False))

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
