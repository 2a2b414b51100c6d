"""How a campaign's settings name a user's code: by its name, and a hash of the file it is in."""

import hashlib
import inspect
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ...problem.constraints import OwnConstraint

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
