"""Runs a solve in a thread, so that the time limit and Ctrl-C work while compiled code runs."""

import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from ..problem.calling import calling_until, wait_for_call
from ..problem.numbers import Number
from ..solvers.clock import Clock
from ..solvers.contract import Options

T = TypeVar("T")
Progress = Callable[[float, Number | None, Number | None], object]  # seconds, best cost, bound

_TICK = 0.02  # seconds between two looks at the clock
_REPORT_EVERY = 0.1  # as solve() promises
_PATIENCE = 0.3  # how long a stopped solver may take to return


def supervise(
    work: Callable[[], T],
    options: Options,
    progress: Progress | None = None,
    so_far: Callable[[], T | None] | None = None,
) -> T:
    """Return work(), or `so_far` if it is slow to stop. A second Ctrl-C does not wait at all.

    However it ends, the work calls the user's code no more. An error in `progress` is the user's
    own, and is raised as it is.
    """
    clock = options.clock
    incumbent = options.incumbent
    # Not a daemon: an interpreter that exits under a running CP-SAT aborts.
    worker = ThreadPoolExecutor(1, "seqorg")
    end = threading.Event()
    future = worker.submit(calling_until(end, work))
    worker.shutdown(wait=False)
    last_report = time.monotonic()
    last_in_time = last_report
    while True:
        try:
            if wait([future], _TICK).done:
                worker.shutdown()
                return future.result()
            clock.enforce()
            now = time.monotonic()
            if clock.remaining or (not clock.interrupted and _is_importing()):
                last_in_time = now
            is_overdue = now - last_in_time > _PATIENCE
            result = so_far() if so_far and is_overdue else None
            if result:
                end.set()
                wait_for_call(_PATIENCE)
                return result
            if progress and now - last_report >= _REPORT_EVERY:
                last_report = now
                cost = incumbent.cost if incumbent.organization else None
                progress(clock.elapsed, cost, incumbent.bound or None)
        except BaseException as error:
            clock.stop()
            is_ctrl_c = isinstance(error, KeyboardInterrupt)
            if is_ctrl_c and not clock.interrupted:
                clock.interrupted = True
                continue
            end.set()
            if not is_ctrl_c:
                _keep_stopping(future, clock)
            raise


def _keep_stopping(future: Future[T], clock: Clock) -> None:
    """A search of CP-SAT that was just starting misses the first call to stop."""
    until = time.monotonic() + _PATIENCE
    while not wait([future], _TICK).done and time.monotonic() < until:
        clock.enforce()


def _is_importing() -> bool:
    """Whether a thread of ours is inside an import, which the caller would find half done."""
    ours = {each.ident for each in threading.enumerate() if each.name.startswith("seqorg")}
    for thread, top in sys._current_frames().items():  # documented, for all its underscore
        files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(top))
        if thread in ours and "<frozen importlib._bootstrap>" in files:
            return True
    return False


def to_its_end(work: Callable[[], T], options: Options, progress: Progress | None = None) -> T:
    """Supervise work whose answer is of no use if Ctrl-C has cut it short."""
    try:
        return supervise(work, options, progress)
    finally:
        if options.clock.interrupted:
            raise KeyboardInterrupt
