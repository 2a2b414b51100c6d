"""The graph of the targets' intersections, each joined to the largest ones strictly inside it.

By the intersection theorem (docs/algorithms.md) it holds an optimum for unit, size and element
costs without constraints. hybrid/on_intersections.py extends that to sums per element, and to
nothing else. It has at most 2^m vertices for m targets, however many elements they have.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...problem.errors import too_large
from ...problem.groups import twin_classes
from ...problem.instance import Instance
from ...problem.numbers import sum_in_order
from ..clock import Clock
from .dag import ROOT, Dag

MAX_INTERSECTIONS = 100_000


class IntersectionGraph(NamedTuple):
    dag: Dag
    masks: np.ndarray  # by vertex: its set
    bit: dict[str, int]  # elements that are in the same targets have one for all


def intersection_graph(instance: Instance, clock: Clock) -> IntersectionGraph:
    cost = instance.cost
    classes = twin_classes(instance.targets)
    twins = list(classes.values())
    targets = [0] * len(instance.targets)
    for bit, holders in enumerate(classes):
        for index in holders:
            targets[index] |= 1 << bit
    masks = _intersections(targets, clock)
    number = {mask: index for index, mask in enumerate(masks)}

    any_start = cost.by_element and cost.first == "free"
    edges = [
        (number[parent], head)
        for head, mask in clock.checking(enumerate(masks[1:], 1))
        for parent in _parents(mask, targets, any_start)
    ]

    def adds(tail: int, head: int) -> list[str]:
        """The heaviest comes first, where the first step may be free."""
        names = (name for bit in _bits(masks[head] ^ masks[tail]) for name in twins[bit])
        return sorted(names, key=cost.weights.__getitem__, reverse=True)

    class_weights = [sum_in_order(cost.weights[name] for name in names) for names in twins]
    longest = max(instance.targets, key=len, default=frozenset())
    cost_of_size = np.cumsum([0.0, *map(float, cost.along(list(longest)))])
    sizes = [sum(len(twins[bit]) for bit in _bits(mask)) for mask in masks]

    def price(tail: int, head: int) -> float:
        if cost.by_size:
            return cost_of_size[sizes[head]] - cost_of_size[sizes[tail]]
        if tail == ROOT:
            return sum_in_order(cost.along(adds(tail, head)))
        return sum_in_order(class_weights[bit] for bit in _bits(masks[head] ^ masks[tail]))

    tails, heads = np.array(edges, np.int64).reshape(-1, 2).T.copy()
    prices = np.array([price(*edge) for edge in edges], float)
    terminals = np.array([number[target] for target in targets], np.int64)
    dag = Dag(tails, heads, prices, terminals, lambda edge: adds(*edges[edge]))
    bit_of = {name: 1 << bit for bit, names in enumerate(twins) for name in names}
    return IntersectionGraph(dag, np.array(masks, object), bit_of)


def _intersections(targets: list[int], clock: Clock) -> list[int]:
    closed = {0}
    for target in clock.checking(targets):
        closed |= {target & other for other in closed} | {target}
        if len(closed) > MAX_INTERSECTIONS:
            raise too_large("cpsat", f"{MAX_INTERSECTIONS:,} intersections of targets")
    return sorted(closed)


def _parents(mask: int, targets: list[int], any_start: bool) -> list[int]:
    """With `any_start` any element may be the free one, so each needs a way in from the root."""
    inside = {0} | {mask & target for target in targets} - {mask}
    parents: list[int] = []
    covered = 0
    for each in sorted(inside, reverse=True):
        if all(each & ~parent for parent in parents):
            parents.append(each)
            covered |= each
    if any_start and covered not in (0, mask):
        parents.append(0)
    return parents


def _bits(mask: int) -> Iterator[int]:
    while mask:
        highest = mask.bit_length() - 1
        yield highest
        mask ^= 1 << highest
