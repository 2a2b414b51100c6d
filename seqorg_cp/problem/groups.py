"""Groups, steps and orders."""

from collections.abc import Collection, Iterable, Iterator
from itertools import combinations

Group = frozenset[str]
Step = tuple[Group, str]
Order = tuple[str, ...]


def braces(group: Iterable[str]) -> str:
    return "{" + ", ".join(sorted(group)) + "}"


def steps_inside(targets: Iterable[Group]) -> Iterator[Step]:
    """Yield once, in a fixed order, every step that stays inside some target."""
    seen: set[Group] = set()
    for target in targets:
        for size in range(1, len(target) + 1):
            for members in combinations(sorted(target), size):
                if (head := frozenset(members)) not in seen:
                    seen.add(head)
                    yield from ((head - {element}, element) for element in members)


def steps_at_most(targets: Collection[Group]) -> int:
    """Return at least the number of steps inside the targets."""
    sizes = [min(len(target), 64) for target in targets]
    n = min(len(frozenset().union(*targets)), 64)
    return min(sum(size * 2**size for size in sizes), n * 2**n) // 2
