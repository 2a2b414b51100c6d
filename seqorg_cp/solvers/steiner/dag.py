"""A Steiner arborescence problem on an acyclic graph: H, or a reduction of it.

Each terminal needs a path from the root. A *flow* is a pair of a terminal and an edge that its path
may take, which is a variable of the multi-commodity flow formulation.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from ...problem.errors import too_large
from ...problem.groups import Group, Order, Step
from ...problem.instance import Instance
from ..clock import Clock
from ..compiling import Bools, Ints, compiled_entry
from ..layout import Masks

ROOT = 0
MAX_FLOWS = 20_000_000


class Flows(NamedTuple):
    """The edges that each target's path may use: `edge[start[t] : start[t + 1]]`, ascending."""

    start: np.ndarray
    edge: np.ndarray
    if_used: np.ndarray | None = None  # by flow: a bound on the subtrees that use it

    @classmethod
    def of(cls, lists: Sequence[ArrayLike]) -> "Flows":
        """Join a list of edges per target."""
        arrays = [np.asarray(each, np.int64) for each in lists]
        start = np.cumsum([0, *map(len, arrays)])
        return cls(start, np.concatenate([np.empty(0, np.int64), *arrays]))

    def span(self, target: int) -> slice:
        """Return where one target's flows lie."""
        return slice(self.start[target], self.start[target + 1])

    def keep(self, kept: np.ndarray) -> "Flows":
        kept_before = np.concatenate(([0], np.cumsum(kept)))
        if_used = None if self.if_used is None else self.if_used[kept]
        return Flows(kept_before[self.start], self.edge[kept], if_used)

    def reach_all(self) -> bool:
        return bool(np.diff(self.start).all())

    def targets(self) -> np.ndarray:
        """Return the target of each flow."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))


class SideConstraints(NamedTuple):
    """Rows in integers that a subtree must keep: its edges' amounts sum to at most each room."""

    amounts: csr_array  # by edge and row, with no negative entry
    room: np.ndarray


@dataclass(frozen=True)
class Dag:
    """Edges run from lower vertices to higher ones, and are sorted by head.

    So one pass over the edges, forwards or backwards, finds all shortest paths.
    """

    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    terminals: np.ndarray  # one vertex per target
    adds: Callable[[int], Sequence[str]]  # the elements that an edge adds, in order
    side: SideConstraints | None = None

    @property
    def vertex_count(self) -> int:
        return int(self.terminals.max(initial=ROOT)) + 1

    def weight(self, edges: np.ndarray) -> float:
        return math.fsum(self.cost[edges].tolist())

    def select(self, edges: np.ndarray) -> "Dag":
        """Return the graph of these edges alone."""
        return replace(
            self,
            tail=self.tail[edges],
            head=self.head[edges],
            cost=self.cost[edges],
            adds=lambda edge: self.adds(edges[edge]),
            side=self.side and self.side._replace(amounts=self.side.amounts[edges]),
        )

    def longest_path(self) -> int:
        depth = np.zeros(self.vertex_count, np.int64)
        while (longer := depth[self.tail] >= depth[self.head]).any():
            depth[self.head[longer]] += 1
        return int(depth.max())

    def flows(self, clock: Clock, only: Mapping[int, np.ndarray] = {}) -> Flows:
        """Return the edges on some path to each terminal. `only` marks all that some may take."""
        lists = []
        count = 0
        for terminal in clock.checking(self.terminals.tolist()):
            kept = only[terminal].copy() if terminal in only else np.ones(len(self.tail), bool)
            drop_dead_ends(self.tail, self.head, terminal, kept)
            lists.append(np.flatnonzero(kept))
            count += len(lists[-1])
            if count > MAX_FLOWS:
                raise too_large("cpsat", f"{MAX_FLOWS:,} flow variables")
        return Flows.of(lists)

    def paths(self, edges: np.ndarray) -> list[list[int]]:
        """Return each target's path within these edges, one in-edge being kept per vertex."""
        into = dict(zip(self.head[edges].tolist(), edges.tolist(), strict=True))
        paths = []
        for vertex in self.terminals.tolist():
            path = []
            while vertex != ROOT:
                path.append(into[vertex])
                vertex = int(self.tail[path[-1]])
            paths.append(path[::-1])
        return paths

    def pruned(self, edges: np.ndarray) -> np.ndarray:
        """Return the subtree that `paths` picks."""
        used = {edge for path in self.paths(edges) for edge in path}
        return np.array(sorted(used), np.int64)

    def subtree(self, paths: Iterable[Sequence[int]]) -> np.ndarray | None:
        """Return a subtree that keeps to these vertices, a list per target, if there is one."""
        into = {}
        for vertices in paths:
            on_path = {ROOT, *vertices}
            vertex = vertices[-1]
            while vertex != ROOT and vertex not in into:
                first, end = np.searchsorted(self.head, [vertex, vertex + 1]).tolist()
                tails = enumerate(self.tail[first:end].tolist(), first)
                ways = [(tail, edge) for edge, tail in tails if tail in on_path]
                if not ways:
                    return None
                nearest, edge = max(ways)
                into[vertex] = edge
                vertex = nearest
        return np.array(sorted(into.values()), np.int64)

    def orders(self, edges: np.ndarray) -> list[Order]:
        return [
            tuple(element for edge in path for element in self.adds(edge))
            for path in self.paths(edges)
        ]


class StepGraph(Masks):
    """H or a part of it. A vertex is a group's mask, and they are numbered in ascending order."""

    instance: Instance
    masks: np.ndarray
    sizes: np.ndarray  # the number of elements in each vertex
    dag: Dag

    def vertex(self, group: Group) -> int | None:
        mask = self.mask(group)
        place = int(np.searchsorted(self.masks, mask))
        is_present = place < len(self.masks) and self.masks[place] == mask
        return place if is_present else None

    def group(self, vertex: int) -> Group:
        return frozenset(self.members(int(self.masks[vertex])))

    def path(self, order: Order) -> list[int]:
        """Return the vertices that an order forms, all of which must be in the graph."""
        formed = np.array(self.prefixes(order), self.masks.dtype)
        return np.searchsorted(self.masks, formed).tolist()

    def step(self, dag: Dag, edge: int) -> Step:
        """Return the step of an edge, in a graph on these vertices that is not contracted."""
        (element,) = dag.adds(edge)
        return self.group(int(dag.tail[edge])), element


@compiled_entry()
def drop_dead_ends(tail: Ints, head: Ints, terminal: int, kept: Bools) -> None:
    """Clear the kept edges that are on no path of kept edges from the root to the terminal."""
    to_terminal = np.zeros(terminal + 1, np.bool_)
    to_terminal[terminal] = True
    for edge in range(len(tail) - 1, -1, -1):
        kept[edge] = kept[edge] and head[edge] <= terminal and to_terminal[head[edge]]
        if kept[edge]:
            to_terminal[tail[edge]] = True

    from_root = np.zeros(terminal + 1, np.bool_)
    from_root[ROOT] = True
    for edge in range(len(tail)):
        if kept[edge]:
            kept[edge] = from_root[tail[edge]]
            from_root[head[edge]] |= kept[edge]
