"""A limit on layers for targets of any size, where a group costs W(g) in whatever order.

Keep of an organization only the groups at which layers end, and label each with the intersection
of the targets at or below it. A node with k children adds (1 − k)·W to the cost and the leaves
stay, so the cost does not grow. The tree keeps its shape, and so its depth. The tables range over
all such trees by their sub-families, and never ask that labels differ: forks that get one label
stay apart, so nothing has to merge and no amount is rounded. The cheapest tree is thus a bound.

It knows the least `max_layers` and no other constraint. Those only remove organizations, so the
bound holds under any mix. It is proven optimal once a layout of its edges, verified, meets it.
There may be none: with charged unit costs and two layers, the targets b, bc, bd, abc, bcd and abcd
have the bound 8 and the optimum 9.

Each layer takes O(3^k) for each distinct intersection that lies in k targets.
"""

import math
from collections.abc import Iterator
from random import Random

import numpy as np

from ....problem.constraints import MaxLayers
from ....problem.errors import inexact_integers
from ....problem.groups import Group
from ....problem.instance import Instance, constraints_of
from ....problem.numbers import EXACT_LIMIT, Number, exceeds
from ...contract import Options
from ..intersections import formed_alone, membership, over_intersections, relative_error
from ..lattice import selected
from ..splits import best_parts, merge_splits, split_count
from .layout import Edge, laid_out

_MAX_TARGETS = 23  # each layer keeps a table of 2^m floats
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
        self.instance = instance
        self.targets = instance.targets
        count = len(self.targets)
        self.layers = min(count, *(each.limit for each in constraints_of(instance, MaxLayers)))
        inside = membership(instance.elements, self.targets)
        holders = inside @ (1 << np.arange(count))
        weights = np.array(list(instance.weights.values()), float)
        self.shared = formed_alone(instance.cost, self.targets, holders, weights)
        # All the targets that contain ∩s, or -1 where that is empty.
        self.closure = over_intersections(np.bitwise_and, holders, holders, count)
        closures = self.closure[1:]
        self.closed = np.unique(closures[closures > 0])  # a family for each distinct intersection
        by_width = enumerate(np.bincount(np.bitwise_count(self.closed)).tolist())
        per_layer = sum(tables * (split_count(k) + _WORK_PER_TABLE) for k, tables in by_width)
        self.work = self.layers * per_layer + split_count(count)

    def run(self, options: Options) -> Number:
        """Return the bound, and offer the layouts until one reaches it."""
        self.clock = options.clock
        self.tables = [np.full(len(self.shared), np.inf)]
        for _ in range(self.layers):
            self._add_layer()
        parts, cost = best_parts(self.tables[-1], self.clock.flag)
        self.clock.check()
        if cost == math.inf:
            return cost
        is_integral = self.instance.cost.is_integral
        if is_integral and cost >= EXACT_LIMIT:
            raise inexact_integers("dp")
        error = relative_error(self.instance.cost, self.targets)
        bound = int(cost) if is_integral else cost * (1 - error)
        options.incumbent.raise_bound(bound, "dp")
        edges = [edge for part in parts for edge in self._edges(frozenset(), part, self.layers)]
        self._offer_layouts(edges, bound, options)
        return bound

    def _offer_layouts(self, edges: list[Edge], bound: Number, options: Options) -> None:
        incumbent = options.incumbent
        rng = Random(options.params.seed)
        for _ in self.clock.checking(range(options.params.dp.layouts)):
            if exceeds(incumbent.cost, bound):
                incumbent.offer_if_feasible(self.instance.name_orders(laid_out(edges, rng)), "dp")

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
        for target in selected(range(len(self.targets)), family):
            families = np.append(families, families | 1 << target)
        costs = np.maximum(below[families] - self.shared[family], 0)
        is_single = np.bitwise_count(families) == 1
        costs[is_single & (self.closure[families] == self.closure[family])] = 0  # it is the fork
        return families, costs

    def _edges(self, above: Group, family: int, layers: int) -> Iterator[Edge]:
        """Yield the family's cheapest branch from the group above it, from the top down."""
        members = selected(self.targets, family)
        group = frozenset.intersection(*members)
        if group != above:
            yield Edge(above, group)
        if len(members) > 1:
            families, costs = self._children(family, self.tables[layers - 1])
            parts, _ = best_parts(costs, self.clock.flag)
            for part in self.clock.checking(parts):
                yield from self._edges(group, int(families[part]), layers - 1)
