"""What a piece of Python code reads, as the interpreter's audit hook reports it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any

_OPENING = {"open", "ctypes.dlopen", "sqlite3.connect"}  # their first argument is a path
_REACHING_OUT = {
    *("subprocess.Popen", "os.system", "os.exec", "os.spawn", "os.posix_spawn", "os.fork"),
    *("_posixsubprocess.fork_exec", "_winapi.CreateProcess", "socket.connect"),
}


@dataclass(eq=False)
class Reads:
    files: set[str] = field(default_factory=set)  # absolute; also those that were not found
    are_all: bool = True  # it has asked no other process, whose reading we cannot see


_watchers: list[Reads] = []


@contextmanager
def watching() -> Iterator[Reads]:
    """Record what any thread of this process reads meanwhile."""
    _install_hook()
    reads = Reads()
    _watchers.append(reads)
    try:
        yield reads
    finally:
        _watchers.remove(reads)


def note_unseen_read() -> None:
    for reads in tuple(_watchers):
        reads.are_all = False


@cache
def _install_hook() -> None:
    sys.addaudithook(_hook)  # for good: Python cannot remove one


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event in _REACHING_OUT:
        note_unseen_read()
    elif event in _OPENING and isinstance(arguments[0], str | bytes | os.PathLike):
        is_for_writing = event == "open" and arguments[2] & (os.O_WRONLY | os.O_EXCL)
        if _watchers and not is_for_writing:
            path = os.fsdecode(arguments[0])
            if not os.path.isabs(path):  # links stay in it, as they may lead elsewhere later
                path = os.path.join(os.getcwd(), path)
            for reads in tuple(_watchers):
                reads.files.add(path)
