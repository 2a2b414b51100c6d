"""The Dreyfus–Wagner (1971) DP on H, for any cost.

λ(g, s) is the lesser of the best split of s at g and the best step out of g. A vertex's table
covers only the k targets that contain it, which takes O(3^k). The root is left to partition.py.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ..clock import Clock
from ..compiling import compiled
from .columns import Columns
from .lattice import Lattice, bits_of_head, offsets
from .partition import cheapest_partition
from .size import Size, Solved
from .splits import best_split, merge_splits


class SubsetDP:
    """Solves targets of at least `depth` elements, whose branches first share that many."""

    def __init__(self, instance: Instance, targets: Sequence[Group], depth: int) -> None:
        self.instance, self.targets, self.depth = instance, targets, depth
        self.lattice = Lattice(targets)
        self.sizes = self.lattice.sizes
        self.edge_start = offsets(self.sizes)
        widths = np.bincount(self.lattice.holder_count[self.sizes >= depth])
        self.size = Size.of_tables(dict(enumerate(widths.tolist())), int(self.edge_start[-1]))

    def run(self, clock: Clock) -> Solved:
        lattice = self.lattice
        self.tails, self.prices = lattice.in_edges(self.instance, clock)
        tabled = self.sizes >= self.depth
        self.table_start = offsets(tabled * (1 << np.where(tabled, lattice.holder_count, 0)))
        self.tables = np.full(self.table_start[-1], np.inf)
        for target, vertex in enumerate(lattice.terminals.tolist()):
            self._table(vertex)[1 << lattice.holders_of(vertex).index(target)] = 0
        graph = self.edge_start, self.tails, self.prices, lattice.holder_start, lattice.holders
        _fill_tables(self.tables, self.table_start, graph, clock.flag)
        clock.check()

        tops = np.flatnonzero(self.sizes == self.depth).tolist()
        entrances = [self._entrance(vertex) for vertex in tops]
        columns = Columns(
            [lattice.holders_of(vertex) for vertex in tops],
            [self._table(v) + price for v, (price, _) in zip(tops, entrances, strict=True)],
        )
        chosen, cost, bound = cheapest_partition(columns, clock)
        orders = [
            order
            for block, family in map(columns.locate, chosen if cost < math.inf else ())
            for order in self._read_back(tops[block], entrances[block][1], family)
        ]
        return Solved(orders, cost, bound)

    def _table(self, vertex: int) -> np.ndarray:
        return self.tables[self.table_start[vertex] : self.table_start[vertex + 1]]

    def _entrance(self, vertex: int) -> tuple[float, Order]:
        """Return the cheapest way from the root to a vertex of one or two elements."""
        if not vertex:
            return 0, ()
        ways = []
        for edge in range(self.edge_start[vertex], self.edge_start[vertex + 1]):
            price, order = self._entrance(self.tails[edge])
            ways.append(
                (price + self.prices[edge], (*order, *self.lattice.group(vertex) - {*order}))
            )
        return min(ways)

    def _read_back(self, vertex: int, order: Order, family: int) -> Iterator[Order]:
        """Yield the orders of a subtree that weighs the vertex's table at `family`."""
        lattice = self.lattice
        wanted = [t for bit, t in enumerate(lattice.holders_of(vertex)) if family >> bit & 1]
        names = lattice.elements[wanted[0]]
        if len(wanted) == 1 and len(order) == len(names):
            yield order
            return
        cube = lattice.cube(wanted[0])
        mask = sum(1 << names.index(name) for name in order)
        best: tuple[float, int, str, int] = (math.inf, 0, "", 0)
        for bit, name in enumerate(names):
            if mask >> bit & 1 or not all(name in self.targets[target] for target in wanted):
                continue
            head = int(cube[mask | 1 << bit])
            holders = lattice.holders_of(head)
            below = sum(1 << holders.index(target) for target in wanted)
            edge = self.edge_start[head] + (mask & ((1 << bit) - 1)).bit_count()
            best = min(best, (self._table(head)[below] + self.prices[edge], head, name, below))
        value, head, name, below = best
        if value <= self._table(vertex)[family]:
            yield from self._read_back(head, (*order, name), below)
        else:
            _, part = best_split(self._table(vertex), family)
            yield from self._read_back(vertex, order, part)
            yield from self._read_back(vertex, order, family ^ part)


@compiled("void(f8[::1], i8[::1], Tuple((i8[::1], i4[::1], f8[::1], i8[::1], i4[::1])), u1[::1])")
def _fill_tables(tables: np.ndarray, table_start: np.ndarray, graph: Any, stop: np.ndarray) -> None:
    """From the leaves up: close a vertex's table under splits, then offer it to each tail."""
    edge_start, tails, prices, holder_start, holders = graph
    nothing = np.empty(0)
    for vertex in range(len(table_start) - 2, 0, -1):
        if stop[0]:
            return
        start, length = table_start[vertex], table_start[vertex + 1] - table_start[vertex]
        if length > 2:
            merge_splits(tables[start : start + length], nothing, stop)
        for edge in range(edge_start[vertex], edge_start[vertex + 1]):
            tail = tails[edge]
            if table_start[tail] == table_start[tail + 1]:
                continue
            image, there = bits_of_head(holder_start, holders, tail, vertex), 0
            for family in range(1, length):
                there = (there - image) & image
                slot = table_start[tail] + there
                tables[slot] = min(tables[slot], tables[start + family] + prices[edge])
