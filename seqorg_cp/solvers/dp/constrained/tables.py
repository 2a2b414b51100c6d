"""The tables below the root: λ(g, s) as a Pareto front of cost and amounts.

Invariant: take any organization that keeps the limits and uses no removed edge, and a group g that
it forms. Then g's table has a label that is no worse, in cost or in any amount, than the subtree
from g, and for the same members. A label in turn stands for a tree that takes no edge twice at one
vertex, but whose branches may meet in a group.
"""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from ...clock import Clock
from ...compiling import compiled
from ..lattice import bits_of_head
from .fronts import AMOUNTS, BRANCH, FAMILY, LABELS, NEXT, NONE, REST, STEPS_OUT, Labels, admit
from .graph import ROOT, Graph

Arrays = tuple[np.ndarray, ...]
_DONE, _NEEDS_WORK_SPACE, _NEEDS_STORE = range(3)


class Tables:
    """A vertex's labels are `store[first[vertex] : end[vertex]]`, sorted by family.

    A family has a bit per member that contains the vertex. A stored label holds its last branch,
    the edge as BRANCH and the label behind it as NEXT. REST leads to a row for each earlier one.
    """

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.graph, self.clock, limits = graph, clock, len(graph.limits)
        self.store = Labels.empty(2 * len(graph.sizes), limits)  # both grow as needed
        self._work = Labels.empty(16, limits)
        self.removed = np.zeros(len(graph.tail), bool)
        self.first, self.end = np.zeros((2, len(graph.sizes)), np.int64)
        self._stored = self._fill(np.arange(len(graph.sizes)), 0)
        self._whole = self.first.copy(), self.end.copy()

    def do_without(self, edges: Collection[int]) -> None:
        """Remove just these edges, and fill again the tables that can see one of them."""
        self.removed[:] = False
        self.removed[list(edges)] = True
        self.first[:], self.end[:] = self._whole
        if tails := set(self.graph.tail[list(edges)].tolist()):
            above = np.concatenate([self.graph.subsets(tail) for tail in tails])
            self._fill(np.unique(above), self._stored)

    def branches(self, label: int) -> Iterator[tuple[int, int]]:
        """Yield the edges out of a stored label's vertex, each with the label at its head."""
        rows = self.store.rows
        while label != NONE and rows[label, BRANCH] != NONE:
            yield int(rows[label, BRANCH]), int(rows[label, NEXT])
            label = rows[label, REST]

    def _fill(self, vertices: np.ndarray, stored: int) -> int:
        graph, lattice = self.graph, self.graph.lattice
        left = vertices[vertices != ROOT].astype(np.int64)
        has_edges = graph.edge_start[left] < graph.edge_start[left + 1]
        left = left[has_edges | (graph.own[left] >= 0)]
        widths = lattice.holder_count[left[graph.sizes[left] > graph.starts_at_pairs]]
        index = np.empty((3, 1 << int(widths.max(initial=0))), np.int64)
        edges = graph.edge_start, graph.head, graph.price, graph.amounts, self.removed
        members = (
            lattice.holder_start,
            lattice.holders,
            graph.own,
            graph.is_target,
            graph.target_count,
        )
        limits = graph.room, graph.per_order, graph.table_of, *graph.charges
        while True:
            labels = *self._work, index, *self.store, self.first, self.end
            outcome, count, stored = _fill_vertices(
                left, edges, members, limits, labels, stored, self.clock.flag
            )
            self.clock.check()
            if outcome == _DONE:
                return stored
            left = left[:count]
            if outcome == _NEEDS_STORE:
                self.store = self.store.grown(stored)
            else:
                self._work = self._work.grown()


@compiled(allocates=False)
def _take_edge(
    step: Any, limits: Any, labels: Arrays, seen: int, count: int, stop: np.ndarray
) -> int:
    """Join each label so far with each label behind the edge. Return the new count of labels.

    Families are extended from the largest down, so that none has the edge already.
    """
    edge, reach, price, amounts = step
    room, per_order, least, counted, may_fall = limits
    cost, rows, index, stored_cost, stored_rows, _, _ = labels
    fronts, begin, until = index[0], index[1], index[2]
    built = seen
    while not stop[0]:
        free = reach & ~built if fronts[built] != NONE else 0
        part = free
        while part and not stop[0]:
            for below in range(begin[part], until[part]):
                rest = fronts[built]
                while rest != NONE and not stop[0]:
                    steps_out = min(rows[rest, STEPS_OUT] + 1, counted)
                    fits = True
                    for limit in range(len(room)):
                        field = AMOUNTS + limit
                        one, other = rows[rest, field], stored_rows[below, field] + amounts[limit]
                        used = max(one, other) if per_order[limit] else one + other
                        rows[count, field] = used
                        fits &= least[steps_out, limit] + used <= room[limit]
                    cost[count] = cost[rest] + price + stored_cost[below]
                    rows[count, STEPS_OUT] = steps_out
                    if fits and admit(cost, rows, fronts[built | part], count, may_fall):
                        rows[count, REST], rows[count, BRANCH] = rest, edge
                        rows[count, FAMILY] = below
                        fronts[built | part] = count
                        count += 1
                        if count == len(cost):
                            return count
                    rest = rows[rest, NEXT]
            part = (part - 1) & free
        if not built:
            break
        built = (built - 1) & seen
    return count


