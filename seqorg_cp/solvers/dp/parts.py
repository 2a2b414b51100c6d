"""Splits a family into parts that have no paid step to share."""

from collections import defaultdict
from collections.abc import Sequence

from ...problem.groups import Group


def independent_parts(targets: Sequence[Group], least_shared: int) -> list[list[Group]]:
    """Return the components of "has `least_shared` elements in common with", smallest first."""
    holders: dict[str, int] = defaultdict(int)  # the targets that hold an element, as bits
    for index, target in enumerate(targets):
        for element in target:
            holders[element] |= 1 << index

    def linked_to(index: int) -> int:
        once = twice = 0
        for element in targets[index]:
            once, twice = once | holders[element], twice | (once & holders[element])
        return once if least_shared == 1 else twice

    parts, unreached = [], (1 << len(targets)) - 1
    while unreached:
        part, frontier = [], unreached & -unreached
        while frontier:
            unreached &= ~frontier
            part.append(index := frontier.bit_length() - 1)
            frontier = (frontier ^ 1 << index) | (linked_to(index) & unreached)
        parts.append(sorted(part))
    parts.sort(key=lambda part: (len(part), part))
    return [[targets[index] for index in part] for part in parts]
