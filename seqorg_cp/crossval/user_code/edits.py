"""Has a user's code been edited since a campaign stored its results?

A campaign's settings hold a hash of each file that the user named: `file_digest`. That misses
imported helpers and notebook cells, so a Python function also has its `Fingerprint` stored. Where
that cannot tell, the campaign replays its stored results.
"""

import hashlib
import inspect
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ...problem.constraints import OwnConstraint
from ...problem.errors import InputError, warn
from .fingerprint import Fingerprint

CHANGED = "the code has changed since these results were stored"
_SCRIPTS = (".py", ".sh", ".r", ".jl", ".js", ".rb", ".pl", ".m", ".jar", ".java", ".exe")


def origin(function: Callable[..., Any]) -> tuple[str, str]:
    """Return a function's file, and a name that tells it from the others there."""
    if isinstance(function, partial):
        file, name = origin(function.func)
        return file, f"{name}({function.args}, {function.keywords})"
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code is None:
        return "FILE.py", type(function).__qualname__
    is_top_level = code.co_qualname.isidentifier()
    return code.co_filename, code.co_qualname + ("" if is_top_level else f":{code.co_firstlineno}")


def file_of(constraint: OwnConstraint) -> str:
    """Return the file of a rule's or a limit's first function."""
    return origin(next(filter(callable, vars(constraint).values())))[0]


def file_digest(file: str, name: str) -> str:
    """Identify code by its name and its file's content, so that an edit is noticed."""
    content = Path(file).read_bytes() if Path(file).is_file() else b""
    return f"{name} {hashlib.sha256(content).hexdigest()[:16]}"


def program_digests(command: str) -> dict[str, str]:
    """Identify the scripts and programs that a command names."""
    paths = (Path(word) for word in re.findall(r"""[^\s"';|&<>]+""", command))
    digests = {}
    for path in filter(os.path.isfile, paths):
        if path.suffix.lower() in _SCRIPTS or (os.access(path, os.X_OK) and not path.is_absolute()):
            digests[str(path)] = file_digest(str(path), path.name)
    return digests


def may_be_edited(stored: dict[str, str] | None, code: Fingerprint) -> bool:
    """Raise InputError if the code surely is. Else tell whether only a full replay can show it."""
    unknown = code.unknown if stored else "its code when the folder was made"
    old = Fingerprint(**stored) if stored else code
    if old.python == code.python and old.code != code.code:
        raise InputError(f"{CHANGED}. Use a new folder.")
    if unknown:
        warn(
            f"an edit of your code may go unnoticed, as its fingerprint cannot cover {unknown}. "
            "After an edit, use a new folder."
        )
    return (old.code, old.data, old.python) != (code.code, code.data, code.python)
