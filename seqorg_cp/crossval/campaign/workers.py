"""Runs tasks here, in local processes or on a Dask cluster, and yields their results in order."""

import pickle
import queue
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import lru_cache, partial
from itertools import islice
from typing import Any, TypeVar

from ...formats.pickling import pickled
from ...problem.errors import InputError
from ..user_code.host import Host, HostLost
from .cluster import on_cluster

T = TypeVar("T")
J = TypeVar("J")

_AHEAD_PER_WORKER = 64  # bounds the memory, and lets the others pass a slow instance


def in_order(
    task: Callable[[J], T], batches: Iterable[Sequence[J]], jobs: int, scheduler: str | None
) -> Generator[T, None, None]:
    """The next batch is asked for only when all the results of the last have been taken."""
    if scheduler is None and jobs == 1:
        for batch in batches:
            yield from map(task, batch)
        return
    sent = partial(_run_pickled, pickled(task))
    if scheduler is None:
        yield from _in_processes(sent, batches, jobs)
        return
    with on_cluster(scheduler) as (submit, threads):
        for batch in batches:
            yield from _windowed(partial(submit, sent), batch, threads)


def _in_processes(
    task: Callable[[J], T], batches: Iterable[Sequence[J]], jobs: int
) -> Generator[T, None, None]:
    idle: queue.SimpleQueue[Host] = queue.SimpleQueue()

    def run(job: J) -> T:
        host = idle.get()
        try:
            return host.call(partial(task, job))
        except HostLost as lost:
            code = lost.code or 0
            how = f"{signal.strsignal(-code) if code < 0 else 'EXIT'}({code})"
            raise InputError(
                f"a worker process died, with {how}. With one job you may see why."
            ) from None
        finally:
            idle.put(host)

    with ExitStack() as stack:
        hosts: list[Host] = []
        stack.callback(lambda: [host.close() for host in hosts])
        threads = ThreadPoolExecutor(jobs)  # each waits for a host
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        for batch in batches:
            while len(hosts) < min(jobs, len(batch)):
                hosts.append(Host())
                idle.put(hosts[-1])
            yield from _windowed(lambda job: threads.submit(run, job).result, batch, jobs)


def _run_pickled(task: bytes, job: object) -> Any:
    return _unpickled(task)(job)


@lru_cache(maxsize=1)
def _unpickled(task: bytes) -> Any:
    try:
        return pickle.loads(task)
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
        raise InputError(f"a worker cannot load your code: {reason}") from None


def _windowed(
    submit: Callable[[J], Callable[[], Any]], batch: Iterable[J], workers: int
) -> Generator[Any, None, None]:
    """`submit` starts a task, and returns the function that waits for its result."""
    futures = map(submit, batch)
    window = deque(islice(futures, _AHEAD_PER_WORKER * workers))
    while window:
        wait_for_oldest = window.popleft()
        yield wait_for_oldest()
        window.extend(islice(futures, 1))
