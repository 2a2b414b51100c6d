"""Groups, steps and orders."""

from collections.abc import Iterable, Iterator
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
