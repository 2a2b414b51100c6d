"""A user's functions as bytes, for a process that may not be able to import them."""

import functools
import io
import os
import pickle
import sys
import sysconfig
from contextlib import ExitStack
from importlib.machinery import PathFinder
from types import FunctionType, ModuleType
from typing import Any

from ..problem.errors import InputError

_CACHED = type(functools.cache(len))
_INSTALLED = (sysconfig.get_path("stdlib"), os.path.dirname(os.path.dirname(__file__)) + os.sep)


def is_installed(file: str) -> bool:
    """Tell the files of Python, of installed packages and of ours from the user's own."""
    is_package = "site-packages" in file or "dist-packages" in file
    return is_package or file.startswith((*_INSTALLED, "<frozen"))


def is_users_own(module: ModuleType | None) -> bool:
    if module is None or module.__name__ == "__main__":
        return True
    file = getattr(module, "__file__", None) or ""
    return file.endswith(".py") and not is_installed(file)


def pickled(value: object, even_if_importable: bool = False) -> bytes:
    """Send the user's own functions by value, also under `functools.cache`."""
    import cloudpickle

    def send_by_value(name: str | None) -> bool:
        """Register the module if the other process may lack it. Tell whether it goes by value."""
        module = sys.modules.get(name or "")
        if module is None or name in ("__main__", *cloudpickle.list_registry_pickle_by_value()):
            return True
        if not is_users_own(module) or (not even_if_importable and _is_importable(module)):
            return False
        cloudpickle.register_pickle_by_value(module)
        undo.callback(cloudpickle.unregister_pickle_by_value, module)
        return True

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, thing: Any) -> Any:
            is_code = isinstance(thing, FunctionType | type | _CACHED)
            if not is_code:
                return super().reducer_override(thing)
            goes_by_value = send_by_value(thing.__module__)
            if goes_by_value and isinstance(thing, _CACHED):
                # The state comes second, as a recursive function refers to its own cache.
                return _unfilled, (thing.cache_parameters(),), thing.__wrapped__, None, None, _fill
            return super().reducer_override(thing)

    out = io.BytesIO()
    with ExitStack() as undo:
        try:
            Pickler(out, pickle.HIGHEST_PROTOCOL).dump(value)
        except Exception as error:
            raise InputError(f"your code cannot be sent to another process: {error}") from error
    return out.getvalue()


def _is_importable(module: ModuleType) -> bool:
    """Whether its name leads to its file. Under pytest's importlib mode it does not."""
    spec = None
    folders = None  # at first, those of the import path
    for part in module.__name__.split("."):
        spec = PathFinder.find_spec(part, folders)
        if not spec:
            return False
        folders = list(spec.submodule_search_locations or [])
    return spec is not None and spec.origin == module.__file__


def _unfilled(parameters: dict[str, Any]) -> Any:
    """Return an empty cache, around a function that `_fill` gives it later."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        return cached.__wrapped__(*arguments, **keywords)

    cached: Any = functools.lru_cache(**parameters)(call)
    return cached


def _fill(cached: Any, function: Any) -> None:
    functools.update_wrapper(cached, function)
