"""Runs tasks here, in local processes or on a Dask cluster, and yields their results in order."""

import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from functools import lru_cache, partial
from itertools import islice
from typing import Any, TypeVar

from ..formats.pickling import pickled
from ..problem.errors import InputError

T = TypeVar("T")

_AHEAD_PER_WORKER = 64  # bounds the memory, and lets the others pass a slow instance


def in_order(
    task: Callable[[int], T], indices: Iterable[int], jobs: int, scheduler: str | None
) -> Generator[T, None, None]:
    if scheduler is not None or jobs > 1:
        task = partial(_thawed, pickled(task))
    if scheduler is not None:
        from .cluster import on_cluster

        with on_cluster(scheduler) as (submit, threads):
            yield from _windowed(partial(submit, task), indices, threads)
    elif jobs == 1:
        yield from map(task, indices)
    else:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        pool = ProcessPoolExecutor(jobs, initializer=_serve_parent, initargs=(os.getpid(),))
        try:
            yield from _windowed(lambda index: pool.submit(task, index).result, indices, jobs)
        except BrokenProcessPool:
            raise InputError("a worker process died, perhaps for lack of memory") from None
        finally:
            pool.shutdown(kill_workers=True)


def _thawed(task: bytes, index: int) -> Any:
    return _thaw(task)(index)


_thaw = lru_cache(maxsize=1)(pickle.loads)


def _windowed(
    submit: Callable[[int], Callable[[], Any]], indices: Iterable[int], workers: int
) -> Generator[Any, None, None]:
    """`submit` starts a task, and returns the function that waits for its result."""
    futures = map(submit, indices)
    window = deque(islice(futures, _AHEAD_PER_WORKER * workers))
    while window:
        yield window.popleft()()
        window.extend(islice(futures, 1))


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
