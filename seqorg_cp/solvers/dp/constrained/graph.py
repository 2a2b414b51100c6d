"""H with all that the labels need: edges by tail, and what each edge and vertex uses up."""

from functools import cache

import numpy as np

from ....problem.costs import Cost
from ....problem.groups import Order
from ....problem.instance import Instance, required_groups
from ....problem.numbers import EXACT_LIMIT, counted_price
from ....problem.pricing import price_steps
from ...clock import Clock
from ..lattice import Lattice, offsets
from ..size import Size
from .limits import Resource, amounts_of, check_charges, resources_of, stacked, uses_nothing

ROOT = 0
_WORK_PER_JOIN = 10  # in splits of the plain DP, where a front has one label
_BYTES_PER_ENTRY = 40  # likewise
_WORK_PER_CALL = 10_000  # of a user's function, likewise


class Graph:
    """A table covers the *members* that contain its vertex. `build` adds the edges.

    If nothing depends on first steps, the root's edges go straight to the pairs. That spares the
    tables of the single elements, which are the widest.
    """

    def __init__(self, instance: Instance, bits: int, clock: Clock) -> None:
        self.instance, self.members = instance, [*instance.targets, *required_groups(instance)]
        self.limits, self.lattice = resources_of(instance, bits), Lattice(self.members)
        self.sizes, self.group = self.lattice.sizes, self.lattice.group
        self.own = np.full(len(self.sizes), -1, np.int64)  # the member that a vertex is
        self.own[self.lattice.terminals] = np.arange(len(self.members))
        self.is_target = (self.own >= 0) & (self.own < len(instance.targets))
        is_a_target = self.lattice.holders < len(instance.targets)
        self.target_count = np.add.reduceat(is_a_target.astype(int), self.lattice.holder_start[:-1])
        self.room = np.array([each.room for each in self.limits], np.int64)
        self.per_order = np.array([each.per_order for each in self.limits], bool)
        singles = self._amounts_at(np.flatnonzero(self.sizes == 1), clock)[1]
        self.starts_at_pairs = (
            all(cost.free_start for cost in instance.costs)
            and not any(each.per_step for each in instance.limits)
            and all(map(uses_nothing, singles))
            and all(len(each) > 1 for each in required_groups(instance))
        )

    @property
    def size(self) -> Size:
        """The least that the tables take. Fronts multiply it, by more for each limit."""
        tabled = self.sizes >= 1 + self.starts_at_pairs
        widths, edges = self.lattice.holder_count[tabled], int(self.sizes.sum())
        plain = Size.of_tables(dict(enumerate(np.bincount(widths).tolist())), edges)
        joins = plain.splits * _WORK_PER_JOIN * 5 ** min(len(self.limits), 3)
        joins += _WORK_PER_CALL * sum(
            edges if each.per_step else int((widths**2).sum()) for each in self.instance.limits
        )
        return Size(joins, plain.entries * _BYTES_PER_ENTRY // 16, edges * (2 + len(self.limits)))

    def build(self, clock: Clock) -> None:
        """List the allowed edges, sorted by tail and then by head."""
        # Every table is padded to the widest. Single elements that use nothing would set that.
        charged = np.flatnonzero(self.sizes >= 1 + self.starts_at_pairs)
        self.table_of, tables = self._amounts_at(charged, clock)
        self.charges = stacked(tables, len(self.limits), clock)
        tail, price = self.lattice.in_edges(self.instance, clock)
        head = np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        amounts = np.zeros((len(tail), len(self.limits)), np.int64)
        for place, limit in enumerate(self.limits):
            if limit.per_step:
                amounts[:, place] = self._amounts(limit, limit.per_step, clock)
        allowed = np.isfinite(price) & (amounts <= self.room).all(axis=1)
        last_tail = tail
        if self.starts_at_pairs:
            can_start = np.zeros(len(self.sizes), bool)
            can_start[head[allowed & (tail == ROOT)]] = True
            is_second_step = self.sizes[tail] == 1
            allowed &= can_start[tail] | ~is_second_step
            tail = np.where(is_second_step, ROOT, tail)
        edges = np.flatnonzero(allowed)
        edges = edges[np.argsort(tail[edges], kind="stable")]
        self.tail, self.head, self._last_tail = tail[edges], head[edges], last_tail[edges]
        self.price, self.amounts = price[edges], amounts[edges]
        self.edge_start = offsets(np.bincount(self.tail, minlength=len(self.sizes)))

    def adds(self, edge: int) -> Order:
        """Return the elements that an edge adds: two, if it goes from the root to a pair."""
        tail, last, head = map(
            self.group, (self.tail[edge], self._last_tail[edge], self.head[edge])
        )
        return *(last - tail), *(head - last)

    def subsets(self, vertex: int) -> np.ndarray:
        """Return the vertices whose tables can depend on this one's."""
        cube = self.lattice.cube(self.lattice.holders_of(vertex)[0])
        return cube[np.arange(len(cube)) & ~self.lattice.masks[vertex] == 0]

    def ways_into(self, vertex: int) -> list[int]:
        return np.flatnonzero(self.head == vertex).tolist()

    def _amounts_at(self, vertices: np.ndarray, clock: Clock) -> tuple[np.ndarray, list[tuple]]:
        """Return the number of each vertex's table of amounts, and the distinct tables.

        The other vertices get table 0, which is empty and charges nothing.
        """
        tables: dict[tuple, int] = {(): 0}
        widest = int(self.target_count[vertices].max(initial=1))
        kinds = np.arange(len(self.sizes))
        if not any(each.per_group for each in self.instance.limits):  # only these facts matter
            kinds = 4 * self.target_count + 2 * self.is_target + (self.sizes == 1)
        _, samples, kind_of = np.unique(kinds[vertices], return_index=True, return_inverse=True)
        numbers = []
        for vertex in clock.checking(vertices[samples].tolist()):
            facts = self.group(vertex), bool(self.is_target[vertex]), int(self.target_count[vertex])
            numbers.append(tables.setdefault(amounts_of(*facts, self.limits), len(tables)))
            check_charges(len(tables), widest, len(self.limits))
        table_of = np.zeros(len(self.sizes), np.int64)
        table_of[vertices] = np.array(numbers, np.int64)[kind_of]
        return table_of, list(tables)

    def _amounts(self, limit: Resource, cost: Cost, clock: Clock) -> np.ndarray:
        """Price each step as the verifier does. Arrays can do that for small integers only."""
        amounts, units = [], cache(limit.units)
        is_integral = cost.has_formula and cost.is_integral
        for _, names, groups, added in self.lattice.steps(1 << (19 if is_integral else 10), clock):
            prices = price_steps(cost, names, groups, added) if is_integral else None
            if prices is not None and prices.max(initial=0) < EXACT_LIMIT:
                distinct, which = np.unique(prices.astype(np.int64), return_inverse=True)
                amounts.append(np.array(list(map(units, distinct.tolist())), np.int64)[which])
                continue
            steps = zip(groups.tolist(), added.tolist(), strict=True)
            exact = (
                cost([name for at, name in enumerate(names) if mask >> at & 1], names[bit])
                for mask, bit in clock.checking(steps)
            )
            amounts.append(np.array([units(counted_price(each)) for each in exact], np.int64))
        return np.concatenate(amounts)
