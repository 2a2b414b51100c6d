"""The part of H that some orders span: the neighbourhood that one round searches."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ....problem.groups import Group, Order
from ....problem.instance import Instance
from ...layout import may_add
from ..graph.dag import Dag, StepGraph


class SpannedGraph(StepGraph):
    """The groups that the orders form, with those of their steps that are allowed.

    `prices` keeps the steps' prices from round to round, by the masks of tail and head.
    """

    def __init__(self, instance: Instance, orders: Iterable[Order], prices: dict) -> None:
        super().__init__(instance.elements)
        self.instance, self._prices = instance, prices
        self._formed_by: dict[int, Order] = {0: ()}  # by mask
        pairs: set[tuple[int, int]] = set()
        for order in orders:
            self._formed_by.update(dict.fromkeys(masks := [0, *self.prefixes(order)], order))
            pairs.update(pairwise(masks))
        self.masks = np.array(sorted(self._formed_by), object)
        self.sizes = np.array([mask.bit_count() for mask in self.masks])
        number = {mask: vertex for vertex, mask in enumerate(self.masks)}
        edges = sorted((number[head], number[tail]) for tail, head in pairs)
        heads, tails = np.array(edges, np.int64).reshape(-1, 2).T.copy()
        costs = np.array([self._price(tail, head) for head, tail in edges], float)
        terminals = np.array([number[self.mask(each)] for each in instance.targets], np.int64)
        added = [(self._added(tail, head),) for head, tail in edges]
        every_step = Dag(tails, heads, costs, terminals, added.__getitem__)
        self.dag = every_step.select(np.flatnonzero(costs < math.inf))

    def group(self, vertex: int) -> Group:
        """Faster than from the bits, where there are thousands of elements."""
        return frozenset(self._formed_by[self.masks[vertex]][: self.sizes[vertex]])

    def _added(self, tail: int, head: int) -> str:
        return self.instance.elements[(self.masks[head] ^ self.masks[tail]).bit_length() - 1]

    def _price(self, tail: int, head: int) -> float:
        if (key := (self.masks[tail], self.masks[head])) not in self._prices:
            step = self.group(tail), self._added(tail, head)
            is_allowed = may_add(self.instance, *step)
            self._prices[key] = self.instance.cost(*step) if is_allowed else math.inf
        return self._prices[key]
