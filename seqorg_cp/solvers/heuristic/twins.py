"""Elements that lie in the same targets, and so can be treated as one."""

from collections import defaultdict
from collections.abc import Sequence

from ...problem.groups import Group


def twin_classes(targets: Sequence[Group]) -> dict[tuple[int, ...], list[str]]:
    """Return the elements by the places of the targets that hold them, in a fixed order."""
    holders = defaultdict(list)
    for index, target in enumerate(targets):
        for name in target:
            holders[name].append(index)
    twins = defaultdict(list)
    for name in sorted(holders):
        twins[tuple(holders[name])].append(name)
    return twins
