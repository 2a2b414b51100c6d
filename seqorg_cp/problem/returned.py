"""A look into what a user's function has returned, for what would be lost in silence."""

from collections import deque
from collections.abc import AsyncIterator, Awaitable, Iterator, Mapping, Set, ValuesView
from typing import Any

from .parsing.families import is_a


def contents(returned: object) -> Iterator[Any]:
    """Yield the value itself, or if it is a collection, all that it holds at any depth."""
    opened: dict[int, object] = {}  # a list may hold itself. They are kept, so no id is reused
    pending = [returned]
    while pending:
        value = pending.pop()
        members = _members(value)
        if members is None:
            yield value
        elif id(value) not in opened:
            opened[id(value)] = value
            pending += members


def is_lazy(value: object) -> bool:
    """Whether this is a generator or the like, whose code has not run yet."""
    return isinstance(value, Iterator | AsyncIterator | Awaitable)


def is_bool(value: object) -> bool:
    return isinstance(value, bool) or is_a(value, "numpy", "bool_")


def _members(value: Any) -> list[Any] | None:
    if isinstance(value, Mapping):
        return list(value.values())
    if isinstance(value, list | tuple | deque | Set | ValuesView):
        return list(value)
    if is_a(value, "pandas", "Series") or is_a(value, "pandas", "DataFrame"):
        value = value.to_numpy()
    if is_a(value, "numpy", "ndarray") and value.ndim > 0:
        return list(value.flat)
    return None
