"""Splits a family into parts that have no paid step to share."""

from collections import defaultdict
from collections.abc import Sequence

from networkx.utils import UnionFind

from ...problem.groups import Group


def independent_parts(targets: Sequence[Group], least_shared: int) -> list[list[Group]]:
    """Return the components of "has `least_shared` elements in common with", smallest first."""
    holders: dict[str, int] = defaultdict(int)  # the targets so far that hold an element, as bits
    components = UnionFind(range(len(targets)))
    for index, target in enumerate(targets):
        once = twice = 0
        for element in target:
            once, twice = once | holders[element], twice | (once & holders[element])
            holders[element] |= 1 << index
        linked = once if least_shared == 1 else twice
        components.union(index, *(other for other in range(index) if linked >> other & 1))
    parts = sorted(map(sorted, components.to_sets()), key=lambda part: (len(part), part))
    return [[targets[index] for index in part] for part in parts]
