"""numba's njit as all solvers use it: free of the GIL, and cached where a folder allows."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numba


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
        if signature:
            dispatcher.compile(signature)
            dispatcher.disable_compile()
        return dispatcher

    return decorate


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
