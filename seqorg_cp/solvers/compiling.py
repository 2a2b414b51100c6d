"""numba's njit as all solvers use it: free of the GIL, and cached where a folder allows.

Python calls a `compiled_entry`, and that may call `compiled` helpers. An entry's parameters are
annotated with int, float, bool, the arrays below, or a NamedTuple of these.
"""

import hashlib
import inspect
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, get_origin, get_type_hints

import numba
import numpy as np
from numba import types

# All are contiguous.
Ints = Annotated[np.ndarray, types.int64[::1]]
Ints32 = Annotated[np.ndarray, types.int32[::1]]
Floats = Annotated[np.ndarray, types.float64[::1]]
Bools = Annotated[np.ndarray, types.boolean[::1]]
IntRows = Annotated[np.ndarray, types.int64[:, ::1]]
StopFlag = Annotated[np.ndarray, types.uint8[::1]]  # a clock's `flag`

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_SOLVERS = Path(__file__).parent


def compiled(allocates: bool = True, **options: Any) -> Callable[[Any], Any]:
    """Mark a helper, which is compiled and cached as a part of its callers.

    One that allocates no array runs faster without reference counts.
    """
    known_options = getattr(numba.core.options, "DefaultOptions", None)
    if not allocates and hasattr(known_options, "_nrt"):  # numba has no public switch for it
        options["_nrt"] = False
    return numba.njit(nogil=True, **options)


def compiled_entry(**options: Any) -> Callable[[Any], Any]:
    """Compile or load a function on import, and so not on the clock."""
    build = compiled(**options)

    def decorate(function: Any) -> Any:
        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return function
        signature = _signature(function)
        # numba watches only a function's own file, and would run an old copy of what it calls in
        # another. It names a cache after the function, so the name takes in those sources.
        file = Path(inspect.getfile(function))
        folder = next((each for each in file.parents if each.parent == _SOLVERS), file.parent)
        function.__qualname__ += f"_{_digest(folder)}"
        dispatcher = build(function)
        try:
            _compile_with_cache(dispatcher, signature)
        except (RuntimeError, OSError):  # no folder to write to, or a full disk
            _warn_once()
            dispatcher = dispatcher if dispatcher.signatures else build(function)
            dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher

    return decorate


def _signature(annotated: Any) -> tuple[types.Type, ...]:
    """Return numba's types for a function's parameters, or for a NamedTuple's fields."""
    hints = get_type_hints(annotated, include_extras=True)
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _numba_type(hint: Any) -> types.Type:
    if get_origin(hint) is Annotated:
        return hint.__metadata__[0]
    if hint in _SCALARS:
        return _SCALARS[hint]
    return types.BaseTuple.from_types(_signature(hint), hint)


def _compile_with_cache(dispatcher: Any, signature: tuple[types.Type, ...]) -> None:
    dispatcher.enable_caching()
    try:
        dispatcher.compile(signature)
    except OSError:
        raise
    except Exception:  # a damaged file can raise anything, and a true fault comes again
        dispatcher.recompile()  # empties the cache
        dispatcher.compile(signature)


@cache
def _digest(folder: Path) -> str:
    """Compiled code uses only what is in its own folder of the solvers, or in steiner/."""
    files = sorted([*folder.rglob("*.py"), *(_SOLVERS / "steiner").rglob("*.py")])
    sources = [source for source in map(Path.read_bytes, files) if b"@compiled" in source]
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


@cache
def _warn_once() -> None:
    warnings.warn(
        "the compiled solvers cannot be saved, so each run compiles them again. To keep them, set "
        "NUMBA_CACHE_DIR to a folder that can be written.",
        stacklevel=1,
    )
