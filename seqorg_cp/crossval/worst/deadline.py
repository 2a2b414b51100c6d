"""A call that may hang, with a time limit. It stays in this process, where its data is."""

import ctypes
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar

T = TypeVar("T")

_TICK = 0.05  # seconds between two looks for Ctrl-C, which does not end a wait on every system
_PATIENCE = 0.5  # seconds for a call to unwind once it is broken off


class Overdue(Exception):
    """The call has not returned in time."""


class _BrokenOff(BaseException):
    """Raised inside the call, past its own handlers of errors."""


def call_within(seconds: float, call: Callable[[], T]) -> T:
    if seconds == math.inf:
        return call()
    outcome: Future[T] = Future()

    def work() -> None:
        with suppress(_BrokenOff):  # it may come at any line
            try:
                outcome.set_result(call())
            except BaseException as error:
                if not outcome.done():
                    outcome.set_exception(error)

    # A daemon, so that a call that never ends does not keep Python from exiting.
    thread = threading.Thread(target=copy_context().run, args=[work], daemon=True)
    deadline = time.monotonic() + seconds
    thread.start()
    try:
        while not wait([outcome], _TICK).done:
            if time.monotonic() >= deadline:
                raise Overdue
    except BaseException:
        _break_off(thread)
        raise
    return outcome.result()


def _break_off(thread: threading.Thread) -> None:
    """Raise in the thread at its next line of Python. A solve that it has started stops too."""
    if thread.ident and thread.is_alive():
        raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
        raise_in(ctypes.c_ulong(thread.ident), ctypes.py_object(_BrokenOff))
        thread.join(_PATIENCE)
