"""H with all that the labels need: edges by tail, and what each edge and vertex uses up."""

from functools import cache

import numpy as np

from ....problem.costs import Cost
from ....problem.groups import Order
from ....problem.instance import Instance, required_groups
from ....problem.numbers import EXACT_LIMIT, counted_price
from ....problem.pricing import price_steps
from ...clock import Clock
from ..lattice import HEADS_BY_FORMULA, HEADS_ONE_BY_ONE, Lattice, offsets, selected
from ..size import BYTES_PER_ENTRY, Size
from .charges import AmountTable, amounts_of, check_charges, stacked, uses_nothing
from .limits import Resource, resources_of

ROOT = 0
# For the estimate. Work is in splits of the plain DP.
_WORK_PER_JOIN = 10  # where a front has one label
_WORK_PER_CALL = 10_000  # of a user's function
_GROWTH_PER_LIMIT = 5  # of the work, as the fronts get longer
_MOST_GROWING_LIMITS = 3  # further ones also prune, and are not counted
_BYTES_PER_LABEL = 40


class Graph:
    """The *members* are the targets, and then the required groups. `build` adds the edges.

    A table covers the members that contain its vertex. If nothing depends on first steps, the
    root's edges go straight to the pairs. That spares the tables of the single elements, which are
    the widest.
    """

    def __init__(self, instance: Instance, bits: int, clock: Clock) -> None:
        self.instance = instance
        self.members = [*instance.targets, *required_groups(instance)]
        self.limits = resources_of(instance, bits)
        self.room = np.array([each.room for each in self.limits], np.int64)
        self.per_order = np.array([each.per_order for each in self.limits], bool)

        self.lattice = Lattice(self.members)
        self.sizes = self.lattice.sizes
        self.own = np.full(len(self.sizes), -1, np.int64)  # the member that a vertex is
        self.own[self.lattice.terminals] = np.arange(len(self.members))
        self.is_target = (self.own >= 0) & (self.own < len(instance.targets))
        holder_start, holders = self.lattice.holders
        holder_is_target = (holders < len(instance.targets)).astype(int)
        self.target_count = np.add.reduceat(holder_is_target, holder_start[:-1])  # that contain it

        _, singles = self._amounts_at(np.flatnonzero(self.sizes == 1), clock)
        self.starts_at_pairs = (
            all(cost.free_start for cost in instance.costs)
            and all(each.per_step.free_start for each in self.limits if each.per_step)
            and not any(each.per_step for each in instance.limits)
            and all(map(uses_nothing, singles))
            and all(len(each) > 1 for each in required_groups(instance))
        )
        self.least_tabled = 2 if self.starts_at_pairs else 1  # the size of a vertex with a table

    @property
    def size(self) -> Size:
        """The least that the tables take. Fronts multiply it, by more for each limit."""
        widths = self.lattice.holder_count[self.sizes >= self.least_tabled]
        edges = int(self.sizes.sum())
        plain = Size.of_tables(dict(enumerate(np.bincount(widths).tolist())), edges)
        growth = _GROWTH_PER_LIMIT ** min(len(self.limits), _MOST_GROWING_LIMITS)
        calls = sum(
            edges if each.per_step else int((widths**2).sum()) for each in self.instance.limits
        )
        return Size(
            splits=plain.splits * _WORK_PER_JOIN * growth + calls * _WORK_PER_CALL,
            entries=plain.entries * _BYTES_PER_LABEL // BYTES_PER_ENTRY,
            edges=edges * (2 + len(self.limits)),  # each is kept twice, and has an amount per limit
        )

    @property
    def work(self) -> int:
        return self.size.work

    def build(self, clock: Clock) -> None:
        """List the allowed edges, sorted by tail and then by head."""
        # Every table is padded to the widest. Single elements that use nothing would set that.
        charged = np.flatnonzero(self.sizes >= self.least_tabled)
        self.table_of, tables = self._amounts_at(charged, clock)
        self.charges = stacked(tables, len(self.limits), clock)

        tail, price = self.lattice.in_edges(self.instance, clock)
        head = np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        amounts = np.zeros((len(tail), len(self.limits)), np.int64)
        for place, limit in enumerate(self.limits):
            if limit.per_step:
                amounts[:, place] = self._amounts(limit, limit.per_step, clock)
        allowed = np.isfinite(price) & (amounts <= self.room).all(axis=1)
        last_tail = tail  # of an edge's last step
        if self.starts_at_pairs:
            can_start = np.zeros(len(self.sizes), bool)
            can_start[head[allowed & (tail == ROOT)]] = True
            is_second_step = self.sizes[tail] == 1
            allowed &= can_start[tail] | ~is_second_step
            tail = np.where(is_second_step, ROOT, tail)

        edges = np.flatnonzero(allowed)
        edges = edges[np.argsort(tail[edges], kind="stable")]
        self.tail = tail[edges]
        self.head = head[edges]
        self.price = price[edges]
        self.amounts = amounts[edges]
        self._last_tail = last_tail[edges]
        self.edge_start = offsets(np.bincount(self.tail, minlength=len(self.sizes)))

    def adds(self, edge: int) -> Order:
        """Return the elements that an edge adds: two, if it goes from the root to a pair."""
        tail = self.lattice.group(self.tail[edge])
        last = self.lattice.group(self._last_tail[edge])
        head = self.lattice.group(self.head[edge])
        return *(last - tail), *(head - last)

    def subsets(self, vertex: int) -> np.ndarray:
        """Return the vertices whose tables can depend on this one's."""
        cube = self.lattice.cube(self.lattice.holders_of(vertex)[0])
        outside = np.arange(len(cube)) & ~self.lattice.masks[vertex]
        return cube[outside == 0]

    def ways_into(self, vertex: int) -> list[int]:
        return np.flatnonzero(self.head == vertex).tolist()

    def _amounts_at(
        self, vertices: np.ndarray, clock: Clock
    ) -> tuple[np.ndarray, list[AmountTable]]:
        """Return the number of each vertex's table of amounts, and the distinct tables.

        The other vertices get table 0, which is empty and charges nothing.
        """
        tables: dict[AmountTable, int] = {(): 0}
        widest = int(self.target_count[vertices].max(initial=1))
        kinds = np.arange(len(self.sizes))  # vertices of one kind have the same table
        if not any(each.per_group for each in self.instance.limits):  # only these facts matter
            kinds = 4 * self.target_count + 2 * self.is_target + (self.sizes == 1)
        _, samples, kind_of = np.unique(kinds[vertices], return_index=True, return_inverse=True)
        numbers = []
        for vertex in clock.checking(vertices[samples].tolist()):
            group = self.lattice.group(vertex)
            is_target = bool(self.is_target[vertex])
            table = amounts_of(group, is_target, int(self.target_count[vertex]), self.limits)
            numbers.append(tables.setdefault(table, len(tables)))
            check_charges(len(tables), widest, len(self.limits))
        table_of = np.zeros(len(self.sizes), np.int64)
        table_of[vertices] = np.array(numbers, np.int64)[kind_of]
        return table_of, list(tables)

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
