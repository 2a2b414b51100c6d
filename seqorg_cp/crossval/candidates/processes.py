"""Starting a candidate's process, and ending all that it has started."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any


def start(command: str | list[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start it apart from our own process group, so that Ctrl-C reaches only us."""
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    shell = isinstance(command, str)
    return subprocess.Popen(
        command, shell=shell, start_new_session=True, creationflags=flags, **options
    )


def end_with_children(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


def end(process: subprocess.Popen[bytes]) -> None:
    end_with_children(process.pid)
    process.wait()


def in_background(task: Callable[[], object]) -> threading.Thread:
    (thread := threading.Thread(target=task, daemon=True)).start()
    return thread


def read_pickles(stream: Any, inbox: queue.Queue[Any]) -> None:
    """Queue what the other process sends, until it is gone."""
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(stream))
