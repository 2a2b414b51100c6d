"""numba's njit as all solvers use it: free of the GIL, and cached where a folder allows."""

import hashlib
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_SOLVERS = Path(__file__).parent


def compiled(signature: str | None = None, **options: Any) -> Callable[[Any], Any]:
    """With a signature, the function is compiled or loaded on import, and not on the clock."""

    def decorate(function: Any) -> Any:
        dispatcher = numba.njit(nogil=True, **options)(function)
        if dispatcher is function:  # NUMBA_DISABLE_JIT
            return function
        try:
            dispatcher.enable_caching()
        except RuntimeError:  # numba finds no folder to write to
            _warn_once()
        else:
            dispatcher._cache.save_overload = _forgiving(dispatcher._cache.save_overload)
            dispatcher._cache._cache_file._source_stamp = _stamp(_solver_of(function))
        if signature:
            dispatcher.compile(signature)
            dispatcher.disable_compile()
        return dispatcher

    return decorate


def _solver_of(function: Any) -> Path:
    """Return the solver's folder, or the function's own file if it lies in none."""
    file = Path(function.__code__.co_filename)
    return next((each for each in file.parents if each.parent == _SOLVERS), file)


@cache
def _stamp(solver: Path) -> bytes:
    """Hash all compiled sources of a solver.

    numba watches only a function's own file, and would run an old copy of what it calls in another.
    """
    sources = map(Path.read_bytes, sorted(solver.rglob("*.py")) if solver.is_dir() else [solver])
    return hashlib.sha256(b"".join(each for each in sources if b"compiled(" in each)).digest()


def _forgiving(save: Callable[..., None]) -> Callable[..., None]:
    def attempt(*arguments: Any) -> None:
        try:
            save(*arguments)
        except OSError:  # such as a full disk
            _warn_once()

    return attempt


@cache
def _warn_once() -> None:
    warnings.warn(
        "the compiled solvers cannot be saved, so each run compiles them again. To keep them, set "
        "NUMBA_CACHE_DIR to a folder that can be written.",
        stacklevel=1,
    )
