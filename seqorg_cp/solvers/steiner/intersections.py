"""The graph of the targets' intersections.

It holds an optimum for unit, size and element costs without constraints, and for nothing else.
"""

from collections.abc import Iterator

import numpy as np

from ...problem.errors import too_large
from ...problem.groups import twin_classes
from ...problem.instance import Instance
from ..clock import Clock
from .dag import Dag

MAX_INTERSECTIONS = 100_000


def intersection_graph(instance: Instance, clock: Clock) -> Dag:
    """Join each intersection to the largest ones strictly inside it."""
    classes = twin_classes(instance.targets)
    twins, targets = list(classes.values()), [0] * len(instance.targets)  # a bit per class
    for bit, holders in enumerate(classes):
        for index in holders:
            targets[index] |= 1 << bit
    closed = {0}
    for target in clock.checking(targets):
        closed |= {target & other for other in closed} | {target}
        if len(closed) > MAX_INTERSECTIONS:
            raise too_large("cpsat", f"{MAX_INTERSECTIONS:,} intersections of targets")
    masks = sorted(closed)
    number = {mask: index for index, mask in enumerate(masks)}
    cost = instance.cost
    class_weights = [sum(cost.weights[name] for name in names) for names in twins]
    longest = max(instance.targets, key=len, default=frozenset())
    formed_alone = np.cumsum([0.0, *map(float, cost.along(list(longest)))])
    sizes = [sum(len(twins[bit]) for bit in _bits(mask)) for mask in masks]

    def adds(tail: int, head: int) -> list[str]:
        names = (name for bit in _bits(masks[head] ^ masks[tail]) for name in twins[bit])
        return sorted(names, key=cost.weights.__getitem__, reverse=True)

    def price(tail: int, head: int) -> float:
        if cost.by_size:
            return formed_alone[sizes[head]] - formed_alone[sizes[tail]]
        if tail == 0:
            return sum(cost.along(adds(tail, head)))
        return sum(class_weights[bit] for bit in _bits(masks[head] ^ masks[tail]))

    # Any element may be the free one, so each gets a way in that starts with it.
    any_start = cost.by_element and cost.first == "free"
    edges = []
    for head, mask in clock.checking(enumerate(masks[1:], 1)):
        parents = _maximal({0} | {mask & target for target in targets} - {mask})
        covered = 0
        for parent in parents:
            covered |= parent
        if any_start and covered not in (0, mask):
            parents.append(0)
        edges += [(number[parent], head) for parent in parents]
    tails, heads = np.array(edges, np.int64).reshape(-1, 2).T.copy()
    prices = np.array([price(*edge) for edge in edges], float)
    terminals = np.array([number[target] for target in targets], np.int64)
    return Dag(tails, heads, prices, terminals, lambda edge: adds(*edges[edge]))


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (highest := mask.bit_length() - 1)
        mask ^= 1 << highest


def _maximal(masks: set[int]) -> list[int]:
    maximal: list[int] = []
    for mask in sorted(masks, reverse=True):
        if all(mask & ~other for other in maximal):
            maximal.append(mask)
    return maximal
