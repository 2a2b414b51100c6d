"""The normalized graph (Definition 4.4), and the way back from it (Statement 4.1)."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import networkx as nx

from ...problem.groups import Group
from ..clock import Clock


class Auxiliary(NamedTuple):
    """An added vertex: number `position` of its `level`, under the vertex `group` of H."""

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
        fork: list[tuple[Vertex, Any]] = list(graph[group].items())
        level = 0
        while len(fork) >= 3:
            level += 1
            for i, (head, edge) in enumerate(fork, 1):
                normalized.add_edge(Auxiliary(group, level, (i + 1) // 2), head, **edge)
            added = range(1, (len(fork) + 1) // 2 + 1)
            fork = [(Auxiliary(group, level, position), {"weight": 0}) for position in added]
        for head, edge in fork:
            normalized.add_edge(group, head, **edge)
    return normalized


def edges_in_h(edges: Iterable[tuple[Vertex, Vertex]]) -> list[tuple[Group, Group]]:
    """Return the subtree of H that a subtree of the normalized graph stands for (Statement 4.1)."""
    return [
        (tail.group if isinstance(tail, Auxiliary) else tail, head)
        for tail, head in edges
        if not isinstance(head, Auxiliary)
    ]
