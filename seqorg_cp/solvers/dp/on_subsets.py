"""The Dreyfus–Wagner (1971) DP on H, for any cost.

λ(g, s) is the lesser of the best split of s at g and the best step out of g. A vertex's table
covers only the k targets that contain it, which takes O(3^k). The root is left to partition.py.
The answer is exact, and a target of n elements brings up to 2^n vertices.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ..clock import Clock
from ..compiling import Floats, Ints, Ints32, StopFlag, compiled_entry
from ..params import DpParams
from .columns import Columns
from .lattice import Holders, Lattice, bits_of_head, offsets, selected
from .partition import cheapest_partition
from .parts import Solved
from .size import Size
from .splits import best_split, merge_splits


class _InEdges(NamedTuple):
    start: Ints  # by head: its first edge
    tail: Ints32
    price: Floats


class _Entrance(NamedTuple):
    """A way from the root to a vertex of one or two elements."""

    price: float
    order: Order


class _Step(NamedTuple):
    """A step out of a vertex, which all of a family takes."""

    value: float  # with the subtree behind it
    head: int
    element: str
    family: int  # in the head's bits


class SubsetDP:
    """Solves targets of at least `depth` elements, whose branches first share that many."""

    def __init__(self, instance: Instance, targets: Sequence[Group], depth: int) -> None:
        self.instance = instance
        self.targets = targets
        self.depth = depth
        self.lattice = Lattice(targets)
        self.sizes = self.lattice.sizes
        self.edge_start = offsets(self.sizes)
        widths = np.bincount(self.lattice.holder_count[self.sizes >= depth])
        self.size = Size.of_tables(dict(enumerate(widths.tolist())), int(self.edge_start[-1]))

    def run(self, clock: Clock, params: DpParams) -> Solved:
        self._fill(clock)
        tops = np.flatnonzero(self.sizes == self.depth).tolist()  # where the branches begin
        entrances = {top: self._entrance(top) for top in tops}
        columns = Columns(
            [self.lattice.holders_of(top) for top in tops],
            [self._table(top) + entrances[top].price for top in tops],
        )
        best = cheapest_partition(columns, clock, params)
        orders: list[Order] = []
        if best.cost < math.inf:
            for block, family in map(columns.locate, best.columns):
                top = tops[block]
                orders += self._read_back(top, entrances[top].order, family)
        return Solved(orders, best.cost, best.bound)

    def _fill(self, clock: Clock) -> None:
        lattice = self.lattice
        self.edges = _InEdges(self.edge_start, *lattice.in_edges(self.instance, clock))
        has_table = self.sizes >= self.depth
        widths = np.where(has_table, lattice.holder_count, 0)
        self.table_start = offsets(has_table * (1 << widths))
        self.tables = np.full(self.table_start[-1], np.inf)
        for target, vertex in enumerate(lattice.terminals.tolist()):
            alone = 1 << lattice.holders_of(vertex).index(target)
            self._table(vertex)[alone] = 0
        _fill_tables(self.tables, self.table_start, self.edges, lattice.holders, clock.flag)
        clock.check()

    def _table(self, vertex: int) -> np.ndarray:
        return self.tables[self.table_start[vertex] : self.table_start[vertex + 1]]

    def _entrance(self, vertex: int) -> _Entrance:
        """Return the cheapest one."""
        if not vertex:
            return _Entrance(0, ())
        ways = []
        for edge in range(self.edge_start[vertex], self.edge_start[vertex + 1]):
            price, order = self._entrance(self.edges.tail[edge])
            added = self.lattice.group(vertex).difference(order)
            ways.append(_Entrance(price + self.edges.price[edge], (*order, *added)))
        return min(ways)

    def _read_back(self, vertex: int, order: Order, family: int) -> Iterator[Order]:
        """Yield the orders of a subtree that weighs the vertex's table at `family`."""
        wanted = selected(self.lattice.holders_of(vertex), family)
        if len(wanted) == 1 and len(order) == len(self.targets[wanted[0]]):
            yield order
            return
        step = min(self._common_steps(order, wanted), default=None)
        if step is not None and step.value <= self._table(vertex)[family]:
            yield from self._read_back(step.head, (*order, step.element), step.family)
        else:
            _, part = best_split(self._table(vertex), family)
            yield from self._read_back(vertex, order, part)
            yield from self._read_back(vertex, order, family ^ part)

    def _common_steps(self, order: Order, wanted: list[int]) -> Iterator[_Step]:
        """Yield the steps after `order` that stay inside all the wanted targets."""
        names = self.lattice.elements[wanted[0]]
        cube = self.lattice.cube(wanted[0])
        mask = sum(1 << names.index(name) for name in order)
        for bit, name in enumerate(names):
            if mask >> bit & 1 or not all(name in self.targets[target] for target in wanted):
                continue
            head = int(cube[mask | 1 << bit])
            holders = self.lattice.holders_of(head)
            family = sum(1 << holders.index(target) for target in wanted)
            earlier_elements = (mask & ((1 << bit) - 1)).bit_count()
            price = self.edges.price[self.edge_start[head] + earlier_elements]
            yield _Step(self._table(head)[family] + price, head, name, family)


@compiled_entry()
def _fill_tables(
    tables: Floats, table_start: Ints, edges: _InEdges, holders: Holders, stop: StopFlag
) -> None:
    """From the leaves up: close a vertex's table under splits, then offer it to each tail."""
    edge_start, tails, prices = edges
    nothing_shared = np.empty(0)
    for vertex in range(len(table_start) - 2, 0, -1):
        if stop[0]:
            return
        start = table_start[vertex]
        length = table_start[vertex + 1] - start
        if length > 2:
            merge_splits(tables[start : start + length], nothing_shared, stop)
        for edge in range(edge_start[vertex], edge_start[vertex + 1]):
            tail = tails[edge]
            if table_start[tail] == table_start[tail + 1]:
                continue
            reach = bits_of_head(holders, tail, vertex)
            at_tail = 0  # the family in the tail's bits: the subsets of `reach`, in rising order
            for family in range(1, length):
                at_tail = (at_tail - reach) & reach
                slot = table_start[tail] + at_tail
                tables[slot] = min(tables[slot], tables[start + family] + prices[edge])
