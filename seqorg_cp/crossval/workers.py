"""Runs tasks here, in local processes or on a Dask cluster, and yields their results in order."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any, TypeVar

from ..problem.errors import InputError

T = TypeVar("T")

_AHEAD_PER_WORKER = 64  # bounds the memory, and lets the others pass a slow instance


def in_order(
    task: Callable[[int], T], indices: Iterable[int], jobs: int, scheduler: str | None
) -> Generator[T, None, None]:
    if scheduler is not None:
        with _dask_client(scheduler) as client:
            threads = max(sum(client.nthreads().values()), 1)
            yield from _windowed(lambda i: client.submit(task, i, pure=False), indices, threads)
    elif jobs == 1:
        yield from map(task, indices)
    else:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        pool = ProcessPoolExecutor(jobs, initializer=_serve_parent, initargs=(os.getpid(),))
        try:
            yield from _windowed(lambda index: pool.submit(task, index), indices, jobs)
        except BrokenProcessPool:
            raise InputError("a worker process died, perhaps for lack of memory") from None
        finally:
            pool.shutdown(kill_workers=True)


def _windowed(
    submit: Callable[[int], Any], indices: Iterable[int], workers: int
) -> Generator[Any, None, None]:
    futures = map(submit, indices)
    window = deque(islice(futures, _AHEAD_PER_WORKER * workers))
    while window:
        yield window.popleft().result()
        window.extend(islice(futures, 1))


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs the extra "dask": pip install ".[dask]"') from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
