"""A dict that cannot be changed."""

from typing import Any, NoReturn, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class FrozenDict(dict[K, V]):
    """Unlike a MappingProxyType it can be copied, as pandas does with every part of a result."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("an instance cannot be changed: use its method replace")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)
