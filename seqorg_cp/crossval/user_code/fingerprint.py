"""Tells a user's function from an edited one, by its code and by all that it refers to.

A walk hashes the bytecode, and follows defaults, closures and globals as far as installed
libraries. Campaign folders store the hashes, so what is hashed, and in which order, never changes.
"""

import dis
import functools
import hashlib
import inspect
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

from ...formats.pickling import is_installed, is_users_own

_PLAIN = (bool, int, float, complex, str, bytes, range, type(None), type(...))
_REACHING_OUT = ("open", "eval", "exec", "globals", "__import__", "import_module", "subprocess")
_MOST_VALUES = 10**6


class Fingerprint(NamedTuple):
    """Other `code` means an edit. Other `data` may also be a cache that has filled."""

    code: str
    data: str  # all that can change while a program runs
    python: str  # bytecode is compared only within one version
    unknown: str  # something that it refers to and that we cannot see into, if any


def fingerprint(*functions: object) -> Fingerprint:
    walk = _Walk()
    try:
        walk.visit(functions, walk.code)
    except RecursionError:
        walk.unknown = "deeply nested data"
    return Fingerprint(
        code=walk.code.hexdigest()[:16],
        data=walk.data.hexdigest()[:16],
        python=sys.implementation.cache_tag,
        unknown=walk.unknown,
    )


class _Walk:
    def __init__(self) -> None:
        self.code = hashlib.sha256()
        self.data = hashlib.sha256()
        self.unknown = ""
        self._seen: dict[tuple[int, int], object] = {}  # holds each, so ids stay unique

    def visit(self, value: Any, digest: Any) -> None:
        if isinstance(value, _PLAIN):
            text = hex(value) if type(value) is int else repr(value)
            digest.update(f"{text},".encode(errors="backslashreplace"))
            return
        if not isinstance(value, tuple | frozenset):
            key = id(value), id(digest)
            if key in self._seen:
                digest.update(b"seen,")
                return
            self._seen[key] = value
        if len(self._seen) > _MOST_VALUES:
            self.unknown = "very much data"
            return
        digest.update(f"{type(value).__name__}(".encode())
        inner = self.data if _is_mutable(value) else digest
        for part in self._parts(value):
            self.visit(part, inner)
        digest.update(b")")

    def _parts(self, value: Any) -> Iterator[object]:
        if isinstance(value, tuple | list):
            yield from value
        elif isinstance(value, frozenset | set):
            members = map(fingerprint, value)  # sorted, as a set's order varies between runs
            yield from sorted((member.code, member.data) for member in members)
        elif isinstance(value, dict):
            yield from value.items()
        elif isinstance(value, CodeType):
            yield from (value.co_code, value.co_consts, value.co_names, value.co_varnames)
        elif isinstance(value, ModuleType):
            yield value.__name__
        elif isinstance(value, MethodType):
            yield from (value.__func__, value.__self__)
        elif isinstance(value, functools.partial):
            yield from (value.func, value.args, tuple(value.keywords.items()))
        elif isinstance(value, property):
            yield value.fget
        elif isinstance(value, FunctionType) and not _is_wrapper(value):
            yield from self._of_function(value)
        elif _wraps_a_function(value):
            yield value.__wrapped__  # as under functools.cache or numba
        elif isinstance(value, type):
            yield value.__qualname__
            if is_users_own(sys.modules.get(value.__module__)):
                yield from value.__bases__
                for name, member in sorted(vars(value).items()):
                    if not name.startswith("__") or inspect.isfunction(member):
                        yield name, member
        elif inspect.isroutine(value) or inspect.ismemberdescriptor(value):
            yield value.__name__
        elif is_users_own(sys.modules.get(type(value).__module__)) and hasattr(value, "__dict__"):
            yield from (type(value), vars(value))
        else:
            try:
                self.data.update(pickle.dumps(value))
            except Exception:
                self.unknown = f"an object of the type {type(value).__name__}"

    def _of_function(self, function: FunctionType) -> Iterator[object]:
        code = function.__code__
        if is_installed(code.co_filename):
            yield function.__qualname__
            return
        yield from (code, function.__defaults__, tuple((function.__kwdefaults__ or {}).items()))
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it is empty
                yield cell.cell_contents
        naming = (each for each in _instructions(code) if isinstance(each.argval, str))
        used = dict.fromkeys((each.opname, each.argval) for each in naming)
        names = sorted({name for _, name in used})
        for action, name in used:
            if name in _REACHING_OUT and action != "LOAD_CONST":
                self.unknown = f"what {name} brings in"
            if action == "IMPORT_NAME":
                yield _source(name)
            elif action == "LOAD_GLOBAL" and name in function.__globals__:
                value = function.__globals__[name]
                is_rebound = ("STORE_GLOBAL", name) in used  # such as a counter of calls
                yield [value] if is_rebound else value
                yield from _attributes(value, names, set())


def _is_mutable(value: object) -> bool:
    if isinstance(value, list | dict | set):
        return True
    is_fixed = isinstance(value, tuple | frozenset | CodeType | ModuleType | property)
    return not is_fixed and not callable(value)


def _wraps_a_function(value: object) -> bool:
    is_decorated = "__wrapped__" in getattr(value, "__dict__", ())
    return is_decorated or isinstance(value, staticmethod | classmethod)


def _is_wrapper(function: FunctionType) -> bool:
    return hasattr(function, "__wrapped__") and is_installed(function.__code__.co_filename)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _attributes(module: object, names: list[str], seen: set[int]) -> Iterator[object]:
    """Yield what the names may stand for in a module of the user's, or in those within it."""
    if isinstance(module, ModuleType) and is_users_own(module) and id(module) not in seen:
        seen.add(id(module))
        for value in (vars(module)[name] for name in names if name in vars(module)):
            yield value
            yield from _attributes(value, names, seen)


def _source(module: str) -> bytes:
    """Return the source of a user's module that a function imports when it runs."""
    spec = PathFinder.find_spec(module.partition(".")[0])
    if not spec or not spec.origin or is_installed(spec.origin):
        return b""
    folders = spec.submodule_search_locations or ()
    files = [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))]
    return b"".join(file.read_bytes() for file in files or [Path(spec.origin)])
