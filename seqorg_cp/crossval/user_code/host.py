"""A Python process that makes calls for us, so that a user's code cannot hang or crash this one.

It hosts a candidate function, or a worker of a campaign. Calls and answers go as pickles over its
standard streams, and what it prints goes to standard error.
"""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

import cloudpickle

from ...formats.streams import forgive_closed_streams

_WAIT_AND_KILL = (
    "set /p line= & taskkill /F /T /PID {}" if sys.platform == "win32" else "read line; kill -9 -{}"
)
_OWN_GROUP: dict[str, Any] = {  # so that Ctrl-C reaches only us
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}
T = TypeVar("T")

_POLL_SECONDS = 0.05
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class GuardedProcess(subprocess.Popen[bytes]):
    """A process with a guard: a shell that waits on a pipe from us, and then kills its group.

    However we end, even by SIGKILL, that pipe closes.
    """

    def __init__(self, command: str | list[str], **options: Any) -> None:
        super().__init__(command, shell=isinstance(command, str), **_OWN_GROUP, **options)
        self._guard = subprocess.Popen(
            _WAIT_AND_KILL.format(self.pid),
            shell=True,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **_OWN_GROUP,
        )

    def end(self) -> None:
        self._guard.communicate(b"\n")
        self.kill()  # in case the guard was killed itself
        self.wait()


def in_background(task: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=task, daemon=True)
    thread.start()
    return thread


class HostLost(Exception):
    """The host has died, or has been ended for taking too long: then `code` is None."""

    def __init__(self, code: int | None) -> None:
        self.code = code


class Host:
    def __init__(self, echo: bool = True) -> None:
        self._process = GuardedProcess(
            [sys.executable, "-P", "-c", _PROGRAM, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=2 if echo else subprocess.DEVNULL,
            env=os.environ | {"PYTHONHASHSEED": "0"},  # so that a bug in set order replays
        )
        self.close = weakref.finalize(self, _shut, self._process)
        self._answers: queue.Queue[Any] = queue.Queue()
        in_background(partial(_read_pickles, self._process.stdout, self._answers))

    def call(self, function: Callable[[], T], seconds: float = math.inf) -> T:
        """Return what the function returns there, or raise what it raises."""
        requests: Any = self._process.stdin
        with suppress(OSError):  # then it has died
            pickle.dump(cloudpickle.dumps(function), requests)
            requests.flush()
        deadline = time.monotonic() + seconds
        while True:
            code = self._process.poll()  # first, as an answer may come just before the end
            try:
                value, error = self._answers.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if code is None and time.monotonic() < deadline:
                    continue
                self.close()
                raise HostLost(code) from None
            if error:
                raise error
            return value


def _shut(process: Any) -> None:
    process.end()
    with suppress(OSError):  # a call was left half sent
        process.stdin.close()


def _read_pickles(stream: Any, inbox: queue.Queue[Any]) -> None:
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):  # the host is gone
        while True:
            inbox.put(pickle.load(stream))


def serve() -> None:
    """The host's main loop."""
    del sys.argv[1:]
    requests = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    # The user's code must neither read our requests nor print into our answers.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    forgive_closed_streams(stdout_too=True)
    answer: tuple[object, Exception | None]
    while requests.peek(1):
        try:
            pickled = pickle.load(requests)  # twice pickled, so a failed load leaves no half read
            function = pickle.loads(pickled)
            answer = function(), None
        except Exception as error:
            error.add_note(traceback.format_exc())
            answer = None, error
        answers.write(pickle.dumps(answer))
        answers.flush()