@compiled(allocates=False)
def _finish_front(
    label: int, room: np.ndarray, charges: np.ndarray, labels: Arrays, stop: np.ndarray
) -> int:
    """Add what the vertex itself uses, now that its steps out are known. Return the new front."""
    front, cost, rows = NONE, labels[0], labels[1]
    while label != NONE and not stop[0]:
        following, fits = rows[label, NEXT], True
        for limit in range(len(room)):
            rows[label, AMOUNTS + limit] += charges[rows[label, STEPS_OUT], limit]
            fits &= rows[label, AMOUNTS + limit] <= room[limit]
        rows[label, STEPS_OUT] = 0
        if fits and admit(cost, rows, front, label, False):
            front = label
        label = following
    return front


@compiled(
    "UniTuple(i8, 3)(i8[::1], Tuple((i8[::1], i4[::1], f8[::1], i8[:, ::1], b1[::1])), "
    "Tuple((i8[::1], i4[::1], i8[::1], b1[::1], i8[::1])), Tuple((i8[::1], b1[::1], "
    "i8[::1], i8[:, :, :, ::1], i8[:, :, ::1], i8[::1], b1[::1])), "
    f"Tuple(({LABELS}, i8[:, ::1], {LABELS}, i8[::1], i8[::1])), i8, u1[::1])",
    allocates=False,
)
def _fill_vertices(
    left: np.ndarray,
    edges: Arrays,
    members: Arrays,
    limits: Arrays,
    labels: Arrays,
    stored: int,
    stop: np.ndarray,
) -> tuple[int, int, int]:
    """Fill the tables from the last vertex back. Return the outcome, how many vertices are left,
    and how many rows are stored. After a stop neither these nor the tables mean anything."""
    edge_start, heads, prices, amounts, removed = edges
    holder_start, holders, own, is_target, target_count = members
    room, per_order, table_of, charges, least, counted, may_fall = limits
    cost, rows, index, stored_cost, stored_rows, first, end = labels
    fronts, begin, until = index[0], index[1], index[2]
    for place in range(len(left), 0, -1):
        vertex = left[place - 1]
        table, width = table_of[vertex], holder_start[vertex + 1] - holder_start[vertex]
        if edge_start[vertex] == edge_start[vertex + 1]:
            width = 0
        for family in range(1, 1 << width):
            fronts[family] = NONE
        for field in range(rows.shape[1]):
            rows[0, field] = NONE if field < STEPS_OUT else 0
        fronts[0], cost[0], count, seen = 0, 0.0, 1, 0  # the tree without edges
        here = room, per_order, least[table], counted[table], may_fall[table]

        for edge in range(edge_start[vertex], edge_start[vertex + 1]):
            head = heads[edge]
            if removed[edge] or first[head] == end[head]:
                continue
            reach = bits_of_head(holder_start, holders, vertex, head)
            part, below = 0, first[head]
            for family in range(1, 1 << (holder_start[head + 1] - holder_start[head])):
                part = (part - reach) & reach
                begin[part] = below
                while below < end[head] and stored_rows[below, FAMILY] == family:
                    below += 1
                until[part] = below
            step = edge, reach, prices[edge], amounts[edge]
            count = _take_edge(step, here, labels, seen, count, stop)
            if count == len(cost) or stop[0]:
                return _NEEDS_WORK_SPACE, place, stored
            seen |= reach

        # A tree through a member forms that member, and only a target may be a leaf.
        own_bit = 0
        for index_of_member in range(holder_start[vertex], holder_start[vertex + 1]):
            if holders[index_of_member] == own[vertex]:
                own_bit = 1 << (index_of_member - holder_start[vertex])
        start, least_family = stored, 0 if is_target[vertex] else 1
        for family in range(least_family, 1 << width):
            through = int(is_target[vertex])
            for bit in range(target_count[vertex]):  # the targets come first among the members
                through += family >> bit & 1
            label = _finish_front(fronts[family], room, charges[table, through], labels, stop)
            while label != NONE:
                if stored == len(stored_cost):
                    return _NEEDS_STORE, place, start
                for field in range(rows.shape[1]):
                    stored_rows[stored, field] = rows[label, field]
                stored_cost[stored], stored_rows[stored, NEXT] = cost[label], rows[label, FAMILY]
                stored_rows[stored, FAMILY] = family | own_bit
                stored, label = stored + 1, rows[label, NEXT]
        first[vertex], end[vertex] = start, stored

        for label in range(start, stored):
            rest, last = stored_rows[label, REST], label
            while rest > 0:
                if stored == len(stored_cost):
                    return _NEEDS_STORE, place, start
                stored_rows[stored, BRANCH] = rows[rest, BRANCH]
                stored_rows[stored, NEXT] = rows[rest, FAMILY]
                stored_rows[last, REST] = stored
                rest, last, stored = rows[rest, REST], stored, stored + 1
            stored_rows[last, REST] = NONE
    return _DONE, 0, stored
