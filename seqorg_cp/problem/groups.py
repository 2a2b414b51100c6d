"""Groups, steps and orders."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

Group = frozenset[str]
Step = tuple[Group, str]  # (g, a): the element a is added to the group g
Order = tuple[str, ...]  # the elements of a target, as they are added

_BEYOND_ANY_LIMIT = 64  # elements: no solver lists the subsets of so many


def braces(group: Iterable[str]) -> str:
    return "{" + ", ".join(sorted(group)) + "}"


def steps_inside(targets: Iterable[Group]) -> Iterator[Step]:
    """Yield once, in a fixed order, every step that stays inside some target."""
    seen: set[Group] = set()
    for target in targets:
        for size in range(1, len(target) + 1):
            for members in combinations(sorted(target), size):
                head = frozenset(members)
                if head not in seen:
                    seen.add(head)
                    yield from ((head - {element}, element) for element in members)


def twin_classes(targets: Sequence[Group]) -> dict[tuple[int, ...], list[str]]:
    """Class the elements that lie in the same targets, by the places of those, in a fixed order."""
    holders = defaultdict(list)
    for index, target in enumerate(targets):
        for name in target:
            holders[name].append(index)
    twins = defaultdict(list)
    for name in sorted(holders):
        twins[tuple(holders[name])].append(name)
    return twins


def steps_at_most(targets: Collection[Group]) -> int:
    """Return at least the number of steps inside the targets, or else a number past any limit."""
    target_by_target = sum(_steps_among(len(target)) for target in targets)
    all_elements = frozenset().union(*targets)
    return min(target_by_target, _steps_among(len(all_elements)))


def _steps_among(elements: int) -> int:
    """Each of n elements can be added to half of the 2^n subsets."""
    n = min(elements, _BEYOND_ANY_LIMIT)
    return n * 2**n // 2
