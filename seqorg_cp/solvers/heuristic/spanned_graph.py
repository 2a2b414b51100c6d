"""The part of H that some orders span: the neighbourhood that one round searches."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ..layout import may_add
from ..steiner.dag import Dag, StepGraph

Ends = tuple[int, int]  # the masks of a step's head and tail, in the order that edges are sorted by
StepPrices = dict[Ends, float]  # infinite for a step that is not allowed


class SpannedGraph(StepGraph):
    """The groups that the orders form, with those of their steps that are allowed.

    `prices` keeps the steps' prices from round to round.
    """

    def __init__(self, instance: Instance, orders: Iterable[Order], prices: StepPrices) -> None:
        super().__init__(instance.elements)
        self.instance = instance
        self._formed_by: dict[int, Order] = {0: ()}  # by mask
        added: dict[Ends, str] = {}
        for order in orders:
            masks = [0, *self.prefixes(order)]
            self._formed_by.update(dict.fromkeys(masks, order))
            for size, (tail, head) in enumerate(pairwise(masks)):
                added[head, tail] = order[size]
                if (head, tail) not in prices:
                    prices[head, tail] = self._price(frozenset(order[:size]), order[size])
        self.masks = np.array(sorted(self._formed_by), object)
        self.sizes = np.array([mask.bit_count() for mask in self.masks])

        vertex_of = {mask: vertex for vertex, mask in enumerate(self.masks)}
        edges = sorted(ends for ends in added if prices[ends] < math.inf)
        self.dag = Dag(
            tail=np.array([vertex_of[tail] for _, tail in edges], np.int64),
            head=np.array([vertex_of[head] for head, _ in edges], np.int64),
            cost=np.array([prices[ends] for ends in edges], float),
            terminals=np.array([vertex_of[self.mask(each)] for each in instance.targets], np.int64),
            adds=lambda edge: (added[edges[edge]],),
        )

    def _price(self, group: Group, element: str) -> float:
        is_allowed = may_add(self.instance, group, element)
        return self.instance.cost(group, element) if is_allowed else math.inf

    def group(self, vertex: int) -> Group:
        """Faster than from the bits, where there are thousands of elements."""
        return frozenset(self._formed_by[self.masks[vertex]][: self.sizes[vertex]])
