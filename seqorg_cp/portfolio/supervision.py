"""Runs a solve in a thread, so that the time limit and Ctrl-C work while compiled code runs."""

import threading
from collections.abc import Callable
from typing import TypeVar

from ..problem.numbers import Number
from ..solvers.contract import Clock

Progress = Callable[[float, Number | None, Number | None], object]  # seconds, best cost, bound
T = TypeVar("T")

_TICK = 0.1


def supervise(work: Callable[[], T], clock: Clock, progress: Progress | None = None) -> T:
    """Return work(). A first Ctrl-C asks it to stop, and a second one does not wait."""
    returned: list[T] = []
    raised: list[BaseException] = []
    done = threading.Event()

    def attempt() -> None:
        try:
            returned.append(work())
        except BaseException as error:
            raised.append(error)
        done.set()

    threading.Thread(target=attempt, daemon=True).start()
    while True:
        try:
            if done.wait(min(_TICK, clock.remaining) or _TICK / 10):
                break
            if not clock.remaining:
                clock.flag[0] = 1
                if stop := clock.on_stop:
                    stop()
            if progress:
                progress(clock.elapsed, clock.best, clock.bound)
        except BaseException as error:
            impatient, clock.interrupted = clock.interrupted, True
            if impatient or not isinstance(error, KeyboardInterrupt):
                clock.flag[0] = 1
                raise
    if raised:
        raise raised[0]
    return returned[0]
