"""Random instances at each pair of some sizes.

An index spells out the size and a number: 120080003 is instance 3 of 12 elements and 8 targets. So
it names the same instance whatever other sizes, and however many instances, a campaign has.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from ...problem.instance import Instance
from ...problem.parsing.fields import as_whole, wrong
from .generator import MAX_CELLS, Generator, Span

Size = tuple[int, int]  # elements and targets
GridSizes = Span | Iterable[int]

_NUMBERS = 10**4
_GROUPS = 10**3
_MOST_INSTANCES = 10**6


def size_at(index: int) -> Size:
    return divmod(index // _NUMBERS, _GROUPS)


def _index(size: Size, number: int) -> int:
    return (size[0] * _GROUPS + size[1]) * _NUMBERS + number


@dataclass(frozen=True)
class Grid:
    elements: tuple[int, ...]
    groups: tuple[int, ...]

    @classmethod
    def checked(cls, elements: GridSizes | None, groups: GridSizes | None) -> "Grid":
        return cls(
            _sizes((4, 6, 8) if elements is None else elements, "elements", MAX_CELLS // _GROUPS),
            _sizes((2, 6) if groups is None else groups, "groups", _GROUPS - 1),
        )

    def indices(self, count: int) -> list[int]:
        """Each size comes after all that are smaller."""
        most = min(_NUMBERS, _MOST_INSTANCES // (len(self.elements) * len(self.groups)))
        if count > most:
            raise wrong("the count at each size", f"at most {most:,}", count)
        sizes = product(self.elements, self.groups)
        return [_index(size, number) for size in sizes for number in range(count)]


def instance_at(generator: Generator, index: int) -> Instance:
    """Every size gets the same mix of shapes and costs, with the book's plain numbers."""
    elements, groups = size_at(index)
    if not groups or not 0 < elements * groups <= MAX_CELLS:
        raise wrong("the index in a grid", "one that such a campaign has shown", index)
    number = index % _NUMBERS
    sized = replace(
        generator,
        elements=(elements, elements),
        groups=(groups, groups),
        shapes=(generator.shape_at(number),),
        costs=(generator.cost_at(number),),
    )
    return sized.instance(index, plain=True)


def warm_up_instance(generator: Generator) -> Instance:
    """A small one with the campaign's kind of numbers, for which a first call may compile."""
    return instance_at(generator, _index((5, 4), _NUMBERS - 1))


def _sizes(given: Any, what: str, most: int) -> tuple[int, ...]:
    def checked(size: object) -> int:
        whole = as_whole(size, what, 1)
        if whole > most:
            raise wrong(f"{what} in a grid", f"at most {most:,}", size)
        return whole

    if isinstance(given, tuple) and len(given) == 2:
        sizes = set(range(checked(given[0]), checked(given[1]) + 1))
    else:
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        sizes = set(map(checked, given if is_list else [given]))
    if not sizes:
        raise wrong(what, "a number, a range from low to high, or a list", given)
    return tuple(sorted(sizes))
