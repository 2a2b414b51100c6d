"""The normalized graph (Definition 4.4), and the way back from it (Statement 4.1).

The DP divides a set of targets among the edges out of a vertex, which is simplest if there are only
two. So where a vertex of H has more, they are hung in pairs under new, *auxiliary* vertices, and
those again, until two are left. For a vertex g with edges to a, b and c:

    g ─┬─ auxiliary 1 ─┬─ a
       │               └─ b
       └─ auxiliary 2 ─── c

The edges into a, b and c keep their weights, and the new ones weigh 0. So the subtrees of the two
graphs correspond, at equal weights. A vertex with d edges out gets about d auxiliary ones.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import networkx as nx

from ...problem.groups import Group
from ..clock import Clock


class Auxiliary(NamedTuple):
    """An added vertex: number `position` of its `level`, under the vertex `group` of H.

    Both count from 1, and level 1 is the farthest from `group`.
    """

    group: Group
    level: int
    position: int


Vertex = Group | Auxiliary


def normalize(graph: nx.DiGraph, clock: Clock) -> nx.DiGraph:
    """Return an equivalent graph with at most two edges out of each vertex (Definition 4.4)."""
    normalized = nx.DiGraph()
    normalized.add_nodes_from(graph)
    for group in graph:
        clock.check()
        # The edges that still lack a tail, each as its head and its attributes.
        loose: list[tuple[Vertex, Any]] = list(graph[group].items())
        level = 0
        while len(loose) > 2:
            level += 1
            pair_count = (len(loose) + 1) // 2  # the last may be a single edge
            added = [Auxiliary(group, level, position) for position in range(1, pair_count + 1)]
            for index, (head, edge) in enumerate(loose):
                normalized.add_edge(added[index // 2], head, **edge)
            loose = [(auxiliary, {"weight": 0}) for auxiliary in added]
        for head, edge in loose:
            normalized.add_edge(group, head, **edge)
    return normalized


def edges_in_h(edges: Iterable[tuple[Vertex, Vertex]]) -> list[tuple[Group, Group]]:
    """Return the subtree of H that a subtree of the normalized graph stands for (Statement 4.1)."""
    return [
        (tail.group if isinstance(tail, Auxiliary) else tail, head)
        for tail, head in edges
        if not isinstance(head, Auxiliary)
    ]
