"""A limit on layers for targets of any size, where a group costs W(g) in whatever order.

Keep of an organization only the groups at which layers end, and label each with the intersection
of the targets at or below it. A node with k children adds (1 − k)·W to the cost and the leaves
stay, so the cost does not grow. The tree keeps its shape, and so its depth. The tables range over
all such trees by their sub-families, and never ask that labels differ: forks that get one label
stay apart, so nothing has to merge and no amount is rounded. The cheapest tree is thus a bound.

It knows the least `max_layers` and no other constraint. Those only remove organizations, so the
bound holds under any mix. It is proven optimal once a layout of its edges, verified, meets it.
"""

import math
from collections.abc import Iterator
from random import Random

import numpy as np

from ....problem.constraints import MaxLayers
from ....problem.errors import inexact_integers
from ....problem.groups import Group, Order
from ....problem.instance import Instance, constraints_of
from ....problem.numbers import EXACT_LIMIT, Number, exceeds
from ....problem.organization import untangle
from ....problem.tolerances import SHORT_SUM_ERROR
from ...contract import Options
from ..on_intersections import formed_alone, over_intersections
from ..splits import best_parts, merge_splits, split_count

_MAX_TARGETS = 23
_WORK_PER_TABLE = 10**5  # in splits


def layers_apply(instance: Instance) -> bool:
    cost = instance.cost
    return (
        bool(constraints_of(instance, MaxLayers))
        and (cost.by_size or (cost.by_element and not cost.free_start))
        and 0 < len(instance.targets) <= _MAX_TARGETS
    )


class LayerDP:
    """`tables[k][s]` is the least cost of the sub-family s as one branch, in up to k layers.

    Each layer above a leaf parts with a target, so no order has more layers than there are targets.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.targets = instance, instance.targets
        limits = (each.limit for each in constraints_of(instance, MaxLayers))
        self.layers, count = min(*limits, len(self.targets)), len(self.targets)
        inside = np.array([[name in each for each in self.targets] for name in instance.elements])
        holders = inside @ (1 << np.arange(count))
        weights = np.array(list(instance.weights.values()), float)
        self.shared = formed_alone(instance.cost, self.targets, holders, weights)
        # All the targets that contain ∩s, or -1 where that is empty.
        self.closure = over_intersections(np.bitwise_and, holders, holders, count)
        self.closed = np.unique(self.closure[1:][self.closure[1:] > 0])
        widths = enumerate(np.bincount(np.bitwise_count(self.closed)).tolist())
        per_layer = sum(tables * (split_count(k) + _WORK_PER_TABLE) for k, tables in widths)
        self.work = self.layers * per_layer + split_count(count)

    def run(self, options: Options) -> Number:
        """Return the bound, and offer the layouts until one reaches it."""
        incumbent, clock = options.incumbent, options.clock
        self.clock, self.tables = clock, [np.full(len(self.shared), np.inf)]
        for _ in range(self.layers):
            self._add_layer()
        parts, cost = best_parts(self.tables[-1], clock.flag)
        clock.check()
        if cost == math.inf:
            return cost
        is_integral = self.instance.cost.is_integral
        if is_integral and cost >= EXACT_LIMIT:
            raise inexact_integers("dp")
        error = SHORT_SUM_ERROR + len(self.instance.elements) * math.ulp(1)  # W(g) is a long sum
        bound = int(cost) if is_integral else cost * (1 - error)
        incumbent.raise_bound(bound, "dp")
        edges = [edge for part in parts for edge in self._edges(frozenset(), part, self.layers)]
        rng = Random(options.params.seed)
        for _ in clock.checking(range(options.params.dp.layouts)):
            if exceeds(incumbent.cost, bound):
                incumbent.offer_if_feasible(self.instance.name_orders(_laid_out(edges, rng)), "dp")
        return bound

    def _add_layer(self) -> None:
        """A fork has any number of children, so each intersection needs a partition of its own."""
        table = np.full(len(self.shared), np.inf)
        for closed in self.closed.tolist():
            families, costs = self._children(closed, self.tables[-1])
            merge_splits(costs, np.empty(0), self.clock.flag)
            self.clock.check()
            forks_here = self.closure[families] == closed
            table[families[forks_here]] = costs[forks_here] + self.shared[closed]
        self.tables.append(table)

    def _children(self, family: int, below: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the sub-families, and what each costs as one child of the family's fork."""
        families = np.zeros(1, np.int64)
        for bit in (1 << place for place in range(family.bit_length()) if family >> place & 1):
            families = np.append(families, families | bit)
        costs = np.maximum(below[families] - self.shared[family], 0)
        is_single = np.bitwise_count(families) == 1
        costs[is_single & (self.closure[families] == self.closure[family])] = 0  # it is the fork
        return families, costs

    def _edges(self, above: Group, family: int, layers: int) -> Iterator[tuple[Group, Group]]:
        members = [target for place, target in enumerate(self.targets) if family >> place & 1]
        if (group := frozenset.intersection(*members)) != above:
            yield above, group
        if len(members) > 1:
            families, costs = self._children(family, self.tables[layers - 1])
            for part in self.clock.checking(best_parts(costs, self.clock.flag)[0]):
                yield from self._edges(group, int(families[part]), layers - 1)


def _laid_out(edges: list[tuple[Group, Group]], rng: Random) -> list[Order]:
    """Shuffle each edge's elements, and put off one that would form a group again."""
    formed = {sum(map(hash, head)) for _, head in edges}
    chains = {}
    for tail, head in sorted(edges, key=lambda edge: len(edge[1] - edge[0]) * (1 + rng.random())):
        left = rng.sample(sorted(head - tail), len(head - tail))
        chain, mark = [], sum(map(hash, tail))
        while len(left) > 1:
            free = (at for at in reversed(range(len(left))) if mark + hash(left[at]) not in formed)
            chain.append(left.pop(next(free, 0)))
            formed.add(mark := mark + hash(chain[-1]))
        chains[tail, head] = (*chain, *left)
    orders: dict[Group, Order] = {frozenset(): ()}
    for tail, head in edges:
        orders.setdefault(head, orders[tail] + chains[tail, head])
    return untangle(orders.values())
