"""What a user's code has depended on, so that a resumed campaign can tell whether it has changed.

A dependency is a file that the code has opened or imported, with a hash of its content. Installed
packages count as one per folder, which any install or upgrade touches. What we cannot follow, such
as another process, is a dependency that never holds.
"""

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from ...formats.pickling import is_installed, pickled
from ...problem.errors import InputError
from ...watching import note_unseen_read, watching

Dependencies = dict[str, str]  # a hash by path

UNKNOWN = "unknown"  # in place of a hash: it equals none
UNSEEN: Dependencies = {"<unseen>": UNKNOWN}
PICKLE = "<pickle>"  # in place of a path, for a function that is passed as a value

_MISSING = "missing"
_LARGEST_HASHED = 2**28  # bytes; of a larger file, the size and the time of change stand in


@contextmanager
def recording() -> Iterator[Dependencies]:
    """Yield a dict that holds, once the block ends, what it has depended on."""
    found: Dependencies = {}
    known_modules = set(sys.modules)
    with watching() as reads:
        yield found
    # An import may open only the compiled copy, or nothing that the hook sees.
    modules = [module for name, module in sys.modules.copy().items() if name not in known_modules]
    sources = [getattr(module, "__dict__", {}).get("__file__") for module in modules]
    for file in filter(None, [*reads.files, *sources]):
        if packages := re.match(r".*(site|dist)-packages", file):
            found[packages[0]] = digest(packages[0])
        elif not is_installed(file) and "__pycache__" not in file:
            found[file] = digest(file)
    if not reads.are_all:
        found |= UNSEEN


def of_value(code: object) -> Dependencies:
    """A function from a notebook has no file, and any may refer to data that is already loaded."""
    try:
        data = code if isinstance(code, bytes) else pickled(code, even_if_importable=True)
    except InputError:
        return UNSEEN
    return {PICKLE: _hash(data)}


def of_working_folder() -> Dependencies:
    """From another folder, the same code opens other files."""
    return {"<working folder>": _hash(os.getcwdb())}


def merged(old: Dependencies, new: Dependencies) -> Dependencies:
    """What has changed in between is unknown: some results rest on each state."""
    return old | {path: UNKNOWN if old.get(path, now) != now else now for path, now in new.items()}


def still_hold(stored: Dependencies, current: Dependencies) -> bool:
    """`current` is what the code depends on before the first instance."""
    if UNKNOWN in stored.values() or not current.keys() <= stored.keys():
        return False
    return all(then == (current.get(path) or digest(path)) for path, then in stored.items())


def digest(path: str) -> str:
    try:
        status = os.stat(path)
        if os.path.isdir(path) or status.st_size > _LARGEST_HASHED:
            return f"{status.st_size} {status.st_mtime_ns}"
        if not os.path.isfile(path):  # a pipe or a device
            return _MISSING if path == os.devnull else UNKNOWN
        return _content_digest(path, status.st_size, status.st_ctime_ns)
    except OSError:
        return _MISSING


def watch_the_environment() -> None:
    """Count a variable that the user's code reads as unseen. Its value may be a secret."""

    class Watched(type(os.environ)):  # type: ignore[misc]
        def __getitem__(self, name: str) -> Any:
            caller: Any = sys._getframe(1)
            while caller.f_globals.get("__name__") in ("os", "collections.abc"):
                caller = caller.f_back
            if not is_installed(caller.f_code.co_filename):
                note_unseen_read()
            return super().__getitem__(name)

    os.environ.__class__ = Watched


@lru_cache(maxsize=1000)
def _content_digest(path: str, *_state: int) -> str:
    with open(path, "rb") as file:
        return _hash(file.read())


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
