"""numba's njit as all solvers use it: free of the GIL, and cached where a folder allows."""

import hashlib
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba


def compiled(
    signature: str | None = None, allocates: bool = True, **options: Any
) -> Callable[[Any], Any]:
    """With a signature, a function is compiled or loaded on import, and so not on the clock.

    Without one it is a helper, which is compiled and cached as a part of its callers. One that
    allocates no array runs faster without reference counts.
    """
    known_options = getattr(numba.core.options, "DefaultOptions", None)
    if not allocates and hasattr(known_options, "_nrt"):  # numba has no public switch for it
        options["_nrt"] = False

    def decorate(function: Any) -> Any:
        build = partial(numba.njit(nogil=True, **options), function)
        if not signature or numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return build()
        # numba watches only a function's own file, and would run an old copy of what it calls in
        # another. It names a cache after the function, so the name takes in all the sources.
        function.__qualname__ += f"_{_digest()}"
        dispatcher = build()
        try:
            _compile_with_cache(dispatcher, signature)
        except (RuntimeError, OSError):  # no folder to write to, or a full disk
            _warn_once()
            dispatcher = dispatcher if dispatcher.signatures else build()
            dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher

    return decorate


def _compile_with_cache(dispatcher: Any, signature: str) -> None:
    dispatcher.enable_caching()
    try:
        dispatcher.compile(signature)
    except OSError:
        raise
    except Exception:  # a damaged file can raise anything, and a true fault comes again
        dispatcher.recompile()  # empties the cache
        dispatcher.compile(signature)


@cache
def _digest() -> str:
    sources = map(Path.read_bytes, sorted(Path(__file__).parent.rglob("*.py")))
    return hashlib.sha256(b"".join(s for s in sources if b"compiled(" in s)).hexdigest()[:12]


@cache
def _warn_once() -> None:
    warnings.warn(
        "the compiled solvers cannot be saved, so each run compiles them again. To keep them, set "
        "NUMBA_CACHE_DIR to a folder that can be written.",
        stacklevel=1,
    )
