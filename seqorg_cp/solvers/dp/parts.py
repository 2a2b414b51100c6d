"""Parts of the family that have no paid step in common, and so are solved apart."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...problem.groups import Group, Order


class Solved(NamedTuple):
    """A part's answer. It is optimal if cost == bound, and the cost is infinite if it has none."""

    orders: list[Order]
    cost: float
    bound: float
    error: float = 0  # by how much rounding in long sums may have raised the two


def holders_by_element(targets: Sequence[Group]) -> dict[str, int]:
    """Return the targets that hold each element, as bits."""
    holders: dict[str, int] = defaultdict(int)
    for index, target in enumerate(targets):
        for element in target:
            holders[element] |= 1 << index
    return holders


def independent_parts(targets: Sequence[Group], least_shared: int) -> list[list[Group]]:
    """Return the components of "has `least_shared` elements in common with", smallest first."""
    holders = holders_by_element(targets)

    def linked_to(index: int) -> int:
        once = twice = 0  # the targets that have one of its elements, and two
        for element in targets[index]:
            twice |= once & holders[element]
            once |= holders[element]
        return once if least_shared == 1 else twice

    parts = []
    unreached = (1 << len(targets)) - 1
    while unreached:
        part = []
        frontier = unreached & -unreached  # the lowest bit
        while frontier:
            unreached &= ~frontier
            index = frontier.bit_length() - 1
            part.append(index)
            frontier ^= 1 << index
            frontier |= linked_to(index) & unreached
        parts.append(sorted(part))
    parts.sort(key=lambda part: (len(part), part))
    return [[targets[index] for index in part] for part in parts]
