"""H with all that the labels need under some limits: edges by tail, and the amounts on them."""

from collections.abc import Sequence

import numpy as np

from ....problem.groups import Order
from ....problem.instance import required_groups
from ...clock import Clock
from ..lattice import offsets
from ..size import BYTES_PER_ENTRY, Size
from .charges import AmountTables, check_charges, stacked, uses_nothing
from .limits import Resource
from .priced_lattice import PricedLattice
from .reserves import Paths, reserves_of

ROOT = 0
# For the estimate. Work is in splits of the plain DP.
_WORK_PER_JOIN = 10  # where a front has one label
_WORK_PER_CALL = 10_000  # of a user's function
_GROWTH_PER_LIMIT = 5  # of the work, as the fronts get longer
_MOST_GROWING_LIMITS = 3  # further ones also prune, and are not counted
_BYTES_PER_LABEL = 40


class Graph:
    """It knows its `limits` and no others. `build` adds the edges.

    A table covers the members that contain its vertex. If nothing depends on first steps, the
    root's edges go straight to the pairs. That spares the tables of the single elements, which are
    the widest.
    """

    def __init__(self, priced: PricedLattice, limits: Sequence[Resource], clock: Clock) -> None:
        self.priced = priced
        self.instance = priced.instance
        self.members = priced.members
        self.lattice = priced.lattice
        self.sizes = priced.lattice.sizes
        self.own = priced.own
        self.is_target = priced.is_target
        self.target_count = priced.target_count

        self.limits = limits
        self.room = np.array([each.room for each in limits], np.int64)
        self.per_order = np.array([each.per_order for each in limits], bool)

        _, singles = self._amounts_at(np.flatnonzero(self.sizes == 1), clock)
        self.starts_at_pairs = (
            self.instance.cost.free_start
            and all(each.per_step.free_start for each in limits if each.per_step)
            and all(map(uses_nothing, singles))
            and all(len(each) > 1 for each in required_groups(self.instance))
        )
        self.least_tabled = 2 if self.starts_at_pairs else 1  # the size of a vertex with a table

    @property
    def size(self) -> Size:
        """The least that the tables take. Fronts multiply it, by more for each limit."""
        widths = self.lattice.holder_count[self.sizes >= self.least_tabled]
        edges = int(self.sizes.sum())
        plain = Size.of_tables(dict(enumerate(np.bincount(widths).tolist())), edges)
        growth = _GROWTH_PER_LIMIT ** min(len(self.limits), _MOST_GROWING_LIMITS)
        asked = [each for each in self.limits if each.stated.is_own or each.stated.needs_each_group]
        calls = sum(edges if each.per_step else int((widths**2).sum()) for each in asked)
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
        widest = int(self.target_count[charged].max(initial=1))
        self.charges = stacked(tables, widest, len(self.limits), clock)

        tail, price = self.priced.in_edges(clock)
        head = np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        amounts = np.zeros((len(tail), len(self.limits)), np.int64)
        for place, limit in enumerate(self.limits):
            if limit.per_step:
                amounts[:, place] = self.priced.amounts_of_edges(limit, clock)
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
        paths = Paths(self.tail, self.head, self.amounts)
        summed = np.array([bool(each.per_step) for each in self.limits], bool) & ~self.per_order
        self.reserves = reserves_of(paths, self.lattice.terminals, self.room, summed)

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
    ) -> tuple[np.ndarray, list[AmountTables]]:
        """Return the number of each vertex's table of amounts, and the distinct tables.

        The other vertices get table 0, which is empty and charges nothing.
        """
        tables: dict[AmountTables, int] = {(): 0}
        widest = int(self.target_count[vertices].max(initial=1))
        kinds = np.arange(len(self.sizes))  # vertices of one kind have the same table
        if not any(each.stated.needs_each_group for each in self.limits):  # a `Count` sees no more
            kinds = 4 * self.target_count + 2 * self.is_target + (self.sizes == 1)
        _, samples, kind_of = np.unique(kinds[vertices], return_index=True, return_inverse=True)
        numbers = []
        for vertex in clock.checking(vertices[samples].tolist()):
            table = tuple(self.priced.amounts_of_vertex(each, vertex) for each in self.limits)
            numbers.append(tables.setdefault(table, len(tables)))
            check_charges(len(tables), widest, len(self.limits))
        table_of = np.zeros(len(self.sizes), np.int64)
        table_of[vertices] = np.array(numbers, np.int64)[kind_of]
        return table_of, list(tables)
