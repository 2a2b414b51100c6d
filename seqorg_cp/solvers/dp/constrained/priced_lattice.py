"""H with what its edges cost and what they and its vertices use, worked out once for all rounds."""

from collections import defaultdict
from functools import cache

import numpy as np

from ....problem.costs import Cost
from ....problem.instance import Instance, required_groups
from ....problem.numbers import EXACT_LIMIT, counted_price
from ....problem.pricing import price_steps
from ...clock import Clock
from ..lattice import HEADS_BY_FORMULA, HEADS_ONE_BY_ONE, Lattice, selected
from .charges import AmountTable, amounts_of
from .limits import Resource


class PricedLattice:
    """The *members* are the targets, and then the required groups.

    Nothing is priced until it is asked for. Edges are in the order of `Lattice.steps`.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.members = [*instance.targets, *required_groups(instance)]
        self.lattice = Lattice(self.members)
        self.own = np.full(len(self.lattice.sizes), -1, np.int64)  # the member that a vertex is
        self.own[self.lattice.terminals] = np.arange(len(self.members))
        self.is_target = (self.own >= 0) & (self.own < len(instance.targets))
        holder_start, holders = self.lattice.holders
        holder_is_target = (holders < len(instance.targets)).astype(int)
        self.target_count = np.add.reduceat(holder_is_target, holder_start[:-1])  # that contain it

        self._in_edges: tuple[np.ndarray, np.ndarray] | None = None
        self._of_edges: dict[Resource, np.ndarray] = {}
        self._of_vertices: dict[Resource, dict[int, AmountTable]] = defaultdict(dict)
        self._distinct: dict[AmountTable, AmountTable] = {}  # so that equal ones share their memory

    def in_edges(self, clock: Clock) -> tuple[np.ndarray, np.ndarray]:
        """Return the tail and price of each edge."""
        if self._in_edges is None:
            self._in_edges = self.lattice.in_edges(self.instance, clock)
        return self._in_edges

    def amounts_of_edges(self, limit: Resource, clock: Clock) -> np.ndarray:
        if limit not in self._of_edges:
            assert limit.per_step
            self._of_edges[limit] = self._amounts(limit, limit.per_step, clock)
        return self._of_edges[limit]

    def amounts_of_vertex(self, limit: Resource, vertex: int) -> AmountTable:
        if not limit.per_group:
            return ()
        known = self._of_vertices[limit]
        if vertex not in known:
            group = self.lattice.group(vertex)
            is_target = bool(self.is_target[vertex])
            table = amounts_of(group, is_target, int(self.target_count[vertex]), limit)
            known[vertex] = self._distinct.setdefault(table, table)
        return known[vertex]

    def _amounts(self, limit: Resource, cost: Cost, clock: Clock) -> np.ndarray:
        """Price each step as the verifier does. Arrays can do that for small integers only."""
        amounts = []
        units = cache(limit.units)
        is_integral = cost.has_formula and cost.is_integral
        chunk = HEADS_BY_FORMULA if is_integral else HEADS_ONE_BY_ONE
        for _, names, tails, added in self.lattice.steps(chunk, clock):
            prices = price_steps(cost, names, tails, added) if is_integral else None
            if prices is not None and prices.max(initial=0) < EXACT_LIMIT:
                distinct, which = np.unique(prices.astype(np.int64), return_inverse=True)
                amounts.append(np.array(list(map(units, distinct.tolist())), np.int64)[which])
                continue
            steps = clock.checking(zip(tails.tolist(), added.tolist(), strict=True))
            exact = (cost(selected(names, tail), names[place]) for tail, place in steps)
            amounts.append(np.array([units(counted_price(each)) for each in exact], np.int64))
        return np.concatenate(amounts)
