"""The part of H that some orders span: the neighbourhood that one round searches."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ..layout import may_add
from ..steiner.dag import Dag, StepGraph


class SpannedGraph(StepGraph):
    """The groups that the orders form, with those of their steps that are allowed.

    `prices` keeps the steps' prices from round to round, by the masks of head and tail.
    """

    def __init__(self, instance: Instance, orders: Iterable[Order], prices: dict) -> None:
        super().__init__(instance.elements)
        self.instance, added = instance, {}
        self._formed_by: dict[int, Order] = {0: ()}  # by mask
        for order in orders:
            self._formed_by.update(dict.fromkeys(masks := [0, *self.prefixes(order)], order))
            for size, (tail, head) in enumerate(pairwise(masks)):
                if (head, tail) not in prices:
                    step = frozenset(order[:size]), order[size]
                    prices[head, tail] = (
                        instance.cost(*step) if may_add(instance, *step) else math.inf
                    )
                added[head, tail] = order[size : size + 1]
        self.masks = np.array(sorted(self._formed_by), object)
        self.sizes = np.array([mask.bit_count() for mask in self.masks])
        number = {mask: vertex for vertex, mask in enumerate(self.masks)}
        edges = sorted(edge for edge in added if prices[edge] < math.inf)
        heads, tails = (np.array([number[edge[end]] for edge in edges], np.int64) for end in (0, 1))
        costs = np.array([prices[edge] for edge in edges], float)
        terminals = np.array([number[self.mask(each)] for each in instance.targets], np.int64)
        self.dag = Dag(tails, heads, costs, terminals, lambda edge: added[edges[edge]])

    def group(self, vertex: int) -> Group:
        """Faster than from the bits, where there are thousands of elements."""
        return frozenset(self._formed_by[self.masks[vertex]][: self.sizes[vertex]])
