"""The tables below the root: λ(g, s) as a Pareto front of cost and amounts.

Invariant: take any organization that keeps the limits and uses no removed edge, and a group g that
it forms. Then g's table has a label that is no worse, in cost or in any amount, than the subtree
from g, and for the same members. A label in turn stands for a tree that takes no edge twice at one
vertex, but whose branches may meet in a group. Labels that leave too little for the other
members are dropped (reserves.py).

A vertex inside k members takes O(3^k) joins of two fronts for each edge. filling.py makes them.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ...clock import Clock
from .filling import DONE, NEEDS_STORE, Edges, Limits, Members, Store, WorkSpace, fill_vertices
from .fronts import BRANCH, NEXT, NONE, REST, Labels, most_labels
from .graph import ROOT, Graph

_AMPLE = 2**22  # labels, to start with


class Branch(NamedTuple):
    edge: int
    label: int  # stored, at the edge's head


class Tables:
    """A vertex's labels are `store[first[vertex] : end[vertex]]`, sorted by family.

    A family has a bit per member that contains the vertex. A stored label holds its last branch,
    the edge as BRANCH and the label behind it as NEXT. REST leads to a row for each earlier one.
    """

    def __init__(self, graph: Graph, labels_per_family: int, clock: Clock) -> None:
        self.graph = graph
        self.clock = clock
        vertex_count = len(graph.sizes)
        limits = len(graph.limits)
        families = 1 << graph.lattice.holder_count[graph.sizes >= graph.least_tabled]
        # When space runs out a vertex is filled anew, while space never written takes no memory.
        ample = min(_AMPLE, most_labels(limits))
        stored = min(labels_per_family * int(families.sum()), ample)
        at_work = min(labels_per_family * int(families.max(initial=1)), ample)
        self.store = Labels.empty(max(stored, 2 * vertex_count), limits)  # both grow as needed
        self._work = Labels.empty(max(at_work, 16), limits)
        self.removed = np.zeros(len(graph.tail), bool)
        self.first = np.zeros(vertex_count, np.int64)
        self.end = np.zeros(vertex_count, np.int64)
        # The tables with all edges stay in the store, and those without some go behind them.
        self._whole_rows = self._fill(np.arange(vertex_count), 0)
        self._whole_first = self.first.copy()
        self._whole_end = self.end.copy()

    def do_without(self, edges: Collection[int]) -> None:
        """Remove just these edges, and fill again the tables that can see one of them."""
        self.removed[:] = False
        self.removed[list(edges)] = True
        self.first[:] = self._whole_first
        self.end[:] = self._whole_end
        tails = set(self.graph.tail[list(edges)].tolist())
        if tails:
            above = np.concatenate([self.graph.subsets(tail) for tail in tails])
            self._fill(np.unique(above), self._whole_rows)

    def branches(self, label: int) -> Iterator[Branch]:
        """Yield the branches out of a stored label's vertex."""
        rows = self.store.rows
        while label != NONE and rows[label, BRANCH] != NONE:
            yield Branch(int(rows[label, BRANCH]), int(rows[label, NEXT]))
            label = rows[label, REST]

    def _fill(self, vertices: np.ndarray, used: int) -> int:
        """Store the vertices' tables after the `used` rows, and return the new count of those."""
        graph = self.graph
        left = vertices[vertices != ROOT].astype(np.int64)
        has_edges = graph.edge_start[left] < graph.edge_start[left + 1]
        left = left[has_edges | (graph.own[left] >= 0)]
        widths = graph.lattice.holder_count[left[graph.sizes[left] >= graph.least_tabled]]
        fronts, begin, until = np.empty((3, 1 << int(widths.max(initial=0))), np.int64)
        edges = Edges(graph.edge_start, graph.head, graph.price, graph.amounts, self.removed)
        members = Members(graph.lattice.holders, graph.own, graph.is_target, graph.target_count)
        limits = Limits(graph.room, graph.per_order, graph.table_of, graph.charges, graph.reserves)
        needy = np.empty_like(graph.room)
        while True:
            work = WorkSpace(self._work, fronts, begin, until, needy)
            store = Store(self.store, self.first, self.end)
            outcome, count, used = fill_vertices(
                left, edges, members, limits, work, store, used, self.clock.flag
            )
            self.clock.check()
            if outcome == DONE:
                return used
            left = left[:count]
            if outcome == NEEDS_STORE:
                self.store = self.store.grown(used)
            else:
                self._work = self._work.grown()
